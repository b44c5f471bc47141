"""The crossroads seen from straight above, and the traffic and its shadows painted onto it."""

import cmath
from collections.abc import Sequence
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from edge.frame import Picture
from edge.sim.aerial.layout import ARMS, BRIDGE_M, KERB_M, LANE_M, STOP_LINE_M
from edge.sim.aerial.traffic import Driver

METRES_PER_PIXEL = 0.1
SIDE_PX = 1800
BRIDGE_HEIGHT_M = 5.0

Colour = tuple[float, float, float]  # blue, green, red

ASPHALT: Colour = (118, 116, 116)
PAVING: Colour = (150, 158, 164)
MARKING: Colour = (225, 228, 228)
GLASS: Colour = (52, 44, 38)
# What the sky alone leaves of each colour in a shadow.
SKYLIGHT: Colour = (0.58, 0.51, 0.46)
PAINTS: tuple[Colour, ...] = (
    *[(238, 238, 236)] * 3,
    *[(182, 180, 176)] * 2,
    *[(34, 32, 32)] * 2,
    (92, 88, 86),
    (135, 132, 130),
    (45, 40, 170),
    (140, 75, 35),
    (70, 45, 30),
    (50, 190, 220),
    (70, 100, 50),
)


def to_pixels(places_m: ArrayLike) -> NDArray[np.float64]:
    scaled = np.asarray(places_m) / METRES_PER_PIXEL
    return np.asarray(np.stack([scaled.real, scaled.imag], axis=-1) + SIDE_PX / 2)


def rectangle(centre: complex, direction: complex, length: float, width: float) -> NDArray[np.complex128]:
    corners = np.array([1, 1, -1, -1]) * length + np.array([1j, -1j, -1j, 1j]) * width
    return np.asarray(centre + direction * corners / 2)


class Scenery:
    def __init__(self, seed: int, *, sunny: bool) -> None:
        random = np.random.default_rng([seed, 2])
        self._seed = seed
        # Where the shadow of a point one metre up falls.
        self._sun = cmath.rect(random.uniform(0.7, 0.95), random.uniform(0, 2 * np.pi)) * sunny
        self._ground = _paint_ground(random)
        deck = rectangle(sum(BRIDGE_M) / 2, 1, BRIDGE_M[1] - BRIDGE_M[0], 4 * KERB_M)
        self._shaded = np.asarray(self._ground * np.array(SKYLIGHT, np.float32), np.uint8)
        self._bridge_shade = np.zeros((SIDE_PX, SIDE_PX), np.uint8)
        _fill(self._bridge_shade, deck + self._sun * BRIDGE_HEIGHT_M, (255, 255, 255))
        cv2.copyTo(self._shaded, self._bridge_shade, self._ground)
        _fill(self._ground, deck, (176, 180, 182))
        for edge in BRIDGE_M:
            _fill(self._ground, rectangle(edge, 1, 0.4, 4 * KERB_M), (120, 90, 60))
        (right, bottom), _, (left, top), _ = to_pixels(deck).astype(int)
        self._deck = np.s_[top:bottom, left:right]
        self._picture = self._ground.copy()
        self._painted: list[tuple[slice, slice]] = []

    def paint(self, drivers: Sequence[Driver]) -> Picture:
        """The scene with these vehicles in it. The picture lasts until the next call."""
        for patch in self._painted:
            self._picture[patch] = self._ground[patch]
        self._painted = []
        for driver in drivers if self._sun else ():
            self._cast_shadow(driver)
        for driver in drivers:
            self._paint_body(driver)
        self._picture[self._deck] = self._ground[self._deck]
        return self._picture

    def _cast_shadow(self, driver: Driver) -> None:
        body = rectangle(*driver.pose, driver.length_m, driver.width_m)
        roof = rectangle(
            *driver.pose, driver.length_m * (0.55 if driver.kind == "car" else 1), driver.width_m
        )
        reach = self._sun * driver.height_m
        outline = to_pixels(np.r_[body, body + 0.6 * reach, roof + reach])
        if patch := self._patch(outline):
            cover = np.zeros(self._picture[patch].shape[:2], np.uint8)
            hull = cv2.convexHull(((outline - (patch[1].start, patch[0].start)) * 16).astype(np.int32))
            cv2.fillConvexPoly(cover, hull, (255,), cv2.LINE_AA, 4)
            self._blend(patch, self._shaded[patch], cover)

    def _paint_body(self, driver: Driver) -> None:
        centre, direction = driver.pose
        if patch := self._patch(to_pixels(rectangle(centre, direction, driver.length_m, driver.width_m))):
            sprite = _sprite(self._seed, driver.number, driver.kind, driver.length_m, driver.width_m)
            corner = (
                centre - direction * complex(sprite.shape[1] - 1, sprite.shape[0] - 1) / 2 * METRES_PER_PIXEL
            )
            x, y = to_pixels(corner) - (patch[1].start, patch[0].start)
            matrix = np.array([[direction.real, -direction.imag, x], [direction.imag, direction.real, y]])
            size = self._picture[patch].shape[1::-1]
            placed = np.asarray(
                cv2.warpAffine(sprite, matrix, size, borderMode=cv2.BORDER_REPLICATE), np.uint8
            )
            colours = np.asarray(cv2.cvtColor(placed, cv2.COLOR_BGRA2BGR), np.uint8)
            if (shade := self._bridge_shade[patch] > 0).any():
                colours[shade] = colours[shade] * SKYLIGHT
            self._blend(patch, colours, placed[..., 3])

    def _patch(self, outline: ArrayLike) -> tuple[slice, slice] | None:
        left, top = np.maximum(np.min(outline, axis=0).astype(int) - 2, 0)
        right, bottom = np.minimum(np.max(outline, axis=0).astype(int) + 3, SIDE_PX)
        if right <= left or bottom <= top:
            return None
        self._painted.append(np.s_[top:bottom, left:right])
        return self._painted[-1]

    def _blend(self, patch: tuple[slice, slice], colours: Picture, cover: Picture) -> None:
        share = cover.astype(np.float32) / 255
        self._picture[patch] = cv2.blendLinear(colours, self._picture[patch], share, 1 - share)


