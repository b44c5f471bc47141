"""The road detector in floating point, and its loss."""

import torch
from torch import nn
from torch.nn import functional

from edge.road.fused.layout import MOTION_ROWS, NO_PICTURE, ONE, REACH_ROWS, SHAPE, VIEWPOINT_LAYER, Output
from training.layers import Convolution

INPUT_STEP = 1 / 24
ZERO_ROW = torch.tensor(NO_PICTURE * SHAPE.columns, dtype=torch.int8)
ROWS_IN_A_CELL = 4
HEAT_SIGMA_ROWS = 1.0
# A vehicle is wholly this lane's up to the first offset, and not at all from the second.
OWN_LANES = (0.5, 0.75)


class Model(nn.Module):
    """The first layers find the parts of vehicles; then each band of rows is read with its neighbours."""

    def __init__(self, narrow=16, middle=32, wide=96):
        super().__init__()
        self.convolutions = nn.ModuleList(
            [
                Convolution(4, narrow, (4, 4), 2, (1, 1)),
                Convolution(narrow, middle, (4, 4), 2, (1, 1)),
                Convolution(middle, middle, (3, 3), 1, (1, 1)),
                Convolution(middle, middle, (3, 3), 1, (1, 1)),
                Convolution(middle, wide, (1, SHAPE.columns // 4)),
                *(Convolution(wide, wide, (3, 1), 1, (1, 0)) for _ in range(3)),
                Convolution(wide, 48, (3, 1), 1, (1, 0), last=True),
            ]
        )
        self.viewpoint = nn.Linear(5, middle, bias=False)
        with torch.no_grad():
            self.convolutions[-1].bias[: ROWS_IN_A_CELL * len(Output) : len(Output)] = -2.5

    def activations(self, levels, viewpoints):
        """Every layer's output, from the integer inputs that the product's kernel composes."""
        x = (levels.flatten(2).view(torch.int8) - ZERO_ROW).view(levels.shape).permute(
            0, 3, 1, 2
        ) * INPUT_STEP
        for index, convolution in enumerate(self.convolutions):
            x = convolution(x, self.viewpoint(viewpoints / ONE) if index == VIEWPOINT_LAYER else None)
            yield x

    def forward(self, levels, viewpoints):
        """Batch × rows × outputs."""
        *_, cells = self.activations(levels, viewpoints)
        return (
            cells[:, : ROWS_IN_A_CELL * len(Output), :, 0]
            .transpose(1, 2)
            .reshape(-1, SHAPE.rows, len(Output))
            .float()
        )


def losses(out, labels):
    """The heat's loss, and that of all that is said about a vehicle where there is one."""
    rows = torch.arange(SHAPE.rows)
    nearness = torch.exp(-((rows - labels[..., :1]) ** 2).clamp(max=60) / (2 * HEAT_SIGMA_ROWS**2))
    own = ((OWN_LANES[1] - labels[..., 1:2].abs()) / (OWN_LANES[1] - OWN_LANES[0])).clamp(0, 1)
    heat = (nearness * own).amax(1)
    weight, which = (nearness.sqrt() * (0.2 + 0.8 * own)).max(1)
    row, offset, motion, size_class, length, footprint, tallness = labels.gather(
        1, which[..., None].expand(-1, -1, 7)
    ).unbind(2)

    def off(output, target, soft):
        return functional.smooth_l1_loss(out[..., output], target, reduction="none", beta=soft)

    classes = out[..., Output.TWO_WHEELER : Output.LARGE + 1].transpose(1, 2)
    measures = (
        0.6 * off(Output.NUDGE, (row - rows).clamp(-4, 4), 0.2)
        + 3 * off(Output.OFFSET, offset, 0.03)
        + 1.2 * off(Output.MOTION, motion / MOTION_ROWS, 0.05)
        + 0.5 * functional.cross_entropy(classes, size_class.long(), reduction="none")
        + 2.0 * off(Output.LENGTH, length, 0.03)
        + 20 * off(Output.FOOTPRINT, footprint / REACH_ROWS, 0.01) / (footprint + 3)
        + 0.4 * off(Output.TALLNESS, tallness / REACH_ROWS, 0.05)
    )
    # Vehicles are counted in the middle rows; at the top most of one is out of sight.
    care = ((rows + 3) / 14).clamp(max=1)
    found = functional.binary_cross_entropy_with_logits(out[..., Output.HEAT], heat, reduction="none")
    return (found * care).mean(), 0.15 * (measures * weight * care).mean()
