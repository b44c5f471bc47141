"""An ordinary subscriber, which prints what the broker hands it."""

import threading
from datetime import datetime

import msgspec
from paho.mqtt.client import MQTTMessage
from paho.mqtt.enums import MQTTProtocolVersion
from rich.console import Console
from rich.text import Text

from edge.broker import Broker, make_client
from edge.errors import RoadedgeError
from edge.messages import IncidentMessage, IntervalMessage, Message, VehicleMessage, parse_time, topic

PATIENCE_S = 30
CLASS_STYLES = {"two_wheeler": "magenta", "small": "cyan", "large": "yellow"}


class Ticker:
    """A context manager. Printing is left to the caller's thread, where a closed pipe can end the demo."""

    def __init__(self, broker: Broker, site: str) -> None:
        self.topic = topic(site, "events")
        self.vehicles = 0
        self._broker, self._console = broker, Console(highlight=False, soft_wrap=True)
        self._received: list[Message] = []
        self._shown = 0
        self._news = threading.Condition()
        self._subscribed = threading.Event()
        self._client = make_client(broker, "roadedge-ticker", MQTTProtocolVersion.MQTTv311)
        self._client.on_connect = lambda client, *_: client.subscribe(self.topic, 1)
        self._client.on_subscribe = lambda *_: self._subscribed.set()
        self._client.on_message = self._on_message

    def __enter__(self) -> "Ticker":
        self._client.connect(self._broker.host, self._broker.port)
        self._client.loop_start()
        if not self._subscribed.wait(PATIENCE_S):
            raise RoadedgeError(f"the demo's broker at {self._broker} does not answer. Check the firewall.")
        return self

    def __exit__(self, *failure: object) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def show(self, at_least: int = 0) -> None:
        """Print what has come, after waiting for the total to reach a number."""
        with self._news:
            self._news.wait_for(lambda: self._shown + len(self._received) >= at_least, PATIENCE_S)
            messages, self._received = self._received, []
        self._shown += len(messages)
        for message in messages:
            self.vehicles += isinstance(message, VehicleMessage)
            self._console.print(_line(message))

    def _on_message(self, _: object, __: object, message: MQTTMessage) -> None:
        with self._news:
            self._received.append(msgspec.json.decode(message.payload, type=Message))
            self._news.notify()


def _line(message: Message) -> Text:
    clock = datetime.fromtimestamp(parse_time(message.time) / 1000).strftime("%H:%M:%S.%f")[:-5]
    line = Text.assemble((f"{clock}  #{message.seq:<5}", "dim"))
    match message:
        case VehicleMessage(size_class=size_class, speed_kmh=speed_kmh, length_m=length_m):
            line.append(f" vehicle   lane {message.lane}  ")
            line.append(f"{size_class or '':<11}", CLASS_STYLES.get(size_class or ""))
            line.append("" if speed_kmh is None else f" {speed_kmh:4.0f} km/h", "bold")
            line.append("" if length_m is None else f" {length_m:5.1f} m")
        case IntervalMessage():
            seen = f"{message.count} counted, {message.coverage:.0%} of the minute seen"
            line.append(f" interval  lane {message.lane}  {seen}", "green")
        case IncidentMessage():
            line.append(f" incident  lane {message.lane or '-'}  {message.kind} {message.state}", "red")
    return line
