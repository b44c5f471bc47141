"""How well `fused` counts and measures simulated roads, with pixel pairs and without.

python -m benchmarks.accuracy [--seconds 100] [--storm-minutes 10]

Scenes draw from other random streams than training does, whatever the seed.
"""

import argparse
from dataclasses import replace

import numpy as np
from msgspec import structs

from edge.observations import Incident, Vehicle
from edge.sensors import open_sensor
from edge.sim.road import SCENES
from tests.support.scoring import Score, observe, score

SEED = 500
# `fused` reads ten frames a second, and rendering more would only take longer.
FPS = 10
RANDOM_SCENES = 16
GROUPS = {"day": ("free-flow", "busy", "papers", "window"), "queue": ("queue",), "night": ("night",)}


def both_ways(scene) -> np.ndarray:
    """The scores with pixel pairs and without, from one rendering."""
    frames = [replace(frame, read_colour=None) for frame in replace(scene, fps=FPS).frames()]
    sites = [structs.replace(scene.site, tuning={"fused": {"pixel_pairs": on}}) for on in (True, False)]
    return np.array(
        [score(observe(open_sensor(site), frames), scene.crossings(), scene.seconds) for site in sites]
    )


def figures(result: Score) -> str:
    true_kmh, kmh, sigma, true_m, metres = np.array(
        [
            (true.speed_kmh, seen.speed_kmh, seen.speed_sigma_kmh, true.length_m, seen.length_m)
            for true, seen in result.pairs
        ]
    ).T
    error = abs(kmh - true_kmh)
    shares = (
        result.count,
        result.classes,
        np.mean(error / true_kmh),
        np.mean(error <= 2 * sigma),
        np.mean(abs(metres / true_m - 1) <= 0.15),
    )
    return f"{result.crossings:10}" + "".join(f"{share:14.1%}" for share in shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=100)
    parser.add_argument("--storm-minutes", type=float, default=10)
    args = parser.parse_args()
    groups = {
        group: [SCENES[name](SEED + n, args.seconds) for n, name in enumerate(names)]
        for group, names in GROUPS.items()
    }
    groups["random"] = [SCENES["random"](SEED + n, args.seconds / 4) for n in range(RANDOM_SCENES)]
    headings = ("count", "class", "speed error", "in 2 sigma", "length ±15%")
    print(f"{'':20}{'vehicles':>10}" + "".join(f"{heading:>14}" for heading in headings))
    for group, scenes in groups.items():
        with_pairs, without = np.sum([both_ways(scene) for scene in scenes], axis=0)
        print(f"{group:20}{figures(with_pairs)}\n{'  without pairs':20}{figures(without)}", flush=True)
    if args.storm_minutes:
        storm = replace(SCENES["storm"](SEED, 60 * args.storm_minutes), fps=FPS)
        kinds = [type(seen) for seen in observe(open_sensor(storm.site), storm.frames())]
        print(f"empty road in a storm: {kinds.count(Vehicle)} vehicles, {kinds.count(Incident)} incidents")


if __name__ == "__main__":
    main()
