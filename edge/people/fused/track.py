"""One person's place and velocity, in the view's subpixels and seconds, and how sure we are of them."""

from collections import deque

from edge.frame import NS_PER_MS, Frame
from edge.people.fused.detector import CERTAIN, Detection
from edge.people.steps import Step

# A track has two accounts, in milliseconds of certainty. Each gains from detections and pays a percentage.
# Belief says that something is there, and carries a track for 1.5 s out of sight.
BELIEF_COST, MOST_BELIEF_MS = 15, 220
# Credit, which gains only a detection's own merit, says that it is a person.
CREDIT_COST, LEAST_CREDIT_MS, PROOF_MS, MOST_CREDIT_MS = 32, -150, 70, 700
# An unproven track remembers its steps for this long.
MEMORY_NS = 3000 * NS_PER_MS
# How long a person's place, velocity and size in the picture take to follow the detections.
PLACE_MS, VELOCITY_MS, SIZE_MS = 40, 450, 300


class Track:
    def __init__(self, found: Detection, merit: int, frame: Frame, step_ms: int, person: int) -> None:
        self.number = 0  # until it is proven
        self.x, self.y = self._rest = found.x, found.y
        self.speed_x, self.speed_y = 1000 * found.moved_x // step_ms, 1000 * found.moved_y // step_ms
        self.moved_ns = frame.time_ns
        self.belief_ms, self._credit_ms = (-step_ms * cost // 100 for cost in (BELIEF_COST, CREDIT_COST))
        self.unreported: deque[Step] = deque()
        self._person, self._travelled = person, False
        self._shape = list(found[5:])
        self._record(found, merit, frame, step_ms)

    def predict(self, step_ms: int) -> None:
        self.x += self.speed_x * step_ms // 1000
        self.y += self.speed_y * step_ms // 1000
        self.belief_ms -= step_ms * BELIEF_COST // 100
        self._credit_ms = max(self._credit_ms - step_ms * CREDIT_COST // 100, LEAST_CREDIT_MS)

    def correct(self, found: Detection, merit: int, frame: Frame, step_ms: int) -> None:
        """Move towards a detection, the further the stronger it is."""
        trust = min(found.strength, CERTAIN)
        gap_ms = (frame.time_ns - self.latest.time_ns) // NS_PER_MS
        off_x, off_y = found.x - self.x, found.y - self.y
        pull, whole = trust * gap_ms, trust * gap_ms + CERTAIN * PLACE_MS
        self.x += off_x * pull // whole
        self.y += off_y * pull // whole
        # Velocity is told twice: by the miss, and by the movement that the detector saw.
        whole = CERTAIN * (VELOCITY_MS + gap_ms)
        self.speed_x += trust * (500 * off_x + 1000 * found.moved_x - self.speed_x * step_ms) // whole
        self.speed_y += trust * (500 * off_y + 1000 * found.moved_y - self.speed_y * step_ms) // whole
        pull, whole = trust * step_ms, CERTAIN * (SIZE_MS + step_ms)
        self._shape = [
            old + (new - old) * pull // whole for old, new in zip(self._shape, found[5:], strict=True)
        ]
        if 2 * max(abs(self.x - self._rest[0]), abs(self.y - self._rest[1])) > self._person:
            self._rest, self._travelled, self.moved_ns = (self.x, self.y), True, frame.time_ns
        self._record(found, merit, frame, step_ms)

    def is_proven(self) -> bool:
        """What has never gone anywhere may be a flaw in the learnt floor."""
        return self._travelled and self._credit_ms >= PROOF_MS

    def is_discredited(self) -> bool:
        return self._credit_ms == LEAST_CREDIT_MS

    def _record(self, found: Detection, merit: int, frame: Frame, step_ms: int) -> None:
        self.belief_ms = min(
            self.belief_ms + step_ms * min(found.strength, CERTAIN) // CERTAIN, MOST_BELIEF_MS
        )
        self._credit_ms = min(self._credit_ms + step_ms * merit // CERTAIN, MOST_CREDIT_MS)
        to_foot_x, to_foot_y, extra_width, extra_height = self._shape
        width, height = self._person + extra_width, self._person + extra_height
        self.latest = Step(
            frame.time_ns,
            frame.index,
            self.x,
            self.y,
            max(width, 1),
            max(height, 1),
            self.x + to_foot_x,
            self.y + to_foot_y,
        )
        self.unreported.append(self.latest)
        while self.unreported[0].time_ns < frame.time_ns - MEMORY_NS:
            self.unreported.popleft()
