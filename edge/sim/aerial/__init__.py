"""Simulated recordings from the air: a crossroads with lights, shadows and an overbridge."""

from collections.abc import Callable

from edge.sim.aerial.drone import Drone
from edge.sim.aerial.scene import Junction


def junction(seed: int, seconds: float) -> Junction:
    """A drone hovers over a sunny crossroads with an overbridge; 10 cm a pixel, like the paper."""
    return Junction(Drone((1280, 720), 0.1, seed), seconds)


def manoeuvres(seed: int, seconds: float) -> Junction:
    """The drone drifts 15 m, climbs by a third and turns a right angle; 960×540."""
    return Junction(Drone((960, 540), 0.1, seed, drift_m=14 + 5j, turn_degrees=90, climb=1 / 3), seconds)


def survey(seed: int, seconds: float) -> Junction:
    """Two pictures a second at 15 cm a pixel, as from a survey aircraft; 960×540."""
    return Junction(Drone((960, 540), 0.15, seed, drift_m=8 - 6j, turn_degrees=10), seconds, fps=2)


SCENES: dict[str, Callable[[int, float], Junction]] = {
    "junction": junction,
    "manoeuvres": manoeuvres,
    "survey": survey,
}
