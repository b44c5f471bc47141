// Volume over time and the distribution of speeds, drawn by Chart.js.

import { $, el } from "./page.js";
import * as words from "./words.js";

const SERIES_COLOURS = 8;
const MAX_SPEED_BARS = 24;
const ROUND_STEPS = [1, 2, 5, 10, 20, 50];
const BIN_NAMES = { 5: "per 5 minutes", 15: "per 15 minutes", 60: "per hour", day: "per day" };

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** A bar chart, made or brought up to date. `overlay` draws on it by the chart's own scales. */
function drawBars(canvas, data, { ticks, tooltip, overlay, top = 4, suffix = "" }) {
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  const options = {
    animation: false,
    maintainAspectRatio: false,
    layout: { padding: { top } },
    interaction: { mode: "index", intersect: false },
    scales: {
      x: {
        stacked: true,
        grid: { display: false },
        border: { color: colour("gap") },
        ticks: { color: colour("quiet"), maxRotation: 0, ...ticks },
      },
      y: {
        stacked: true,
        grid: { color: colour("line"), tickLength: 0 },
        border: { display: false },
        ticks: {
          color: colour("quiet"),
          maxTicksLimit: 6,
          padding: 8,
          precision: 0,
          callback: (value) => words.number(value) + suffix,
        },
      },
    },
    plugins: { legend: { display: false }, tooltip: { padding: 10, boxPadding: 4, callbacks: tooltip } },
  };
  canvas.overlay = overlay;
  const chart = Chart.getChart(canvas);
  if (chart) return Object.assign(chart, { data, options }).update();
  const afterDatasetsDraw = (drawn) => {
    drawn.ctx.save();
    canvas.overlay(drawn);
    drawn.ctx.restore();
  };
  new Chart(canvas, { type: "bar", data, options, plugins: [{ afterDatasetsDraw }] });
}

export function drawVolume(report, split, nowMs) {
  const bins = groupBins(report, nowMs);
  const series =
    split === "class" && report.subject !== "people" ? classSeries(report, bins) : laneSeries(report, bins);
  const datasets = series.map((one, place) => ({
    ...one,
    backgroundColor: colour(`series-${((series.length <= 3 ? 2 * place : place) % SERIES_COLOURS) + 1}`),
    categoryPercentage: 1,
    barPercentage: bins.length > 120 ? 0.86 : 0.8,
    maxBarThickness: 56,
  }));
  const daily = report.bin === "day";
  const byDay = daily || (bins.length > 30 && report.bin === "60");
  const marked = bins.flatMap((bin, place) =>
    daily || !byDay || words.clockOf(bin.start) === "12:00" ? place : [],
  );
  const ticks = {
    autoSkip: false,
    callback(place) {
      const wanted = marked.length / (this.chart.width / (byDay ? 85 : 64));
      const step = [1, 2, 3, 4, 6, 12, 24].find((one) => one >= wanted) ?? Math.ceil(wanted);
      if (marked.indexOf(place) % step !== 0 || !marked.includes(place)) return null;
      return (byDay ? words.dayOf : words.clockOf)(bins[place].start);
    },
  };
  const tooltip = {
    title: ([{ dataIndex }]) => binName(bins[dataIndex], daily),
    label: ({ dataset, raw }) => `${dataset.label}: ${words.number(raw)}`,
    footer: ([{ dataIndex }]) => binState(bins[dataIndex]),
  };
  const overlay = (chart) => shadeGaps(chart, bins);
  drawBars($("volume"), { labels: bins.map((bin) => bin.start), datasets }, { ticks, tooltip, overlay });
  $("volume-unit").textContent = BIN_NAMES[report.bin];
  $("volume-legend").replaceChildren(
    ...datasets.map(({ label, backgroundColor }) => {
      const swatch = el("i");
      swatch.style.background = backgroundColor;
      return el("span", swatch, label);
    }),
    ...(bins.some((bin) => bin.gap) ? [el("span", el("i.hatched"), "Not seen, or only in part")] : []),
  );
}

/** The report's rows, which come lane by lane within each bin, as one record for each bin. */
function groupBins({ rows, lanes }, nowMs) {
  return Array.from({ length: rows.length / lanes.length }, (_, place) => {
    const own = rows.slice(place * lanes.length, (place + 1) * lanes.length);
    const { start, end } = own[0];
    const over = Date.parse(end) <= nowMs;
    const known = own.every((row) => row.coverage != null);
    const coverage = known ? own.reduce((sum, row) => sum + row.coverage, 0) / own.length : null;
    const short = (row) => row.flags.includes("missing") || row.flags.includes("partial");
    return { start, end, rows: own, over, coverage, gap: over && own.some(short) };
  });
}

function laneSeries(report, bins) {
  const { label } = words.SUBJECTS[report.subject];
  return report.lanes.map(({ lane }, place) => ({
    label: label(lane),
    data: bins.map((bin) => bin.rows[place].count),
  }));
}

