"""Pairs what a sensor counted with what really crossed the line, so that a miss and an extra never cancel."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field

from edge.frame import NS_PER_S
from edge.observations import Person, Vehicle

# A sensor is still learning the empty road at the start, and the last vehicles are cut off at the end.
WARM_UP_S = 3.0
TAIL_S = 1.0
TOLERANCE_S = 0.3
# Speed errors of slower vehicles are measured against this speed.
SLOWEST_KMH = 30


@dataclass
class Score:
    """Scores add up: `sum(scores, Score())`."""

    pairs: list = field(default_factory=list)  # (crossing, observation), in the right lane
    wrong_lane: list = field(default_factory=list)  # (crossing, observation)
    missed: list = field(default_factory=list)  # crossings
    extra: list = field(default_factory=list)  # observations

    def __add__(self, other):
        return Score(**{name: mine + getattr(other, name) for name, mine in vars(self).items()})

    @property
    def crossings(self):
        return len(self.pairs) + len(self.wrong_lane) + len(self.missed)

    @property
    def count(self):
        """1 − (missed + extra + wrong lane) ÷ crossings."""
        return (len(self.pairs) - len(self.extra)) / self.crossings

    @property
    def classes(self):
        """The share of paired vehicles that were given the right class."""
        right = [seen.size_class == true.size_class for true, seen in self.pairs if true.size_class]
        return sum(right) / len(right)

    def speeds_within(self, share=0.1):
        """The share of paired speeds that are this near the truth. A missing speed is wrong."""
        near = [
            seen.speed_kmh is not None
            and abs(seen.speed_kmh - true.speed_kmh) <= share * max(true.speed_kmh, SLOWEST_KMH)
            for true, seen in self.pairs
            if true.speed_kmh is not None
        ]
        return sum(near) / len(near)

    def __str__(self):
        faults = f"missed {len(self.missed)}, extra {len(self.extra)}, wrong lane {len(self.wrong_lane)}"
        return f"count {self.count:.1%} of {self.crossings} ({faults})" if self.crossings else faults


def observe(sensor, frames):
    """Everything that a sensor reports about the frames, with what it held back to the end."""
    return [*(seen for frame in frames for seen in sensor.step(frame)), *sensor.finish()]


def score_scene(sensor, scene):
    """Run a sensor through a simulated scene, and score it."""
    return score(observe(sensor, scene.frames()), scene.crossings(), scene.seconds)


def score(observations, crossings, seconds):
    """Score the vehicles and people among the observations against the crossings of a clip."""
    free = sorted((seen for seen in observations if isinstance(seen, Vehicle | Person)), key=_time_s)
    required, optional = [], []
    for true in crossings:
        at_an_end = true.first_s < WARM_UP_S or true.last_s > seconds - TAIL_S
        (optional if true.optional or at_an_end else required).append(true)

    pairs, unpaired = _pair(required, free, same_lane=True)
    _, spare = _pair(optional, free, same_lane=True)
    wrong_lane, missed = _pair(unpaired, free, same_lane=False)
    _pair(spare, free, same_lane=False)
    extra = [seen for seen in free if WARM_UP_S <= _time_s(seen) <= seconds - TAIL_S]
    return Score(pairs, wrong_lane, missed, extra)


def _pair(crossings, free, *, same_lane):
    """The crossing that ends first chooses first, and straddlers, who have two lanes to choose from, last."""
    pairs, unpaired = [], []
    for true in sorted(crossings, key=lambda true: (len(true.lanes), true.last_s)):
        first = bisect_left(free, true.first_s - TOLERANCE_S, key=_time_s)
        last = bisect_right(free, true.last_s + TOLERANCE_S, key=_time_s)
        fitting = [index for index in range(first, last) if not same_lane or _lane(free[index]) in true.lanes]
        if fitting:
            pairs.append((true, free.pop(fitting[0])))
        else:
            unpaired.append(true)
    return pairs, unpaired


def _time_s(seen):
    return seen.time_ns / NS_PER_S


def _lane(seen):
    return seen.lane if isinstance(seen, Vehicle) else seen.direction
