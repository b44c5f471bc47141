import cv2
import numpy as np
import pytest

from edge.frame import NS_PER_S
from edge.road.fused.steady import Steadier


def scenery(seed, width=640):
    noise = np.random.default_rng(seed).integers(0, 256, (45, 80), np.uint8)
    return cv2.resize(noise, (width, width * 9 // 16), interpolation=cv2.INTER_CUBIC)


def moved(picture, x, y):
    return cv2.warpAffine(picture, np.float32([[1, 0, x], [0, 1, y]]), picture.shape[::-1])


@pytest.mark.parametrize("width", [640, 1920])
def test_shake_is_measured_to_a_fraction_of_a_pixel_while_a_lorry_hides_a_third_of_the_view(width):
    scale, still, lorry = width / 640, scenery(0, width), scenery(1, width)
    steadier = Steadier(still, (0, 0, *still.shape[::-1]))
    for tenth, shift in enumerate(np.array([(0.5, 0), (-3.25, 2), (8, -7.5), (0, 0)]) * scale):
        picture = moved(still, *shift)
        picture[:, : width // 3] = lorry[:, : width // 3]
        steadier.measure(picture, tenth * NS_PER_S // 10)
        assert np.divide(steadier.shift, 256) == pytest.approx(shift, abs=0.3 * scale)


def test_a_scene_that_changes_slowly_and_wholly_is_never_lost():
    dawn, noon = scenery(0), scenery(1)
    steadier = Steadier(dawn, (0, 0, 640, 360))
    for tenth in range(1500):
        share = tenth / 1500
        steadier.measure(
            moved(cv2.addWeighted(dawn, 1 - share, noon, share, 0), 9 * share, 0), tenth * NS_PER_S // 10
        )
        assert not steadier.lost
    assert np.divide(steadier.shift, 256) == pytest.approx((9, 0), abs=1.5)
