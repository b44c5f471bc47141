"""The shapes of road users, at real sizes. Each faces +y, with its rear at y = 0."""

from collections.abc import Callable
from dataclasses import dataclass

from edge.observations import LARGE_FROM_MM, VehicleClass
from edge.sim.road.chance import Chance
from edge.sim.road.mesh import Finish, Mesh, Modeller, Solid


@dataclass(frozen=True, slots=True)
class Body:
    mesh: Mesh
    length_m: float
    width_m: float
    height_m: float
    size_class: VehicleClass | None  # None for somebody on foot


def car(chance: Chance) -> Body:
    """A saloon, hatchback, estate, SUV or pickup."""
    model, style = Modeller(), chance.choices(("saloon", "hatch", "suv", "pickup"), (3, 4, 3, 1))[0]
    tall = style in ("suv", "pickup")
    length = chance.uniform(
        *{"saloon": (4.2, 5.1), "hatch": (3.5, 4.6), "suv": (4.2, 5.1), "pickup": (5, 6)}[style]
    )
    half = 0.58 + 0.07 * length + chance.uniform(-0.04, 0.04)
    waist = chance.uniform(0.85, 1.0) + 0.18 * tall
    roof = waist + chance.uniform(0.45, 0.62) + 0.08 * tall
    lower = _lower_body(model, chance, length, half, waist, bonnet=0.27 * length)
    back = {"saloon": chance.uniform(0.1, 0.18), "pickup": chance.uniform(0.3, 0.4)}.get(style, 0.03) * length
    rake = {"saloon": chance.uniform(0.55, 0.95), "pickup": 0.1}.get(style, chance.uniform(0.2, 0.7))
    _cabin(
        model,
        chance,
        (back, back + rake, length * chance.uniform(0.54, 0.6), length * 0.76),
        waist,
        roof,
        half,
    )
    if style == "pickup":
        model.patch(lower.tops[1], (0.07, 0.93), (0, 0.4), chance.choice((Finish.TRIM, Finish.LOAD)))
    if chance.happens(0.06):
        model.block(
            (0.3 * length, chance.uniform(0.35, 0.6) * length), (roof, roof + 0.25), 0.35, Finish.LOAD
        )
    return _finished(model, chance.uniform(0.2, 0.7))


def van(chance: Chance) -> Body:
    model, length = Modeller(), chance.uniform(4.3, 6.6)
    half, waist = chance.uniform(0.9, 1.03), chance.uniform(1.05, 1.3)
    roof = chance.uniform(1.8, 2.1) + chance.uniform(0, 0.35) * (length - 4.3)
    _lower_body(model, chance, length, half, waist, bonnet=chance.uniform(0.6, 1.1))
    low = waist - 0.1
    scuttle, brow = length - chance.uniform(0.6, 1), length - chance.uniform(1.5, 1.9)
    top = model.loft(
        [
            (0.05, low, roof, half * 0.96, half * 0.85),
            (brow, low, roof, half * 0.96, half * 0.85),
            (scuttle, low, waist, half * 0.93, half * 0.9),
        ],
        Finish.PAINT,
    )
    model.patch(top.tops[1], (0.05, 0.95), (chance.uniform(0.05, 0.4), 0.97), Finish.GLASS)
    glazed = chance.happens(0.35)
    for side, u in zip(top.sides, ((0.02, 0.2), (0.8, 0.98), (0.3, 1), (0, 0.7)), strict=True):
        model.patch(side, (0.04, 0.96) if glazed else u, (0.2, 0.7), Finish.GLASS)
    if glazed or chance.happens(0.5):
        model.pair(top.rear, (0.1, chance.uniform(0.45, 0.5)), (0.25, 0.75), Finish.GLASS)
    _livery(model, chance, [top.rear, top.tops[0], *top.sides[:2]], chance.randrange(5))
    return _finished(model, chance.uniform(0.1, 0.4))


