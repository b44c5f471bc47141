"""Cars and vans."""

from edge.sim.road.bodies.parts import Body, clutter, finished, lamps, livery, rack, wheels, windscreen
from edge.sim.road.chance import Chance
from edge.sim.road.mesh import Finish, Modeller, Solid

CAR_LENGTHS_M = {"saloon": (4.2, 5.1), "hatch": (3.5, 4.6), "suv": (4.2, 5.1), "pickup": (5, 6)}


def car(chance: Chance) -> Body:
    """A saloon, hatchback, SUV or pickup."""
    model, style = Modeller(), chance.choices(list(CAR_LENGTHS_M), (3, 4, 3, 1.3))[0]
    tall, length = style in ("suv", "pickup"), chance.uniform(*CAR_LENGTHS_M[style])
    half = 0.58 + 0.07 * length + chance.uniform(-0.04, 0.04)
    waist = chance.uniform(0.85, 1.0) + tall * chance.uniform(0.1, 0.3)
    roof = waist + chance.uniform(0.45, 0.62) + 0.08 * tall
    lower = _lower_body(model, chance, length, half, waist, bonnet=0.27 * length)
    back = {"saloon": chance.uniform(0.1, 0.18), "pickup": chance.uniform(0.3, 0.4)}.get(style, 0.03) * length
    rake = {"saloon": chance.uniform(0.55, 0.95), "pickup": 0.1}.get(style, chance.uniform(0.2, 0.7))
    brow = length * chance.uniform(0.54, 0.6) + 0.25 * tall
    _cabin(model, chance, (back, back + rake, brow, length * 0.76), waist, roof, half)
    if style == "pickup":
        model.patch(lower.tops[1], (0.07, 0.93), (0, 0.4), chance.choice((Finish.TRIM, Finish.LOAD)))
        clutter(model, chance, (0.1, back), (waist, roof + 0.4), half * 0.9, chance.choice((0, 0, 1, 3)))
        if chance.happens(0.3):
            rack(
                model,
                chance,
                (0.1, back + chance.uniform(0, 1.5)),
                (waist, roof + chance.uniform(0.15, 0.7)),
                half * 0.9,
            )
    elif chance.happens(0.12):
        clutter(model, chance, (back + rake, brow), (roof, roof + 0.4), 0.6, chance.randint(1, 3))
    return finished(model, chance.uniform(0.2, 0.7))


def van(chance: Chance) -> Body:
    """A panel van, minibus or camper. The taller ones have a brow over the windscreen."""
    model, length = Modeller(), chance.uniform(4.3, 6.8)
    half, waist = chance.uniform(0.9, 1.03), chance.uniform(1.05, 1.35)
    eaves = waist + chance.uniform(0.65, 0.85)
    roof = eaves + 0.05 + chance.uniform(0, 0.4) * (length - 4.3)
    _lower_body(model, chance, length, half, waist, bonnet=chance.uniform(0.6, 1.1))
    scuttle = length - chance.uniform(0.5, 1)
    header = scuttle - chance.uniform(0.45, 0.9)
    outline = ((0.05, roof), (header - chance.uniform(0.2, 0.9), roof), (header, eaves), (scuttle, waist))
    top = model.loft([(y, waist - 0.1, z, half * 0.96, half * 0.85) for y, z in outline], Finish.PAINT)
    windscreen(model, chance, top.tops[2], (0.03, 0.97))
    glazed = chance.happens(0.35)
    for side in top.sides[0 if glazed else 2 :]:
        model.patch(side, (0.04, 0.96), (0.15, 0.8 / (roof - waist + 0.3)), Finish.GLASS)
    if glazed or chance.happens(0.5):
        model.pair(top.rear, (0.1, chance.uniform(0.45, 0.5)), (0.25, 0.7), Finish.GLASS)
    livery(model, chance, [top.rear, *top.tops[:2], *top.sides[:2]], chance.randrange(6))
    model.block((scuttle - 0.35, scuttle - 0.25), (waist, waist + 0.3), half + 0.18, Finish.TRIM)
    if chance.happens(0.2):
        rack(model, chance, (0.2, header - 0.5), (roof, roof + 0.2), half * 0.8)
    clutter(
        model, chance, (0.2, header - 0.6), (roof, roof + 0.25), half * 0.6, chance.choice((0, 0, 1, 2, 3))
    )
    return finished(model, chance.uniform(0.1, 0.5))


def car_with_trailer(chance: Chance) -> Body:
    model, tow, length = Modeller(), chance.uniform(3.2, 8), chance.uniform(4.4, 5.5)
    top, half = chance.choice((chance.uniform(0.7, 1.1), chance.uniform(1.5, 2.8))), chance.uniform(0.8, 1.15)
    load = model.block((0, tow - 1), (0.45, top), half, Finish.LOAD)
    livery(model, chance, [load.rear, *load.tops, *load.sides], chance.randrange(8))
    clutter(model, chance, (0, tow - 1), (top, max(top + 0.2, 2)), half, chance.randrange(4))
    model.pair(load.rear, (0.02, 0.14), (0.02, 0.15), Finish.TAIL_LAMP)
    wheels(model, [tow * 0.4], 0.95, 0.3)
    _lower_body(model, chance, length, 0.92, 1.05, bonnet=1.2, rear=tow)
    _cabin(model, chance, (tow + 0.1, tow + 0.5, tow + 0.57 * length, tow + 0.76 * length), 1.05, 1.65, 0.92)
    return finished(model, 0.3)


def _lower_body(
    model: Modeller, chance: Chance, length: float, half: float, waist: float, bonnet: float, rear: float = 0
) -> Solid:
    sill, tip, front = chance.uniform(0.17, 0.33), chance.uniform(0.75, 0.95), rear + length
    nose = waist - chance.uniform(0.05, 0.3)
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
    bumper = chance.choices((Finish.TRIM, Finish.HUB), (4, 1))[0]
    for face in (lower.front, lower.rear, *lower.sides[2:4]):
        model.patch(face, (0, 1), (0, chance.uniform(0.05, 0.45)), bumper)
    model.patch(lower.front, (0.25, 0.75), (chance.uniform(0.2, 0.7), 0.95), Finish.TRIM)
    model.pair(lower.tops[3], (0, 0.22), (0.3, 1), Finish.HEAD_LAMP)
    lamps(model, chance, lower.front, lower.rear, (0.62, 0.95))
    if chance.happens(0.1):
        livery(model, chance, [*lower.tops[1:3], *lower.sides[2:4]], 3)
    wheels(model, [rear + 0.19 * length, front - 0.19 * length], half, chance.uniform(0.3, 0.38))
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
    windscreen(model, chance, cabin.tops[2], (0.03, 1))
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
