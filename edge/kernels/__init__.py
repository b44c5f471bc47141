"""Integer kernels. `from edge.kernels import view` gives that family's fastest build for this processor."""

from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def backends() -> tuple[str, ...]:
    """The back ends that this processor runs, fastest first."""
    return (*load("processor", "portable").vector_backends(), "portable")


def load(family: str, backend: str) -> ModuleType:
    """One family of kernels on one back end."""
    return import_module(f"{__name__}.{backend}.{family}")


def __getattr__(family: str) -> ModuleType:
    if family.startswith("_"):
        raise AttributeError(family)
    try:
        return load(family, backends()[0])
    except ModuleNotFoundError as error:
        if error.name != f"{__name__}.{backends()[0]}.{family}":
            raise
        raise AttributeError(family) from None
