// The area of interest of a people or aerial site.

import { byId } from "./dom.js";
import { handle, moving, polygon } from "./marks.js";
import { between, inPicture, pairs } from "./shapes.js";
import { edit, work } from "./store.js";

const HUE = "#2dd4bf";

export function openArea() {
  byId("area").onchange = ({ target }) =>
    edit((site) => {
      site.area = target.checked ? inPicture(site, [[0.1, 0.1], [0.9, 0.1], [0.9, 0.9], [0.1, 0.9]]) : undefined;
    });
}

export function drawArea(open) {
  const { area } = work.site;
  byId("area").checked = Boolean(area);
  if (!area) return [];
  const corner = (point, index) =>
    handle(point, { hue: HUE, name: `area ${index}`, doubleTap: () => edit(() => area.length > 3 && area.splice(index, 1)) });
  const newCorner = (side, index) => {
    const point = between(...side);
    const grab = () => {
      area.splice(index + 1, 0, point);
      return moving([point], { inside: true });
    };
    return handle(point, { look: "ring", grab });
  };
  return [
    polygon(area, { class: "outline", hue: HUE }),
    open ? [pairs([...area, area[0]]).map(newCorner), area.map(corner)] : [],
  ];
}
