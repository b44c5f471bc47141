"""Renders a street in its weather, with actors on it, as linear light."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from edge.frame import Picture
from edge.sim import raster
from edge.sim.road.actors import Placed, dress
from edge.sim.road.bodies import Body
from edge.sim.road.chance import Chance, Layer, layer
from edge.sim.road.lens import FARTHEST_M, Lens
from edge.sim.road.street import Street
from edge.sim.road.weather import Weather

FITTINGS = 255
# Owners 1 to 254 are actors.
MAX_ACTORS = 254
LAMP_HEIGHT_M = 0.7
_FULL = np.broadcast_to(np.float32(1), (4096, 4))


@dataclass(frozen=True, slots=True)
class Shot:
    light: Layer
    owners: Picture  # which actor each pixel shows, from 1
    unhidden: list[int]  # the pixels that each actor would cover with nothing in front of it


class Stage:
    def __init__(self, street: Street, lens: Lens, weather: Weather, chance: Chance) -> None:
        self.lens, self.weather = lens, weather
        self.across, self.along, distance = lens.ground()
        self._albedo, self.road = street.surface(lens, self.across, self.along, chance)
        self.sky = distance >= FARTHEST_M * 0.999
        self._albedo[self.sky] = 0.8 if weather.beam == 0 else 0.05
        self._scale = lens.pixels_per_metre()
        x, y, z = weather.towards_sun
        self._shadow_lean = (-x / z, -y / z, 0)
        self._penumbra_px = self._scale * chance.scale(0.03, 0.15 if weather.sun > 0.4 else 0.6)
        self._skylight = self._lamplight(chance) + weather.sky
        self._sunlight = self._sunshine(chance)
        self._nearness = np.zeros_like(distance)
        self._owners = np.zeros(distance.shape, np.uint8)
        self._fit_out(street, chance)
        self._clearness = np.exp(-distance / weather.fog_m) if weather.fog_m < math.inf else None
        self._streak_m = chance.scale(1, 7)
        self._sheen = self.road * weather.wet * (self._owners == 0)
        if weather.wet:
            ripples = chance.mottle(self.across / chance.scale(0.3, 2), self.along / chance.scale(0.3, 10))
            self._sheen = layer(self._sheen * np.clip(1 + chance.uniform(0, 0.6) * ripples, 0, 1.6))
        self.road_light = street.asphalt * (weather.sky + weather.street_lamps / 2 + weather.sun * z)

    def render(self, cast: Sequence[Placed], clouds: Layer | None = None) -> Shot:
        """`clouds` is the share of the sun that reaches each pixel."""
        cast = cast[:MAX_ACTORS]
        sunlight = self._sunlight if clouds is None else self._sunlight * clouds
        beams = self._beams(cast) if self.weather.beam else None
        light = self._ground(cast, sunlight, beams)
        skylight = self._skylight if beams is None else layer(cv2.scaleAdd(beams, 0.25, self._skylight))
        if self.weather.wet:
            self._mirror(cast, skylight, sunlight, light)
        nearness, owners = self._nearness.copy(), self._owners.copy()
        unhidden = [
            self._paint(one, 1, skylight, sunlight, light, nearness, owners, owner)
            for owner, one in enumerate(cast, 1)
        ]
        if self._clearness is not None:
            light = light * self._clearness + 0.45 * (1 - self._clearness)
        return Shot(light, owners, unhidden)

    def render_blurred(self, casts: Sequence[Sequence[Placed]], clouds: Layer | None = None) -> Shot:
        """The mean of the moments for which the shutter was open; the owners are the middle one's."""
        shots = [self.render(cast, clouds) for cast in casts]
        return replace(shots[len(shots) // 2], light=layer(sum(shot.light for shot in shots) / len(shots)))

    def _ground(self, cast: Sequence[Placed], sunlight: Layer, beams: Layer | None) -> Layer:
        covered = np.zeros_like(self._albedo)
        for one in cast:
            half, length = one.actor.body.width_m / 2 + 0.05, one.actor.body.length_m
            half *= 0.5 if length < 2.5 else 1
            plan = layer([[(-half, 0, 0), (half, 0, 0), (half, length, 0), (-half, length, 0)]])
            self._stain(one, (0, 0, 0), plan, _FULL[:1] * one.actor.underside, covered)
        light = self._skylight * (1 - _soften(covered, 0.2 * self._scale, 0.1 * self._scale))
        if self.weather.sun:
            covered.fill(0)
            for one in cast:
                self._stain(one, self._shadow_lean, one.actor.body.mesh.solid, _FULL, covered)
            light += (
                sunlight
                * (1 - _soften(covered, self._penumbra_px, self._penumbra_px / 2))
                * self.weather.towards_sun[2]
            )
        if beams is not None:
            light += beams
        return layer(light * self._albedo)

    def _beams(self, cast: Sequence[Placed]) -> Layer:
        beams = np.zeros_like(self._albedo)
        for one in cast:
            self._stain(one, (0, 0, 0), one.actor.beam, one.actor.beam_light, beams, raster.Blend.ADD)
        return _soften(beams, 0.25 * self._scale, 0.15 * self._scale)

    def _mirror(self, cast: Sequence[Placed], skylight: Layer, sunlight: Layer, light: Layer) -> None:
        """A wet road mirrors the sky, or the vehicle that hides it, smeared towards the camera."""
        mirrored = layer(self._skylight * self.weather.mirrored_sky[0] * 0.25)
        nearness, streaks, owners = np.zeros_like(light), np.zeros_like(light), np.zeros_like(self._owners)
        for one in cast:
            self._paint(one, -1, skylight, sunlight, mirrored, nearness, owners, 1)
            facing = (one.y - self.lens.eye[1]) * math.cos(one.yaw) < 0
            y, glow = (one.actor.body.length_m, one.actor.lamps) if facing else (0, one.actor.lamps * 0.07)
            half = one.actor.body.width_m * 0.36
            if glow:
                reach = [
                    (-0.12, LAMP_HEIGHT_M / 3),
                    (0.12, LAMP_HEIGHT_M / 3),
                    (0.18, self._streak_m),
                    (-0.18, self._streak_m),
                ]
                lamps = (-half, half) if half > 0.4 else (0,)
                quads = layer([[(x + dx, y, z) for dx, z in reach] for x in lamps])
                self._stain(
                    one, (0, 0, -1), quads, layer([(1, 1, 0, 0)] * 2) * glow * 0.05, streaks, raster.Blend.ADD
                )
        mirrored = _soften(
            np.minimum(mirrored, 3 + 0.1 * mirrored) + streaks, 0.1 * self._scale, 0.3 * self._scale
        )
        light += self._sheen * (mirrored - light * 0.6)

    def _paint(
        self,
        one: Placed,
        height: int,
        skylight: Layer,
        sunlight: Layer,
        canvas: Layer,
        nearness: Layer,
        owners: Picture,
        owner: int,
    ) -> int:
        mesh, pose = one.actor.body.mesh, layer([one.x, one.y, one.yaw, 0, 0, height])
        return raster.paint(
            self.lens.numbers, pose, mesh.quads, mesh.normals, one.actor.surfaces, self.weather.numbers,
            skylight, sunlight, canvas, nearness, owners, owner,
        )  # fmt: skip

    def _stain(
        self,
        one: Placed,
        lean: tuple[float, float, float],
        quads: Layer,
        values: Layer,
        canvas: Layer,
        blend: raster.Blend = raster.Blend.LIGHTEN,
    ) -> None:
        raster.stain(self.lens.numbers, layer([one.x, one.y, one.yaw, *lean]), quads, values, canvas, blend)

    def _lamplight(self, chance: Chance) -> Layer:
        light = np.zeros_like(self._albedo)
        if self.weather.street_lamps:
            spacing, x = chance.uniform(20, 45), chance.uniform(-8, 8)
            along = (self.along + chance.uniform(0, spacing)) % spacing - spacing / 2
            light += self.weather.street_lamps / (1 + (along**2 + (self.across - x) ** 2) / 100) ** 1.5
        return light

    def _sunshine(self, chance: Chance) -> Layer:
        sunlight = np.full_like(self._albedo, self.weather.sun)
        if self.weather.shade:
            size = chance.scale(1, 10)
            cover = chance.mottle(self.across / size, self.along / (size * chance.scale(0.5, 8)))
            cover += chance.uniform(0, 0.5) * chance.mottle(self.across * 2, self.along * 2)
            sunlight *= np.clip((cover + 1.5 - 3 * self.weather.shade) * chance.scale(2, 20), 0, 1)
        return sunlight

    def _fit_out(self, street: Street, chance: Chance) -> None:
        """Fittings become part of the ground's albedo, and hide what passes behind them."""
        mesh = street.fittings(chance)
        if mesh is None:
            return
        fittings = Placed(dress(Body(mesh, 0, 0, 0, None), self.weather, chance), 0, 0, 0)
        shadow, even = np.zeros_like(self._albedo), np.ones_like(self._albedo)
        self._stain(fittings, self._shadow_lean, mesh.solid, _FULL, shadow)
        self._sunlight *= 1 - _soften(shadow, 1, 1)
        self._paint(fittings, 1, even, even * 0.3, self._albedo, self._nearness, self._owners, FITTINGS)


def _soften(values: Layer, across_px: float, down_px: float) -> Layer:
    """A box blur with about these standard deviations."""
    return layer(cv2.blur(values, (int(across_px * 1.7) * 2 + 1, int(down_px * 1.7) * 2 + 1)))
