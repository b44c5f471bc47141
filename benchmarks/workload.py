"""The simulated roads that speed is measured on."""

from dataclasses import dataclass, replace

import cv2

from edge.frame import Frame
from edge.sim.road import SCENES
from edge.sim.road.street import Street, lanes_of
from edge.site import Site

# The road's width in the picture stays the same with more lanes than this.
FRAMED_LANES = 4


@dataclass(frozen=True)
class Workload:
    site: Site
    frames: list[Frame]

    def enlarged(self, height: int) -> "Workload":
        size = (height * 16 // 9, height)
        frames = [replace(frame, luma=cv2.resize(frame.luma, size)) for frame in self.frames]
        return Workload(self.site.scaled_to(size), frames)


def road(seconds: float, lanes: int = 4, *, busy: bool = True) -> Workload:
    """640×360 at 30 frames a second, with every lane near capacity or empty."""
    scene = SCENES["busy" if busy else "empty"](0, seconds)
    if lanes != FRAMED_LANES:
        street = Street(lanes_of((-1,) * (lanes - lanes // 2) + (1,) * (lanes // 2), median_m=0.6))
        scale = scene.lens.pixels_per_metre() * min(FRAMED_LANES / lanes, 1)
        scene = replace(scene, street=street, lens=scene.lens.framing(scale, (0.5, 0.58)))
    return Workload(scene.site, [replace(frame, read_colour=None) for frame in scene.frames()])
