"""Times as people write them in a manual count, turned into seconds from the recording's start."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple

from edge.errors import InputError

DAY_S = 86_400
_NUMBER = re.compile(r"\+?(\d{1,9}([.,]\d*)?|[.,]\d+)(e[-+]?\d{1,2})?")
_GROUPED = re.compile(r"\+?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})?((?!\1)[.,]\d*)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_DATE = re.compile(
    rf"(?:(\d\d?)[- ])?({'|'.join(_MONTHS)})[a-z]*\.?[- ](?(1)|(\d\d?),? )(\d{{4}}|\d\d)\b"
)
# A spreadsheet's dates are days since this one.
_SERIAL_EPOCH = datetime(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:(?P<a>\d{1,4})[-/.](?P<b>\d\d?)[-/.](?P<c>\d{1,4})[t,\s]+)?"
    r"(?P<first>\d{1,3}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<fraction>[.,]\d+)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>z|utc|[-+][01]\d:?[0-5]\d)?"
)
_FORMS = "Write seconds from the recording's start (83.5), h:mm:ss (0:01:23), or a time of day with --start."


class Moment(NamedTuple):
    seconds: float
    grain_s: float  # how much later it may have been: a time in whole seconds stands for that whole second


@dataclass(frozen=True)
class TimeReader:
    start: datetime | None  # of the recording, in the zone that times of day are in
    heading: str = ""  # the column's, which may name a unit

    def read(self, text: str, place: str) -> Moment:
        written = _NAMED_DATE.sub(_numbered_date, unicodedata.normalize("NFKC", text).lower())
        if readings := numbers_in(re.sub(r" ?(s|secs?)$", "", written)):
            if len(readings) > 1 and "," in written:
                raise InputError(
                    f"{place}: in '{text}' the comma may mark decimals or thousands. Write a point."
                )
            return self._of_number(readings[0])
        clock = _CLOCK.fullmatch(written)
        if clock is None:
            raise InputError(f"{place}: '{text}' is not a time. {_FORMS}")
        first, second = int(clock["first"]), int(clock["second"])
        fraction = float((clock["fraction"] or "0").replace(",", "."))
        of_day = clock["a"] or clock["half"] or clock["zone"]
        if (
            not clock["third"]
            and not of_day
            and (clock["fraction"] or first > 24 or self._says(r"(?<!h:)\bm+:s"))
        ):
            return Moment(60 * first + second + fraction, not clock["fraction"])
        seconds = 3600 * first + 60 * second + int(clock["third"] or 0) + fraction
        grain_s = 0 if clock["fraction"] else 1 if clock["third"] else 60
        if self.start and not self._says("elapsed|offset|video"):
            return Moment(self._since_start(clock, seconds, self.start, place), grain_s)
        if of_day:
            raise InputError(
                f"{place}: '{text}' is a time of day. Give --start, the time when the recording began."
            )
        if not clock["third"] and not self._says("h:m"):
            raise InputError(
                f"{place}: '{text}' may be minutes and seconds, or hours and minutes. Head the column "
                "'time (mm:ss)' or 'time (h:mm)', or give --start if these are times of day."
            )
        return Moment(seconds, grain_s)

    def _of_number(self, value: float) -> Moment:
        if self.start:
            start_days = (self.start.replace(tzinfo=None) - _SERIAL_EPOCH) / timedelta(1)
            if abs(value - start_days) < 2:
                return Moment(round((value - start_days) * DAY_S, 2), 1)
        unit = 60 if self._says(r"\bmin") else 0.001 if self._says(r"\bms\b") else 1
        return Moment(value * unit, unit * value.is_integer())

    def _says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.heading))

    def _since_start(self, clock: re.Match[str], seconds: float, start: datetime, place: str) -> float:
        """Of the days that may be meant, takes the one nearest to the recording. That settles 01/02."""
        if clock["half"]:
            seconds = seconds % (DAY_S / 2) + (DAY_S / 2 if clock["half"] == "p" else 0)
        zone = start.tzinfo
        if clock["zone"]:
            zone = timezone.utc if clock["zone"].isalpha() else datetime.strptime(clock["zone"], "%z").tzinfo
        days = _dates(clock) if clock["a"] else [start.date() + timedelta(days) for days in (-1, 0, 1)]
        if not days:
            raise InputError(f"{place}: '{clock[0]}' has no such date. Write it as 2026-12-21 09:43:08.")
        moments = (datetime.combine(day, time(), zone) + timedelta(seconds=seconds) for day in days)
        # Half a recording's greatest length past its start is the middle of where times can be.
        return min((one.timestamp() - start.timestamp() for one in moments), key=lambda s: abs(s - DAY_S / 4))


def numbers_in(text: str) -> list[float]:
    """What a number may mean, with the decimal reading first: 1,250 and 1.250 have two."""
    plain = unicodedata.normalize("NFKC", text).lower()
    readings = [plain] if _NUMBER.fullmatch(plain) else []
    if grouped := _GROUPED.fullmatch(plain):
        readings.append(plain.replace(grouped[1], ""))
    return [float(one.replace(",", ".")) for one in readings]


def _numbered_date(found: re.Match[str]) -> str:
    return f"{found[4]:0>4}-{_MONTHS.index(found[2]) + 1}-{found[1] or found[3]}"


def _dates(clock: re.Match[str]) -> list[date]:
    a, b, c = (int(clock[part]) for part in "abc")
    days = []
    for year, month, day in [(a, b, c)] if len(clock["a"]) == 4 else [(c, b, a), (c, a, b)]:
        with suppress(ValueError):
            if 1970 <= (year := year + 2000 * (year < 100)) <= 2200:
                days.append(date(year, month, day))
    return days


def clock_text(seconds: float, start: datetime | None) -> str:
    """A time of day if the start is known, and otherwise h:mm:ss into the recording."""
    if start:
        return f"{datetime.fromtimestamp(start.timestamp() + seconds, start.tzinfo):%H:%M:%S}"
    whole = max(int(seconds), 0)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
