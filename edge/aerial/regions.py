"""From changed pixels to rectangles that may be vehicles."""

import cmath
from collections.abc import Iterator

import cv2
import numpy as np

from edge.aerial.background import Difference
from edge.aerial.box import Box
from edge.frame import Picture

# Blur and the dimming of the road round a body fade away from it. Its true edge is where the change
# falls to this share of the strongest nearby.
EDGE_SHARE = 0.25
NEARBY_M = 0.5
# From a microcar to an articulated bus, with room for a strip of shadow.
WIDTH_M = 1.1, 3.6
LENGTH_M = 2.4, 20.0
# A vehicle fills most of its least rectangle.
LEAST_FILL = 0.62
# Touching vehicles are parted by wearing their outline away by each of these in turn.
PARTING_M = 0.3, 0.5, 0.7, 0.9, 1.2
# A patch this near to square does not tell which way it lies.
SQUARISH = 1.35


def changed_pixels(difference: Difference, metres_per_pixel: float) -> Picture:
    strongest = cv2.dilate(difference.distances, _square(NEARBY_M, metres_per_pixel))
    edge = np.maximum(np.arange(256) * EDGE_SHARE, min(difference.threshold, 255)).astype(np.uint8)
    return np.asarray(cv2.compare(difference.distances, cv2.LUT(strongest, edge), cv2.CMP_GT))


def solid(mask: Picture, metres_per_pixel: float) -> Picture:
    """The mask without the cracks inside bodies, and without specks and lines."""
    brush = _square(0.2, metres_per_pixel)
    return np.asarray(cv2.morphologyEx(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, brush), cv2.MORPH_OPEN, brush))


def find_boxes(mask: Picture, metres_per_pixel: float) -> Iterator[Box]:
    """The least rectangle of each patch that has a vehicle's shape, or of its parts that have."""
    for box in _boxes(mask, 0j, metres_per_pixel, 0):
        yield box
        if box.length_m < SQUARISH * box.width_m:
            yield Box(box.centre, box.axis * 1j, box.width_m, box.length_m)


def _boxes(mask: Picture, origin: complex, metres_per_pixel: float, partings: int) -> Iterator[Box]:
    worn_m = PARTING_M[partings - 1] if partings else 0.0
    for outline in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        centre, sides, degrees = cv2.minAreaRect(outline)
        width_m, length_m = sorted((side + 1) * metres_per_pixel + 2 * worn_m for side in sides)
        if width_m < WIDTH_M[0] or length_m < LENGTH_M[0] or max(sides) * metres_per_pixel < 1:
            continue
        filled = cv2.contourArea(outline) >= LEAST_FILL * sides[0] * sides[1]
        if filled and width_m <= WIDTH_M[1] and length_m <= LENGTH_M[1]:
            axis = cmath.rect(1 / metres_per_pixel, np.radians(degrees + 90 * (sides[1] > sides[0])))
            yield Box(origin + complex(*centre), axis, length_m, width_m)
        elif partings < len(PARTING_M):
            left, top, width, height = cv2.boundingRect(outline)
            patch = np.zeros((height + 2, width + 2), np.uint8)
            cv2.drawContours(patch, [outline], 0, (255,), cv2.FILLED, offset=(1 - left, 1 - top))
            patch[1:-1, 1:-1] &= mask[top : top + height, left : left + width]
            depth_m = cv2.distanceTransform(patch, cv2.DIST_L2, 3) * metres_per_pixel
            worn = (depth_m > PARTING_M[partings] - worn_m + metres_per_pixel / 4).astype(np.uint8)
            yield from _boxes(worn, origin + complex(left - 1, top - 1), metres_per_pixel, partings + 1)


def _square(reach_m: float, metres_per_pixel: float) -> Picture:
    side = 2 * int(reach_m / metres_per_pixel + 0.45) + 1
    return np.ones((side, side), np.uint8)
