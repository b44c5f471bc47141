"""Whether the camera still shows the lanes that were drawn, and where in its picture they now lie."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from edge.frame import NS_PER_S, Frame
from edge.observations import Incident
from edge.road.fused.layout import ONE, SHAPE
from edge.road.fused.passages import Passage
from edge.road.fused.steady import Box, Shift, Steadier
from edge.road.strip import SUBPIXELS, Strip
from edge.sight import Alarm, Sight

# A bus at the kerb can hide the landmarks for some seconds.
MOVED_AFTER_NS = 6 * NS_PER_S
BACK_AFTER_NS = NS_PER_S
# Drift is undone up to this fraction of the picture's width.
FARTHEST_DRIFT = 8
# Snow or new lighting loses the landmarks too. This many vehicles down the middle of each used lane
# prove that the camera has not moved.
PROOF_VEHICLES = 3
PROOF_EVIDENCE = ONE * 3 // 4
PROOF_OFFSET = ONE // 5


class Outlook:
    def __init__(self, strips: Sequence[Strip]) -> None:
        self._around = _box_around(strips)
        self._headings = [1 if strip.downwards else -1 for strip in strips]
        self._steadier: Steadier | None = None
        self._moved = Alarm("camera_moved", MOVED_AFTER_NS, BACK_AFTER_NS)
        self._used_lanes: set[int] = set()
        self._proof: Counter[int] = Counter()
        self.sight = Sight()
        self.shift: Shift = (0, 0)

    @property
    def can_see(self) -> bool:
        return self.sight.can_see and not self._moved.raised

    def believes(self, lane: int, passage: Passage) -> bool:
        """Nothing counts while blind, nor traffic against a lane while the lanes may lie elsewhere."""
        astray = self._moved.raised or (self._steadier is not None and self._steadier.lost)
        return self.sight.can_see and (not astray or passage.heading == self._headings[lane])

    def look(self, frame: Frame) -> list[Incident]:
        incidents = [blind] if (blind := self.sight.look(frame)) else []
        if self.sight.clear:
            steadier = self._steadier = self._steadier or Steadier(frame.luma, self._around)
            if self._proof and all(self._proof[lane] >= PROOF_VEHICLES for lane in self._used_lanes):
                steadier.start_afresh(frame.luma)
                self._proof.clear()
            steadier.measure(frame.luma, frame.time_ns)
            self.shift = x, y = steadier.shift
            astray = (abs(x) + abs(y)) * FARTHEST_DRIFT > frame.luma.shape[1] * SUBPIXELS
            if moved := self._moved.update(steadier.lost or astray, frame.time_ns):
                incidents.append(moved)
                self._proof.clear()
        return incidents

    def witness(self, lane: int, passage: Passage) -> None:
        """Traffic that looks right speaks for the view."""
        if passage.evidence < PROOF_EVIDENCE:
            return
        in_lane = abs(passage.offset) <= PROOF_OFFSET and passage.heading == self._headings[lane]
        self.sight.trust()
        if self._moved.raised:
            self._proof[lane] = max(self._proof[lane] + (1 if in_lane else -1), 0)
        elif in_lane:
            self._used_lanes.add(lane)


def _box_around(strips: Sequence[Strip]) -> Box:
    rows = np.array([SHAPE.line_row - 16, SHAPE.line_row + 12])[:, None]
    corners = np.concatenate([strip.to_picture(rows, [-0.5, 0.5]).reshape(-1, 2) for strip in strips])
    left, top, right, bottom = map(int, np.rint([*corners.min(axis=0), *corners.max(axis=0)]))
    return left, top, right, bottom
