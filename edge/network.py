"""A small integer network: a chain of convolutions, and the file that holds its weights."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture
from edge.kernels import network

MAX_LEVEL = 127
MAX_WEIGHT = 63
SCALE_BITS = 16
# The kernel takes filters, and the inputs in one row of a window, this many at a time.
BLOCK = 16


@dataclass(frozen=True, slots=True)
class Layer:
    """Gives (window · weights + bias) × scale >> 16, clamped to 0..127 in all but the last layer."""

    weights: NDArray[np.int8]  # filters × window rows × window columns × channels
    bias: NDArray[np.int32]
    scale: NDArray[np.int32]
    step: int
    margin: tuple[int, int]  # rows and columns of zeros on each side of its input


class Network:
    """Fill `input`, call `run`, read `output`. `border` is the input's margin, for a value other than 0."""

    def __init__(
        self, layers: Sequence[Layer], rows: int, columns: int, border: Sequence[int] = (0,)
    ) -> None:
        source, self.input = _with_margin(rows, columns, layers[0])
        source[:] = border
        self.biases = [layer.bias.copy() for layer in layers]
        self.convolutions = []
        for layer, bias, following in zip(layers, self.biases, [*layers[1:], None], strict=True):
            filters, height, width, _ = layer.weights.shape
            rows, columns = (
                (source.shape[0] - height) // layer.step + 1,
                (source.shape[1] - width) // layer.step + 1,
            )
            self.output = np.zeros((rows, columns, filters), np.int16)
            padded, target = _with_margin(rows, columns, following) if following else (source, self.output)
            self.convolutions.append(
                network.Convolution(source, packed(layer.weights), bias, layer.scale, layer.step, target)
            )
            source = padded

    def run(self) -> NDArray[np.int16]:
        for convolution in self.convolutions:
            convolution.run()
        return self.output


def packed(weights: NDArray[np.int8]) -> NDArray[np.int8]:
    """Weights in the order in which the kernel reads them."""
    filters, height, width, channels = weights.shape
    if filters % BLOCK or width * channels % BLOCK or abs(weights.astype(int)).max() > MAX_WEIGHT:
        raise ValueError("filters and the inputs in a window's row come in sixteens, with weights within ±63")
    blocks = weights.reshape(filters // BLOCK, BLOCK, height, -1, 4, 4).transpose(0, 2, 3, 4, 1, 5)
    return np.ascontiguousarray(blocks).reshape(filters // BLOCK, height, -1, BLOCK * BLOCK)


def save_layers(path: Path, layers: Sequence[Layer], **extras: NDArray[np.int32]) -> None:
    arrays = {
        f"{n}.{part.name}": getattr(layer, part.name)
        for n, layer in enumerate(layers)
        for part in fields(Layer)
    }
    np.savez_compressed(path, **arrays, **extras)  # type: ignore[arg-type]


def load_layers(path: Path) -> tuple[list[Layer], dict[str, NDArray[np.int32]]]:
    """The layers, and whatever else was saved with them."""
    with np.load(path) as file:
        arrays = dict(file)
    layers: list[Layer] = []
    while f"{len(layers)}.weights" in arrays:
        weights, bias, scale, step, margin = (
            arrays.pop(f"{len(layers)}.{part.name}") for part in fields(Layer)
        )
        layers.append(Layer(weights, bias, scale, int(step), (int(margin[0]), int(margin[1]))))
    return layers, arrays


def _with_margin(rows: int, columns: int, reader: Layer) -> tuple[Picture, Picture]:
    """A layer's input with its margin, and the part inside that."""
    down, across = reader.margin
    whole = np.zeros((rows + 2 * down, columns + 2 * across, reader.weights.shape[3]), np.uint8)
    return whole, whole[down : down + rows, across : across + columns]
