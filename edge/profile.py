"""Hardware profiles: how many pixels and frames each board analyses."""

import logging
import math
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct

from edge import settings
from edge.errors import InputError

VERSION = 1
AUTO = "auto"
MODEL_FILE = Path("/proc/device-tree/model")

_Side = Annotated[int, Meta(ge=16, le=16384)]

log = logging.getLogger(__name__)


class Profile(Struct, frozen=True, kw_only=True):
    version: Annotated[int, Meta(ge=1, le=VERSION)] = VERSION
    board: str = "a board of your own"
    models: tuple[str, ...] = ()  # how the board names itself in its device tree
    frame_size: tuple[_Side, _Side]
    fps: Annotated[float, Meta(ge=1, le=240)]

    def fill(self, shape: tuple[int, int]) -> tuple[int, int]:
        """The size of this shape that has about as many pixels as the profile allows."""
        scale = math.sqrt(math.prod(self.frame_size) / math.prod(shape))
        return 2 * max(1, round(shape[0] * scale / 2)), 2 * max(1, round(shape[1] * scale / 2))

    def fit(self, size: tuple[int, int]) -> tuple[int, int]:
        """The size at which such pictures are analysed: of the same shape, and never enlarged."""
        return size if math.prod(size) <= math.prod(self.frame_size) else self.fill(size)


def built_in() -> dict[str, Profile]:
    """The profiles that ship with the program, the lightest first."""
    package = Path(__file__).parent
    # A wheel has the folder inside the package; a checkout has it beside.
    paths = [*package.glob("hw_profiles/*.toml")] or [*package.parent.glob("hw_profiles/*.toml")]
    found = {path.stem: _read(path) for path in paths}
    return dict(sorted(found.items(), key=lambda one: (math.prod(one[1].frame_size) * one[1].fps, one[0])))


def load_profile(name: str, source: str = "--profile", folder: Path = Path()) -> Profile:
    """A built-in profile, `auto` for this machine's, or a file of the user's, sought from `folder`."""
    profiles, plain = built_in(), _letters(name)
    if plain == AUTO:
        return profiles[recognise(_model())]
    for known, profile in profiles.items():
        if plain == _letters(known):
            return profile
    path = folder / name
    if name.lower().endswith(".toml") or path.is_file():
        return _read(path)
    remedy = settings.suggestion(name.lower(), [AUTO, *profiles])
    raise InputError(f"{source}: unknown profile '{name}'. {remedy}")


def recognise(model: str | None) -> str:
    """The profile's name for a device tree's model. A machine without a device tree is a PC."""
    if model is None:
        return "pc"
    profiles = built_in()
    for name, profile in profiles.items():
        if any(words.lower() in model.lower() for words in profile.models):
            return name
    lightest = next(iter(profiles))
    log.warning("there is no profile for '%s', so the lightest, '%s', is used", model, lightest)
    return lightest


def _read(path: Path) -> Profile:
    return settings.build(Profile, settings.read_toml(path), str(path))


def _model() -> str | None:
    try:
        return MODEL_FILE.read_text(errors="replace").rstrip("\0")
    except OSError:
        return None


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
