"""Where the page's pictures come from: a recording, or a board's camera, borrowed no longer than needed."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from edge.cameras.picture import Size
from edge.cameras.recording import Recording
from edge.cameras.timing import in_real_time
from edge.device.camera import open_camera
from edge.device.config import Device
from edge.errors import RoadedgeError
from edge.frame import NS_PER_S, Frame
from edge.setup.page.stills import Stills
from edge.setup.page.trial import Trial
from edge.setup.reel import Reel

# A board does not count while its camera is borrowed, so the wait for traffic is shorter there.
LIVE_WATCH_NS = 180 * NS_PER_S

Opener = Callable[[], AbstractContextManager[Iterable[Frame]]]

log = logging.getLogger(__name__)


class Feed:
    """A context manager that samples the traffic once, and then runs a trial whenever it is given one."""

    size: Size
    stills: Stills
    reel: Reel

    def __init__(self, name: str, opener: Opener, *, live: bool) -> None:
        self.name, self.live, self._opener = name, live, opener
        self.fps = 0.0
        self.problem: RoadedgeError | None = None
        self.trial: Trial | None = None
        self.sampled = threading.Event()
        self._started, self._woken, self._closed = threading.Event(), threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._work, name="feed", daemon=True)

    @classmethod
    def of_recording(cls, paths: Sequence[Path], fps: float | None) -> "Feed":
        recording = Recording(paths, fps=fps)

        @contextmanager
        def opener() -> Iterator[Iterable[Frame]]:
            with recording:
                yield recording

        return cls(Path(recording.name).name, opener, live=False)

    @classmethod
    def of_camera(cls, device: Device) -> "Feed":
        return cls("the camera", lambda: open_camera(device), live=True)

    def __enter__(self) -> "Feed":
        self._thread.start()
        self._started.wait()
        if not self.fps:
            raise self.problem or RoadedgeError(f"{self.name}: has only one picture. Give a video.")
        return self

    def __exit__(self, *failure: object) -> None:
        self._closed.set()
        self.run(None)
        self._thread.join()

    def run(self, trial: Trial | None) -> None:
        """End the trial under way, and start this one."""
        before, self.trial = self.trial, trial
        if before:
            before.stop()
        self._woken.set()

    def _work(self) -> None:
        try:
            self._sample()
        except RoadedgeError as error:
            self.problem = error
            if self.trial:
                self.trial.stop(str(error))
        finally:
            self.sampled.set()
            self._started.set()
        while self.fps and not self._closed.is_set():
            if (trial := self.trial) and trial.wanted:
                self._try(trial)
            else:
                self._woken.wait()
                self._woken.clear()

    def _sample(self) -> None:
        with self._opener() as frames:
            for number, frame in enumerate(frames):
                if number == 0:
                    self.size, self.stills, self.reel = frame.size, Stills(frame.size), Reel(frame.size)
                if not self.sampled.is_set():
                    self._keep(frame, number)
                if self.live and (trial := self.trial) and trial.wanted:
                    trial.add(frame)
                elif self.sampled.is_set() or self._closed.is_set():
                    break
        if self.live:
            log.info("the camera is given back, until 'Try it' needs it")

    def _keep(self, frame: Frame, number: int) -> None:
        self.stills.add(frame)
        self.reel.add(frame)
        if number:
            self.fps = number * NS_PER_S / frame.time_ns
            self._started.set()
        if self.reel.full or (self.live and frame.time_ns > LIVE_WATCH_NS):
            self.sampled.set()

    def _try(self, trial: Trial) -> None:
        try:
            with self._opener() as frames:
                for frame in frames if self.live else in_real_time(frames):
                    if not trial.wanted:
                        break
                    trial.add(frame)
            trial.finish()
        except RoadedgeError as error:
            trial.stop(str(error))
