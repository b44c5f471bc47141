"""Follows detections from step to step, through crowds and behind obstacles."""

from collections.abc import Iterator, Sequence

from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.people.fused.company import own_merits
from edge.people.fused.detector import CERTAIN, Detection
from edge.people.fused.pairing import Pairing
from edge.people.fused.track import Track
from edge.people.steps import Step
from edge.people.tally import Tally
from edge.people.view import SUBPIXELS, View

# A weaker detection may carry a track on, but not begin one.
STRONG = CERTAIN * 18 // 100
WEAKEST = CERTAIN * 10 // 100
# A track ends when its belief falls to this, which lets a new one survive a poor step.
LEAST_BELIEF_MS = -60
# What has not moved for this long is furniture, and the floor may take it in.
LONGEST_STAND_NS = 300 * NS_PER_S


class Tracker:
    def __init__(self, view: View, tally: Tally) -> None:
        self._tally, self._person = tally, view.person
        self._width, self._height = (side * SUBPIXELS for side in view.size)
        self._tracks: list[Track] = []
        self._pairing = Pairing(view.person)
        self._numbered = 0
        self._now_ns = 0

    def advance(self, detections: Sequence[Detection], frame: Frame, step_ns: int) -> None:
        self._now_ns, step_ms = frame.time_ns, step_ns // NS_PER_MS
        for track in self._tracks:
            track.predict(step_ms)
            if track.number and track.is_discredited():
                self._tally.lose(track.number)
                track.number = 0
        fresh = [one for one in detections if one.strength >= WEAKEST and one.x < self._width]
        merits = own_merits(fresh, self._person, step_ms)
        pairs = self._pairing.pair(self._tracks, fresh, frame.time_ns, step_ms)
        for index, track in pairs.items():
            track.correct(fresh[index], merits[index], frame, step_ms)
            self._report(track)
        self._tracks = [track for track in self._tracks if self._keep(track)]
        for index, one in enumerate(fresh):
            if index not in pairs and one.strength >= STRONG:
                self._tracks.append(Track(one, merits[index], frame, step_ms, self._person))

    def occupants(self) -> Iterator[Step]:
        """Where people are known to be."""
        for track in self._tracks:
            if track.number and self._now_ns - track.moved_ns < LONGEST_STAND_NS:
                yield track.latest

    def forget(self) -> None:
        self._tracks.clear()

    def _report(self, track: Track) -> None:
        if not track.number and track.is_proven():
            self._numbered += 1
            track.number = self._numbered
        while track.number and track.unreported:
            self._tally.see(track.number, track.unreported.popleft())

    def _keep(self, track: Track) -> bool:
        inside = 0 <= track.x < self._width and 0 <= track.y < self._height
        if track.belief_ms > LEAST_BELIEF_MS and (inside or track.latest.time_ns == self._now_ns):
            return True
        self._tally.lose(track.number)
        return False
