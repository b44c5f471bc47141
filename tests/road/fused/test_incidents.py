from dataclasses import replace

import pytest

from edge.frame import NS_PER_S
from edge.observations import Incident, Presence, Vehicle
from edge.road.fused.sensor import FusedSensor
from edge.sim.road.traffic import Departure
from tests.support.scoring import observe


def watch(scene):
    observed = observe(FusedSensor(scene.site), scene.frames())
    return [[one for one in observed if isinstance(one, kind)] for kind in (Vehicle, Incident, Presence)]


def told(incidents):
    return [(one.kind, one.lane, one.state) for one in incidents]


def seconds(observations):
    return [one.time_ns / NS_PER_S for one in observations]


def standing(scene, stand_s):
    """A car that stands on the line from about 11 s, and another that comes after it has gone."""
    cars = Departure(6, 0, 40, stops_for_s=stand_s), Departure(stand_s + 24, 0, 40)
    return scene("breakdown", stand_s + 30, departures=cars, fps=5)


def test_a_car_that_stands_on_the_line_for_five_minutes_is_counted_once(scene):
    vehicles, incidents, presences = watch(standing(scene, 300))
    assert len(vehicles) == 2
    assert told(incidents) == [("stopped_vehicle", "1", "start"), ("stopped_vehicle", "1", "end")]
    assert seconds(incidents)[1] == pytest.approx(314, abs=4)
    assert (presences[0].end_ns - presences[0].time_ns) / NS_PER_S == pytest.approx(306, abs=4)


def test_a_car_that_parks_is_absorbed_and_leaves_no_ghost(scene, monkeypatch):
    monkeypatch.setattr("edge.road.fused.lane.PARKED_AFTER_MS", 60_000)
    vehicles, incidents, presences = watch(standing(scene, 110))
    assert len(vehicles) == 2
    assert seconds(incidents) == pytest.approx([56, 71], abs=4)
    assert presences[0].end_ns / NS_PER_S == pytest.approx(72, abs=5)


def test_a_queue_starts_and_ends(scene):
    cars = (
        Departure(5, 0, 40, stops_for_s=25, stops_at_m=8),
        *(Departure(7 + 2 * n, 0, 40) for n in range(3)),
    )
    vehicles, incidents, _ = watch(scene("breakdown", 65, departures=cars))
    assert len(vehicles) == 4
    assert told(incidents) == [("queue", "1", "start"), ("queue", "1", "end")]
    assert seconds(incidents) == pytest.approx([14, 42], abs=5)


def test_a_driver_going_the_wrong_way_is_flagged(scene):
    vehicles, incidents, _ = watch(scene("wrong-way", 21))
    assert [one.lane for one in vehicles if one.wrong_way] == ["1"]
    assert told(incidents) == [("wrong_way", "1", "start"), ("wrong_way", "1", "end")]
    assert seconds(incidents)[0] == pytest.approx(7, abs=0.5)


def test_each_mishap_is_an_incident_in_which_the_sensor_cannot_see(scene):
    road = scene("mishaps", 90)
    sensor, incidents, blind_s = FusedSensor(road.site), [], set()
    for frame in road.frames():
        incidents += [one for one in sensor.step(frame) if isinstance(one, Incident)]
        blind_s |= set() if sensor.can_see else {frame.time_ns // NS_PER_S}
    kinds = ("camera_blind", "camera_blind", "camera_moved", "camera_blind")
    assert told(incidents) == [(kind, None, state) for kind in kinds for state in ("start", "end")]
    assert seconds(incidents) == pytest.approx(range(10, 90, 10), abs=0.5)
    assert {19, 39, 59, 79} <= blind_s
    assert not {5, 25, 45, 65, 85} & blind_s


def test_new_scenery_is_accepted_once_traffic_shows_that_the_lanes_have_not_moved(scene):
    """As after a night's snow: every landmark is gone, but the camera has not been touched."""
    summer = scene("papers", 50, seed=1)
    winter = replace(summer, seed=2, street=replace(summer.street, paint=summer.street.asphalt))
    frames = (
        old if old.index < 100 else new for old, new in zip(summer.frames(), winter.frames(), strict=True)
    )
    sensor, incidents = FusedSensor(summer.site), []
    for frame in frames:
        incidents += [one for one in sensor.step(frame) if isinstance(one, Incident)]
    assert told(incidents) == [("camera_moved", None, "start"), ("camera_moved", None, "end")]
