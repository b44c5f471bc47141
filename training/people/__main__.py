"""Make the people detector's weights from simulated moments: python -m training.people"""

import argparse
from pathlib import Path

import cv2
import torch

from edge.files import replacing
from edge.network import save_layers
from edge.people.fused.detector import WEIGHTS
from training.people.lessons import make_lessons
from training.people.model import fit, to_integers


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.people", description=__doc__)
    parser.add_argument("--moments", type=int, default=24_000)
    parser.add_argument("--steps", type=int, default=15_500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    args = parser.parse_args()
    # One thread, so that the result does not depend on the number of cores.
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.manual_seed(args.seed)
    with replacing(args.out) as draft:
        lessons = make_lessons(args.seed, args.moments)
        save_layers(draft, to_integers(fit(lessons, args.steps), lessons))


if __name__ == "__main__":
    main()
