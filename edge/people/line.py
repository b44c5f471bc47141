"""When a walk becomes a crossing of the count line."""

import math
from collections import deque
from dataclasses import dataclass, replace

from edge.frame import NS_PER_MS, NS_PER_S
from edge.observations import Direction
from edge.people.steps import Step

# A crossing is timed from this long before it to this long after: a whole stride each way.
TIMING_NS = 1000 * NS_PER_MS
# Somebody who stands on the line is on it all that while, so their crossing need be no older than this.
LONGEST_WAIT_NS = 10 * NS_PER_S


class CountLine:
    """In the view's subpixels, where a person is a square of side `person`."""

    def __init__(self, start: tuple[int, int], end: tuple[int, int], person: int) -> None:
        self._x, self._y = start
        self._dx, self._dy = end[0] - start[0], end[1] - start[1]
        self._length = max(math.isqrt(self._dx**2 + self._dy**2), 1)
        self.person = person

    def depth(self, step: Step) -> int:
        """How far a centre is on the `in` side; negative on the other."""
        return (self._dx * (step.y - self._y) - self._dy * (step.x - self._x)) // self._length

    def place(self, x: int, y: int, margin: int = 0) -> int | None:
        """How far along the line a point is; None unless it is `margin` inside both ends."""
        along = (self._dx * (x - self._x) + self._dy * (y - self._y)) // self._length
        return along if margin <= along <= self._length - margin else None


@dataclass(frozen=True, slots=True)
class Crossing:
    time_ns: int
    direction: Direction
    place: int  # along the line
    inferred: bool = False  # they were first seen on the line, with their centre already over it
    steps: tuple[Step, ...] = ()  # those around that time

    def may_repeat(self, other: "Crossing", person: int) -> bool:
        """Whether the two may be one person's, whose track broke on the line."""
        near = (
            abs(self.time_ns - other.time_ns) < TIMING_NS and 3 * abs(self.place - other.place) < 2 * person
        )
        return near and self.direction == other.direction and (self.inferred or other.inferred)


class Passage:
    """One person's dealings with the line.

    They have crossed once their whole body is over it, so somebody who lingers there counts once, and
    somebody who turns back on it not at all.
    """

    def __init__(self, line: CountLine, first: Step) -> None:
        self._line = line
        self._steps = deque([first])
        self._depth = line.depth(first)
        self._side = 1 if self._depth >= 0 else -1  # the one they are reckoned to be on
        self._farthest = abs(self._depth)
        self._met: Crossing | None = None  # their centre's last leaving of that side, between the line's ends
        self._held: Crossing | None = None
        # Nobody comes from nowhere: whoever appears on the line and walks off it came from the other side.
        # At its ends they may have come along it instead.
        place = line.place(first.x, first.y, margin=line.person)
        self._emergence = None
        if place is not None and 2 * self._farthest < line.person:
            self._emergence = Crossing(first.time_ns, _towards(self._side), place, inferred=True)

    def advance(self, step: Step) -> list[Crossing]:
        """The crossings that this step settles."""
        last, before, self._depth = self._steps[-1], self._depth, self._line.depth(step)
        self._steps.append(step)
        while self._steps[0].time_ns < step.time_ns - LONGEST_WAIT_NS:
            self._steps.popleft()
        beyond = -self._side * self._depth
        self._farthest = max(self._farthest, -beyond)
        if self._side * before >= 0 and beyond > 0:
            part, whole = abs(before), abs(before) + beyond
            met = last.x + (step.x - last.x) * part // whole, last.y + (step.y - last.y) * part // whole
            met_ns = last.time_ns + (step.time_ns - last.time_ns) * part // whole
            place = self._line.place(*met)
            self._met = None if place is None else Crossing(met_ns, _towards(-self._side), place)
        if self._emergence and -beyond >= self._line.person:
            self._held, self._emergence = self._emergence, None
        settled = self._change_side() if 2 * beyond >= self._line.person else []
        if self._held and step.time_ns >= self._held.time_ns + TIMING_NS:
            settled += self._release()
        return settled

    def end(self) -> list[Crossing]:
        """They are lost from sight. A doorway may hide them before they are wholly over the line."""
        settled = self._change_side() if self._side * self._depth < 0 else []
        return settled + self._release()

    def _change_side(self) -> list[Crossing]:
        # Whoever was first seen on the line may have come from either side, or only have swayed.
        if self._farthest + abs(self._depth) < self._line.person:
            return []
        settled = self._release()
        self._side, self._farthest = -self._side, abs(self._depth)
        self._held, self._emergence = self._met, None
        return settled

    def _release(self) -> list[Crossing]:
        held, self._held = self._held, None
        if held is None:
            return []
        time_ns = max(held.time_ns, self._steps[0].time_ns)
        around = tuple(step for step in self._steps if abs(step.time_ns - time_ns) <= TIMING_NS)
        return [replace(held, time_ns=time_ns, steps=around)]


def _towards(side: int) -> Direction:
    return "in" if side > 0 else "out"
