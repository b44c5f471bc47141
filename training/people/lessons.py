"""Moments as arrays: what the network reads, and what it should answer in each cell."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edge.geometry import Floats
from edge.people.fused.signals import CELL_PX, CHANNELS, PERSON_PX
from edge.sim.people.figures import random_figure
from training.people.moments import SIDE_PX, random_moment

SIDE = SIDE_PX // CELL_PX
WARDROBE = 3000
SPREAD_PX = 2.8
# Somebody of whom less is seen than this may be found or missed.
LEAST_SEEN = 0.22
# The answers: nearness to a person's centre; then, across and down, the way to that centre, their
# movement, the way on to their feet and their size, all in cells. Last, whether the cell is marked at all.
NEARNESS, PLACES, MARKED = 0, slice(1, 9), 9


@dataclass(frozen=True)
class Lessons:
    signals: NDArray[np.uint8]  # (moments, rows, columns, channels)
    awake: NDArray[np.uint8]
    answers: NDArray[np.float16]


def make_lessons(seed: int, count: int) -> Lessons:
    rng = np.random.default_rng(seed)
    wardrobe = [random_figure(rng) for _ in range(WARDROBE)]
    grid = count, SIDE, SIDE
    lessons = Lessons(
        np.empty((*grid, CHANNELS), np.uint8), np.empty(grid, np.uint8), np.empty((*grid, 10), np.float16)
    )
    for n in range(count):
        moment = random_moment(rng, wardrobe)
        lessons.signals[n] = moment.signals.cells
        lessons.awake[n] = moment.signals.awake
        lessons.answers[n] = _answers(np.nan_to_num(moment.people))
    return lessons


def _answers(people: Floats) -> Floats:
    cells = (np.stack(np.meshgrid(np.arange(SIDE), np.arange(SIDE)), axis=2) + 0.5) * CELL_PX
    ways = people[:, None, None, :2] - cells
    hidden = people[:, 8] < LEAST_SEEN
    nearness = np.exp(-(ways**2).sum(axis=3) / (2 * SPREAD_PX**2))
    visible = nearness * ~hidden[:, None, None]
    nearest = visible.argmax(axis=0)
    answers = np.empty((SIDE, SIDE, 10))
    answers[..., NEARNESS] = visible.max(axis=0)
    places = people[nearest, :8] - np.dstack(
        [cells, np.zeros((SIDE, SIDE, 4)), np.full_like(cells, PERSON_PX)]
    )
    answers[..., PLACES] = np.clip(places / CELL_PX, -6, 6)
    answers[..., MARKED] = nearness.max(axis=0) < answers[..., NEARNESS] + 0.1
    return answers
