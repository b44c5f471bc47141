"""Finds people in the signals."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from edge.kernels import votes
from edge.network import Network, load_layers
from edge.people.fused.signals import PERSON_PX, Signals
from edge.people.view import SUBPIXELS

WEIGHTS = Path(__file__).with_name("detector.npz")
MAX_VOTES, MAX_PEOPLE = 8192, 1024
# The votes for somebody in plain sight add up to this.
CERTAIN = 750
LEAST_VOTE = 25
# Two centres are never closer than this and both in sight.
POOL_RADIUS = PERSON_PX * SUBPIXELS * 40 // 100

# A cell's first answer is log-odds in 64ths. Chances are in 255ths, and the slightest are dropped.
_LOG_ODDS = (np.arange(256) - 127.5) / 16
_CHANCES = np.where(_LOG_ODDS > -3, np.round(255 / (1 + np.exp(-_LOG_ODDS))), 0).astype(np.uint8)


class Detection(NamedTuple):
    """Places and sizes are in the view's subpixels."""

    strength: int
    x: int
    y: int
    moved_x: int  # since the earlier picture
    moved_y: int
    to_foot_x: int
    to_foot_y: int
    extra_width: int  # beyond a typical person's
    extra_height: int


class Detector:
    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self._network = Network(load_layers(WEIGHTS)[0], *signals.awake.shape)
        signals.cells = self._network.input
        self._votes = np.zeros((MAX_VOTES, len(Detection._fields)), np.int32)
        self._people = np.zeros((MAX_PEOPLE, len(Detection._fields)), np.int32)

    def find_people(self) -> list[Detection]:
        for convolution in self._network.convolutions:
            convolution.run(self._signals.awake)
        cast = votes.cast(self._network.output, self._signals.awake, _CHANCES, self._votes)
        found = votes.pool(self._votes[:cast], POOL_RADIUS, LEAST_VOTE, self._people)
        return list(map(Detection._make, self._people[:found].tolist()))
