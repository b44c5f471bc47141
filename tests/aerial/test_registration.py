import cv2
import numpy as np
import pytest

from edge.aerial.registration import PATIENCE, Registration
from tests.support.yard import ground

SIZE = 320, 200
WORLD = cv2.cvtColor(ground((1000, 600)), cv2.COLOR_BGR2BGRA)
PIXELS = np.stack(np.meshgrid(np.arange(SIZE[0]), np.arange(SIZE[1])), axis=-1).astype(float)


def in_world(shift=0j, zoom=1.0, degrees=0.0, bend_px=0.0):
    offsets = PIXELS[..., 0] - 160 + 1j * (PIXELS[..., 1] - 100)
    places = offsets * zoom * np.exp(1j * np.radians(degrees)) + shift + 300 + 300j
    places += bend_px * np.sin(PIXELS[..., 1] / 30)
    return np.stack([places.real, places.imag], axis=-1)


def photograph(places):
    return cv2.remap(WORLD, places.astype(np.float32), None, cv2.INTER_LINEAR)


def errors_px(poses, *, kriging=True):
    """The last view, and how far it puts its pixels from where the first picture has them."""
    registration = Registration(SIZE, 0.2, kriging=kriging)
    for places in poses:
        view = registration.locate(photograph(places))
    errors = view.in_first(PIXELS) + in_world()[0, 0] - places
    return view, np.hypot(errors[..., 0], errors[..., 1])


def test_a_drone_may_drift_climb_and_turn_until_it_shares_nothing_with_the_first_picture():
    view, errors = errors_px(
        in_world(420 * share, 1 + 0.4 * share, 90 * share) for share in np.linspace(0, 1, 60)
    )
    assert errors.mean() < 2
    assert view.metres_per_pixel == pytest.approx(0.28, rel=0.05)
    assert view.anchored


def test_a_jump_is_recognised():
    _, errors = errors_px([in_world(), in_world(60 + 20j, degrees=25)])
    assert np.median(errors) < 0.3


def test_kriging_takes_out_what_no_projective_map_can():
    poses = in_world(), in_world(2, bend_px=1)
    plain, kriged = (errors_px(poses, kriging=kriging)[1].mean() for kriging in (False, True))
    assert kriged < 0.2 < 0.4 < plain


def test_after_a_cut_to_another_place_the_link_to_the_first_picture_is_given_up():
    registration = Registration(SIZE, 0.2, kriging=True)
    registration.locate(photograph(in_world()))
    *lost, found = (registration.locate(photograph(in_world(500))) for _ in range(PATIENCE))
    assert lost == [None] * (PATIENCE - 1)
    assert not found.anchored
