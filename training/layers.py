"""Layers that train in floating point and then become the integer network's, and how they are optimised."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from edge.network import MAX_LEVEL, MAX_WEIGHT, SCALE_BITS, Layer

# Clipping the rarest activations leaves finer steps for all the others.
KEPT_SHARE = 0.9999


class Convolution(nn.Module):
    """With batch normalisation and ReLU, unless it is the last."""

    def __init__(self, channels, filters, window, step=1, margin=(0, 0), last=False):
        super().__init__()
        self.shape, self.step, self.margin, self.last = (filters, *window, channels), step, margin, last
        inputs = channels * window[0] * window[1]
        self.weights = nn.Parameter(torch.randn(filters, inputs) * inputs**-0.5 * (0.1 if last else 1))
        self.bias = nn.Parameter(torch.zeros(filters)) if last else None
        self.norm = None if last else nn.BatchNorm2d(filters, momentum=0.03)

    def forward(self, x, extra=None):
        """`extra` is added to the sums: batch × filters."""
        x = self._sums(x)
        if extra is not None:
            x = x + extra[..., None, None].to(x.dtype)
        return x if self.last else functional.relu(self.norm(x), inplace=True)

    def _sums(self, x):
        """Two cases are rewritten to the same result, because their gradients are slow on a CPU."""
        _, height, width, _ = self.shape
        weights = self.weights.view(self.shape)
        if width == x.shape[3] and self.step == 1 and not self.margin[1]:
            rows = functional.pad(x.permute(0, 2, 3, 1).flatten(2), (0, 0, self.margin[0], self.margin[0]))
            windows = torch.cat([rows[:, k : rows.shape[1] - height + 1 + k] for k in range(height)], 2)
            return functional.linear(windows, self.weights, self.bias)[:, :, None].permute(0, 3, 1, 2)
        if x.requires_grad and (height, width, self.step, self.margin) == (4, 4, 2, (1, 1)):
            x, weights = (
                _in_pairs(functional.pad(x.permute(0, 2, 3, 1), (0, 0, 1, 1, 1, 1))),
                _in_pairs(weights),
            )
            return functional.conv2d(x, weights, self.bias)
        return functional.conv2d(x, weights.permute(0, 3, 1, 2), self.bias, self.step, self.margin)

    def folded(self):
        """The factor on the sums and the bias that batch normalisation amounts to."""
        if self.last:
            return np.ones(self.shape[0]), self.bias.detach().double().numpy()
        factor = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        return factor.detach().double().numpy(), (
            self.norm.bias - self.norm.running_mean * factor
        ).detach().double().numpy()


def _in_pairs(cells):
    """Each 2×2 block of batch × rows × columns × channels as one cell, with the channels first."""
    batch, rows, columns, _ = cells.shape
    return cells.reshape(batch, rows // 2, 2, columns // 2, -1).transpose(2, 3).flatten(3).permute(0, 3, 1, 2)


def quantise(convolutions: Sequence[Convolution], activations, input_step, input_zero, output_step):
    """Integer layers, and for each the worth of one unit of its bias in the floating-point sums.

    An input is (level - input_zero) × input_step. `activations` are samples of each hidden layer's output.
    """
    layers, units = [], []
    step_in, zero = np.asarray(input_step, float), np.asarray(input_zero, float)
    for convolution, sample in zip(convolutions, [*activations, None], strict=True):
        factor, bias = convolution.folded()
        if sample is None:
            step_out = np.full(len(bias), output_step)
        else:
            tops = np.quantile(sample.float().transpose(0, 1).flatten(1).numpy(), KEPT_SHARE, axis=1)
            step_out = np.maximum(tops, tops.max() / 20) / MAX_LEVEL
        weights = convolution.weights.detach().double().numpy().reshape(convolution.shape) * step_in
        weights *= (factor / step_out)[:, None, None, None]
        # The scale is made whole first, and the weights are rounded to suit it.
        scale = np.maximum(np.ceil(abs(weights).max(axis=(1, 2, 3)) / MAX_WEIGHT * 2**SCALE_BITS), 1)
        per_level = 2**SCALE_BITS / scale
        whole = np.rint(weights * per_level[:, None, None, None])
        # Half a level makes the kernel's rounding down a rounding to the nearest.
        offset = np.rint((bias / step_out + 0.5) * per_level - (whole * zero).sum(axis=(1, 2, 3)))
        if (
            (
                abs(whole).sum(axis=(1, 2, 3)) * MAX_LEVEL / 2
                + abs(whole.sum(axis=(1, 2, 3))) * MAX_LEVEL / 2
                + abs(offset)
            )
            * scale
        ).max() >= 2**31:
            raise OverflowError("a layer's sums could overflow")
        layers.append(
            Layer(
                whole.astype(np.int8),
                offset.astype(np.int32),
                scale.astype(np.int32),
                convolution.step,
                convolution.margin,
            )
        )
        units.append(step_out / factor / per_level)
        step_in, zero = step_out, 0
    return layers, units


class Optimiser:
    """Muon for the hidden filters, which gets furthest in a short run, and AdamW for the rest."""

    def __init__(self, model, steps):
        hidden = [one.weights for one in model.modules() if isinstance(one, Convolution) and not one.last]
        rest = [one for one in model.parameters() if all(one is not weights for weights in hidden)]
        self._parts = [
            torch.optim.Muon(hidden, lr=0.012, weight_decay=0.03),
            torch.optim.AdamW(rest, lr=0.004, weight_decay=0.0, fused=True),
        ]

        def pace(step):
            return min((step + 1) / 100, 1, (1 - step / steps) / 0.8)

        self._schedules = [torch.optim.lr_scheduler.LambdaLR(part, pace) for part in self._parts]

    def step(self, loss):
        loss.backward()
        for part, schedule in zip(self._parts, self._schedules, strict=True):
            part.step()
            part.zero_grad()
            schedule.step()
