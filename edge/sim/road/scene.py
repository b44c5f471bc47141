"""A road with traffic on it, filmed over time, and the truth about what crossed the line."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import cv2
import numpy as np

from edge.frame import NS_PER_S, Frame, Picture
from edge.geometry import Point
from edge.observations import Sighting
from edge.sim.clip import Crossing
from edge.sim.road.actors import Placed
from edge.sim.road.chance import Chance
from edge.sim.road.film import Film
from edge.sim.road.lens import Lens
from edge.sim.road.stage import Shot, Stage
from edge.sim.road.street import RoadLane, Street
from edge.sim.road.traffic import Departure, Flow, Journey, drive
from edge.sim.road.upsets import Foliage, Upsets, cloud_shadows, rain_on
from edge.sim.road.weather import OVERCAST, Weather
from edge.site import Ground, Lane, Site

REACH_M = 130
# A vehicle this far off its lane's middle belongs to either lane.
STRADDLING_LANES = 0.3
TREE_SWAY_PX = 3
# The share of the light that gets through a bag over the lens.
COVER_LIGHT = 0.05
GRASS_TINT, SKY_TINT = (0.7, 1.1, 0.9), (1.08, 1.0, 0.93)


@dataclass(frozen=True)
class RoadScene:
    name: str
    seed: int
    seconds: float
    street: Street
    lens: Lens
    flow: Flow | None = None
    departures: tuple[Departure, ...] = ()
    weather: Weather = OVERCAST
    film: Film = field(default_factory=Film)
    upsets: Upsets = field(default_factory=Upsets)
    fps: float = 30
    track_scoring: None = None

    @cached_property
    def site(self) -> Site:
        left, right = self.street.kerbs_m
        near, far = self._drawn_m
        corners = [(left, near), (right, near), (right, far), (left, far)]
        line = self._pixels([(left, 0), (right, 0)])
        return Site(
            name=self.name,
            frame_size=self.lens.size,
            count_line=(line[0], line[1]),
            lanes=tuple(self._drawn(str(number), lane) for number, lane in enumerate(self.street.lanes, 1)),
            ground=Ground(
                pixels=self._pixels(corners),
                metres=tuple((x + self.lens.bend * y * y, y) for x, y in corners),
            ),
        )

    @cached_property
    def journeys(self) -> list[Journey]:
        chance = Chance(f"traffic {self.seed}")
        arrivals = self.flow.departures(self.street, self.seconds, chance) if self.flow else []
        return drive([*self.departures, *arrivals], self.street, self.weather, REACH_M, chance)

    def frames(self) -> Iterator[Frame]:
        chance = Chance(f"pictures {self.seed}")
        stage = Stage(self.street, self.lens, self.weather, chance)
        trees = [self._tree(stage, chance) for _ in range(self.upsets.trees)]
        tints = np.where(
            stage.sky[..., None], SKY_TINT, GRASS_TINT + stage.road[..., None] * np.subtract(1, GRASS_TINT)
        )
        colour = partial(_coloured, np.rint(tints * 128).astype(np.uint8))
        for index, time_s, about in self._moments():
            if index == 0 or self.upsets.mishap(time_s) != "frozen":
                cast = [journey.placed(time_s) for journey in about]
                shot = self._expose(stage, cast, about, time_s)
                for tree in trees:
                    tree.draw(shot.light, time_s, TREE_SWAY_PX)
                if self.upsets.mishap(time_s) == "covered":
                    shot.light[:] = stage.road_light * COVER_LIGHT
                gain = self.film.road_level / stage.road_light * self.upsets.gain(time_s)
                luma = self.film.develop(shot.light, gain, self.upsets.shift(time_s, self.lens.size), chance)
                rain_on(luma, self.upsets.raindrops, chance)
            yield Frame(luma, round(time_s * NS_PER_S), index, partial(colour, luma, shot.owners, cast))

    def crossings(self) -> list[Crossing]:
        crossings = (self._crossing(journey) for journey in self.journeys)
        within = (one for one in crossings if one.last_s > 0 and one.first_s < self.seconds)
        return sorted(within, key=lambda one: one.first_s)

    def sightings(self) -> Iterator[Sighting]:
        numbers = {id(journey): number for number, journey in enumerate(self.journeys, 1)}
        for index, time_s, about in self._moments():
            for journey in about:
                corners = self.lens.project(journey.placed(time_s).corners())
                (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
                if right > 0 and bottom > 0 and left < self.lens.size[0] and top < self.lens.size[1]:
                    yield Sighting(index, numbers[id(journey)], left, top, right - left, bottom - top)

    def _moments(self) -> Iterator[tuple[int, float, list[Journey]]]:
        waiting = sorted(self.journeys, key=lambda journey: -journey.times_s[0])
        about: list[Journey] = []
        for index in range(round(self.seconds * self.fps)):
            time_s = index / self.fps
            while waiting and waiting[-1].times_s[0] <= time_s:
                about.append(waiting.pop())
            about = [journey for journey in about if journey.times_s[-1] > time_s]
            yield index, time_s, about

    def _expose(self, stage: Stage, cast: list[Placed], about: list[Journey], time_s: float) -> Shot:
        clouds = cloud_shadows(stage.across, stage.along, time_s, self.seed) if self.upsets.clouds else None
        if not self.film.shutter_s:
            return stage.render(cast, clouds)
        lags = np.array([-1, 0, 1]) * self.film.shutter_s / 3
        return stage.render_blurred([[one.placed(time_s + lag) for one in about] for lag in lags], clouds)

    def _crossing(self, journey: Journey) -> Crossing:
        """A corner's picture is on the line when it stands on the way from the camera to the line."""
        body, (_, eye_y, eye_z) = journey.actor.body, self.lens.eye
        corners = body.mesh.solid.reshape(-1, 3)
        fronts = journey.heading * eye_y * corners[:, 2] / eye_z + body.length_m - corners[:, 1]
        first_s, last_s = journey.time_at(float(fronts.min())), journey.time_at(float(fronts.max()))
        speed_kmh = 3.6 * 0.5 / (journey.time_at(0.5) - journey.time_at(0))
        x = journey.x_at(0)
        lanes = tuple(
            str(number)
            for number, lane in enumerate(self.street.lanes, 1)
            if abs(x - lane.middle_m) <= (1 - STRADDLING_LANES) * lane.width_m
        )
        unseen = any(one.start_s - 1 < last_s and first_s < one.end_s + 3 for one in self.upsets.mishaps)
        return Crossing(lanes, first_s, last_s, body.size_class or "", speed_kmh, body.length_m, unseen)

    @cached_property
    def _drawn_m(self) -> tuple[float, float]:
        """How far before and after the line a user would draw the lanes."""
        places = np.arange(-20.0, 41)
        pixels = self.lens.project([(0, y, 0) for y in places])
        depths = self.lens.depth([[(x, y, 0) for x in self.street.kerbs_m] for y in places]).min(axis=1)
        seen = places[((pixels >= 0) & (pixels < self.lens.size)).all(axis=1) & (depths > 2)]
        return min(float(seen[0]), -2), max(float(seen[-1]), 2)

    def _drawn(self, name: str, lane: RoadLane) -> Lane:
        along = np.linspace(*self._drawn_m, 5 if self.lens.bend else 2)[:: lane.heading]
        half = lane.heading * lane.width_m / 2
        left, right = (self._pixels([(lane.middle_m + side, y) for y in along]) for side in (-half, half))
        return Lane(name=name, left=left, right=right)

    def _pixels(self, places: Sequence[Point]) -> tuple[Point, ...]:
        return tuple((float(x), float(y)) for x, y in self.lens.project([(*place, 0) for place in places]))

    def _tree(self, stage: Stage, chance: Chance) -> Foliage:
        side = chance.randrange(2)
        x = self.street.kerbs_m[side] + math.copysign(chance.uniform(0.5, 2), side - 0.5)
        centre = self._pixels([(x, chance.uniform(self._drawn_m[0] / 2, 12))])[0]
        return Foliage(centre, 2 * self.lens.pixels_per_metre(), stage.road_light * 0.5, chance)


def _coloured(ground: Picture, luma: Picture, owners: Picture, cast: list[Placed]) -> Picture:
    palette = np.full((256, 1, 3), 128, np.uint8)
    for owner, one in enumerate(cast[:254], 1):
        palette[owner] = np.multiply(one.actor.tint, 128)
    tints = cv2.copyTo(cv2.applyColorMap(owners, palette), owners, ground.copy())
    return np.asarray(cv2.multiply(cv2.cvtColor(luma, cv2.COLOR_GRAY2BGR), tints, scale=1 / 128), np.uint8)
