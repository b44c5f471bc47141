"""The real program, as a process, against a real broker."""

import json
import os
import random
import signal
import socket
import sqlite3
import time
from contextlib import closing

from edge.broker import parse_broker
from edge.device.delivery import Delivery
from tests.support.boards import SITE, write_device
from tests.support.mosquitto import Mosquitto, Subscriber, wait_until

KILLS = 20
LONGER_THAN_MQTT_IDS = 66_000


def stored(folder):
    with closing(sqlite3.connect(folder / "state" / "outbox.db")) as db:
        return db.execute("SELECT max(seq) FROM messages").fetchone()[0] or 0


def test_kills_restarts_and_a_long_outage_lose_nothing(tmp_path, start_board):
    chance, log = random.Random(1), tmp_path / "board.log"
    lasting = (
        "max_queued_messages 0",
        "set_tcp_nodelay true",
        "persistence true",
        f"persistence_location {tmp_path}/",
    )
    with (
        Mosquitto(tmp_path / "broker", *lasting) as broker,
        Subscriber(broker.url, "roadedge/+/events", durable=True) as centre,
    ):
        device = write_device(tmp_path, broker=broker.url)

        def start(vehicles_a_blink):
            return start_board(device, env=os.environ | {"VEHICLES_A_BLINK": str(vehicles_a_blink)})

        for kill in range(KILLS):
            log.touch()
            runs, board = log.read_text().count("counting"), start(40)
            if kill % 5:  # the others die while they start
                wait_until(lambda runs=runs: log.read_text().count("counting") > runs)
            time.sleep(chance.uniform(0.9, 1.5) if kill % 5 else chance.uniform(0, 0.5))
            if kill % 4 == 3:
                broker.stop()
                broker.start()
            assert board.poll() is None, log.read_text()
            board.kill()
            board.wait()
        assert centre.heard

        broker.stop()
        before, board = stored(tmp_path), start(1500)
        wait_until(lambda: stored(tmp_path) > before + LONGER_THAN_MQTT_IDS, 300)
        board.kill()
        board.wait()
        broker.start()
        board, backlog_end = start(1), stored(tmp_path)
        wait_until(lambda: json.loads(centre.heard[-1][1])["seq"] > before + 10_000, 300)
        broker.stop()  # in the middle of the backlog
        broker.start()
        wait_until(lambda: json.loads(centre.heard[-1][1])["seq"] > backlog_end, 300)
        board.terminate()
        assert board.wait(60) == 0
        with Delivery(SITE, parse_broker(broker.url), tmp_path / "state") as rest:
            rest.drain()
            kept = dict(rest.storage.current.read(1, rest.storage.current.last_seq))
        wait_until(lambda: json.loads(centre.heard[-1][1])["seq"] == len(kept))

    heard = {}
    for payload in centre.payloads("events"):
        assert heard.setdefault(json.loads(payload)["seq"], payload) == payload
    assert list(heard) == list(range(1, len(kept) + 1))
    assert heard == kept
    assert len(kept) > LONGER_THAN_MQTT_IDS
    assert "Traceback" not in log.read_text()


def test_systemd_hears_ready_and_the_watchdog_and_sigterm_flushes(tmp_path, start_board, mosquitto):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, Subscriber(mosquitto.url) as centre:
        name = f"roadedge-test-{os.getpid()}"
        systemd.bind(f"\0{name}")
        systemd.settimeout(60)
        service = {"NOTIFY_SOCKET": f"@{name}", "WATCHDOG_USEC": "400000"}
        board = start_board(write_device(tmp_path, broker=mosquitto.url), env=os.environ | service)
        assert [systemd.recv(99) for _ in range(4)] == [b"READY=1"] + [b"WATCHDOG=1"] * 3
        wait_until(centre.messages)
        board.send_signal(signal.SIGTERM)
        assert board.wait(60) == 0
        wait_until(lambda: centre.payloads("available")[-1] == b"stopped")
    events, status = centre.messages(), centre.messages("status")[-1]
    assert sum(one.get("count", 0) for one in events) == sum(one["type"] == "vehicle" for one in events)
    assert (status["last_seq"], status["health"]["backlog"]) == (len(events), 0)
    assert status["health"]["frames_analysed"] > 0


def test_a_killed_board_is_offline_and_a_second_board_is_refused(tmp_path, start_board, mosquitto):
    device = write_device(tmp_path, broker=mosquitto.url)
    with Subscriber(mosquitto.url) as centre:
        board = start_board(device)
        wait_until(lambda: centre.payloads("available") == [b"online"])
        assert start_board(device).wait(60) == 2
        board.kill()
        wait_until(lambda: centre.payloads("available")[-1] == b"offline")
    assert "another 'roadedge run' uses this state_dir" in (tmp_path / "board.log").read_text()
