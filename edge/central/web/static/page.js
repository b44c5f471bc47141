// What both pages need: building elements, asking the API, and keeping up to date.

export const $ = (id) => document.getElementById(id);

/** An element from "tag.class.class". Strings among the children become text, never markup. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

export const link = (text, href) => Object.assign(el("a", text), { href });
export const siteLink = (name) => link(name, `site?${new URLSearchParams({ name })}`);

export function fillList(list, items, ifEmpty) {
  list.replaceChildren(...(items.length ? items : [el("li.placeholder", ifEmpty)]));
}

export function showText(element, text) {
  element.textContent = text ?? "";
  element.hidden = !text;
}

export function markPressed(group, value) {
  for (const button of group.children) button.setAttribute("aria-pressed", button.value === String(value));
}

export function apiUrl(route, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return `api/v1/${route}?${new URLSearchParams(given)}`;
}

async function fetchJson(url) {
  const response = await fetch(url).catch(() => {
    throw new Error("The centre does not answer, so what you see may be out of date.");
  });
  const body = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(body.detail ?? `The centre answered with error ${response.status}.`);
  return body;
}

export const api = (route, parameters) => fetchJson(apiUrl(route, parameters));

const problems = new Map();

/**
 * Call `load` and show its result, now and then at intervals while the page is in view.
 * Returns a function that does so at once. An answer that has been overtaken is dropped.
 */
export function keepFresh(load, show, everyMs) {
  let latest = 0;
  let timer;
  async function refresh() {
    const turn = ++latest;
    clearTimeout(timer);
    try {
      const result = await load();
      if (turn !== latest) return;
      problems.delete(load);
      show(result);
    } catch (error) {
      if (turn !== latest) return;
      problems.set(load, error.message);
      console.error(error);
    }
    showText($("problem"), [...new Set(problems.values())].join(" "));
    timer = setTimeout(() => document.hidden || refresh(), everyMs);
  }
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  refresh();
  return refresh;
}

/** Keep the notice and the collector's state in view. Resolves to what the centre says of itself. */
export function watchCentre() {
  return new Promise((resolve) => {
    const show = (about) => {
      showText($("notice"), about.notice);
      resolve(about);
      if (about.problem) throw new Error(`Nothing is being collected: ${about.problem}`);
    };
    keepFresh(() => fetchJson("dashboard/about"), show, 10_000);
  });
}
