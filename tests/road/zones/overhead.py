"""A road seen from straight above, with boxes for cars: the plainest scene in which to try one thing."""

from dataclasses import dataclass

import cv2
import numpy as np

from edge.frame import NS_PER_S, Frame
from edge.site import site_from_table

PIXELS_PER_M = 8
LANE_M = 3.5
VERGE_M = 2.5
WIDTH, HEIGHT = 96, 208
LINE_M = 13


@dataclass(frozen=True)
class Car:
    at_s: float  # when its front reaches the line
    lane: float = 1
    kmh: float = 50  # negative against the traffic
    length_m: float = 4.5
    width_m: float = 1.8
    stands_s: float = 0  # with its middle on the line

    def draw(self, picture, time_s):
        pace = abs(self.kmh) / 3.6
        driven_s = time_s - self.at_s
        driven_s -= np.clip(driven_s - self.length_m / 2 / pace, 0, self.stands_s)
        middle_m = VERGE_M + (self.lane - 0.5) * LANE_M
        sides_m = np.array([-0.5, 0.5]) * self.width_m + middle_m
        for front, back, level in ((0, 1, 190), (0.25, 0.4, 40), (0.45, 0.55, 120), (0.75, 0.85, 40)):
            ends_m = LINE_M + np.sign(self.kmh) * (driven_s * pace - np.array([front, back]) * self.length_m)
            corners = np.rint(np.column_stack([sides_m, ends_m]) * PIXELS_PER_M).astype(int).tolist()
            cv2.rectangle(picture, *map(tuple, corners), level, cv2.FILLED)


def site(*, ground=True, **more):
    """Two lanes, in which traffic drives down the picture."""
    sides = [(VERGE_M + lane * LANE_M) * PIXELS_PER_M for lane in range(3)]
    boundaries = [[[x, 0], [x, HEIGHT]] for x in sides]
    corners = np.array([[0, 0], [WIDTH, 0], [0, HEIGHT], [WIDTH, HEIGHT]])
    table = {
        "name": "overhead",
        "frame_size": [WIDTH, HEIGHT],
        "count_line": [[0, LINE_M * PIXELS_PER_M], [WIDTH, LINE_M * PIXELS_PER_M]],
        "lanes": [{"name": str(n), "left": boundaries[n], "right": boundaries[n - 1]} for n in (1, 2)],
    }
    if ground:
        table["ground"] = {"pixels": corners.tolist(), "metres": (corners / PIXELS_PER_M).tolist()}
    return site_from_table(table | more, "overhead")


def film(cars, seconds, fps=25, *, noise=1.0, light=lambda _: 1):
    grain = np.random.default_rng(0).normal(0, noise, (7, HEIGHT, WIDTH)).astype(np.float32)
    road = np.full((HEIGHT, WIDTH), 100, np.uint8)
    road[:, : int(VERGE_M * PIXELS_PER_M)] = 60
    for index in range(round(seconds * fps)):
        picture, time_s = road.copy(), index / fps
        for car in cars:
            car.draw(picture, time_s)
        luma = np.clip(picture * np.float32(light(time_s)) + grain[index % len(grain)], 0, 255)
        yield Frame(luma.astype(np.uint8), round(time_s * NS_PER_S), index)
