"""Corners to register pictures by, found with the colour SUSAN operator."""

import cv2
import numpy as np

from edge.frame import Picture
from edge.geometry import Floats
from edge.kernels import aerial

# Colours whose three differences add up to no more than this are alike.
ALIKE_LEVELS = 30
# On a straight edge, half of SUSAN's disc of 37 pixels is like its centre; at a corner, less is.
CORNER_AREA = 18
SUSAN_RADIUS_PX = 3
MARGIN_PX = 6
# The picture is divided into about this many squares, and each gives its best corner.
SQUARES = 220
# Asphalt and its markings are grey, and lie on the plane that matters. Roofs and trees are seldom grey.
GREY_SATURATION = 40


def find_corners(picture: Picture, grey: Picture, earlier: Picture | None = None) -> Floats:
    """Corners spread over the picture: by choice grey ones, that were there in an aligned earlier picture."""
    height, width = grey.shape
    bordered = np.pad(
        picture[..., :3].transpose(2, 0, 1), [(0, 0), *[(SUSAN_RADIUS_PX, SUSAN_RADIUS_PX)] * 2], "edge"
    )
    areas = np.empty_like(grey)
    aerial.susan(np.ascontiguousarray(bordered), ALIKE_LEVELS, areas)

    # SUSAN also answers all along a thin line, where nothing fixes a match lengthwise.
    firmness = np.asarray(cv2.cornerMinEigenVal(grey, 5), np.float32) * (areas < CORNER_AREA)
    saturation = cv2.extractChannel(cv2.cvtColor(cv2.blur(picture, (9, 9)), cv2.COLOR_BGR2HSV), 1)
    firmness[saturation > GREY_SATURATION] /= 8
    if earlier is not None:
        contrast = cv2.blur(cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)), (7, 7))
        firmness[cv2.blur(cv2.absdiff(grey, earlier), (7, 7)) > contrast // 3 + 4] /= 1000

    side = max(8, round((height * width / SQUARES) ** 0.5))
    inner = firmness[MARGIN_PX:-MARGIN_PX, MARGIN_PX:-MARGIN_PX]
    inner = np.pad(inner, [(0, -length % side) for length in inner.shape])
    blocks = inner.reshape(inner.shape[0] // side, side, -1, side).swapaxes(1, 2)
    squares = blocks.reshape(*blocks.shape[:2], -1)
    rows, columns = np.nonzero(squares.max(axis=2) > 0)
    down, across = np.divmod(squares.argmax(axis=2)[rows, columns], side)
    return np.asarray(np.column_stack([columns * side + across, rows * side + down]) + MARGIN_PX, float)
