"""A site as a Home Assistant device, through MQTT discovery."""

import hashlib
import re
from typing import Any, get_args

import msgspec

from edge import __version__
from edge.device.drafts import CAMERA_INCIDENTS, OpenIncident, open_incidents
from edge.device.link import Packet
from edge.messages import Message, PersonMessage, TrackMessage, VehicleMessage, topic
from edge.observations import IncidentKind
from edge.site import Site

PREFIX = "homeassistant"


class HomeAssistant:
    """Entities read one small state message. Names reach its templates only as identifiers."""

    def __init__(self, site: Site, incidents: frozenset[OpenIncident] = frozenset()) -> None:
        self._site, self._node, self._incidents = site, _identifier(site.name), incidents
        self._state_topic = f"{PREFIX}/sensor/{self._node}/state"
        self._labels = {
            "road": {lane.name: f"Lane {lane.name}" for lane in site.lanes},
            "people": {"in": "In", "out": "Out"},
            "aerial": {"all": "All"},
        }[site.mode]
        self._kinds: tuple[str, ...] = get_args(IncidentKind) if site.mode == "road" else CAMERA_INCIDENTS
        self._counts = dict.fromkeys(self._labels, 0)
        self._speeds: dict[str, float | None] = dict.fromkeys(self._labels)
        self._sent = b""

    def note(self, message: Message) -> None:
        match message:
            case VehicleMessage(lane=key, speed_kmh=speed) | PersonMessage(direction=key, speed_kmh=speed):
                self._count(key, speed)
            case TrackMessage():
                self._count("all", message.mean_speed_kmh)
        self._incidents = open_incidents(self._incidents, [message])

    def announcements(self) -> list[Packet]:
        """Each entity's description, to be retained."""
        self._sent = b""
        unit = "people" if self._site.mode == "people" else "vehicles"
        count = {"state_class": "total_increasing", "unit_of_measurement": unit}
        speed = {"state_class": "measurement", "unit_of_measurement": "km/h", "device_class": "speed"}
        packets = []
        for key, label in self._labels.items():
            packets.append(self._entity("sensor", f"count_{_identifier(key)}", f"{label} count", count))
            packets.append(self._entity("sensor", f"speed_{_identifier(key)}", f"{label} speed", speed))
        for kind in self._kinds:
            name = kind.replace("_", " ").capitalize()
            packets.append(self._entity("binary_sensor", kind, name, {"device_class": "problem"}))
        return packets

    def changes(self) -> list[Packet]:
        """The state, if it differs from the one last given."""
        active = {kind for kind, _ in self._incidents}
        state = {
            **{f"count_{_identifier(key)}": count for key, count in self._counts.items()},
            **{f"speed_{_identifier(key)}": speed for key, speed in self._speeds.items()},
            **{kind: "ON" if kind in active else "OFF" for kind in self._kinds},
        }
        before, self._sent = self._sent, msgspec.json.encode(state)
        return [] if before == self._sent else [(self._state_topic, self._sent)]

    def _count(self, key: str, speed_kmh: float | None) -> None:
        self._counts[key] += 1
        if speed_kmh is not None:
            self._speeds[key] = speed_kmh

    def _entity(self, component: str, field: str, name: str, traits: dict[str, Any]) -> Packet:
        device = f"roadedge_{self._node}"
        description = {
            "name": name,
            "unique_id": f"{device}_{field}",
            "state_topic": self._state_topic,
            "value_template": f"{{{{ value_json['{field}'] }}}}",
            "availability_topic": topic(self._site.name, "available"),
            # Home Assistant knows two states, and `stopped` is a third.
            "availability_template": "{{ 'online' if value == 'online' else 'offline' }}",
            "device": {
                "identifiers": [device],
                "name": self._site.name,
                "model": "roadedge",
                "sw_version": __version__,
            },
            **traits,
        }
        return f"{PREFIX}/{component}/{self._node}/{field}/config", msgspec.json.encode(description)


def _identifier(name: str) -> str:
    """The name itself if Home Assistant allows it in a topic; otherwise a likeness that is still unique."""
    plain = re.sub("[^A-Za-z0-9_-]+", "_", name)
    return name if plain == name else f"{plain}_{hashlib.sha256(name.encode()).hexdigest()[:6]}"