def _fill(picture: Picture, corners_m: ArrayLike, colour: Colour) -> None:
    cv2.fillConvexPoly(picture, (to_pixels(corners_m) * 16).astype(np.int32), colour, cv2.LINE_AA, 4)


def _paint_ground(random: np.random.Generator) -> Picture:
    ground = np.empty((SIDE_PX, SIDE_PX, 3), np.uint8)
    ground[:] = 70, 118, 92
    for _ in range(260):  # plots and sheds
        place, tone = (
            complex(*random.uniform(-90, 90, 2)),
            random.uniform(60, 170) + random.uniform(-25, 25, 3),
        )
        plot = rectangle(place, cmath.rect(1, random.normal(0, 0.2)), *random.uniform(2, 14, 2))
        _fill(ground, plot, tuple(tone))
    for colour, half_m, corner_m in ((PAVING, KERB_M + 3, 25), (ASPHALT, KERB_M, 20)):
        for direction in (1, 1j):
            _fill(ground, rectangle(0, direction, 200, 2 * half_m), colour)
        _fill(ground, (corner_m + 4) * np.array(list(ARMS.values())), colour)
    for inward in ARMS.values():
        marks = [(-55 - STOP_LINE_M + 5, 0.0, 100.0, 0.3), (-STOP_LINE_M, 1.5 * LANE_M, 0.4, 3 * LANE_M)]
        marks += [(-STOP_LINE_M + 3, side, 3.0, 0.45) for side in np.arange(-9.5, 10)]
        marks += [(-x, n * LANE_M, 3.0, 0.15) for x in range(19, 90, 8) for n in (-2, -1, 1, 2)]
        for along, side, length, width in marks:
            _fill(ground, rectangle(complex(along, side) * inward, inward, length, width - 0.1), MARKING)
    wear = np.ones((SIDE_PX, SIDE_PX), np.float32)
    for cells, strength in ((30, 0.04), (200, 0.025), (900, 0.025)):
        wear += cv2.resize(random.normal(0, strength, (cells, cells)).astype(np.float32), wear.shape)
    return np.asarray(np.clip(ground * wear[..., None], 0, 255), np.uint8)


@lru_cache(256)
def _sprite(seed: int, number: int, kind: str, length_m: float, width_m: float) -> Picture:
    """A vehicle that faces right, with a clear border, in blue, green, red and opacity."""
    random = np.random.default_rng([seed, 3, number])
    paint = np.clip(PAINTS[random.integers(len(PAINTS))] + random.normal(0, 5, 3), 5, 250)
    length, width = round(length_m / METRES_PER_PIXEL), round(width_m / METRES_PER_PIXEL)
    body = np.full((width, length, 4), 255.0)
    body[..., :3] = paint * (1 - 0.2 * np.linspace(-1, 1, width)[:, None, None] ** 4)
    panes = {"car": ((0.13, 0.25), (0.6, 0.76)), "van": ((0.74, 0.85),), "lorry": ((0.78, 0.8), (0.94, 0.98))}
    if kind == "lorry":
        body[:, : int(0.78 * length), :3] = random.uniform(150, 235) + random.normal(0, 8, 3)
    for start, end in panes[kind]:
        body[2:-2, int(start * length) : int(end * length), :3] = GLASS
    if kind == "car":
        body[[1, -2], int(0.25 * length) : int(0.62 * length), :3] = GLASS
        body[[0, 0, 1, -1, -1, -2], [[0, 1, 0] * 2, [-1, -2, -1] * 2], 3] = 0
    sprite = np.pad(body.clip(0, 255), ((1, 1), (1, 1), (0, 0)), "edge").astype(np.uint8)
    sprite[[0, -1], :, 3] = sprite[:, [0, -1], 3] = 0
    return sprite