def car_with_trailer(chance: Chance) -> Body:
    model, tow, length = Modeller(), chance.uniform(3.2, 7), chance.uniform(4.4, 5.2)
    load = model.block((0, tow - 1), (0.45, chance.uniform(0.9, 2.6)), chance.uniform(0.8, 1.15), Finish.LOAD)
    _livery(model, chance, [load.rear, *load.tops, *load.sides], chance.randrange(6))
    model.pair(load.rear, (0.02, 0.14), (0.02, 0.15), Finish.TAIL_LAMP)
    _wheels(model, [tow * 0.4], 0.95, 0.3)
    _lower_body(model, chance, length, 0.92, 1.05, bonnet=1.2, rear=tow)
    _cabin(model, chance, (tow + 0.1, tow + 0.5, tow + 0.57 * length, tow + 0.76 * length), 1.05, 1.65, 0.92)
    return _finished(model, 0.3)


def bus(chance: Chance) -> Body:
    model, length = Modeller(), chance.choice((chance.uniform(7.5, 11), chance.uniform(11, 14), 12))
    half, roof = chance.uniform(1.15, 1.28), chance.choices((chance.uniform(2.8, 3.7), 4.3), (6, 1))[0]
    hull = model.loft(
        [(0, 0.3, roof, half, half * 0.95), (length, 0.3, roof, half, half * 0.95)], Finish.PAINT
    )
    model.refinish(hull.tops[0], chance.choice((Finish.ROOF, Finish.LOAD)))
    _livery(model, chance, [hull.rear, *hull.tops, *hull.sides], chance.randrange(8))
    sill, panes = chance.uniform(0.35, 0.55), chance.choice((1, 6))
    for side in hull.sides:
        for pane in range(panes):
            model.patch(side, (pane / panes + 0.01, (pane + 1) / panes - 0.01), (sill, 0.85), Finish.GLASS)
    model.patch(hull.front, (0.04, 0.96), (sill - 0.1, 0.9), Finish.GLASS)
    model.patch(hull.rear, (0.1, 0.9), (chance.uniform(0.5, 0.7), 0.87), Finish.GLASS)
    _lamps(model, chance, hull.front, hull.rear, (0.1, 0.19))
    for _ in range(chance.randrange(4)):
        start = chance.uniform(0.05, 0.75) * length
        finish = chance.choice((Finish.LOAD, Finish.ROOF, Finish.TRIM))
        model.block(
            (start, start + chance.uniform(0.06, 0.2) * length),
            (roof, roof + 0.2),
            chance.uniform(0.4, 0.9),
            finish,
        )
    _wheels(model, [0.27 * length, 0.8 * length], half, 0.5)
    return _finished(model, chance.uniform(0, 0.2))


def lorry(chance: Chance) -> Body:
    """A box van, a rigid lorry or an articulated one, with a box, tank, tipper or flat bed."""
    model = Modeller()
    length = chance.uniform(
        *chance.choices(((5.6, 6.8), (7.3, 11.5), (13, 18.5), (19, 22)), (3, 4, 6, 0.7))[0]
    )
    light = length < 7
    half, bed = (
        (chance.uniform(1, 1.12), 0.85) if light else (chance.uniform(1.2, 1.28), chance.uniform(1, 1.3))
    )
    cab_top = (
        chance.uniform(2.1, 2.5)
        if light
        else chance.uniform(2.6, 3.2) + chance.uniform(0, 0.8) * (length > 12)
    )
    nose = (
        chance.uniform(0.7, 1)
        if light and chance.happens(0.6)
        else 1.7 * (length > 19 or chance.happens(0.08))
    )
    back = length - nose - chance.uniform(1.5, 1.7 if light else 2.4)
    _cab(model, chance, (back, length - nose), nose, half * 0.96, cab_top)
    chassis = model.block((0.1, back), (0.45, bed), half * 0.85, Finish.TRIM)
    model.pair(chassis.rear, (0, 0.16), (0.3, 0.8), Finish.TAIL_LAMP)
    model.patch(chassis.rear, (0.4, 0.6), (0.3, 0.6), Finish.PLATE)
    _load(
        model,
        chance,
        back - chance.uniform(0.05, 0.9 if length > 12 else 0.3),
        half,
        bed,
        3.1 if light else 4,
    )
    axles = [0.18 * length, 0.26 * length, 0.34 * length, back - 2] if length > 12 else [0.27 * length]
    _wheels(model, [*axles, length - 1.2], half, 0.36 if light else 0.5)
    return _finished(model, chance.uniform(0, 0.15))


