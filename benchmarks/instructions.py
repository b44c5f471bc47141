"""How many aarch64 instructions a frame takes on a Cortex-A53 under qemu, Python included.

Instructions are not cycles. They repeat exactly, which makes them a budget that CI can hold.
"""

import os
import pickle
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.workload import Workload
from edge.frame import NS_PER_S
from tests.support.arm import AARCH64, run

HERE = Path(__file__).parent
# By now every method has its background and has caught up with the frames that it held back.
WARM_UP_S = 6


def instructions_a_frame(workload: Workload, methods: Sequence[str]) -> dict[str, int]:
    frames = workload.frames
    warm_up = sum(frame.time_ns < WARM_UP_S * NS_PER_S for frame in frames)
    paths = os.pathsep.join(map(str, (AARCH64.build(), _libraries())))
    environment = os.environ | {"PYTHONPATH": paths, "PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(["cc", "-O2", "-shared", "-fPIC", HERE / "count_instructions.c", "-o", folder / "count.so"])
        (folder / "site").write_bytes(pickle.dumps((workload.site, [frame.time_ns for frame in frames])))
        np.save(folder / "frames.npy", [frame.luma for frame in frames])
        qemu, *rest = AARCH64.python()
        command = [
            qemu,
            "-plugin",
            folder / "count.so",
            *rest,
            HERE / "emulated.py",
            folder,
            str(warm_up),
            *methods,
        ]
        marks = [int(line) for line in run(command, env=environment).split()][-2 * len(methods) :]
    spans = zip(methods, marks[::2], marks[1::2], strict=True)
    return {method: (end - start) // (len(frames) - warm_up) for method, start, end in spans}


def _libraries() -> Path:
    """What the loop needs besides the board's own numpy."""
    folder = AARCH64.cache / "libraries"
    if not (folder / "msgspec").exists():
        version = Path(AARCH64.python()[-1]).name.removeprefix("python")
        target = ["--target", folder, "--python-version", version, "--only-binary=:all:"]
        platforms = ["--platform", "manylinux2014_aarch64", "--platform", "manylinux_2_28_aarch64"]
        run([sys.executable, "-m", "pip", "install", "--quiet", *target, *platforms, "msgspec"])
    return folder
