import asyncio
import json
import re
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from amqtt.broker import Broker as Mqtt3Broker

from edge.broker import parse_broker
from edge.device import delivery as delivery_module
from edge.device import publisher
from edge.device.clock import SystemClock
from edge.device.delivery import Delivery
from edge.messages import Resend, encode
from tests.support.boards import SITE, vehicles
from tests.support.mosquitto import Mosquitto, Subscriber, free_port, wait_until

SAMPLE = Path(__file__).parents[2] / "docs" / "mosquitto"


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(delivery_module, "BATCH_S", 0.01)
    monkeypatch.setattr(publisher, "RETRY_REFUSED_S", 0.2)


def send(delivery, count, clock=None):
    for draft in vehicles(count, clock):
        delivery.send(draft)


def numbers(subscriber):
    return [one["seq"] for one in subscriber.messages()]


def test_a_requested_range_is_sent_again_and_bad_requests_stop_nothing(mosquitto):
    with Subscriber(mosquitto.url) as centre, Delivery(SITE, parse_broker(mosquitto.url)) as delivery:
        send(delivery, 300)
        delivery.drain()
        stream = delivery.storage.current.stream
        for request in (
            b"[" * 100_000,
            b"\xff",
            encode(Resend(stream="another", first_seq=1, last_seq=5)),
            encode(Resend(stream=stream, first_seq=9, last_seq=2)),
            encode(Resend(stream=stream, first_seq=51, last_seq=2**53)),
        ):
            centre.client.publish("roadedge/high-street/resend", request, 1)
        wait_until(lambda: len(centre.payloads("events")) >= 550)
    assert numbers(centre) == [*range(1, 301), *range(51, 301)]
    assert centre.payloads("events")[300:] == centre.payloads("events")[50:300]


def test_a_backlog_waits_a_little_for_the_clock(mosquitto, tmp_path):
    wrong = SystemClock("boot", 0, synced=False)
    with Delivery(SITE, None, tmp_path) as delivery:
        delivery.set_clock(wrong)
        send(delivery, 150, wrong.for_run(0))
    with (
        Subscriber(mosquitto.url) as centre,
        Delivery(SITE, parse_broker(mosquitto.url), tmp_path) as delivery,
    ):
        wait_until(lambda: centre.payloads("status"))
        delivery.set_clock(SystemClock("boot", 86_400 * 10**9, synced=True))
        wait_until(lambda: len(centre.payloads("events")) == 150)
    assert {(one["time"][:10], one["clock_synced"]) for one in centre.messages()} == {("1970-01-02", True)}


def test_home_assistant_is_told_of_each_lane_and_its_count(mosquitto):
    with (
        Subscriber(mosquitto.url) as home,
        Delivery(SITE, parse_broker(mosquitto.url), home_assistant=True) as delivery,
    ):
        send(delivery, 3)
        wait_until(lambda: any(state["count_1"] == 3 for state in home.messages("state")))
    entities = {one["name"]: one for one in home.messages("config")}
    state = json.loads(dict(home.heard)[entities["Lane 1 count"]["state_topic"]])
    shown = {name: state[re.search(r"\['(.*)']", one["value_template"])[1]] for name, one in entities.items()}
    assert (shown["Lane 1 count"], shown["Lane 1 speed"], shown["Lane 2 speed"], shown["Queue"]) == (
        3,
        32,
        None,
        "OFF",
    )
    assert len({one["unique_id"] for one in entities.values()}) == 9


@contextmanager
def mqtt_3_broker():
    port, loop = free_port(), asyncio.new_event_loop()
    settings = {
        "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{port}"}},
        "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
    }
    broker, thread = Mqtt3Broker(settings, loop), threading.Thread(target=loop.run_forever, daemon=True)
    loop.run_until_complete(broker.start())
    thread.start()
    try:
        yield parse_broker(f"mqtt://127.0.0.1:{port}")
    finally:
        asyncio.run_coroutine_threadsafe(broker.shutdown(), loop).result(60)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()


