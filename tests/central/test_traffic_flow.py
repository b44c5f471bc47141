import json

import jsonschema

from edge.central.export import TRAFFIC_FLOW, export
from edge.central.store.events import Selection
from tests.central.samples import SCRIPT, Board, store

AMOUNT = {"type": "number", "minimum": 0}
TIME = {"type": "string", "pattern": r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$"}
# What Smart Data Models' TrafficFlowObserved (dataModel.Transportation) demands of the attributes written.
MODEL = {
    "required": ["id", "type", "dateObserved"],
    "additionalProperties": False,
    "properties": {
        "id": {"type": "string", "pattern": r"^urn:([A-Za-z0-9._~:-]|%[0-9A-F]{2})+$"},
        "type": {"const": "TrafficFlowObserved"},
        "name": {"type": "string"},
        "dateObserved": {"type": "string"},
        "dateObservedFrom": TIME,
        "dateObservedTo": TIME,
        "laneId": {"type": "integer", "minimum": 1},
        "intensity": AMOUNT,
        "occupancy": {**AMOUNT, "maximum": 1},
        "averageVehicleSpeed": AMOUNT,
        "averageHeadwayTime": AMOUNT,
        "coverage": True,
        "clockSynced": True,
    },
}


def entities(database):
    return json.loads(b"".join(export(database, [Selection(1)], TRAFFIC_FLOW)))


def test_intervals_become_valid_entities(database):
    board = Board(SCRIPT)
    board.vehicle()
    board.interval("2026-06-01T08:00", 7, "2", occupancy=0.2, mean_speed_kmh=52.5, mean_headway_s=3)
    board.interval("2026-06-01T08:01", 0, "bus lane", coverage=0, occupancy=None)
    board.interval("2026-06-01T08:02", 0, "0")
    board.interval("2026-06-01T08:03", 5, None, direction="in")
    store(database, board.sent)
    busy, blind, empty = found = entities(database)
    jsonschema.validate(found, {"items": MODEL})
    assert len({entity["id"] for entity in found}) == 3
    assert busy["dateObserved"] == "2026-06-01T08:00:00.000Z/2026-06-01T08:01:00.000Z"
    figures = [
        busy[key] for key in ("laneId", "intensity", "occupancy", "averageVehicleSpeed", "averageHeadwayTime")
    ]
    assert figures == [2, 7, 0.2, 52.5, 3]
    assert (blind.get("intensity"), empty["intensity"]) == (None, 0)


def test_no_intervals_give_an_empty_array(database):
    assert entities(database) == []
