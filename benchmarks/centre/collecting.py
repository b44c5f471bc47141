"""A fleet's messages from Mosquitto into the database, beside a subscriber that only acknowledges them.

The boards publish first, each on its own connection and in turns, and the broker queues it all. So the
time is that of the broker and the centre, as it is where the boards are other machines.
"""

import resource
import secrets
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import sqlalchemy as sa
from paho.mqtt.enums import MQTTProtocolVersion

from benchmarks.centre.filling import site_name
from benchmarks.centre.process import running_centre
from edge.broker import Broker, make_client, parse_broker
from edge.central.store.database import Database, now_ms
from edge.central.store.schema import streams
from edge.central.subscription import Session, subscribe
from edge.demo.traffic import MINUTE_MS, Place
from edge.device.drafts import Numbering
from edge.messages import encode, topic
from tests.support.mosquitto import Mosquitto


def time_collecting(database: Database, url: str, folder: Path, boards: int, messages: int) -> None:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 4 * boards + 1024), most_files))
    stream, each = secrets.token_hex(8), messages // boards
    messages = each * boards
    with Mosquitto(folder / "broker", f"max_queued_messages {messages}", "set_tcp_nodelay true") as mosquitto:
        broker = parse_broker(mosquitto.url)
        for name in ("centre", "peer"):
            subscribe(Session(broker, name)).close()
        _publish(broker, boards, each, stream)
        peer_rate = messages / _acknowledge_only(Session(broker, "peer"), messages)

        def stored() -> int:
            with database.reading() as connection:
                return connection.scalar(sa.select(sa.func.sum(streams.c.stored)).filter_by(name=stream)) or 0

        with running_centre("--db", url, "--broker", mosquitto.url, "--client-id", "centre") as centre:
            began = centre.clocks()
            while stored() < messages:
                time.sleep(0.2)
            wall_s, processor_s = centre.since(began)
            print(f"Collected {messages:,} messages from {boards:,} boards, in {centre.memory_mb:.0f} MB")
    rate = messages / processor_s
    print(f"  {messages / wall_s:,.0f} a second; {rate:,.0f} a second of the centre's processor time")
    print(f"  Peer: {peer_rate:,.0f} a processor second; centre / peer {rate / peer_rate:.2f}")


def _payloads(name: str, stream: str) -> Iterator[bytes]:
    place, numbering = Place(name, tuple("1234"), 900, 80), Numbering(stream)
    for start_ms in count(now_ms() // MINUTE_MS * MINUTE_MS, MINUTE_MS):
        for draft in sorted(place.minute(start_ms), key=lambda one: one.time):
            yield encode(numbering.number(draft))


def _publish(broker: Broker, boards: int, each: int, stream: str) -> None:
    fleet = []
    for name in map(site_name, range(boards)):
        client = make_client(broker, name, MQTTProtocolVersion.MQTTv311)
        client.connect(broker.host, broker.port, keepalive=3600)
        fleet.append((client, topic(name, "events"), _payloads(name, stream)))
    for _ in range(each):
        sent = [(client, client.publish(name, next(payloads), qos=1)) for client, name, payloads in fleet]
        for client, receipt in sent:
            while not receipt.is_published():
                client.loop_read()
    for client, _, _ in fleet:
        client.disconnect()


def _acknowledge_only(session: Session, messages: int) -> float:
    began_s, subscription = time.process_time(), subscribe(session)
    while messages > 0:
        batch = subscription.receive()
        subscription.acknowledge(batch)
        messages -= len(batch)
    subscription.close()
    return time.process_time() - began_s
