"""Trials of people and aerial sites. That of a road is in the page's own test."""

import msgspec
import pytest

from edge.setup.page.trial import Trial
from edge.sim import aerial, people


@pytest.mark.parametrize("scene", [people.SCENES["doorway"](1, 9), aerial.SCENES["junction"](1, 4)])
def test_a_trial_shows_a_picture_and_its_counts(scene):
    trial = Trial(scene.site, scene.site.frame_size, None)
    for frame in scene.frames():
        trial.add(frame)
    trial.finish()
    view = msgspec.json.decode(msgspec.json.encode(trial.next_view(), enc_hook=float))
    assert view["over"]
    assert view["picture"].startswith("data:image/jpeg")
    assert view["latest"][0]["number"] == sum(view["counts"].values()) > 0
