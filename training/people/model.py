"""The detector in floating point, how it is fitted, and how it becomes integers."""

import sys

import torch
from torch import Tensor, nn
from torch.nn import functional

from edge.network import BLOCK, Layer
from edge.people.fused.signals import CELL_PX, CHANNELS
from edge.people.view import SUBPIXELS
from training.layers import Convolution, Optimiser, quantise
from training.people.lessons import MARKED, NEARNESS, PLACES, Lessons

WIDTH, DEPTH = 32, 5
BATCH = 40
# Signals are 0..127. The network takes them about this middle, in this unit.
MIDDLE, UNIT = 64, 32
# How much an error of one cell matters in the centre, the movement, the feet and the size.
PLACE_WEIGHTS = torch.tensor([0.4, 0.4, 0.45, 0.45, 0.17, 0.17, 0.05, 0.05])


class Model(nn.Module):
    """Cells that are asleep hold zero in every layer, so that a board need not compute them."""

    def __init__(self) -> None:
        super().__init__()
        wide = [Convolution(WIDTH, WIDTH, (3, 3), margin=(1, 1)) for _ in range(DEPTH)]
        self.hidden = nn.ModuleList([Convolution(CHANNELS, WIDTH, (1, 1)), *wide])
        self.head = Convolution(WIDTH, BLOCK, (1, 1), last=True)
        self.head.bias.data[NEARNESS] = -3

    def activations(self, signals: Tensor, awake: Tensor, kind: torch.dtype = torch.float32) -> list[Tensor]:
        values = [signals.to(kind).sub_(MIDDLE).div_(UNIT).permute(0, 3, 1, 2)]
        mask = awake[..., None].to(kind).expand(-1, -1, -1, WIDTH).contiguous().permute(0, 3, 1, 2)
        for layer in self.hidden:
            values.append(layer(values[-1]) * mask)
        return values[1:]

    def forward(self, signals: Tensor, awake: Tensor, kind: torch.dtype = torch.float32) -> Tensor:
        return self.head(self.activations(signals, awake, kind)[-1]).permute(0, 2, 3, 1).float()


def fit(lessons: Lessons, steps: int) -> Model:
    model = Model()
    optimiser, running = Optimiser(model, steps), 0.0
    signals, awake, answers = map(torch.from_numpy, (lessons.signals, lessons.awake, lessons.answers))
    # Half precision is slower than full unless the processor has instructions for it.
    kind = torch.bfloat16 if torch.ops.mkldnn._is_mkldnn_bf16_supported() else torch.float32
    for step in range(steps):
        picked = torch.randint(len(signals), (BATCH,))
        seen, woken, wanted = (one.index_select(0, picked) for one in (signals, awake, answers))
        if step % 2:
            seen, woken, wanted = _mirrored(seen, woken, wanted)
        with torch.autocast("cpu", torch.bfloat16, enabled=kind == torch.bfloat16):
            given = model(seen, woken, kind)
        loss = _loss(given, wanted.float(), woken)
        optimiser.step(loss)
        running += loss.item()
        if step % 1000 == 999:
            print(f"step {step + 1}: loss {running / 1000:.4f}", file=sys.stderr)
            running = 0
    return model.eval()


@torch.no_grad()
def to_integers(model: Model, lessons: Lessons) -> list[Layer]:
    """Answers in cells become the view's subpixels."""
    samples = model.activations(
        torch.from_numpy(lessons.signals[:600]), torch.from_numpy(lessons.awake[:600])
    )
    return quantise([*model.hidden, model.head], samples, 1 / UNIT, MIDDLE, 1 / (CELL_PX * SUBPIXELS))[0]


def _mirrored(signals: Tensor, awake: Tensor, answers: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    # A cell's row of four pixels is one 32-bit word, so swapping its bytes turns it round.
    turned = torch.from_numpy(signals.numpy().view("u4")[:, :, ::-1].byteswap().view("u1"))
    return turned, awake.flip(2), answers.flip(2) * torch.tensor([1, -1, 1, -1, 1, -1, 1, 1, 1, 1])


def _loss(given: Tensor, wanted: Tensor, awake: Tensor) -> Tensor:
    nearness = wanted[..., NEARNESS]
    found = functional.binary_cross_entropy_with_logits(given[..., NEARNESS], nearness, reduction="none")
    placed = (given[..., PLACES] - wanted[..., PLACES]).abs() @ PLACE_WEIGHTS
    return ((2 * found + nearness * placed) * wanted[..., MARKED] * awake).mean()