def two_wheeler(chance: Chance) -> Body:
    """A motorcycle, scooter or bicycle, with its rider."""
    model, length = Modeller(), chance.uniform(1.75, 2.3)
    half = chance.uniform(0.14, 0.3) if chance.happens(0.85) else 0.05
    for axle in (0.3, length - 0.3):
        _wheel(model, axle, 0, 0.3, 0.07)
    frame = model.loft(
        [
            (0.1, 0.55, 0.85, half * 0.6, half * 0.7),
            (length * 0.5, 0.25, 0.8, half, half),
            (length - 0.35, 0.5, chance.uniform(0.95, 1.3), half * 0.8, half),
        ],
        Finish.PAINT,
    )
    model.patch(frame.front, (0.1, 0.9), (0.4, 0.8), Finish.HEAD_LAMP)
    model.patch(frame.rear, (0.1, 0.9), (0.5, 0.95), Finish.TAIL_LAMP)
    model.block((length * 0.4, length * 0.62), (0.35, 0.95), 0.28, Finish.LETTERING)
    model.block((length * 0.5, length * 0.7), (1.05, 1.2), 0.34, Finish.LIVERY)
    for seat in (0.42, 0.22)[: 1 + chance.happens(0.15)]:
        _trunk(model, length * seat, chance.uniform(1.55, 1.8))
    if chance.happens(0.35):
        model.block((0, 0.42), (0.9, 1.22), 0.24, chance.choice((Finish.TRIM, Finish.LOAD)))
    return _finished(model, 0.5, "two_wheeler")


def walker(chance: Chance) -> Body:
    model, height = Modeller(), chance.uniform(1.5, 1.9)
    for x in (-0.1, 0.1):
        step = chance.uniform(0, 0.3)
        model.block((step, step + 0.17), (0, 0.85), 0.08, Finish.LETTERING, x)
    _trunk(model, 0.22, height)
    return Body(model.mesh(0.5), 0.45, 0.5, height, None)


KINDS: dict[str, Callable[[Chance], Body]] = {
    kind.__name__: kind for kind in (car, van, car_with_trailer, bus, lorry, two_wheeler, walker)
}


def _finished(model: Modeller, roundness: float, size_class: VehicleClass | None = None) -> Body:
    mesh = model.mesh(roundness)
    half, length, height = map(float, mesh.solid.max(axis=(0, 1)))
    size_class = size_class or ("large" if length * 1000 >= LARGE_FROM_MM else "small")
    return Body(mesh, length, 2 * half, height, size_class)


def _lower_body(
    model: Modeller, chance: Chance, length: float, half: float, waist: float, bonnet: float, rear: float = 0
) -> Solid:
    sill, tip, front = chance.uniform(0.17, 0.3), chance.uniform(0.75, 0.92), rear + length
    nose = waist - chance.uniform(0.1, 0.3)
    lower = model.loft(
        [
            (rear, sill + 0.1, waist - 0.06, half * 0.92, half * 0.87),
            (rear + 0.3, sill, waist, half, half * 0.95),
            (front - bonnet, sill, waist, half, half * 0.95),
            (front - 0.3, sill, nose + 0.06, half, half * 0.9),
            (front, sill, nose - 0.05, half * tip, half * tip),
        ],
        Finish.PAINT,
    )
    for face in (lower.front, lower.rear, *lower.sides[2:4]):
        model.patch(face, (0, 1), (0, chance.uniform(0.05, 0.4)), Finish.TRIM)
    model.patch(lower.front, (0.27, 0.73), (chance.uniform(0.2, 0.7), 0.95), Finish.TRIM)
    model.pair(lower.tops[3], (0, 0.22), (0.3, 1), Finish.HEAD_LAMP)
    _lamps(model, chance, lower.front, lower.rear, (0.62, 0.95))
    _wheels(model, [rear + 0.19 * length, front - 0.19 * length], half, chance.uniform(0.3, 0.38))
    return lower


