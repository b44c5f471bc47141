"""What sensors report. Times are on the frames' clock; what was not measured is None."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from edge.frame import Frame

VehicleClass = Literal["two_wheeler", "small", "large"]
Direction = Literal["in", "out"]
IncidentKind = Literal["wrong_way", "stopped_vehicle", "queue", "camera_moved", "camera_blind"]
IncidentState = Literal["start", "end"]

# The length that divides `small` from `large`.
LARGE_FROM_MM = 7000


@dataclass(frozen=True, slots=True)
class Vehicle:
    time_ns: int  # when it reached the count line
    lane: str
    size_class: VehicleClass | None
    speed_kmh: float | None = None
    speed_sigma_kmh: float | None = None
    length_m: float | None = None
    wrong_way: bool = False


@dataclass(frozen=True, slots=True)
class Person:
    time_ns: int
    direction: Direction
    speed_kmh: float | None = None


@dataclass(frozen=True, slots=True)
class Track:
    """One vehicle's way through an aerial view, in brief."""

    time_ns: int  # when it was first seen
    track: int
    duration_s: float
    distance_m: float
    mean_speed_kmh: float
    length_m: float | None
    width_m: float | None
    from_gate: str | None
    to_gate: str | None
    path_m: tuple[tuple[float, float], ...]
    doubtful: bool


@dataclass(frozen=True, slots=True)
class Incident:
    time_ns: int
    kind: IncidentKind
    state: IncidentState
    lane: str | None = None


@dataclass(frozen=True, slots=True)
class Presence:
    """A stretch of time in which a vehicle stood over a lane's count line. Stretches do not overlap."""

    time_ns: int
    end_ns: int
    lane: str


@dataclass(frozen=True, slots=True)
class Headcount:
    """How many people are in the site's area."""

    time_ns: int
    people: int


@dataclass(frozen=True, slots=True)
class Sighting:
    """A tracked object's box in one frame, in that frame's pixels."""

    frame_index: int
    track: int
    left: float
    top: float
    width: float
    height: float


Observation = Vehicle | Person | Track | Incident | Presence | Headcount | Sighting


class Sensor(Protocol):
    """Frames go in and observations come out; a sensor knows nothing of clocks, files or networks."""

    def step(self, frame: Frame) -> Sequence[Observation]:
        """Advance by one frame. Sightings, which may be of earlier frames, come only if asked for."""

    def finish(self) -> Sequence[Observation]:
        """Report what is still held back, because no frame will follow."""

    def in_view(self) -> Sequence[Sighting]:
        """What is being tracked in the latest frame, for drawing."""

    @property
    def can_see(self) -> bool:
        """False while a count of zero would mean nothing."""

    @property
    def settled_ns(self) -> int:
        """No vehicle, person, presence or headcount will be reported with a time before this."""
