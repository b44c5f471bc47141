// Small tools for the page. Users' words only ever become text nodes.

export const byId = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];

export const html = (tag, properties, ...children) => fill(document.createElement(tag), properties, children);
export const svg = (tag, properties, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), properties, children);

function fill(element, properties, children) {
  for (const [name, value] of Object.entries(properties)) {
    if (name === "hue") element.style.setProperty("--hue", value);
    else if (typeof value === "function") element[name] = value;
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

/** Show a value in a field, unless it is what the user is in the middle of typing. */
export function show(field, value = "") {
  const typing = field === document.activeElement && field.type === "number";
  if (typing ? field.validity.valid && field.value && field.valueAsNumber !== value : field.value !== `${value}`) {
    field.value = value;
  }
}

/** Call back with each valid number that is typed. */
export function onNumber(field, take) {
  field.oninput = () => field.value && field.validity.valid && take(field.valueAsNumber);
}

const HUES = ["#38bdf8", "#fb923c", "#a3e635", "#f472b6", "#c4b5fd", "#2dd4bf", "#f87171", "#e2e8f0"];
export const hueOf = (index) => HUES[index % HUES.length];
