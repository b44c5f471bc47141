"""The ways that corners of moving things take through the picture.

A roof's trail is not over its lane, but it is parallel to it on the road. So trails tell exactly which way
the road runs at each pixel, and only roughly where its lanes are.
"""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.cameras.picture import shaped
from edge.frame import NS_PER_S, Frame, Picture
from edge.geometry import Floats
from edge.setup.reel import fitted

LONGEST_SIDE = 512
MAX_CORNERS = 160
SEED_EVERY = 3
CORNER_SPACING_PX = 6
MOVING_LEVELS = 10
# A corner followed forwards and then backwards must come home this near.
ROUND_TRIP_PX = 1.0
# One that moves less is on the road, or on a vehicle that has stopped.
LEAST_STEP_PX = 0.3
MAX_GAP_NS = NS_PER_S // 2
# Leaves and shadows wander, but vehicles travel: this share of the picture's longer side, nearly straight.
LEAST_TRAVEL = 0.04
LEAST_STRAIGHTNESS = 0.96
LEAST_POINTS = 4

_Corners = NDArray[np.float32]


def follow_corners(frames: Iterable[Frame], size: tuple[int, int]) -> list[Floats]:
    """Each trail is its points (n, 2) in order of time, in pixels of `size`."""
    small = fitted(size, LONGEST_SIDE)
    trails = (np.array(trail, float) for trail in _trails(frames, small) if len(trail) >= LEAST_POINTS)
    return [(trail + 0.5) * size / small - 0.5 for trail in trails if _travels(trail, max(small))]


def _trails(frames: Iterable[Frame], size: tuple[int, int]) -> Iterator[list[_Corners]]:
    living: list[list[_Corners]] = []
    before, before_ns = None, 0
    for number, frame in enumerate(frames):
        now = shaped(frame.luma, 0, size)
        if before is None or frame.time_ns - before_ns > MAX_GAP_NS:
            yield from living
            living = []
        else:
            if number % SEED_EVERY == 0 and len(living) < MAX_CORNERS:
                living += [[corner] for corner in _new_corners(before, now, [trail[-1] for trail in living])]
            if living:
                moved, held = _follow(before, now, np.array([trail[-1] for trail in living]))
                yield from (trail for trail, holds in zip(living, held, strict=True) if not holds)
                living = [[*trail, to] for trail, to, holds in zip(living, moved, held, strict=True) if holds]
        before, before_ns = now, frame.time_ns
    yield from living


def _new_corners(before: Picture, now: Picture, taken: list[_Corners]) -> _Corners:
    moving = (cv2.absdiff(before, now) > MOVING_LEVELS).astype(np.uint8)
    for x, y in taken:
        cv2.circle(moving, (round(x), round(y)), CORNER_SPACING_PX, (0,), -1)
    corners = None
    if moving.any():
        corners = cv2.goodFeaturesToTrack(
            before, MAX_CORNERS - len(taken), 0.02, CORNER_SPACING_PX, mask=moving
        )
    return np.array([] if corners is None else corners, np.float32).reshape(-1, 2)


def _follow(before: Picture, now: Picture, corners: _Corners) -> tuple[_Corners, NDArray[np.bool_]]:
    def flow(one: Picture, other: Picture, points: _Corners) -> tuple[_Corners, NDArray[np.bool_]]:
        enough = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.05)
        to, found, _ = cv2.calcOpticalFlowPyrLK(
            one, other, points, points.copy(), winSize=(11, 11), maxLevel=4, criteria=enough
        )
        return np.asarray(to, np.float32), found.ravel() == 1

    moved, found = flow(before, now, corners)
    back, found_back = flow(now, before, moved)
    step = np.hypot(*(moved - corners).T)
    comes_home = np.hypot(*(back - corners).T) <= ROUND_TRIP_PX + step / 20
    return moved, found & found_back & comes_home & (step >= LEAST_STEP_PX)


def _travels(trail: Floats, longest_side: int) -> bool:
    # Through a few points only, so that a shaking camera does not make every trail crooked.
    few = trail[np.linspace(0, len(trail) - 1, 6).round().astype(int)]
    chord, path = np.hypot(*(few[-1] - few[0])), np.hypot(*np.diff(few, axis=0).T).sum()
    return bool(chord >= max(LEAST_TRAVEL * longest_side, LEAST_STRAIGHTNESS * path))
