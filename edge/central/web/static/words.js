// Figures and states as a reader sees them. What was not measured is a dash, never 0.

import { el } from "./page.js";

export const UNKNOWN = "–";
const KMH_PER_MPH = 1.609344;

export const CONDITIONS = {
  online: { tone: "good", meaning: "counting and up to date" },
  behind: { tone: "warn", meaning: "messages or frames are late" },
  blind: { tone: "bad", meaning: "the camera cannot see" },
  hot: { tone: "warn", meaning: "80 °C, or slowing itself" },
  silent: { tone: "bad", meaning: "offline, or not heard from" },
  stopped: { tone: "idle", meaning: "shut down in good order" },
  imported: { tone: "idle", meaning: "loaded from files" },
};

export const SUBJECTS = {
  vehicles: { name: "Vehicles", place: "Road", part: "lane", label: (lane) => `Lane ${lane}` },
  people: { name: "People", place: "Footfall", part: "direction", label: (way) => sentence(way) },
  tracks: { name: "Vehicles", place: "Aerial survey", part: "movement", label: (movement) => movement },
};

export const CLASSES = {
  two_wheeler: "Two-wheeler",
  small: "Small",
  large: "Large",
  unclassified: "Unclassified",
};

export const sentence = (code) => code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ");
export const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share, digits = 1) => (share == null ? UNKNOWN : `${number(share * 100, digits)}%`);

export function number(value, digits = 0) {
  return (
    value?.toLocaleString([], { minimumFractionDigits: digits, maximumFractionDigits: digits }) ?? UNKNOWN
  );
}

/** Coverage is rounded down, so that only a whole period reads as 100%. */
export function seen(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  return percent(share && Math.floor(share * 1000 + 1e-6) / 1000, share === 1 ? 0 : 1);
}

export const inUnit = (kmh, unit) => (kmh == null ? null : unit === "mph" ? kmh / KMH_PER_MPH : kmh);

export function duration(seconds) {
  if (seconds < 60) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

export function ago(time, now) {
  const seconds = (Date.parse(now) - Date.parse(time)) / 1000;
  return !time ? UNKNOWN : seconds < 10 ? "just now" : `${duration(seconds)} ago`;
}

// A report's times are the site's own clock, so they are read off the text, whatever the browser's zone.
const DAY = new Intl.DateTimeFormat([], {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});
export const dayOf = (local) => DAY.format(new Date(local.slice(0, 10))).replace(",", "");
const DATE = new Intl.DateTimeFormat([], { day: "numeric", month: "short", timeZone: "UTC" });
export const dateOf = (local) => DATE.format(new Date(local.slice(0, 10)));
export const clockOf = (local) => local.slice(11, 16);

/** An instant as the site's clock shows it: "2026-12-21 09:43:08". */
export const localTime = (time, timeZone) => new Date(time).toLocaleString("sv-SE", { timeZone });

export function pills(conditions) {
  const pill = (name) => el(`span.pill.${CONDITIONS[name].tone}`, sentence(name));
  return conditions.map((name) => Object.assign(pill(name), { title: CONDITIONS[name].meaning }));
}

export function delivery({ missing, lost }) {
  const text = [lost && `${number(lost)} lost`, missing && `${number(missing)} missing`]
    .filter(Boolean)
    .join(", ");
  return el(`span.toned.${lost ? "bad" : missing ? "warn" : "idle"}`, text || "Complete");
}

export const incidentName = ({ kind, lane }) => sentence(kind) + (lane ? `, lane ${lane}` : "");
