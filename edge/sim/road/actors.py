"""A body with its paint and lamps, and its place on the road."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from edge.sim.road.bodies import Body
from edge.sim.road.chance import Chance, Layer, layer
from edge.sim.road.mesh import Finish
from edge.sim.road.weather import Weather

# Blue, green and red, as factors on the brightness. Most cars are white, grey or black.
TINTS = [(1.0, 1.0, 1.0)] * 6 + [(0.6, 0.6, 1.9), (1.7, 1.0, 0.7), (1.25, 1.0, 0.88), (0.5, 1.0, 1.2)]


@dataclass(frozen=True, slots=True)
class Actor:
    body: Body
    surfaces: Layer  # each face's albedo, gloss and glow
    underside: float  # the share of the sky that it keeps from the road beneath it
    beam: Layer  # the quads of its headlights' pool
    beam_light: Layer
    lamps: float  # its headlights' glow
    tint: tuple[float, float, float]


@dataclass(frozen=True, slots=True)
class Placed:
    actor: Actor
    x: float  # the middle of its rear end
    y: float
    yaw: float  # anticlockwise from +y, in radians

    def at(self, across_m: float, ahead_m: float, up_m: float = 0) -> tuple[float, float, float]:
        """The place of a point on the body."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return self.x + cos * across_m - sin * ahead_m, self.y + sin * across_m + cos * ahead_m, up_m

    def corners(self) -> list[tuple[float, float, float]]:
        body = self.actor.body
        spans = (-body.width_m / 2, body.width_m / 2), (0, body.length_m), (0, body.height_m)
        return [self.at(*corner) for corner in product(*spans)]


def dress(body: Body, weather: Weather, chance: Chance, *, parked: bool = False) -> Actor:
    paint, gloss = _colour(chance), chance.scale(0.4, 1.6)
    lit = body.size_class is not None and not parked and chance.happens(weather.lamps_lit)
    lamps = weather.lamp_glow * chance.scale(0.4, 2.5) * lit
    looks = {
        Finish.PAINT: (paint, gloss, 0),
        Finish.ROOF: (_colour(chance) if chance.happens(0.1) else paint, gloss, 0),
        Finish.GLASS: (chance.scale(0.008, 0.09), chance.scale(0.3, 3), 0),
        Finish.TYRE: (chance.uniform(0.01, 0.04), 0, 0),
        Finish.HUB: (chance.scale(0.03, 0.7), 0.6, 0),
        Finish.TRIM: (chance.scale(0.01, 0.12), 0.2, 0),
        Finish.PLATE: (chance.uniform(0.3, 0.9), 0.2, lamps * 0.004),
        Finish.LOAD: (chance.uniform(0.5, 0.9) if chance.happens(0.4) else _colour(chance), 0.4, 0),
        Finish.LIVERY: (_colour(chance), 0.2, 0),
        Finish.LETTERING: (chance.scale(0.02, 0.5), 0.2, 0),
        Finish.HEAD_LAMP: (chance.uniform(0.1, 0.7), 1.5, lamps),
        Finish.TAIL_LAMP: (chance.uniform(0.04, 0.2), 1, lamps * chance.scale(0.015, 0.2)),
        Finish.MARKER_LAMP: (0.2, 0, lamps * chance.scale(0.01, 0.2) * chance.happens(0.7)),
    }
    surfaces = layer([looks[finish] for finish in Finish])[body.mesh.finishes]
    surfaces[:, 0] *= np.exp(chance.uniform(0.03, 0.25) * chance.specks(1, len(surfaces))[0])
    beam, beam_light = _beam(body, weather.beam * chance.scale(0.4, 2.5) * lit, chance)
    return Actor(body, surfaces, chance.uniform(0.5, 0.97), beam, beam_light, lamps, chance.choice(TINTS))


def _colour(chance: Chance) -> float:
    """The albedo of black, coloured, silver or white paint."""
    return chance.scale(
        *chance.choices(((0.008, 0.04), (0.04, 0.2), (0.2, 0.5), (0.6, 0.9)), (5, 6, 4, 5))[0]
    )


def _beam(body: Body, strength: float, chance: Chance) -> tuple[Layer, Layer]:
    """The pool rises from the bumper to its brightest a few metres on, and then fades as it widens."""
    if not strength:
        return layer(np.empty((0, 4, 3))), layer(np.empty((0, 4)))
    near = chance.scale(0.3, 6)
    reach = np.cumsum([near, chance.uniform(1, 4), chance.uniform(2, 6), chance.uniform(4, 20)])
    halves = body.width_m / 2 + reach * chance.scale(0.02, 0.3)
    across, rows = np.array([-1.3, -0.5, 0.5, 1.3]), np.arange(3)[:, None, None] + (0, 0, 1, 1)
    columns = np.arange(3)[None, :, None] + (0, 1, 1, 0)
    rows, columns = (index.reshape(9, 4) for index in np.broadcast_arrays(rows, columns))
    quads = np.stack([across[columns] * halves[rows], body.length_m + reach[rows], 0 * rows], axis=-1)
    light = np.array([0, 1, chance.uniform(0.1, 1), 0])[rows] * np.array([0, 1, 1, 0])[columns]
    return layer(quads), layer(light * strength)
