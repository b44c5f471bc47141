"""What every live camera is asked for, and the checks that all of them get."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from edge.cameras.picture import Size
from edge.errors import RoadedgeError
from edge.frame import NS_PER_S, Frame, Picture
from edge.profile import Profile

# How long a camera may stay silent: when it starts, and between frames.
START_S, SILENCE_S = 8.0, 3.0
# Noise makes every real picture differ from the last.
FROZEN_NS = 7 * NS_PER_S // 2
COMPARE_EVERY_NS = NS_PER_S // 2
MAX_STUCK_FRAMES = 30

# A kind of camera is a generator of frames, timed by the monotonic clock, that cleans up when closed.
Frames = Generator[Frame, None, None]


class CameraError(RoadedgeError):
    """The camera is missing, silent or frozen. Opening it again may help."""

    def __init__(self, message: str, unseen_ns: int = 0) -> None:
        super().__init__(message)
        self.unseen_ns = unseen_ns  # for how long its last frames showed nothing new


@dataclass(frozen=True, slots=True)
class Request:
    """What is wanted of a camera. One that cannot choose its shape gives its own."""

    profile: Profile
    shape: Size
    upside_down: bool = False
    max_exposure_ms: float = 10

    @property
    def size(self) -> Size:
        return self.profile.fill(self.shape)

    @property
    def turns(self) -> int:
        return 2 if self.upside_down else 0


class LiveCamera:
    """A context manager that iterates frames, timed from the first, until it raises CameraError."""

    def __init__(self, frames: Frames, *, may_stand_still: bool = False) -> None:
        self._frames, self._may_stand_still = frames, may_stand_still
        first = next(frames)
        self.size = first.size
        self.began_ns = first.time_ns  # on the monotonic clock
        self._checked = self._check(chain([first], frames))

    def __enter__(self) -> "LiveCamera":
        return self

    def __exit__(self, *failure: object) -> None:
        self._checked.close()
        self._frames.close()

    def __iter__(self) -> Iterator[Frame]:
        return self._checked

    def _check(self, frames: Iterator[Frame]) -> Frames:
        kept: Picture = np.zeros(self.size[::-1], np.uint8)
        last_ns, changed_ns, compare_ns, stuck = -1, 0, 0, 0
        for frame in frames:
            time_ns = frame.time_ns - self.began_ns
            if time_ns <= last_ns:
                if (stuck := stuck + 1) > MAX_STUCK_FRAMES:
                    raise CameraError("the camera's clock has stopped. Check its cable and power.")
                continue
            if time_ns >= compare_ns and not self._may_stand_still:
                compare_ns = time_ns + COMPARE_EVERY_NS
                # A picture of one level is darkness or glare, which the sensor reports as blindness.
                if not np.array_equal(kept, frame.luma) or kept.min() == kept.max():
                    np.copyto(kept, frame.luma)
                    changed_ns = time_ns
                elif time_ns - changed_ns >= FROZEN_NS:
                    raise CameraError(
                        "the camera's picture is frozen. Check its cable and power.", last_ns - changed_ns
                    )
            last_ns, stuck = time_ns, 0
            yield Frame(frame.luma, time_ns, frame.index, frame.read_colour)
