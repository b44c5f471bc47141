"""A crossroads with three lanes each way. Places are complex metres from its middle, y down the picture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

LANE_M = 3.3
KERB_M = 3 * LANE_M + 0.5
STOP_LINE_M = 16.0
GATE_M = 14.0
ARM_M = 95.0
# The overbridge spans the east arm between these distances, and hides a car altogether.
BRIDGE_M = 46.0, 52.0
STEP_M = 0.25

# Each arm, and the direction in which traffic comes in along it.
ARMS = {"west": 1 + 0j, "north": 1j, "east": -1 + 0j, "south": -1j}


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    entry: str
    exit: str
    lane: int  # from the middle of the road
    points: NDArray[np.complex128]  # STEP_M apart
    top_speeds: NDArray[np.float64]  # what the bends ahead allow, in m/s

    @property
    def length_m(self) -> float:
        return (len(self.points) - 1) * STEP_M

    def place(self, along_m: float) -> complex:
        step, share = divmod(min(max(along_m / STEP_M, 0), len(self.points) - 1.001), 1)
        return complex(self.points[int(step)] * (1 - share) + self.points[int(step) + 1] * share)


def routes_from(arm: str, lane: int) -> list[Route]:
    """Traffic keeps right. The inner lane turns left, the outer may turn right, the middle may move over."""
    side = (lane + 0.5) * LANE_M
    start = -ARM_M + side * 1j
    if lane == 0:
        return [_route(arm, lane, [start, *_bend(side, -1, 13.0), side - ARM_M * 1j])]
    straight = _route(arm, lane, [start, ARM_M + side * 1j])
    if lane == 2:
        return [straight, _route(arm, lane, [start, *_bend(side, 1, 7.0), -side + ARM_M * 1j])]
    along = np.linspace(0, 1, 60)
    change = 15 + 30 * along + (side - LANE_M * (1 - np.cos(np.pi * along)) / 2) * 1j
    return [straight, straight, _route(arm, lane, [start, *change, ARM_M + (side - LANE_M) * 1j])]


def _bend(side: float, way: int, radius: float) -> NDArray[np.complex128]:
    centre = complex(-way * side - radius, side + way * radius)
    return np.asarray(centre - way * 1j * radius * np.exp(way * 1j * np.linspace(0, np.pi / 2, 60)))


def _route(arm: str, lane: int, corners: list[complex]) -> Route:
    line = np.array(corners) * ARMS[arm]
    reach = np.r_[0, np.cumsum(np.abs(np.diff(line)))]
    points = np.interp(np.arange(0, reach[-1], STEP_M), reach, line)
    curvature = np.abs(np.gradient(np.unwrap(np.angle(np.gradient(points))))) / STEP_M
    squared = 2.8 / np.maximum(curvature, 1e-3)  # a comfortable sideways acceleration
    braking = 2 * 1.5 * STEP_M * np.arange(len(points))
    squared = np.minimum.accumulate((squared + braking)[::-1])[::-1] - braking
    leaves_by = min(ARMS, key=lambda name: abs(points[-1] + ARMS[name] * ARM_M))
    return Route(arm, leaves_by, lane, points, np.sqrt(squared))
