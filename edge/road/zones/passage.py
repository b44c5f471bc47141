"""What one lane's zone saw of a vehicle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from edge.frame import NS_PER_S
from edge.road.zones.ruler import Ruler

KMH_PER_M_S = 3.6
# The share by which ground points drawn on a picture are taken to be out.
SCALE_SIGMA = 0.03
SHORTEST_M = 1.0
# What seems longer than this stood on the line, or is several vehicles.
LONGEST_M = 30.0


@dataclass(frozen=True, slots=True)
class Passage:
    """Something that went over the count line."""

    lane: int
    entered_ns: int
    left_ns: int
    frames: int
    profile: Sequence[int]  # for each column of the strip, the frames in which it was covered
    strength: int  # how much pattern went by; a shadow has little
    wrong_way: bool = False
    speed_kmh: float | None = None
    speed_sigma_kmh: float | None = None
    length_m: float | None = None

    @property
    def duration_ns(self) -> int:
        return self.left_ns - self.entered_ns

    def at_speed(self, metres_per_s: float, sigma: float, ruler: Ruler, sensor_m: float) -> "Passage":
        """With a speed, and the length that follows from it. `sensor_m` is the depth of what it covered."""
        if not math.isfinite(metres_per_s + sigma + sensor_m):
            return self  # the ground points put part of the way beyond the horizon
        hidden_m = max(metres_per_s * self.duration_ns / NS_PER_S - sensor_m, SHORTEST_M)
        length_m = ruler.length_m(hidden_m)
        return replace(
            self,
            speed_kmh=metres_per_s * KMH_PER_M_S,
            speed_sigma_kmh=math.hypot(sigma, SCALE_SIGMA * metres_per_s) * KMH_PER_M_S,
            length_m=length_m if length_m <= LONGEST_M else None,
        )

    def joined(self, other: "Passage") -> "Passage":
        """Two pieces of one vehicle, with the measurements of the larger."""
        return replace(
            max(self, other, key=lambda piece: piece.frames),
            entered_ns=min(self.entered_ns, other.entered_ns),
            left_ns=max(self.left_ns, other.left_ns),
            frames=self.frames + other.frames,
            profile=[mine + theirs for mine, theirs in zip(self.profile, other.profile, strict=True)],
            strength=self.strength + other.strength,
        )
