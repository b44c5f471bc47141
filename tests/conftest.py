"""Property-based tests are seeded and quick, so that a failure repeats and the suite stays short."""

from hypothesis import HealthCheck, settings

COMMON = {"database": None, "deadline": None, "suppress_health_check": list(HealthCheck)}

settings.register_profile("quick", max_examples=25, derandomize=True, **COMMON)
# Choose another with --hypothesis-profile: fewer examples for an emulator, or a long unseeded search.
settings.register_profile("emulated", max_examples=6, derandomize=True, **COMMON)
settings.register_profile("thorough", max_examples=2000, derandomize=False, **COMMON)
settings.load_profile("quick")
