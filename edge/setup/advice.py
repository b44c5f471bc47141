"""What will spoil a site's counts or speeds, and what to do about it."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from edge.geometry import Floats
from edge.observations import Vehicle
from edge.road.fused.layout import SHAPE
from edge.road.fused.sensor import PERIOD_MS
from edge.road.strip import Strip, lay_strip
from edge.site import Ground, Lane, Site

# Below these sizes in pixels, compression leaves little of a vehicle or a person.
LEAST_LANE_PX = 20
LEAST_PERSON_PX = 20
LEAST_AERIAL_CAR_PX = 12
# A vehicle must be seen for this many of its strip's rows on both sides of the line.
CLEAR_ROWS = 9
# It is lost if it moves more rows than this between two looks.
MOST_ROWS_A_LOOK = 10
LEAST_FPS = 7
CAR_HEIGHT_M, CAR_LENGTH_M = 1.5, 4.5
USUAL_LANE_M = 3.5
PLAUSIBLE_LANE_M = (2.2, 4.8)
PLAUSIBLE_CAR_M = (3.4, 5.8)
ENOUGH_CARS = 4


def advise(site: Site, fps: float, vehicles: Sequence[Vehicle] = ()) -> list[str]:
    """Warnings, each with its remedy. The site is at the size that it will be counted at."""
    if site.mode == "road":
        return [*_about_lanes(site), *_about_frame_rate(site, fps, vehicles), *_about_scale(site, vehicles)]
    return list(_about_people(site, fps) if site.mode == "people" else _about_aerial(site))


def _about_lanes(site: Site) -> Iterator[str]:
    strips = {lane.name: _strip(site, lane) for lane in site.lanes}
    widths = {name: abs(strip.width[SHAPE.line_row]) for name, strip in strips.items()}
    if narrow := [name for name, width in widths.items() if width < LEAST_LANE_PX]:
        yield (
            f"{_lanes(narrow)}: as little as {min(widths.values()):.0f} pixels wide at the count line, and "
            f"{LEAST_LANE_PX} are needed. Move the line nearer to the camera, or zoom in."
        )
    if cramped := [name for name, strip in strips.items() if _is_cramped(strip, site.frame_size)]:
        yield (
            f"{_lanes(cramped)}: the count line is so near the picture's edge that vehicles are cut off as "
            "they cross. Move it towards the middle."
        )
    flat = [name for name, strip in strips.items() if _hidden_m(strip, site.ground) > USUAL_LANE_M]
    if flat and len(strips) > 1:
        yield (
            f"{_lanes(flat)}: seen so flat from the side that a car hides the next lane, and some vehicles "
            "will be missed. Mount the camera higher, or nearer to the road."
        )


def _about_frame_rate(site: Site, fps: float, vehicles: Sequence[Vehicle]) -> Iterator[str]:
    looks = min(fps, 1000 / PERIOD_MS)
    speeds = [vehicle.speed_kmh for vehicle in vehicles if vehicle.speed_kmh]
    if site.ground and speeds:
        fast_kmh = float(np.percentile(speeds, 85))
        rows_m = {lane.name: _row_m(_strip(site, lane), site.ground) for lane in site.lanes}
        if hurried := [
            name for name, row in rows_m.items() if fast_kmh / 3.6 / looks > MOST_ROWS_A_LOOK * row
        ]:
            faster = "Raise the frame rate to 10, or move" if looks < 1000 / PERIOD_MS else "Move"
            yield (
                f"{_lanes(hurried)}: at {fast_kmh:.0f} km/h and {fps:.0f} frames a second, a vehicle is "
                f"seen too few times. {faster} the count line to where more of the road's length is in view."
            )
            return
    if fps < LEAST_FPS:
        yield (
            f"At {fps:.3g} frames a second, all but slow vehicles pass the line between two frames. "
            "Raise the frame rate to 10 or more."
        )


def _about_scale(site: Site, vehicles: Sequence[Vehicle]) -> Iterator[str]:
    if site.ground is None:
        return
    width_m = float(np.median([_width_m(_strip(site, lane), site.ground) for lane in site.lanes]))
    if np.isnan(width_m):
        yield "By these ground points the count line is above the horizon. Put them around the line."
    elif not PLAUSIBLE_LANE_M[0] <= width_m <= PLAUSIBLE_LANE_M[1]:
        yield f"By this calibration a lane is {width_m:.1f} m wide; most are near 3.5 m. Check the distances."
    cars = [one.length_m for one in vehicles if one.length_m and one.size_class == "small"]
    if len(cars) >= ENOUGH_CARS and not PLAUSIBLE_CAR_M[0] <= median(cars) <= PLAUSIBLE_CAR_M[1]:
        yield (
            f"By this calibration the usual car is {median(cars):.1f} m long, not about {CAR_LENGTH_M} m, so "
            "the speeds are wrong too. Check the distance along the road."
        )


def _about_people(site: Site, fps: float) -> Iterator[str]:
    assert site.person_size and site.count_line, "checked when the site was read"
    if max(site.person_size) < LEAST_PERSON_PX:
        yield f"A person is under {LEAST_PERSON_PX} pixels tall. Zoom in, or move the camera nearer."
    middle = np.mean(site.count_line, axis=0)
    if (np.minimum(middle, site.frame_size - middle) < np.divide(site.person_size, 2)).any():
        yield "The count line is so near the picture's edge that people are cut off. Move it inwards."
    if fps < LEAST_FPS:
        yield f"At {fps:.3g} frames a second, people in a group are mixed up. Raise the rate to 10 or more."


def _about_aerial(site: Site) -> Iterator[str]:
    assert site.metres_per_pixel, "checked when the site was read"
    if (car_px := CAR_LENGTH_M / site.metres_per_pixel) < LEAST_AERIAL_CAR_PX:
        yield f"A car is {car_px:.0f} pixels long, and needs {LEAST_AERIAL_CAR_PX}. Fly lower, or zoom in."


def _strip(site: Site, lane: Lane) -> Strip:
    return lay_strip(lane.left, lane.right, site.line_of(lane), SHAPE)


def _lanes(names: list[str]) -> str:
    return f"Lanes {', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else f"Lane {names[0]}"


def _is_cramped(strip: Strip, size: tuple[int, int]) -> bool:
    ends = strip.to_picture([SHAPE.line_row - CLEAR_ROWS, SHAPE.line_row + CLEAR_ROWS])
    return bool(((ends < 0) | (ends >= size)).any())


def _along_m(strip: Strip, ground: Ground) -> Floats:
    """One row's step at the line, on the ground."""
    before, after = ground.to_metres(strip.to_picture([SHAPE.line_row - 0.5, SHAPE.line_row + 0.5]))
    return np.asarray(after - before)


