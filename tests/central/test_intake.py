import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.central.intake import Event, Rejected, from_broker
from edge.messages import topic
from tests.central.samples import Board

EVENTS = "roadedge/a40/events"


def vehicle(**changes):
    return json.dumps(Board().vehicle() | changes).encode()


@pytest.mark.parametrize(
    ("payload", "reason"),
    [
        (b"", "truncated"),
        (b"hello", "malformed"),
        (b"[1]", "Expected `object`"),
        (b'{"site": "\xff"}', "not UTF-8"),
        (b'{"deep": ' + b"[" * 30_000 + b"]" * 30_000 + b"}", "nested too deeply"),
        (vehicle(note="x" * 70_000), "larger than the limit of 65,536 bytes"),
        (vehicle(site="b50"), "its site is 'b50', but it came on the topic of 'a40'"),
        (vehicle(seq=0), "seq"),
        (vehicle(seq=2**63), "seq"),
        (vehicle(speed_kmh=-1), "speed_kmh"),
        (vehicle(speed_kmh=1e300), "speed_kmh"),
        (vehicle(lane="a\0b"), "NUL"),
        (vehicle(time="2026-06-01T08:00:00"), "no time zone"),
        (vehicle(time="9999-12-31T23:59:59Z"), "1970 to 2200"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_is_set_aside_with_its_reason(payload, reason):
    arrival = from_broker(EVENTS, payload)
    assert isinstance(arrival, Rejected)
    assert reason in arrival.reason


@pytest.mark.parametrize(
    "changes",
    [{"axles": 3}, {"type": "weather"}, {"class": "bus"}, {"v": 2, "lane": {"number": 1}}],
)
def test_what_a_newer_board_sends_is_kept_as_sent(changes):
    assert from_broker(EVENTS, vehicle(**changes)).body.encode() == vehicle(**changes)


def test_a_message_on_several_lines_is_kept_on_one():
    message = Board().vehicle()
    body = from_broker(EVENTS, json.dumps(message, indent=2).encode()).body
    assert "\n" not in body
    assert json.loads(body) == message


def test_a_site_may_have_a_name_that_a_topic_must_escape():
    assert from_broker(topic("a/b #1+", "events"), vehicle(site="a/b #1+")).header.site == "a/b #1+"


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=3,
)


@given(
    st.sampled_from(sorted(Board().vehicle())), ANY_JSON, st.sampled_from(["events", "status", "available"])
)
def test_no_payload_raises(key, value, leaf):
    arrival = from_broker(topic("a40", leaf), vehicle(**{key: value}))
    assert isinstance(arrival, Event | Rejected if leaf == "events" else Rejected)
