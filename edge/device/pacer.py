"""Keeping up with the camera, by leaving out frames evenly when the analysis is too slow."""

from edge.cameras.timing import Thinner
from edge.frame import NS_PER_S, Frame

# The analysis may take this share of the time; the rest is for fetching frames.
MAX_LOAD = 0.8
# The cost of a frame is averaged over about this many, so that one slow frame changes nothing.
SMOOTHING = 32
JUDGE_EVERY_NS = 5 * NS_PER_S
OVERLOADED_SHARE = 0.05


class Pacer:
    def __init__(self) -> None:
        self.analysed = self.dropped = 0
        self.begin()

    def begin(self) -> None:
        """A camera starts to count its frames from 0."""
        self.overloaded = False
        self._thinner, self._cost_ns, self._next_index = Thinner(None), 0, 0
        self._judge_ns, self._judged = JUDGE_EVERY_NS, (self.analysed, self.dropped)

    def admits(self, frame: Frame) -> bool:
        admitted = self._thinner.keeps(frame.time_ns)
        self.analysed += admitted
        self.dropped += max(0, frame.index - self._next_index) + (not admitted)
        self._next_index = frame.index + 1
        if frame.time_ns >= self._judge_ns:
            analysed, dropped = self.analysed - self._judged[0], self.dropped - self._judged[1]
            self.overloaded = dropped > OVERLOADED_SHARE * (analysed + dropped)
            self._judge_ns, self._judged = frame.time_ns + JUDGE_EVERY_NS, (self.analysed, self.dropped)
        return admitted

    def took(self, cost_ns: int) -> None:
        self._cost_ns += (cost_ns - self._cost_ns) // SMOOTHING
        self._thinner.period_ns = int(self._cost_ns / MAX_LOAD)
