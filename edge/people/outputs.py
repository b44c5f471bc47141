"""What `replay --results` writes for a people site."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import cv2

from edge.files import replacing
from edge.frame import NS_PER_S, Frame
from edge.observations import Observation, Sensor
from edge.people.pictures import Backdrop, Dwell, Trails
from edge.people.sensor import LONGEST_GAP_NS
from edge.site import Site


class Outputs:
    def __init__(self, site: Site, sensor: Sensor) -> None:
        self._sensor = sensor
        self._latest_ns = 0
        self.backdrop, self.trails, self.dwell = Backdrop(site.frame_size), Trails(site), Dwell(site)

    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        """Call after each of the sensor's steps, and after it has finished."""
        if frame:
            people = self._sensor.in_view()
            self.backdrop.add(frame)
            self.trails.add(people)
            self.dwell.add(people, min(frame.time_ns - self._latest_ns, LONGEST_GAP_NS) / NS_PER_S)
            self._latest_ns = frame.time_ns


@contextmanager
def open_outputs(site: Site, sensor: Sensor, folder: Path) -> Iterator[Outputs]:
    """The pictures take the place of earlier ones only if the block ends without an error."""
    with replacing(folder / "trails.png") as trails, replacing(folder / "dwell.png") as dwell:
        outputs = Outputs(site, sensor)
        yield outputs
        backdrop = outputs.backdrop.picture()
        for draft, picture in (
            (trails, outputs.trails.draw(backdrop)),
            (dwell, outputs.dwell.draw(backdrop)),
        ):
            draft.write_bytes(cv2.imencode(".png", picture)[1].tobytes())
