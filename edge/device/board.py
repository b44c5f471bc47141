"""A board at work. This thread keeps watch: on the frame loop, the clock, the site file and the camera."""

import logging
import threading
import time
from contextlib import suppress

from msgspec.structs import replace

from edge.broker import tls_context
from edge.device.camera import Lock, is_wanted
from edge.device.clock import SystemClock
from edge.device.config import Device
from edge.device.delivery import Delivery
from edge.device.frame_loop import FrameLoop
from edge.device.pacer import Pacer
from edge.device.vitals import Vitals
from edge.errors import InputError, RoadedgeError
from edge.messages import Health
from edge.site import Site, load_site

LOOK_EVERY_S = 0.25
# Longer than any camera takes to start or to time out, and shorter than the watchdog's limit.
HUNG_AFTER_S = 25
FINISH_BY_S = 0.5

log = logging.getLogger(__name__)


class Board:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._site_stamp = self._stamp()
        self._site = load_site(device.site)
        self._vitals, self._pacer = Vitals(device.state_dir), Pacer()
        self._loop: FrameLoop | None = None
        if device.broker:
            tls_context(device.broker)

    @property
    def stuck(self) -> bool:
        """Whether the camera's driver still holds the frame loop, and would hold up an orderly exit."""
        return self._loop is not None and self._loop.is_alive()

    def run(self, stop: threading.Event) -> None:
        """Count until `stop` is set. Raises when only a new process can help."""
        with suppress(OSError):  # the storage reports a disk that cannot be written
            self._device.state_dir.mkdir(parents=True, exist_ok=True)
        only_counter = Lock(self._device.state_dir)
        if not only_counter.take():
            raise InputError(
                f"{self._device.state_dir}: another 'roadedge run' uses this state_dir. Stop it first."
            )
        if self._device.broker is None:
            log.warning("%s: names no broker, so messages wait in the outbox", self._device.path)
        try:
            while site := self._count(stop):
                log.info("%s: has changed, so counting starts again", self._device.site)
                self._site = site
        finally:
            only_counter.release()

    def _count(self, stop: threading.Event) -> Site | None:
        """Returns the new site if its file has changed."""
        device, clock = self._device, SystemClock.read()
        with Delivery(
            self._site,
            device.broker,
            device.state_dir,
            limit_mb=device.outbox_mb,
            home_assistant=device.home_assistant,
            health=self._health,
        ) as delivery:
            self._loop = loop = FrameLoop(device, self._site, delivery, clock, self._pacer)
            loop.lending = is_wanted(device)
            loop.start()
            try:
                while not stop.wait(LOOK_EVERY_S):
                    self._check_loop(loop, delivery)
                    if (latest := clock.refreshed()) != clock:
                        step_s, clock = (latest.boot_ns - clock.boot_ns) / 1e9, latest
                        log.info(
                            "the clock moved by %+.1f s, and is %s",
                            step_s,
                            "synced" if clock.synced else "not synced",
                        )
                        loop.set_clock(clock)
                    if site := self._changed_site(delivery):
                        return site
            finally:
                loop.finish(FINISH_BY_S)
                loop.join(FINISH_BY_S)
        return None

    def _check_loop(self, loop: FrameLoop, delivery: Delivery) -> None:
        problems, failure = delivery.problems, loop.failure
        if failure is None and time.monotonic() - loop.alive_at > HUNG_AFTER_S:
            failure = RoadedgeError(
                "the camera's driver hangs. If restarting does not help, reboot the board."
            )
        if failure:
            problems.report("camera", str(failure), quietly=True)
            raise failure
        if loop.stalled:
            problems.report("stall", "no frames are coming, and the camera's driver has not said why")
        else:
            problems.clear("stall", "the camera's driver has answered")
        loop.lending = is_wanted(self._device)
        if loop.lending:
            problems.report("lent", "the camera is lent to set-up or the doctor, so nothing is counted")
        else:
            problems.clear("lent", "the camera has been given back")
        if self._pacer.overloaded:
            problems.report(
                "load", "frames are being dropped to keep up. Choose a lighter profile, or cool the board."
            )
        else:
            problems.clear("load", "frames are no longer being dropped")

    def _changed_site(self, delivery: Delivery) -> Site | None:
        before, self._site_stamp = self._site_stamp, self._stamp()
        if before == self._site_stamp:
            return None
        try:
            site = load_site(self._device.site)
        except InputError as error:
            delivery.problems.report("site", f"{error} Counting goes on with the site as it was.")
            return None
        delivery.problems.clear("site", f"{self._device.site}: can be read again")
        return site if site != self._site else None

    def _stamp(self) -> tuple[int, ...]:
        with suppress(OSError):
            facts = self._device.site.stat()
            return facts.st_mtime_ns, facts.st_size, facts.st_ino
        return ()

    def _health(self) -> Health:
        return replace(
            self._vitals.read(),
            can_see=self._loop.can_see if self._loop else None,
            frames_analysed=self._pacer.analysed,
            frames_dropped=self._pacer.dropped,
            overloaded=self._pacer.overloaded,
        )
