"""Fits the model to simulated strips, and turns it into the product's integer weights."""

import sys
import time
from pathlib import Path

import numpy as np
import torch

from edge.network import save_layers
from edge.road.fused.layout import NO_PICTURE, ONE, VIEWPOINT_LAYER
from training.layers import Optimiser, quantise
from training.road.batches import Batches
from training.road.model import INPUT_STEP, Model, losses

BATCH = 192
REPORT_EVERY = 500


def fit(model: Model, batches: Batches, steps: int) -> None:
    optimiser, totals, start = Optimiser(model, steps), np.zeros(2), time.monotonic()
    halved = torch.backends.mkldnn.is_available() and torch.ops.mkldnn._is_mkldnn_bf16_supported()
    model.train()
    for step in range(1, steps + 1):
        levels, viewpoints, labels = batches.draw(BATCH)
        with torch.autocast("cpu", torch.bfloat16, enabled=halved):
            out = model(levels, viewpoints)
        heat, measures = losses(out, labels)
        optimiser.step(heat + measures)
        totals += heat.item(), measures.item()
        if step % REPORT_EVERY == 0:
            mean_heat, mean_measures = totals / REPORT_EVERY
            minutes = (time.monotonic() - start) / 60
            print(
                f"step {step}: heat {mean_heat:.4f}, measures {mean_measures:.4f}, {minutes:.1f} min",
                file=sys.stderr,
            )
            totals[:] = 0


@torch.no_grad()
def export(model: Model, batches: Batches, path: Path) -> None:
    levels, viewpoints, _ = batches.draw(2048)
    *hidden, _ = model.eval().activations(levels, viewpoints)
    layers, units = quantise(model.convolutions, hidden, INPUT_STEP, NO_PICTURE, 1 / ONE)
    told = np.rint(model.viewpoint.weight.double().numpy() / units[VIEWPOINT_LAYER][:, None]).astype(np.int32)
    save_layers(path, layers, viewpoint=told)
