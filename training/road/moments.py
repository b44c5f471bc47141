"""Single moments of random roads, filmed by the simulator."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from edge.frame import Picture
from edge.sim.road.actors import Actor, Placed, dress
from edge.sim.road.bodies import KINDS, Body
from edge.sim.road.chance import Chance, Layer
from edge.sim.road.film import random_film
from edge.sim.road.lens import Lens
from edge.sim.road.stage import Shot, Stage
from edge.sim.road.street import RoadLane, Street, random_street
from edge.sim.road.upsets import Foliage, cloud_shadows, rain_on
from edge.sim.road.viewpoints import random_lens
from edge.sim.road.weather import random_weather

SIZE = (272, 224)
# Lorries and two-wheelers are commoner than on real roads, so that there are enough to learn from.
MIX = {"car": 57, "van": 13, "lorry": 16, "bus": 3, "two_wheeler": 9, "car_with_trailer": 2}
ACTORS_IN_A_SET = 22
# Speeds in metres a second, and the least and mean gap in metres.
REGIMES = {"free": ((10, 42), 4, 34), "dense": ((3, 25), 2, 10), "queue": ((0, 5), 1, 2.5)}
# Even the closest follower leaves this long a gap.
TAILGATING_S = 0.3


@dataclass(frozen=True, slots=True)
class Moment:
    now: Picture
    before: Picture
    cast: list[Placed]
    cast_before: list[Placed]
    shown: list[float]  # the share of each actor that nothing hides
    queueing: bool


def make_bodies(chance: Chance, count: int) -> list[Body]:
    return [KINDS[kind](chance) for kind in chance.choices(list(MIX), list(MIX.values()), k=count)]


class Set:
    """One road, camera and weather, on which any number of moments can be filmed."""

    def __init__(self, bodies: list[Body], chance: Chance) -> None:
        self._chance = chance
        self.street, weather = random_street(chance), random_weather(chance)
        self.lens = _framed(random_lens(self.street, SIZE, chance), chance)
        self._stage = Stage(self.street, self.lens, weather, chance)
        self._film = random_film(weather, chance)
        self._actors = [dress(body, weather, chance) for body in chance.sample(bodies, ACTORS_IN_A_SET)]
        self._walker = dress(KINDS["walker"](chance), weather, chance) if chance.happens(0.15) else None
        self._trees = [self._tree() for _ in range(chance.choice((0, 0, 0, 0, 1, 2)))]
        self._shake_px = chance.scale(0.03, 0.9)
        self._raindrops = chance.randrange(80) * chance.happens(0.3 * (weather.wet > 0))
        self._clouds = weather.sun > 0.4 and chance.happens(0.1)
        self._crop = [int(chance.uniform(0, 0.36) * side) * chance.happens(0.3) for side in SIZE * 2]
        self._caption = (
            (chance.randrange(SIZE[0] // 2), chance.randrange(SIZE[1])) if chance.happens(0.06) else None
        )
        self.shrink = chance.uniform(0.38, 0.9) if chance.happens(0.3) else 1.0
        along = self._stage.along[::16, ::16]
        self._seen_m = max(float(along.min()), -45) - 22, min(float(along.max()), 65)
        self._undrawn = _undrawn_lanes(self.street, chance)

    def empty(self) -> Picture:
        """The road as a well-kept background has it: with less noise, and a little out of place."""
        return self._develop(
            self._stage.render([], self._cloud(0)).light, 0, self._shake_px * 1.5, still=True
        )

    def moment(self) -> Moment:
        chance = self._chance
        regime = chance.choices(list(REGIMES), (52, 33, 15))[0]
        movers = list(self._traffic(regime))
        lag_s, time_s = chance.uniform(0.065, 0.15) if chance.happens(0.9) else 0.2, chance.uniform(0, 20)

        def cast_at(offset_s: float) -> list[Placed]:
            return [Placed(one.actor, *one.at(0, speed * offset_s)[:2], one.yaw) for one, speed in movers]

        def shoot(offset_s: float) -> Shot:
            clouds, smear_s = self._cloud(time_s + offset_s), self._film.shutter_s / 3
            if regime == "queue" or smear_s < 0.004:
                return self._stage.render(cast_at(offset_s), clouds)
            return self._stage.render_blurred(
                [cast_at(offset_s + step * smear_s) for step in (-1, 0, 1)], clouds
            )

        now, before = shoot(0), shoot(-lag_s)
        shown = np.bincount(now.owners.ravel(), minlength=256)[1 : len(now.unhidden) + 1] / np.maximum(
            now.unhidden, 1
        )
        pictures = [
            self._develop(shot.light, time_s - lag, self._shake_px)
            for shot, lag in ((now, 0), (before, lag_s))
        ]
        return Moment(*pictures, cast_at(0), cast_at(-lag_s), shown.tolist(), regime == "queue")

    def _traffic(self, regime: str) -> Iterator[tuple[Placed, float]]:
        chance, taken = self._chance, []
        for lane in (*self.street.lanes, *self._undrawn):
            speeds, least_m, mean_m = REGIMES[regime if chance.happens(0.8) else "free"]
            speed = chance.uniform(*speeds) * (speeds[0] > 0 or chance.happens(0.7))
            if abs(self.lens.eye[1]) < 12:
                speed *= chance.uniform(0.4, 1)
            least_m += speed * TAILGATING_S
            y = self._seen_m[0] - chance.uniform(0, 20)
            while (y := y + least_m + chance.expovariate(1 / mean_m)) < self._seen_m[1]:
                actor = chance.choice(self._actors)
                length, width = actor.body.length_m, actor.body.width_m
                wanders = chance.happens(0.5 if actor.body.size_class == "two_wheeler" else 0.07)
                x = lane.middle_m + (
                    chance.uniform(-0.5, 0.5) * lane.width_m if wanders else chance.gauss(0, 0.3)
                )
                if all(
                    abs(x - a) > (width + w) / 2 + 0.2 or not b - length - 0.5 < y < b + n + 0.5
                    for a, b, w, n in taken
                ):
                    taken.append((x, y, width, length))
                    yield (
                        _heading(
                            actor,
                            x,
                            y,
                            lane.heading,
                            chance.gauss(0, 0.15 if wanders else 0.04) / math.sqrt(length),
                        ),
                        speed * chance.uniform(0.9, 1.1),
                    )
                # Two-wheelers ride in groups, and beside cars.
                y += length - least_m * (length < 2.5 and chance.happens(0.4))
        for _ in range(chance.randint(1, 5) if self._walker else 0):
            x = chance.choice(self.street.kerbs_m) + chance.gauss(0, 2)
            yield (
                Placed(self._walker, x, chance.uniform(-8, 12), chance.uniform(0, 6.3)),
                chance.uniform(0, 1.8),
            )

    def _develop(self, light: Layer, time_s: float, shake_px: float, *, still: bool = False) -> Picture:
        chance, film = self._chance, self._film
        for tree in self._trees:
            tree.draw(light, time_s, 2)
        if self.shrink < 1:
            light = cv2.resize(light, None, fx=self.shrink, fy=self.shrink, interpolation=cv2.INTER_AREA)
        if still:
            film = replace(film, noise=film.noise / 3, jpeg_quality=None)
        film = replace(
            film, blur_px=max(film.blur_px * self.shrink, 0.35), bloom_px=film.bloom_px * self.shrink
        )
        shift = (chance.gauss(0, shake_px * self.shrink), chance.gauss(0, shake_px * self.shrink))
        gain = film.road_level / self._stage.road_light * chance.gauss(1, 0.015)
        picture = np.maximum(film.develop(light, gain, shift if shake_px > 0.1 else (0, 0), chance), 1)
        if not still:
            rain_on(picture, self._raindrops, chance)
        if self._caption:
            place = tuple(int(value * self.shrink) for value in self._caption)
            cv2.putText(
                picture, "CAM 07 12:34:56 NORTH", place, cv2.FONT_HERSHEY_SIMPLEX, 0.5 * self.shrink, 250
            )
        return picture

    def window(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom of what the camera keeps, so that strips run off its picture."""
        left, top, right, bottom = self._crop
        edges = (left, top, SIZE[0] - right, SIZE[1] - bottom)
        return tuple(int(edge * self.shrink) for edge in edges)

    def _cloud(self, time_s: float) -> Layer | None:
        return (
            cloud_shadows(self._stage.across, self._stage.along, time_s, self._crop[0])
            if self._clouds
            else None
        )

    def _tree(self) -> Foliage:
        chance = self._chance
        centre = (SIZE[0] * (0.5 + chance.sign() * chance.uniform(0.25, 0.55)), chance.uniform(0, SIZE[1]))
        return Foliage(
            centre, chance.uniform(15, 55), self._stage.road_light * chance.scale(0.2, 1.2), chance
        )


