from dataclasses import replace

import numpy as np
import pytest

from edge.frame import NS_PER_S
from edge.observations import Headcount, Person, Sighting
from edge.sensors import open_sensor
from edge.sim import people
from edge.sim.people.floors import tiled_floor
from edge.sim.people.places import SUN
from tests.support.following import followed_share
from tests.support.scoring import Score, observe, score, score_scene
from tests.support.walkers import CAMERA, directions, down, scripted, up, watch

TAKEN_FOR_PEOPLE = pytest.mark.xfail(reason="the detector takes some for a second person", strict=True)


def test_somebody_who_stands_on_the_line_for_a_minute_is_counted_once_and_stays_in_the_headcount():
    scene = scripted([(1, 0, 3.5), (3.5, 0, 0), (63.5, 0, 0), (66, 0, -3.5)], fps=5)
    seen = watch(scene, kind=Person | Headcount)
    assert [one.direction for one in seen if isinstance(one, Person)] == ["in"]
    assert {one.people for one in seen if isinstance(one, Headcount) and 3 < one.time_ns / NS_PER_S < 64} == {
        1
    }


def test_somebody_who_turns_back_on_the_line_is_not_counted():
    assert directions(scripted([(1, 0, 3.5), (3.6, 0, -0.1), (5, 0, -0.1), (7.6, 0, 3.5)])) == []


def test_a_runner_is_counted():
    assert directions(scripted([(1, 0, 3.5), (2.75, 0, -3.5)])) == ["in"]


def test_a_close_file_is_counted_one_by_one():
    assert directions(scripted(*(down(0.1 * (n % 2), 1 + 0.6 * n) for n in range(6)))) == ["in"] * 6


@pytest.mark.parametrize(
    "load",
    [
        "bag",
        "backpack",
        pytest.param("trolley", marks=TAKEN_FOR_PEOPLE),
        pytest.param("suitcase", marks=TAKEN_FOR_PEOPLE),
    ],
)
def test_what_people_bring_is_not_counted(load):
    assert directions(scripted(down(-1.5), up(1.5), load=load)) == ["in", "out"]


def test_shadows_on_a_patterned_floor_are_not_counted():
    floor = tiled_floor(np.random.default_rng(0), CAMERA)
    assert directions(scripted(down(-2), up(0.5), lighting=SUN, floor=floor)) == ["in", "out"]


def test_somebody_in_the_first_picture_leaves_no_ghost():
    scene = scripted([(0, 0, 1), (3.2, 0, -3.5)], seconds=8)
    seen = watch(scene, kind=Person | Headcount)
    assert [one.direction for one in seen if isinstance(one, Person)] == ["in"]
    assert {one.people for one in seen if isinstance(one, Headcount) and one.time_ns > 4 * NS_PER_S} == {0}


def test_a_track_carries_on_over_the_line_while_out_of_sight():
    scene = scripted(down())

    def hide(picture, now_s):
        if 3.1 < now_s < 3.9:
            picture[:] = scene.floor

    hidden = replace(scene, foreground=hide)
    assert directions(hidden) == ["in"]
    assert len({one.track for one in watch(hidden, kind=Sighting)}) == 1


@pytest.mark.xfail(reason="the parts on either side of the beam get a track each", strict=True)
def test_a_track_carries_on_under_a_narrow_beam_over_the_line():
    def beam(picture, _):
        picture[111:129] = 0.5

    scene = scripted(down(), foreground=beam)
    assert directions(scene) == ["in"]
    assert len({one.track for one in watch(scene, kind=Sighting)}) == 1


def test_a_noisy_empty_place_under_changing_light_has_nobody():
    scene = scripted(seconds=15, noise_levels=12, exposure=lambda now_s: 1 + 0.6 * np.sin(now_s))
    assert watch(scene, kind=Person | Sighting) == []


@pytest.mark.parametrize("make", [people.yard, people.sunny_yard, people.atrium])
def test_the_paper_s_cases_are_counted_followed_and_timed(make):
    scene = replace(make(7, 30), fps=10)
    seen = observe(open_sensor(scene.site, sightings=True), scene.frames())
    result = score(seen, scene.crossings(), scene.seconds)
    speeds = np.array([(one.speed_kmh, true.speed_kmh) for true, one in result.pairs if one.speed_kmh])
    # With some 40 crossings each error is 2.5%; benchmarks/people.py has enough for a finer figure.
    assert result.count >= 0.9, result
    assert followed_share(seen, scene) >= 0.85
    assert speeds[:, 0].mean() == pytest.approx(speeds[:, 1].mean(), rel=0.05)


def test_places_drawn_by_lot_are_counted():
    scenes = [people.anywhere(seed, 20) for seed in range(20, 24)]
    assert sum((score_scene(open_sensor(one.site), one) for one in scenes), Score()).count >= 0.8