def _cabin(
    model: Modeller,
    chance: Chance,
    y: tuple[float, float, float, float],
    waist: float,
    roof: float,
    half: float,
) -> None:
    foot, head, low = half * 0.93, half * chance.uniform(0.66, 0.8), waist - 0.05
    heights, halves = (waist, roof - 0.03, roof, waist), (foot * 0.9, head, head, foot * 0.95)
    cabin = model.loft(
        [(at, low, z, foot, top) for at, z, top in zip(y, heights, halves, strict=True)], Finish.PAINT
    )
    model.refinish(cabin.tops[1], Finish.ROOF)
    model.patch(cabin.tops[0], (0.08, 0.92), (chance.uniform(0.05, 0.3), 0.92), Finish.GLASS)
    model.patch(cabin.tops[2], (0.04, 0.96), (0.03, 1), Finish.GLASS)
    for side in cabin.sides[2:]:
        model.patch(side, (0.03, 0.97), (0.15, 0.88), Finish.GLASS)
    if chance.happens(0.2):
        model.patch(cabin.tops[1], (0.18, 0.82), (chance.uniform(0.1, 0.65), 0.9), Finish.GLASS)
    model.block(
        (y[3] - 0.45, y[3] - 0.33),
        (waist, waist + 0.13),
        half + 0.1,
        chance.choice((Finish.TRIM, Finish.PAINT)),
    )


def _cab(
    model: Modeller, chance: Chance, y: tuple[float, float], nose: float, half: float, top: float
) -> None:
    cab = model.loft(
        [(y[0], 0.35, top, half, half * 0.95), (y[1], 0.35, top - chance.uniform(0, 0.4), half, half * 0.92)],
        Finish.PAINT,
    )
    sill = min(chance.uniform(1.3, 1.7) / (top - 0.4), 0.6)
    glass = (sill, min(sill + 0.85 / (top - 0.4), 0.95))
    model.patch(cab.front, (0.05, 0.95), glass, Finish.GLASS)
    for side, u in zip(cab.sides, ((0.05, 0.55), (0.45, 0.95)), strict=True):
        model.patch(side, u, glass, Finish.GLASS)
    front, reach = cab.front, sill
    if nose:
        front, reach = (
            model.block((y[1], y[1] + nose), (0.35, top * 0.55), half * 0.85, Finish.PAINT).front,
            1,
        )
    model.patch(front, (0.2, 0.8), (0.15 * reach, chance.uniform(0.5, 0.9) * reach), Finish.TRIM)
    model.pair(front, (0.02, 0.18), (0.17 * reach, 0.33 * reach), Finish.HEAD_LAMP)
    model.pair(cab.front, (0.1, 0.2), (0.94, 0.99), Finish.MARKER_LAMP)
    _livery(model, chance, [cab.front, *cab.tops, *cab.sides], chance.randrange(3))


