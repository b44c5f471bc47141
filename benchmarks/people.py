"""People mode on simulated crowds: its cost beside OpenCV's MOG2, and its accuracy.

python -m benchmarks.people speed
python -m benchmarks.people crowds [--methods fused difference] [--seconds 60] [--seeds 1]

One thread and the CPU clock. Python's overhead is included; making the frames is not.
"""

import argparse
from functools import partial
from statistics import mean

import cv2

from benchmarks.timing import ROUNDS, cost_us, held_kb, mog2
from edge import kernels
from edge.sensors import METHODS, open_sensor
from edge.sim import people
from tests.support.following import followed_share
from tests.support.scoring import Score, observe, score

SPEED_SECONDS = 10
FIRST_SEED = 100
# The scenes, and how many of each make one turn.
CROWDS = {
    "yard, 20": (people.yard, 1),
    "sunny-yard, 10": (people.sunny_yard, 1),
    "atrium, 40": (people.atrium, 1),
    "yard, 40": (partial(people.yard, people=40), 1),
    "sunny-yard, 20": (partial(people.sunny_yard, people=20), 1),
    "atrium, 80": (partial(people.atrium, people=80), 1),
    "doorway": (people.doorway, 1),
    "pavement": (people.pavement, 1),
    "anywhere": (people.anywhere, 5),
}


def speed() -> None:
    scene = people.concourse(FIRST_SEED, SPEED_SECONDS)
    frames = list(scene.frames())
    print(f"{len(frames)} frames of 640×360 with {len(list(scene.sightings())) / len(frames):.1f} people")
    print(f"{kernels.backends()[0]} kernels, OpenCV {cv2.__version__}, best of {ROUNDS}\n")
    peer_us = min(cost_us(mog2(), frames) for _ in range(ROUNDS))
    print(f"{'':22}{'µs a frame':>12}{'times faster':>14}{'kB held':>10}{'after 5×':>10}")
    print(f"{'MOG2':22}{peer_us:12.0f}{1:14}")
    # At 10 frames a second `fused` analyses every one.
    for method, every in (("fused", 1), ("fused", 3), ("difference", 1)):
        given = frames[::every]
        own_us = min(cost_us(open_sensor(scene.site, method).step, given) for _ in range(ROUNDS))
        short_kb, long_kb = (held_kb(scene.site, method, given, times) for times in (1, 5))
        name = f"{method}, {scene.fps / every:g} fps"
        print(f"{name:22}{own_us:12.0f}{peer_us / own_us:14.1f}{short_kb:10.0f}{long_kb:10.0f}")


def crowds(methods: list[str], seconds: float, seeds: int) -> None:
    print(f"{'':28}{'crossings':>10}{'count':>8}{'followed':>10}{'mean speed':>12}")
    for name, (make, turns) in CROWDS.items():
        scores, followed = dict.fromkeys(methods, Score()), {method: [] for method in methods}
        for seed in range(FIRST_SEED, FIRST_SEED + seeds * turns):
            scene = make(seed, seconds)
            frames = list(scene.frames())
            for method in methods:
                seen = observe(open_sensor(scene.site, method, sightings=True), frames)
                scores[method] += score(seen, scene.crossings(), seconds)
                followed[method].append(followed_share(seen, scene))
        for method, total in scores.items():
            timed = [
                (seen.speed_kmh, true.speed_kmh) for true, seen in total.pairs if seen.speed_kmh is not None
            ]
            measured, true = map(mean, zip(*timed, strict=True))
            figures = f"{total.count:8.1%}{mean(followed[method]):10.1%}{measured / true - 1:+12.1%}"
            print(f"{name:16}{method:12}{total.crossings:10}{figures}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=("speed", "crowds"))
    parser.add_argument("--methods", nargs="+", choices=METHODS["people"], default=list(METHODS["people"]))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    cv2.setNumThreads(1)
    if args.what == "speed":
        speed()
    else:
        crowds(args.methods, args.seconds, args.seeds)


if __name__ == "__main__":
    main()
