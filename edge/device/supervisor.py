"""The one loop's body: frames go to a sensor, and its observations leave as messages."""

from collections.abc import Callable, Sequence

from edge.device.clock import Clock
from edge.device.drafts import CAMERA_INCIDENTS, event_draft, interval_drafts
from edge.device.intervals import Intervals
from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.messages import Message
from edge.observations import Headcount, Incident, Observation, Person, Presence, Sensor, Track, Vehicle
from edge.site import Site

# A car at town speed passes the line unseen in a longer gap between frames.
MAX_GAP_NS = 600 * NS_PER_MS
# A minute is closed after this long even if the sensor, held up by a parked lorry, has not settled.
MAX_WAIT_NS = 900 * NS_PER_S


class Supervisor:
    """Times are the run's, from 0. Each sensor in turn has frames that count from its own start.

    `send` receives drafts, which whoever keeps the stream then numbers. The time from `since_ns`
    to the first frame is reported as unseen.
    """

    def __init__(self, site: Site, clock: Clock, send: Callable[[Message], None], since_ns: int = 0) -> None:
        self._site, self._clock, self._send = site, clock, send
        self._intervals = Intervals(clock, since_ns)
        self._sensor: Sensor | None = None
        self._start_ns = 0
        self._now_ns = since_ns
        self._period_ns = 0
        self._due_ns = self._intervals.next_end_ns

    def watch(self, sensor: Sensor, start_ns: int = 0) -> None:
        """Give the coming frames to this sensor. Their time 0 is `start_ns` of the run."""
        self.idle(start_ns)
        self._sensor, self._start_ns = sensor, start_ns

    def step(self, frame: Frame) -> Sequence[Observation]:
        """Analyse one frame. The observations are returned too, for whoever draws or records them."""
        sensor = self._sensor
        assert sensor is not None, "watch() comes first"
        observations = sensor.step(frame)
        now_ns = self._start_ns + frame.time_ns
        gap_ns = now_ns - self._now_ns
        if gap_ns > MAX_GAP_NS or not sensor.can_see:
            self._intervals.blind(self._now_ns, now_ns)
            gap_ns = 0
        self._now_ns, self._period_ns = now_ns, gap_ns
        if observations:
            self._take(observations)
        if now_ns >= self._due_ns:
            settled_ns = self._start_ns + sensor.settled_ns
            self._close(min(now_ns, max(settled_ns, now_ns - MAX_WAIT_NS)))
        return observations

    def release(self) -> Sequence[Observation]:
        """Take the sensor's last observations, because its frames have ended."""
        observations = self._sensor.finish() if self._sensor else ()
        self._take(observations)
        self._intervals.headcount(self._now_ns + self._period_ns, None)
        self._sensor = None
        return observations

    def doubt(self, last_ns: int) -> None:
        """The latest frames, for this long, turn out to have shown nothing."""
        self._intervals.blind(self._now_ns - last_ns, self._now_ns)

    def idle(self, now_ns: int) -> None:
        """Let time pass without a sensor. Its minutes are still reported, as unseen."""
        if now_ns > self._now_ns:
            self._intervals.blind(self._now_ns, now_ns)
            self._now_ns, self._period_ns = now_ns, 0
            self._close(now_ns)

    def finish(self) -> Sequence[Observation]:
        """End the run, and report the minute that it ended in."""
        observations = self.release()
        for minute in self._intervals.close_all(self._now_ns, self._now_ns + self._period_ns):
            for draft in interval_drafts(self._site, self._clock, minute):
                self._send(draft)
        return observations

    def report(self, incident: Incident) -> None:
        """Send an incident that the board, not the sensor, knows of. Its time is the run's."""
        self._send(event_draft(self._site, self._clock, incident.time_ns, incident))

    def set_clock(self, clock: Clock) -> None:
        self._clock = clock
        self._intervals.set_clock(clock, self._now_ns)
        self._due_ns = self._intervals.next_end_ns

    def _take(self, observations: Sequence[Observation]) -> None:
        for seen in observations:
            if isinstance(seen, Vehicle | Person | Track | Incident):
                time_ns = self._start_ns + int(seen.time_ns)
                self._send(event_draft(self._site, self._clock, time_ns, seen))
                if isinstance(seen, Vehicle):
                    self._intervals.count(seen.lane, time_ns, seen.speed_kmh)
                elif isinstance(seen, Person):
                    self._intervals.count(seen.direction, time_ns, seen.speed_kmh)
                elif isinstance(seen, Incident) and seen.kind in CAMERA_INCIDENTS and seen.state == "start":
                    self._intervals.blind(time_ns, self._now_ns)  # it is dated from when the fault began
            elif isinstance(seen, Presence):
                self._intervals.occupy(seen.lane, self._start_ns + seen.time_ns, self._start_ns + seen.end_ns)
            elif isinstance(seen, Headcount):
                self._intervals.headcount(self._start_ns + seen.time_ns, seen.people)

    def _close(self, settled_ns: int) -> None:
        for minute in self._intervals.close(settled_ns):
            for draft in interval_drafts(self._site, self._clock, minute):
                self._send(draft)
        self._due_ns = self._intervals.next_end_ns
