"""A road's lanes, its surface, and what stands beside it."""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from edge.sim import raster
from edge.sim.road.chance import Chance, Layer, layer
from edge.sim.road.lens import FARTHEST_M, Lens
from edge.sim.road.mesh import Finish, Mesh, Modeller

AS_BUILT = layer([0, 0, 0, 0, 0, 1])
# Long things are cut into pieces so that they follow a bend; short ones where the camera is.
JOINTS_M = (*range(-40, 60, 5), 60, 75, 95, 125, 170, 250, FARTHEST_M)

# A rectangle on the ground: from and to in x, the same in y, and its albedo.
_Mark = tuple[float, float, float, float, float]


@dataclass(frozen=True, slots=True)
class RoadLane:
    middle_m: float
    width_m: float
    heading: int  # 1 towards +y, away from a camera that looks along the road


@dataclass(frozen=True)
class Street:
    lanes: tuple[RoadLane, ...]
    asphalt: float = 0.17
    paint: float = 0.6
    verge: float = 0.11
    shoulder_m: float = 1.0
    dash_period_m: float = 9
    wear: float = 0.06  # how blotchy and streaked the surface is
    repairs: int = 0  # patches, arrows and lettering
    furniture: int = 0  # barriers, railings and poles

    @property
    def kerbs_m(self) -> tuple[float, float]:
        first, last = self.lanes[0], self.lanes[-1]
        return (
            first.middle_m - first.width_m / 2 - self.shoulder_m,
            last.middle_m + last.width_m / 2 + self.shoulder_m,
        )

    def surface(self, lens: Lens, across: Layer, along: Layer, chance: Chance) -> tuple[Layer, Layer]:
        """The albedo of the ground in each pixel, and the share of the pixel that is road."""
        left, right = self.kerbs_m
        sharpness = lens.pixels_per_metre()
        road = np.clip((np.minimum(across - left, right - across)) * sharpness + 0.5, 0, 1)
        streaks = chance.mottle(across / chance.scale(0.25, 1.2), along / chance.scale(15, 150))
        grain = chance.scale(0.3, 4)
        blotches = chance.mottle(across / grain, along / (grain * 1.5))
        scrub = (
            chance.blotches(lens.size[1], lens.size[0], chance.scale(1.5, 6)) * self.wear * 3
            + blotches * 0.25
        )
        asphalt = self.asphalt * np.exp(self.wear * (streaks + chance.uniform(0.2, 0.8) * blotches))
        albedo = asphalt * road + self.verge * np.exp(scrub) * (1 - road)
        return layer(albedo * self._markings(lens, chance)), layer(road)

    def fittings(self, chance: Chance) -> Mesh | None:
        """What stands beside the road or down its middle."""
        model, places = Modeller(), list(self.kerbs_m)
        for one, other in pairwise(self.lanes):
            if other.middle_m - one.middle_m > one.width_m + 0.7:
                places += [(one.middle_m + other.middle_m) / 2] * 2
        for _ in range(self.furniture):
            x, kind, finish = (
                chance.choice(places),
                chance.random(),
                chance.choice((Finish.PAINT, Finish.LOAD, Finish.LIVERY)),
            )
            if kind < 0.35:
                y, top = chance.uniform(-18, 15), chance.uniform(3, 10)
                model.block((y, y + 0.2), (0, top), chance.uniform(0.06, 0.16), finish, x)
                if chance.happens(0.4):
                    model.block(
                        (y, y + 0.3),
                        (top - chance.uniform(0.5, 1.5), top),
                        chance.uniform(0.3, 1),
                        Finish.LOAD,
                        x,
                    )
                continue
            top = chance.uniform(0.6, 1.3)
            low, half = (0, 0.25) if kind < 0.6 else (top - chance.uniform(0.08, 0.35), 0.05)
            model.loft([(y, low, top, half, half / 2) for y in JOINTS_M], finish, x)
            for post in np.arange(-20, 40, chance.uniform(1.5, 4)) if low else ():
                model.block((post, post + 0.12), (0, top), 0.06, finish, x)
        return model.mesh() if self.furniture else None

    def _markings(self, lens: Lens, chance: Chance) -> Layer:
        """A factor on the albedo. Drawn at twice the size, because lines are thinner than a pixel."""
        white, half = self.paint / self.asphalt, chance.uniform(0.05, 0.1)
        marks: list[_Mark] = [mark for _ in range(self.repairs) for mark in self._repair(white, chance)]
        for index, lane in enumerate(self.lanes):
            for side in (-1, 1):
                x = lane.middle_m + side * lane.width_m / 2
                neighbour = self.lanes[index + side] if 0 <= index + side < len(self.lanes) else None
                if neighbour is None or abs(neighbour.middle_m - lane.middle_m) > lane.width_m + 0.1:
                    marks += [(x - half, x + half, a, b, white) for a, b in pairwise(JOINTS_M)]
                elif side > 0:
                    starts = np.arange(-5, 20) * self.dash_period_m
                    marks += [(x - half, x + half, y, y + self.dash_period_m / 3, white) for y in starts]
        table = np.array(marks)
        quads = np.stack([table[:, [0, 1, 1, 0]], table[:, [2, 2, 3, 3]], np.zeros((len(marks), 4))], axis=-1)
        numbers = lens.numbers.copy()
        numbers[12:15] = numbers[12:15] * 2 + (0, 0.5, 0.5)
        canvas = np.ones((lens.size[1] * 2, lens.size[0] * 2), np.float32)
        raster.stain(numbers, AS_BUILT, layer(quads), layer(table[:, [4] * 4]), canvas, raster.Blend.REPLACE)
        return layer(cv2.resize(canvas, lens.size, interpolation=cv2.INTER_AREA))

    def _repair(self, white: float, chance: Chance) -> list[_Mark]:
        x, y, kind = chance.uniform(*self.kerbs_m), chance.uniform(-10, 20), chance.random()
        if kind < 0.5:
            return [(x, x + chance.scale(0.1, 6), y, y + chance.scale(0.2, 20), chance.scale(0.45, 1.8))]
        if kind < 0.8:
            strokes = [
                (x + chance.uniform(-1, 1), y + chance.uniform(0, 3)) for _ in range(chance.randint(1, 8))
            ]
            return [(a, a + chance.scale(0.12, 0.7), b, b + chance.scale(0.4, 3), white) for a, b in strokes]
        if kind < 0.9:
            return [(x + bar, x + bar + 0.5, y, y + 3, white) for bar in range(-5, 5)]
        gap = chance.uniform(1, 4)
        return [(x - 3, x + 3, y + bar * gap, y + bar * gap + 0.4, white) for bar in range(-4, 5)]


