"""Runs under qemu: frames through the supervisor into encoded messages, with a mark before and after."""

import os
import pickle
import sys
from pathlib import Path

import numpy as np

from edge.device.clock import Clock
from edge.device.drafts import Numbering
from edge.device.supervisor import Supervisor
from edge.frame import Frame
from edge.messages import encode
from edge.sensors import open_sensor


def main(folder: Path, warm_up: int, methods: list[str]) -> None:
    site, times_ns = pickle.loads((folder / "site").read_bytes())
    frames = [Frame(luma, times_ns[n], n) for n, luma in enumerate(np.load(folder / "frames.npy"))]
    numbering = Numbering("benchmark")
    for method in methods:
        supervisor = Supervisor(site, Clock(0, True), lambda draft: encode(numbering.number(draft)))
        supervisor.watch(open_sensor(site, method))
        for part in (frames[:warm_up], frames[warm_up:]):
            for frame in part:
                supervisor.step(frame)
            os.getppid()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
