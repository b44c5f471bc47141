"""Edges that the background lacks are projected on to each lane's length, and followed over the line."""

from collections.abc import Iterable, Sequence
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from edge.frame import Picture
from edge.kernels import edges
from edge.road.edges.measure import measured
from edge.road.zones.lanes import COLUMNS, LaneLayout, View, lay_lane
from edge.road.zones.passage import Passage
from edge.road.zones.sensor import ZoneSensor
from edge.site import Site

# The strip reaches almost a lane's width each way from the line. Further off, vehicles hide each other.
ROWS = 28
LINE_ROW = 14
ROW_STEP_LANES = 1 / 16
# A gradient adds two differences of two pixels each; noise alone stays under this many deviations.
EDGE_DEVIATIONS = 4

_Level = Annotated[int, Meta(ge=1, le=255)]
_Edges = Annotated[int, Meta(ge=1, le=COLUMNS)]
_Rows = Annotated[int, Meta(ge=0, le=15)]


class Tuning(Struct, frozen=True):
    """`[tuning.edges]`. A zone is 12 columns wide, and a row is a sixteenth of the lane's width."""

    least_edge: _Level = 14
    sure_edges: _Edges = 3
    faint_edges: _Edges = 2
    hole_rows: _Rows = 3
    speck_rows: _Rows = 3


class EdgeSensor(ZoneSensor):
    def __init__(self, site: Site, *, sightings: bool = False) -> None:
        self._tuning = site.tuning_for("edges", Tuning)
        lanes = [lay_lane(site, lane, ROWS, LINE_ROW, ROW_STEP_LANES) for lane in site.lanes]
        super().__init__(lanes, View(lanes, [np.arange(ROWS)] * len(lanes)), sightings=sightings)

    def _start(self, background: Picture) -> "EdgeCounter":
        return EdgeCounter(self._lanes, self._view, background, self._tuning)


class EdgeCounter:
    def __init__(self, lanes: Sequence[LaneLayout], view: View, background: Picture, tuning: Tuning) -> None:
        self._lanes, self._tuning = lanes, tuning
        self._tracker = edges.Tracker(
            view.pixels.reshape(-1, ROWS, COLUMNS),
            background.reshape(-1, ROWS, COLUMNS),
            np.array([lane.plane for lane in lanes]),
            LINE_ROW,
            {
                "sure_edges": tuning.sure_edges,
                "faint_edges": tuning.faint_edges,
                "hole_rows": tuning.hole_rows,
                "speck_rows": tuning.speck_rows,
            },
        )

    @property
    def open_since_ns(self) -> int:
        return self._tracker.open_since_ns

    def hear(self, noise: int) -> None:
        self._tracker.edge_threshold = min(max(self._tuning.least_edge, EDGE_DEVIATIONS * noise), 255)
        self._tracker.motion_threshold = self._tracker.edge_threshold // 2

    def advance(self, time_ns: int) -> Sequence[Passage]:
        rows = self._tracker.advance(time_ns)
        return [self._passage(row) for row in rows] if rows else ()

    def finish(self) -> Sequence[Passage]:
        return [self._passage(row) for row in self._tracker.finish() or ()]

    def spans(self) -> Iterable[tuple[int, int, float, float]]:
        return ((lane, number, far - 0.5, near - 0.5) for lane, number, far, near in self._tracker.tracks())

    def _passage(self, row: "edges.Row") -> Passage:
        index, entered_ns, left_ns, frames, profile, strength, downwards, path = row
        lane = self._lanes[index]
        wrong_way = downwards != lane.strip.downwards
        return measured(Passage(index, entered_ns, left_ns, frames, profile, strength, wrong_way), lane, path)
