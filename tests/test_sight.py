import numpy as np
import pytest

from edge.frame import NS_PER_S, Frame
from edge.sight import Sight

ROAD = np.tile(np.linspace(40, 160, 96), (64, 1))


def incidents(picture_at, seconds):
    sight, random = Sight(), np.random.default_rng(0)
    pictures = (picture_at(tenth / 10, random.normal(0, 1.5, ROAD.shape)) for tenth in range(seconds * 10))
    frames = (
        Frame(one.clip(0, 255).astype(np.uint8), n * NS_PER_S // 10, n) for n, one in enumerate(pictures)
    )
    return [(one.state, round(one.time_ns / NS_PER_S)) for one in filter(None, map(sight.look, frames))]


@pytest.mark.parametrize(
    "fault",
    [lambda noise: ROAD / 15 + noise, lambda noise: ROAD * 5 + noise, lambda noise: ROAD],
    ids=["covered", "dazzled", "frozen"],
)
def test_a_fault_is_dated_to_its_start_and_end(fault):
    assert incidents(lambda s, noise: fault(noise) if 5 <= s < 15 else ROAD + noise, 20) == [
        ("start", 5),
        ("end", 15),
    ]


def test_dusk_is_no_fault():
    assert incidents(lambda s, noise: ROAD * 15 ** -(s / 400) + noise, 400) == []


def test_a_lorry_that_fills_the_picture_for_a_second_is_no_fault():
    assert incidents(lambda s, noise: (250 if 5 <= s < 6 else ROAD) + noise, 10) == []


def test_compressed_video_that_stands_between_key_frames_is_not_frozen():
    assert incidents(lambda s, noise: ROAD + (s > 1) + s // 10, 40) == []
