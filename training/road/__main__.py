"""Make the road detector's weights from the simulator alone: python -m training.road"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cv2
import torch

from edge.road.fused.detector import WEIGHTS
from training.road.batches import Batches
from training.road.examples import write_shard
from training.road.fit import export, fit
from training.road.model import Model

SETS_IN_A_SHARD = 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--shards", type=int, default=14, help="of about 20,000 strips each")
    parser.add_argument("--steps", type=int, default=20_000)
    parser.add_argument("--threads", type=int, default=1, help="for fitting")
    parser.add_argument(
        "--strips", type=Path, default=Path(".cache/strips"), help="shards found here are reused"
    )
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    args = parser.parse_args()

    args.strips.mkdir(parents=True, exist_ok=True)
    shards = {
        seed: args.strips / f"{seed}.npz" for seed in range(args.seed * 1000, args.seed * 1000 + args.shards)
    }
    with ProcessPoolExecutor() as pool:
        jobs = [
            pool.submit(write_shard, seed, SETS_IN_A_SHARD, path)
            for seed, path in shards.items()
            if not path.exists()
        ]
        for job in jobs:
            job.result()

    cv2.setNumThreads(1)
    torch.set_num_threads(args.threads)
    torch.manual_seed(args.seed)
    model, batches = Model(), Batches(list(shards.values()), args.seed)
    fit(model, batches, args.steps)
    torch.save(model.state_dict(), args.strips / "model.pt")
    export(model, batches, args.out)


if __name__ == "__main__":
    main()
