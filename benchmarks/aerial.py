"""Aerial mode: its accuracy, what each step adds, and its cost beside OpenCV's MOG2.

python -m benchmarks.aerial scenes [--scenes junction] [--seeds 0 1]
python -m benchmarks.aerial resolutions
python -m benchmarks.aerial steps [FOLDER...]     each FOLDER holds labelled clips' folders
python -m benchmarks.aerial speed
python -m benchmarks.aerial memory

One thread and the CPU clock. Python's overhead is included; making the frames is not.
"""

import argparse
import csv
import json
import resource
import time
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from edge import kernels
from edge.aerial.sensor import AerialSensor
from edge.cameras.recording import Recording
from edge.observations import Sighting
from edge.sim.aerial import SCENES, junction, manoeuvres, survey
from edge.sim.aerial.drone import Drone
from edge.sim.aerial.scene import Junction
from edge.site import load_site
from tests.support.aerial import Flight, boxes_of, count_turns, measuring_errors, score_following, score_scene

SECONDS = 75
CENTIMETRES = 10, 20, 30, 50, 70
INTERVALS_S = 0.25, 0.5, 1, 2
RESOLUTION_SECONDS = 45
STEPS = {"all on": {}} | {f"no {step}": {step: False} for step in ("kriging", "relaxation", "shadows")}
# The sensor's reel of stills is full after this long.
MEMORY_SECONDS = 80


def scenes(args: argparse.Namespace) -> None:
    for name in args.scenes:
        for seed in args.seeds:
            scene = SCENES[name](seed, SECONDS)
            flight = Flight(scene.site).finish(scene.frames())
            following, true = score_scene(flight, scene), count_turns(scene.movements().values())
            missed, extra = (true - flight.turns).total(), (flight.turns - true).total()
            print(f"{name}, seed {seed}: {following}; {true.total()} turns, {missed} missed, {extra} extra")
            for quantity, errors in measuring_errors(flight, scene, following).items():
                median, most = np.percentile(np.abs(errors), (50, 95))
                print(
                    f"    {quantity:18} bias {np.median(errors):+.2f}, median {median:.2f}, 95% {most:.2f}",
                    flush=True,
                )


def resolutions(_: argparse.Namespace) -> None:
    scene = replace(junction(0, RESOLUTION_SECONDS), fps=1 / INTERVALS_S[0])
    flights = {(cm, every_s): Flight(scene.site, cm / 10) for cm in CENTIMETRES for every_s in INTERVALS_S}
    for frame in scene.frames():
        for (_cm, every_s), flight in flights.items():
            if frame.index % round(every_s * scene.fps) == 0:
                flight.step(frame)
    truth = boxes_of(scene.sightings())
    for (cm, every_s), flight in flights.items():
        step = round(every_s * scene.fps)
        shown, found = (
            {
                number: {at: box for at, box in boxes.items() if at % step == 0}
                for number, boxes in tracks.items()
            }
            for tracks in (truth, flight.finish().boxes)
        )
        following = score_following(shown, found, scene.track_scoring, 1 / every_s)
        print(f"{cm} cm, {every_s} s: {following.share:.0%}; {following}")


def steps(args: argparse.Namespace) -> None:
    def compare(name, site, frames, truth, rules, fps):
        flights = {step: Flight(site, **tuning) for step, tuning in STEPS.items()}
        for frame in frames:
            for flight in flights.values():
                flight.step(frame)
        for step, flight in flights.items():
            print(
                f"{name:28}{step:16}{score_following(truth, flight.finish().boxes, rules, fps)}", flush=True
            )

    for clip in sorted(site.parent for folder in args.folders for site in folder.rglob("site.toml")):
        source = json.loads((clip / "source.json").read_text())
        _, *rows = csv.reader((clip / "tracks.csv").read_text().splitlines())
        truth = boxes_of(Sighting(int(row[0]), int(row[1]), *map(float, row[2:6])) for row in rows)
        with Recording([next(clip.glob("clip.*"))]) as frames:
            compare(
                clip.name,
                load_site(clip / "site.toml"),
                frames,
                truth,
                source["track_scoring"],
                source["fps"],
            )
    if not args.folders:
        scene = survey(0, SECONDS)
        compare(
            "survey", scene.site, scene.frames(), boxes_of(scene.sightings()), scene.track_scoring, scene.fps
        )


def speed(_: argparse.Namespace) -> None:
    print(f"{kernels.backends()[0]} kernels, OpenCV {cv2.__version__}, 960×540")
    for scene in (manoeuvres(0, 20), survey(0, 60)):
        sensor, peer = AerialSensor(scene.site), cv2.createBackgroundSubtractorMOG2()
        grey_peer = cv2.createBackgroundSubtractorMOG2()
        own_s = peer_s = grey_s = 0.0
        for frame in scene.frames():
            own_s += _cost_s(sensor.step, frame)
            peer_s += _cost_s(peer.apply, frame.bgr())
            grey_s += _cost_s(grey_peer.apply, frame.luma)
        own_s += _cost_s(sensor.finish)
        own_ms, peer_ms = (1000 * total / (scene.seconds * scene.fps) for total in (own_s, peer_s))
        print(
            f"{scene.fps:g} fps: {own_ms:.1f} ms a frame, MOG2 {peer_ms:.1f} ms, ratio {own_ms / peer_ms:.2f}"
        )
        print(f"    ratio to MOG2 on the grey picture alone {own_s / grey_s:.2f}", flush=True)


def memory(args: argparse.Namespace) -> None:
    scene = Junction(Drone((960, 540), 0.1, 0), 10 * MEMORY_SECONDS, fps=args.fps)
    sensor = AerialSensor(scene.site, sightings=True)
    for frame in scene.frames():
        sensor.step(frame)
        if (frame.index + 1) % round(MEMORY_SECONDS * scene.fps) == 0:
            peak_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            print(f"{frame.time_ns / 1e9:4.0f} s: {peak_kb / 1024:.0f} MB resident at most", flush=True)


def _cost_s(call, *arguments) -> float:
    start_s = time.process_time()
    call(*arguments)
    return time.process_time() - start_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    studies = {study.__name__: study for study in (scenes, resolutions, steps, speed, memory)}
    parser.add_argument("study", choices=studies)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--scenes", nargs="+", choices=SCENES, default=list(SCENES))
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--fps", type=float, default=2, help="of the recording whose memory is measured")
    args = parser.parse_args()
    cv2.setNumThreads(1)
    studies[args.study](args)


if __name__ == "__main__":
    main()
