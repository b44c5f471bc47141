"""The device file: what one board has, and where its messages go."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct

from edge import settings
from edge.broker import Broker, parse_broker
from edge.cameras.kinds import Source, parse_source
from edge.device.storage import DEFAULT_LIMIT_MB
from edge.errors import InputError
from edge.files import read_text
from edge.profile import AUTO, Profile, load_profile

VERSION = 1
STATE_DIR = "/var/lib/roadedge"
# The keys that name files which a board needs.
FILE_KEYS = ("site", "password_file", "ca_file", "cert_file", "key_file")
MAX_PASSWORD_BYTES = 65_535

_Text = Annotated[str, Meta(max_length=4096)]


class _Keys(Struct, frozen=True, kw_only=True):
    version: int = VERSION
    site: _Text
    camera: _Text = "pi"
    profile: _Text = AUTO
    method: _Text | None = None
    broker: _Text | None = None
    state_dir: _Text | None = None
    username: _Text | None = None
    password: _Text | None = None
    password_file: _Text | None = None
    ca_file: _Text | None = None
    cert_file: _Text | None = None
    key_file: _Text | None = None
    home_assistant: bool = False
    outbox_mb: Annotated[float, Meta(ge=1, le=1e6)] = DEFAULT_LIMIT_MB
    upside_down: bool = False
    max_exposure_ms: Annotated[float, Meta(ge=0.1, le=1000)] = 10


@dataclass(frozen=True, kw_only=True)
class Device:
    path: Path
    site: Path
    camera: str = field(repr=False)  # as written
    source: Source
    profile: Profile
    method: str | None
    broker: Broker | None
    state_dir: Path
    home_assistant: bool
    outbox_mb: float
    upside_down: bool
    max_exposure_ms: float


def load_device(path: Path) -> Device:
    """Read and check a device file. The paths in it count from its own folder."""
    table, folder = settings.read_toml(path), path.parent
    if isinstance(version := table.get("version"), int) and version > VERSION:
        raise InputError(f"{path}: version {version} is newer than this program reads. Upgrade roadedge.")
    filled_in = {key: value for key, value in table.items() if value != ""}
    keys = settings.build(_Keys, filled_in, str(path))
    for key in _Keys.__struct_fields__:
        if isinstance(value := getattr(keys, key), str) and min(value) < " " and key != "password":
            raise InputError(f"{path}: {key}: holds a control character. In a path, write / and not \\.")
    state_dir = keys.state_dir or os.environ.get("STATE_DIRECTORY", STATE_DIR).split(":")[0]
    return Device(
        path=path,
        site=_path(folder, keys.site),
        camera=keys.camera,
        source=parse_source(keys.camera, folder, f"{path}: camera"),
        profile=load_profile(keys.profile.strip(), f"{path}: profile", folder),
        method=keys.method and keys.method.strip().lower(),
        broker=_broker(keys, path) if keys.broker else None,
        state_dir=_path(folder, state_dir),
        home_assistant=keys.home_assistant,
        outbox_mb=keys.outbox_mb,
        upside_down=keys.upside_down,
        max_exposure_ms=keys.max_exposure_ms,
    )


def _broker(keys: _Keys, path: Path) -> Broker:
    broker = parse_broker(keys.broker or "", f"{path}: broker")
    if keys.password and keys.password_file:
        raise InputError(f"{path}: both password and password_file are given. Remove one.")
    password = _read_password(keys.password_file, path.parent) if keys.password_file else keys.password
    username = keys.username or broker.username
    if password and not username:
        raise InputError(f"{path}: a password needs a username. Add one.")

    def file(key: str) -> Path | None:
        name = getattr(keys, key) or getattr(broker, key)
        return _path(path.parent, str(name)) if name else None

    return replace(
        broker,
        username=username,
        password=password or broker.password,
        ca_file=file("ca_file"),
        cert_file=file("cert_file"),
        key_file=file("key_file"),
    )


def _read_password(name: str, folder: Path) -> str:
    credential = Path(os.environ.get("CREDENTIALS_DIRECTORY", folder), name)
    path = credential if os.access(credential, os.R_OK) else _path(folder, name)
    if password := read_text(path, MAX_PASSWORD_BYTES).strip("\n"):
        return password
    raise InputError(f"{path}: the password_file is empty. Write the password in it.")


def _path(folder: Path, name: str) -> Path:
    return folder / os.path.expanduser(name.strip())  # noqa: PTH111 (leaves an unknown ~user as it is)
