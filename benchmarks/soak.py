"""A day on a board, as fast as this machine can live it: memory by the hour, and what the disk is written.

python -m benchmarks.soak [--hours 24] [--method fused] [--folder DIR]

A simulated road, at the smallest board's size and rate, loops through the sensor, the supervisor, the
outbox and a real Mosquitto. Batches are written by footage time. Vehicles are thinned at random to
50,000 a day, evenly over the day: the case in which batching saves least.
"""

import argparse
import math
import multiprocessing
import random
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from edge.broker import parse_broker
from edge.cameras.recording import Recording
from edge.device import delivery as batching
from edge.device.clock import SystemClock
from edge.device.delivery import Delivery
from edge.device.supervisor import Supervisor
from edge.device.vitals import memory_mb
from edge.frame import NS_PER_S, Frame
from edge.messages import Message, VehicleMessage
from edge.profile import load_profile
from edge.sensors import open_sensor
from edge.site import Site, load_site
from tests.support.mosquitto import Mosquitto

PROFILE = load_profile("pi-zero-2w")
CLIP_S = 30
VEHICLES_A_SECOND = 50_000 / 86_400
BATCH_NS = round(batching.BATCH_S * NS_PER_S)


def simulate(folder: Path) -> None:
    """In a process of its own, so that the simulator's memory is not counted."""
    from edge.sim.clip import write_clip
    from edge.sim.road import SCENES

    write_clip(SCENES["busy"](0, CLIP_S), folder)


def looped(raw: Path, size: tuple[int, int], seconds: float) -> Iterator[Frame]:
    luma = np.empty(size[::-1], np.uint8)
    with raw.open("rb", buffering=0) as file:
        for index in range(round(seconds * PROFILE.fps)):
            if not file.readinto(luma.data):
                file.seek(0)
                file.readinto(luma.data)
            yield Frame(luma, round(index * NS_PER_S / PROFILE.fps), index)


def written_mb() -> float:
    """What this process has caused to be written to storage, in whole blocks."""
    counters = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(counters["write_bytes"]) / 1e6


class Day:
    def __init__(self, delivery: Delivery) -> None:
        self._delivery, self._chance = delivery, random.Random(0)
        self.now_ns, self.due_ns = 0, math.inf
        self.counted = self.kept = 0

    def send(self, draft: Message) -> None:
        if isinstance(draft, VehicleMessage):
            self.counted += 1
            if self._chance.random() * self.counted > VEHICLES_A_SECOND * self.now_ns / NS_PER_S:
                return
            self.kept += 1
        self._delivery.send(draft)
        self.due_ns = min(self.due_ns, self.now_ns + BATCH_NS)

    def live(self, site: Site, method: str | None, frames: Iterator[Frame]) -> Iterator[int]:
        """Yields each hour as it ends."""
        supervisor, hour = Supervisor(site, SystemClock.read().for_run(0), self.send), 0
        supervisor.watch(open_sensor(site, method))
        for frame in frames:
            self.now_ns = frame.time_ns
            if self.now_ns >= self.due_ns:
                self._delivery.flush()
                self.due_ns = math.inf
            supervisor.step(frame)
            if self.now_ns >= (hour + 1) * 3600 * NS_PER_S:
                yield (hour := hour + 1)
        supervisor.finish()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--method")
    parser.add_argument("--folder", help="on the disk to measure (default: the temporary folder)")
    args = parser.parse_args()
    import_module("edge.device.board")  # all that `roadedge run` has in memory
    batching.BATCH_S = 1e6  # leaves the timing of batches to `Day`
    with tempfile.TemporaryDirectory(dir=args.folder) as name, Mosquitto(Path(name, "broker")) as broker:
        folder, raw = Path(name), Path(name, "frames")
        simulator = multiprocessing.get_context("spawn").Process(target=simulate, args=[folder / "clip"])
        simulator.start()
        simulator.join()
        with Recording([folder / "clip" / "clip.mp4"], profile=PROFILE) as recording, raw.open("wb") as file:
            file.writelines(frame.luma.tobytes() for frame in recording.frames())
        site, before_mb = load_site(folder / "clip" / "site.toml").scaled_to(recording.size), written_mb()
        with Delivery(site, parse_broker(broker.url), folder / "state") as delivery:
            day = Day(delivery)
            print("hour  vehicles  memory MB  written MB")
            for hour in day.live(site, args.method, looped(raw, recording.size, args.hours * 3600 + 1)):
                print(f"{hour:4} {day.kept:9,} {memory_mb():10} {written_mb() - before_mb:11.1f}", flush=True)
            delivery.drain()
        outbox_mb, messages = (
            (folder / "state" / "outbox.db").stat().st_size / 1e6,
            delivery.storage.current.last_seq,
        )
        print(f"{messages:,} messages delivered, {delivery.lost} lost; the outbox holds {outbox_mb:.1f} MB")


if __name__ == "__main__":
    main()
