"""A real Mosquitto on a free loopback port, and a subscriber that keeps what it hears."""

import getpass
import json
import os
import shutil
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager

from paho.mqtt.client import MQTTv311

from edge.broker import make_client, parse_broker

PROGRAM = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin") or "mosquitto"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=60, what="the condition"):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.02)
    return value


class Mosquitto:
    """A context manager. `stop()` and `start()` may be called within it; the port stays the same."""

    def __init__(self, folder, *settings, anonymous=True):
        folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.log = folder / "mosquitto.log"
        self.config = folder / "mosquitto.conf"
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", *settings]
        self.config.write_text("\n".join(lines + ["allow_anonymous true"] * anonymous) + "\n")
        self._process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *failure):
        self.stop()

    def start(self):
        with self.log.open("ab") as log:
            self._process = subprocess.Popen([PROGRAM, "-c", self.config], stdout=log, stderr=log)
        wait_until(self._listens, what="Mosquitto to listen")

    def stop(self, *, kill=False):
        if self._process:
            self._process.kill() if kill else self._process.terminate()
            self._process.wait()
            self._process = None

    @contextmanager
    def frozen(self):
        """Connections stay open, but nothing is answered."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def _listens(self):
        assert self._process.poll() is None, self.log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Subscriber:
    """A context manager; `heard` lists (topic, payload) in order. It subscribes again after a restart."""

    def __init__(self, url, topic="#", durable=False):
        self.heard = []
        self._broker, self._subscribed = parse_broker(url), threading.Event()
        self.client = (
            make_client(self._broker, "durable", MQTTv311, clean_session=False)
            if durable
            else make_client(self._broker, "")
        )
        self.client.reconnect_delay_set(1, 1)
        self.client.on_connect = lambda client, *_: client.subscribe(topic, 1)
        self.client.on_subscribe = lambda *_: self._subscribed.set()
        self.client.on_message = lambda _, __, message: self.heard.append((message.topic, message.payload))

    def __enter__(self):
        self.client.connect(self._broker.host, self._broker.port)
        self.client.loop_start()
        assert self._subscribed.wait(60), "the subscription was not granted"
        return self

    def __exit__(self, *failure):
        self.client.disconnect()
        self.client.loop_stop()

    def payloads(self, leaf):
        return [payload for topic, payload in list(self.heard) if topic.endswith(f"/{leaf}")]

    def messages(self, leaf="events"):
        return [json.loads(payload) for payload in self.payloads(leaf)]
