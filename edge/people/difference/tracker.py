"""The paper's section 2.2.6: each person goes to the nearest centroid, through merges and splits."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from edge.frame import NS_PER_MS
from edge.people.difference.regions import Region
from edge.people.steps import Step
from edge.people.tally import Tally

# A region is sought this far from where a person was expected, in hundredths of a person.
REACH = 60
# Somebody who stands makes no difference between pictures; their track waits this long.
LONGEST_HIDDEN_NS = 1000 * NS_PER_MS
# A region's area is a rough count. Somebody for whom it has no room stays in it for this many steps.
SQUEEZED_STEPS = 3
PROOF_STEPS = 4


@dataclass(slots=True, eq=False)
class _Track:
    x: int
    y: int
    seen_ns: int
    step_x: int = 0
    step_y: int = 0
    sightings: int = 0
    squeezed: int = 0
    number: int = 0
    unreported: list[Step] = field(default_factory=list)


class CentroidTracker:
    def __init__(self, tally: Tally, person: int) -> None:
        self._tally, self._person = tally, person
        self._tracks: list[_Track] = []
        self._numbered = 0

    def advance(self, regions: Sequence[Region], time_ns: int, frame_index: int) -> None:
        for track in self._tracks:
            track.x, track.y = track.x + track.step_x, track.y + track.step_y
        for region, members in zip(regions, self._seat(regions), strict=True):
            self._move(members, region)
            newcomers = [_Track(*place, time_ns) for place in _free_places(region, members)]
            self._tracks += newcomers
            for track in members + newcomers:
                self._report(track, time_ns, frame_index)
        for track in [
            one for one in self._tracks if time_ns - one.seen_ns > LONGEST_HIDDEN_NS * bool(one.number)
        ]:
            self._tracks.remove(track)
            self._tally.lose(track.number)

    def forget(self) -> None:
        self._tracks.clear()

    def _seat(self, regions: Sequence[Region]) -> list[list[_Track]]:
        """Each region's people: the nearest first, as far as it has room; then those squeezed in."""
        seated: list[list[_Track]] = [[] for _ in regions]
        if not regions or not self._tracks:
            return seated
        table, places = (
            np.array(regions, np.int64),
            np.array([[(one.x, one.y)] for one in self._tracks], np.int64),
        )
        outside = np.maximum(table[:, 3:5] - places, places - table[:, 5:]).max(axis=2)
        tracks, indices = np.nonzero(outside < self._person * REACH // 100)
        order = np.argsort(((places[tracks, 0] - table[indices, 1:3]) ** 2).sum(axis=1), kind="stable")
        pairs = [
            (self._tracks[t], n, outside[t, n] < 0)
            for t, n in zip(tracks[order], indices[order], strict=True)
        ]
        waiting = set(self._tracks)
        for track, index, _ in sorted(pairs, key=lambda pair: not pair[0].number):
            if track in waiting and len(seated[index]) < regions[index].people:
                waiting.remove(track)
                seated[index].append(track)
                track.squeezed = 0
        for track, index, inside in pairs:
            if track in waiting and inside and track.number and track.squeezed < SQUEEZED_STEPS:
                waiting.remove(track)
                seated[index].append(track)
                track.squeezed += 1
        return seated

    def _move(self, members: Sequence[_Track], region: Region) -> None:
        """People in one region keep their own ways, shifted together so that their mean is its centroid."""
        if not members:
            return
        shift_x = region.x - sum(one.x for one in members) // len(members)
        shift_y = region.y - sum(one.y for one in members) // len(members)
        for one in members:
            x = min(max(one.x + shift_x, region.left), region.right)
            y = min(max(one.y + shift_y, region.top), region.bottom)
            # A velocity is the mean of the last few steps; in a group the centroid says less about it.
            memory = min(one.sightings, 3 * len(members))
            one.step_x, one.step_y = one.step_x + (x - one.x) // memory, one.step_y + (y - one.y) // memory
            one.x, one.y = x, y

    def _report(self, track: _Track, time_ns: int, frame_index: int) -> None:
        track.seen_ns, track.sightings = time_ns, track.sightings + 1
        # The paper looks straight down, where the feet are under the centroid.
        track.unreported.append(
            Step(time_ns, frame_index, track.x, track.y, self._person, self._person, track.x, track.y)
        )
        if track.sightings == PROOF_STEPS:
            self._numbered += 1
            track.number = self._numbered
        while track.number and track.unreported:
            self._tally.see(track.number, track.unreported.pop(0))


def _free_places(region: Region, members: Sequence[_Track]) -> list[tuple[int, int]]:
    """Places for those of a region's people who have no track: along its length, away from those who have."""
    count, width, height = region.people, region.right - region.left, region.bottom - region.top
    along_x, along_y = (width, 0) if width >= height else (0, height)
    places = [
        (region.x + along_x * n // (2 * count), region.y + along_y * n // (2 * count))
        for n in range(1 - count, count, 2)
    ]
    for one in members[:count]:
        places.remove(min((abs(x - one.x) + abs(y - one.y), (x, y)) for x, y in places)[1])
    return places
