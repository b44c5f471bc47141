// The parts of a site's page that are text and tables.

import { $, apiUrl, el, fillList, link } from "./page.js";
import * as words from "./words.js";

const { number, percent, UNKNOWN } = words;
const INCIDENTS_SHOWN = 5;
const CAUTIONS = {
  unsynced: "The counter's clock was not set for some of this period, so those times may be wrong.",
  overlap: "Two recordings or counters cover the same time here, so some vehicles may be counted twice.",
  incomplete: "The counter saw more than has arrived here, so some totals are too low.",
};

export function cautions(report, site) {
  const lost = site.lost > 0 && `${words.plural(site.lost, "message")} from this site never arrived.`;
  return [...report.total.flags.map((flag) => CAUTIONS[flag]), lost].filter(Boolean).join(" ");
}

/** A total's coverage, leaving out the time that is still to come. */
function coverageSoFar(report, total, nowMs) {
  if (Date.parse(total.end) <= nowMs || total.coverage == null) return total.coverage;
  const over = report.rows.filter(
    (row) => Date.parse(row.end) <= nowMs && [null, row.lane].includes(total.lane),
  );
  return over.length ? over.reduce((sum, row) => sum + row.coverage, 0) / over.length : null;
}

function tile(label, value, unit, detail) {
  const suffix = value !== UNKNOWN && unit ? el("small", unit) : null;
  return el("div.tile", el("span.label", label), el("span.value", value, suffix), el("span.detail", detail));
}

function peakTile(label, peak) {
  const when =
    peak && `${words.dateOf(peak.start)} ${words.clockOf(peak.start)} · PHF\u00a0${number(peak.factor, 2)}`;
  return tile(label, number(peak?.count), "an hour", when ?? "needs a complete hour");
}

export function showFigures(report, { unit, limit }, nowMs) {
  const { total, complete_days: days } = report;
  const speed = (kmh) => number(words.inUnit(kmh, unit), 1);
  const coverage = coverageSoFar(report, total, nowMs);
  const way = (name) => number(report.lanes.find((row) => row.lane === name)?.count);
  const large =
    total.count && total.count > (report.classes.find((row) => row.class === "unclassified")?.count ?? 0);
  const particular =
    report.subject === "people"
      ? [tile("In", way("in"), "", "people"), tile("Out", way("out"), "", "people")]
      : [
          tile(
            "85th percentile speed",
            speed(total.v85_kmh),
            unit,
            `mean ${speed(total.mean_speed_kmh)} ${unit}`,
          ),
          limit
            ? tile(`Over ${limit} ${unit}`, percent(total.share_over_limit), "", "of measured speeds")
            : tile("Large vehicles", percent(large ? total.large / total.count : null), "", "7 m and longer"),
        ];
  $("figures").replaceChildren(
    tile(
      words.SUBJECTS[report.subject].name,
      number(total.count),
      "",
      coverage == null ? "coverage not known" : `${words.seen(coverage)} of the time seen`,
    ),
    tile(
      "Daily average",
      number(report.average_daily_traffic),
      "",
      days ? `over ${words.plural(days, "complete day")}` : "needs a complete day",
    ),
    ...particular,
    peakTile("Morning peak", report.morning_peak),
    peakTile("Evening peak", report.evening_peak),
  );
}

export function showTotals(report, { unit, limit }, nowMs) {
  const subject = words.SUBJECTS[report.subject];
  const rows = [...report.lanes, report.total];
  const cells = [
    ["Count", (row) => number(row.count)],
    ["Seen", (row) => words.seen(coverageSoFar(report, row, nowMs))],
    ...["two_wheeler", "small", "large"].map((name) => [words.CLASSES[name], (row) => number(row[name])]),
    [`Mean ${unit}`, (row) => number(words.inUnit(row.mean_speed_kmh, unit), 1)],
    ["V85", (row) => number(words.inUnit(row.v85_kmh, unit), 1)],
    [`Over ${limit}`, (row) => percent(row.share_over_limit)],
    ["Occupancy", (row) => percent(row.occupancy)],
    ["Headway s", (row) => number(row.mean_headway_s, 1)],
  ].filter(([, cell]) => rows.some((row) => cell(row) !== UNKNOWN));
  const line = (row) =>
    el(
      "tr",
      el("th", row.lane == null ? "All" : subject.label(row.lane)),
      cells.map(([, cell]) => el("td.number", cell(row))),
    );
  $("totals").replaceChildren(
    el(
      "thead",
      el(
        "tr",
        el("th", words.sentence(subject.part)),
        cells.map(([heading]) => el("th.number", heading)),
      ),
    ),
    el("tbody", rows.map(line)),
  );
}

