"""These tests also run under qemu, so they import only numpy, hypothesis, pytest and edge.kernels."""

import pytest

from edge import kernels


@pytest.fixture(scope="session", params=kernels.backends())
def backend(request):
    """Each back end that this processor runs, for `kernels.load(family, backend)`."""
    return request.param
