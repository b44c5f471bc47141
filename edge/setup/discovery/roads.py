"""Bundles of trails that run side by side, each with the line at which it is seen best."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edge.geometry import Floats

MAX_ROADS = 5
LEAST_TRAILS = 12
# A bundle with less than this share of the first one's trail length is a side street or a footway.
LEAST_SHARE = 0.03
SAMPLES = 9
LINES_TRIED = 33
GUESSES, REFITS = 60, 8
# Traffic this far apart, as a share of the picture, is on two roads.
WIDEST_GAP = 0.06
# A vehicle should stay in view for this share of the picture on both sides of the line.
CLEARANCE = 0.3
# One count line across two roads is tidier than two, if it is nearly as good.
SHARED_LINE_BONUS = 1.25
# A trail belongs to a road if it strays from it by less than this for each pixel travelled.
STRAYING = 0.06
# A level line suits traffic that is not flat, and an upright one traffic that is not steep. In rise over run.
FLAT_SLOPE, STEEP_SLOPE = 0.3, 0.5
# Roads are not drawn on to where they have shrunk to less than this share of their width at the line.
LEAST_SCALE = 0.3

_Mask = NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Road:
    """A family of courses, parallel on the ground. A course is named by its `place` on the count line."""

    axis: int  # the picture's axis that the road runs along: 1 if the line is level, 0 if it is upright
    line: float  # the line's coordinate on that axis
    lean: float
    spread: float  # perspective: how courses draw apart, for each pixel past the line
    bend: float
    reach: tuple[float, float] = (0, 0)  # how far traffic is seen before and past the line
    # For each heading along the axis, 1 or -1, the places at which trails cross the line.
    traffic: tuple[tuple[int, Floats], ...] = ()

    def pixels(self, place: ArrayLike, past: ArrayLike) -> Floats:
        """The points (…, 2) of a course, this far past the line along the axis."""
        place, past = np.asarray(place, float), np.asarray(past, float)
        along, across = np.broadcast_arrays(self.line + past, place * self.scale(past) + self._drift(past))
        return np.stack((across, along) if self.axis else (along, across), axis=-1)

    def place_of(self, pixels: Floats) -> Floats:
        past = pixels[..., self.axis] - self.line
        return np.asarray((pixels[..., 1 - self.axis] - self._drift(past)) / self.scale(past))

    def scale(self, past: ArrayLike) -> Floats:
        return np.asarray(np.maximum(1 + self.spread * np.asarray(past, float), 0.05))

    def _drift(self, past: Floats) -> Floats:
        return self.lean * past + self.bend * past**2


def find_roads(trails: list[Floats], size: tuple[int, int]) -> list[Road]:
    """The roads in order of their traffic: each takes its trails, and the next is sought among the rest."""
    rest = np.array([_evenly(trail) for trail in trails]).reshape(-1, SAMPLES, 2)
    roads: list[Road] = []
    least_length = 0.0
    for _ in range(2 * MAX_ROADS):
        if len(rest) < LEAST_TRAILS or len(roads) == MAX_ROADS:
            break
        axis, line = _best_line(rest, size, roads)
        places = _crossings(rest, axis, line)
        crosses = ~np.isnan(places)
        if crosses.sum() < LEAST_TRAILS:
            break
        road = _fit(rest[crosses], places[crosses], axis, line)
        follows = crosses & (_straying(road, rest) < STRAYING)
        follows = _main_bundle(np.where(follows, places, np.nan), _lengths(rest), WIDEST_GAP * size[1 - axis])
        if follows.sum() >= LEAST_TRAILS:
            road = _fit(rest[follows], places[follows], axis, line)
        length = _lengths(rest[follows]).sum()
        if follows.sum() >= LEAST_TRAILS and length >= least_length:
            least_length = least_length or LEAST_SHARE * length
            roads.append(_with_traffic(road, rest[follows], places[follows]))
            rest = rest[~follows & ~_lies_on(roads[-1], rest)]
        else:
            rest = rest[~crosses]
    return roads


def _evenly(trail: Floats) -> Floats:
    way = np.r_[0, np.cumsum(np.hypot(*np.diff(trail, axis=0).T))]
    return np.column_stack([np.interp(np.linspace(0, way[-1], SAMPLES), way, one) for one in trail.T])


def _lengths(trails: Floats) -> Floats:
    return np.asarray(np.hypot(*(trails[:, -1] - trails[:, 0]).T))


def _crossings(trails: Floats, axis: int, line: float) -> Floats:
    """Each trail's place on the line; NaN if it misses the line or runs nearly along it."""
    past, chords = trails[..., axis] - line, abs(trails[:, -1] - trails[:, 0])
    steepness = FLAT_SLOPE / 2 if axis else 1
    crosses = (past[:, 0] * past[:, -1] < 0) & (chords[:, axis] >= steepness * chords[:, 1 - axis])
    each, after = np.arange(len(trails)), np.argmax(past * past[:, :1] < 0, axis=1)
    share = past[each, after] / np.where(crosses, past[each, after] - past[each, after - 1], np.nan)
    across = trails[..., 1 - axis]
    return np.asarray(across[each, after] + share * (across[each, after - 1] - across[each, after]))


