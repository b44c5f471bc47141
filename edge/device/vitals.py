"""The machine's own state. What it does not tell is None."""

import os
import shutil
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from edge.messages import Health

SYSFS = Path("/sys/class")
# The bits of `vcgencmd get_throttled` that speak of the present.
UNDER_VOLTAGE, SLOWED = 0b0001, 0b1110


class Vitals:
    def __init__(self, state_dir: Path) -> None:
        self._state_dir = state_dir
        self._began = time.monotonic()
        self._last = self._began, time.process_time()

    def read(self) -> Health:
        """The processor's load is since the last reading, where 100 is one core."""
        now = time.monotonic(), time.process_time()
        (wall_s, cpu_s), self._last = (now[0] - self._last[0], now[1] - self._last[1]), now
        flags = _throttling()
        return Health(
            uptime_s=round(now[0] - self._began, 1),
            cpu_percent=round(100 * cpu_s / wall_s, 1) if wall_s > 0 else None,
            memory_mb=memory_mb(),
            temperature_c=_temperature_c(),
            throttled=None if flags is None else bool(flags & SLOWED),
            under_voltage=_voltage_alarm() if flags is None else bool(flags & UNDER_VOLTAGE),
            disk_free_mb=disk_free_mb(self._state_dir),
        )


def memory_mb() -> float | None:
    """This process's resident memory."""
    with suppress(OSError):
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return round(pages * os.sysconf("SC_PAGE_SIZE") / 1e6, 1)
    return None


def disk_free_mb(folder: Path) -> float | None:
    with suppress(OSError):
        return round(shutil.disk_usage(folder).free / 1e6)
    return None


def _temperature_c() -> float | None:
    # A Jetson has several zones, one of which always reads 100 °C.
    zones = sorted(
        SYSFS.glob("thermal/thermal_zone*"),
        key=lambda zone: ("cpu" not in _text(zone / "type").lower(), zone),
    )
    with suppress(ValueError, IndexError):
        return round(int(_text(zones[0] / "temp")) / 1000, 1)
    return None


def _throttling() -> int | None:
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        answer = subprocess.run(
            ["vcgencmd", "get_throttled"], capture_output=True, text=True, timeout=1, check=True
        )
        return int(answer.stdout.partition("=")[2], 16)
    return None


def _voltage_alarm() -> bool | None:
    for monitor in SYSFS.glob("hwmon/hwmon*"):
        if _text(monitor / "name") == "rpi_volt":
            return _text(monitor / "in0_lcrit_alarm") == "1"
    return None


def _text(path: Path) -> str:
    try:
        return path.read_bytes().decode(errors="replace").strip()
    except (OSError, TypeError):  # a sensor that is switched off gives None, which cannot be joined
        return ""
