"""What `replay --results` writes for an aerial site."""

import csv
import pathlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import cv2

from edge.aerial import tables
from edge.aerial.chart import Chart
from edge.aerial.sensor import AerialSensor
from edge.files import replacing
from edge.frame import Frame, Picture
from edge.observations import Observation
from edge.site import Site

WriteRows = Callable[[Iterable[tables.Row]], None]


@dataclass(slots=True)
class Outputs:
    sensor: AerialSensor
    write_paths: WriteRows
    write_vehicles: WriteRows
    turns: tables.Turns
    chart: Chart
    first_frame: Picture | None = None

    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        """Call after each of the sensor's steps, and after it has finished."""
        if frame and self.first_frame is None:
            self.first_frame = frame.bgr()
        for path in self.sensor.paths:
            self.write_paths(tables.path_rows(path))
            self.write_vehicles([tables.vehicle_row(path)])
            self.turns.add(path.track)
            self.chart.add(path)


@contextmanager
def open_outputs(site: Site, sensor: AerialSensor, folder: pathlib.Path) -> Iterator[Outputs]:
    """The files take the place of earlier ones only if the block ends without an error."""
    with ExitStack() as stack:

        def table(name: str, columns: tables.Row) -> WriteRows:
            draft = stack.enter_context(replacing(folder / name))
            writer = csv.writer(stack.enter_context(draft.open("w", newline="", encoding="utf-8")))
            writer.writerow(columns)
            return writer.writerows

        picture = stack.enter_context(replacing(folder / "paths.png"))
        # Written without gates too, so that an earlier run's counts cannot pass for this one's.
        write_turns = table("turns.csv", tables.TURN_COLUMNS)
        outputs = Outputs(
            sensor,
            table("paths.csv", tables.PATH_COLUMNS),
            table("vehicles.csv", tables.VEHICLE_COLUMNS),
            tables.Turns([gate.name for gate in site.gates]),
            stack.enter_context(closing(Chart(site, sensor.survey))),
        )
        yield outputs
        write_turns(outputs.turns.rows())
        picture.write_bytes(cv2.imencode(".png", outputs.chart.draw(outputs.first_frame))[1].tobytes())
