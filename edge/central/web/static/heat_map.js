// Counts by day and hour, as a table of shaded cells.

import { $, el } from "./page.js";
import * as words from "./words.js";

const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, "0"));
const DENSE_FROM_DAYS = 12;

/** `rows` are hourly: an hour that the clocks repeat has two. Days before `firstDate` are left out. */
export function drawHeatMap(rows, firstDate, nowMs) {
  const days = new Map();
  for (const row of rows) {
    const date = row.start.slice(0, 10);
    if (date < firstDate) continue;
    if (!days.has(date))
      days.set(
        date,
        HOURS.map(() => []),
      );
    if (Date.parse(row.start) < nowMs) days.get(date)[Number(row.start.slice(11, 13))].push(row);
  }
  const most = Math.max(1, ...rows.map((row) => row.count));
  const hours = HOURS.map((hour) => el("th", hour % 3 ? "" : hour));
  const lines = [...days].map(([date, cells]) =>
    el(
      "tr",
      el("th", words.dayOf(date)),
      cells.map((own) => cell(own, most, nowMs)),
    ),
  );
  $("heat").classList.toggle("dense", days.size >= DENSE_FROM_DAYS);
  $("heat").replaceChildren(el("thead", el("tr", el("th"), hours)), el("tbody", lines));
  $("heat-scale").replaceChildren(
    el("span", "0", el("i.ramp"), `${words.number(most)} an hour`),
    el("span", el("i.hatched"), "Not seen"),
  );
}

function cell(rows, most, nowMs) {
  const shaded = el("td");
  const short = (row) =>
    Date.parse(row.end) <= nowMs && ["missing", "partial"].some((flag) => row.flags.includes(flag));
  const counts = rows.map((row) => row.count).filter((count) => count != null);
  const text = (row) =>
    row.count == null
      ? "not seen"
      : words.number(row.count) + (short(row) ? ` (${words.seen(row.coverage)} seen)` : "");
  shaded.classList.toggle("hatched", rows.some(short));
  shaded.title = rows
    .map((row) => `${words.dayOf(row.start)} ${words.clockOf(row.start)}: ${text(row)}`)
    .join("\n");
  if (counts.length) {
    shaded.style.backgroundColor = `color-mix(in oklab, var(--accent) ${(100 * Math.max(...counts)) / most}%, var(--wash))`;
  }
  return shaded;
}
