"""What changes in a picture without being a person."""

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.sim.people.camera import Camera
from edge.sim.people.floors import Light, clouds


def add_passing_things(rng: np.random.Generator, camera: Camera, now: Light, earlier: Light) -> None:
    """Vehicles, doors, litter, leaves in the wind and moving light."""
    if rng.random() < 0.15:
        _add_slabs(rng, camera, now, earlier, rng.uniform((1.5, 1), (5, 2.2)), panels=rng.integers(0, 7))
    if rng.random() < 0.1:
        _add_slabs(rng, camera, now, earlier, rng.uniform((0.8, 0.03), (3, 0.25)), panels=0)
    if rng.random() < 0.1:
        _add_slabs(rng, camera, now, earlier, rng.uniform(0.04, 0.22, 2), panels=0)
    if rng.random() < 0.12:
        where = np.clip(2 * clouds(rng, camera.size, 50) - 0.7, 0, 1) * rng.uniform(0.1, 0.6)
        grain = rng.uniform(2, 9)
        leaves, gust = clouds(rng, camera.size, grain), rng.uniform(0.2, 1)
        now *= np.exp(where * leaves)
        earlier *= np.exp(where * (leaves + gust * clouds(rng, camera.size, grain)))
    if rng.random() < 0.25:
        light = np.tanh(clouds(rng, camera.size, rng.uniform(30, 100)) * rng.choice((1, 5))) * rng.uniform(
            0, 0.5
        )
        now *= np.exp(light)
        earlier *= np.exp(light * rng.uniform(0.7, 1))


def _add_slabs(
    rng: np.random.Generator,
    camera: Camera,
    now: Light,
    earlier: Light,
    size_m: NDArray[np.float64],
    panels: int,
) -> None:
    centre, size = rng.uniform(0, camera.size), size_m * camera.pixels_per_metre
    turn = rng.uniform(0, 180) if rng.random() < 0.5 else rng.choice((0, 90))
    moved = rng.normal(0, rng.choice((0, 0.1, 0.4)), 2) * camera.pixels_per_metre
    for panel in range(panels + 1):
        place = centre + (panel > 0) * rng.normal(0, size.min() / 4, 2)
        shape = size * (rng.uniform(0.08, 0.6, 2) if panel else 1)
        corners, tone = cv2.boxPoints((tuple(place), tuple(shape), float(turn))), rng.uniform(0.08, 1) ** 2.2
        for picture, shift in ((now, 0), (earlier, moved)):
            cv2.fillConvexPoly(picture, (corners - shift).astype(np.int32), (tone,))


def random_screen(rng: np.random.Generator, camera: Camera) -> NDArray[np.bool_]:
    """Where posts, signs and lintels hide the people behind them."""
    screen = np.zeros(camera.size[::-1], np.uint8)
    while rng.random() < 0.2:
        width = rng.uniform(0.05, 0.25) if rng.random() < 0.6 else rng.uniform(0.3, 1.5)
        shape = width * camera.pixels_per_metre, rng.uniform(0.3, 2) * max(camera.size)
        corners = cv2.boxPoints(
            (tuple(rng.uniform(0, camera.size)), shape, rng.choice((0, 90)) + rng.normal(0, 8))
        )
        cv2.fillConvexPoly(screen, corners.astype(np.int32), (1,))
    return screen > 0


def shaken(rng: np.random.Generator, picture: Light, chance: float, spread_px: float) -> Light:
    if rng.random() >= chance:
        return picture
    shift = np.column_stack([np.eye(2), rng.normal(0, spread_px, 2)])
    return cv2.warpAffine(picture, shift, picture.shape[::-1], borderMode=cv2.BORDER_REPLICATE)


def age_floor(rng: np.random.Generator, floor: Light) -> Light:
    """A learnt floor lags behind a drifting camera, and is smeared where it is seldom seen."""
    size = floor.shape[1], floor.shape[0]
    if rng.random() < 0.15:
        where = np.clip(2 * clouds(rng, size, 60), 0, 1)
        floor = floor * np.exp(where * rng.uniform(0.1, 0.6) * clouds(rng, size, rng.uniform(5, 20)))
    return shaken(rng, floor, 0.25, 1.3)
