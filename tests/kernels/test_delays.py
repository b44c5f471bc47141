import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

MS = 1_000_000
RING = 64


def outputs(backend, times_ns, values):
    """The rings as they are after all the frames have been written."""
    slots = np.arange(len(times_ns))[-RING:]
    times, rings = np.zeros(RING, np.int64), np.zeros((2, 2, RING), np.int32)
    times[slots % RING], rings[..., slots % RING] = times_ns[slots], values[..., slots]
    kept = kernels.load("delays", backend).Outputs(times, rings)
    kept.frames = len(times_ns)
    return kept


def resampled(times_ns, values, at_ns):
    times_ns, values = times_ns[-RING:], values[-RING:].astype(np.int64)
    after = np.searchsorted(times_ns[1:-1], at_ns) + 1
    span_ns = times_ns[after] - times_ns[after - 1]
    share_ns = np.clip(at_ns - times_ns[after - 1], 0, span_ns)
    return values[after - 1] + (values[after] - values[after - 1]) * share_ns // span_ns


def reference_delay_of_pulse(times_ns, motion, entered_ns, step_ns, later):
    first, second = (
        resampled(times_ns, one, entered_ns + step_ns * np.arange(-72, 104, dtype=np.int64)) for one in motion
    )
    pulse = first[64:-64]
    energy = pulse @ pulse + np.correlate(second * second, np.ones_like(pulse)) + 1
    likeness = 1000 * np.correlate(second, pulse) // energy
    likeness[1:-1] *= likeness[1:-1] >= np.maximum(likeness[:-2], likeness[2:])
    against = slice(None, 65) if later else slice(64, None)
    likeness[against] = likeness[against] * 60 // 100
    return (int(likeness.argmax()) - 64) * step_ns if likeness.any() else 0


def reference_delay_of_end(times_ns, contrast, end_ns, around_ns, step_ns):
    window = end_ns + around_ns * np.arange(-8, 9, dtype=np.int64) // 8
    shifts = np.arange(32, 128, dtype=np.int64) * step_ns
    first, second = (
        resampled(times_ns, contrast[0], window),
        resampled(times_ns, contrast[1], window + shifts[:, None]),
    )
    ceiling = first.max() * 2 // 3
    unlikeness = abs(np.minimum(second, ceiling) - np.minimum(first, ceiling)).sum(axis=1)
    return shifts[unlikeness.argmin()] if ceiling else 64 * step_ns


@given(st.integers(0, 2**31), st.sampled_from([2, 3, 63, 64, 201]), st.integers(MS, 90 * MS), st.booleans())
def test_delays_equal_their_references_on_uneven_frames(backend, seed, frames, step_ns, later):
    random = np.random.default_rng(seed)
    times_ns = 10**14 + random.integers(10 * MS, 200 * MS, frames).cumsum()
    values = random.choice([0, 0, 100, 255 * 16], (2, 2, frames))
    kept, at_ns = outputs(backend, times_ns, values), int(random.choice(times_ns[-RING:]))
    expected = reference_delay_of_pulse(times_ns, values[:, 0], at_ns, step_ns, later)
    assert kept.delay_of_pulse(at_ns, at_ns + 32 * step_ns, 64 * step_ns, later) == expected
    step_ns *= 1 if later else -1
    expected = reference_delay_of_end(times_ns, values[:, 1], at_ns, 77 * MS, step_ns)
    assert kept.delay_of_end(at_ns, 77 * MS, 64 * step_ns) == expected


@pytest.mark.parametrize("frames", [6, -6])
def test_a_pulse_is_found_where_it_was_copied_to(backend, frames):
    values = np.zeros((2, 2, 100), int)
    values[0, :, 70:78] = [900, 200, 1500, 300, 300, 1200, 100, 700]
    values[1] = np.roll(values[0], frames, axis=-1)
    kept = outputs(backend, np.arange(100, dtype=np.int64) * 40 * MS, values)
    assert kept.delay_of_pulse(2780 * MS, 3100 * MS, 640 * MS, True) == frames * 40 * MS
    assert kept.delay_of_end(2780 * MS, 90 * MS, frames * 32 * MS) == frames * 40 * MS
    assert kept.delay_of_pulse(0, 3100 * MS, 640 * MS, True) == 0


def test_a_ring_of_an_awkward_length_is_refused(backend):
    with pytest.raises(ValueError, match="power of two"):
        kernels.load("delays", backend).Outputs(np.zeros(6, np.int64), np.zeros((2, 2, 6), np.int32))
