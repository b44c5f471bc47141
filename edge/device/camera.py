"""The board's camera, and how the counter lends it to set-up and to the doctor.

Both sides use locks that the kernel lifts when their holder dies, so a crash leaves nothing to clean up.
"""

import fcntl
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edge.cameras.live import CameraError, LiveCamera, Request
from edge.device.config import Device
from edge.errors import InputError
from edge.site import Site, load_site

IN_USE, WANTED = "camera.lock", "camera.wanted"
HANDOVER_S = 15

log = logging.getLogger(__name__)


class Lock:
    """Where the file can be neither made nor read there is nobody to keep out, and taking it succeeds."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None

    def take(self, within_s: float = 0) -> bool:
        try:
            descriptor = os.open(self._path, os.O_RDONLY | (0 if self._path.is_dir() else os.O_CREAT), 0o644)
        except OSError:
            return True
        deadline = time.monotonic() + within_s
        while True:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    os.close(descriptor)
                    return False
                time.sleep(0.05)
            else:
                self._descriptor = descriptor
                return True

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None


def is_wanted(device: Device) -> bool:
    """Whether another program is asking for the camera, or has it."""
    lock = Lock(device.state_dir / WANTED)
    free = not device.source.exclusive or lock.take()
    lock.release()
    return not free


@contextmanager
def own_camera(device: Device, site: Site | None, within_s: float = 0) -> Iterator[LiveCamera]:
    """The camera, giving pictures of the site's shape if it can choose."""
    lock = Lock(device.state_dir / IN_USE)
    if device.source.exclusive and not lock.take(within_s):
        raise CameraError("another roadedge is using the camera. Close it, or stop the service.")
    shape = site.frame_size if site else device.profile.frame_size
    try:
        request = Request(device.profile, shape, device.upside_down, device.max_exposure_ms)
        with device.source.open(request) as camera:
            yield camera
    finally:
        lock.release()


@contextmanager
def open_camera(device: Device) -> Iterator[LiveCamera]:
    """Borrow the camera. A counter that has it records the gap, and takes it back afterwards."""
    try:
        site = load_site(device.site)
    except InputError:
        site = None  # set-up is about to draw it
    if device.source.exclusive and device.state_dir.is_dir() and not os.access(device.state_dir, os.X_OK):
        log.warning(
            "%s: is closed to this user, so a running counter keeps the camera. Use sudo.", device.state_dir
        )
    request = Lock(device.state_dir / WANTED)
    if device.source.exclusive and not request.take(within_s=1):
        raise CameraError("another 'roadedge setup' or 'roadedge doctor' has the camera. Close it first.")
    try:
        with own_camera(device, site, HANDOVER_S) as camera:
            yield camera
    finally:
        request.release()
