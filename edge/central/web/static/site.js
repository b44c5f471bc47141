// A site's page. Its address holds the period, the limit and the unit, so a view can be passed on.

import { drawSpeeds, drawVolume } from "./charts.js";
import { drawHeatMap } from "./heat_map.js";
import { followEvents, followPicture } from "./live.js";
import { $, api, keepFresh, markPressed, showText, watchCentre } from "./page.js";
import * as panels from "./panels.js";
import * as words from "./words.js";

const DAY_MS = 86_400_000;
const HEAT_DAYS = { least: 7, most: 31 };
const HOURLY_UP_TO_DAYS = 10;
// A survey shorter than this is shown by itself, and not lost in its day.
const SHORT_SURVEY_MS = 6 * 3_600_000;

const address = new URLSearchParams(location.search);
const name = address.get("name") ?? "";
const remembered = JSON.parse(localStorage.getItem(`speeds ${name}`) ?? "{}");
const view = {
  from: address.get("from"),
  to: address.get("to"),
  days: Number(address.get("days")) || null,
  limit: address.get("limit") ?? remembered.limit ?? "",
  unit: (address.get("unit") ?? remembered.unit) === "mph" ? "mph" : "km/h",
  split: "lane",
};
let site, now, shown, refreshReports, redrawEvents;

const addDays = (date, days) => new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
const dateOf = (time) => words.localTime(time, site.timezone).slice(0, 10);
const isRunning = () => !["imported", "stopped"].includes(site.conditions[0]);

/** The dates to show, and the bin that suits their span. */
function period() {
  const { first = now, last = now } = site.activity ?? {};
  const latest = dateOf(isRunning() && last > now ? now : last);
  const chosen = view.days || view.from || view.to;
  if (!chosen && Date.parse(last) - Date.parse(first) < SHORT_SURVEY_MS) {
    return { from: dateOf(first), to: dateOf(last), bin: "5", fitted: true };
  }
  const to = view.to ?? latest;
  const back = addDays(to, 1 - (view.days ?? 7));
  const from = view.from ?? (chosen || back > dateOf(first) ? back : dateOf(first));
  const days = (Date.parse(to) - Date.parse(from)) / DAY_MS + 1;
  return { from, to, days, bin: days === 1 ? "15" : days <= HOURLY_UP_TO_DAYS ? "60" : "day" };
}

async function loadReports() {
  const dates = period();
  const { from, to, bin, days = 1 } = dates;
  const query = {
    site: name,
    ...(dates.fitted ? {} : { from, to }),
    speed_limit: view.limit && view.limit + view.unit,
  };
  const heatDays = Math.min(Math.max(days, HEAT_DAYS.least), HEAT_DAYS.most);
  const hours = heatDays === days;
  const heatQuery = { site: name, from: addDays(to, 1 - heatDays), to, bin: "day", by: "site", hours: true };
  const [main, heat] = await Promise.all([
    api("report", { ...query, bin, hours }),
    hours ? null : api("report", heatQuery),
  ]);
  const report = main.reports.find((one) => one.subject === site.activity?.subject) ?? main.reports[0];
  return {
    dates,
    query,
    report,
    hourly: (heat ?? main).reports.find((one) => one.subject === report?.subject)?.hours,
  };
}

function showReports(loaded) {
  shown = loaded;
  const { dates, query, report, hourly } = loaded;
  for (const end of ["from", "to"]) {
    if (document.activeElement !== $("period")[end]) $("period")[end].value = dates[end];
  }
  markPressed($("presets"), view.from ? null : dates.days);
  $("site").hidden = $("period").hidden = false;
  $("site").classList.toggle("without-data", !report);
  $("figures").hidden = $("split").hidden = $("volume-unit").hidden = !report;
  $("no-data").hidden = Boolean(report);
  showText($("cautions"), report && panels.cautions(report, site));
  if (!report) return;
  // Only a running counter's latest bin is still filling.
  const nowMs = isRunning() ? Date.parse(now) : Infinity;
  panels.showFigures(report, view, nowMs);
  panels.showTotals(report, view, nowMs);
  panels.showDownloads(report, query);
  $("split").hidden = report.subject === "people";
  $("split").firstElementChild.textContent = `By ${words.SUBJECTS[report.subject].part}`;
  markPressed($("split"), view.split);
  drawVolume(report, view.split, nowMs);
  drawSpeeds(report, view.unit);
  drawHeatMap(hourly ?? [], dateOf(site.activity?.first ?? now), nowMs);
}

function loadSite() {
  return Promise.all([
    api("sites", { site: name }),
    api("incidents", { site: name }),
    api("events", { site: name, type: "incident", order: "newest", limit: 12 }),
    centre,
  ]);
}

function showSite([page, open, past, about]) {
  const hadData = site?.activity;
  [site, now] = [page.sites[0], page.time];
  const kind = words.SUBJECTS[site.activity?.subject]?.place;
  const heard = site.last_heard && `heard ${words.ago(site.last_heard, now)}`;
  $("summary").textContent = [kind, `times in ${site.timezone}`, heard].filter(Boolean).join(" · ");
  $("conditions").replaceChildren(...words.pills(site.conditions));
  panels.showBoard(site);
  panels.showIncidents(open.incidents, past.events, site.timezone);
  if (!refreshReports) {
    if (about.pictured_site === name) followPicture();
    redrawEvents = followEvents(() => site, view);
    refreshReports = keepFresh(loadReports, showReports, 15_000);
  } else if (site.activity && !hadData) refreshReports();
}

function change(to) {
  Object.assign(view, to);
  const { from, days, limit, unit } = view;
  const kept = Object.entries({ name, from, to: view.to, days, limit, unit }).filter(([, value]) => value);
  history.replaceState(null, "", `?${new URLSearchParams(kept)}`);
  localStorage.setItem(`speeds ${name}`, JSON.stringify({ limit, unit }));
  redrawEvents();
  refreshReports();
}

$("presets").onclick = ({ target }) =>
  target.value && change({ days: Number(target.value), from: null, to: null });
$("period").onchange = ({ currentTarget: form }) => {
  const [from, to] = [form.from.value, form.to.value].sort();
  if (from && form.checkValidity()) change({ from, to, days: null });
};
$("speed-options").onchange = ({ currentTarget: form }) =>
  change({ limit: form.limit.value, unit: form.unit.value });
$("speed-options").onsubmit = (event) => event.preventDefault();
$("split").onclick = ({ target }) => {
  view.split = target.value ?? view.split;
  showReports(shown);
};
$("download-bin").onchange = () => showReports(shown);
matchMedia("(prefers-color-scheme: dark)").onchange = () => shown && showReports(shown);

$("speed-options").limit.value = view.limit;
$("speed-options").unit.value = view.unit;
$("name").textContent = name;
document.title = `${name} · roadedge`;
const centre = watchCentre();
keepFresh(loadSite, showSite, 5000);
