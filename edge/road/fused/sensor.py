"""The default method: a detector on each lane's strip, pixel pairs to hold what it finds, one count each."""

from itertools import count
from typing import Annotated

from msgspec import Meta, Struct

from edge.frame import NS_PER_MS, Frame
from edge.observations import Observation, Sighting
from edge.road.fused.boxes import box_of
from edge.road.fused.detector import Detector
from edge.road.fused.incidents import LaneIncidents
from edge.road.fused.lane import LaneWatch
from edge.road.fused.layout import ONE, SHAPE
from edge.road.fused.outlook import Outlook
from edge.road.fused.passages import Passage
from edge.road.fused.ruler import Ruler
from edge.road.fused.tally import Tally
from edge.road.fused.twins import DOUBTFUL_WAIT_MS, Twins
from edge.road.strip import lay_strip
from edge.site import Site

# Each lane is looked at this often, whatever the frame rate. Lanes take turns, which evens out the load.
PERIOD_MS = 100
# A frame this much early still serves, so that jitter at 10 frames a second skips none.
EARLY_MS = 20
REVIEW_EVERY_MS = 500
# Boxes are not drawn from strips that are older, as they are while the warm-up is caught up with.
STALE_MS = 300


class Tuning(Struct, frozen=True):
    """Overrides for experts, under `[tuning.fused]`."""

    least_evidence: Annotated[float, Meta(gt=0, le=1)] = 0.45
    stopped_after_s: Annotated[float, Meta(ge=1, le=500)] = 45
    queue_after_s: Annotated[float, Meta(ge=1, le=3600)] = 10
    pixel_pairs: bool = True


class FusedSensor:
    def __init__(self, site: Site, *, sightings: bool = False) -> None:
        tuning, detector, numbers = site.tuning_for("fused", Tuning), Detector(), count(1)
        strips = [lay_strip(lane.left, lane.right, site.line_of(lane), SHAPE) for lane in site.lanes]
        self._lanes = [
            LaneWatch(lane.name, strip, Ruler(strip, site.ground), detector, numbers, tuning.pixel_pairs)
            for lane, strip in zip(site.lanes, strips, strict=True)
        ]
        self._incidents = [
            LaneIncidents(lane, tuning.stopped_after_s, tuning.queue_after_s) for lane in self._lanes
        ]
        self._outlook = Outlook(strips)
        self._twins = Twins(strips, round(tuning.least_evidence * ONE))
        self._tally = Tally(self._lanes)
        self._due_ms = [PERIOD_MS * index // len(strips) for index in range(len(strips))]
        self._sightings = sightings
        self._time_ms = self._review_ms = self._frame_index = 0

    @property
    def can_see(self) -> bool:
        return self._outlook.can_see

    @property
    def settled_ns(self) -> int:
        return self._tally.settled_ms() * NS_PER_MS

    def step(self, frame: Frame) -> list[Observation]:
        """Advance by one frame and return what has been settled."""
        self._time_ms, self._frame_index = frame.time_ns // NS_PER_MS, frame.index
        observed: list[Observation] = []
        if self._time_ms + EARLY_MS >= min(self._due_ms):
            observed += self._look(frame)
            self._watch_lanes(frame)
        if self._twins.waiting:
            observed += self._count(self._time_ms)
        if self._time_ms >= self._review_ms:
            observed += self._review()
        if self._sightings:
            observed += self.in_view()
        return observed

    def finish(self) -> list[Observation]:
        for index, lane in enumerate(self._lanes):
            self._report(index, lane.finish())
        observed = [*self._count(self._time_ms + DOUBTFUL_WAIT_MS), *self._tally.presences()]
        return observed + [incident for incidents in self._incidents for incident in incidents.finish()]

    def in_view(self) -> list[Sighting]:
        return [
            box_of(track, lane.strip, self._time_ms - lane.time_ms, self._outlook.shift, self._frame_index)
            for lane in self._lanes
            for track in lane.tracks
            if track.credible
            and abs(track.seen.offset) <= ONE // 2
            and self._time_ms - track.held_ms <= STALE_MS
        ]

    def _look(self, frame: Frame) -> list[Observation]:
        """When the view is lost or comes back, all that was known of the lanes is out of date."""
        changes: list[Observation] = list(self._outlook.look(frame))
        if self._outlook.sight.exposure_change != ONE:
            for lane in self._lanes:
                lane.expose(self._outlook.sight.exposure_change)
        return self.finish() + changes if changes else changes

    def _watch_lanes(self, frame: Frame) -> None:
        for index, due_ms in enumerate(self._due_ms):
            if (late_ms := self._time_ms + EARLY_MS - due_ms) >= 0:
                self._due_ms[index] += (late_ms // PERIOD_MS + 1) * PERIOD_MS
                if passages := self._lanes[index].step(frame.luma, self._outlook.shift, self._time_ms):
                    self._report(index, passages)

    def _report(self, lane: int, passages: list[Passage]) -> None:
        for passage in passages:
            self._outlook.witness(lane, passage)
            if self._outlook.believes(lane, passage):
                self._twins.add(lane, passage, self._time_ms)

    def _count(self, time_ms: int) -> list[Observation]:
        observed: list[Observation] = []
        for report, lane in self._twins.settle(time_ms):
            vehicle = self._tally.count(report, lane)
            observed.append(vehicle)
            if vehicle.wrong_way:
                observed += self._incidents[lane].wrong_way(vehicle.time_ns)
        return observed

    def _review(self) -> list[Observation]:
        self._review_ms = self._time_ms + REVIEW_EVERY_MS
        observed: list[Observation] = list(self._tally.presences())
        if self._outlook.can_see:
            observed += [incident for incidents in self._incidents for incident in incidents.review()]
        return observed