def _row_m(strip: Strip, ground: Ground) -> float:
    return float(np.hypot(*_along_m(strip, ground)))


def _sideways(strip: Strip, ground: Ground, step: Floats) -> float:
    """The part of a step on the ground that is across the lane."""
    x, y = _along_m(strip, ground) / _row_m(strip, ground)
    return float(abs(x * step[1] - y * step[0]))


def _width_m(strip: Strip, ground: Ground) -> float:
    one, other = ground.to_metres(strip.to_picture(SHAPE.line_row, [-0.5, 0.5]))
    return _sideways(strip, ground, other - one)


def _hidden_m(strip: Strip, ground: Ground | None) -> float:
    """How much of the road's width a car hides beside itself."""
    if ground is None:
        # Looking along a road, a lane's slant is its distance to one side over the camera's height.
        return 0 if strip.upright else CAR_HEIGHT_M * strip.slant
    here, *steps = ground.to_metres(strip.to_picture(SHAPE.line_row) + np.array([[0, 0], [1, 0], [0, 1]]))
    if np.isnan(stretch := np.transpose(steps - here)).any():
        return 0
    # The ground is foreshortened along the line of sight, by the sine of the angle that it is seen at.
    directions, (longest, shortest), _ = np.linalg.svd(stretch)
    hidden_m = CAR_HEIGHT_M * np.sqrt((longest / shortest) ** 2 - 1)
    return _sideways(strip, ground, hidden_m * directions[:, 0])