def _framed(lens: Lens, chance: Chance) -> Lens:
    """Zoomed until a lane is 20 to 40 pixels wide, so that a strip's cell is two or three."""
    unit = lens.framing(1, (0.5, 0.5))
    middle, across, along = unit.project([(0, 0, 0), (1, 0, 0), (0, 1, 0)])
    (ax, ay), (bx, by) = across - middle, along - middle
    lane_share = abs(ax * by - ay * bx) / max(math.hypot(bx, by), 1e-6)
    return lens.framing(min(chance.uniform(7.5, 10) / max(lane_share, 0.5) ** 0.8, 14), (0.5, 0.5))


def _undrawn_lanes(street: Street, chance: Chance) -> list[RoadLane]:
    """Traffic that nobody asked to count, which still throws shadows and light into the lanes."""
    outer = ((street.lanes[0], -1), (street.lanes[-1], 1))
    return [
        replace(
            lane, middle_m=lane.middle_m + side * lane.width_m * chance.uniform(1, 1.8), heading=chance.sign()
        )
        for lane, side in outer
        if chance.happens(0.2)
    ]


def _heading(actor: Actor, x: float, y: float, heading: int, swerve: float) -> Placed:
    if heading > 0:
        return Placed(actor, x, y, swerve)
    return Placed(actor, x, y + actor.body.length_m, math.pi + swerve)
