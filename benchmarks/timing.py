"""What the benchmarks share: the peer, the CPU clock, and a sensor's memory."""

import gc
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import cv2

from edge.frame import Frame
from edge.sensors import open_sensor
from edge.site import Site

ROUNDS = 3
Step = Callable[[Frame], object]


def repeated(frames: Sequence[Frame], times: int) -> Iterator[Frame]:
    """The frames over and over, as one recording."""
    length_ns = frames[-1].time_ns + frames[1].time_ns
    for turn in range(times):
        for frame in frames:
            yield replace(
                frame, time_ns=frame.time_ns + turn * length_ns, index=frame.index + turn * len(frames)
            )


def mog2() -> Step:
    subtractor = cv2.createBackgroundSubtractorMOG2()
    return lambda frame: subtractor.apply(frame.luma)


def cost_us(step: Step, frames: Sequence[Frame]) -> float:
    """The mean for a frame, start-up included."""
    start_ns = time.thread_time_ns()
    for frame in frames:
        step(frame)
    return (time.thread_time_ns() - start_ns) / len(frames) / 1000


def each_cost_us(step: Step, frames: Iterable[Frame]) -> list[float]:
    costs = []
    for frame in frames:
        start_ns = time.thread_time_ns()
        step(frame)
        costs.append((time.thread_time_ns() - start_ns) / 1000)
    return costs


def held_kb(site: Site, method: str, frames: Sequence[Frame], times: int) -> float:
    """The memory that a sensor holds after the frames have gone by so many times."""
    tracemalloc.start()
    sensor = open_sensor(site, method)
    for frame in repeated(frames, times):
        sensor.step(frame)
    gc.collect()
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return held / 1000
