// The latest passages, as the centre stores them; and the demo's picture.

import { $, api, apiUrl, el, fillList } from "./page.js";
import * as words from "./words.js";

const SHOWN = { alone: 10, underPicture: 4 };
// Enough to reach past the interval messages that end a minute.
const LOOK_BACK = 200;
const PICTURE_EVERY_MS = 66;
const RETRY_MS = 5000;

const DESCRIPTIONS = {
  vehicle: (one) => [
    `Lane ${one.lane}`,
    one.wrong_way ? el("b.toned.bad", "Wrong way") : (words.CLASSES[one.class] ?? one.class),
    one.speed_kmh,
  ],
  person: (one) => ["Person", one.direction, one.speed_kmh],
  track: (one) => [
    `Track ${one.track}`,
    `${one.from_gate ?? "?"} to ${one.to_gate ?? "?"}`,
    one.mean_speed_kmh,
  ],
};

/** Keep the list up to date. Returns a function that draws it again. */
export function followEvents(site, view) {
  let latest = [];
  let source;
  const identity = (event) => `${event.stream} ${event.seq}`;

  function draw(fresh) {
    const items = latest.slice(0, $("picture").hidden ? SHOWN.alone : SHOWN.underPicture).map((event) => {
      const [what, detail, kmh] = DESCRIPTIONS[event.type](event);
      const speed =
        kmh == null ? words.UNKNOWN : `${words.number(words.inUnit(kmh, view.unit))} ${view.unit}`;
      const time = words.localTime(event.time, site().timezone);
      const today = time.startsWith(words.localTime(Date.now(), site().timezone).slice(0, 10));
      const clock = el("time", today ? null : `${words.dateOf(time)} `, time.slice(11));
      return el(
        event === fresh ? "li.fresh" : "li",
        clock,
        el("span", what),
        el("span.quiet", detail),
        el("span", speed),
      );
    });
    fillList($("live"), items, "Nothing has passed yet.");
  }

  function add(events) {
    const passages = events.filter((event) => Object.hasOwn(DESCRIPTIONS, event.type));
    latest = [...new Map([...passages, ...latest].map((event) => [identity(event), event])).values()]
      .sort((one, other) => Date.parse(other.time) - Date.parse(one.time))
      .slice(0, SHOWN.alone);
    return passages[0];
  }

  function showState(tone, text) {
    Object.assign($("live-state"), { className: `pill ${tone}`, textContent: text });
  }

  // A browser has few connections to one server, so a page out of view gives its stream up.
  function listen() {
    source?.close();
    if (document.hidden) return;
    source = new EventSource(apiUrl("live", { site: site().name }));
    source.onmessage = ({ data }) => draw(add([JSON.parse(data)]));
    source.onopen = async () => {
      const earlier = await api("events", { site: site().name, order: "newest", limit: LOOK_BACK }).catch(
        () => null,
      );
      add(earlier?.events ?? []);
      draw();
      showState("good", "Listening");
    };
    source.onerror = () => {
      showState("warn", "Reconnecting");
      if (source.readyState === EventSource.CLOSED) setTimeout(listen, RETRY_MS);
    };
  }

  document.addEventListener("visibilitychange", listen);
  listen();
  return draw;
}

export function followPicture() {
  const picture = $("picture");
  const next = () =>
    document.hidden ? setTimeout(next, 1000) : (picture.src = `dashboard/picture.jpg?at=${Date.now()}`);
  picture.onload = () => setTimeout(next, PICTURE_EVERY_MS);
  picture.onerror = () => setTimeout(next, 1000);
  picture.hidden = false;
  next();
}
