"""The device file as the board needs it, with copies of the files that it names."""

import shutil
from importlib import resources
from pathlib import Path
from typing import Any

import tomlkit

from edge import settings
from edge.broker import parse_broker, tls_context
from edge.device.config import STATE_DIR, load_device
from edge.errors import InputError
from edge.site import load_site

DEVICE, SITE, PROFILE = "device.toml", "site.toml", "profile.toml"
TLS_FILES = {"ca_file": "ca.crt", "cert_file": "board.crt", "key_file": "board.key"}


def gather(folder: Path, config: Path | None, site: Path | None, broker: str | None) -> bool:
    """Fill the folder that becomes /etc/roadedge. Returns whether it has a site yet."""
    source = config or Path(str(resources.files("edge.device") / "device.example.toml"))
    device = load_device(source)
    keys: dict[str, Any] = {
        settings.plain_key(key): value for key, value in settings.read_toml(source).items()
    }
    if device.state_dir != Path(STATE_DIR) and keys.get("state_dir"):
        raise InputError(f"{source}: state_dir: the service may write only to {STATE_DIR}. Remove the key.")
    if broker and device.broker:
        raise InputError(f"--broker: {source} names a broker too. Remove one of them.")

    site_file = site or device.site
    # The usual name may be missing, for the site is best drawn on the mounted camera's own picture.
    has_site = site is not None or site_file.exists() or site_file.name != SITE
    if has_site:
        load_site(site_file)
        shutil.copyfile(site_file, folder / SITE)
    keys["site"] = SITE

    profile = source.parent / str(keys.get("profile", "")).strip()
    if profile.is_file():
        keys["profile"] = _copy(profile, folder, PROFILE)
    if device.source.kind == "file":
        recording = Path(device.source.address)
        keys["camera"] = f"file:{_copy(recording, folder, f'rehearsal{recording.suffix}')}"

    if link := (parse_broker(broker) if broker else device.broker):
        tls_context(link)
        keys.pop("password_file", None)
        keys["broker"] = (broker or keys["broker"]).split("?")[0]
        if link.password:
            keys |= {"username": link.username or keys.get("username", ""), "password": link.password}
        for key, name in TLS_FILES.items():
            if path := getattr(link, key):
                keys[key] = _copy(path, folder, name)
    (folder / DEVICE).write_text(tomlkit.dumps(keys), encoding="utf-8")
    load_device(folder / DEVICE)
    return has_site


def _copy(source: Path, folder: Path, name: str) -> str:
    if not source.is_file():
        raise InputError(f"{source}: is not a file, so it cannot go on the card. Check the device file.")
    shutil.copyfile(source, folder / name)
    return name
