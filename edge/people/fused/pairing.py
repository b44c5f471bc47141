"""Which detection continues which track."""

from collections.abc import Sequence

import numpy as np

from edge.frame import NS_PER_MS
from edge.kernels import walkers
from edge.people.fused.detector import CERTAIN, MAX_PEOPLE, Detection
from edge.people.fused.track import Track

# How far from where they were expected somebody may be found, in hundredths of a person; and how that
# grows in each second out of sight.
REACH, REACH_GROWTH = 60, 30
# People who pass each other are told apart by where their velocities would take them in this time.
HEADING_MS = 150
# Doubt is added to a pair's squared misfit, in 500ths of a person squared: for the weakest of detections,
# for a track that is unproven, and for each second that it has been out of sight.
WEAK_DOUBT, UNPROVEN_DOUBT, HIDDEN_DOUBT = 100, 50, 50
MAX_FITS = 8 * MAX_PEOPLE


class Pairing:
    def __init__(self, person: int) -> None:
        self._person, self._doubt_unit = person, person**2 // 500
        self._fits = np.zeros((MAX_FITS, 3), np.int64)

    def pair(
        self, tracks: Sequence[Track], detections: Sequence[Detection], now_ns: int, step_ms: int
    ) -> dict[int, Track]:
        """Tracks by the index of their detection. The likeliest pairs are made first."""
        if not tracks or not detections:
            return {}
        expected = np.array([self._expected(track, now_ns, step_ms) for track in tracks], np.int32)
        found = np.array([self._found(one, step_ms) for one in detections], np.int32)
        pairs: dict[int, Track] = {}
        taken = set()
        for _, track, index in sorted(self._fits[: walkers.list_fits(expected, found, self._fits)].tolist()):
            if track not in taken and index not in pairs:
                taken.add(track)
                pairs[index] = tracks[track]
        return pairs

    def _expected(self, track: Track, now_ns: int, step_ms: int) -> tuple[int, ...]:
        hidden_ms = (now_ns - track.latest.time_ns) // NS_PER_MS - step_ms
        doubt = (0 if track.number else UNPROVEN_DOUBT) + HIDDEN_DOUBT * hidden_ms // 1000
        reach = self._person * (REACH + REACH_GROWTH * hidden_ms // 1000) // 100
        drift_x, drift_y = track.speed_x * HEADING_MS // 1000, track.speed_y * HEADING_MS // 1000
        return track.x, track.y, drift_x, drift_y, doubt * self._doubt_unit, reach

    def _found(self, one: Detection, step_ms: int) -> tuple[int, ...]:
        doubt = WEAK_DOUBT * max(CERTAIN - one.strength, 0) // CERTAIN
        drift_x, drift_y = one.moved_x * HEADING_MS // step_ms, one.moved_y * HEADING_MS // step_ms
        return one.x, one.y, drift_x, drift_y, doubt * self._doubt_unit
