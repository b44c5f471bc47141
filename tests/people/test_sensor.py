"""What holds for both methods."""

from dataclasses import replace
from itertools import pairwise

import msgspec
import pytest

from edge.frame import NS_PER_S
from edge.observations import Headcount, Incident, Person, Sighting
from edge.sensors import open_sensor
from tests.support.following import followed_share
from tests.support.scoring import observe
from tests.support.walkers import CAMERA, directions, down, scripted, up, watch

pytestmark = pytest.mark.parametrize("method", ["fused", "difference"])


@pytest.mark.parametrize(("fps", "side"), [(5, 240), (60, 160), (12.5, 601)])
def test_time_direction_and_speed_hold_at_any_rate_and_size(method, fps, side):
    camera = replace(CAMERA, size=(side, side), pixels_per_metre=side / 6, height_m=25)
    people = watch(scripted(down(-1), up(1, start_s=2), fps=fps, camera=camera), method)
    assert [person.direction for person in people] == ["in", "out"]
    assert [person.time_ns / NS_PER_S for person in people] == pytest.approx([3.5, 4.5], abs=0.15)
    assert [person.speed_kmh for person in people] == pytest.approx([5.04, 5.04], rel=0.1)


def test_without_ground_and_area_there_is_no_speed_and_no_headcount(method):
    scene = scripted(down())
    site = msgspec.structs.replace(scene.site, ground=None, area=None)
    [person] = observe(open_sensor(site, method), scene.frames())
    assert person.speed_kmh is None


def test_two_abreast_are_two(method):
    assert directions(scripted(down(-0.35), down(0.35)), method) == ["in", "in"]


def test_people_who_brush_past_each_other_keep_their_tracks(method):
    scene = scripted(down(-0.25), up(0.25))
    assert directions(scene, method) == ["in", "out"]
    assert followed_share(watch(scene, method, Sighting), scene) == 1


def test_an_exposure_step_neither_adds_nor_loses_anybody(method):
    assert directions(scripted(down(), exposure=lambda now_s: 1.8 if now_s > 3.3 else 1), method) == ["in"]


def test_every_frame_of_a_track_has_one_box(method):
    frames = [one.frame_index for one in watch(scripted(down(), fps=30), method, Sighting)]
    assert len(frames) > 100
    assert all(later == earlier + 1 for earlier, later in pairwise(frames))


def test_the_headcount_is_of_those_inside_the_area(method):
    scene = scripted(down(-2), down(-0.8), down(2))
    left_half = msgspec.structs.replace(scene.site, area=((0, 0), (120, 0), (120, 240), (0, 240)))
    seen = observe(open_sensor(left_half, method), scene.frames())
    counts = {one.time_ns // NS_PER_S: one.people for one in seen if isinstance(one, Headcount)}
    assert (counts[1], counts[3], counts[4]) == (0, 2, 2)


def test_nothing_is_reported_from_before_the_settled_time(method):
    scene = scripted(
        [(1, 0, 3.5), (3.6, 0, -0.15), (24, 0, -0.15), (26, 0, -3.5)], down(2, start_s=20), fps=5
    )
    sensor, people = open_sensor(scene.site, method), 0
    for frame in scene.frames():
        settled_ns, seen = sensor.settled_ns, sensor.step(frame)
        assert all(one.time_ns >= settled_ns for one in seen)
        people += sum(isinstance(one, Person) for one in seen)
    assert people >= 1
    assert sensor.settled_ns > 10 * NS_PER_S


def test_tracks_are_not_joined_across_a_gap_in_the_frames(method):
    scene = scripted(down())
    late = [replace(one, time_ns=one.time_ns + 3600 * NS_PER_S * (one.index > 22)) for one in scene.frames()]
    seen = observe(open_sensor(scene.site, method, sightings=True), late)
    before = {one.track for one in seen if isinstance(one, Sighting) and one.frame_index <= 22}
    after = {one.track for one in seen if isinstance(one, Sighting) and one.frame_index > 22}
    assert before and after and not before & after


@pytest.mark.parametrize("fault", ["covered", "dazzled", "frozen"])
def test_blindness_is_reported_and_counting_resumes_after_it(method, fault):
    scene = scripted(down(start_s=13), fps=5)
    frames, sensor, seen, blind_s = list(scene.frames()), open_sensor(scene.site, method), [], []
    spoilt = {
        "covered": frames[0].luma // 40,
        "dazzled": frames[0].luma // 20 + 245,
        "frozen": frames[15].luma,
    }
    for frame in frames:
        seen += sensor.step(replace(frame, luma=spoilt[fault]) if 15 <= frame.index < 50 else frame)
        blind_s += [] if sensor.can_see else [frame.time_ns / NS_PER_S]
    incidents = [(one.kind, one.state) for one in seen if isinstance(one, Incident)]
    assert incidents == [("camera_blind", "start"), ("camera_blind", "end")]
    assert 3 < min(blind_s) < 7 and 10 <= max(blind_s) < 12
    assert [one.direction for one in seen if isinstance(one, Person)] == ["in"]
