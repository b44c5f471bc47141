"""Turns the lanes' passages into vehicles, and into the time for which each lane's line was covered."""

from collections.abc import Sequence

from edge.frame import NS_PER_MS
from edge.observations import Presence, Vehicle
from edge.road.fused.lane import LaneWatch
from edge.road.fused.layout import ONE
from edge.road.fused.measures import Ruler
from edge.road.fused.passages import LINE, MAX_GUESS_MS, Passage
from edge.road.fused.twins import Report
from edge.site import Ground

# A moving vehicle is counted well within this long of reaching the line.
SETTLING_MS = 10_000


class Tally:
    def __init__(self, lanes: Sequence[LaneWatch], ground: Ground | None) -> None:
        self._lanes = lanes
        rulers = [ground and Ruler(lane.strip, ground) for lane in lanes]
        self._rulers = [ruler if ruler and ruler.reaches_the_line else None for ruler in rulers]
        self._free_ms = [0] * len(lanes)
        self.on_the_line: list[tuple[Report, int]] = []

    def count(self, report: Report, lane: int) -> Vehicle:
        self.on_the_line.append((report, lane))
        passage, ruler = report.passage, self._rulers[report.lane]
        measures = _measures(ruler, passage) if ruler else (None, None, None)
        return Vehicle(
            max(passage.arrival_ms, 0) * NS_PER_MS,
            self._lanes[lane].name,
            passage.size_class,
            *measures,
            report.wrong_way,
        )

    def presences(self) -> list[Presence]:
        """Of the counted vehicles that have left the line, been lost, or parked."""
        waiting, self.on_the_line, found = self.on_the_line, [], []
        for report, lane in waiting:
            passage, watch = report.passage, self._lanes[report.lane]
            track = passage.track
            lingers = passage.heading > 0 and track.row < LINE + passage.footprint
            if lingers and track in watch.tracks and not watch.is_parked(track):
                self.on_the_line.append((report, lane))
                continue
            start_ms, end_ms = passage.on_the_line_ms()
            if (start_ms := max(start_ms, self._free_ms[lane])) < end_ms:
                self._free_ms[lane] = end_ms
                found.append(Presence(start_ms * NS_PER_MS, end_ms * NS_PER_MS, self._lanes[lane].name))
        return found

    def settled_ms(self) -> int:
        """No vehicle or presence that is still to come began before this."""
        times = [lane.time_ms - SETTLING_MS for lane in self._lanes]
        times += [report.passage.near_end_ms for report, _ in self.on_the_line]
        for lane in self._lanes:
            for track in lane.tracks:
                if track.credible and not lane.has_judged(track) and not lane.is_parked(track):
                    over = (
                        fix
                        for fix in track.fixes
                        if -2 * ONE <= fix.row - LINE <= fix.seen.footprint + 2 * ONE
                    )
                    times += [fix.time_ms - MAX_GUESS_MS for fix in over]
        return max(min(times), 0)


def _measures(ruler: Ruler, passage: Passage) -> tuple[float, float, float]:
    """Speed and its sigma in km/h, and length in metres, each to a tenth."""
    speed, sigma = ruler.speed(passage)
    return (
        (speed * 36 + 500) // 1000 / 10,
        (sigma * 36 + 999) // 1000 / 10,
        (ruler.length_mm(passage) + 50) // 100 / 10,
    )
