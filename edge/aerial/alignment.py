"""Finding one picture's corners in another, and the map between the two that most of them agree with."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.aerial.view import inverse, project
from edge.frame import Picture
from edge.geometry import Floats

FEWEST_MATCHES = 12
# With fewer matches than this, the two extra terms of a projective map only follow noise.
FEWEST_FOR_PROJECTIVE = 30
ON_PLANE_PX = 1.0
# A match further than this from the fitted plane is on a vehicle or a roof.
RELIEF_PX = 3.0
LEAST_CORRELATION = 0.55
PATCH_PX = 13


@dataclass(frozen=True, slots=True)
class Alignment:
    to_reference: Floats
    misfit: Floats  # at each of the reference's corners
    matched: NDArray[np.bool_]
    on_plane: int


def align(reference: Picture, corners: Floats, grey: Picture, guess: Floats) -> Alignment | None:
    """Match a grey picture to the reference, starting from a guess that is right to some 15 pixels."""
    size = grey.shape[::-1]
    warped = cv2.warpPerspective(grey, guess, size, borderMode=cv2.BORDER_REPLICATE)
    gain = cv2.mean(reference)[0] / max(cv2.mean(warped)[0], 1)
    guessed = np.asarray(cv2.convertScaleAbs(warped, alpha=gain), np.uint8)

    # The coarse levels of a pyramid reach far but are led astray by traffic, so they only give a start.
    some = corners[:: max(1, len(corners) // 80)]
    found, usable = _follow(reference, guessed, some, some, levels=2)
    rough = _robust_map(some[usable], found[usable])
    if rough is None:
        return None
    found, usable = _follow(reference, guessed, corners, project(rough, corners), levels=0)
    seen = project(inverse(guess), found)
    usable &= ((seen >= 0) & (seen < size)).all(axis=1)
    matrix = _robust_map(seen[usable], corners[usable])
    if matrix is None:
        return None
    misfit = corners - project(matrix, seen)
    error = np.where(usable, np.hypot(*misfit.T), np.inf)
    on_plane = error < ON_PLANE_PX
    if on_plane.sum() < max(FEWEST_MATCHES, len(corners) / 8):
        return None
    # In a blank or foreign picture no corner finds a reason to move, which looks like agreement.
    known, matched = _patches(reference, corners[on_plane]), _patches(guessed, found[on_plane])
    if np.median((known * matched).sum(axis=1)) < LEAST_CORRELATION:
        return None
    return Alignment(matrix, misfit, error < RELIEF_PX, int(on_plane.sum()))


def recognise(reference: Picture, grey: Picture) -> Floats | None:
    """A guess after a jump or a sharp turn, from features that need none themselves."""
    detector = cv2.ORB.create(600, nlevels=3, edgeThreshold=16, fastThreshold=10)
    (known, known_codes), (seen, seen_codes) = (
        detector.detectAndCompute(one, np.ones_like(one)) for one in (reference, grey)
    )
    if min(len(known), len(seen)) < FEWEST_MATCHES:
        return None
    pairs = cv2.BFMatcher(cv2.NORM_HAMMING, crossCheck=True).match(seen_codes, known_codes)
    sources = np.array([seen[pair.queryIdx].pt for pair in pairs])
    return _robust_map(sources, np.array([known[pair.trainIdx].pt for pair in pairs]))


def _follow(
    reference: Picture, grey: Picture, corners: Floats, starts: Floats, levels: int
) -> tuple[Floats, NDArray[np.bool_]]:
    """Where each corner is in the picture, and whether it looks the same there."""
    found, status, difference = cv2.calcOpticalFlowPyrLK(
        reference,
        grey,
        corners.astype(np.float32),
        starts.astype(np.float32),
        winSize=(12, 12),
        maxLevel=levels,
        criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.03),
        flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
    )
    tracked = status.ravel().astype(bool)
    difference = np.where(tracked, difference.ravel(), 255)
    return found.reshape(-1, 2).astype(float), tracked & (difference < 3 * np.median(difference) + 2)


def _patches(grey: Picture, places: Floats) -> NDArray[np.float32]:
    """The pixels round each place, as a row with mean zero and length one."""
    windows = np.lib.stride_tricks.sliding_window_view(grey, (PATCH_PX, PATCH_PX))
    across, down = (
        (places.round().astype(int) - PATCH_PX // 2).clip(0, np.subtract(windows.shape[1::-1], 1)).T
    )
    rows = windows[down, across].reshape(len(places), -1).astype(np.float32)
    rows -= rows.mean(axis=1, keepdims=True)
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1), np.float32)


def _robust_map(sources: Floats, targets: Floats) -> Floats | None:
    """An affine map by consensus, refined into a projective one; None if no camera could move like that."""
    if len(sources) < FEWEST_MATCHES:
        return None
    affine, _ = cv2.estimateAffine2D(sources, targets, ransacReprojThreshold=1.5 * ON_PLANE_PX, maxIters=500)
    if affine is None or not 0.25 < np.linalg.det(affine[:, :2]) < 4:
        return None
    matrix = np.vstack([affine, [0, 0, 1]])
    for tolerance in (1.5 * ON_PLANE_PX, ON_PLANE_PX):
        agree = np.hypot(*(project(matrix, sources) - targets).T) < tolerance
        if agree.sum() >= FEWEST_FOR_PROJECTIVE:
            refined, _ = cv2.findHomography(sources[agree], targets[agree])
            matrix = matrix if refined is None else refined
    return np.asarray(matrix, float)
