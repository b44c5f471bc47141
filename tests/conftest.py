"""Property-based tests are seeded and quick, so that a failure repeats and the suite stays short."""

import pytest
from hypothesis import HealthCheck, settings

from edge.cli import main

COMMON = {"database": None, "deadline": None, "suppress_health_check": list(HealthCheck)}

settings.register_profile("quick", max_examples=25, derandomize=True, **COMMON)
# Choose another with --hypothesis-profile: fewer examples for an emulator, or a long unseeded search.
settings.register_profile("emulated", max_examples=6, derandomize=True, **COMMON)
settings.register_profile("thorough", max_examples=2000, derandomize=False, **COMMON)
settings.load_profile("quick")


@pytest.fixture
def roadedge(capfd):
    """Runs a command in this process, and gives its status, output and errors."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capfd.readouterr()

    return run
