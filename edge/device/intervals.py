"""Clock minutes: what was counted in each, and for how much of it the sensor could see."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from edge.device.clock import MINUTE_NS, Clock
from edge.frame import NS_PER_S


@dataclass(slots=True)
class Tally:
    """One lane's or direction's share of a minute."""

    times_ns: list[int] = field(default_factory=list)
    speeds_kmh: list[float] = field(default_factory=list)
    occupied_ns: int = 0

    @property
    def mean_speed_kmh(self) -> float | None:
        return sum(self.speeds_kmh) / len(self.speeds_kmh) if self.speeds_kmh else None

    @property
    def mean_headway_s(self) -> float | None:
        """The mean time from one arrival to the next, within the minute."""
        gaps = len(self.times_ns) - 1
        return (max(self.times_ns) - min(self.times_ns)) / gaps / NS_PER_S if gaps > 0 else None


@dataclass(slots=True)
class Minute:
    """Sixty seconds, except across a step of the clock."""

    start_ns: int
    end_ns: int
    unseen: list[tuple[int, int]] = field(default_factory=list)  # stretches, apart and in order
    tallies: defaultdict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    headcount_ns: int = 0  # for how long the number of people was known
    person_ns: int = 0  # that number, summed over that time

    @property
    def seen_ns(self) -> int:
        return max(0, self.end_ns - self.start_ns - sum(end - start for start, end in self.unseen))

    @property
    def coverage(self) -> float:
        return self.seen_ns / (self.end_ns - self.start_ns)

    @property
    def mean_people(self) -> float | None:
        return self.person_ns / self.headcount_ns if self.headcount_ns and self.seen_ns else None

    def blind(self, start_ns: int, end_ns: int) -> None:
        """A stretch may reach back over earlier ones, when a fault is recognised late."""
        start_ns, end_ns = max(start_ns, self.start_ns), min(end_ns, self.end_ns)
        while self.unseen and self.unseen[-1][1] >= start_ns:
            earlier = self.unseen.pop()
            start_ns, end_ns = min(start_ns, earlier[0]), max(end_ns, earlier[1])
        self.unseen.append((start_ns, end_ns))

    def occupancy(self, lane: str) -> float | None:
        return min(1.0, self.tallies[lane].occupied_ns / self.seen_ns) if self.seen_ns else None


class Intervals:
    """The minutes that are still open. Every moment of a run lies in exactly one minute."""

    def __init__(self, clock: Clock, since_ns: int) -> None:
        self._clock = clock
        start_ns = since_ns - (clock.origin_ns + since_ns) % MINUTE_NS
        self._open = deque([Minute(start_ns, start_ns + MINUTE_NS, [(start_ns, since_ns)])])
        self._headcount: tuple[int, int] | None = None  # since when, and how many

    @property
    def next_end_ns(self) -> int:
        return self._open[0].end_ns

    def count(self, key: str, time_ns: int, speed_kmh: float | None) -> None:
        self._reach(time_ns)
        tally = next(minute for minute in self._open if time_ns < minute.end_ns).tallies[key]
        tally.times_ns.append(time_ns)
        if speed_kmh is not None:
            tally.speeds_kmh.append(speed_kmh)

    def occupy(self, lane: str, start_ns: int, end_ns: int) -> None:
        for minute, shared_ns in self._overlaps(start_ns, end_ns):
            minute.tallies[lane].occupied_ns += shared_ns

    def blind(self, start_ns: int, end_ns: int) -> None:
        for minute, _ in self._overlaps(start_ns, end_ns):
            minute.blind(start_ns, end_ns)

    def headcount(self, time_ns: int, people: int | None) -> None:
        """The number of people holds until the next is given; None if it is no longer known."""
        if self._headcount is not None:
            since_ns, before = self._headcount
            for minute, shared_ns in self._overlaps(since_ns, time_ns):
                minute.headcount_ns += shared_ns
                minute.person_ns += shared_ns * before
        self._headcount = None if people is None else (time_ns, people)

    def set_clock(self, clock: Clock, now_ns: int) -> None:
        """The running minute stretches or shrinks to meet the new clock's, so none is skipped or repeated."""
        self._reach(now_ns)
        self._clock, running = clock, self._open[-1]
        running.end_ns = max(now_ns + 1, self._end_of(running.start_ns))

    def close(self, settled_ns: int) -> Iterator[Minute]:
        """Hand over the minutes that ended by this time."""
        while self._open[0].end_ns <= settled_ns:
            end_ns = self._open[0].end_ns
            if self._headcount is not None and self._headcount[0] < end_ns:
                self.headcount(end_ns, self._headcount[1])
            self._reach(end_ns)
            yield self._open.popleft()

    def close_all(self, last_frame_ns: int, end_ns: int) -> Iterator[Minute]:
        """Hand over every minute that the run touched; what follows `end_ns` was not seen."""
        self._reach(last_frame_ns)
        touched = [one for one in self._open if one.start_ns <= last_frame_ns or one.tallies]
        if touched:
            self.blind(end_ns, touched[-1].end_ns)
            yield from self.close(touched[-1].end_ns)

    def _end_of(self, start_ns: int) -> int:
        return self._clock.nearest_minute_ns(start_ns) + MINUTE_NS

    def _reach(self, time_ns: int) -> None:
        while (start_ns := self._open[-1].end_ns) <= time_ns:
            self._open.append(Minute(start_ns, self._end_of(start_ns)))

    def _overlaps(self, start_ns: int, end_ns: int) -> Iterator[tuple[Minute, int]]:
        self._reach(end_ns - 1)
        for minute in self._open:
            if (shared_ns := min(end_ns, minute.end_ns) - max(start_ns, minute.start_ns)) > 0:
                yield minute, shared_ns
