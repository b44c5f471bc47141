"""Follows detections from step to step, through crowds and behind obstacles."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.people.fused.company import own_merits
from edge.people.fused.detector import CERTAIN, Detection
from edge.people.fused.track import Track
from edge.people.steps import Step
from edge.people.tally import Tally
from edge.people.view import SUBPIXELS, View

# A weaker detection may carry a track on, but not begin one.
STRONG = CERTAIN * 18 // 100
WEAKEST = CERTAIN * 10 // 100
# How far from where they were expected somebody may be found, in hundredths of a person; and how that
# grows in each second out of sight.
REACH, REACH_GROWTH = 60, 30
# People who pass each other are told apart by where their velocities would take them in this time.
HEADING_MS = 150
# A track ends when its belief falls to this, which lets a new one survive a poor step.
LEAST_BELIEF_MS = -60
# What has not moved for this long is furniture, and the floor may take it in.
LONGEST_STAND_NS = 300 * NS_PER_S


class Tracker:
    def __init__(self, view: View, tally: Tally) -> None:
        self._tally, self._person = tally, view.person
        self._width, self._height = (side * SUBPIXELS for side in view.size)
        self._tracks: list[Track] = []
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
        found = np.array(fresh, np.int64).reshape(-1, len(Detection._fields))
        merits = own_merits(found, self._person, step_ms)
        pairs = self._pair(found, step_ms)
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

    def _pair(self, found: NDArray[np.int64], step_ms: int) -> dict[int, Track]:
        """Each detection's track. The likeliest pairs are made first."""
        if not len(found) or not self._tracks:
            return {}
        hidden_ms = np.array([self._now_ns - t.latest.time_ns for t in self._tracks]) // NS_PER_MS - step_ms
        expected = np.array([(t.x, t.y, t.speed_x, t.speed_y, not t.number) for t in self._tracks], np.int64)
        reach = self._person * (REACH + REACH_GROWTH * hidden_ms // 1000) // 100
        apart = (found[:, 1] - expected[:, :1]) ** 2 + (found[:, 2] - expected[:, 1:2]) ** 2
        tracks, indices = np.nonzero(apart < reach[:, None] ** 2)
        veer = found[indices, 3:5] * HEADING_MS // step_ms - expected[tracks, 2:4] * HEADING_MS // 1000
        misfit = apart[tracks, indices] + (veer**2).sum(axis=1)
        doubt = (
            100 * np.maximum(CERTAIN - found[indices, 0], 0) // CERTAIN
            + 50 * expected[tracks, 4]
            + hidden_ms[tracks] // 20
        )
        cost = misfit + doubt * self._person**2 // 500
        order = np.argsort(cost, kind="stable")
        order = order[misfit[order] < reach[tracks[order]] ** 2]
        pairs: dict[int, Track] = {}
        taken = set()
        for track, index in zip(tracks[order].tolist(), indices[order].tolist(), strict=True):
            if track not in taken and index not in pairs:
                taken.add(track)
                pairs[index] = self._tracks[track]
        return pairs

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
