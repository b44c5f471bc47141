from dataclasses import replace
from itertools import combinations

import cv2
import numpy as np
import pytest

from edge.sim.aerial import SCENES, junction
from edge.sim.aerial.scenery import rectangle


def test_a_seed_always_gives_the_same_frames():
    first, again, other = (next(SCENES["survey"](seed, 1).frames()).bgr() for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_vehicles_never_drive_through_each_other_and_take_every_turn():
    scene = replace(junction(0, 90), fps=1)
    for _, drivers in scene.traffic():
        bodies = [rectangle(*one.pose, one.length_m, one.width_m).astype(np.complex64) for one in drivers]
        for one, other in combinations((body.view(np.float32).reshape(4, 2) for body in bodies), 2):
            assert cv2.intersectConvexConvex(one, other)[0] == 0
    assert len({gates for gates in scene.movements().values() if all(gates)}) == 12


def test_the_truth_boxes_are_where_the_vehicles_are_drawn():
    scene = replace(SCENES["manoeuvres"](0, 31), fps=1 / 30, seconds=60, sunny=False)
    full, empty = (list(one.frames())[1].bgr() for one in (scene, replace(scene, demand=0)))
    changed = cv2.absdiff(full, empty).max(axis=2) > 12
    boxed = np.zeros_like(changed)
    for box in scene.sightings():
        if box.frame_index == 1:
            rows = slice(max(0, int(box.top) - 1), int(box.top + box.height) + 2)
            boxed[rows, max(0, int(box.left) - 1) : int(box.left + box.width) + 2] = True
    assert boxed[changed].mean() == pytest.approx(1, abs=0.005)
    assert changed[boxed].mean() > 0.35