def _load(model: Modeller, chance: Chance, length: float, half: float, bed: float, tallest: float) -> None:
    style = chance.choices(("box", "tank", "tipper", "flat"), (12, 1.5, 2.5, 2.5))[0]
    if style == "flat":
        model.block((0, length), (bed - 0.1, bed + 0.2), half, Finish.LIVERY)
        for _ in range(chance.randrange(6)):
            start, finish = (
                chance.uniform(0, 0.8) * length,
                chance.choice((Finish.LOAD, Finish.LETTERING, Finish.TRIM)),
            )
            end = min(start + chance.uniform(1, 5), length)
            model.block(
                (start, end),
                (bed, chance.uniform(bed + 0.5, tallest - 0.5)),
                half * chance.uniform(0.5, 1),
                finish,
            )
        return
    top = tallest - chance.uniform(*{"box": (0, 0.6), "tank": (0.4, 0.8), "tipper": (0.6, 1.6)}[style])
    head = half * (0.45 if style == "tank" else 1)
    joint = chance.uniform(0.45, 0.55) * length
    parts = (
        [(0, joint - 0.5), (joint + 0.5, length)] if length > 12 and chance.happens(0.15) else [(0.0, length)]
    )
    for part in parts:
        box = model.loft([(end, bed, top, half, head) for end in part], Finish.LOAD)
        if style == "tipper":
            model.patch(
                box.tops[0], (0.06, 0.94), (0.02, 0.98), chance.choice((Finish.TRIM, Finish.LETTERING))
            )
        if style == "box" and chance.happens(0.4):
            model.refinish(box.tops[0], Finish.PLATE)
        if chance.happens(0.3):
            ribs = chance.randint(4, 9)
            for face in box.sides:
                for rib in range(ribs):
                    model.patch(face, (rib / ribs, (rib + 0.2) / ribs), (0, 1), Finish.LETTERING)
        _livery(
            model,
            chance,
            [box.rear, box.rear, box.front, *box.sides, *box.sides, *box.tops],
            chance.randrange(12),
        )
        model.pair(box.rear, (0, 0.08), (0.94, 1), Finish.MARKER_LAMP)
        for face in box.sides:
            for lamp in (0.1, 0.37, 0.63, 0.9):
                model.patch(face, (lamp, lamp + 0.2 / length), (0, 0.06), Finish.MARKER_LAMP)


def _lamps(model: Modeller, chance: Chance, front: int, rear: int, v: tuple[float, float]) -> None:
    for face, lamp in ((front, Finish.HEAD_LAMP), (rear, Finish.TAIL_LAMP)):
        model.pair(face, (0, chance.uniform(0.14, 0.26)), v, lamp)
        model.patch(face, (0.36, 0.64), (v[0] * 0.55, v[0] * 0.85), Finish.PLATE)


def _livery(model: Modeller, chance: Chance, faces: list[int], marks: int) -> None:
    for _ in range(marks):
        width, height = chance.scale(0.08, 1), chance.scale(0.04, 0.6)
        u, v = chance.uniform(0, 1 - width), chance.uniform(0, 1 - height)
        finish = chance.choice((Finish.LIVERY, Finish.LETTERING))
        model.patch(chance.choice(faces), (u, u + width), (v, v + height), finish)


def _wheels(model: Modeller, axles: list[float], half: float, radius: float) -> None:
    for axle in axles:
        for side in (-1, 1):
            _wheel(model, axle, side * (half - 0.1), radius, 0.125)


def _wheel(model: Modeller, y: float, x: float, radius: float, half: float) -> None:
    cuts = ((-1, 0.55), (-0.45, 0), (0.45, 0), (1, 0.55))
    wheel = model.loft(
        [(y + at * radius, rim * radius, (2 - rim) * radius, half, half) for at, rim in cuts], Finish.TYRE, x
    )
    for side in wheel.sides[2:4]:
        model.patch(side, (-0.05, 1.05), (0.25, 0.75), Finish.HUB)


def _trunk(model: Modeller, y: float, height: float) -> None:
    model.loft(
        [(y - 0.15, 0.8, height - 0.35, 0.2, 0.25), (y + 0.17, 0.8, height - 0.25, 0.2, 0.25)], Finish.LIVERY
    )
    model.block((y - 0.08, y + 0.17), (height - 0.27, height), 0.12, Finish.LOAD)
