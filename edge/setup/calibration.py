"""Ground points from a lane's width and its dashes, and the metre grid that shows whether they are right."""

from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from edge import geometry
from edge.errors import InputError
from edge.geometry import Floats, Line
from edge.site import Ground, Lane, Site

# What is expected of a camera, and how surely: level, with a focal length near the picture's width.
ROLL_SIGMA = np.radians(1.5)
FOCAL_LOG_SIGMA = 0.7
# How well a drawn lane's width is expected to match the stated one.
WIDTH_LOG_SIGMA = 0.1
LEAST_MARK_DISTANCE_PX = 8
GRID_REACH_M = 40
HEAVY_EVERY_M = 5


class Dashes(Struct, frozen=True):
    """Two marks on the road's paint, such as the starts of two dashes, `length_m` apart along the road."""

    marks: Line
    length_m: Annotated[float, Meta(ge=0.5, le=1000)]
    lane_width_m: Annotated[float, Meta(ge=0.5, le=20)]


def ground_from_dashes(site: Site, dashes: Dashes) -> Ground:
    """The rectangle of the nearest lane between the marks.

    The lane's boundaries give the road's direction in space. Of all lenses and tilts that agree with it, the
    likeliest that also gives the rectangle its stated shape says which way is square across the road.
    """
    if not site.lanes or np.hypot(*np.subtract(*dashes.marks)) < LEAST_MARK_DISTANCE_PX:
        raise InputError("Draw a lane, then drag the two marks apart, along its dashed line.")
    centre, scale = np.divide(site.frame_size, 2), max(site.frame_size)
    marks = np.array(dashes.marks)
    lane = min(site.lanes, key=lambda one: _distance(one, marks))
    # Four points on the boundaries, abreast of the marks, and then the marks.
    pixels = np.vstack([_nearest(lane.left, marks), _nearest(lane.right, marks), marks])
    rays = np.column_stack([(pixels - centre) / scale, np.ones(6)])
    sides = np.cross(rays[[0, 2]], rays[[1, 3]])
    with np.errstate(all="ignore"):
        crosswise = _crosswise_point(rays, np.cross(*sides), dashes.length_m / dashes.lane_width_m)
        corners = np.cross(np.cross(rays[4:], crosswise)[:, None], sides).reshape(4, 3)[[0, 1, 3, 2]]
        places = (corners[:, :2] / corners[:, 2:] * scale + centre).round(2)
    width, length = dashes.lane_width_m, dashes.length_m
    metres = ((0, 0), (width, 0), (width, length), (0, length))
    if not np.isfinite(places).all() or geometry.homography(places, metres) is None:
        raise InputError("The marks do not lie along a lane. Put both on its dashed line.")
    return Ground(pixels=tuple((float(x), float(y)) for x, y in places), metres=metres)


def metre_grid(site: Site) -> list[tuple[bool, list[list[float]]]]:
    """The grid's lines over the lanes, in pixels, each with whether it is a heavy one."""
    to_pixels = geometry.homography(site.ground.metres, site.ground.pixels) if site.ground else None
    if site.ground is None or to_pixels is None:
        return []
    drawn = [point for lane in site.lanes for point in (*lane.left, *lane.right)]
    places = site.ground.to_metres([*site.ground.pixels, *drawn, *(site.count_line or ())])
    middle = np.mean(site.ground.metres, axis=0)
    low = np.floor(np.maximum(np.nanmin(places, axis=0), middle - GRID_REACH_M) + 0.2)
    high = np.ceil(np.minimum(np.nanmax(places, axis=0), middle + GRID_REACH_M) - 0.2)
    xs, ys = (np.arange(start, end + 1) for start, end in zip(low, high, strict=True))
    knots = geometry.transform(to_pixels, np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1))
    lines = []
    for metre, line in (*zip(xs, knots, strict=True), *zip(ys, knots.swapaxes(0, 1), strict=True)):
        if len(seen := line[(abs(line) < 4 * max(site.frame_size)).all(axis=1)]) > 1:
            lines.append((bool(metre % HEAVY_EVERY_M == 0), seen[[0, -1]].round(1).tolist()))
    return lines


def _crosswise_point(rays: Floats, vanishing: Floats, elongation: float) -> Floats:
    """Where lines across the road meet in the picture, in homogeneous coordinates."""
    focal, turn = (one.ravel() for one in np.meshgrid(np.geomspace(0.3, 8, 40), np.arange(0, 360, 0.25)))
    lens = np.column_stack([np.ones((len(focal), 2)), focal])
    along = _unit(vanishing * lens)
    level = _unit(np.cross(along, rays[4] * lens))
    down = (
        level * np.cos(np.radians(turn))[:, None] + np.cross(along, level) * np.sin(np.radians(turn))[:, None]
    )
    across = np.cross(down, along)
    seen = rays[:, None] * lens
    dips = (seen * down).sum(axis=-1)
    places = seen / np.where(dips > 0, dips, np.nan)[..., None]
    width = abs(((places[0] - places[2]) * across).sum(axis=-1))
    length = abs(((places[4] - places[5]) * along).sum(axis=-1))
    # Looking straight down, roll means nothing; this measure of it fades with the pitch.
    roll = np.hypot(down[:, 0], np.minimum(down[:, 1], 0))
    surprise = (
        (np.log(length / width / elongation) / WIDTH_LOG_SIGMA) ** 2
        + (roll / ROLL_SIGMA) ** 2
        + (np.log(focal) / FOCAL_LOG_SIGMA) ** 2
    )
    return np.asarray((across / lens)[np.argmin(np.nan_to_num(surprise, nan=np.inf))])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _nearest(boundary: tuple[geometry.Point, ...], marks: Floats) -> Floats:
    """The boundary's points that are nearest to the marks; two different ones, even past its ends."""
    curve = geometry.spline(boundary, 256)
    first, second = np.linalg.norm(curve - marks[:, None], axis=-1).argmin(axis=1)
    return curve[[first, second] if abs(first - second) > 16 else [0, -1]]


def _distance(lane: Lane, marks: Floats) -> float:
    curves = np.vstack([geometry.spline(lane.left), geometry.spline(lane.right)])
    return float(np.linalg.norm(curves - marks[:, None], axis=-1).min(axis=1).sum())
