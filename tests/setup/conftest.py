from dataclasses import replace

import pytest

from edge.sim.clip import write_clip
from edge.sim.road import SCENES
from edge.sim.road.traffic import Flow
from tests.support.browser import chromium


@pytest.fixture(scope="session")
def scene():
    """Four lanes, two each way, with dashes every 9 m."""
    return replace(SCENES["free-flow"](3, 24), fps=15, flow=Flow(headway_s=2.8))


@pytest.fixture(scope="session")
def clip(scene, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clip")
    write_clip(scene, folder)
    return folder / "clip.mp4"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser
