"""What is amiss in a lane: a queue, a vehicle standing alone, or one going the wrong way."""

from edge.frame import NS_PER_MS, NS_PER_S
from edge.observations import Incident
from edge.road.fused.lane import LaneWatch
from edge.road.fused.layout import ONE
from edge.road.fused.measures import apparent_length_mm
from edge.road.fused.tracks import Track
from edge.sight import Alarm

# Two vehicles slower than a brisk walk make a queue.
CRAWLING_MM_S = 2500
QUEUE_ENDS_AFTER_NS = 8 * NS_PER_S
MOVED_OFF_AFTER_NS = 2 * NS_PER_S
# A wrong-way driver is a danger for a while after leaving the picture.
WRONG_WAY_LASTS_NS = 5 * NS_PER_S


class LaneIncidents:
    def __init__(self, lane: LaneWatch, stopped_after_s: float, queue_after_s: float) -> None:
        self._lane = lane
        self._stopped_after_ms = round(stopped_after_s * 1000)
        self._queue = Alarm("queue", round(queue_after_s * NS_PER_S), QUEUE_ENDS_AFTER_NS, lane.name)
        self._stopped = Alarm("stopped_vehicle", 0, MOVED_OFF_AFTER_NS, lane.name)
        self._wrong_way = Alarm("wrong_way", 0, 0, lane.name)
        self._wrong_way_until_ns = 0

    def wrong_way(self, time_ns: int) -> list[Incident]:
        self._wrong_way_until_ns = self._lane.time_ms * NS_PER_MS + WRONG_WAY_LASTS_NS
        return list(filter(None, [self._wrong_way.update(True, time_ns)]))

    def review(self) -> list[Incident]:
        lane, time_ns = self._lane, self._lane.time_ms * NS_PER_MS
        slow = [
            track
            for track in lane.tracks
            if track.credible and _is_crawling(track) and not lane.is_parked(track)
        ]
        # A vehicle that stood alone is still the cause when others queue behind it.
        stopped = (len(slow) == 1 or self._stopped.raised) and any(
            lane.time_ms - track.still_since_ms >= self._stopped_after_ms for track in slow
        )
        changes = [
            self._queue.update(len(slow) >= 2, time_ns),
            self._stopped.update(stopped, time_ns),
            self._wrong_way.update(time_ns < self._wrong_way_until_ns, time_ns),
        ]
        return list(filter(None, changes))

    def finish(self) -> list[Incident]:
        """What can no longer be watched is over."""
        time_ns = self._lane.time_ms * NS_PER_MS
        return list(
            filter(None, [alarm.end(time_ns) for alarm in (self._queue, self._stopped, self._wrong_way)])
        )


def _is_crawling(track: Track) -> bool:
    """Its own length is the yardstick, so this needs no ground points."""
    return abs(track.speed) * apparent_length_mm(track.seen.length) < CRAWLING_MM_S * max(
        track.seen.footprint, ONE
    )
