import pytest

from edge.messages import parse_time
from tests.central.samples import Board, state_of, store, tell

NOW_MS = parse_time("2026-06-01T08:00:00Z")


@pytest.mark.parametrize(
    ("health", "availability", "later_s", "conditions"),
    [
        ({"can_see": True, "temperature_c": 79, "backlog": 5}, "online", 60, ["online"]),
        ({"backlog": 5000}, "online", 0, ["behind"]),
        ({"overloaded": True}, "online", 0, ["behind"]),
        ({"can_see": False, "temperature_c": 81}, "online", 0, ["blind", "hot"]),
        ({"throttled": True}, "online", 0, ["hot"]),
        ({"temperature_c": 81}, "online", 301, ["silent"]),
        ({}, "offline", 0, ["silent"]),
        ({}, "stopped", 9999, ["stopped"]),
    ],
)
def test_a_sites_conditions(any_database, health, availability, later_s, conditions):
    tell(any_database, "a40", "status", Board().status(health=health), NOW_MS)
    tell(any_database, "a40", "available", availability, NOW_MS)
    assert state_of(any_database, time_ms=NOW_MS + 1000 * later_s).conditions == conditions


def test_an_old_retained_status_does_not_bring_a_site_back(database):
    tell(database, "a40", "status", Board().status("2026-05-01T08:00"), NOW_MS, retained=True)
    assert state_of(database, time_ms=NOW_MS).conditions == ["silent"]


def test_a_site_known_only_from_files_is_not_called_silent(database):
    store(database, [Board().vehicle()])
    assert state_of(database, time_ms=NOW_MS).conditions == ["imported"]


@pytest.mark.parametrize(("sent", "used"), [("Europe/Oslo", "Europe/Oslo"), ("../../etc/passwd", "UTC")])
def test_the_time_zone_comes_from_the_status(database, sent, used):
    tell(database, "a40", "status", Board().status(timezone=sent))
    assert state_of(database).timezone == used
