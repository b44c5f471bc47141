"""From a trail of pixels to a path in metres over the ground."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.aerial.box import as_complex, as_points
from edge.aerial.gates import Complexes, Gates
from edge.aerial.smoothing import fill_gaps, smooth
from edge.aerial.trail import Trail
from edge.aerial.view import Size
from edge.frame import NS_PER_S
from edge.geometry import Floats
from edge.observations import Sighting, Track
from edge.site import Site

KMH_PER_M_S = 3.6
# Below this speed the direction of movement is noise, and the heading is held.
HEADING_FROM_M_S = 1.0
# A message's path keeps within this of the whole path, unless that takes more points than these.
BRIEF_TOLERANCE_M, BRIEF_POINTS = 0.3, 64
# No road vehicle is this wide, with its mirrors and a little blur.
PAIR_WIDTH_M = 3.4


@dataclass(frozen=True, slots=True)
class Path:
    """One vehicle's whole path, a row for each analysed frame."""

    track: Track
    doubts: tuple[str, ...]
    times_s: Floats
    places_m: Complexes
    speeds_kmh: Floats
    accelerations_m_s2: Floats  # along the heading
    headings_deg: Floats  # from the y axis towards the x axis
    seen: NDArray[np.bool_]


class Survey:
    """Metres are the site's `ground`, or else run right and up from the first frame's bottom left corner."""

    def __init__(self, site: Site, still_size: Size) -> None:
        self._site = site
        self._zoom = np.divide(site.frame_size, still_size)
        self._area = site.area and np.array(site.area, np.float32)
        ends = np.array([gate.line for gate in site.gates], float).reshape(-1, 2, 2)
        self._gates = Gates([gate.name for gate in site.gates], self.to_metres(ends))

    def to_metres(self, pixels: Floats) -> Complexes:
        """Where points of the first frame are on the ground."""
        site = self._site
        if site.ground:
            return as_complex(site.ground.to_metres(pixels))
        assert site.metres_per_pixel
        return as_complex((pixels * (1, -1) + (0, site.frame_size[1])) * site.metres_per_pixel)

    def crop(self, trail: Trail) -> None:
        """Drop the fixes before the vehicle first comes into the site's area, and after it last leaves."""
        pixels = self._in_frame(np.array([fix.first.centre for fix in trail.fixes]))
        inside = ~np.isnan(self.to_metres(pixels))
        trail.fixes = [fix for fix, on_ground in zip(trail.fixes, inside, strict=True) if on_ground]
        if isinstance(self._area, np.ndarray):
            within = [
                n for n, at in enumerate(pixels[inside]) if cv2.pointPolygonTest(self._area, at, False) >= 0
            ]
            trail.fixes = trail.fixes[within[0] : within[-1] + 1] if within else []

    def measure(self, trail: Trail, number: int) -> Path:
        fixed_s = np.array([fix.time_s for fix in trail.fixes])
        step_s = float(np.percentile(np.diff(fixed_s), 25))
        times_s = fill_gaps(fixed_s, step_s)
        fixed_m = self.to_metres(self._in_frame(np.array([fix.first.centre for fix in trail.fixes])))
        places_m, velocities, accelerations = smooth(times_s, np.interp(times_s, fixed_s, fixed_m), step_s)
        speeds = np.abs(velocities)
        moving = np.flatnonzero(speeds >= min(HEADING_FROM_M_S, speeds.max()))
        held = moving[np.maximum(np.searchsorted(moving, np.arange(len(speeds)), "right") - 1, 0)]
        directions = np.exp(1j * np.angle(velocities[held]))
        forwards = np.maximum((velocities / directions).real, 0)

        duration_s = trail.end_s - trail.start_s
        distance_m = float(np.sum((np.diff(places_m) / directions[1:]).real))
        length_m, width_m = self._size_m(trail)
        anchored = all(fix.anchored for fix in trail.fixes)
        from_gate, to_gate = self._gates.passed(places_m) if anchored else (None, None)
        doubts = trail.doubts | {"unanchored"} if not anchored else set(trail.doubts)
        if width_m is not None and width_m > PAIR_WIDTH_M:
            doubts.add("wide")
        track = Track(
            time_ns=round(trail.start_s * NS_PER_S),
            track=number,
            duration_s=round(duration_s, 2),
            distance_m=round(abs(distance_m), 1),
            mean_speed_kmh=round(abs(distance_m) / duration_s * KMH_PER_M_S, 1),
            length_m=length_m,
            width_m=width_m,
            from_gate=from_gate,
            to_gate=to_gate,
            path_m=_brief(places_m),
            doubtful=bool(doubts),
        )
        return Path(
            track,
            tuple(sorted(doubts)),
            times_s,
            places_m,
            forwards * KMH_PER_M_S,
            (accelerations / directions).real,
            (90 - np.degrees(np.angle(directions))) % 360,
            np.isin(times_s, [fix.time_s for fix in trail.fixes if fix.seen]),
        )

    def sightings(self, trail: Trail, number: int) -> Iterator[Sighting]:
        """The vehicle's upright box in every frame, drawn evenly across the frames between its fixes."""
        corners = (np.array([fix.box.corners() for fix in trail.fixes]) + 0.5) * self._zoom
        corners = corners.clip(0, self._site.frame_size)
        boxes = np.hstack([corners.min(axis=1), np.ptp(corners, axis=1)])
        fixed = [fix.index for fix in trail.fixes]
        indices = range(fixed[0], fixed[-1] + 1)
        for index, *box in zip(
            indices, *(np.interp(indices, fixed, side).tolist() for side in boxes.T), strict=True
        ):
            yield Sighting(index, number, *box)

    def _in_frame(self, places: Complexes) -> Floats:
        return np.asarray((as_points(places) + 0.5) * self._zoom)

    def _size_m(self, trail: Trail) -> tuple[float | None, float | None]:
        """None for a vehicle that was never wholly in the picture."""
        clear = trail.clear_fixes()
        if not clear:
            return None, None
        corners = self.to_metres(self._in_frame(as_complex(np.array([fix.first.corners() for fix in clear]))))
        width_m, length_m = np.median(np.abs(np.diff(corners[:, :3], axis=1)), axis=0).round(1).tolist()
        return (length_m, width_m) if np.isfinite(length_m + width_m) else (None, None)


def _brief(places_m: Complexes) -> tuple[tuple[float, float], ...]:
    line = as_points(places_m - places_m[0]).astype(np.float32)
    tolerance_m = BRIEF_TOLERANCE_M
    while len(kept := cv2.approxPolyDP(line, tolerance_m, closed=False).reshape(-1, 2)) > BRIEF_POINTS:
        tolerance_m *= 2
    return tuple((round(x, 2), round(y, 2)) for x, y in (kept + as_points(places_m[:1])).tolist())
