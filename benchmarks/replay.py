"""A long H.264 file's replay beside decoding it alone, and the supervisor's own cost for a frame.

python -m benchmarks.replay [--minutes 5] [--method fused] [--clip FOLDER]

The wall clock's ratio needs two idle cores. The decoder thread's processor time does not, and is
what the replay takes when the analysis has a core of its own.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import av
import numpy as np

from edge.cameras.recording import Recording
from edge.device.clock import Clock
from edge.device.replay import Replay
from edge.device.supervisor import Supervisor
from edge.frame import NS_PER_S, Frame
from edge.observations import Sighting
from edge.sim.clip import write_clip
from edge.sim.road import SCENES
from edge.site import Site, load_site

CLIP_S = 10
ROUNDS = 3


class IdleSensor:
    can_see, settled_ns = True, 2**62

    def step(self, frame: Frame) -> Sequence[Sighting]:
        return ()

    def finish(self) -> Sequence[Sighting]:
        return ()

    in_view = finish


def decode_alone(path: Path) -> tuple[float, float]:
    """Seconds on the wall clock and on the processor."""
    wall, cpu = time.perf_counter(), time.process_time()
    with av.open(str(path)) as container:
        container.streams.video[0].codec_context.thread_count = 1
        for _ in container.decode(video=0):
            pass
    return time.perf_counter() - wall, time.process_time() - cpu


def replay(path: Path, site: Site, method: str | None) -> tuple[float, float, float]:
    """Seconds on the wall clock, and on the processor for the decoder's thread and for the analysis."""
    wall, cpu, own = time.perf_counter(), time.process_time(), time.thread_time()
    with Recording([path]) as recording:
        Replay(recording=recording, site=site, method=method, events=path.with_suffix(".jsonl")).run()
    analysis = time.thread_time() - own
    return time.perf_counter() - wall, time.process_time() - cpu - analysis, analysis


def supervisor_us(site: Site) -> float:
    picture = np.zeros((1, 1), np.uint8)
    frames = [Frame(picture, index * NS_PER_S // 30, index) for index in range(100_000)]
    supervisor = Supervisor(site, Clock(), lambda _: None)
    supervisor.watch(IdleSensor())
    began = time.thread_time()
    for frame in frames:
        supervisor.step(frame)
    return (time.thread_time() - began) / len(frames) * 1e6


def rounds(path: Path, site: Site, method: str | None) -> Iterator[tuple[float, ...]]:
    for _ in range(ROUNDS):
        yield *decode_alone(path), *replay(path, site, method)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=5)
    parser.add_argument("--method")
    parser.add_argument("--clip", type=Path, help="a folder with clip.mp4 and site.toml (default: simulated)")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, long = args.clip or Path(scratch, "clip"), Path(scratch, "long.mp4")
        if not args.clip:
            write_clip(SCENES["busy"](0, CLIP_S), folder)
        looped = ["-stream_loop", "-1", "-i", folder / "clip.mp4", "-t", str(60 * args.minutes)]
        subprocess.run(["ffmpeg", "-v", "error", *looped, "-c", "copy", long], check=True)
        site = load_site(folder / "site.toml")
        alone, alone_cpu, wall, decoder, analysis = np.min(list(rounds(long, site, args.method)), axis=0)
    print(f"decoding alone     {alone:6.1f} s on the wall clock, {alone_cpu:.1f} s on the processor")
    print(f"replay, wall clock {wall / alone:6.2f} times that")
    print(f"  decoder's thread {decoder / alone_cpu:6.2f} times, on the processor")
    print(f"  analysis         {analysis / alone_cpu:6.2f} times, on the processor")
    print(f"supervisor         {supervisor_us(site):6.2f} µs a frame")


if __name__ == "__main__":
    main()
