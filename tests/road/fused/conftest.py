from dataclasses import replace

import pytest

from edge.sim.road import SCENES


@pytest.fixture(scope="session")
def scene():
    """A named scene at half size and ten frames a second, which is all that the method reads."""

    def make(name, seconds, seed=7, **changes):
        whole = SCENES[name](seed, seconds)
        lens = replace(whole.lens, size=(320, 180)).framing(whole.lens.pixels_per_metre() / 2, (0.5, 0.58))
        return replace(whole, **{"lens": lens, "fps": 10, **changes})

    return make
