"""Taking out the camera's own movement, by matching each picture to a reference picture."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from edge.aerial.alignment import FEWEST_MATCHES, Alignment, align, recognise
from edge.aerial.features import find_corners
from edge.aerial.kriging import Kriging
from edge.aerial.view import Size, View, inverse, knots, project
from edge.frame import Picture
from edge.geometry import Floats

# A reference is renewed when it keeps less than this share of the matches that it began with,
KEPT_SHARE = 0.65
# or shows less than this share of the picture, or is at another scale by this factor.
SHARED_VIEW = 0.7
SCALE_FACTOR = 1.2
# The share of its residual that a new reference hands on; below 1, errors cannot pile up.
INHERITED_RESIDUAL = 0.9
# How far a change of scale must exceed its unevenness over the picture to be a climb.
UNEVENNESS_FACTOR = 2.0
# After this many pictures in a row without a match, the reference is given up.
PATIENCE = 10


@dataclass(slots=True)
class _Reference:
    grey: Picture
    corners: Floats
    view: View
    kriging: Kriging | None
    most_matches: int = 0


class Registration:
    def __init__(self, size: Size, metres_per_pixel: float, *, kriging: bool) -> None:
        self._knots = knots(size)
        self._view = View(size, np.eye(3), np.zeros(self._knots.shape, np.float32), metres_per_pixel)
        self._first_metres_per_pixel = metres_per_pixel
        self._kriging = kriging
        self._reference: _Reference | None = None
        self._to_reference = np.eye(3)
        self._failures = 0

    def locate(self, picture: Picture) -> View | None:
        """The picture's place on the ground, or None if nothing in it can be recognised."""
        grey = np.asarray(cv2.cvtColor(picture, cv2.COLOR_BGRA2GRAY), np.uint8)
        reference = self._reference
        if reference is None:
            return self._view if self._renew(picture, grey) else None
        fit = self._align(reference, grey)
        if fit is None:
            return self._lost(picture, grey)
        self._failures, self._to_reference = 0, fit.to_reference
        self._view = self._place(reference, fit)
        reference.most_matches = max(reference.most_matches, fit.on_plane)
        if self._is_stale(reference, fit):
            earlier = cv2.warpPerspective(reference.grey, inverse(fit.to_reference), self._view.size)
            self._renew(picture, grey, np.asarray(earlier, np.uint8))
        return self._view

    def _align(self, reference: _Reference, grey: Picture) -> Alignment | None:
        fit = align(reference.grey, reference.corners, grey, self._to_reference)
        if fit and fit.on_plane >= reference.most_matches / 3:
            return fit
        guess = recognise(reference.grey, grey)
        second = None if guess is None else align(reference.grey, reference.corners, grey, guess)
        return max(fit, second, key=lambda one: one.on_plane if one else 0)

    def _lost(self, picture: Picture, grey: Picture) -> View | None:
        self._failures += 1
        if self._failures < PATIENCE or not self._renew(picture, grey, anchored=False):
            return None
        return self._view

    def _renew(
        self, picture: Picture, grey: Picture, earlier: Picture | None = None, *, anchored: bool = True
    ) -> bool:
        corners = find_corners(picture, grey, earlier)
        if len(corners) < FEWEST_MATCHES:
            return False
        self._view = view = replace(self._view, anchored=anchored and self._view.anchored)
        kriging = Kriging(corners, self._knots, float(np.hypot(*view.size))) if self._kriging else None
        inherited = replace(view, residual=view.residual * np.float32(INHERITED_RESIDUAL))
        self._reference = _Reference(grey, corners, inherited, kriging)
        self._to_reference, self._failures = np.eye(3), 0
        return True

    def _place(self, reference: _Reference, fit: Alignment) -> View:
        to_first = reference.view.to_first @ fit.to_reference
        view = replace(self._view, to_first=to_first / np.linalg.norm(to_first))
        if reference.kriging:
            field = reference.view.residual + reference.kriging.spread(fit.misfit, fit.matched)
            there = project(fit.to_reference, self._knots)
            moved = there + replace(reference.view, residual=field).residual_at(there)
            residual = project(inverse(fit.to_reference), moved) - self._knots
            view = replace(view, residual=residual.astype(np.float32))
        # A tilted camera that flies on seems to sink, but its picture changes scale unevenly.
        scales = np.log(_scales(to_first, view.size))
        climb = np.sign(scales.mean()) * max(0.0, abs(scales.mean()) - UNEVENNESS_FACTOR * np.ptp(scales))
        return replace(view, metres_per_pixel=self._first_metres_per_pixel * float(np.exp(climb)))

    def _is_stale(self, reference: _Reference, fit: Alignment) -> bool:
        scales = _scales(fit.to_reference, self._view.size)
        return (
            fit.on_plane < KEPT_SHARE * reference.most_matches
            or max(scales.max(), 1 / scales.min()) > SCALE_FACTOR
            or self._view.share_within(reference.view) < SHARED_VIEW
        )


def _scales(matrix: Floats, size: Size) -> Floats:
    """How much a map magnifies at each corner of the picture."""
    corners = np.array([[0, 0, 1], [size[0], 0, 1], [0, size[1], 1], [*size, 1]])
    return np.asarray(np.sqrt(np.abs(np.linalg.det(matrix) / (corners @ matrix[2]) ** 3)))
