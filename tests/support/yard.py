"""A small aerial scene in which a test says exactly what each vehicle does."""

from dataclasses import dataclass

import cv2
import numpy as np

from edge.site import Site
from tests.support.aerial import Flight, frame_of

SIZE = 320, 128
METRES_PER_PIXEL = 0.2
SITE = Site(name="yard", mode="aerial", frame_size=SIZE, metres_per_pixel=METRES_PER_PIXEL)


@dataclass
class Car:
    """It faces right. `x_m` maps time to place; y is from the top of the picture."""

    x_m: object
    y_m: float = 12.0
    colour: tuple = (40, 40, 200)
    length_m: float = 4.4
    width_m: float = 1.8
    shadow_m: float = 0.0


def ground(size=SIZE, seed=0):
    """Asphalt with spots of paint."""
    random = np.random.default_rng(seed)
    picture = np.full((size[1], size[0], 3), 115, np.uint8)
    for x, y in random.uniform(0, size, (size[0] * size[1] // 200, 2)).astype(int).tolist():
        cv2.rectangle(picture, (x, y), (x + 2, y + 2), [int(random.integers(140, 190))] * 3, -1)
    return cv2.GaussianBlur(picture, (0, 0), 0.8)


def film(cars, seconds, fps=5, bridge_m=None):
    empty, random = ground(), np.random.default_rng(1)
    for index in range(round(seconds * fps)):
        picture = empty.astype(np.float32)
        for car in cars:
            x_m = car.x_m(index / fps)
            shade = _cover(x_m, car.y_m + car.shadow_m / 2, car.length_m, car.width_m + car.shadow_m)
            picture *= 1 - 0.5 * shade
            picture += (car.colour - picture) * _cover(x_m, car.y_m, car.length_m, car.width_m)
            picture += (25 - picture) * _cover(x_m + car.length_m / 5, car.y_m, 0.6, car.width_m - 0.4)
        if bridge_m:
            picture[:, round(bridge_m[0] / METRES_PER_PIXEL) : round(bridge_m[1] / METRES_PER_PIXEL)] = 180
        noise = random.standard_normal(picture.shape, np.float32) * 2
        yield frame_of((picture + noise).clip(0, 255).astype(np.uint8), index, fps)


def paths_of(cars, seconds, fps=5, bridge_m=None, site=SITE, **tuning):
    """From the top of the picture to the bottom."""
    flight = Flight(site, **tuning).finish(film(cars, seconds, fps, bridge_m))
    return sorted(flight.paths.values(), key=lambda path: -path.places_m.imag.mean())


def _cover(x_m, y_m, length_m, width_m):
    across, down = (
        (
            (side_m / 2 - np.abs((np.arange(count) + 0.5) * METRES_PER_PIXEL - at_m)) / METRES_PER_PIXEL + 0.5
        ).clip(0, 1)
        for count, at_m, side_m in zip(SIZE, (x_m, y_m), (length_m, width_m), strict=True)
    )
    return np.outer(down, across).astype(np.float32)[..., None]
