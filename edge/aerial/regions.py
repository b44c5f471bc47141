"""From changed pixels to rectangles that may be vehicles."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from edge.aerial.background import Difference
from edge.aerial.box import LENGTH_M, WIDTH_M, Box
from edge.aerial.shadows import PERHAPS, SURELY
from edge.frame import Picture

# Blur spreads a body's change. Its true edge is where the change falls to this share of the strongest nearby.
EDGE_SHARE = 0.25
NEARBY_M = 0.5
# A vehicle fills most of its least rectangle.
LEAST_FILL = 0.62
# A patch wider than a car is first tried without its shadow, and as a last resort is taken with it.
CAR_WIDTH_M, SHADED_WIDTH_M = 2.8, 4.8
# Touching vehicles are parted by wearing their outline away by each of these in turn.
PARTING_M = 0.3, 0.5, 0.7, 0.9, 1.2
# A patch this near to square does not tell which way it lies.
SQUARISH = 1.35
# Ground that strays by this many levels, on average over a square wider than a lane, is roof or tree.
RESTLESS_LEVELS, RESTLESS_REACH_M = 7, 3.0


@dataclass(frozen=True, slots=True)
class _Patch:
    mask: Picture
    origin: complex  # of the mask, in the picture
    box: Box
    filled: bool


def changed_pixels(difference: Difference, metres_per_pixel: float) -> Picture:
    strongest = cv2.dilate(difference.distances, _square(NEARBY_M, metres_per_pixel))
    edge = np.maximum(np.arange(256) * EDGE_SHARE, min(difference.threshold, 255)).astype(np.uint8)
    return np.asarray(cv2.compare(difference.distances, cv2.LUT(strongest, edge), cv2.CMP_GT), np.uint8)


def calm_ground(unrest: Picture, metres_per_pixel: float) -> Picture:
    """255 where change means that something has come."""
    usual = cv2.blur(unrest, _square(RESTLESS_REACH_M, metres_per_pixel).shape)
    limit = max(RESTLESS_LEVELS, 2.5 * float(np.percentile(usual[::8, ::8], 25)))
    return np.asarray(cv2.threshold(usual, limit, 255, cv2.THRESH_BINARY_INV)[1], np.uint8)


def solid(mask: Picture, metres_per_pixel: float) -> Picture:
    """The mask without the cracks inside bodies, and without specks and lines."""
    brush = _square(0.2, metres_per_pixel)
    closed = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, brush)
    return np.asarray(cv2.morphologyEx(closed, cv2.MORPH_OPEN, brush), np.uint8)


def find_boxes(bodies: Picture, metres_per_pixel: float) -> Iterator[Box]:
    """The least rectangle of each patch that has a vehicle's shape, or of its parts that have."""
    opened = np.asarray(cv2.morphologyEx(bodies, cv2.MORPH_OPEN, _square(0.2, metres_per_pixel)), np.uint8)
    for patch in _patches(opened, 0j, metres_per_pixel):
        for box in _vehicles_in(patch, metres_per_pixel):
            yield box
            if box.length_m < SQUARISH * box.width_m:
                yield Box(box.centre, box.axis * 1j, box.width_m, box.length_m)


def _vehicles_in(patch: _Patch, metres_per_pixel: float) -> list[Box]:
    mask, box = patch.mask, patch.box
    for level in (SURELY, PERHAPS) if box.width_m > CAR_WIDTH_M else ():
        if parts := list(
            _parts(solid(mask * (mask > level), metres_per_pixel), patch.origin, metres_per_pixel)
        ):
            return parts
    shaded = patch.filled and box.width_m < SHADED_WIDTH_M and box.length_m < LENGTH_M[1]
    return list(_parts(mask, patch.origin, metres_per_pixel)) or [box] * shaded


def _parts(mask: Picture, origin: complex, metres_per_pixel: float, partings: int = 0) -> Iterator[Box]:
    worn_m = PARTING_M[partings - 1] if partings else 0.0
    for patch in _patches(mask, origin, metres_per_pixel, worn_m):
        if patch.filled and patch.box.width_m <= WIDTH_M[1] and patch.box.length_m <= LENGTH_M[1]:
            yield patch.box
        elif partings < len(PARTING_M):
            depth_m = cv2.distanceTransform(patch.mask, cv2.DIST_L2, 3) * metres_per_pixel
            worn = (depth_m > PARTING_M[partings] - worn_m + metres_per_pixel / 4).astype(np.uint8)
            yield from _parts(worn, patch.origin, metres_per_pixel, partings + 1)


def _patches(
    mask: Picture, origin: complex, metres_per_pixel: float, worn_m: float = 0.0
) -> Iterator[_Patch]:
    """Those that are large enough for a vehicle, with what has been worn away put back on their boxes."""
    for outline in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        centre, sides, degrees = cv2.minAreaRect(outline)
        width_m, length_m = sorted((side + 1) * metres_per_pixel + 2 * worn_m for side in sides)
        if width_m < WIDTH_M[0] or length_m < LENGTH_M[0] or max(sides) * metres_per_pixel < 1:
            continue
        axis = cmath.rect(1 / metres_per_pixel, np.radians(degrees + 90 * (sides[1] > sides[0])))
        left, top, width, height = cv2.boundingRect(outline)
        own = np.zeros((height + 4, width + 4), np.uint8)
        cv2.drawContours(own, [outline], 0, (255,), cv2.FILLED, offset=(2 - left, 2 - top))
        own[2:-2, 2:-2] &= mask[top : top + height, left : left + width]
        box = Box(origin + complex(*centre), axis, length_m, width_m)
        filled = cv2.contourArea(outline) >= LEAST_FILL * sides[0] * sides[1]
        yield _Patch(own, origin + complex(left - 2, top - 2), box, filled)


def _square(reach_m: float, metres_per_pixel: float) -> Picture:
    side = 2 * int(reach_m / metres_per_pixel + 0.45) + 1
    return np.ones((side, side), np.uint8)
