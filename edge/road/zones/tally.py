"""From what each lane saw to vehicles. A straddler, or a lorry that leans into the next lane, counts once."""

from collections.abc import Iterable, Sequence

import numpy as np

from edge.frame import NS_PER_MS, NS_PER_S
from edge.observations import LARGE_FROM_MM, Observation, Presence, Vehicle, VehicleClass
from edge.road.zones.lanes import OFFSETS, LaneLayout, place_beside
from edge.road.zones.passage import Passage

# A neighbour's passage is waited for this long at most, so that a queue in one lane delays no other.
PATIENCE_NS = 3 * NS_PER_S
# At 100 km/h this is under 3 m of road, which no driver leaves.
MIN_GAP_NS = 100 * NS_PER_MS
# The two parts of one body reach and leave the line within this of each other.
SLACK_NS = 150 * NS_PER_MS
# One body covers every column of the seam between two lanes for this share of its time on the line.
JOINED_PERCENT = 50
SEAM_HALF_WIDTH_LANES = 0.2
NARROWEST_CAR_LANES = 0.4
LONGEST_TWO_WHEELER_M = 3.0


class Tally:
    """Holds each passage until its neighbours' are known."""

    def __init__(self, lanes: Sequence[LaneLayout]) -> None:
        self._lanes = lanes
        self._seams = {
            (index, other_index): seam
            for index, lane in enumerate(lanes)
            for other_index, other in enumerate(lanes)
            if (seam := _seam(lane, other))
        }
        self.waiting: list[Passage] = []
        self._decided: list[Passage] = []
        self._free_from_ns = [0] * len(lanes)

    def add(self, passages: Iterable[Passage]) -> None:
        """Passages of one lane with no clear road between them are pieces of one vehicle."""
        for passage in passages:
            for piece in [one for one in self.waiting if _touch(one, passage)]:
                self.waiting.remove(piece)
                passage = piece.joined(passage)
            self.waiting.append(passage)

    def release(self, open_since_ns: int, now_ns: int) -> list[Observation]:
        """The vehicles that ended before every passage that is still to come."""
        until_ns = max(open_since_ns, now_ns - PATIENCE_NS) - MIN_GAP_NS
        due = [passage for passage in self.waiting if passage.left_ns <= until_ns]
        if not due:
            return []
        known = self._decided + self.waiting
        self.waiting = [passage for passage in self.waiting if passage.left_ns > until_ns]
        oldest_ns = min([open_since_ns, *(passage.entered_ns for passage in self.waiting)])
        self._decided = [passage for passage in self._decided + due if passage.left_ns >= oldest_ns]
        counted = [one for one in due if not any(self._is_part_of(one, other) for other in known)]
        return [seen for one in sorted(counted, key=lambda one: one.entered_ns) for seen in self._report(one)]

    def finish(self) -> list[Observation]:
        end_ns = max((passage.left_ns for passage in self.waiting), default=0) + MIN_GAP_NS
        return self.release(end_ns, end_ns)

    def _is_part_of(self, part: Passage, whole: Passage) -> bool:
        """Whether it came with a stronger passage next door, and no road showed between the two."""
        seam = self._seams.get((part.lane, whole.lane))
        if seam is None or (part.strength, part.lane) > (whole.strength, whole.lane):
            return False
        shared_ns = min(part.left_ns, whole.left_ns) - max(part.entered_ns, whole.entered_ns)
        together = shared_ns >= 0 and (shared_ns + SLACK_NS) * 4 >= part.duration_ns * 3
        return together and min(part.profile[seam]) * 100 >= JOINED_PERCENT * part.frames

    def _report(self, passage: Passage) -> list[Observation]:
        name = self._lanes[passage.lane].name
        measured = passage.speed_kmh, passage.speed_sigma_kmh, passage.length_m
        vehicle = Vehicle(passage.entered_ns, name, self._class_of(passage), *measured, passage.wrong_way)
        from_ns = max(passage.entered_ns, self._free_from_ns[passage.lane])
        if from_ns >= passage.left_ns:
            return [vehicle]
        self._free_from_ns[passage.lane] = passage.left_ns
        return [vehicle, Presence(from_ns, passage.left_ns, name)]

    def _class_of(self, passage: Passage) -> VehicleClass | None:
        if passage.length_m is None:
            return None
        if passage.length_m * 1000 >= LARGE_FROM_MM:
            return "large"
        width = sum(2 * frames > passage.frames for frames in passage.profile) * (OFFSETS[1] - OFFSETS[0])
        narrow = width < NARROWEST_CAR_LANES + abs(self._lanes[passage.lane].lean) / 2
        return "two_wheeler" if narrow and passage.length_m < LONGEST_TWO_WHEELER_M else "small"


def _touch(one: Passage, other: Passage) -> bool:
    gap_ns = max(one.entered_ns, other.entered_ns) - min(one.left_ns, other.left_ns)
    return one.lane == other.lane and gap_ns < MIN_GAP_NS


def _seam(lane: LaneLayout, other: LaneLayout) -> slice | None:
    """The columns between this lane's zone and the other's; None unless the two lie side by side."""
    row, offset = place_beside(lane, other)
    if not (0.5 < abs(offset) < 1.6 and 0 <= row < lane.strip.shape.rows):
        return None
    middle = (lane.zone_middle * 2 + np.sign(offset)) / 2
    columns = np.flatnonzero(abs(OFFSETS - middle) <= SEAM_HALF_WIDTH_LANES)
    return slice(int(columns[0]), int(columns[-1]) + 1)
