"""Methods `edges` and `loops` on simulated traffic like that of their papers."""

import pytest

from edge.sensors import open_sensor
from edge.sim.road import SCENES
from tests.support.scoring import score


@pytest.fixture(scope="module")
def scores():
    scene = SCENES["papers"](0, 240)
    sensors = {method: open_sensor(scene.site, method) for method in ("edges", "loops")}
    seen = {method: [] for method in sensors}
    for frame in scene.frames():
        for method, sensor in sensors.items():
            seen[method] += sensor.step(frame)
    crossings = scene.crossings()
    assert sum(len(crossing.lanes) > 1 for crossing in crossings) >= 5
    return {
        method: score([*seen[method], *sensors[method].finish()], crossings, scene.seconds) for method in seen
    }


@pytest.mark.parametrize("method", ["edges", "loops"])
def test_count_speed_and_class(scores, method):
    result = scores[method]
    print(f"{method}: {result}, speeds {result.speeds_within(0.1):.1%}, classes {result.classes:.1%}")
    assert result.crossings >= 200
    assert result.count >= 0.97
    assert result.speeds_within(0.1) >= 0.9
    assert result.classes >= 0.9
