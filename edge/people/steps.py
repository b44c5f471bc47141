"""What a tracker knows of one person at one moment."""

from typing import NamedTuple


class Step(NamedTuple):
    """Places and sizes are in the view's subpixels."""

    time_ns: int
    frame_index: int
    x: int  # the centre of the person's box
    y: int
    width: int
    height: int
    foot_x: int  # the point of the floor on which they stand
    foot_y: int
