"""What a frame costs each road method, beside OpenCV's MOG2 and a plain copy, all in one run.

python -m benchmarks.speed [--only methods backends stages lanes sizes instructions start]

One thread and the CPU clock. Python's overhead is included; making the frames is not.
"""

import argparse
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from unittest import mock

import cv2
import numpy as np

from benchmarks.instructions import WARM_UP_S, instructions_a_frame
from benchmarks.timing import ROUNDS, Step, cost_us, each_cost_us, held_kb, mog2
from benchmarks.workload import Workload, road
from edge import kernels
from edge.frame import NS_PER_S
from edge.road.fused.background import Background
from edge.road.fused.detector import Detector
from edge.road.fused.steady import Steadier
from edge.road.fused.tracks import Tracker
from edge.road.strip import Strip
from edge.sensors import METHODS, open_sensor
from edge.sight import Sight

ROAD = list(METHODS["road"])
LONG_S, SHORT_S = 40, 12
PEER_FRAMES = 120
TURNS = 5
STAGES = {
    "sight": [(Sight, "look")],
    "steadying": [(Steadier, "measure")],
    "view": [(Strip, "sample")],
    "background": [(Background, "is_lively"), (Background, "learn")],
    "detector": [(Detector, "detect")],
    "tracker": [(Tracker, "advance")],
}


def methods(work: Workload) -> None:
    """Each method on four busy lanes"""
    _row("", "µs a frame", "× faster", "slowest/mean", "kB held", "after 10×")
    _row("MOG2", f"{_peer_us(work):.0f}", 1)
    _row("copy", *_beside_peer(lambda: _copier(work), work))
    for method in ROAD:
        # The work is the same in every round, so a frame's least time is the one that nothing disturbed.
        each = np.min(
            [each_cost_us(open_sensor(work.site, method).step, work.frames) for _ in range(5)], axis=0
        )
        held = (f"{held_kb(work.site, method, work.frames, times):.0f}" for times in (1, 10))
        running = each[[frame.time_ns >= WARM_UP_S * NS_PER_S for frame in work.frames]]
        slowest = np.quantile(running, 0.999) / running.mean()
        _row(
            method,
            *_beside_peer(lambda m=method: open_sensor(work.site, m).step, work),
            f"{slowest:.1f}",
            *held,
        )


def backends(work: Workload) -> None:
    """`fused` with its network on each back end"""
    _row("", "µs a frame", "× faster")
    for backend in kernels.backends():
        with mock.patch("edge.network.network", kernels.load("network", backend)):
            _row(backend, *_beside_peer(lambda: open_sensor(work.site).step, work))


def stages(work: Workload) -> None:
    """The stages of `fused`, in µs a frame; timing them adds to each"""
    spent_ns: Counter[str] = Counter()

    def timed(stage: str, function: Callable) -> Callable:
        def call(*arguments):
            start_ns = time.thread_time_ns()
            result = function(*arguments)
            spent_ns[stage] += time.thread_time_ns() - start_ns
            return result

        return call

    with ExitStack() as patches:
        for stage, places in STAGES.items():
            for owner, name in places:
                patches.enter_context(mock.patch.object(owner, name, timed(stage, getattr(owner, name))))
        rounds = []
        for _ in range(ROUNDS):
            spent_ns.clear()
            total_us = cost_us(open_sensor(work.site, "fused").step, work.frames)
            costs = [spent_ns[stage] / len(work.frames) / 1000 for stage in STAGES]
            rounds.append([*costs, total_us - sum(costs)])
    _row(*STAGES, "the rest")
    _row(*(f"{cost:.1f}" for cost in np.min(rounds, axis=0)))


def lanes(_: Workload) -> None:
    """Lanes and traffic, in µs a frame"""
    _row("", *ROAD)
    for count in (1, 4, 8):
        for busy in (False, True):
            work = road(SHORT_S, count, busy=busy)
            _row(f"{count} {'busy' if busy else 'empty'}", *(f"{_method_us(work, one):.1f}" for one in ROAD))


def sizes(work: Workload) -> None:
    """Picture size, in µs a frame"""
    _row("", *ROAD, "MOG2", "copy")
    for height in (360, 720, 1080):
        sized = _start_of(work).enlarged(height)
        costs = [
            *(_method_us(sized, one) for one in ROAD),
            _peer_us(sized),
            _best_us(lambda s=sized: _copier(s), sized),
        ]
        _row(f"{height}p", *(f"{cost:.1f}" for cost in costs))


def instructions(work: Workload) -> None:
    """aarch64 instructions a frame, from frame to encoded message"""
    _row("", *ROAD)
    for height in (360, 720, 1080):
        counts = instructions_a_frame(_start_of(work).enlarged(height), ROAD)
        _row(f"{height}p", *(f"{count:,}" for count in counts.values()))


def start(_: Workload) -> None:
    """Start-up, in ms by the wall clock"""
    for name, words in (("import numpy", ["-c", "import numpy"]), ("--help", ["-m", "edge", "--help"])):
        times_s = []
        for _round in range(10):
            start_s = time.perf_counter()
            subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)
            times_s.append(time.perf_counter() - start_s)
        _row(name, f"{min(times_s) * 1000:.0f}")


def _start_of(work: Workload) -> Workload:
    return Workload(work.site, work.frames[: len(work.frames) * SHORT_S // LONG_S])


def _beside_peer(make: Callable[[], Step], work: Workload) -> tuple[str, str]:
    """The median cost, and the median ratio. The two take turns, because a shared machine's speed wanders."""
    turns = [(cost_us(make(), work.frames), cost_us(mog2(), work.frames[:PEER_FRAMES])) for _ in range(TURNS)]
    own_us, peer_us = np.transpose(turns)
    return f"{np.median(own_us):.1f}", f"{np.median(peer_us / own_us):.0f}"


def _best_us(make: Callable[[], Step], work: Workload) -> float:
    return min(cost_us(make(), work.frames) for _ in range(ROUNDS))


def _method_us(work: Workload, method: str) -> float:
    return _best_us(lambda: open_sensor(work.site, method).step, work)


def _peer_us(work: Workload) -> float:
    return _best_us(mog2, Workload(work.site, work.frames[:PEER_FRAMES]))


def _copier(work: Workload) -> Step:
    copy = work.frames[0].luma.copy()
    return lambda frame: np.copyto(copy, frame.luma)


def _row(*cells: object) -> None:
    print("".join(f"{cell!s:>13}" for cell in cells), flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (methods, backends, stages, lanes, sizes, instructions, start)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    chosen = parser.parse_args().only
    cv2.setNumThreads(1)
    work = road(LONG_S)
    print(f"{kernels.backends()[0]} kernels, OpenCV {cv2.__version__}")
    for name in chosen:
        print(f"\n{parts[name].__doc__}")
        parts[name](work)


if __name__ == "__main__":
    main()