def _best_line(trails: Floats, size: tuple[int, int], roads: list[Road]) -> tuple[int, float]:
    """Long trails are of near, unhidden vehicles: the best line crosses most of them, clear of the edges."""
    lengths = _lengths(trails)
    ways = (trails[:, -1] - trails[:, 0]) / lengths[:, None]
    runs, rises = abs(ways).T
    suited = rises < STEEP_SLOPE * runs, rises >= FLAT_SLOPE * runs

    def merit(choice: tuple[int, float]) -> float:
        axis, line = choice
        points = np.full((len(trails), 2), line)
        points[:, 1 - axis] = _crossings(trails, axis, line)
        room = np.minimum(points, size - points) / np.maximum(abs(ways), 1e-6)
        clearance = np.clip(room.min(axis=1) / (CLEARANCE * min(size)), 0, 1)
        shared = any((road.axis, road.line) == choice for road in roads)
        return float(np.nansum((lengths * clearance)[suited[axis]])) * (SHARED_LINE_BONUS if shared else 1)

    return max(
        ((axis, float(round(line))) for axis in (0, 1) for line in np.linspace(0, size[axis], LINES_TRIED)),
        key=merit,
    )


def _fit(trails: Floats, places: Floats, axis: int, line: float) -> Road:
    """Least squares that distrusts stray trails, starting from the straight road that most agree on."""
    past, aside = trails[..., axis] - line, trails[..., 1 - axis] - places[:, None]
    terms, lengths = np.stack([past, past * places[:, None], past**2], axis=-1), _lengths(trails)

    def solve(chosen: NDArray[np.intp], weights: Floats, unknowns: int) -> Road:
        rows = (terms[chosen, :, :unknowns] * weights[:, None, None]).reshape(-1, unknowns)
        solved = np.linalg.lstsq(rows, (aside[chosen] * weights[:, None]).ravel(), rcond=None)[0]
        lean, spread, bend = np.pad(solved, (0, 3 - unknowns)).tolist()
        return Road(axis, line, lean, spread, bend)

    def trust(road: Road) -> Floats:
        return 1 / (1 + (2 * _straying(road, trails) / STRAYING) ** 2)

    triples = np.random.default_rng(0).choice(len(trails), (GUESSES, 3), p=lengths / lengths.sum())
    road = max((solve(three, np.ones(3), 2) for three in triples), key=lambda guess: trust(guess) @ lengths)
    for _ in range(REFITS):
        road = solve(np.arange(len(trails)), trust(road) / np.sqrt(lengths), 3)
    return road


def _main_bundle(places: Floats, lengths: Floats, widest_gap: float) -> _Mask:
    """The trails of the busiest stretch of the line that has no wide gap in it."""
    known = np.sort(places[~np.isnan(places)])
    bundles = np.searchsorted(known[1:][np.diff(known) > widest_gap], places, "right")
    weights = np.bincount(bundles, lengths * ~np.isnan(places))
    return np.asarray((bundles == weights.argmax()) & ~np.isnan(places))


def _straying(road: Road, trails: Floats) -> Floats:
    """How far each trail moves across the road's courses, for each pixel that it travels."""
    scales = road.scale(trails[..., road.axis] - road.line).mean(axis=1)
    squareness = abs(trails[:, -1, road.axis] - trails[:, 0, road.axis]) / _lengths(trails)
    aside = np.ptp(road.place_of(trails), axis=1) * scales * np.maximum(squareness, FLAT_SLOPE)
    return np.asarray(aside / _lengths(trails))


def _headings(road: Road, trails: Floats) -> Floats:
    return np.asarray(np.sign(trails[:, -1, road.axis] - trails[:, 0, road.axis]))


def _with_traffic(road: Road, trails: Floats, places: Floats) -> Road:
    past = trails[..., road.axis] - road.line
    before, after = np.percentile(past[road.scale(past) >= LEAST_SCALE], [1, 99])
    ways = ((heading, np.sort(places[_headings(road, trails) == heading])) for heading in (1, -1))
    traffic = tuple((heading, at) for heading, at in ways if len(at) >= LEAST_TRAILS // 2)
    return Road(road.axis, road.line, road.lean, road.spread, road.bend, (before, after), traffic)


def _lies_on(road: Road, trails: Floats) -> _Mask:
    """The trails of the same traffic further up or down the road."""
    places, on = np.median(road.place_of(trails), axis=1), np.zeros(len(trails), bool)
    for heading, at in road.traffic:
        low, high = np.percentile(at, [1, 99])
        margin = (high - low) / 10
        on |= (_headings(road, trails) == heading) & (places > low - margin) & (places < high + margin)
    return np.asarray(on & (_straying(road, trails) < 4 * STRAYING))
