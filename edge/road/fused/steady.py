"""Measures shake and drift from landmarks in the still scene, and notices when the view is gone."""

import random
from collections.abc import Sequence

import numpy as np

from edge.frame import NS_PER_MS, NS_PER_S, Picture
from edge.kernels import landmarks
from edge.road.strip import SUBPIXELS

Shift = tuple[int, int]
Box = tuple[int, int, int, int]

GRID = (4, 4)
# Patches are sampled as if the picture were about this wide.
WORKING_WIDTH = 600
NEAR_REACH = 2
WIDE_REACHES = (6, landmarks.MAX_REACH)
TRIES_FOR_A_PLACE = 6
# Summed grey levels. Below this a patch is too plain to be found again.
LEAST_DISTINCTNESS = 2 * landmarks.SIDE**2
LEAST_AGREEING = 3
# With fewer proven landmarks than this, as in fog or darkness, losing them says nothing about the camera.
LEAST_FOR_A_VERDICT = 6
# A new landmark may be on a vehicle, so it has a say only after agreeing for this many reviews.
PROBATION = 8
PATIENCE = 12
REVIEW_EVERY_NS = 190 * NS_PER_MS
# A camera that has been still for this long is measured only at reviews.
CALM_AFTER_NS = NS_PER_S
# Each new landmark inherits the error of the day, so the very first ones are asked again now and then.
ANCHOR_EVERY_NS = 20 * NS_PER_S
# Smaller changes are the measurement's own noise.
DEAD_BAND = SUBPIXELS // 6


