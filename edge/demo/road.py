"""The simulated road, counted in real time by the loop that a board runs."""

import math
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from zoneinfo import available_timezones

import cv2
import msgspec

from edge.cameras.timing import in_real_time
from edge.device.annotation import Annotator
from edge.device.clock import SystemClock
from edge.device.supervisor import Supervisor
from edge.frame import NS_PER_S, Frame
from edge.messages import Message
from edge.sensors import open_sensor
from edge.sim.road import SCENES

NAME = "simulated-ring-road"
# A scene plans all its journeys before its first frame, so a long demo is a series of them.
SCENE_S = 600
# Frames are drawn on only while somebody looks at them.
WATCHED_FOR_S = 2


class Road:
    def __init__(self, method: str | None) -> None:
        self._scene = SCENES["free-flow"](0, SCENE_S)
        self.site = msgspec.structs.replace(self._scene.site, name=NAME, timezone=_local_zone())
        self._method, self._sensor = method, open_sensor(self.site, method)
        self._jpeg: bytes | None = None
        self._watched_until = 0.0
        # A PC's clock is taken on trust.
        self.clock = replace(SystemClock.read(), synced=True)
        self.frames = 0
        self.analysis_s = 0.0  # processor time, without that of simulating and drawing

    def picture(self) -> bytes | None:
        """The latest annotated frame. May be called from any thread."""
        self._watched_until = time.monotonic() + WATCHED_FOR_S
        return self._jpeg

    def count(
        self, seconds: float | None, send: Callable[[Message], None], go_on: Callable[[], bool]
    ) -> None:
        """`go_on` is asked after each frame."""
        supervisor = Supervisor(self.site, self.clock.for_run(time.monotonic_ns()), send)
        annotator, scene_ns = Annotator(self.site), SCENE_S * NS_PER_S
        for frame in in_real_time(self._frames(math.inf if seconds is None else seconds)):
            if frame.time_ns % scene_ns == 0:
                if frame.time_ns:
                    supervisor.release()
                    self._sensor = open_sensor(self.site, self._method)
                supervisor.watch(self._sensor, frame.time_ns)
            began_s = time.thread_time()
            observations = supervisor.step(replace(frame, time_ns=frame.time_ns % scene_ns))
            self.analysis_s += time.thread_time() - began_s
            self.frames += 1
            annotator.note(frame, observations)
            if frame.index % 2 == 0 and time.monotonic() < self._watched_until:
                self._jpeg = cv2.imencode(".jpg", annotator.draw(frame, self._sensor.in_view()))[1].tobytes()
            if not go_on():
                break
        supervisor.finish()

    def _frames(self, seconds: float) -> Iterator[Frame]:
        for number in count():
            if (left_s := seconds - number * SCENE_S) <= 0:
                return
            for frame in replace(self._scene, seed=number, seconds=min(left_s, SCENE_S)).frames():
                yield replace(frame, time_ns=frame.time_ns + number * SCENE_S * NS_PER_S)


def _local_zone() -> str:
    names = os.environ.get("TZ", ""), str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2]
    return next((name for name in names if name in available_timezones()), "UTC")
