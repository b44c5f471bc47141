"""Where people put cameras: on bridges, masts and poles, and at windows."""

import math
from dataclasses import replace

from edge.sim.road.chance import Chance
from edge.sim.road.lens import Lens, aimed_from
from edge.sim.road.street import Street

LOWEST_M = 4.6


def random_lens(street: Street, size: tuple[int, int], chance: Chance) -> Lens:
    """A camera that has all of the road around the count line well in front of it."""
    around = [(x, y, 0) for x in street.kerbs_m for y in (-3, 3)]
    while True:
        lens = _any_lens(street, size, chance)
        if lens.depth(around).min() > lens.depth((0, 0, 0)) / 2:
            return lens


def _any_lens(street: Street, size: tuple[int, int], chance: Chance) -> Lens:
    place = chance.choices(("bridge", "mast", "corner", "window"), (42, 28, 12, 18))[0]
    height = chance.uniform(5.5, 10) if place == "bridge" else chance.scale(LOWEST_M, 22)
    if place == "bridge":
        left, right = street.kerbs_m
        x, y = chance.uniform(left - 3, right + 3), -height / math.tan(math.radians(chance.scale(7, 60)))
    else:
        bearings, dips = {
            "mast": ((5, 30), (6, 35)),
            "corner": ((30, 62), (12, 45)),
            "window": ((62, 92), (14, 65)),
        }[place]
        bearing = math.radians(chance.uniform(*bearings)) * chance.sign()
        distance = height / math.tan(math.radians(chance.scale(*dips)))
        x, y = distance * math.sin(bearing), -distance * math.cos(bearing)
    lens = aimed_from((x, y, height), size)
    # A near camera has a wide lens, and the road may be far from its axis.
    play_deg = min(400 / math.hypot(x, y, height), 20)
    along_the_road = place == "bridge" and abs(lens.yaw_deg) < 30 and chance.happens(0.5)
    return replace(
        lens,
        yaw_deg=chance.gauss(0, 2) if along_the_road else lens.yaw_deg + chance.uniform(-1, 1) * play_deg,
        pitch_deg=lens.pitch_deg + chance.uniform(-0.8, 0.4) * play_deg,
        roll_deg=chance.gauss(0, 6 if chance.happens(0.25) else 1.5),
        bend=chance.gauss(0, 0.002) * chance.happens(0.3),
    )