class Steadier:
    """`shift` is where the scene now lies against the first frame, in subpixels."""

    def __init__(self, luma: Picture, around: Box) -> None:
        self._step = max(round(luma.shape[1] / WORKING_WIDTH), 1)
        self._cells = _cells(around, luma.shape, self._step)
        self._chance = random.Random(0)
        self._patches = np.zeros((len(self._cells), landmarks.SIDE, landmarks.SIDE), np.uint8)
        self._corners = np.zeros((len(self._cells), 2), np.int32)
        self._distinctness = [0] * len(self._cells)
        self._standing = [0] * len(self._cells)  # reviews agreed in a row, or if negative, missed
        self._trusted = [False] * len(self._cells)
        self._review_ns = self._anchor_ns = self._moved_ns = 0
        self._proven: set[int] = set()
        self.shift: Shift = (0, 0)
        self.lost = False
        self.start_afresh(luma)

    def start_afresh(self, luma: Picture) -> None:
        """Take this picture as the view that the site was drawn on."""
        self.shift, self.lost = (0, 0), False
        for index in range(len(self._cells)):
            self._choose(index, luma, 4 * TRIES_FOR_A_PLACE)
        self._trusted = [worth >= LEAST_DISTINCTNESS for worth in self._distinctness]
        self._anchors = (
            self._patches.copy(),
            self._corners.copy(),
            list(self._distinctness),
            list(self._trusted),
        )

    def measure(self, luma: Picture, time_ns: int) -> None:
        if time_ns < self._review_ns and time_ns > self._moved_ns + CALM_AFTER_NS:
            return
        found = landmarks.locate(luma, self._patches, self._corners, self._step, *self.shift, NEAR_REACH)
        shift = self._consensus(found, self._distinctness, self._trusted)
        if shift is None and sum(self._trusted) >= LEAST_AGREEING and (rough := self._search_widely(luma)):
            found = landmarks.locate(luma, self._patches, self._corners, self._step, *rough, NEAR_REACH)
            shift = self._consensus(found, self._distinctness, self._trusted) or rough
        self.lost = shift is None and len(self._proven) >= LEAST_FOR_A_VERDICT
        if shift and max(abs(shift[0] - self.shift[0]), abs(shift[1] - self.shift[1])) > DEAD_BAND:
            self.shift, self._moved_ns = shift, time_ns
        if time_ns >= self._review_ns:
            self._review_ns = time_ns + REVIEW_EVERY_NS
            if not self.lost:
                self._review(found, shift or self.shift, luma)
        if shift and time_ns >= self._anchor_ns:
            self._anchor_ns = time_ns + ANCHOR_EVERY_NS
            self._return_to_anchors(luma, shift)

    def _search_widely(self, luma: Picture) -> Shift | None:
        for reach in WIDE_REACHES:
            found = landmarks.locate(luma, self._patches, self._corners, self._step, *self.shift, reach)
            if shift := self._consensus(found, self._distinctness, self._trusted):
                return shift
        return None

    def _consensus(
        self,
        found: Sequence[tuple[int, int, int] | None],
        distinctness: Sequence[int],
        trusted: Sequence[bool],
    ) -> Shift | None:
        """The median shift of the landmarks that were found, if enough of them are near it."""
        votes = [
            one
            for one, worth, say in zip(found, distinctness, trusted, strict=True)
            if say and one and one[2] < worth
        ]
        needed = max(LEAST_AGREEING, sum(trusted) // 4)
        if len(votes) < needed:
            return None
        xs, ys, _ = zip(*votes, strict=True)
        x, y, near = sorted(xs)[len(xs) // 2], sorted(ys)[len(ys) // 2], 3 * SUBPIXELS * self._step // 2
        agreeing = sum([abs(one[0] - x) <= near and abs(one[1] - y) <= near for one in votes])
        return (x, y) if agreeing >= max(needed, len(votes) // 2) else None

    def _review(self, found: Sequence[tuple[int, int, int] | None], shift: Shift, luma: Picture) -> None:
        """Trust the landmarks that keep agreeing, and replace one that has stopped."""
        near, replaced = SUBPIXELS * self._step, False
        for index, one in enumerate(found):
            worth, standing = self._distinctness[index], self._standing[index]
            if (
                one
                and one[2] < worth >= LEAST_DISTINCTNESS
                and max(abs(one[0] - shift[0]), abs(one[1] - shift[1])) <= near
            ):
                self._standing[index] = max(standing, 0) + 1
                if standing == PROBATION:
                    self._trusted[index] = True
                    self._proven.add(index)
            elif standing > -PATIENCE or replaced:
                self._standing[index] = min(standing, 0) - 1
            else:
                self._choose(index, luma, TRIES_FOR_A_PLACE)
                replaced = True

    def _choose(self, index: int, luma: Picture, tries: int) -> None:
        left, top, right, bottom = self._cells[index]
        patch, draw = self._patches[index], self._chance.random
        places = [
            (left + int(draw() * (right - left)), top + int(draw() * (bottom - top))) for _ in range(tries)
        ]
        x, y = max(places, key=lambda place: landmarks.take(luma, place[0], place[1], self._step, patch))
        self._distinctness[index] = landmarks.take(luma, x, y, self._step, patch)
        self._corners[index] = x * SUBPIXELS - self.shift[0], y * SUBPIXELS - self.shift[1]
        self._standing[index], self._trusted[index] = 0, False
        self._proven.discard(index)

    def _return_to_anchors(self, luma: Picture, shift: Shift) -> None:
        patches, corners, distinctness, trusted = self._anchors
        found = landmarks.locate(luma, patches, corners, self._step, *shift, 2 * NEAR_REACH)
        true = self._consensus(found, distinctness, trusted)
        if true and max(abs(true[0] - shift[0]), abs(true[1] - shift[1])) > SUBPIXELS * self._step:
            self._corners += np.subtract(shift, true, dtype=np.int32)
            self.shift = true


def _cells(around: Box, shape: tuple[int, ...], step: int) -> list[Box]:
    """A grid over the box and its surroundings, of the places where a patch's corner may lie."""
    edges = []
    for low, high, side, count in zip(around[:2], around[2:], shape[::-1], GRID, strict=True):
        room = side // 6
        first = max(low - room, side // 20)
        last = max(min(high + room, side - side // 20) - landmarks.SIDE * step, first + count)
        edges.append([first + (last - first) * k // count for k in range(count + 1)])
    xs, ys = edges
    return [(xs[i], ys[j], xs[i + 1], ys[j + 1]) for j in range(GRID[1]) for i in range(GRID[0])]
