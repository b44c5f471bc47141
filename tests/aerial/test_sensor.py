import tracemalloc
from dataclasses import replace as replace_field

import numpy as np
import pytest
from msgspec.structs import replace

from edge.aerial.sensor import AerialSensor
from edge.errors import InputError
from edge.sim.aerial import manoeuvres
from edge.site import Ground
from tests.support.aerial import Flight, count_turns, frame_of, score_scene
from tests.support.yard import SITE, SIZE, Car, film, ground, paths_of

WHITE, BLUE = (235, 235, 235), (170, 70, 30)


def steady(speed_m_s, start_m=-3.0):
    return lambda time_s: start_m + speed_m_s * time_s


def waiting(stop_m, from_s, until_s):
    """Brakes to a stop and later pulls away, both at 2 m/s²."""
    return lambda time_s: stop_m - min(time_s - from_s, 0) ** 2 + max(time_s - until_s, 0) ** 2


@pytest.mark.parametrize("fps", [2, 5, 30])
def test_a_car_is_measured_in_metres_at_any_frame_rate(fps):
    (path,) = paths_of([Car(steady(10))], 7, fps)
    track = path.track
    assert track.mean_speed_kmh == pytest.approx(36, abs=0.7)
    assert (track.length_m, track.width_m) == pytest.approx((4.4, 1.8), abs=0.25)
    assert np.abs(path.places_m - (10 * path.times_s - 3 + 13.6j)).max() < 0.4
    assert np.abs(path.headings_deg - 90).max() < 2
    assert not track.doubtful


def test_acceleration_is_measured():
    (path,) = paths_of([Car(lambda time_s: 3 + 3 * time_s + 0.75 * time_s**2)], 7)
    assert np.median(path.accelerations_m_s2) == pytest.approx(1.5, abs=0.1)


def test_a_car_that_waits_at_a_light_keeps_its_track():
    (path,) = paths_of([Car(waiting(30, 6, 46))], 53, fps=2)
    standing = (path.times_s > 8) & (path.times_s < 44)
    assert path.track.distance_m > 55
    assert path.speeds_kmh[standing].max() < 0.5
    assert path.seen[standing].all()


def test_a_car_that_was_waiting_from_the_start_is_traced_back_to_it():
    (path,) = paths_of([Car(waiting(20, 0, 25))], 33, fps=2)
    assert path.times_s[0] == 0
    assert path.places_m[0].real == pytest.approx(20, abs=0.4)


def test_cars_are_joined_across_a_bridge():
    near, far = paths_of([Car(steady(7), 9), Car(steady(7, -8), 13, WHITE)], 11, bridge_m=(24, 40))
    for path, y_m in ((near, 16.6), (far, 12.6)):
        assert path.track.distance_m > 55
        assert np.abs(path.places_m.imag - y_m).max() < 0.5
        assert not path.seen[np.abs(path.places_m.real - 32) < 3].any()


def test_cars_that_their_shadows_join_are_split():
    cars = [Car(steady(9), 10, WHITE, shadow_m=1.4), Car(steady(9), 13.1, BLUE, shadow_m=1.4)]
    paths = paths_of(cars, 7)
    assert [path.places_m.imag.mean() for path in paths] == pytest.approx([15.6, 12.5], abs=0.25)
    assert [path.track.width_m for path in paths] == pytest.approx([1.8, 1.8], abs=0.25)


def test_a_car_of_a_shadows_colour_is_not_removed():
    assert len(paths_of([Car(steady(9), colour=(58, 58, 58), shadow_m=1)], 7)) == 1


def test_a_lorry_that_enters_bit_by_bit_is_one_vehicle_of_its_full_length():
    (path,) = paths_of([Car(steady(8, -8), colour=WHITE, length_m=14, width_m=2.5)], 10)
    assert path.track.length_m == pytest.approx(14, abs=0.5)


def test_a_platoon_of_like_cars_is_not_mixed_up_at_two_frames_a_second():
    cars = [Car(steady(14, -3 - 17 * place), colour=WHITE) for place in range(5)]
    speeds = [path.track.mean_speed_kmh for path in paths_of(cars, 10, fps=2)]
    assert speeds == pytest.approx([50.4] * 5, abs=1.5)


def test_parked_cars_walkers_and_things_that_flutter_are_not_vehicles():
    parked = Car(lambda _: 10, 5)
    walker = Car(steady(1.4, 20), 12, length_m=0.6, width_m=0.6)
    awning = Car(lambda time_s: 40 + np.sin(4 * time_s), 20)
    assert paths_of([parked, walker, awning], 8) == []


def test_a_car_that_vanishes_in_the_open_is_flagged():
    (path,) = paths_of([Car(lambda time_s: 8 * time_s if time_s < 4 else -99)], 8)
    assert path.doubts == ("vanished",)
    assert path.track.doubtful


def test_only_the_area_is_reported():
    site = replace(SITE, area=((100, 0), (200, 0), (200, 70), (100, 70)))
    (path,) = paths_of([Car(steady(10), 9), Car(steady(10), 20)], 7, site=site)
    assert (path.places_m[0].real, path.places_m[-1].real) == pytest.approx((21, 39), abs=1.1)


def test_ground_points_give_the_coordinates():
    pixels = (0, 0), (320, 0), (320, 128), (0, 128)
    metres = tuple((691_000 + y * 0.2, 5_334_000 + x * 0.2) for x, y in pixels)
    (path,) = paths_of([Car(steady(10))], 7, site=replace(SITE, ground=Ground(pixels=pixels, metres=metres)))
    assert np.abs(path.places_m - (691_012 + 1j * (5_333_997 + 10 * path.times_s))).max() < 0.4
    assert np.abs((path.headings_deg + 180) % 360 - 180).max() < 2


def test_a_blank_picture_means_that_the_sensor_cannot_see():
    sensor = AerialSensor(SITE)
    sight = []
    for index, picture in enumerate([ground() * 0, ground(), ground() * 0, ground()]):
        sensor.step(frame_of(picture, index, 2))
        sight.append(sensor.can_see)
    assert sight == [False, True, False, True]
    assert sensor.finish() == []


def test_frames_far_apart_are_warned_of_once(caplog):
    assert paths_of([Car(lambda _: 30)], 100, fps=0.05) == []
    assert ["--fps" in message for message in caplog.messages] == [True]


def test_no_frames_give_no_tracks():
    assert AerialSensor(SITE).finish() == []


@pytest.mark.parametrize("metres_per_pixel", [10, 0.001])
def test_a_scale_in_the_wrong_unit_is_refused(metres_per_pixel):
    with pytest.raises(InputError, match=r"metres_per_pixel.*Divide a known length"):
        AerialSensor(replace(SITE, metres_per_pixel=metres_per_pixel))


def test_memory_does_not_grow_with_the_recording():
    sensor, held, reported = AerialSensor(SITE), {}, 0
    tracemalloc.start()
    for frame in film([Car(lambda time_s: time_s % 10 * 8 - 5)], 190, fps=1):
        reported += len(sensor.step(frame))
        held[frame.index] = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert reported >= 15
    assert held[189] - held[79] < SIZE[0] * SIZE[1] * 4


def test_a_junction_is_counted_while_the_drone_climbs_and_turns():
    scene = replace_field(manoeuvres(0, 30), fps=3)
    flight = Flight(scene.site).finish(scene.frames())
    following = score_scene(flight, scene)
    assert following.vehicles > 25
    assert following.share > 0.9
    assert np.median(following.errors_px) < 2.5
    assert flight.turns == count_turns(scene.movements().values())
