"""Turns the lanes' passages into vehicles, and into the time for which each lane's line was covered."""

from collections.abc import Sequence

from edge.frame import NS_PER_MS
from edge.observations import Presence, Vehicle
from edge.road.fused.lane import LaneWatch
from edge.road.fused.layout import LINE, ONE
from edge.road.fused.measures import speed_of
from edge.road.fused.passages import MAX_GUESS_MS
from edge.road.fused.twins import Report

# A moving vehicle is counted well within this long of reaching the line.
SETTLING_MS = 10_000


class Tally:
    def __init__(self, lanes: Sequence[LaneWatch]) -> None:
        self._lanes = lanes
        self._free_ms = [0] * len(lanes)
        self._on_the_line: list[tuple[Report, int]] = []

    def count(self, report: Report, lane: int) -> Vehicle:
        self._on_the_line.append((report, lane))
        passage, arrival_ms = report.passage, report.passage.arrival_ms
        time_ns, name = max(arrival_ms, 0) * NS_PER_MS, self._lanes[lane].name
        if not passage.ruler.is_metric:
            return Vehicle(time_ns, name, passage.size_class, wrong_way=report.wrong_way)
        speed_mm_s, sigma_mm_s = speed_of(passage.fixes, passage.ruler, arrival_ms)
        speed_kmh, sigma_kmh = speed_mm_s * 36 / 10_000, sigma_mm_s * 36 / 10_000
        return Vehicle(
            time_ns,
            name,
            passage.size_class,
            speed_kmh,
            sigma_kmh,
            passage.length_mm / 1000,
            report.wrong_way,
        )

    def presences(self) -> list[Presence]:
        """Of the counted vehicles that have left the line, been lost, or parked."""
        waiting, self._on_the_line, found = self._on_the_line, [], []
        for report, lane in waiting:
            passage, watch = report.passage, self._lanes[report.lane]
            track = passage.track
            lingers = passage.heading > 0 and track.row < passage.clear_row
            if lingers and track in watch.tracks and not watch.is_parked(track):
                self._on_the_line.append((report, lane))
                continue
            start_ms, end_ms = sorted((passage.near_end_ms, passage.time_at(passage.clear_row)))
            if (start_ms := max(start_ms, self._free_ms[lane])) < end_ms:
                self._free_ms[lane] = end_ms
                found.append(Presence(start_ms * NS_PER_MS, end_ms * NS_PER_MS, self._lanes[lane].name))
        return found

    def settled_ms(self) -> int:
        """No vehicle or presence that is still to come began before this."""
        times = [lane.time_ms - SETTLING_MS for lane in self._lanes]
        times += [report.passage.near_end_ms for report, _ in self._on_the_line]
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
