"""What a frame costs each road method, beside OpenCV's MOG2 on the same frames, and whether memory grows.

python -m benchmarks.speed [--methods edges loops] [--scene busy] [--seconds 20]

One thread and the CPU clock. Python's overhead is included; making the frames is not.
"""

import argparse
import gc
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import cv2

from edge import kernels
from edge.frame import Frame
from edge.sensors import METHODS, open_sensor
from edge.sim.road import SCENES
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


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--methods", nargs="+", choices=METHODS["road"], default=list(METHODS["road"]))
    parser.add_argument("--scene", choices=SCENES, default="busy")
    parser.add_argument("--seconds", type=float, default=20)
    args = parser.parse_args()
    cv2.setNumThreads(1)

    scene = SCENES[args.scene](0, args.seconds)
    site = scene.site
    frames = [Frame(frame.luma.copy(), frame.time_ns, frame.index) for frame in scene.frames()]
    width, height = site.frame_size
    vehicles = len(scene.crossings())
    print(f"{len(frames)} frames of {width}×{height}, {len(site.lanes)} lanes, {vehicles} vehicles")
    print(f"{kernels.backends()[0]} kernels, OpenCV {cv2.__version__}, best of {ROUNDS}\n")

    peer_us = min(cost_us(mog2(), frames) for _ in range(ROUNDS))
    print(f"{'':8}{'µs a frame':>12}{'times faster':>14}{'kB held':>10}{'after 10×':>11}")
    print(f"{'MOG2':8}{peer_us:12.1f}{1:14}")
    for method in args.methods:
        own_us = min(cost_us(open_sensor(site, method).step, frames) for _ in range(ROUNDS))
        short_kb, long_kb = (held_kb(site, method, frames, times) for times in (1, 10))
        print(f"{method:8}{own_us:12.1f}{peer_us / own_us:14.0f}{short_kb:10.0f}{long_kb:11.0f}")


if __name__ == "__main__":
    main()
