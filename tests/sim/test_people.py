from dataclasses import replace

import numpy as np
import pytest

from edge.settings import parse_toml
from edge.sim.people import SCENES, yard
from edge.sim.people.painter import Lighting, Shadow
from edge.site import site_from_table
from edge.site_writer import site_to_toml
from tests.support.walkers import down, scripted, up


@pytest.mark.parametrize("name", SCENES)
def test_a_scene_repeats_itself_and_has_a_valid_site(name):
    first, second = (SCENES[name](4, 1) for _ in range(2))
    assert (next(first.frames()).luma == next(second.frames()).luma).all()
    assert site_from_table(parse_toml(site_to_toml(first.site), name), name).mode == "people"


def test_the_truth_has_each_crossing_s_direction_time_and_speed():
    turning_back = [(1, 2, 3.5), (3.6, 2, -0.1), (6, 2, 3.5)]
    crossings = scripted(down(-1), up(1, start_s=2), turning_back).crossings()
    assert [one.lanes for one in crossings] == [("in",), ("out",)]
    assert [(one.first_s + one.last_s) / 2 for one in crossings] == pytest.approx([3.5, 4.5], abs=0.1)
    assert [one.speed_kmh for one in crossings] == pytest.approx([5.04, 5.04])


def test_a_true_box_is_round_the_painted_person():
    scene = scripted(down(2), noise_levels=0)
    frames, box = list(scene.frames()), next(one for one in scene.sightings() if one.frame_index == 25)
    rows, columns = np.nonzero(np.abs(frames[25].luma - frames[0].luma.astype(int)) > 3)
    painted = columns.min(), rows.min(), columns.max() + 1, rows.max() + 1
    assert painted == pytest.approx((box.left, box.top, box.left + box.width, box.top + box.height), abs=2)


def test_a_shadow_at_45_degrees_is_as_long_as_the_person_is_tall():
    scene = scripted(down(0), noise_levels=0)
    sunny = replace(scene, lighting=Lighting((Shadow(reach=(1, 0), depth=0.7),)))
    _, columns = np.nonzero(list(scene.frames())[35].luma - list(sunny.frames())[35].luma.astype(int) > 20)
    assert (columns.max() - 120) / 40 == pytest.approx(1.7, abs=0.1)


def test_the_yard_holds_twenty_people():
    scene = yard(0, 30)
    assert len(list(scene.sightings())) / (30 * scene.fps) == pytest.approx(20, abs=1.5)
