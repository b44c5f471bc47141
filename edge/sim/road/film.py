"""What a camera does to the light: glare, blur, tone, noise, sharpening and compression."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from edge.frame import Picture
from edge.sim.road.chance import Chance, Layer, layer
from edge.sim.road.weather import Weather


@dataclass(frozen=True)
class Film:
    road_level: float = 0.17  # the share of full light that the exposure gives the road
    shutter_s: float = 0
    bloom: float = 0  # the share of light that the lens scatters
    bloom_px: float = 4
    blur_px: float = 0.6
    gamma: float = 2
    knee: float = 0  # how early highlights are squeezed
    black: float = 8
    white: float = 250
    noise: float = 1.5  # in grey levels
    grain_px: float = 1
    sharpening: float = 0
    jpeg_quality: int | None = None

    def develop(self, light: Layer, gain: float, shift: tuple[float, float], chance: Chance) -> Picture:
        """`gain` times `light` is 1 where the sensor fills."""
        if self.bloom:
            light = self._glare(light)
        if any(shift):
            move = np.array([[1, 0, shift[0]], [0, 1, shift[1]]], np.float32)
            light = layer(cv2.warpAffine(light, move, light.shape[::-1], borderMode=cv2.BORDER_REPLICATE))
        root = cv2.sqrt(cv2.max(cv2.GaussianBlur(light, (0, 0), self.blur_px), np.float64(0)))
        picture = cv2.LUT(cv2.convertScaleAbs(root, alpha=_ROOT_OF_FULL * math.sqrt(gain)), self._tones)
        height, width = picture.shape
        noise = (
            chance.specks(height, width)
            if self.grain_px <= 1
            else chance.blotches(height, width, self.grain_px)
        )
        picture = cv2.addWeighted(picture, 1, noise, self.noise, 0, dtype=cv2.CV_8U)
        if self.sharpening:
            halo = cv2.GaussianBlur(picture, (0, 0), 1.5)
            picture = cv2.addWeighted(picture, 1 + self.sharpening, halo, -self.sharpening, 0)
        if self.jpeg_quality:
            packed = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, self.jpeg_quality])[1]
            return np.asarray(cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE), np.uint8)
        return np.asarray(picture, np.uint8)

    @cached_property
    def _tones(self) -> Picture:
        """Grey levels, by the square root of the light."""
        light = (np.arange(256) / _ROOT_OF_FULL) ** 2
        tone = np.minimum(light / (1 + self.knee * light) * (1 + self.knee / 2), 1) ** (1 / self.gamma)
        return np.rint(self.black + (self.white - self.black) * tone).astype(np.uint8)

    def _glare(self, light: Layer) -> Layer:
        height, width = light.shape
        small = cv2.resize(light, (width // 4, height // 4), interpolation=cv2.INTER_AREA)
        halo = cv2.GaussianBlur(small, (0, 0), self.bloom_px / 4) + cv2.GaussianBlur(
            small, (0, 0), self.bloom_px * 0.8
        )
        return layer(
            cv2.addWeighted(light, 1 - self.bloom, cv2.resize(halo, (width, height)), self.bloom / 2, 0)
        )


# Leaves room above full light for the knee to work in.
_ROOT_OF_FULL = 180


def random_film(weather: Weather, chance: Chance) -> Film:
    dark = weather.beam > 0
    faded = chance.happens(0.15)
    return Film(
        road_level=chance.scale(0.004, 0.25) if dark else chance.scale(0.05, 0.45),
        shutter_s=chance.scale(0.008, 0.05) * chance.happens(0.7 if dark else 0.25),
        bloom=chance.scale(0.02, 0.4) * (dark or chance.happens(0.2)),
        bloom_px=chance.scale(1.5, 8),
        blur_px=chance.scale(0.3, 1.4 if dark else 1),
        gamma=chance.uniform(1.2, 2.3),
        knee=chance.uniform(0, 2) * chance.happens(0.5),
        black=chance.uniform(20, 80) if faded else chance.uniform(0, 20),
        white=chance.uniform(190 if faded else 230, 255),
        noise=chance.scale(0.5, 9 if dark else 5),
        grain_px=chance.choice((1, 1, chance.uniform(1.5, 4))),
        sharpening=chance.uniform(0, 1.5) * chance.happens(0.4),
        jpeg_quality=int(chance.scale(15, 85)) if chance.happens(0.45) else None,
    )
