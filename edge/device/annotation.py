"""A frame with the site, the tracked objects and the running counts drawn on it."""

from collections import Counter
from collections.abc import Iterable, Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike

from edge import geometry
from edge.frame import NS_PER_MS, NS_PER_S, Frame, Picture
from edge.geometry import Point
from edge.observations import Incident, Observation, Person, Sighting, Vehicle
from edge.site import Site

Colour = tuple[int, int, int]  # blue, green, red

OUTLINE: Colour = (255, 210, 120)
LINE: Colour = (0, 215, 255)
COUNTED: Colour = (90, 255, 90)
BOX: Colour = (255, 120, 255)
ALARM: Colour = (90, 90, 255)
TEXT: Colour = (255, 255, 255)
FLASH_NS = 400 * NS_PER_MS
# An aerial site is drawn on the first frame, and the camera soon moves on.
AERIAL_SITE_NS = 2 * NS_PER_S
# Small pictures are enlarged to this width, so that the writing can be read.
MIN_WIDTH = 640


class Annotator:
    """Call `note` with every step's observations, and `draw` for the frames that are wanted."""

    def __init__(self, site: Site) -> None:
        self._zoom = -(-MIN_WIDTH // site.frame_size[0])
        self.size = site.frame_size[0] * self._zoom, site.frame_size[1] * self._zoom
        self._site = site.scaled_to(self.size)
        self._unit = max(1.0, self.size[0] / 800)
        self._outlines = [
            geometry.spline(side, 32) for lane in self._site.lanes for side in (lane.left, lane.right)
        ]
        if self._site.area:
            self._outlines.append(np.array([*self._site.area, self._site.area[0]]))
        self._lines = _count_lines(self._site)
        keys = {"road": list(self._lines), "people": ["in", "out"], "aerial": ["vehicles"]}
        self._counts = Counter(dict.fromkeys(keys[site.mode], 0))
        self._flash_until_ns: dict[str, int] = {}
        self._latest = ""
        self._tracks: set[int] = set()
        self._incidents: set[str] = set()

    def note(self, frame: Frame, observations: Iterable[Observation]) -> None:
        for seen in observations:
            if isinstance(seen, Vehicle):
                self._counts[seen.lane] += 1
                self._flash_until_ns[seen.lane] = frame.time_ns + FLASH_NS
                speed = "" if seen.speed_kmh is None else f" {seen.speed_kmh:.0f} km/h"
                self._latest = f"last: lane {seen.lane} {seen.size_class or ''}{speed}"
            elif isinstance(seen, Person):
                self._counts[seen.direction] += 1
                self._flash_until_ns[""] = frame.time_ns + FLASH_NS
            elif isinstance(seen, Incident):
                name = seen.kind.replace("_", " ") + (f" in lane {seen.lane}" if seen.lane else "")
                (self._incidents.add if seen.state == "start" else self._incidents.discard)(name)

    def draw(self, frame: Frame, in_view: Iterable[Sighting]) -> Picture:
        """A BGR picture of `size`."""
        picture = frame.bgr()
        if self._zoom > 1:
            picture = np.asarray(cv2.resize(picture, self.size))
        aerial = self._site.mode == "aerial"
        if not aerial or frame.time_ns < AERIAL_SITE_NS:
            self._draw_site(picture, frame.time_ns)
        for box in in_view:
            left, top, width, height = np.multiply([box.left, box.top, box.width, box.height], self._zoom)
            corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * (width, height) + (left, top)
            self._stroke(picture, corners, BOX, 1)
            if aerial:
                self._tracks.add(box.track)
                self._counts["vehicles"] = len(self._tracks)
        self._caption(picture, frame.time_ns)
        return picture

    def _draw_site(self, picture: Picture, time_ns: int) -> None:
        for outline in self._outlines:
            self._stroke(picture, outline, OUTLINE, 1)
        for name, line in self._lines.items():
            flashing = time_ns < self._flash_until_ns.get(name, 0)
            self._stroke(picture, line, COUNTED if flashing else LINE, 4 if flashing else 2)
        for name, line in self._lines.items():
            self._write(picture, name, np.mean(line, axis=0), TEXT, centred=True)

    def _caption(self, picture: Picture, time_ns: int) -> None:
        minutes, seconds = divmod(time_ns // NS_PER_S, 60)
        counts = [f"{key}: {count}" for key, count in self._counts.items()]
        lanes = "lane " * (self._site.mode == "road")
        rows = [(f"{minutes}:{seconds:02}", TEXT), *((lanes + count, TEXT) for count in counts)]
        rows += [(self._latest, TEXT)] * bool(self._latest) + [
            (name, ALARM) for name in sorted(self._incidents)
        ]
        for row, (text, colour) in enumerate(rows):
            self._write(picture, text, np.multiply((6, 16 + 17 * row), self._unit), colour)

    def _stroke(self, picture: Picture, points: ArrayLike, colour: Colour, weight: int) -> None:
        corners = np.nan_to_num(points).clip(-30_000, 30_000).round().astype(np.int32)
        cv2.polylines(picture, [corners], False, colour, round(weight * self._unit), cv2.LINE_AA)

    def _write(
        self, picture: Picture, text: str, place: ArrayLike, colour: Colour, *, centred: bool = False
    ) -> None:
        if not text:
            return
        font = cv2.FONT_HERSHEY_SIMPLEX, 0.42 * self._unit
        (width, height), _ = cv2.getTextSize(text, *font, 1)
        x, y = (round(one) for one in np.add(place, (-width / 2, height / 2) if centred else 0))
        picture[max(0, y - height - 2) : max(0, y + 4), max(0, x - 3) : max(0, x + width + 3)] //= 3
        cv2.putText(picture, text, (x, y), *font, colour, 1, cv2.LINE_AA)


def _count_lines(site: Site) -> dict[str, Sequence[Point]]:
    """Each lane's stretch of the count line, the one line of a people site, or an aerial site's gates."""
    if site.mode == "aerial":
        return {gate.name: gate.line for gate in site.gates}
    if site.mode == "people":
        return {"": site.count_line} if site.count_line else {}
    return {
        lane.name: [
            end for side in (lane.left, lane.right) if (end := geometry.crossing(site.line_of(lane), side))
        ]
        or site.line_of(lane)
        for lane in site.lanes
    }
