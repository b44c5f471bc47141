// The list of lanes or gates: a name and some buttons for each.

import { html, hueOf, show } from "./dom.js";
import { edit, refresh, view } from "./store.js";

/** `actions` maps each button's label to what it does with the list and an index. */
export function showRows(list, key, items, actions) {
  // Rows are kept while they can be, so that the focus stays where it is.
  while (list.children.length > items.length) list.lastChild.remove();
  while (list.children.length < items.length) list.append(row(key, list.children.length, actions));
  items.forEach((item, index) => {
    show(list.children[index].firstChild, item.name);
    list.children[index].classList.toggle("chosen", index === view.chosen);
  });
}

export function unusedName(items) {
  let number = 1;
  while (items.some((item) => item.name === `${number}`)) number += 1;
  return `${number}`;
}

export const remove = (items, index) => items.splice(index, 1);

function row(key, index, actions) {
  const rename = ({ target }) => edit((site) => (site[key][index].name = target.value), target);
  const name = html("input", { "aria-label": `Name ${index + 1}`, maxlength: 200, required: "", oninput: rename });
  const buttons = Object.entries(actions).map(([text, act]) =>
    html("button", { onclick: () => edit((site) => act(site[key], index)) }, text),
  );
  return html("li", { hue: hueOf(index), onclick: () => refresh({ chosen: index }) }, name, ...buttons);
}
