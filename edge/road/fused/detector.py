"""The network that finds vehicles' near ends in one moment of a lane's strip."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture
from edge.kernels import peaks, signals
from edge.network import Network, load_layers
from edge.road.fused.layout import (
    COMPANDER,
    MOTION_ROWS,
    NO_PICTURE,
    ONE,
    REACH_ROWS,
    SHAPE,
    VIEWPOINT_LAYER,
    Output,
    viewpoint,
)
from edge.road.strip import Strip

WEIGHTS = Path(__file__).with_name("weights.npz")
# Faint peaks are no vehicles by themselves, but they carry a track through a bad patch.
LEAST_CERTAINTY = ONE // 8
LOGISTIC = np.rint(255 / (1 + np.exp(-(np.arange(256) - 127.5) / 16))).astype(np.uint8)


class Detection(NamedTuple):
    """Rows, lanes and certainty are in units of 1/ONE; `layout.Output` says what each means."""

    row: int
    certainty: int
    offset: int
    motion: int
    votes: tuple[int, int, int]  # the log odds of each class
    length: int
    footprint: int
    tallness: int


class Detector:
    """One for all lanes, which take turns."""

    def __init__(self) -> None:
        layers, extras = load_layers(WEIGHTS)
        self._network = Network(layers, SHAPE.rows, SHAPE.columns, NO_PICTURE)
        self._cells = self._network.output[:, 0]
        self._bias, self._viewpoint_weights = (
            layers[VIEWPOINT_LAYER].bias,
            extras["viewpoint"].astype(np.int64),
        )

    def bias_for(self, strip: Strip) -> NDArray[np.int32]:
        """The network knows how a lane is seen through one layer's bias."""
        return np.asarray(self._bias + self._viewpoint_weights @ viewpoint(strip) // ONE, np.int32)

    def detect(
        self, now: Picture, before: Picture, background: NDArray[np.int16], bias: NDArray[np.int32]
    ) -> list[Detection]:
        signals.compose(now, before, background, COMPANDER, self._network.input)
        self._network.biases[VIEWPOINT_LAYER][:] = bias
        self._network.run()
        found = peaks.find(self._cells, len(Output), LOGISTIC, LEAST_CERTAINTY)
        return [
            Detection(
                row,
                sure,
                offset,
                motion * MOTION_ROWS,
                (two, small, large),
                length,
                foot * REACH_ROWS,
                tall * REACH_ROWS,
            )
            for row, sure, offset, motion, two, small, large, length, foot, tall in found
        ]
