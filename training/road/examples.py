"""Simulated moments as the product sees them: strips, with the truth about each vehicle in them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from edge.road.fused.layout import CAR_MM, CLASSES, SHAPE, viewpoint
from edge.road.strip import Strip, lay_strip
from edge.sim.road.chance import Chance
from edge.sim.road.street import RoadLane
from training.road.moments import SIZE, Moment, Set, make_bodies

MOMENTS_IN_A_SET = 4
STRIPS_IN_A_SET = 6
MAX_LABELS = 10
FARTHEST_OFFSET_LANES = 0.8
# With less than this of it in sight, nothing could tell that a vehicle is there.
LEAST_SHOWN = 0.2
LABEL = ("row", "offset", "motion", "size_class", "length", "footprint", "tallness")
NO_LABEL = (-99, 0, 0, 0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class _View:
    strip: Strip
    lane: RoadLane
    columns_sign: float  # 1 where columns rise with x


def write_shard(seed: int, sets: int, path: Path) -> None:
    """Save `strips` (now, before, empty, another moment), `viewpoints`, `labels` and `queueing`."""
    cv2.setNumThreads(1)
    chance = Chance(f"training {seed}")
    bodies = make_bodies(chance, 600)
    examples = [example for _ in range(sets) for example in _examples(Set(bodies, chance), chance)]
    strips, viewpoints, labels, queueing = map(np.array, zip(*examples, strict=True))
    draft = path.with_suffix(".part")
    with draft.open("wb") as file:
        np.savez(
            file, strips=strips, viewpoints=viewpoints, labels=labels.astype(np.float32), queueing=queueing
        )
    draft.replace(path)


def _examples(scene: Set, chance: Chance) -> Iterator[tuple]:
    left, top, right, bottom = scene.window()
    bounds = np.array([right - left, bottom - top])

    def project(points):
        return (scene.lens.project(points) + 0.5) * scene.shrink - 0.5 - (left, top)

    lanes = scene.street.lanes
    places = [(lanes[n % len(lanes)], chance.uniform(-3, 6)) for n in range(max(len(lanes) * 2, 4))]
    chance.shuffle(places)
    views = [
        view for lane, y in places[:STRIPS_IN_A_SET] if (view := _view(lane, y, project, bounds, chance))
    ]
    if not views:
        return
    empty, moments = scene.empty(), [scene.moment() for _ in range(MOMENTS_IN_A_SET)]
    truths = [_truth(moment, project) for moment in moments]
    for view in views:

        def sample(picture, strip=view.strip):
            return strip.sample(picture[top:bottom, left:right], strip.blank())

        # Now and then the site has the direction wrong, so that a driver going the wrong way is seen too.
        told = replace(view.strip, downwards=view.strip.downwards != chance.happens(0.08))
        background, nows, facts = sample(empty), [sample(one.now) for one in moments], viewpoint(told)
        for index, (moment, truth) in enumerate(zip(moments, truths, strict=True)):
            strips = np.stack([nows[index], sample(moment.before), background, nows[index - 1]])
            yield strips, facts, _labels(view, truth, bounds), moment.queueing


def _view(lane: RoadLane, y: float, project, bounds, chance: Chance) -> _View | None:
    """The lane as somebody might draw it: not quite on the paint."""
    sloppiness = chance.scale(0.03, 0.25)
    along = (y + np.array([-2.5, 2, 7, 14]))[:: lane.heading]
    sides = [lane.middle_m + side * lane.width_m / 2 + chance.gauss(0, sloppiness) for side in (-1, 1)]
    drawn = [project([(x + chance.gauss(0, 0.006) * (at - y), at, 0) for at in along]) for x in sides]
    line = project([(x, y, 0) for x in sides])
    middle = line.mean(axis=0)
    if np.isnan(drawn).any() or not ((middle > 0.08 * SIZE[1]) & (middle < bounds - 0.08 * SIZE[1])).all():
        return None
    left, right = ([tuple(point) for point in boundary] for boundary in drawn)
    strip = lay_strip(left, right, (tuple(line[0]), tuple(line[1])), SHAPE)
    offsets = strip.from_picture(line)[1]
    if abs(strip.width[SHAPE.line_row]) < 7:
        return None
    as_drawn = replace(lane, middle_m=sum(sides) / 2, width_m=sides[1] - sides[0])
    return _View(strip, as_drawn, float(np.sign(offsets[1] - offsets[0])))


def _truth(moment: Moment, project) -> tuple[np.ndarray, np.ndarray]:
    """Of each vehicle in sight: its ends' pixels now, before and at roof height; their x; class; length."""
    points, facts = [], []
    for now, before, shown in zip(moment.cast, moment.cast_before, moment.shown, strict=False):
        body = now.actor.body
        if body.size_class and shown >= LEAST_SHOWN:
            levels = ((now, 0), (before, 0), (now, body.height_m))
            points.append([[one.at(0, end, up) for end in (0, body.length_m)] for one, up in levels])
            facts.append((*(end[0] for end in points[-1][0]), CLASSES.index(body.size_class), body.length_m))
    return project(np.reshape(points, (-1, 3, 2, 3))), np.reshape(facts, (-1, 4))


def _labels(view: _View, truth: tuple[np.ndarray, np.ndarray], bounds) -> np.ndarray:
    pixels, facts = truth
    rows = view.strip.from_picture(pixels)[0]
    each = np.arange(len(rows))
    near = np.nan_to_num(rows[:, 0], nan=999).argmax(axis=1)
    row, place = rows[each, 0, near], pixels[each, 0, near]
    offset = (facts[each, near] - view.lane.middle_m) / view.lane.width_m * view.columns_sign
    labels = np.column_stack(
        [
            row,
            offset,
            row - rows[each, 1, near],
            facts[:, 2],
            np.log(facts[:, 3] * 1000 / CAR_MM),
            np.minimum(row - rows[each, 0, 1 - near], SHAPE.rows),
            np.minimum(row - rows[:, [0, 2]].min(axis=(1, 2), initial=999), SHAPE.rows),
        ]
    )
    inside = (place > -2).all(axis=1) & (place < bounds + 2).all(axis=1) & (row > -1) & (row < SHAPE.rows)
    kept = labels[inside & (abs(offset) < FARTHEST_OFFSET_LANES) & np.isfinite(labels).all(axis=1)][
        :MAX_LABELS
    ]
    return np.vstack([kept, np.tile(NO_LABEL, (MAX_LABELS - len(kept), 1))])
