"""What bodies have in common: wheels, lamps, windscreens, lettering and odds and ends."""

from collections.abc import Sequence
from dataclasses import dataclass

from edge.observations import LARGE_FROM_MM, VehicleClass
from edge.sim.road.chance import Chance
from edge.sim.road.mesh import Finish, Mesh, Modeller

Span = tuple[float, float]

ODD_FINISHES = (
    Finish.PAINT,
    Finish.LOAD,
    Finish.LIVERY,
    Finish.LETTERING,
    Finish.TRIM,
    Finish.HUB,
    Finish.PLATE,
)


@dataclass(frozen=True, slots=True)
class Body:
    mesh: Mesh
    length_m: float
    width_m: float
    height_m: float
    size_class: VehicleClass | None  # None for somebody on foot


def finished(model: Modeller, roundness: float, size_class: VehicleClass | None = None) -> Body:
    mesh = model.mesh(roundness)
    half, length, height = map(float, mesh.solid.max(axis=(0, 1)))
    size_class = size_class or ("large" if length * 1000 >= LARGE_FROM_MM else "small")
    return Body(mesh, length, 2 * half, height, size_class)


def lamps(model: Modeller, chance: Chance, front: int, rear: int, v: Span) -> None:
    for face, lamp in ((front, Finish.HEAD_LAMP), (rear, Finish.TAIL_LAMP)):
        model.pair(face, (0, chance.uniform(0.14, 0.26)), v, lamp)
        model.patch(face, (0.36, 0.64), (v[0] * 0.55, v[0] * 0.85), Finish.PLATE)


def windscreen(model: Modeller, chance: Chance, face: int, v: Span) -> None:
    """Glass, through which a dashboard or a sun visor may show."""
    model.patch(face, (0.04, 0.96), v, Finish.GLASS)
    if chance.happens(0.3):
        start, height = chance.uniform(0, 0.75), v[1] - v[0]
        band = (v[0] + start * height, v[0] + (start + 0.25) * height)
        model.patch(face, (chance.uniform(0.06, 0.4), chance.uniform(0.5, 0.94)), band, Finish.LETTERING)


def livery(model: Modeller, chance: Chance, faces: Sequence[int], marks: int) -> None:
    for _ in range(marks):
        width, height = chance.scale(0.1, 1), chance.scale(0.05, 0.5)
        u, v = chance.uniform(0, 1 - width), chance.uniform(0, 1 - height)
        finish = chance.choice((Finish.LIVERY, Finish.LETTERING, Finish.TRIM))
        model.patch(chance.choice(faces), (u, u + width), (v, v + height), finish)


def clutter(model: Modeller, chance: Chance, y: Span, z: Span, half: float, count: int) -> None:
    """Crates, machines, vents and bars, somewhere in a space."""
    for _ in range(count):
        length, width = (y[1] - y[0]) * chance.scale(0.04, 0.6), half * chance.scale(0.15, 1)
        start, top = chance.uniform(y[0], y[1] - length), chance.uniform(z[0] + 0.08, z[1])
        low = z[0] if chance.happens(0.7) else top - 0.1
        cuts = [
            (start, low, top, width, width),
            (start + length, low, chance.uniform(low + 0.05, z[1]), width, width),
        ]
        model.loft(cuts, chance.choice(ODD_FINISHES), chance.uniform(-1, 1) * (half - width))


def rack(model: Modeller, chance: Chance, y: Span, z: Span, half: float) -> None:
    """Hoops across a roof or a bed, perhaps with a ladder on them."""
    finish, hoops = chance.choice(ODD_FINISHES), chance.randint(2, 4)
    for hoop in range(hoops):
        at = y[0] + (y[1] - y[0] - 0.12) * hoop / (hoops - 1)
        model.block((at, at + 0.12), (z[1] - 0.12, z[1]), half, finish)
        for side in (-1, 1):
            model.block((at, at + 0.12), z, 0.05, finish, side * (half - 0.05))
    if chance.happens(0.5):
        model.block(y, (z[1], z[1] + 0.12), 0.22, chance.choice(ODD_FINISHES), chance.uniform(-0.4, 0.4))


def wheels(model: Modeller, axles: Sequence[float], half: float, radius: float) -> None:
    tread = radius * 0.4
    for axle in axles:
        for side in (-1, 1):
            wheel(model, axle, side * (half + 0.02 - tread), radius, tread)


def wheel(model: Modeller, y: float, x: float, radius: float, half: float) -> None:
    cuts = ((-1, 0.55), (-0.45, 0), (0.45, 0), (1, 0.55))
    sections = [(y + at * radius, rim * radius, (2 - rim) * radius, half, half) for at, rim in cuts]
    for side in model.loft(sections, Finish.TYRE, x).sides[2:4]:
        model.patch(side, (-0.05, 1.05), (0.25, 0.75), Finish.HUB)
