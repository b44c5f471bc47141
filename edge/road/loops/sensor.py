"""A loop on the count line gives a pulse for each vehicle, and a second loop its speed."""

from collections.abc import Iterable, Sequence
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from edge.frame import NS_PER_MS, Picture
from edge.kernels import delays, loops
from edge.road.loops.measure import measured, reach_ns
from edge.road.loops.placement import LOOP_ROWS, LoopPair, place_loops
from edge.road.zones.lanes import COLUMNS, View
from edge.road.zones.passage import Passage
from edge.road.zones.sensor import ZoneSensor
from edge.site import Site

# This is 17 s at 60 frames a second: a lorry at a walking pace, and the longest delay after it.
HISTORY_FRAMES = 1024
# A pixel of bare road is within this many deviations of the background.
NOISE_DEVIATIONS = 3

_Level = Annotated[int, Meta(ge=1, le=255)]
_Milliseconds = Annotated[int, Meta(ge=0, le=10_000)]


class Tuning(Struct, frozen=True):
    """`[tuning.loops]`. Levels are grey levels."""

    least_tolerance: _Level = 8
    least_output: _Level = 4
    dip_ms: _Milliseconds = 100
    shortest_pulse_ms: _Milliseconds = 40


class LoopSensor(ZoneSensor):
    def __init__(self, site: Site, *, sightings: bool = False) -> None:
        self._tuning = site.tuning_for("loops", Tuning)
        self._pairs = [place_loops(site, lane) for lane in site.lanes]
        lanes = [pair.lane for pair in self._pairs]
        super().__init__(lanes, View(lanes, [pair.rows for pair in self._pairs]), sightings=sightings)

    def _start(self, background: Picture) -> "LoopCounter":
        return LoopCounter(self._pairs, self._view, background, self._tuning)


class LoopCounter:
    def __init__(self, pairs: Sequence[LoopPair], view: View, background: Picture, tuning: Tuning) -> None:
        self._pairs, self._tuning = pairs, tuning
        times_ns = np.zeros(HISTORY_FRAMES, np.int64)
        rings = np.zeros((len(pairs), 2, 2, HISTORY_FRAMES), np.int32)
        self._outputs = [delays.Outputs(times_ns, lane) for lane in rings]
        self._loops = loops.Loops(
            view.pixels.reshape(-1, LOOP_ROWS, COLUMNS),
            background.reshape(-1, LOOP_ROWS, COLUMNS),
            np.concatenate([pair.lane.plane[pair.rows] for pair in pairs]),
            {
                "tolerance_ns": tuning.dip_ms * NS_PER_MS,
                "least_score_ns": tuning.shortest_pulse_ms * NS_PER_MS,
            },
            times_ns,
            rings.reshape(-1, 2, HISTORY_FRAMES),
        )
        # Pulses wait here until their vehicles must have passed the second loop.
        self._waiting: list[Passage] = []

    @property
    def open_since_ns(self) -> int:
        return min([self._loops.open_since_ns, *(pulse.entered_ns for pulse in self._waiting)])

    def hear(self, noise: int) -> None:
        self._loops.tolerance = min(max(self._tuning.least_tolerance, NOISE_DEVIATIONS * noise), 255)
        self._loops.least_output = self._tuning.least_output

    def advance(self, time_ns: int) -> Sequence[Passage]:
        if rows := self._loops.advance(time_ns):
            self._waiting = sorted(self._waiting + [Passage(*row) for row in rows], key=_due_ns)
        passages = []
        while self._waiting and _due_ns(self._waiting[0]) <= time_ns:
            passages.append(self._measured(self._waiting.pop(0)))
        return passages

    def finish(self) -> Sequence[Passage]:
        pulses = self._waiting + [Passage(*row) for row in self._loops.finish() or ()]
        self._waiting = []
        return [self._measured(pulse) for pulse in pulses]

    def spans(self) -> Iterable[tuple[int, int, float, float]]:
        for lane, number in self._loops.occupied():
            rows = self._pairs[lane].rows[0]
            yield lane, number, rows[0] - 0.5, rows[-1] + 0.5

    def _measured(self, pulse: Passage) -> Passage:
        outputs = self._outputs[pulse.lane]
        outputs.frames = self._loops.frames
        return measured(pulse, self._pairs[pulse.lane], outputs)


def _due_ns(pulse: Passage) -> int:
    return pulse.left_ns + reach_ns(pulse)
