import numpy as np
import pytest
from msgspec.structs import replace

from edge.errors import InputError
from edge.setup.calibration import Dashes, ground_from_dashes, metre_grid
from edge.sim.road.lens import aimed_from
from edge.sim.road.scene import RoadScene
from edge.sim.road.street import Street, lanes_of


def seen_from(eye):
    lens = aimed_from(eye, (640, 360)).framing(22, (0.5, 0.5))
    return RoadScene("test", 0, 1, Street(lanes_of((1, 1, -1))), lens)


@pytest.mark.parametrize("eye", [(0, -25, 8), (9, -30, 7), (-14, -14, 10), (15, -2, 9), (1, -4, 20)])
def test_dashes_give_the_scale_of_every_lane(eye):
    scene = seen_from(eye)
    marks = tuple(map(tuple, scene.lens.project([(1.75, -4, 0), (1.75, 5, 0)])))
    ground = ground_from_dashes(replace(scene.site, ground=None), Dashes(marks, 9, 3.5))
    for x in (-3.5, 0, 3.5):
        start, ahead, aside = ground.to_metres(scene.lens.project([(x, -3, 0), (x, 7, 0), (x + 2, -3, 0)]))
        assert np.hypot(*(ahead - start)) == pytest.approx(10, rel=0.03)
        assert np.hypot(*(aside - start)) == pytest.approx(2, rel=0.05)


def test_marks_on_one_spot_are_refused():
    with pytest.raises(InputError, match="drag the two marks apart"):
        ground_from_dashes(seen_from((0, -25, 8)).site, Dashes(((300, 200), (301, 200)), 9, 3.5))


def test_the_grid_lies_on_whole_metres():
    site = seen_from((9, -30, 7)).site
    places = site.ground.to_metres([ends for _, ends in metre_grid(site)])
    assert len(places) > 40
    assert np.abs(places - places.round()).max() < 0.05
