"""What lies behind the people: paving, stains, markings, furniture and pools of light."""

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.sim.people.camera import Camera

Light = NDArray[np.float32]  # a picture in linear light, white at 1


def clouds(rng: np.random.Generator, size: tuple[int, int], grain_px: float) -> Light:
    """Smooth noise of about unit spread."""
    shape = int(size[1] / grain_px) + 2, int(size[0] / grain_px) + 2
    knots = rng.standard_normal(shape, np.float32)
    return np.asarray(cv2.resize(knots, size, interpolation=cv2.INTER_CUBIC), np.float32)


def plain_floor(rng: np.random.Generator, camera: Camera, tone: float = 0.22) -> Light:
    """Asphalt of one colour, which is what paper 003 asks for."""
    return np.asarray(tone * (1 + 0.03 * clouds(rng, camera.size, 2)), np.float32)


def tiled_floor(rng: np.random.Generator, camera: Camera, tone: float = 0.25, contrast: float = 0.2) -> Light:
    """Slabs of differing shades, with darker joints."""
    slabs, texels = 48, 8
    shades = 1 + contrast * rng.uniform(-1, 1, (slabs, slabs))
    if rng.random() < 0.2:
        shades = 1 + contrast * (np.indices(shades.shape).sum(axis=0) % 2 * 2 - 1)
    texture = shades.astype(np.float32).repeat(texels, axis=0).repeat(texels, axis=1)
    joint = rng.uniform(0.5, 1)
    texture[::texels] *= joint
    texture[:, ::texels] *= joint
    texel_m, turn = rng.uniform(0.25, 0.9, 2) / texels, rng.uniform(0, np.pi) * (rng.random() < 0.6)
    laid = np.eye(3)
    laid[:2, :2] = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]) * texel_m
    seen = cv2.warpPerspective(
        texture, camera.floor_to_picture @ laid, camera.size, borderMode=cv2.BORDER_WRAP
    )
    return np.asarray(seen * plain_floor(rng, camera, tone), np.float32)


def random_floor(rng: np.random.Generator, camera: Camera) -> Light:
    """Anything from a dark passage to a glaring, cluttered platform."""
    tone = rng.uniform(0.1, 0.9) ** 2.2 if rng.random() < 0.4 else rng.uniform(0.12, 0.45)
    metre_px = camera.pixels_per_metre
    tiled = rng.random() < 0.5
    floor = (
        tiled_floor(rng, camera, tone, 0.8 * rng.random() ** 3) if tiled else plain_floor(rng, camera, tone)
    )
    if rng.random() < 0.35:
        return floor
    for _ in range(rng.integers(0, 4)):
        _add_mark(rng, floor, rng.uniform(1, 4) * metre_px)
    for _ in range(int(50 * rng.random() ** 3)):
        _add_mark(rng, floor, rng.uniform(0.02, 0.4) * metre_px)
    for grain_m, most in ((0.1, 0.25), (0.5, 0.3), (3, 0.6)):
        floor *= np.exp(most * rng.random() ** 2 * clouds(rng, camera.size, max(grain_m * metre_px, 2)))
    return floor


def _add_mark(rng: np.random.Generator, floor: Light, width_px: float) -> None:
    start = rng.uniform(0, floor.shape[::-1])
    turn = rng.uniform(0, 2 * np.pi) if rng.random() < 0.5 else rng.integers(4) * np.pi / 2
    length = max(floor.shape) * rng.random() ** 2
    corners = cv2.boxPoints(((start[0], start[1]), (length + width_px, width_px), np.degrees(turn)))
    cv2.fillConvexPoly(floor, corners.astype(np.int32), (rng.uniform(0.1, 0.95) ** 2.2,))
