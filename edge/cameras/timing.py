"""When frames happen: mending a file's timestamps, thinning to a rate, and keeping to the wall clock."""

import time
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import TypeVar

from edge.frame import NS_PER_S, Frame

# A longer step between two frames of one file is a broken timestamp rather than a pause.
MAX_PAUSE_NS = 3600 * NS_PER_S

Item = TypeVar("Item")


def rising(stamped: Iterable[tuple[Item, int | None]], fps: float) -> Iterator[tuple[Item, int]]:
    """Times from 0 that always rise. Good timestamps keep their spacing; the others advance by one frame."""
    before: int | None = None  # the previous frame's time on the file's clock
    time_ns, guesses, period_ns = 0, -1, NS_PER_S / fps
    for current, following in pairwise(chain(stamped, [None])):
        assert current is not None
        item, stamp = current
        after = following and following[1]
        if stamp is not None and before is not None and after is not None:
            stray = not before < stamp < after and 0 < after - before < 3 * period_ns
            stamp = (before + after) // 2 if stray else stamp
        if stamp is not None and before is not None and 0 < stamp - before <= MAX_PAUSE_NS:
            time_ns += stamp - before
        else:
            # Counting the guesses keeps rounding from adding up over a long file.
            guesses += 1
            step = round(guesses * period_ns) - round(max(guesses - 1, 0) * period_ns)
            time_ns += step
            stamp = before + step if stamp is None and before is not None else stamp
        before = stamp
        yield item, time_ns


class Thinner:
    """Chooses evenly spread frames, at most `fps` a second on average."""

    def __init__(self, fps: float | None) -> None:
        self.period_ns = round(NS_PER_S / fps) if fps else 0
        self._due_ns = 0

    def keeps(self, time_ns: int) -> bool:
        # The slack lets a camera that runs at the wanted rate jitter without losing frames.
        if time_ns < self._due_ns - self.period_ns // 4:
            return False
        self._due_ns = max(self._due_ns + self.period_ns, time_ns + self.period_ns // 4)
        return True


def in_real_time(frames: Iterable[Frame]) -> Iterator[Frame]:
    """Hold each frame back until its time has come."""
    origin_ns = None
    for frame in frames:
        origin_ns = origin_ns or time.monotonic_ns() - frame.time_ns
        time.sleep(max(0, origin_ns + frame.time_ns - time.monotonic_ns()) / NS_PER_S)
        yield frame
