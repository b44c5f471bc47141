"""A centre in a process of its own, and clocks for it."""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil


class RunningCentre:
    def __init__(self, url: str, pid: int) -> None:
        self.url, self._process = url, psutil.Process(pid)

    def clocks(self) -> tuple[float, float]:
        """Wall and processor seconds. Only the second is fair on a machine that is shared."""
        used = self._process.cpu_times()
        return time.monotonic(), used.user + used.system

    def since(self, began: tuple[float, float]) -> tuple[float, float]:
        wall_s, processor_s = self.clocks()
        return wall_s - began[0], processor_s - began[1]

    @property
    def memory_mb(self) -> float:
        return self._process.memory_info().rss / 1e6


@contextmanager
def running_centre(*options: str) -> Iterator[RunningCentre]:
    command = [sys.executable, "-m", "edge", "central", "--listen", "127.0.0.1:0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            greeting = process.stderr.readline()
            address = re.search(r"http://\S+", greeting)
            assert address, greeting
            yield RunningCentre(address[0], process.pid)
        finally:
            process.terminate()
