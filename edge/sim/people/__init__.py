"""Simulated crowds. The first three scenes are the cases of Takeuchi and Osada's paper."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from edge.sim.people.camera import Camera
from edge.sim.people.floors import tiled_floor
from edge.sim.people.places import SUN, anywhere, doorway, open_place
from edge.sim.people.scene import PeopleScene
from edge.sim.people.walks import Habits

ROOF_CAMERA = Camera((480, 480), height_m=20, pixels_per_metre=48)
ATRIUM_CAMERA = Camera((720, 720), height_m=30, pixels_per_metre=24)
# The paper kept everything but people out of its scenes, so nobody here has a trolley or a suitcase.
ON_FOOT = Habits(loads=("none", "none", "backpack", "bag"))


def yard(seed: int, seconds: float, people: int = 20) -> PeopleScene:
    """20 people at once in 10 × 10 m of asphalt, from 20 m up, under cloud."""
    return open_place("yard", seed, seconds, ROOF_CAMERA, people, ON_FOOT)


def sunny_yard(seed: int, seconds: float, people: int = 10) -> PeopleScene:
    """10 people at once in the same yard, with hard shadows."""
    return replace(open_place("sunny-yard", seed, seconds, ROOF_CAMERA, people, ON_FOOT), lighting=SUN)


def atrium(seed: int, seconds: float, people: int = 40) -> PeopleScene:
    """40 people at once in 30 × 30 m of tiles, from 30 m up."""
    floor = tiled_floor(np.random.default_rng(seed), ATRIUM_CAMERA)
    return replace(open_place("atrium", seed, seconds, ATRIUM_CAMERA, people, ON_FOOT), floor=floor)


def concourse(seed: int, seconds: float) -> PeopleScene:
    """20 people in 18 × 10 m, at 640×360 and 30 frames a second."""
    camera = Camera((640, 360), height_m=20, pixels_per_metre=36)
    return replace(open_place("concourse", seed, seconds, camera, 20), fps=30)


def pavement(seed: int, seconds: float) -> PeopleScene:
    """A sunny pavement, seen at a slant from a lamp post."""
    camera = Camera((640, 360), height_m=6, pixels_per_metre=55, tilt_deg=50)
    floor = tiled_floor(np.random.default_rng(seed), camera)
    return replace(open_place("pavement", seed, seconds, camera, 6), floor=floor, lighting=SUN)


SCENES: dict[str, Callable[[int, float], PeopleScene]] = {
    "yard": yard,
    "sunny-yard": sunny_yard,
    "atrium": atrium,
    "doorway": doorway,
    "concourse": concourse,
    "pavement": pavement,
    "anywhere": anywhere,
}
