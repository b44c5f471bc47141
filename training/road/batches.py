"""Batches for training: stored strips, spoilt in fresh ways each time, through the product's own signals."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
import torch

from edge.kernels import signals
from edge.road.fused.layout import BACKGROUND_BITS, COMPANDER, ONE, SHAPE

FIELDS = 2048
LEVELS = np.arange(256, dtype=np.float32) / 255


class Batches:
    def __init__(self, shards: Sequence[Path], seed: int) -> None:
        files = [np.load(shard) for shard in shards]
        self._strips, self._viewpoints, self._labels, self._queueing = (
            np.concatenate([file[name] for file in files])
            for name in ("strips", "viewpoints", "labels", "queueing")
        )
        self._random = np.random.default_rng(seed)
        self._smooth = np.array([self._field(self._random.integers(2, 7)) for _ in range(FIELDS)])
        self._fine = np.array([self._field(self._random.integers(12, 40)) for _ in range(FIELDS)])

    def __len__(self) -> int:
        return len(self._strips)

    def draw(self, size: int) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        """The detector's input levels, the viewpoints and the labels."""
        picks = self._random.integers(len(self), size=size)
        viewpoints, labels = self._viewpoints[picks], self._labels[picks]
        levels = np.empty((size, SHAPE.rows, SHAPE.columns, 4), np.uint8)
        gamma, gain, lift = self._random.standard_normal((3, size, 1))
        tones = (
            (LEVELS ** (2 ** (0.3 * gamma)) * 255 * 2 ** (0.25 * gain) + 9 * lift - 3)
            .clip(1, 255)
            .astype(np.uint8)
        )
        tones[:, 0] = 0
        dice, bell = (
            self._random.random((size, 10)).tolist(),
            self._random.standard_normal((size, 2)).tolist(),
        )
        chances = zip(tones, dice, bell, self._random.integers(FIELDS, size=(size, 3)).tolist(), strict=True)
        for pick, view, label, out, chance in zip(picks, viewpoints, labels, levels, chances, strict=True):
            strips = self._strips[pick]
            # Seen from straight ahead, a lane's mirror image is as likely as the lane.
            if not view[0] and view[1] < 0.2 * ONE and self._random.random() < 0.5:
                strips = np.ascontiguousarray(strips[..., ::-1])
                label[:, 1] *= -1
            signals.compose(*self._spoilt(strips, self._queueing[pick], *chance), COMPANDER, out)
        return torch.from_numpy(levels), torch.from_numpy(viewpoints).float(), torch.from_numpy(labels)

    def _spoilt(self, strips, queueing, tones, dice, bell, fields):
        now, before, empty, other = cv2.LUT(strips.reshape(-1, SHAPE.columns), tones).reshape(strips.shape)
        if dice[0] < 0.5:
            # Real bodies have more to them than the models: reflections, dirt, trim.
            body = np.minimum(np.minimum(cv2.absdiff(now, empty) >> 1, cv2.absdiff(now, before)), 30)
            now = cv2.addWeighted(now, 1, self._fine[fields[0]] * body, 0.6 * dice[1], 0, dtype=cv2.CV_8U)
        background = empty.astype(np.float32)
        # A background takes up some of what stands or crawls on it, and keeps a ghost when that goes.
        if dice[2] < (0.6 if queueing else 0.15):
            ghost = now if queueing and dice[3] < 0.6 else other
            if dice[4] < 0.6:
                ghost = cv2.blur(ghost, (1, 1 + 2 * int(dice[5] * 9)))
            share = dice[6] * (1.2 if queueing else 0.8) + 0.3 * self._smooth[fields[1]]
            background += (ghost - background) * share.clip(0, 1)
        stale = 0.25 if dice[7] < 0.1 else 0.05
        background *= 2 ** (stale * bell[0]) + self._smooth[fields[2]] * (0.12 * dice[8] ** 3)
        if dice[9] < 0.04:
            before = cv2.convertScaleAbs(before, alpha=2 ** (0.25 * bell[1]))
        return now, before, (np.minimum(background, 255) * (1 << BACKGROUND_BITS)).astype(np.int16)

    def _field(self, cells):
        noise = self._random.standard_normal((cells, cells), np.float32)
        return cv2.resize(noise, (SHAPE.columns, SHAPE.rows), interpolation=cv2.INTER_CUBIC)