export function showDownloads(report, query) {
  const { site, from, to } = query;
  const reportAs = (text, format) =>
    link(text, apiUrl("report", { ...query, bin: $("download-bin").value, format }));
  const exportAs = (text, format) => link(text, apiUrl("export", { site, from, to, format }));
  const item = (title, detail, ...links) =>
    el("li", el("span", title, el("small", detail)), el("span", links));
  const flow = item("TrafficFlowObserved", "Smart Data Models", exportAs("JSON", "traffic-flow-observed"));
  $("downloads").replaceChildren(
    item("Report", "Intervals, days and peaks", reportAs("XLSX", "xlsx"), reportAs("CSV", "csv")),
    item("Raw events", "Every message as sent", exportAs("CSV", "csv"), exportAs("JSONL", "jsonl")),
    ...(report.subject === "vehicles" ? [flow] : []),
  );
}

export function showBoard(site) {
  const health = site.status?.health ?? {};
  const measured = (value, text) => (value == null ? null : text(value));
  const facts = [
    ["Delivery", words.delivery(site)],
    ["Messages stored", number(site.stored)],
    ["Waiting on the board", measured(health.backlog, number)],
    ["Camera", measured(health.can_see, (sees) => (sees ? "Can see" : "Blind")), health.can_see === false],
    [
      "Clock",
      measured(site.status?.clock_synced, (set) => (set ? "Set" : "Not set")),
      !site.status?.clock_synced,
    ],
    [
      "Temperature",
      measured(health.temperature_c, (c) => `${number(c)} °C`),
      site.conditions.includes("hot"),
    ],
    ["Processor", measured(health.cpu_percent, (used) => `${number(used)}%`), health.overloaded],
    ["Power", measured(health.under_voltage, (low) => (low ? "Too low" : "Good")), health.under_voltage],
    ["Free disk", measured(health.disk_free_mb, (mb) => `${number(mb / 1000, 1)} GB`)],
    ["Running for", measured(health.uptime_s, words.duration)],
    ["Version", site.status?.version],
    ["Reported at", measured(site.status?.time, (time) => words.localTime(time, site.timezone).slice(0, 16))],
  ];
  $("board").replaceChildren(
    ...facts
      .filter(([, value]) => value != null)
      .map(([term, value, bad]) => el("div", el("dt", term), el(bad ? "dd.bad" : "dd", value))),
    ...(health.problems ?? []).map((problem) =>
      el("div.whole-row", el("dt", "Problem"), el("dd.warn", problem)),
    ),
  );
}

/** Open incidents, and then those that ended; `events` come newest first. */
export function showIncidents(open, events, zone) {
  const item = (incident, start, state) => {
    const local = words.localTime(start, zone);
    return el(
      "li",
      el("span", words.incidentName(incident), el("small", `${words.dayOf(local)} ${words.clockOf(local)}`)),
      state,
    );
  };
  const ended = events.flatMap((end, place) => {
    const start = events.slice(place + 1).find((one) => one.kind === end.kind && one.lane === end.lane);
    if (end.state !== "end" || start?.state !== "start") return [];
    return item(
      start,
      start.time,
      el("span.quiet", words.duration((Date.parse(end.time) - Date.parse(start.time)) / 1000)),
    );
  });
  const items = open.map((one) => item(one, one.since, el("span.pill.bad", "Open")));
  fillList(
    $("incidents"),
    [...items, ...ended.slice(0, Math.max(0, INCIDENTS_SHOWN - items.length))],
    "No incidents.",
  );
}
