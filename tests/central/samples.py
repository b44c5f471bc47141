"""Messages written out by hand, and short ways to store them and ask about them."""

import json
from datetime import datetime, timedelta, timezone
from itertools import count

from edge.central.intake import from_broker, from_file
from edge.central.reports.build import Question, build_reports
from edge.central.store.fleet import site_states
from edge.central.store.sites import find_sites, parse_zone
from edge.central.store.writer import MAX_BATCH, Writer
from edge.messages import topic

SCRIPT = "<script>document.title='hacked'</script><img src=x onerror=alert(1)>"
FORMULA = "=cmd|' /C calc'!A0"


def at(text, **later):
    moment = datetime.fromisoformat(text) if isinstance(text, str) else text
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc) + timedelta(**later)


def stamp(time):
    return at(time).astimezone(timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")


class Board:
    """Keeps the messages that it makes in `sent`."""

    def __init__(self, site="a40", stream="s1"):
        self.site, self.stream, self.sent = site, stream, []
        self._seqs = count(1)

    def message(self, type, time, **fields):
        envelope = {"v": 1, "type": type, "site": self.site, "stream": self.stream, "seq": next(self._seqs)}
        self.sent.append({**envelope, "time": stamp(time), "offset_s": 0.0, "clock_synced": True, **fields})
        return self.sent[-1]

    def vehicle(self, time="2026-06-01T08:00", lane="1", speed_kmh=50.0, size="small", **fields):
        fields = {"class": size, "speed_sigma_kmh": None, "length_m": None, "wrong_way": False, **fields}
        return self.message("vehicle", time, lane=lane, speed_kmh=speed_kmh, **fields)

    def interval(self, time, count=0, lane="1", coverage=1.0, **fields):
        return self.message("interval", time, lane=lane, count=count, coverage=coverage, **fields)

    def incident(self, time, kind, state, lane=None):
        return self.message("incident", time, kind=kind, state=state, lane=lane)

    def traffic(self, start, minutes, vehicles, lane="1"):
        """So many vehicles, spread over minutes that were all seen."""
        for minute in range(minutes):
            share = len(range(minute, vehicles, minutes))
            for number in range(share):
                self.vehicle(at(start, minutes=minute, seconds=60 * number / share), lane)
            self.interval(at(start, minutes=minute), share, lane)
        return self

    def status(self, time="2026-06-01T08:00", **fields):
        fixed = {"site": self.site, "stream": self.stream, "version": "1", "mode": "road", "lanes": ["1"]}
        return {**fixed, "time": stamp(time), "clock_synced": True, "last_seq": len(self.sent), **fields}

    def save(self, path):
        path.write_text("".join(json.dumps(message) + "\n" for message in self.sent))
        return path


def store(database, messages, time_ms=None):
    """As from a file, or as from a board at the given time."""
    writer = Writer(database, live=time_ms is not None)
    arrivals = [from_file("test", json.dumps(message).encode()) for message in messages]
    for first in range(0, len(arrivals), MAX_BATCH):
        writer.store(arrivals[first : first + MAX_BATCH], time_ms)
    return writer.receipt


def tell(database, site, leaf, content, time_ms=None, retained=False):
    payload = content if isinstance(content, str) else json.dumps(content)
    Writer(database, live=True).store(
        [from_broker(topic(site, leaf), payload.encode(), retained=retained)], time_ms
    )


def report_of(database, site="a40", zone=None, **question):
    with database.reading() as connection:
        (found,) = find_sites(connection, [site])
        (report,) = build_reports(connection, found, Question(zone=zone and parse_zone(zone), **question))
    return report


def state_of(database, site="a40", time_ms=0):
    with database.reading() as connection:
        return next(iter(site_states(connection, time_ms, site).values()), None)
