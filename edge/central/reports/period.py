"""Local time laid over the summaries' five-minute slots. A day has 23, 24 or 25 hours, as its clocks say."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from edge.central.store.summaries import SLOT_MS
from edge.errors import InputError

MINUTE_MS = 60_000
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS
BIN_MS = {"5": 5 * MINUTE_MS, "15": 15 * MINUTE_MS, "60": HOUR_MS, "day": DAY_MS}
MAX_DAYS = 4000
# An unset clock starts in 1970, which is 1969 west of Greenwich.
FIRST_YEAR, LAST_YEAR = 1969, 2200

Whole = NDArray[np.int64]

_MARGIN_MS = 26 * HOUR_MS


@dataclass(frozen=True, slots=True)
class Bins:
    """A division of a period's slots into runs."""

    of_slot: Whole
    edges: Whole  # each bin's first slot, and then the number of slots

    def __len__(self) -> int:
        return len(self.edges) - 1

    @classmethod
    def starting_at(cls, starts: NDArray[np.bool_]) -> "Bins":
        return cls(np.cumsum(starts) - 1, np.append(np.flatnonzero(starts), len(starts)))


class Period:
    """The whole bins of one width that a span of time touches."""

    def __init__(self, start_ms: int, end_ms: int, zone: ZoneInfo, bin_ms: int) -> None:
        if end_ms - start_ms > MAX_DAYS * DAY_MS:
            first, last = (date(1970, 1, 1) + timedelta(milliseconds=ms) for ms in (start_ms, end_ms))
            raise InputError(
                f"the period from {first} to {last} is longer than the limit of {MAX_DAYS:,} days. "
                "Choose a part with --from and --to."
            )
        self._zone = zone
        self._utc_ms = np.arange(start_ms // SLOT_MS * SLOT_MS - _MARGIN_MS, end_ms + _MARGIN_MS, SLOT_MS)
        self._offset_ms = _offsets_ms(self._utc_ms, zone)
        edges = self.bins(bin_ms).edges[:-1]
        first_slot = edges[self._utc_ms[edges] <= start_ms][-1]
        end_slot = edges[self._utc_ms[edges] >= end_ms][0]
        # One slot more than the period has, so that its end can be named.
        self._utc_ms = self._utc_ms[first_slot : end_slot + 1]
        self._offset_ms = self._offset_ms[first_slot : end_slot + 1]
        self.start_ms, self.end_ms = int(self._utc_ms[0]), int(self._utc_ms[-1])

    @property
    def local_ms(self) -> Whole:
        """What the local clock shows at the start of each slot."""
        return (self._utc_ms + self._offset_ms)[:-1]

    def bins(self, width_ms: int) -> Bins:
        number = self.local_ms // width_ms
        if width_ms == DAY_MS:
            number = np.maximum.accumulate(number)
        starts = np.diff(number, prepend=number[0] - 1) != 0
        if width_ms < DAY_MS:
            # When the clocks go back, the repeated hour has bins of its own.
            starts[1:] |= np.diff(self._offset_ms[:-1]) != 0
        return Bins.starting_at(starts)

    def as_one_bin(self) -> Bins:
        return Bins.starting_at(np.arange(len(self._utc_ms) - 1) == 0)

    def hours_of_day(self, day: str) -> float:
        midnight = datetime.fromisoformat(day).replace(tzinfo=self._zone)
        return ((midnight + timedelta(days=1)).timestamp() - midnight.timestamp()) / 3600

    def times(self, slots: Whole) -> list[str]:
        """The slots' starts as local times with their offsets, such as 2026-10-25T01:00:00+01:00."""
        offsets = self._offset_ms[slots]
        clocks = np.datetime_as_string((self._utc_ms[slots] + offsets).astype("datetime64[ms]"), "s")
        endings = {offset: _offset_text(offset) for offset in np.unique(offsets).tolist()}
        return [
            clock + endings[offset] for clock, offset in zip(clocks.tolist(), offsets.tolist(), strict=True)
        ]


def moment_ms(text: str, zone: ZoneInfo, *, closing: bool = False) -> int:
    """A date or a time that a user typed; local unless it has an offset. A closing date includes its day."""
    written = text.strip().upper().replace("Z", "+00:00")
    try:
        moment = datetime.fromisoformat(written)
    except ValueError:
        raise InputError(f"'{text}' is not a date or time. Write 2026-12-21 or 2026-12-21T09:30.") from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise InputError(f"'{text}' is out of range. Give a year from {FIRST_YEAR} to {LAST_YEAR}.")
    if closing and len(written) <= len("2026-12-21"):
        moment += timedelta(days=1)
    return round(moment.replace(tzinfo=moment.tzinfo or zone).timestamp() * 1000)


def span_ms(start: str | None, end: str | None, zone: ZoneInfo) -> tuple[int | None, int | None]:
    start_ms = moment_ms(start, zone) if start else None
    end_ms = moment_ms(end, zone, closing=True) if end else None
    if start_ms is not None and end_ms is not None and end_ms <= start_ms:
        raise InputError(f"the period ends ({end}) before it begins ({start}). Swap the two.")
    return start_ms, end_ms


def _offsets_ms(utc_ms: Whole, zone: ZoneInfo) -> Whole:
    """Clocks do not change twice in a day, so only a day whose ends differ is looked at slot by slot."""

    def offset_ms(time_ms: int) -> int:
        moment = datetime.fromtimestamp(0, timezone.utc) + timedelta(milliseconds=int(time_ms))
        return (moment.astimezone(zone).utcoffset() or timedelta()) // timedelta(milliseconds=1)

    offsets = np.empty_like(utc_ms)
    slots = DAY_MS // SLOT_MS
    for first in range(0, len(utc_ms), slots):
        day = utc_ms[first : first + slots]
        steady = (offset := offset_ms(day[0])) == offset_ms(day[-1])
        offsets[first : first + slots] = offset if steady else [offset_ms(one) for one in day]
    return offsets


def _offset_text(offset_ms: int) -> str:
    hours, minutes = divmod(abs(offset_ms) // MINUTE_MS, 60)
    return f"{'-' if offset_ms < 0 else '+'}{hours:02}:{minutes:02}"
