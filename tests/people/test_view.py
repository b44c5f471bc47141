import cv2
import numpy as np
import pytest

from edge.errors import InputError
from edge.people.changes import Changes
from edge.people.view import View
from edge.site import Site


def view_of(frame_size, person_size):
    return View(Site(name="door", mode="people", frame_size=frame_size, person_size=person_size), 14)


def test_shrinking_averages_as_opencv_does():
    picture = np.random.default_rng(0).integers(0, 256, (200, 320), np.uint8)
    view = view_of((320, 200), (70, 35))
    view.take(picture, taken := view.blank())
    assert np.abs(taken - cv2.resize(picture, (64, 80), interpolation=cv2.INTER_AREA).astype(int)).max() <= 3


@pytest.mark.parametrize("person_size", [(5, 9), (26, 66), (110, 90), (600, 400)])
def test_a_place_is_the_same_in_the_frame_and_the_view(person_size):
    rows, columns = np.indices((203, 301))
    view = view_of((301, 203), person_size)
    view.take(((rows + columns) // 2).astype(np.uint8), taken := view.blank())
    x, y = view.to_frame(3.5 * 16, 4.5 * 16)
    assert taken[4, 3] == pytest.approx((x + y - 1) / 2, abs=2)
    assert view.from_frame(x, y) == (56, 72)


@pytest.mark.parametrize("person_size", [(0.5, 1.7), (50, 5000)])
def test_a_person_size_that_cannot_be_in_pixels_is_refused(person_size):
    with pytest.raises(InputError, match=r"site 'door': person_size .* in pixels"):
        view_of((640, 360), person_size)


def test_an_exposure_step_is_followed_but_a_large_person_is_not():
    floor = np.random.default_rng(0).integers(90, 130, (64, 64), np.uint8)
    brighter, covered = (floor * 1.3).astype(np.uint8), floor.copy()
    covered[:40] = 200
    Changes().match_exposure(matched := floor.copy(), brighter)
    assert np.abs(matched - brighter.astype(int)).max() <= 4
    Changes().match_exposure(matched := floor.copy(), covered)
    assert (matched == floor).all()


@pytest.mark.parametrize(("noise", "threshold"), [(0, 6), (4, 16)])
def test_the_threshold_settles_at_three_deviations_of_a_difference(noise, threshold):
    rng, changes = np.random.default_rng(0), Changes()
    for _ in range(30):
        changes.match_exposure(*rng.normal(120, noise, (2, 128, 128)).astype(np.uint8))
        changes.learn_noise()
    assert changes.threshold == pytest.approx(threshold, abs=2)