def lanes_of(headings: tuple[int, ...], width_m: float = 3.5, median_m: float = 0) -> tuple[RoadLane, ...]:
    """Lanes side by side from -x to +x, with a median wherever the heading changes."""
    turns = np.cumsum(np.diff(headings, prepend=headings[0]) != 0)
    middles = np.arange(len(headings)) * width_m + turns * median_m
    middles = middles - (middles[0] + middles[-1]) / 2
    return tuple(RoadLane(float(x), width_m, heading) for x, heading in zip(middles, headings, strict=True))


def random_street(chance: Chance) -> Street:
    count, first = chance.choice((1, 2, 2, 3, 3, 3, 4, 4, 5)), chance.sign()
    turn = chance.randint(1, count) if chance.happens(0.4) else count
    headings = tuple(first if lane < turn else -first for lane in range(count))
    asphalt = chance.scale(0.05, 0.45)
    return Street(
        lanes_of(headings, chance.uniform(2.8, 4), chance.uniform(0.3, 4) * chance.happens(0.5)),
        asphalt=asphalt,
        paint=chance.uniform(asphalt, 0.85),
        verge=chance.scale(0.03, 0.45),
        shoulder_m=chance.scale(0.2, 4),
        dash_period_m=chance.uniform(4, 16),
        wear=chance.scale(0.02, 0.25),
        repairs=chance.randrange(7),
        furniture=chance.choice((0, 0, 1, 2, 3)),
    )
