"""The strip that the detector reads, and what it says of each row. Training shares these."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from edge.observations import VehicleClass
from edge.road.strip import Shape, Strip

SHAPE = Shape(rows=48, columns=32, line_row=28, width_lanes=2.5, row_step_lanes=0.075)
CLASSES: tuple[VehicleClass, ...] = ("two_wheeler", "small", "large")

# Fixed point: this many units make a row, a lane, a certainty or one of the detector's outputs.
ONE = 256
LINE = SHAPE.line_row * ONE
# The length of a usual car, which the detector's lengths are relative to.
CAR_MM = 4500
# Outputs that count rows do so in these units, to be about as large as the others.
MOTION_ROWS = 4
REACH_ROWS = 16

BACKGROUND_BITS = 6
# The layer whose bias carries the viewpoint.
VIEWPOINT_LAYER = 1
# The detector's four input channels, where there is no picture.
NO_PICTURE = (64, 64, 64, 0)
# Differences go in on a logarithmic scale, so that seven bits hold both a car in fog and a headlight.
_DIFFERENCES = np.arange(-255, 256)
COMPANDER = np.rint(64 + 19 * np.sign(_DIFFERENCES) * np.log1p(abs(_DIFFERENCES) / 10)).astype(np.uint8)


class Output(IntEnum):
    """Said of the vehicle whose near end, the one lowest in the picture, is at or beside the row."""

    HEAT = 0  # the log odds that there is one in this lane
    NUDGE = 1  # rows from here to that end
    OFFSET = 2  # lanes from the lane's middle
    MOTION = 3  # since the strip before
    TWO_WHEELER = 4
    SMALL = 5
    LARGE = 6
    LENGTH = 7  # the logarithm of its ratio to a usual car's
    FOOTPRINT = 8  # from the near end to the far one, on the ground
    TALLNESS = 9  # from the near end to where its picture ends


def viewpoint(strip: Strip) -> NDArray[np.int32]:
    """What the detector is told about how the camera sees a lane, in units of 1/ONE."""
    before, after = SHAPE.line_row - 12, SHAPE.line_row + 12
    nearing = np.clip(np.log(strip.width[after] / strip.width[before]), -1.5, 1.5)
    slant = strip.slant / np.hypot(1, strip.slant)
    facts = [
        strip.upright,
        slant * (not strip.upright),
        slant * strip.upright,
        nearing,
        strip.downwards - 0.5,
    ]
    return np.asarray(np.rint(np.array(facts) * ONE), np.int32)
