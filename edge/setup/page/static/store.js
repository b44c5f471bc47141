// The site being drawn, its history, and what the page shows of it.

const MOST_UNDOS = 200;
const KEYS = {
  road: ["lanes", "count_line", "ground"],
  people: ["count_line", "person_size", "ground", "area"],
  aerial: ["metres_per_pixel", "gates", "area"],
};

/** What can be undone: the site, and the aids with which its numbers are found. */
export const work = { site: null, aids: {} };
/** What cannot: the step, the chosen lane, and the server's latest answers. */
export const view = { step: "draw", chosen: 0, grid: [], advice: [], problem: null, preview: null, trial: null };

const undos = [];
const redos = [];
const listeners = { edit: [], view: [] };
let present = null;
let lastField = null;

export const onEdit = (listener) => listeners.edit.push(listener);
export const onView = (listener) => listeners.view.push(listener);
export const canUndo = () => undos.length > 0;
export const canRedo = () => redos.length > 0;

export function refresh(changes = {}) {
  Object.assign(view, changes);
  for (const listener of listeners.view) listener();
}

/** Make a change that can be undone. Keystrokes in one `field` are undone together. */
export function edit(change = () => {}, field = null) {
  change(work.site, work.aids);
  const now = JSON.stringify(work);
  if (now === present) return refresh();
  if (present && !(field && field === lastField)) undos.push(present);
  undos.splice(0, undos.length - MOST_UNDOS);
  redos.length = 0;
  lastField = field;
  arrive(now);
}

/** Change what follows from the last edit, as a part of it. */
export function amend(change) {
  change(work.site, work.aids);
  present = JSON.stringify(work);
}

export const undo = () => travel(undos, redos);
export const redo = () => travel(redos, undos);

/** The site as its file should have it: without what was drawn for another mode. */
export function finished() {
  const foreign = Object.values(KEYS).flat().filter((key) => !KEYS[work.site.mode].includes(key));
  return Object.fromEntries(Object.entries(work.site).filter(([key]) => !foreign.includes(key)));
}

function travel(from, to) {
  if (!from.length) return;
  to.push(present);
  lastField = null;
  arrive(from.pop());
}

function arrive(snapshot) {
  present = snapshot;
  // Parsing it again also parts any points that an edit left shared between two lanes.
  Object.assign(work, JSON.parse(snapshot));
  for (const listener of listeners.edit) listener();
  refresh();
}
