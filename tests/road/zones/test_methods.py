"""Methods `edges` and `loops`, one situation at a time."""

from dataclasses import replace
from itertools import pairwise

import cv2
import pytest
from pytest import approx

from edge.errors import InputError
from edge.frame import NS_PER_S
from edge.observations import Incident, Presence, Sighting, Vehicle
from edge.sensors import open_sensor
from tests.road.zones import overhead
from tests.road.zones.overhead import Car, film
from tests.support.scoring import observe

pytestmark = pytest.mark.parametrize("method", ["edges", "loops"])


def seen(method, frames, kind=Vehicle, site=None):
    sensor = open_sensor(site or overhead.site(), method, sightings=kind is Sighting)
    return [one for one in observe(sensor, frames) if isinstance(one, kind)]


def arrivals(vehicles):
    return sorted((vehicle.time_ns / NS_PER_S, vehicle.lane) for vehicle in vehicles)


def near(*expected):
    return [(approx(time_s, abs=0.2), lane) for time_s, lane in expected]


@pytest.mark.parametrize("fps", [5, 12.5, 25, 60])
def test_cars_are_counted_at_any_frame_rate(method, fps):
    cars = [Car(5, 1, 40), Car(6.5, 1, 45), Car(7, 2, 60)]
    assert arrivals(seen(method, film(cars, 9, fps))) == near((5, "1"), (6.5, "1"), (7, "2"))


def test_speed_follows_timestamps_when_frames_are_dropped(method):
    frames = [frame for frame in film([Car(5, kmh=54)], 7, 50) if frame.index % 7 in (0, 1, 4)]
    [car] = seen(method, frames)
    assert car.speed_kmh == approx(54, rel=0.1)
    assert 0.03 * 54 <= car.speed_sigma_kmh <= 0.1 * 54


@pytest.mark.parametrize("size", [(48, 104), (480, 1040)])
def test_resolution_makes_no_difference(method, size):
    frames = (replace(one, luma=cv2.resize(one.luma, size)) for one in film([Car(5, 2)], 7))
    [car] = seen(method, frames, site=overhead.site().scaled_to(size))
    assert (car.lane, car.speed_kmh) == ("2", approx(50, rel=0.1))


def test_length_gives_the_class(method):
    cars = [Car(5, length_m=2, width_m=0.7), Car(7), Car(9, length_m=12, width_m=2.5)]
    vehicles = seen(method, film(cars, 12, 50))
    assert [one.size_class for one in vehicles] == ["two_wheeler", "small", "large"]
    assert [one.length_m for one in vehicles] == approx([2, 4.5, 12], abs=0.8)


def test_without_ground_points_nothing_is_guessed(method):
    [car] = seen(method, film([Car(5)], 7), site=overhead.site(ground=False))
    assert car == Vehicle(car.time_ns, "1", None)


@pytest.mark.parametrize("ground", [True, False])
def test_a_car_against_the_traffic_is_marked(method, ground):
    vehicles = seen(method, film([Car(5), Car(8, kmh=-50)], 10), site=overhead.site(ground=ground))
    assert [one.wrong_way for one in vehicles] == [False, True]


def test_a_straddler_is_one_vehicle_and_cars_side_by_side_are_two(method):
    assert len(seen(method, film([Car(5, 1.5, width_m=2.2)], 7))) == 1
    assert len(seen(method, film([Car(5, 1), Car(5, 2)], 7))) == 2


def test_cars_in_the_first_seconds_are_counted_and_leave_no_ghost(method):
    cars = [Car(-0.1, 2, 30), Car(1, 1), Car(5, 2)]
    assert arrivals(seen(method, film(cars, 7)))[-2:] == near((1, "1"), (5, "2"))
    assert max(one.end_ns - one.time_ns for one in seen(method, film(cars, 7), Presence)) < NS_PER_S


def test_a_car_that_stood_on_the_line_at_the_start_does_not_blind_its_lane(method):
    cars = [Car(-1, kmh=30, stands_s=6), Car(14), Car(16)]
    assert arrivals(seen(method, film(cars, 18)))[-2:] == near((14, "1"), (16, "1"))


