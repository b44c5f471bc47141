from dataclasses import replace

import pytest
from msgspec import structs

from edge.frame import NS_PER_S
from edge.observations import Incident, Presence, Sighting, Vehicle
from edge.road.fused.sensor import FusedSensor
from edge.sim.road.traffic import Departure
from edge.sim.road.upsets import Upsets
from tests.support.scoring import observe, score, score_scene


def watch(scene, kind=Vehicle):
    return [seen for seen in observe(FusedSensor(scene.site), scene.frames()) if isinstance(seen, kind)]


def scripted(scene, seconds, *departures, **changes):
    return scene("papers", seconds, flow=None, departures=departures, **changes)


@pytest.mark.parametrize("name", ["free-flow", "window", "night", "queue"])
def test_traffic_is_counted(scene, name):
    road = scene(name, 50)
    result = score_scene(FusedSensor(road.site), road)
    assert result.crossings >= 8
    assert result.count >= 0.9, str(result)


@pytest.mark.parametrize("fps", [5, 15, 25, 60])
def test_the_frame_rate_changes_neither_count_nor_speed(scene, fps):
    road = scripted(scene, 7, Departure(3, 0, 50), Departure(4, 2, 80), fps=fps)
    assert [(one.lane, one.speed_kmh) for one in watch(road)] == [
        ("1", pytest.approx(50, rel=0.05)),
        ("3", pytest.approx(80, rel=0.05)),
    ]


def test_each_class_is_told_with_its_length_and_its_time_on_the_line(scene):
    kinds = ("two_wheeler", "car", "bus")
    road = scripted(scene, 15, *(Departure(4 + 4 * n, 1, 36, kind) for n, kind in enumerate(kinds)))
    observed = watch(road, Vehicle | Presence)
    vehicles, presences = ([one for one in observed if isinstance(one, kind)] for kind in (Vehicle, Presence))
    lengths_m = [true.length_m for true in road.crossings()]
    assert [one.size_class for one in vehicles] == ["two_wheeler", "small", "large"]
    assert [one.length_m for one in vehicles] == pytest.approx(lengths_m, rel=0.2)
    assert [(one.end_ns - one.time_ns) / NS_PER_S * 10 for one in presences] == pytest.approx(
        lengths_m, rel=0.25
    )


def test_without_ground_points_speed_and_length_are_unknown(scene):
    road = scripted(scene, 6, Departure(3, 1, 50))
    (car,) = (
        one
        for one in observe(FusedSensor(structs.replace(road.site, ground=None)), road.frames())
        if isinstance(one, Vehicle)
    )
    assert (car.size_class, car.speed_kmh, car.speed_sigma_kmh, car.length_m) == ("small", None, None, None)


def test_a_straddler_is_counted_once_and_cars_abreast_each(scene):
    road = scripted(
        scene, 11, Departure(3, 0, 50, offset_lanes=0.5), *(Departure(8, lane, 50) for lane in range(3))
    )
    assert sorted(one.lane for one in watch(road)) in (["1", "1", "2", "3"], ["1", "2", "2", "3"])


def test_a_car_in_the_first_second_is_counted_and_leaves_no_ghost(scene):
    assert [round(one.time_ns / NS_PER_S) for one in watch(scripted(scene, 8, Departure(1, 1, 50)))] == [1]


def test_a_vehicle_is_reported_within_two_seconds_of_leaving_the_line_and_never_before_settled(scene):
    road = scene("queue", 50)
    sensor, reported_s, settled_ns = FusedSensor(road.site), {}, 0
    for frame in road.frames():
        for seen in sensor.step(frame):
            assert isinstance(seen, Incident) or seen.time_ns >= settled_ns
            reported_s[seen] = frame.time_ns / NS_PER_S
        settled_ns = max(settled_ns, sensor.settled_ns)
    delays_s = [
        reported_s[seen] - true.last_s for true, seen in score(reported_s, road.crossings(), 50).pairs
    ]
    assert len(delays_s) >= 8
    assert max(delays_s) <= 2


def test_shake_drift_and_exposure_steps_cost_no_vehicle(scene):
    road = scene("free-flow", 30, upsets=Upsets(shake_px=5, drift_px=12, exposure_step=2))
    assert score_scene(FusedSensor(road.site), road).count == 1


def test_a_stormy_empty_road_gives_no_vehicle_and_no_incident(scene):
    assert watch(scene("storm", 60), Vehicle | Incident) == []


def test_a_box_follows_the_vehicle(scene):
    road = scripted(scene, 8, Departure(5, 1, 40))
    truth = {one.frame_index: one for one in road.sightings()}
    boxes = [
        one
        for one in observe(FusedSensor(road.site, sightings=True), road.frames())
        if isinstance(one, Sighting)
    ]
    assert len(boxes) >= 10
    assert len({box.track for box in boxes}) == 1
    for box in boxes:
        true = truth[box.frame_index]
        assert 0 < box.left + box.width / 2 - true.left < true.width
        assert 0 < box.top + box.height / 2 - true.top < true.height


def test_a_long_gap_between_frames_is_survived(scene):
    road = scripted(scene, 9, Departure(3, 0, 50), Departure(7, 1, 50))
    late = (replace(one, time_ns=one.time_ns + 3600 * NS_PER_S * (one.index >= 55)) for one in road.frames())
    assert [one.lane for one in observe(FusedSensor(road.site), late) if isinstance(one, Vehicle)] == [
        "1",
        "2",
    ]


def test_a_car_first_seen_just_before_the_line_is_counted_as_it_creeps_over(scene):
    road = scene("breakdown", 22, departures=(Departure(-6, 0, 4, stops_for_s=4, stops_at_m=-0.5),))
    assert [one.lane for one in watch(road)] == ["1"]