function classSeries(report, bins) {
  const countOf = (row, name) => row[name] ?? row.count - row.two_wheeler - row.small - row.large;
  const total = (rows, name) =>
    rows.every((row) => row.count == null) ? null : rows.reduce((sum, row) => sum + countOf(row, name), 0);
  return ["small", "large", "two_wheeler", "unclassified"]
    .filter((name) => report.classes.some((row) => row.class === name))
    .map((name) => ({ label: words.CLASSES[name], data: bins.map((bin) => total(bin.rows, name)) }));
}

const binName = ({ start, end }, daily) =>
  words.dayOf(start) + (daily ? "" : `, ${words.clockOf(start)}–${words.clockOf(end)}`);
const binState = ({ over, gap, coverage }) =>
  !over ? "Not over yet" : gap ? `${words.seen(coverage)} seen` : "";

function shadeGaps({ ctx, chartArea: area }, bins) {
  const width = area.width / bins.length;
  ctx.beginPath();
  bins.forEach((bin, place) => bin.gap && ctx.rect(area.left + place * width, area.top, width, area.height));
  ctx.clip();
  ctx.beginPath();
  for (let x = area.left - area.height; x < area.right; x += 6) {
    ctx.moveTo(x, area.bottom);
    ctx.lineTo(x + area.height, area.top);
  }
  ctx.strokeStyle = colour("gap");
  ctx.stroke();
}

export function drawSpeeds(report, unit) {
  const measured = report.speed_counts.length > 0;
  $("no-speeds").hidden = measured;
  $("speeds").parentElement.hidden = !measured;
  if (!measured) return;
  const { first, step, shares } = speedBars(report.speed_counts, unit);
  const [v85, limit] = [report.total.v85_kmh, report.limit_kmh].map((kmh) => words.inUnit(kmh, unit));
  const lows = shares.map((_, place) => first + place * step);
  const backgroundColor = lows.map((low) => colour(limit && low >= limit - 0.01 ? "series-5" : "series-1"));
  const datasets = [
    { data: shares, backgroundColor, categoryPercentage: 1, barPercentage: 0.86, borderRadius: 2 },
  ];
  const tooltip = {
    title: ([{ dataIndex }]) => `${lows[dataIndex]} to ${lows[dataIndex] + step} ${unit}`,
    label: ({ raw }) => words.percent(raw / 100),
  };
  // Bars stand between round speeds, so the figures go under their edges and not their middles.
  const overlay = ({ ctx, chartArea: area }) => {
    const xOf = (speed) => area.left + ((speed - first) / (step * lows.length)) * area.width;
    Object.assign(ctx, {
      textAlign: "center",
      font: `12px ${Chart.defaults.font.family}`,
      fillStyle: colour("quiet"),
    });
    const every = ROUND_STEPS.find((one) => one % step === 0 && (step * lows.length) / one <= 8) ?? 4 * step;
    for (const low of lows.filter((one) => one % every === 0)) ctx.fillText(low, xOf(low), area.bottom + 19);
    Object.assign(ctx, {
      font: `bold ${ctx.font}`,
      fillStyle: colour("ink"),
      strokeStyle: colour("ink"),
      lineWidth: 1.5,
    });
    ctx.setLineDash([4, 3]);
    ctx.beginPath();
    ctx.moveTo(xOf(v85), area.top - 4);
    ctx.lineTo(xOf(v85), area.bottom);
    ctx.stroke();
    ctx.fillText(`V85 ${words.number(v85, 1)}`, Math.min(xOf(v85), area.right - 30), area.top - 9);
  };
  drawBars(
    $("speeds"),
    { labels: lows, datasets },
    { ticks: { color: "transparent" }, tooltip, overlay, top: 22, suffix: "%" },
  );
}

/** Percentages in bars of a round width. A km/h that two bars of mph share is split between them. */
function speedBars(counts, unit) {
  const total = counts.reduce((sum, count) => sum + count, 0);
  let below = 0;
  const reached = counts.map((count) => (below += count) / total);
  const kmh = words.inUnit(1, unit);
  const lowest = reached.findIndex((share) => share > 0.0005) * kmh;
  const highest = (reached.findIndex((share) => share >= 0.9995) + 1) * kmh;
  const step = ROUND_STEPS.find((one) => (highest - lowest) / one <= MAX_SPEED_BARS) ?? 100;
  const first = Math.max(0, Math.floor(lowest / step) - 1) * step;
  const shareBelow = (speed) => {
    const whole = Math.floor(speed / kmh);
    return whole >= counts.length ? 1 : reached[whole] - ((whole + 1 - speed / kmh) * counts[whole]) / total;
  };
  const length = Math.ceil((highest - first) / step) + 1;
  const shares = Array.from(
    { length },
    (_, n) => 100 * (shareBelow(first + (n + 1) * step) - shareBelow(first + n * step)),
  );
  return { first, step, shares };
}
