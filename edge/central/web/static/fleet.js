// The fleet page: every site's condition, and the open incidents.

import { $, api, el, fillList, keepFresh, markPressed, siteLink, watchCentre } from "./page.js";
import * as words from "./words.js";

const PAGE_SIZE = 25;
const INCIDENTS_SHOWN = 12;
const TILES = ["", "online", "behind", "blind", "hot", "silent"];

const filter = { search: "", condition: "", offset: 0, limit: PAGE_SIZE };

function load() {
  return Promise.all([
    api("sites", filter),
    api("incidents", { limit: INCIDENTS_SHOWN }),
    api("rejected", { limit: 1 }),
  ]);
}

function show([page, incidents, rejected]) {
  const empty = page.fleet_size === 0;
  $("empty").hidden = !empty;
  $("fleet").hidden = $("search").hidden = empty;
  $("summary").textContent = empty ? "" : summary(page);
  showTiles(page);
  showSites(page);
  $("incident-count").textContent = incidents.total ? words.number(incidents.total) : "";
  fillList(
    $("incidents"),
    incidents.incidents.map((one) => incidentItem(one, page.time)),
    "No incident is open.",
  );
  $("rejected").hidden = !rejected.total;
  $("rejected").firstChild.textContent = `${words.plural(rejected.total, "unreadable message")} set aside`;
}

function summary({ fleet_size: size, conditions: { online, stopped, imported } }) {
  const troubled = size - online - stopped - imported;
  return `${words.plural(size, "site")}; ${troubled || "none"} need${troubled > 1 ? "" : "s"} attention`;
}

function showTiles(page) {
  TILES.forEach((name, place) => {
    const count = name ? page.conditions[name] : page.fleet_size;
    const { tone, meaning } = words.CONDITIONS[name] ?? { meaning: "in this database" };
    $("conditions").children[place].replaceChildren(
      name
        ? el(`span.label.dot.${count ? tone : "idle"}`, words.sentence(name))
        : el("span.label", "All sites"),
      el("span.value", words.number(count)),
      el("span.detail", meaning),
    );
  });
  markPressed($("conditions"), filter.condition);
}

function showSites(page) {
  const end = filter.offset + page.sites.length;
  $("sites").replaceChildren(...page.sites.map((site) => siteRow(site, page.time)));
  $("shown").textContent = page.total
    ? `${filter.offset + 1}–${end} of ${words.number(page.total)}`
    : "No site matches.";
  $("pages").hidden = filter.offset === 0 && end >= page.total;
  $("previous").disabled = filter.offset === 0;
  $("next").disabled = end >= page.total;
}

function siteRow(site, now) {
  const hours = site.activity?.last_hours ?? [];
  const total = hours.some((count) => count != null) ? hours.reduce((sum, count) => sum + count, 0) : null;
  const lanes = site.status?.lanes.length;
  const about = [words.SUBJECTS[site.activity?.subject]?.place, lanes && words.plural(lanes, "lane")];
  return el(
    "tr",
    el("td", siteLink(site.name), el("small", about.filter(Boolean).join(" · "))),
    el("td", el("span.pills", words.pills(site.conditions))),
    el("td", sparkline(hours)),
    el("td.number", words.number(total)),
    el("td", words.delivery(site)),
    el("td.number.quiet", words.ago(site.last_heard, now)),
  );
}

function sparkline(hours) {
  const most = Math.max(1, ...hours);
  const bars = hours.map((count, place) => {
    // The running hour is no gap just because its first minute has not been reported yet.
    if (count == null && place === hours.length - 1 && hours[place - 1] != null) return el("i.awaited");
    if (count == null) return Object.assign(el("i.unseen"), { title: "Not seen" });
    const bar = Object.assign(el("i"), { title: words.number(count) });
    bar.style.height = `${(100 * count) / most}%`;
    return bar;
  });
  return el("div.spark", bars);
}

function incidentItem(incident, now) {
  return el(
    "li",
    el("span", el("b.dot.bad", words.incidentName(incident)), el("small", siteLink(incident.site))),
    el("span.quiet", words.ago(incident.since, now)),
  );
}

function narrow(change) {
  Object.assign(filter, { offset: 0 }, change);
  refresh();
}

for (const condition of TILES) {
  $("conditions").append(
    Object.assign(el("button.tile"), { value: condition, onclick: () => narrow({ condition }) }),
  );
}
$("search").oninput = () => narrow({ search: $("search").value.trim() });
$("previous").onclick = () => narrow({ offset: Math.max(0, filter.offset - PAGE_SIZE) });
$("next").onclick = () => narrow({ offset: filter.offset + PAGE_SIZE });
document.title = "Sites · roadedge";
watchCentre();
const refresh = keepFresh(load, show, 5000);
