import msgspec
import pytest

from edge.errors import InputError
from edge.observations import Person
from edge.people.difference.regions import people_in
from edge.sensors import open_sensor
from edge.sim.people import yard
from edge.sim.people.painter import Lighting, Shadow
from tests.support.scoring import observe, score_scene
from tests.support.walkers import down, scripted


def count(scene, **tuning):
    site = msgspec.structs.replace(scene.site, tuning={"difference": tuning})
    return sum(isinstance(one, Person) for one in observe(open_sensor(site, "difference"), scene.frames()))


def test_a_region_s_people_follow_equation_14():
    assert [people_in(area, 100) for area in (30, 149, 150, 249, 250, 1000)] == [1, 1, 2, 2, 3, 10]


def test_a_long_shadow_is_a_second_person_unless_it_is_removed():
    scene = scripted(down(-1), seed=1, lighting=Lighting((Shadow(reach=(1.3, 0), depth=0.6),)))
    assert count(scene) == 1
    assert count(scene, remove_shadows=False) > 1


def test_a_plain_yard_is_counted():
    scene = yard(3, 20, people=10)
    assert score_scene(open_sensor(scene.site, "difference"), scene).count >= 0.8


def test_a_wrong_override_is_named():
    with pytest.raises(InputError, match=r"tuning.difference.*person_area"):
        count(scripted(), person_area=0)
