import sys
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from edge.cameras.kinds import parse_source
from edge.cameras.live import CameraError, Request
from edge.errors import InputError
from edge.profile import load_profile
from tests.cameras import fake_picamera2


@pytest.fixture
def world(monkeypatch):
    library = fake_picamera2.Library()
    monkeypatch.setitem(sys.modules, "picamera2", library)
    monkeypatch.setitem(sys.modules, "libcamera", fake_picamera2.libcamera)
    return library


def opened(name="pi", **options):
    return parse_source(name, Path(), "camera").open(
        Request(load_profile("pi-zero-2w"), (800, 600), **options)
    )


def skip(camera, frames):
    return list(islice(camera, frames))[-1]


def test_the_whole_view_is_read_at_the_profiles_rate_focused_at_infinity(world):
    with opened(upside_down=True):
        assert world.camera.config["sensor"]["output_size"] == (2304, 1296)
        assert world.camera.config["transform"] == (True, True)
        assert world.camera.controls == {
            "FrameDurationLimits": (66667, 66667),
            "AfMode": 0,
            "LensPosition": 0,
        }
    assert (world.camera.is_open, world.camera.held) == (False, 0)


def test_luma_is_the_cameras_own_buffer_without_its_padding(world):
    with opened() as camera:
        frame = skip(camera, 20)
        assert (frame.size, frame.luma.strides) == ((554, 416), (640, 1))
        assert np.shares_memory(frame.luma, world.camera.last_buffer)
        assert np.all(frame.luma[1:] == 100)
        assert np.abs(frame.bgr()[2:, :-4].astype(int) - (100, 64, 170)).max() <= 3
        assert frame.bgr().shape == (416, 554, 3)


def test_times_are_the_sensors_and_missed_frames_show_in_the_index(world):
    with opened() as camera:
        skip(camera, 2)
        world.missed = 3
        frame = skip(camera, 1)
    assert (frame.index, frame.time_ns) == (5, 5 * 66_667_000)


def test_exposure_is_capped_at_dusk_and_freed_at_dawn(world):
    with opened(max_exposure_ms=8) as camera:
        world.needed_exposure_us = 50_000
        skip(camera, 40)
        assert world.camera.controls["ExposureTime"] == 8000
        world.needed_exposure_us = 2000
        skip(camera, 40)
        assert world.camera.controls["ExposureTime"] == 0


def test_a_hung_camera_is_closed_and_can_be_opened_again(world):
    with opened() as camera:
        skip(camera, 3)
        world.hung = True
        with pytest.raises(CameraError, match="stopped sending"):
            skip(camera, 1)
    world.hung = False
    with opened() as camera:
        assert skip(camera, 3).index == 2
    assert not world.leaked


def test_a_frozen_picture_is_noticed_within_five_seconds(world):
    with opened() as camera:
        skip(camera, 100)
        world.frozen = True
        with pytest.raises(CameraError, match="frozen") as caught:
            skip(camera, 5 * 15)
    assert caught.value.unseen_ns > 3e9


def test_a_missing_camera_and_a_missing_library_name_their_remedies(world, monkeypatch):
    with pytest.raises(CameraError, match="ribbon cable"):
        opened("pi:1")
    monkeypatch.setitem(sys.modules, "picamera2", None)
    with pytest.raises(InputError, match="apt install python3-picamera2"):
        opened()
