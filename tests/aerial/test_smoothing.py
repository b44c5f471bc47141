import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.aerial.smoothing import fill_gaps, smooth

modest = st.complex_numbers(max_magnitude=30)


@given(velocity=modest, acceleration=modest, count=st.integers(3, 40), step_s=st.floats(0.03, 4))
def test_even_acceleration_is_recovered_exactly_up_to_the_ends(velocity, acceleration, count, step_s):
    times_s = np.arange(count) * step_s
    places = velocity * times_s + acceleration * times_s**2 / 2
    found = smooth(times_s + 5000, places, step_s)
    for measured, true in zip(found, (places, velocity + acceleration * times_s, acceleration), strict=True):
        assert np.abs(measured - true).max() < 1e-4


def test_gaps_are_filled_at_the_usual_step():
    assert fill_gaps(np.array([0, 0.5, 2.0, 2.4]), 0.5) == pytest.approx([0, 0.5, 1, 1.5, 2, 2.4])
