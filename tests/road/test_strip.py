import numpy as np
import pytest

from edge.road.strip import Shape, lay_strip

SHAPE = Shape(rows=48, columns=32, line_row=28, width_lanes=2.5, row_step_lanes=0.075)
TOWARDS = ([(330, 40), (400, 350)], [(310, 40), (260, 350)], ((200, 200), (450, 200)))
AWAY_TO_THE_RIGHT = ([(100, 350), (400, 40)], [(240, 350), (430, 40)], ((150, 200), (450, 215)))
SIDEWAYS = ([(20, 160), (600, 150)], [(20, 200), (600, 195)], ((320, 100), (320, 300)))
LANES = [TOWARDS, AWAY_TO_THE_RIGHT, SIDEWAYS]


@pytest.mark.parametrize(
    ("lane", "upright", "downwards"),
    [(TOWARDS, False, True), (AWAY_TO_THE_RIGHT, False, False), (SIDEWAYS, True, False)],
)
def test_rows_run_across_the_lane_and_rise_down_the_picture(lane, upright, downwards):
    strip = lay_strip(*lane, SHAPE)
    assert (strip.upright, strip.downwards) == (upright, downwards)
    assert strip.to_picture(40)[1] > strip.to_picture(10)[1]


def test_the_line_row_lies_on_the_count_line_between_the_boundaries():
    left, right = 330 + 70 * 160 / 310, 310 - 50 * 160 / 310
    assert lay_strip(*TOWARDS, SHAPE).to_picture(28, [-0.5, 0.5]) == pytest.approx(
        np.array([[right, 200], [left, 200]]), abs=0.01
    )


@pytest.mark.parametrize("lane", LANES)
def test_a_mark_in_the_picture_shows_where_the_geometry_says(lane):
    strip, luma = lay_strip(*lane, SHAPE), np.full((360, 640), 50, np.uint8)
    x, y = np.rint(strip.to_picture(20, 9.5 / 12.8)).astype(int)
    luma[y + 2 : y + 5, x - 7 : x - 4] = 255
    seen = strip.sample(luma, strip.blank(), shift=(-6 * 256, 3 * 256))
    assert np.unravel_index(seen.argmax(), seen.shape) == (20, 25)
    assert strip.from_picture(strip.to_picture(53.5, -0.4)) == pytest.approx((53.5, -0.4), abs=0.05)
