"""The thread that counts: it opens the camera, feeds the supervisor, and reopens a camera that fails."""

import logging
import threading
import time

from edge.cameras.live import SILENCE_S, CameraError, LiveCamera
from edge.device.camera import own_camera
from edge.device.clock import MINUTE_NS, SystemClock
from edge.device.config import Device
from edge.device.delivery import Delivery
from edge.device.drafts import OpenIncident, open_incidents
from edge.device.notify import Notifier
from edge.device.pacer import Pacer
from edge.device.supervisor import Supervisor
from edge.frame import NS_PER_MS, NS_PER_S
from edge.messages import Message, parse_time
from edge.observations import Incident, Sensor
from edge.sensors import open_sensor
from edge.site import Site

REOPEN_AFTER_S = 1.0
# A camera that reopening has not cured in this time may need a new process, which systemd starts.
GIVE_UP_AFTER_S = 60
# A camera that gives frames for less than this between failures is not cured.
CURED_AFTER_S = 10
# The minutes in which the counter was not running are reported as unseen, up to this many.
MAX_BACKFILL_NS = 1440 * MINUTE_NS
WARM_UP_NS = 4 * NS_PER_S
BLIND: OpenIncident = ("camera_blind", None)

log = logging.getLogger(__name__)


class FrameLoop(threading.Thread):
    """A camera's driver can block for ever, so the board's main thread stays free to end the run."""

    def __init__(
        self, device: Device, site: Site, delivery: Delivery, clock: SystemClock, pacer: Pacer
    ) -> None:
        super().__init__(name="frames", daemon=True)
        self._device, self._site, self._delivery, self._pacer = device, site, delivery, pacer
        self._notifier = Notifier()
        self._lock = threading.Lock()  # for the supervisor
        self._ended = threading.Event()
        self._began_ns = time.monotonic_ns()
        self._sensor: Sensor | None = None
        self._watched_ns = 0
        self._incidents = delivery.storage.current.incidents
        self._supervisor = Supervisor(site, clock.for_run(self._began_ns), self._send, self._since_ns(clock))
        delivery.set_clock(clock)
        self.lending = False  # set from outside, while another program wants the camera
        self.alive_at = time.monotonic()
        self.failure: Exception | None = None

    @property
    def stalled(self) -> bool:
        """Whether a driver blocks for longer than the time limit that it was given."""
        return self._sensor is not None and time.monotonic() - self.alive_at > SILENCE_S + 1

    @property
    def can_see(self) -> bool | None:
        """None while the camera starts or is lent, when there is no fault to speak of."""
        if (sensor := self._sensor) and self._now_ns() - self._watched_ns > WARM_UP_NS:
            return bool(sensor.can_see) and not self.stalled
        return False if BLIND in self._incidents else None

    def set_clock(self, clock: SystemClock) -> None:
        with self._lock:
            self._delivery.set_clock(clock)
            self._supervisor.set_clock(clock.for_run(self._began_ns))

    def finish(self, within_s: float) -> None:
        """Send what the sensor still holds, and the last minute, even if the camera hangs."""
        self._ended.set()
        if self._lock.acquire(timeout=within_s):
            try:
                self._let_go()
                self._supervisor.finish()
            finally:
                self._lock.release()

    def run(self) -> None:
        self._notifier.say("READY=1")
        try:
            self._keep_counting()
        except Exception as error:
            self.failure = error

    def _keep_counting(self) -> None:
        worked_at = time.monotonic()
        while not self._ended.is_set():
            self._beat()
            opened_at = None
            try:
                if self.lending:
                    worked_at = time.monotonic()
                else:
                    with own_camera(self._device, self._site) as camera:
                        opened_at = time.monotonic()
                        self._count(camera)
                self._pause()
            except CameraError as error:
                if opened_at and self.alive_at - opened_at > CURED_AFTER_S:
                    worked_at = self.alive_at
                self._delivery.problems.report("camera", str(error))
                self._pause(error)
                if time.monotonic() - worked_at > GIVE_UP_AFTER_S:
                    raise
            self._ended.wait(REOPEN_AFTER_S)

    def _count(self, camera: LiveCamera) -> None:
        self._site.check_shape(camera.size, "the camera")
        sensor = open_sensor(self._site.scaled_to(camera.size), self._device.method)
        with self._lock:
            if self._ended.is_set():
                return
            self._beat()
            self._pacer.begin()
            self._end_incidents(self._incidents)
            self._supervisor.watch(sensor, camera.began_ns - self._began_ns)
            self._watched_ns, self._sensor = self._now_ns(), sensor
        self._delivery.problems.clear("camera", "the camera is back")
        log.info("counting '%s' at %d×%d", self._site.name, *camera.size)
        for frame in camera:
            with self._lock:
                if self.lending or self._ended.is_set():
                    return
                if self._pacer.admits(frame):
                    began_ns = time.monotonic_ns()
                    self._supervisor.step(frame)
                    self._pacer.took(time.monotonic_ns() - began_ns)
            self._beat()

    def _pause(self, fault: CameraError | None = None) -> None:
        """There is no camera just now, and time passes unseen."""
        with self._lock:
            if not self._ended.is_set():
                self._supervisor.doubt(fault.unseen_ns if fault else 0)
                self._let_go()
                if fault and BLIND not in self._incidents:
                    self._supervisor.report(Incident(self._now_ns(), "camera_blind", "start"))

    def _let_go(self) -> None:
        self._sensor = None
        self._supervisor.release()
        # The next sensor knows nothing of these, so it would never end them.
        self._end_incidents(self._incidents - {BLIND})
        self._supervisor.idle(self._now_ns())

    def _end_incidents(self, incidents: frozenset[OpenIncident]) -> None:
        for kind, lane in sorted(incidents, key=str):
            self._supervisor.report(Incident(self._now_ns(), kind, "end", lane))

    def _send(self, draft: Message) -> None:
        self._incidents = open_incidents(self._incidents, [draft])
        self._delivery.send(draft)

    def _beat(self) -> None:
        self.alive_at = time.monotonic()
        self._notifier.feed_watchdog()

    def _now_ns(self) -> int:
        return time.monotonic_ns() - self._began_ns

    def _since_ns(self, clock: SystemClock) -> int:
        """Where the last run's minutes ended, in this run's time; 0 if either clock may be wrong."""
        last = self._delivery.last_interval()
        if last is None or not (last.clock_synced and clock.synced):
            return 0
        ended_ns = parse_time(last.time) * NS_PER_MS + MINUTE_NS - clock.for_run(self._began_ns).origin_ns
        return min(0, max(ended_ns, -MAX_BACKFILL_NS))
