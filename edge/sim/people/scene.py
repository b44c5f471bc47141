"""Walks, a floor and a camera, with the exact truth about them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import cv2
import numpy as np

from edge.frame import NS_PER_S, Frame
from edge.geometry import Floats, Line
from edge.observations import Sighting
from edge.sim.clip import Crossing
from edge.sim.people.camera import Camera
from edge.sim.people.figures import random_figure
from edge.sim.people.floors import Light
from edge.sim.people.painter import Crowd, Lighting, develop
from edge.sim.people.walks import TICK_S, Walk
from edge.site import Ground, Site

# Tracks are scored from here on, like crossings.
WARM_UP_S = 3
LENS_BLUR_PX = 0.6
NOISE_MARGIN_PX = 64
# The share of the light that a lens loses in the picture's corners.
VIGNETTING = 0.18


@dataclass(frozen=True, kw_only=True)
class PeopleScene:
    name: str
    seed: int
    seconds: float
    camera: Camera
    floor: Light
    walks: Sequence[Walk]
    line_m: Line
    fps: float = 15
    lighting: Lighting = field(default_factory=Lighting)
    noise_levels: float = 2
    exposure: Callable[[float], float] | None = None  # a factor on the light, by seconds
    # Draws what hides the people, such as a wall or a door, over the picture at a time in seconds.
    foreground: Callable[[Light, float], None] | None = None
    seen_m: Callable[[Floats], Floats] | None = None  # which places are not hidden by it

    @cached_property
    def site(self) -> Site:
        def pixels(places_m: Any) -> Any:
            return tuple(map(tuple, self.camera.to_pixels(places_m).round(2).tolist()))

        marks = ((-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0))
        width, height = self.camera.size
        return Site(
            name=self.name,
            mode="people",
            frame_size=self.camera.size,
            count_line=pixels(self.line_m),
            person_size=self._typical_box(),
            ground=Ground(pixels=pixels(marks), metres=marks),
            area=((0, 0), (width, 0), (width, height), (0, height)),
        )

    @property
    def track_scoring(self) -> dict[str, Any]:
        return {"radius_px": 0, "from_frame": round(WARM_UP_S * self.fps), "area": None, "optional_ids": []}

    def frames(self) -> Iterator[Frame]:
        rng = np.random.default_rng(self.seed)
        width, height = self.camera.size
        # Each frame takes its noise from another part of one sheet, which costs less than drawing it afresh.
        sheet = self.noise_levels * rng.standard_normal(
            (height + NOISE_MARGIN_PX, width + NOISE_MARGIN_PX), np.float32
        )
        down, across = np.linspace(-1, 1, height)[:, None], np.linspace(-1, 1, width)
        lens = (1 - VIGNETTING * (down**2 + across**2) / 2).astype(np.float32)
        spans = np.array([walk.times_s[[0, -1]] for walk in self.walks]).reshape(-1, 2)
        for index in range(round(self.seconds * self.fps)):
            now_s, picture = index / self.fps, self.floor.copy()
            under_way = np.flatnonzero((spans[:, 0] <= now_s) & (now_s <= spans[:, 1]))
            if here := [self.walks[n] for n in under_way.tolist()]:
                poses = np.vstack([walk.poses(np.array([now_s])) for walk in here])
                Crowd([walk.figure for walk in here], poses).paint(picture, self.camera, self.lighting)
            if self.foreground:
                self.foreground(picture, now_s)
            picture *= lens * np.float32(self.exposure(now_s)) if self.exposure else lens
            cv2.GaussianBlur(picture, (3, 3), LENS_BLUR_PX, picture)
            x, y = rng.integers(NOISE_MARGIN_PX, size=2)
            yield Frame(
                develop(picture, sheet[y : y + height, x : x + width]), round(now_s * NS_PER_S), index
            )

    def crossings(self) -> list[Crossing]:
        found = (one for walk in self.walks for one in self._crossings_of(walk))
        return sorted(
            (one for one in found if one.last_s > 0 and one.first_s < self.seconds),
            key=lambda one: one.first_s,
        )

    def sightings(self) -> Iterator[Sighting]:
        """The boxes whose centres are in the picture."""
        for track, walk in enumerate(self.walks, 1):
            first, last = np.clip(
                np.ceil(walk.times_s[[0, -1]] * self.fps), 0, round(self.seconds * self.fps)
            )
            indices = np.arange(int(first), int(last))
            if len(indices):
                boxes, seen = self._boxes(walk, indices / self.fps)
                for index, (left, top, right, bottom) in zip(
                    indices[seen].tolist(), boxes[seen].tolist(), strict=True
                ):
                    yield Sighting(index, track, left, top, right - left, bottom - top)

    def _boxes(self, walk: Walk, times_s: Floats) -> tuple[Floats, Any]:
        poses = walk.poses(times_s)
        boxes = Crowd([walk.figure] * len(poses), poses).boxes(self.camera)
        centres = (boxes[:, :2] + boxes[:, 2:]) / 2
        seen = ((centres >= 0) & (centres < self.camera.size)).all(axis=1)
        return boxes, seen & (self.seen_m(poses[:, :2]) > 0) if self.seen_m else seen

    def _crossings_of(self, walk: Walk) -> Iterator[Crossing]:
        """A crossing takes the whole box from side to side. One at an end of the line is optional."""
        boxes, _ = self._boxes(walk, walk.times_s)
        start, end = self.camera.to_pixels(self.line_m)
        length = np.hypot(*(end - start))
        along = (end - start) / length
        axes = np.array([along, (-along[1], along[0])]).T
        place, depth = (((boxes[:, :2] + boxes[:, 2:]) / 2 - start) @ axes).T
        half_width, half_depth = ((boxes[:, 2:] - boxes[:, :2]) / 2 @ np.abs(axes)).T
        is_clear = np.abs(depth) > half_depth
        clear = np.unique(np.r_[0, np.flatnonzero(is_clear), len(depth) - 1])
        for n in np.flatnonzero(np.diff(depth[clear] > 0)):
            first, last = clear[n], clear[n + 1]
            middle = first + np.flatnonzero(np.diff(depth[first : last + 1] > 0))[-1]
            inside = min(place[middle], length - place[middle]) / half_width[middle]
            if inside > -1:
                around = walk.speeds_m_s[max(middle - round(1 / TICK_S), 0) : middle + round(1 / TICK_S) + 1]
                yield Crossing(
                    ("in" if depth[last] > 0 else "out",),
                    float(walk.times_s[first]),
                    float(walk.times_s[last]),
                    speed_kmh=3.6 * float(around.mean()),
                    optional=bool(inside < 1 or not is_clear[first] or not is_clear[last]),
                )

    def _typical_box(self) -> tuple[float, float]:
        rng, count = np.random.default_rng(0), 15
        start, end = np.array(self.line_m)
        across = np.arctan2(*(end - start)[::-1]) + np.pi / 2
        places = start + np.linspace(0.15, 0.85, count)[:, None] * (end - start)
        poses = np.column_stack([places, np.full(count, across), np.sin(np.arange(count))])
        boxes = Crowd([random_figure(rng) for _ in range(count)], poses).boxes(self.camera)
        width, height = np.median(boxes[:, 2:] - boxes[:, :2], axis=0).round().tolist()
        return width, height
