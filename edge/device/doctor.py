"""Checks of everything that a board needs. Each gives its finding, or raises with the remedy."""

import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from paho.mqtt.enums import MQTTProtocolVersion

from edge import kernels
from edge.device.camera import open_camera
from edge.device.clock import is_synced
from edge.device.config import Device
from edge.device.link import connect
from edge.device.vitals import Vitals, disk_free_mb
from edge.errors import RoadedgeError
from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.messages import format_time, topic
from edge.sensors import open_sensor
from edge.site import Site, load_site

WATCH_NS = 4 * NS_PER_S  # long enough to notice a frozen picture
MIN_FPS = 5
MIN_CONTRAST = 3  # grey levels of spread
MIN_FREE_MB = 50
HOT_C = 80

Verdict = Literal["ok", "warning", "FAILED"]


class Doubt(Exception):
    """The board will count, but something deserves a look."""


@dataclass(frozen=True, slots=True)
class Finding:
    subject: str
    verdict: Verdict
    text: str


def examine(device: Device | None) -> Iterator[Finding]:
    """Without a device, only what concerns the machine itself."""
    checks: dict[str, Callable[[], str]] = {
        "kernels": partial(_kernels, device),
        "clock": _clock,
        "power": _power,
    }
    if device:
        for check in (_site, _camera, _disk, _broker):
            checks[check.__name__.lstrip("_")] = partial(check, device)
    for subject, run in checks.items():
        try:
            yield Finding(subject, "ok", run())
        except Doubt as doubt:
            yield Finding(subject, "warning", str(doubt))
        except RoadedgeError as error:
            yield Finding(subject, "FAILED", str(error))


def _kernels(device: Device | None) -> str:
    try:
        backend = kernels.backends()[0]
        if device and (site := _site_if_any(device)):
            size = device.profile.fit(site.frame_size)
            picture = np.random.default_rng(0).integers(0, 256, size[::-1], np.uint8)
            open_sensor(site.scaled_to(size), device.method).step(Frame(picture, 0, 0))
    except ImportError as error:
        raise RoadedgeError(
            f"they do not load ({error}). Install roadedge again, for this processor."
        ) from None
    if backend == "portable":
        raise Doubt(
            "only the portable kernels run here, which are several times slower. Use a 64-bit system."
        )
    return f"the {backend} kernels load"


def _clock() -> str:
    now = format_time(time.time_ns() // NS_PER_MS)
    if not is_synced():
        raise Doubt(
            f"it reads {now} but is not synced, so messages are marked unsynced. "
            "Run 'sudo timedatectl set-ntp true', and let UDP port 123 through."
        )
    return f"synced; it is {now}"


def _power() -> str:
    health = Vitals(Path()).read()
    if health.under_voltage:
        raise RoadedgeError("the supply's voltage is too low. Use a stronger supply or a shorter cable.")
    if health.throttled or (health.temperature_c or 0) >= HOT_C:
        raise Doubt("the processor is hot or throttled. Shade the housing, or add a heat sink.")
    return "no fault is reported" + (
        "" if health.temperature_c is None else f"; {health.temperature_c:.0f} °C"
    )


def _site(device: Device) -> str:
    site = load_site(device.site)
    if site.mode == "road" and site.ground is None:
        raise Doubt(
            f"'{site.name}' has no [ground], so speed and length are null. Add it with 'roadedge setup'."
        )
    return f"'{site.name}', mode {site.mode}, profile for {device.profile.board}"


def _camera(device: Device) -> str:
    with open_camera(device) as camera:
        if site := _site_if_any(device):
            site.check_shape(camera.size, "the camera")
        for count, frame in enumerate(camera):
            if frame.time_ns >= WATCH_NS:
                fps, contrast = count * NS_PER_S / frame.time_ns, float(frame.luma.std())
                break
    found = f"{camera.size[0]}×{camera.size[1]} at {fps:.1f} frames a second"
    if contrast < MIN_CONTRAST:
        raise Doubt(f"{found}, but the picture is blank. Uncover the lens, or try by day.")
    if fps < min(MIN_FPS, device.profile.fps / 2):
        raise Doubt(
            f"{found}, which is too slow for traffic. Raise the camera's rate, or give it more light."
        )
    return found


def _disk(device: Device) -> str:
    folder = next(
        place for place in (device.state_dir, *device.state_dir.absolute().parents) if place.exists()
    )
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")
    except OSError as error:
        raise RoadedgeError(
            f"{device.state_dir}: cannot be written ({error.strerror}). "
            "Run this as the service's user or with sudo, and check the card."
        ) from None
    free_mb = disk_free_mb(folder) or 0
    found = f"{free_mb:,.0f} MB free for {device.state_dir}"
    if free_mb < MIN_FREE_MB:
        raise RoadedgeError(f"only {found}. Free some space.")
    if free_mb + sum(path.stat().st_size for path in folder.glob("outbox*")) / 1e6 < device.outbox_mb:
        raise Doubt(f"only {found}, less than the outbox may need. Free some space, or lower outbox_mb.")
    return found


def _broker(device: Device) -> str:
    if device.broker is None:
        raise Doubt(f"{device.path} names none, so messages only wait in the outbox. Add a broker.")
    link, site = connect(device.broker, ""), _site_if_any(device)
    try:
        if link.protocol != MQTTProtocolVersion.MQTTv5:
            raise Doubt(
                f"{device.broker} speaks only MQTT 3.1.1, which hides refusals. Prefer one with MQTT 5."
            )
        # A trial on the events topic would reach the centre, so the right to publish is tried beside it.
        if site and (refusal := link.publish([(trial := topic(site.name, "events") + "/trial", b"")])[1]):
            raise Doubt(
                f"{device.broker} refused the topic {trial} ({refusal}), and may refuse the events too. "
                "Let this user write the site's events/# in the broker's access list."
            )
    finally:
        link.close()
    return f"{device.broker} accepts the login" + (" and the site's messages" if site else "")


def _site_if_any(device: Device) -> Site | None:
    try:
        return load_site(device.site)
    except RoadedgeError:
        return None  # the site's own check says why
