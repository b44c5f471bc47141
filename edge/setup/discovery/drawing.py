"""Found lanes as a site, drawn as a person would: few points, all in the picture, one line for each road."""

import numpy as np
from msgspec.structs import replace

from edge import geometry
from edge.geometry import Floats, Line, Point
from edge.setup.discovery.lanes import FoundLane
from edge.setup.discovery.roads import Road
from edge.site import Lane, Site

# A boundary that bows by less than this share of its length is drawn straight.
STRAIGHT = 0.012
# Each boundary reaches at least this share of the road's length past the line, in the picture or not.
LEAST_REACH = 0.05


def draw_site(roads: list[list[FoundLane]], name: str, size: tuple[int, int]) -> Site:
    """Lanes are numbered from the picture's left, or from its top. The first road's line is the site's."""
    first = roads[0][0].road
    lines = [_line(lanes) for lanes in roads]
    shared = [(lanes[0].road.axis, lanes[0].road.line) == (first.axis, first.line) for lanes in roads]
    ends = [end for line, shares in zip(lines, shared, strict=True) if shares for end in line]
    drawn = [
        (found.road.pixels(found.middle, 0)[1 - first.axis], _lane(found, None if shares else line, size))
        for lanes, line, shares in zip(roads, lines, shared, strict=True)
        for found in lanes
    ]
    drawn.sort(key=lambda entry: entry[0])
    lanes = tuple(replace(lane, name=str(number)) for number, (_, lane) in enumerate(drawn, 1))
    return Site(name=name, frame_size=size, count_line=(min(ends), max(ends)), lanes=lanes)


def _line(lanes: list[FoundLane]) -> Line:
    start, end = _points(lanes[0].road.pixels(np.array([lanes[0].sides[0], lanes[-1].sides[1]]), 0))
    return start, end


def _lane(found: FoundLane, line: Line | None, size: tuple[int, int]) -> Lane:
    one, other = (_boundary(found.road, side, size)[:: found.heading] for side in found.sides)
    middle, ahead, aside = _points(
        found.road.pixels(np.array([found.middle, found.middle, found.sides[1]]), [0, 10 * found.heading, 0])
    )
    left, right = (one, other) if geometry.side_of((middle, ahead), aside) > 0 else (other, one)
    return Lane(name="", left=left, right=right, count_line=line)


def _boundary(road: Road, place: float, size: tuple[int, int]) -> tuple[Point, ...]:
    past = np.linspace(*road.reach, 200)
    pixels, least = road.pixels(place, past), LEAST_REACH * (road.reach[1] - road.reach[0])
    inside = past[((pixels >= 0) & (pixels < size)).all(axis=1)]
    first, last = inside.min(initial=-least), inside.max(initial=least)
    start, middle, end = road.pixels(place, [first, (first + last) / 2, last])
    straight = np.hypot(*(middle - (start + end) / 2)) < STRAIGHT * np.hypot(*(end - start))
    return _points(road.pixels(place, np.linspace(first, last, 2 if straight else 4)))


def _points(pixels: Floats) -> tuple[Point, ...]:
    return tuple((float(x), float(y)) for x, y in pixels)
