"""From either method's tracks to observations: crossings with their speed, headcounts and boxes."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge import geometry
from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.observations import Headcount, Observation, Person, Sighting
from edge.people.line import LONGEST_WAIT_NS, CountLine, Crossing, Passage
from edge.people.steps import Step
from edge.people.view import View
from edge.site import Site

HEADCOUNT_EVERY_NS = NS_PER_S
# Somebody unseen for longer than this is neither drawn nor in the headcount.
PRESENT_NS = 700 * NS_PER_MS
# Over less than one footfall, the body's sway is as large as its progress.
SHORTEST_TIMING_NS = 500 * NS_PER_MS
# No tracker holds a lost or unproven track for five seconds.
SETTLING_NS = LONGEST_WAIT_NS + 5 * NS_PER_S
REMEMBERED_CROSSINGS = 32
KMH_PER_M_S = 3.6


@dataclass(slots=True)
class _Walker:
    passage: Passage
    before: Step
    latest: Step


class Tally:
    """A tracker calls `see` with each person's steps in order, and `lose` when there will be no more."""

    def __init__(self, site: Site, view: View, sightings: bool) -> None:
        assert site.count_line is not None, "checked when the site was read"
        self._view, self._wants_sightings = view, sightings
        start, end = (view.from_frame(*point) for point in site.count_line)
        self._line = CountLine(start, end, view.person)
        self._area = [view.from_frame(*point) for point in site.area or ()]
        self._to_metres = geometry.homography(site.ground.pixels, site.ground.metres) if site.ground else None
        self._walkers: dict[int, _Walker] = {}
        self._counted: deque[Crossing] = deque(maxlen=REMEMBERED_CROSSINGS)
        self._news: list[Observation] = []
        self._headcount_due_ns = HEADCOUNT_EVERY_NS
        self.settled_ns = 0

    def see(self, track: int, step: Step) -> None:
        walker = self._walkers.get(track)
        if walker is None:
            walker = self._walkers[track] = _Walker(Passage(self._line, step), step, step)
        else:
            walker.before, walker.latest = walker.latest, step
            self._count(walker.passage.advance(step))
        if self._wants_sightings:
            first = min(walker.before.frame_index + 1, step.frame_index)
            self._news += [self._sighting(track, index) for index in range(first, step.frame_index + 1)]

    def lose(self, track: int) -> None:
        if walker := self._walkers.pop(track, None):
            self._count(walker.passage.end())

    def lose_all(self) -> None:
        for track in list(self._walkers):
            self.lose(track)

    def pass_time(self, now_ns: int, can_see: bool) -> None:
        self.settled_ns = max(now_ns - SETTLING_NS, 0)
        if self._area and can_see and now_ns >= self._headcount_due_ns:
            self._headcount_due_ns = now_ns - now_ns % HEADCOUNT_EVERY_NS + HEADCOUNT_EVERY_NS
            steps = (self._walkers[track].latest for track in self._present(now_ns))
            self._news.append(Headcount(now_ns, sum(self._in_area(step) for step in steps)))

    def take_news(self) -> list[Observation]:
        news, self._news = self._news, []
        return news

    def in_view(self, frame: Frame) -> list[Sighting]:
        return [self._sighting(track, frame.index) for track in self._present(frame.time_ns)]

    def _present(self, now_ns: int) -> list[int]:
        return [track for track, one in self._walkers.items() if now_ns - one.latest.time_ns <= PRESENT_NS]

    def _in_area(self, step: Step) -> bool:
        x, y = step.foot_x, step.foot_y
        edges = zip(self._area, self._area[1:] + self._area[:1], strict=True)
        passed = sum(
            (a[1] > y) != (b[1] > y) and (geometry.side_of((a, b), (x, y)) > 0) == (b[1] > y)
            for a, b in edges
        )
        return passed % 2 == 1

    def _count(self, crossings: Sequence[Crossing]) -> None:
        for one in crossings:
            if any(one.may_repeat(other, self._line.person) for other in self._counted):
                continue
            self._counted.append(one)
            self._news.append(
                Person(max(one.time_ns, self.settled_ns), one.direction, self._speed_kmh(one.steps))
            )

    def _speed_kmh(self, steps: Sequence[Step]) -> float | None:
        """The slope of the straight walk that best fits the feet. A head, nearer the lens, seems faster."""
        if self._to_metres is None or not steps or steps[-1].time_ns - steps[0].time_ns < SHORTEST_TIMING_NS:
            return None
        feet_m = geometry.transform(self._to_metres, [self._view.to_frame(s.foot_x, s.foot_y) for s in steps])
        times_s = np.array([step.time_ns - steps[0].time_ns for step in steps]) / NS_PER_S
        times_s -= times_s.mean()
        speed_kmh = KMH_PER_M_S * float(np.hypot(*(times_s @ feet_m)) / (times_s @ times_s))
        return round(speed_kmh, 1) if np.isfinite(speed_kmh) else None

    def _sighting(self, track: int, frame_index: int) -> Sighting:
        """Frames that were not analysed get a box on the straight line through the last two steps."""
        before, latest = self._walkers[track].before, self._walkers[track].latest
        back = max((latest.frame_index - frame_index) / max(latest.frame_index - before.frame_index, 1), -1)
        x, y = self._view.to_frame(
            latest.x + back * (before.x - latest.x), latest.y + back * (before.y - latest.y)
        )
        width, height = self._view.to_frame(latest.width, latest.height)
        return Sighting(frame_index, track, x - width / 2, y - height / 2, width, height)
