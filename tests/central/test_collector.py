import json

import httpx
import pytest

from edge.broker import parse_broker
from edge.central.collector import Collector
from edge.central.subscription import RefusalError, Session
from edge.demo.broker import embedded_broker
from tests.central.samples import Board, state_of
from tests.support.mosquitto import Mosquitto, Subscriber, wait_until


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path / "broker") as broker:
        yield broker


def session_of(broker):
    return Session(parse_broker(broker.url), "centre")


def publish(board, leaf, *contents, retain=False):
    for content in contents:
        payload = content if isinstance(content, bytes) else json.dumps(content)
        board.client.publish(f"roadedge/a40/{leaf}", payload, qos=1, retain=retain).wait_for_publish(60)


def stored(database):
    return (state := state_of(database)) and state.stored


def get(url):
    return httpx.get(url, trust_env=False, timeout=60)


def test_bad_messages_are_set_aside_and_stop_nothing(any_database, broker, serve):
    url, board = serve(any_database, session=session_of(broker)), Board()
    with Subscriber(broker.url, "nothing") as wire:
        publish(wire, "events", board.vehicle(), b"\xff\0", b" " * 1_000_000, Board("b50").vehicle())
        publish(wire, "status", {"site": "a40"})
        publish(wire, "events", board.sent[0], board.message("weather", "2026-06-01", note="\0"))
    wait_until(lambda: stored(any_database) == 2 and get(f"{url}api/v1/rejected").json()["total"] == 4)
    assert state_of(any_database, "b50") is None
    wait_until(lambda: 'roadedge_received_total{outcome="repeated"} 1.0' in get(f"{url}metrics").text)


def test_the_broker_keeps_what_comes_while_the_collector_is_away(database, broker, serve):
    first = Collector(database, session_of(broker))
    first.connect()
    first.close()
    with Subscriber(broker.url, "nothing") as wire:
        publish(wire, "events", *Board().traffic("2026-06-01", 10, 40).sent)
    serve(database, session=session_of(broker))
    assert wait_until(lambda: stored(database) == 50)


def test_nothing_is_acknowledged_while_the_database_refuses_it(database, broker, serve):
    url = serve(database, session=session_of(broker))
    with database.writing() as connection:
        connection.exec_driver_sql(
            "CREATE TRIGGER no BEFORE INSERT ON summaries BEGIN SELECT RAISE(FAIL, 'full'); END"
        )
    with Subscriber(broker.url, "nothing") as wire:
        publish(wire, "events", Board().vehicle())
    wait_until(lambda: get(f"{url}healthz").status_code == 503)
    assert not stored(database)
    with database.writing() as connection:
        connection.exec_driver_sql("DROP TRIGGER no")
    wait_until(lambda: stored(database) == 1 and get(f"{url}healthz").status_code == 200)


def test_a_tail_known_only_from_the_retained_status_is_asked_for(database, broker, serve):
    with Subscriber(broker.url, "roadedge/a40/resend") as wire:
        publish(wire, "status", Board().status(last_seq=7), retain=True)
        serve(database, session=Session(parse_broker(broker.url), "one", group="centres"))
        requests = wait_until(lambda: wire.messages("resend"))
    assert requests[0] == {"v": 1, "stream": "s1", "first_seq": 1, "last_seq": 7}


def test_a_broker_without_mqtt_5_serves_one_collector_but_no_group(database, serve):
    with embedded_broker() as broker:
        assert get(serve(database, session=Session(broker, "centre")) + "healthz").json()["collector"]
        with pytest.raises(RefusalError, match="which --group needs"):
            Collector(database, Session(broker, "other", group="centres")).connect()


def test_a_broker_that_is_away_at_the_start_is_waited_for(database, broker, serve):
    broker.stop()
    url = serve(database, session=session_of(broker))
    assert "unreachable" in get(f"{url}dashboard/about").json()["problem"]
    broker.start()
    wait_until(lambda: get(f"{url}healthz").status_code == 200)


def test_a_refused_login_ends_the_start(database, tmp_path):
    with (
        Mosquitto(tmp_path, anonymous=False) as broker,
        pytest.raises(RefusalError, match="login was refused"),
    ):
        Collector(database, session_of(broker)).connect()
