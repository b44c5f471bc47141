"""People and what they carry, as capsules that swing with the stride.

A figure's own metres: x ahead, y to its left, z up. Tones are shares of white, in linear light.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from edge.geometry import Floats

Load = Literal["none", "backpack", "bag", "suitcase", "trolley", "umbrella"]
Place = tuple[float, float, float]
Cloth = tuple[float, float, float, float]  # tone, mottle, stripes, grain

LOADS: dict[Load, float] = {
    "none": 0.47,
    "backpack": 0.2,
    "bag": 0.22,
    "suitcase": 0.04,
    "trolley": 0.055,
    "umbrella": 0.015,
}
MODEL_HEIGHT_M = 1.72
CHILD_SHARE = 0.05


@dataclass(frozen=True)
class Figure:
    """One row for each capsule."""

    ends_m: Floats  # (n, 2, 3), standing still
    swing_m: Floats  # (n, 2): how far ahead each end is at full stride
    radii_m: Floats  # (n, 2)
    cloth: Floats  # (n, 4)
    is_body: Floats  # (n,): 0 for what is carried, which is no part of the person's box


@dataclass
class _Sketch:
    rows: list[tuple[float, ...]] = field(default_factory=list)
    is_body: bool = True

    def add(
        self,
        start: Place,
        end: Place,
        radii: tuple[float, float],
        cloth: Cloth,
        swing: tuple[float, float] = (0, 0),
    ) -> None:
        self.rows.append((*start, *end, *swing, *radii, *cloth, self.is_body))

    def figure(self, scale: float) -> Figure:
        table = np.array(self.rows)
        sizes = table[:, :10] * scale
        return Figure(
            sizes[:, :6].reshape(-1, 2, 3), sizes[:, 6:8], sizes[:, 8:], table[:, 10:14], table[:, 14]
        )


def random_figure(
    rng: np.random.Generator, load: Load | None = None, height_m: float | None = None
) -> Figure:
    """Somebody of any build and dress."""
    if height_m is None:
        height_m = rng.uniform(1.0, 1.45) if rng.random() < CHILD_SHARE else rng.normal(1.7, 0.08)
    if load is None:
        load = list(LOADS)[rng.choice(len(LOADS), p=list(LOADS.values()))] if height_m > 1.45 else "none"
    sketch = _Sketch()
    _add_body(sketch, rng, pushing=load == "trolley")
    sketch.is_body = False
    _add_load(sketch, rng, load)
    return sketch.figure(height_m / MODEL_HEIGHT_M)


def random_cloth(rng: np.random.Generator, dark_share: float = 0.45) -> Cloth:
    tone = rng.uniform(0.1, 0.3) if rng.random() < dark_share else rng.uniform(0.25, 0.95)
    stripes = rng.uniform(-0.8, 0.8) if rng.random() < 0.12 else 0
    return (
        tone**2.2,
        rng.uniform(0.1, 0.5) * (2.2 if rng.random() < 0.25 else 1),
        stripes,
        rng.uniform(0.6, 2),
    )


def _add_body(sketch: _Sketch, rng: np.random.Generator, pushing: bool) -> None:
    top, trousers, shoes = random_cloth(rng), random_cloth(rng, 0.7), random_cloth(rng, 0.6)
    skin: Cloth = (rng.uniform(0.3, 0.75) ** 2.2, 0.1, 0, 1)
    hair = random_cloth(rng, 0.75)
    sleeves = top if rng.random() < 0.8 else random_cloth(rng)
    forearms, shins = (skin if rng.random() < 0.35 else sleeves), (skin if rng.random() < 0.2 else trousers)
    girth, stoop, arm_swing = rng.uniform(0.85, 1.3), rng.uniform(-0.02, 0.1), rng.uniform(0.2, 1.2)
    hem_m = rng.uniform(0.55, 0.8) if rng.random() < 0.25 else 0.95
    for side in (-1, 1):
        hip, knee, ankle = (0, side * 0.09, 0.9), (0.04, side * 0.09, 0.5), (-0.03, side * 0.09, 0.08)
        sketch.add(hip, knee, (0.09 * girth, 0.065 * girth), trousers, (0, side * 0.17))
        sketch.add(knee, ankle, (0.062 * girth, 0.045), shins, (side * 0.17, side * 0.33))
        sketch.add(ankle, (0.12, side * 0.1, 0.04), (0.05, 0.045), shoes, (side * 0.33, side * 0.33))
        chest = (stoop, side * 0.075 * girth, 1.36)
        sketch.add((0, side * 0.06 * girth, hem_m), chest, (0.125 * girth, 0.115 * girth), top)
        shoulder = (stoop, side * (0.1 + 0.08 * girth), 1.4)
        elbow = (stoop / 2, shoulder[1] + side * rng.uniform(0.02, 0.09), 1.12)
        swing = -side * arm_swing
        if pushing or rng.random() < 0.2:
            hand, swing = (0.33, side * rng.uniform(0.03, 0.22), rng.uniform(1, 1.3)), 0
        else:
            hand = (0.08, elbow[1] + side * rng.uniform(-0.02, 0.08), 0.82)
        sketch.add(shoulder, elbow, (0.06 * girth, 0.048 * girth), sleeves, (swing * 0.02, swing * 0.09))
        sketch.add(elbow, hand, (0.045 * girth, 0.036), forearms, (swing * 0.09, swing * 0.22))
    head_x, crown = stoop * 1.5 + 0.02, rng.uniform(0.088, 0.11)
    sketch.add((head_x + 0.01, 0, 1.54), (head_x + 0.025, 0, 1.61), (0.065, 0.08), skin)
    sketch.add((head_x - 0.02, 0, 1.63), (head_x, 0, 1.64), (crown, crown), hair)
    if rng.random() < 0.3:
        sketch.add((head_x - 0.05, 0, 1.6), (stoop - 0.1, 0, 1.38), (0.09, 0.08), hair)


def _add_load(sketch: _Sketch, rng: np.random.Generator, load: Load) -> None:
    cloth, side = random_cloth(rng), rng.choice((-1, 1))
    if load == "backpack":
        radius = rng.uniform(0.1, 0.16)
        sketch.add((-0.19, 0, 1.08), (-0.16, 0, 1.32), (radius, radius), cloth)
    elif load == "bag":
        for hand in (side, -side)[: 1 + (rng.random() < 0.3)]:
            radius, height = rng.uniform(0.07, 0.16), rng.uniform(0.45, 1.05)
            swing = (-hand * 0.08, -hand * 0.08)
            sketch.add(
                (-0.1, hand * 0.33, height), (0.1, hand * 0.33, height), (radius, radius), cloth, swing
            )
    elif load == "suitcase":
        for across in (0.22, 0.38):
            sketch.add((-0.75, side * across, 0.12), (-0.42, side * across, 0.55), (0.12, 0.12), cloth)
    elif load == "trolley":
        length = rng.uniform(0.9, 1.25)
        sketch.add((0.4, -0.24, 1.0), (0.4, 0.24, 1.0), (0.02, 0.02), random_cloth(rng, 0.9))
        for across in (-1, 1):
            sketch.add(
                (0.5, across * 0.26, 0.1), (length, across * 0.22, 0.1), (0.06, 0.06), random_cloth(rng, 1)
            )
            sketch.add((0.62, across * 0.1, 0.65), (length - 0.1, across * 0.08, 0.45), (0.17, 0.15), cloth)
        sketch.add((0.62, -0.1, 0.85), (0.62, 0.1, 0.85), (0.16, 0.16), random_cloth(rng))
    elif load == "umbrella":
        sketch.add((0.1, 0, 1.85), (0.11, 0, 1.85), (0.42, 0.42), cloth)
