"""The site file that set-up starts from, which may be unfinished or drawn on another picture."""

import logging
import tempfile
from pathlib import Path

from edge import settings
from edge.errors import InputError
from edge.site import VERSION, Site, is_own_table

log = logging.getLogger(__name__)


def read_draft(path: Path, name: str, size: tuple[int, int]) -> Site:
    """What the file holds so far. A file that is no site at all is refused, and so never overwritten."""
    table = settings.read_toml(path) if path.is_file() else {}
    ours = {key: value for key, value in table.items() if not is_own_table(key, value)}
    given = {settings.plain_key(key) for key in ours}
    defaults = {key: value for key, value in (("name", name), ("frame_size", size)) if key not in given}
    site = settings.build(Site, defaults | ours, str(path))
    if site.version > VERSION:
        raise InputError(
            f"{path}: version {site.version} is newer than this program reads. Upgrade roadedge."
        )
    try:
        site.check_shape(size, str(path))
    except InputError:
        log.warning("%s: was drawn on a picture of another shape. Check every point before you save.", path)
        return site.scaled_to(size)
    return site


def check_writable(path: Path) -> None:
    """Find out before the work, and not after it."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a file. Give the name of a site file.")
    try:
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another with --out."
        ) from None


def name_for(recording: Path) -> str:
    """A site's name, until the user gives it a better one."""
    return recording.resolve().stem.encode(errors="replace").decode()[:200] or "site"
