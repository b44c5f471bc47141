"""Integer kernels. `from edge.kernels import view` gives that family's fastest build for this processor."""

from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def backends() -> tuple[str, ...]:
    """The back ends that this processor runs, fastest first."""
    return (*load("processor", "portable").vector_backends(), "portable")


def load(family: str, backend: str) -> ModuleType:
    """One family of kernels on one back end. Only the network has a build of its own for VNNI."""
    built = "avx2" if backend == "vnni" and family != "network" else backend
    return import_module(f"{__name__}.{built}.{family}")


def __getattr__(family: str) -> ModuleType:
    if family.startswith("_"):
        raise AttributeError(family)
    try:
        return load(family, backends()[0])
    except ModuleNotFoundError as error:
        if not str(error.name).endswith(f".{family}"):
            raise
        raise AttributeError(family) from None
