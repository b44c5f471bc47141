"""The light over a road, in units where a white level surface by day gives about 1."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from edge.sim.road.chance import Chance, Layer, layer


@dataclass(frozen=True)
class Weather:
    sky: float = 1.0
    sun: float = 0.0  # on a surface that faces it
    sun_bearing_deg: float = 0
    sun_height_deg: float = 50
    shade: float = 0  # the share of the road under trees and buildings
    wet: float = 0  # how much of what stands on it the road mirrors
    fog_m: float = math.inf  # the distance in which contrast falls to 1/e
    street_lamps: float = 0
    lamps_lit: float = 0  # the share of vehicles that drive with lights
    lamp_glow: float = 3
    beam: float = 0  # headlights on the road
    # How glossy paint sees the sky: its brightness, the height of what hides it, and its lopsidedness.
    mirrored_sky: tuple[float, float, float] = (1.2, 0.1, 0.2)

    @cached_property
    def towards_sun(self) -> tuple[float, float, float]:
        bearing, height = math.radians(self.sun_bearing_deg), math.radians(self.sun_height_deg)
        return math.sin(bearing) * math.cos(height), math.cos(bearing) * math.cos(height), math.sin(height)

    @cached_property
    def numbers(self) -> Layer:
        """The form that the rasteriser takes."""
        return layer([*self.towards_sun, *self.mirrored_sky])


OVERCAST = Weather()
SUNNY = Weather(sky=0.4, sun=0.8, sun_bearing_deg=125, sun_height_deg=48)
WET_NIGHT = Weather(sky=0.25, street_lamps=0.6, wet=0.3, lamps_lit=1, lamp_glow=60, beam=2.5)


def random_weather(chance: Chance) -> Weather:
    kind = chance.choices(("sun", "cloud", "dusk", "night"), (50, 24, 7, 19))[0]
    sky = (chance.scale(0.5, 3), chance.uniform(-0.05, 0.4), chance.uniform(-0.7, 0.7))
    base = Weather(
        sun_bearing_deg=chance.uniform(0, 360),
        sun_height_deg=chance.scale(8, 70),
        wet=chance.scale(0.08, 0.6) * chance.happens(0.05 if kind == "sun" else 0.35),
        lamps_lit=chance.choice((0, 0.3, 1)),
        lamp_glow=chance.scale(0.7, 8),
        mirrored_sky=sky,
    )
    if kind == "sun":
        dark = chance.scale(0.06, 0.6)
        sun = min((1 - dark) / base.towards_sun[2], 3.5)
        return replace(base, sky=dark, sun=sun, shade=chance.uniform(0.05, 0.6) * chance.happens(0.35))
    if kind == "cloud":
        return replace(
            base, sun=chance.uniform(0, 0.3), fog_m=chance.scale(25, 300) if chance.happens(0.2) else math.inf
        )
    if kind == "dusk":
        return replace(base, lamps_lit=0.9, lamp_glow=chance.scale(5, 50), beam=chance.scale(0.1, 1.5))
    lit = chance.happens(0.55)
    return replace(
        base,
        sky=chance.uniform(0.15, 0.6) if lit else 1,
        street_lamps=chance.uniform(0.4, 1.5) * lit,
        sun=chance.uniform(0, 0.6) * lit,  # the nearest lamp casts a shadow
        sun_height_deg=chance.uniform(25, 80),
        lamps_lit=1,
        lamp_glow=chance.scale(15, 300) if lit else chance.scale(50, 1500),
        beam=chance.scale(0.4, 10) if lit else chance.scale(1, 25),
        mirrored_sky=(chance.scale(0.1, 1.5), *sky[1:]),
    )