def test_a_recording_shorter_than_the_warm_up_is_counted(method):
    assert arrivals(seen(method, film([Car(1)], 2.5))) == near((1, "1"))


def test_a_car_that_waits_on_the_line_is_counted_once_and_delays_no_other_lane(method):
    sensor = open_sensor(overhead.site(), method)
    frames = film([Car(6, kmh=20, stands_s=90), Car(20, 2)], 102, 10)
    reports = [(frame.time_ns / NS_PER_S, one) for frame in frames for one in sensor.step(frame)]
    vehicles = [(told_s, one.lane) for told_s, one in reports if isinstance(one, Vehicle)]
    assert vehicles == [(approx(23, abs=2), "2"), (approx(99, abs=2), "1")]
    [stay] = [one for _, one in reports if isinstance(one, Presence) and one.lane == "1"]
    assert (stay.end_ns - stay.time_ns) / NS_PER_S == approx(90.8, abs=0.4)


def test_a_parked_car_joins_the_background(method):
    sensor = open_sensor(overhead.site(), method)
    frames = film([Car(6, kmh=20, stands_s=999)], 170, 5)
    assert [one.lane for frame in frames for one in sensor.step(frame) if isinstance(one, Vehicle)] == ["1"]
    assert sensor.settled_ns > 169 * NS_PER_S


def test_nothing_is_reported_from_before_the_settled_time(method):
    cars = [Car(at_s, 1 + n % 3 / 2, 30 + n * 4) for n, at_s in enumerate([0.5, 3, 3.9, 5, 5.2, 7, 7.6, 9.9])]
    sensor, settled, stays = open_sensor(overhead.site(), method), [0], []
    for frame in [*film(cars, 10), None]:
        reports = sensor.step(frame) if frame else sensor.finish()
        assert all(one.time_ns >= settled[-1] for one in reports)
        stays += [one for one in reports if isinstance(one, Presence) and one.lane == "1"]
        settled.append(sensor.settled_ns)
    assert settled == sorted(settled)
    assert len(stays) >= 3
    assert all(one.end_ns <= after.time_ns for one, after in pairwise(stays))


def test_counting_goes_on_after_an_outage_in_other_light(method):
    frames = film([Car(5), Car(31), Car(36)], 38, light=lambda time_s: 1 if time_s < 20 else 0.6)
    frames = (frame for frame in frames if not 7 < frame.time_ns / NS_PER_S < 30)
    assert arrivals(seen(method, frames)) == near((5, "1"), (31, "1"), (36, "1"))


@pytest.mark.parametrize("gain", [0.7, 1.3])
def test_a_step_in_exposure_is_no_vehicle(method, gain):
    frames = film([Car(12)], 14, light=lambda time_s: 1 if time_s < 6 else gain)
    assert arrivals(seen(method, frames)) == near((12, "1"))


def test_thresholds_rise_with_the_noise(method):
    assert arrivals(seen(method, film([Car(8)], 20, noise=12))) == near((8, "1"))


def test_a_covered_lens_is_not_taken_for_an_empty_road(method):
    sensor, sight, reports = open_sensor(overhead.site(), method), {}, []
    for frame in film([], 14, light=lambda time_s: 0.03 if 5 < time_s < 10 else 1):
        reports += sensor.step(frame)
        sight[frame.time_ns / NS_PER_S] = sensor.can_see
    assert [sight[4], sight[8], sight[12]] == [True, False, True]
    incidents = [(one.time_ns / NS_PER_S, one.state) for one in reports if isinstance(one, Incident)]
    assert incidents == near((5, "start"), (10, "end"))


def test_sightings_lie_on_the_car(method):
    boxes = seen(method, film([Car(2, 2)], 6), Sighting)
    assert {box.track for box in boxes} == {boxes[0].track}
    [box] = [box for box in boxes if box.frame_index == 54]
    centre_m = (
        (box.left + box.width / 2) / overhead.PIXELS_PER_M,
        (box.top + box.height / 2) / overhead.PIXELS_PER_M,
    )
    assert centre_m == approx((7.75, overhead.LINE_M), abs=0.4)


def test_a_misspelt_override_is_named(method):
    with pytest.raises(InputError, match="unknown key 'least'"):
        open_sensor(overhead.site(tuning={method: {"least": 3}}), method)
