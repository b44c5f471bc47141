"""Pixel pairs beside SSD template matching, in the four conditions of the paper on pixel pairs.

python -m benchmarks.tracker [--seconds 60]

Each tracker is put on a vehicle's true near end as it enters the lane's strip, and is then left alone,
with no detector. Where it finds no good match it carries on at the same speed, and learns nothing.
It has held the vehicle if it is never more than three rows off over thirty.
"""

import argparse
from collections import Counter
from dataclasses import replace

import cv2
import numpy as np

from edge.kernels import pairs
from edge.road.fused.layout import ONE, SHAPE
from edge.road.fused.tracks import LEAST_SIMILARITY
from edge.road.strip import lay_strip
from edge.sim.road import SCENES
from edge.sim.road.lens import aimed_from
from edge.sim.road.street import Street, lanes_of
from edge.sim.road.traffic import Flow
from edge.sim.road.upsets import Upsets

FIRST_ROW, LAST_ROW, TOLERANCE_ROWS = 12, 42, 3
HEIGHT, HALF_WIDTH, CONTRAST = 6, 4, 4
REACH_ROWS, REACH_COLUMNS = 3, 1


class Pairs:
    def __init__(self, picture, background, row, column, reuse=True):
        self._patch, self._background, self._reuse = pairs.Patch(), background, reuse
        self.learn(picture, row, column)

    def learn(self, picture, row, column):
        self._patch.learn(picture, self._background, row, column, HEIGHT, HALF_WIDTH, CONTRAST, self._reuse)

    def find(self, picture, row, column):
        similarity, row, column, _ = self._patch.find(picture, row, column, REACH_ROWS, REACH_COLUMNS)
        return (row / ONE, column) if similarity >= LEAST_SIMILARITY else None


class Ssd:
    def __init__(self, picture, _background, row, column, renew=True):
        self._template, self._renew = _window(picture, row, column), renew

    def learn(self, picture, row, column):
        if self._renew:
            self._template = _window(picture, row, column)

    def find(self, picture, row, column):
        costs = cv2.matchTemplate(
            _window(picture, row, column, REACH_ROWS + 1, REACH_COLUMNS), self._template, cv2.TM_SQDIFF
        )
        y, x = np.unravel_index(costs[1:-1].argmin(), costs[1:-1].shape)
        above, best, below = costs[y : y + 3, x]
        if best > self._template.var() * self._template.size:
            return None
        nudge = np.clip((above - below) / max(2 * (above - 2 * best + below), 1), -0.5, 0.5)
        return row + y - REACH_ROWS + nudge, column + int(x) - REACH_COLUMNS


TRACKERS = {
    "pairs": Pairs,
    "no reuse": lambda *start: Pairs(*start, reuse=False),
    "SSD": Ssd,
    "SSD, fixed": lambda *start: Ssd(*start, renew=False),
}


def conditions(seconds):
    day = replace(SCENES["busy"](900, seconds), fps=10, flow=Flow(headway_s=2.5, speed_kmh=(40, 70)))
    aslant = aimed_from((15, -20, 7), day.lens.size).framing(22, (0.5, 0.55))
    lorries = replace(day.flow, mix={"car": 6, "lorry": 3})
    dull = replace(day.weather, sun=0.25, sky=1, shade=0.4, fog_m=30)
    return {
        "shade boundaries": replace(day, weather=replace(day.weather, sky=0.2, sun=1.1, shade=0.5)),
        "partial occlusion": replace(
            day,
            street=Street(lanes_of((-1,) * 3), furniture=4),
            lens=aslant,
            flow=lorries,
            upsets=Upsets(trees=2),
        ),
        "night": replace(SCENES["night"](900, seconds), fps=10, flow=day.flow, street=day.street),
        "low contrast": replace(
            day, weather=dull, street=replace(day.street, repairs=8), film=replace(day.film, noise=3)
        ),
    }


def held_shares(scene):
    strips = [lay_strip(lane.left, lane.right, scene.site.line_of(lane), SHAPE) for lane in scene.site.lanes]
    sampled = [[strip.sample(frame.luma, strip.blank()) for strip in strips] for frame in scene.frames()]
    pictures = np.pad(sampled, [(0, 0)] * 2 + [(pairs.MARGIN, pairs.MARGIN)] * 2)
    backgrounds = np.median(pictures[::5], axis=0).astype(np.uint8)
    held, vehicles = Counter(), 0
    for journey in scene.journeys:
        lane = journey.departure.lane
        if len(path := _path(scene, journey, strips[lane])) >= 4:
            vehicles += 1
            held.update(
                name
                for name, kind in TRACKERS.items()
                if _holds(kind, path, pictures[:, lane], backgrounds[lane])
            )
    return vehicles, [held[name] / vehicles for name in TRACKERS]


def _path(scene, journey, strip):
    """The frames in which the near end crosses the strip, with its row and column in the padded picture."""
    times_s = np.arange(np.ceil(journey.times_s[0] * scene.fps), journey.times_s[-1] * scene.fps) / scene.fps
    near_end_m = journey.actor.body.length_m * strip.downwards
    rows, offsets = strip.from_picture(
        scene.lens.project([journey.placed(time_s).at(0, near_end_m) for time_s in times_s])
    )
    columns = SHAPE.columns * (0.5 + offsets / SHAPE.width_lanes)
    within = (rows >= FIRST_ROW) & (rows <= LAST_ROW)
    if not within.any() or times_s[within][0] < 0 or times_s[within][-1] >= scene.seconds - 1:
        return []
    return [
        (round(time_s * scene.fps), row + pairs.MARGIN, int(column) + pairs.MARGIN)
        for time_s, row, column in zip(times_s[within], rows[within], columns[within], strict=True)
    ]


def _holds(kind, path, pictures, background):
    (index, row, column), step = path[0], path[1][1] - path[0][1]
    tracker, anchor = kind(pictures[index], background, round(row), column), row - round(row)
    for index, true_row, _ in path[1:]:
        expected = int(np.clip(round(row + step - anchor), pairs.MARGIN, pairs.MARGIN + SHAPE.rows - 1))
        match = tracker.find(pictures[index], expected, column)
        found, column = match or (row + step - anchor, column)
        step, row = (step + found + anchor - row) / 2, found + anchor
        if abs(row - true_row) > TOLERANCE_ROWS or not 0 <= column - pairs.MARGIN < SHAPE.columns:
            return False
        if match:
            tracker.learn(pictures[index], round(row), column)
            anchor = row - round(row)
    return True


def _window(picture, row, column, rows=0, columns=0):
    return picture[
        row - HEIGHT - rows : row + 2 + rows,
        column - HALF_WIDTH - columns : column + HALF_WIDTH + 1 + columns,
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=60)
    print(f"{'':18}{'vehicles':>10}" + "".join(f"{name:>12}" for name in TRACKERS))
    for name, scene in conditions(parser.parse_args().seconds).items():
        vehicles, shares = held_shares(scene)
        print(f"{name:18}{vehicles:10}" + "".join(f"{share:12.0%}" for share in shares), flush=True)


if __name__ == "__main__":
    main()
