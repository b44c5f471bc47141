"""Where people walked and where they spent their time, drawn over the empty place.

Memory does not grow with the length of the recording.
"""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from edge.frame import Frame, Picture
from edge.geometry import Floats, side_of
from edge.observations import Sighting
from edge.site import Site

# Pictures have this longer side whatever the recording's size, so that lines and lettering suit them.
SIDE_PX = 960
KEY_HEIGHT_PX = 40
BACKDROP_FRAMES = 16
# Blue and orange stay apart for colour-blind readers.
IN_BGR, OUT_BGR, WHITE, KEY_BGR = (255, 180, 70), (40, 150, 255), (255, 255, 255), (32, 32, 32)
DWELL_CELLS_PER_PERSON = 5


def _canvas_size(frame_size: tuple[int, int]) -> tuple[int, int]:
    width, height = (max(1, round(side * SIDE_PX / max(frame_size))) for side in frame_size)
    return width, height


def _centre(box: Sighting) -> tuple[float, float]:
    return box.left + box.width / 2, box.top + box.height / 2


def _key(picture: Picture, *labels: tuple[int, str, tuple[int, int, int]]) -> Picture:
    key = np.full((KEY_HEIGHT_PX, picture.shape[1], 3), KEY_BGR, np.uint8)
    for x, text, colour in labels:
        cv2.putText(key, text, (x, 26), cv2.FONT_HERSHEY_SIMPLEX, 0.55, colour, 1, cv2.LINE_AA)
    return key


class Backdrop:
    """The median of frames from all through the recording, which leaves passers-by out."""

    def __init__(self, frame_size: tuple[int, int]) -> None:
        self._size = _canvas_size(frame_size)
        self._kept: list[Picture] = []
        self._frames, self._every = 0, 1

    def add(self, frame: Frame) -> None:
        if self._frames % self._every == 0:
            self._kept.append(
                np.asarray(cv2.resize(frame.luma, self._size, interpolation=cv2.INTER_AREA), np.uint8)
            )
            if len(self._kept) == BACKDROP_FRAMES:
                self._kept, self._every = self._kept[::2], 2 * self._every
        self._frames += 1

    def picture(self) -> Picture:
        """Dimmed, so that colours stand out."""
        grey = np.median(self._kept, axis=0) if self._kept else np.zeros(self._size[::-1])
        return np.dstack([(0.6 * grey).astype(np.uint8)] * 3)


class Trails:
    """Each stretch of a walk is coloured by whether it leads the `in` or the `out` way."""

    def __init__(self, site: Site) -> None:
        assert site.count_line is not None and site.person_size is not None, "checked when the site was read"
        self._line, self._zoom = site.count_line, SIDE_PX / max(site.frame_size)
        # A shorter stretch would show the body's sway.
        self._stretch = min(site.person_size) / 2
        self._ink = np.zeros((*_canvas_size(site.frame_size)[::-1], 4), np.uint8)
        self._ends: dict[int, tuple[float, float]] = {}

    def add(self, people: Sequence[Sighting]) -> None:
        self._ends = {one.track: self._ends.get(one.track, _centre(one)) for one in people}
        for one in people:
            start, end = self._ends[one.track], _centre(one)
            if math.dist(start, end) >= self._stretch:
                colour = IN_BGR if side_of(self._line, end) > side_of(self._line, start) else OUT_BGR
                cv2.line(self._ink, self._at(start), self._at(end), (*colour, 255), 1, cv2.LINE_AA)
                self._ends[one.track] = end

    def draw(self, backdrop: Picture) -> Picture:
        inked = backdrop * (1 - self._ink[..., 3:] / 255) + self._ink[..., :3]
        picture = np.minimum(inked, 255).astype(np.uint8)
        cv2.line(picture, self._at(self._line[0]), self._at(self._line[1]), WHITE, 2, cv2.LINE_AA)
        key = _key(picture, (12, "going in", IN_BGR), (110, "going out", OUT_BGR), (220, "count line", WHITE))
        return np.vstack([picture, key])

    def _at(self, point: tuple[float, float]) -> tuple[int, int]:
        return round(point[0] * self._zoom), round(point[1] * self._zoom)


class Dwell:
    """For how many seconds each spot had somebody on it."""

    def __init__(self, site: Site) -> None:
        assert site.person_size is not None, "checked when the site was read"
        self._frame_size = site.frame_size
        columns, rows = (
            math.ceil(DWELL_CELLS_PER_PERSON * side / person)
            for side, person in zip(site.frame_size, site.person_size, strict=True)
        )
        self.seconds = np.zeros((rows, columns))

    def add(self, people: Sequence[Sighting], seconds: float) -> None:
        rows, columns = self.seconds.shape
        reach = DWELL_CELLS_PER_PERSON // 2
        for x, y in map(_centre, people):
            column, row = int(x * columns / self._frame_size[0]), int(y * rows / self._frame_size[1])
            across, down = (slice(max(n - reach, 0), max(n + reach + 1, 0)) for n in (column, row))
            self.seconds[down, across] += seconds

    def draw(self, backdrop: Picture) -> Picture:
        smooth = cv2.resize(cv2.GaussianBlur(self.seconds, (3, 3), 0), backdrop.shape[1::-1])
        longest = max(float(smooth.max()), 1)
        # On a square-root scale a walkway still shows beside the place where somebody stood for minutes.
        heat = np.sqrt(smooth / longest)
        opacity = np.minimum(3 * heat, 0.85)[..., None]
        picture = (backdrop * (1 - opacity) + _colours(heat) * opacity).astype(np.uint8)
        key = _key(picture, (12, "time occupied   0", WHITE), (380, f"{longest:,.0f} s", WHITE))
        bar = key[12:28, 170:370]
        bar[:] = _colours(np.sqrt(np.linspace(0, 1, 200))[None])[:, : bar.shape[1]]
        return np.vstack([picture, key])


def _colours(heat: Floats) -> Picture:
    return np.asarray(cv2.applyColorMap((255 * heat).astype(np.uint8), cv2.COLORMAP_INFERNO), np.uint8)
