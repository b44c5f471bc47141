"""The rows of aerial mode's CSV files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from edge.aerial.survey import Path
from edge.formulas import inert
from edge.observations import LARGE_FROM_MM, Track

VERSION = 1

PATH_COLUMNS = (
    *("v", "track", "offset_s", "x_m", "y_m", "speed_kmh", "acceleration_m_s2", "heading_deg"),
    *("length_m", "width_m", "seen"),
)
VEHICLE_COLUMNS = (
    *("v", "track", "first_s", "last_s", "from_gate", "to_gate", "distance_m", "mean_speed_kmh"),
    *("length_m", "width_m", "class", "doubts"),
)
TURN_COLUMNS = "v", "from_gate", "to_gate", "vehicles", "small", "large", "doubtful"

Row = Sequence[object]


def path_rows(path: Path) -> Iterator[Row]:
    track = path.track
    measures = (
        path.times_s,
        path.places_m,
        path.speeds_kmh,
        path.accelerations_m_s2,
        path.headings_deg,
        path.seen,
    )
    for time_s, place, speed, acceleration, heading, seen in zip(*measures, strict=True):
        numbers = (
            f"{time_s:.3f}",
            f"{place.real:.2f}",
            f"{place.imag:.2f}",
            f"{speed:.1f}",
            f"{acceleration:.2f}",
        )
        yield VERSION, track.track, *numbers, round(heading) % 360, track.length_m, track.width_m, int(seen)


def vehicle_row(path: Path) -> Row:
    track = path.track
    times = f"{path.times_s[0]:.3f}", f"{path.times_s[-1]:.3f}"
    gates = _as_text(track.from_gate), _as_text(track.to_gate)
    measures = track.distance_m, track.mean_speed_kmh, track.length_m, track.width_m
    return VERSION, track.track, *times, *gates, *measures, _size_class(track), " ".join(path.doubts)


class Turns:
    """Counts from gate to gate. A vehicle that was seen at one gate only has an empty cell for the other."""

    def __init__(self, gates: Sequence[str]) -> None:
        self._gates = gates
        self._counts: Counter[tuple[str | None, str | None, str | None]] = Counter()

    def add(self, track: Track) -> None:
        for column in ("vehicles", _size_class(track), "doubtful" if track.doubtful else None):
            self._counts[track.from_gate, track.to_gate, column] += 1

    def rows(self) -> Iterator[Row]:
        for entry, exit_ in product([*self._gates, None], repeat=2):
            counts = [self._counts[entry, exit_, column] for column in TURN_COLUMNS[3:]]
            if (entry and exit_) or ((entry or exit_) and counts[0]):
                yield VERSION, _as_text(entry), _as_text(exit_), *counts


def _size_class(track: Track) -> str | None:
    if track.length_m is None:
        return None
    return "large" if track.length_m * 1000 >= LARGE_FROM_MM else "small"


def _as_text(name: str | None) -> str | None:
    return name and inert(name)
