"""A sensor, a site and a recording that let the board's machinery be tested apart from any real sensor.

Run as a program, this is `roadedge` with that sensor as the method `blink`.
"""

import os
import sys
from fractions import Fraction

import av
import numpy as np

from edge import sensors
from edge.cli import main
from edge.device.clock import Clock
from edge.device.drafts import event_draft
from edge.observations import Presence, Sighting, Vehicle
from edge.settings import parse_toml
from edge.site import site_from_table

SITE_TOML = """
name = "high-street"
frame_size = [128, 72]
count_line = [[0, 40], [128, 40]]
[[lanes]]
name = "1"
left = [[60, 0], [60, 71]]
right = [[20, 0], [20, 71]]
[[lanes]]
name = "2"
left = [[100, 0], [100, 71]]
right = [[60, 0], [60, 71]]
"""
SITE = site_from_table(parse_toml(SITE_TOML, "the test site"), "the test site")
METHOD = "tests.support.boards:BlinkSensor"


class BlinkSensor:
    """A vehicle is in lane 1 while the picture's centre is bright."""

    can_see = True

    def __init__(self, site, *, sightings=False):
        self._size, self._sightings = site.frame_size, sightings
        self._vehicles_a_blink = int(os.environ.get("VEHICLES_A_BLINK", 1))
        self._since_ns, self._boxes, self._track = None, [], 0
        self.settled_ns = 0

    def step(self, frame):
        (width, height), seen = self._size, []
        bright = frame.luma[height // 2, width // 2] > 160
        if bright and self._since_ns is None:
            self._since_ns, self._track = frame.time_ns, self._track + 1
            seen += [Vehicle(frame.time_ns, "1", "small", 50.0)] * self._vehicles_a_blink
        elif not bright and self._since_ns is not None:
            seen.append(Presence(self._since_ns, frame.time_ns, "1"))
            self._since_ns = None
        box = Sighting(frame.index, self._track, width / 4, height / 4, width / 2, height / 2)
        self._boxes = [box] if bright else []
        self.settled_ns = frame.time_ns if self._since_ns is None else self._since_ns
        return seen + self._boxes * self._sightings

    def finish(self):
        return []

    def in_view(self):
        return self._boxes


def write_blinks(path, frames=40, fps=10, size=(128, 72), every=10):
    """A video that is bright for two frames in `every`, from the sixth on."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", Fraction(fps), {"preset": "ultrafast", "g": "10"})
        stream.width, stream.height = size
        for index in range(frames):
            level = 220 if (index - 5) % every < 2 else 60
            picture = av.VideoFrame.from_ndarray(np.full(size[::-1], level, np.uint8), "gray")
            container.mux(stream.encode(picture))
        container.mux(stream.encode())
    return path


def vehicles(count, clock=None, site=SITE):
    """Drafts of vehicles one second apart."""
    clock = clock or Clock()
    return [
        event_draft(site, clock, n * 10**9, Vehicle(0, "1", "small", 30.0 + n % 50)) for n in range(count)
    ]


def write_device(folder, **keys):
    """A device file with the test site and a looping recording; `keys` are added, and None removes."""
    (folder / "site.toml").write_text(SITE_TOML)
    write_blinks(folder / "clip.mp4", 30, fps=30, every=6)
    usual = {
        "site": "site.toml",
        "camera": "file:clip.mp4",
        "method": "blink",
        "state_dir": "state",
        "profile": "pc",
    }
    lines = [f'{key} = "{value}"\n' for key, value in (usual | keys).items() if value is not None]
    (folder / "device.toml").write_text("".join(lines))
    return folder / "device.toml"


if __name__ == "__main__":
    sensors.METHODS["road"]["blink"] = METHOD
    sys.exit(main())
