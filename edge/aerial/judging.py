"""Telling vehicles from noise, by how smoothly they move and by their least rectangle."""

from statistics import median

import numpy as np
from numpy.typing import NDArray

from edge.aerial.motion import TOP_SPEED_M_S
from edge.aerial.trail import Trail

# Movement is judged in steps of about this long, whatever the frame rate.
STRIDE_S = 0.4
FEWEST_FIXES = 3
LEAST_TRAVEL_M = 5.0
# What comes from nowhere and goes nowhere within this time is a trick of a repeating pattern.
GLIMPSE_S = 3.0
# Roofs and treetops creep over the ground as an aircraft passes; no faster than this.
LEAST_TOP_SPEED_M_S = 2.0
# Equation 23 of the paper: squared changes of velocity over the products of successive speeds.
MOST_ROUGHNESS = 0.2
STEPS_A_JOLT, MOST_JOLTS = 6, 4
# How much ground the smallest car changes; cycles and people change less.
LEAST_AREA_M2 = 2.3
# On a road, a vehicle's surroundings are background. Among roofs that shift, they are not.
MOST_CLUTTER = 0.35


def is_vehicle(trail: Trail) -> bool:
    if len(trail.fixes) < FEWEST_FIXES:
        return False
    if {"appeared", "vanished"} <= trail.doubts and trail.end_s - trail.start_s < GLIMPSE_S:
        return False
    area_m2 = median(
        fix.box.length_m * fix.box.width_m * fix.covered for fix in trail.clear_fixes() or trail.fixes
    )
    steps_m, steps_s = _steps(trail)
    velocities = steps_m / steps_s
    speeds = np.abs(velocities)
    # Either sign of noise may be enough by itself, and so may half of each.
    noise = (
        _roughness(velocities) / MOST_ROUGHNESS + median(fix.clutter for fix in trail.fixes) / MOST_CLUTTER
    )
    return bool(
        area_m2 >= LEAST_AREA_M2
        and np.abs(np.cumsum(steps_m)).max() >= LEAST_TRAVEL_M
        and np.sort(speeds)[-min(3, len(speeds))] >= LEAST_TOP_SPEED_M_S
        and np.median(speeds) <= TOP_SPEED_M_S
        and noise <= 1
    )


def _roughness(velocities: NDArray[np.complex128]) -> float:
    """A long path is forgiven a few jolts, where its pieces were joined or its outline was corrected."""
    jolts = np.sort(np.abs(np.diff(velocities)) ** 2)
    kept = len(jolts) - min(len(jolts) // STEPS_A_JOLT, MOST_JOLTS)
    return float(jolts[:kept].sum() / (np.abs(velocities[1:] * velocities[:-1]).sum() + 1e-9))


def _steps(trail: Trail) -> tuple[NDArray[np.complex128], NDArray[np.float64]]:
    strides = trail.fixes[:1]
    for fix in trail.fixes[1:]:
        if fix.time_s - strides[-1].time_s > 0.7 * STRIDE_S:
            strides.append(fix)
    strides = strides if len(strides) >= FEWEST_FIXES else trail.fixes
    places = np.array([fix.first.centre for fix in strides])
    scales = np.array([abs(fix.first.axis) for fix in strides[1:]])
    return np.diff(places) / scales, np.diff([fix.time_s for fix in strides])


def note_loose_ends(trail: Trail, start_s: float, end_s: float) -> None:
    """Vehicles come and go at the picture's edge, or with the recording. Flag one that does neither."""
    for doubt, fixes, limit_s in (("appeared", trail.fixes, start_s), ("vanished", trail.fixes[::-1], end_s)):
        fix, beside = fixes[0], fixes[min(1, len(fixes) - 1)]
        slack_s = max(1.5 * abs(beside.time_s - fix.time_s), 0.5)
        if abs(fix.time_s - limit_s) > slack_s and fix.edge_m > fix.box.length_m + beside.speed_m_s * slack_s:
            trail.doubts.add(doubt)