def test_a_broker_without_mqtt_5_gets_every_message():
    with mqtt_3_broker() as broker:
        centre = Subscriber(str(broker), durable=True)
        with centre, Delivery(SITE, broker) as delivery:
            send(delivery, 30)
            wait_until(lambda: len(centre.payloads("events")) == 30)
    assert numbers(centre) == list(range(1, 31))


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """Self-signed certificates and a password file."""
    folder = tmp_path_factory.mktemp("keys")
    (folder / "certs").mkdir()
    for name in ("broker", "stranger", "high-street"):
        files = ["-keyout", f"certs/{name}.key", "-out", f"certs/{name}.crt"]
        subject = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
        subprocess.run(
            ["openssl", "req", "-x509", *key, *subject, *files], cwd=folder, check=True, capture_output=True
        )
    (folder / "passwords").touch()
    for user in ("high-street", "other-street", "centre"):
        subprocess.run(["mosquitto_passwd", "-b", folder / "passwords", user, "s3cret"], check=True)
    (folder / "acl").write_text((SAMPLE / "acl").read_text())
    return folder


@pytest.fixture
def sample_broker(keys, tmp_path):
    """The sample configuration, with only its folders and its port changed."""

    def make(change=lambda text: text):
        text = change((SAMPLE / "mosquitto.conf").read_text()).replace("listener 8883", "")
        text = text.replace("/etc/mosquitto", str(keys)).replace("/var/lib/mosquitto", str(tmp_path))
        return Mosquitto(tmp_path / "broker", text, anonymous=False)

    return make


def secure_url(broker, keys, login, authority="broker"):
    return f"mqtts://{login}@127.0.0.1:{broker.port}?ca_file={keys}/certs/{authority}.crt"


@pytest.mark.parametrize(
    ("login", "authority", "line"),
    [
        ("high-street:s3cret", "stranger", "its certificate is not trusted"),
        ("high-street:s3cret-not", "broker", "the login was refused"),
        ("other-street:s3cret", "broker", "refused the topic roadedge/high-street/events"),
    ],
)
def test_a_wrong_credential_is_named_and_loses_nothing(
    sample_broker, keys, tmp_path, caplog, login, authority, line
):
    with sample_broker() as broker, Subscriber(secure_url(broker, keys, "centre:s3cret")) as centre:
        with Delivery(SITE, parse_broker(secure_url(broker, keys, login, authority)), tmp_path) as delivery:
            send(delivery, 50)
            wait_until(lambda: line in caplog.text)
        assert (delivery.backlog, numbers(centre)) == (50, [])
        right = parse_broker(secure_url(broker, keys, "high-street:s3cret"))
        with Delivery(SITE, right, tmp_path, home_assistant=True) as delivery:
            wait_until(lambda: len(numbers(centre)) == 50)
            request = Resend(stream=delivery.storage.current.stream, first_seq=7, last_seq=7)
            centre.client.publish("roadedge/high-street/resend", encode(request), 1)
            wait_until(lambda: len(numbers(centre)) == 51)
            assert delivery.problems.all() == ()
    assert numbers(centre) == [*range(1, 51), 7]
    assert caplog.text.count(line) == 1
    assert "s3cret" not in caplog.text


def test_a_board_logs_in_with_a_client_certificate(sample_broker, keys, caplog):
    def by_certificate(text):
        return re.sub("# (cafile|require_|use_)", r"\1", text).replace("ca.crt", "high-street.crt")

    with sample_broker(by_certificate) as broker:
        url, pair = secure_url(broker, keys, ""), f"{keys}/certs/high-street"
        with Delivery(SITE, parse_broker(url)):
            wait_until(lambda: "client certificate" in caplog.text)
        with Delivery(SITE, parse_broker(f"{url}&cert_file={pair}.crt&key_file={pair}.key")) as delivery:
            send(delivery, 5)
            delivery.drain()
            assert delivery.storage.current.acked_seq == 5
