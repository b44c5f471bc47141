"""A drone's recording of the crossroads, and the truth about it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np

from edge.frame import NS_PER_S, Frame, Picture
from edge.observations import Sighting
from edge.sim.aerial.drone import Complexes, Drone
from edge.sim.aerial.layout import ARMS, GATE_M, KERB_M
from edge.sim.aerial.scenery import Scenery, rectangle, to_pixels
from edge.sim.aerial.traffic import Driver, drive
from edge.sim.clip import Crossing
from edge.site import Gate, Site

NOISE_LEVELS = 2.5
# The drone's map from pixels to the ground is worked out this far apart, and interpolated.
MESH_PX = 8
# Vehicles are scored this far inside the picture, if they drive at least this far there.
BORDER_M, LEAST_TRAVEL_M = 2.0, 9.0


@dataclass(frozen=True)
class Junction:
    drone: Drone
    seconds: float
    fps: float = 30.0
    sunny: bool = True
    demand: float = 1.0

    @cached_property
    def site(self) -> Site:
        gates = []
        for name, inward in ARMS.items():
            start, end = self.drone.pixels_of(
                (-GATE_M + np.array([-1j, 1j]) * (KERB_M + 2)) * inward, 0
            ).round()
            line = (float(start.real), float(start.imag)), (float(end.real), float(end.imag))
            gates.append(Gate(name=name, line=line))
        return Site(
            name="simulated-junction",
            mode="aerial",
            frame_size=self.drone.size,
            metres_per_pixel=self.drone.metres_per_pixel,
            gates=tuple(gates),
        )

    @cached_property
    def track_scoring(self) -> dict[str, Any]:
        border = round(BORDER_M / self.drone.metres_per_pixel)
        right, bottom = (side - border for side in self.drone.size)
        entered_m: dict[int, float] = {}
        travel_m: dict[int, float] = {}
        for index, drivers in self.traffic():
            for driver, corners in self._in_picture(index, drivers):
                number, centre = driver.number, corners.mean()
                travel_m.setdefault(number, 0.0)
                if border < centre.real < right and border < centre.imag < bottom:
                    travel_m[number] = driver.along_m - entered_m.setdefault(number, driver.along_m)
        return {
            "radius_px": round(1.4 / self.drone.metres_per_pixel),
            "from_frame": 0,
            "area": [[border, border], [right, border], [right, bottom], [border, bottom]],
            "optional_ids": [number for number, metres in travel_m.items() if metres < LEAST_TRAVEL_M],
        }

    def traffic(self) -> Iterator[tuple[int, list[Driver]]]:
        """Each frame's index, and the vehicles on the road."""
        indices = range(round(self.seconds * self.fps))
        return zip(indices, drive(self.drone.seed, self.fps, self.demand), strict=False)

    def frames(self) -> Iterator[Frame]:
        scenery = Scenery(self.drone.seed, sunny=self.sunny)
        random = np.random.default_rng([self.drone.seed, 5])
        width, height = self.drone.size
        noise = random.normal(0, NOISE_LEVELS, (height + 64, width + 64, 3)).round().astype(np.int8)
        for index, drivers in self.traffic():
            time_s = index / self.fps
            picture = self._photograph(scenery.paint(drivers), time_s)
            x, y = random.integers(64, size=2)
            daylight = 1 + 0.06 * np.sin(time_s / 7)
            grain = noise[y : y + height, x : x + width]
            picture = np.asarray(cv2.addWeighted(picture, daylight, grain, 1, 0, dtype=cv2.CV_8U))
            luma = np.asarray(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), np.uint8)
            yield Frame(luma, round(time_s * NS_PER_S), index, picture.copy)

    def crossings(self) -> Sequence[Crossing]:
        return ()

    def sightings(self) -> Iterator[Sighting]:
        """Each body's box as far as it is in the picture, also while the bridge hides it."""
        for index, drivers in self.traffic():
            for driver, corners in self._in_picture(index, drivers):
                across, down = corners.real, corners.imag
                left, top, width, height = map(
                    float, (across.min(), down.min(), np.ptp(across), np.ptp(down))
                )
                yield Sighting(index, driver.number, left, top, width, height)

    def movements(self) -> dict[int, tuple[str | None, str | None]]:
        """For each vehicle that passes a gate, the ones by which it comes and goes within the recording."""
        passed: dict[int, tuple[str | None, str | None]] = {}
        was_inside: dict[int, bool] = {}
        for _, drivers in self.traffic():
            for driver in drivers:
                centre, _ = driver.pose
                inside = max(abs(centre.real), abs(centre.imag)) < GATE_M
                if inside != was_inside.get(driver.number, inside):
                    entry, _ = passed.get(driver.number, (None, None))
                    passed[driver.number] = (
                        (driver.route.entry, None) if inside else (entry, driver.route.exit)
                    )
                was_inside[driver.number] = inside
        return passed

    def _in_picture(self, index: int, drivers: Sequence[Driver]) -> Iterator[tuple[Driver, Complexes]]:
        bodies = np.array([rectangle(*one.pose, one.length_m, one.width_m) for one in drivers], complex)
        pixels = self.drone.pixels_of(bodies.reshape(-1, 4), index / self.fps) + (0.5 + 0.5j)
        clipped = pixels.real.clip(0, self.drone.size[0]) + 1j * pixels.imag.clip(0, self.drone.size[1])
        visible = (pixels == clipped).any(axis=1)
        return ((one, corners) for one, corners, seen in zip(drivers, clipped, visible, strict=True) if seen)

    def _photograph(self, world: Picture, time_s: float) -> Picture:
        width, height = self.drone.size
        across, down = (
            np.arange(-1, side // MESH_PX + 2) * MESH_PX + (MESH_PX - 1) / 2 for side in (width, height)
        )
        mesh = to_pixels(self.drone.ground_at(across + 1j * down[:, None], time_s)).astype(np.float32)
        places = cv2.resize(mesh, None, fx=MESH_PX, fy=MESH_PX)[MESH_PX:, MESH_PX:][:height, :width]
        return np.asarray(cv2.remap(world, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT))
