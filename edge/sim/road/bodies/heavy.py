"""Buses and lorries."""

from edge.sim.road.bodies.parts import Body, Span, clutter, finished, lamps, livery, rack, wheels, windscreen
from edge.sim.road.chance import Chance
from edge.sim.road.mesh import Finish, Modeller

# Box vans, rigid lorries, and articulated ones of European and American length, with how common each is.
LORRY_LENGTHS_M = {(5.4, 6.8): 3, (7.4, 11.5): 4, (13, 18.5): 5, (19, 22): 2.5}


def bus(chance: Chance) -> Body:
    model, length = Modeller(), chance.choice((chance.uniform(7.5, 11), chance.uniform(11, 14), 12))
    half, roof = chance.uniform(1.15, 1.28), chance.choices((chance.uniform(2.8, 3.8), 4.3), (6, 1))[0]
    hull = model.loft([(y, 0.3, roof, half, half * 0.95) for y in (0, length)], Finish.PAINT)
    model.refinish(hull.tops[0], chance.choice((Finish.ROOF, Finish.LOAD)))
    livery(model, chance, [hull.rear, hull.front, *hull.tops, *hull.sides], chance.randrange(10))
    sill, panes = chance.uniform(0.35, 0.55), chance.choice((1, 6))
    for side in hull.sides:
        for pane in range(panes):
            model.patch(side, (pane / panes + 0.01, (pane + 1) / panes - 0.01), (sill, 0.85), Finish.GLASS)
    windscreen(model, chance, hull.front, (sill - 0.1, 0.9))
    model.patch(hull.rear, (0.1, 0.9), (chance.uniform(0.5, 0.7), 0.87), Finish.GLASS)
    lamps(model, chance, hull.front, hull.rear, (0.1, 0.19))
    clutter(model, chance, (0.3, length - 0.5), (roof, roof + 0.3), 0.9, chance.randrange(6))
    wheels(model, [0.27 * length, 0.8 * length], half, 0.5)
    return finished(model, chance.uniform(0, 0.25))


def lorry(chance: Chance) -> Body:
    """With a box, a tank, a tipper, a flat bed or decks of cars."""
    model = Modeller()
    length = chance.uniform(*chance.choices(list(LORRY_LENGTHS_M), list(LORRY_LENGTHS_M.values()))[0])
    light, jointed = length < 7, length > 12
    half, bed = (
        (chance.uniform(0.95, 1.12), 0.85) if light else (chance.uniform(1.2, 1.28), chance.uniform(1, 1.35))
    )
    bonnet = chance.uniform(0.7, 1.1) if light else chance.uniform(1.3, 2.2)
    bonnet *= length > 19 or chance.happens(0.6 if light else 0.15)
    cab_top = (
        chance.uniform(2, 2.4)
        if light
        else chance.uniform(2.6, 3.1) + chance.uniform(0, 0.8) * (jointed and not bonnet)
    )
    back = length - bonnet - chance.uniform(1.5, 1.7 if light else 3.5 if length > 19 else 2.4)
    _cab(model, chance, (back, length - bonnet), bonnet, half * 0.96, cab_top, 3 if light else 4)
    chassis = model.block(
        (0.1, back), (chance.uniform(0.4, 0.8), bed), half * chance.uniform(0.5, 0.95), Finish.TRIM
    )
    bumper = model.block(
        (0, 0.15), (0.5, 0.85), half * 0.95, chance.choice((Finish.TRIM, Finish.HUB, Finish.LIVERY))
    )
    model.pair(bumper.rear, (0, 0.16), (0.3, 0.9), Finish.TAIL_LAMP)
    model.patch(bumper.rear, (0.4, 0.6), (0.3, 0.8), Finish.PLATE)
    livery(model, chance, chassis.sides, chance.randrange(4))
    gap = chance.uniform(0.05, 1.6 if length > 19 else 0.9 if jointed else 0.3)
    _load(model, chance, back - gap, half, bed, 3.2 if light else 4.1)
    axles = [0.14 * length, 0.14 * length + 1.3, back - 1.5, chance.choice((0.14 * length + 2.6, back - 2.8))]
    wheels(model, [*(axles if jointed else [0.27 * length]), length - 1.2], half, 0.36 if light else 0.5)
    return finished(model, chance.uniform(0, 0.25))


def _cab(
    model: Modeller, chance: Chance, y: Span, bonnet: float, half: float, top: float, tallest: float
) -> None:
    cab = model.loft(
        [(y[0], 0.35, top, half, half * 0.95), (y[1], 0.35, top - chance.uniform(0, 0.3), half, half * 0.9)],
        Finish.PAINT,
    )
    livery(model, chance, [cab.front, cab.front, cab.rear, *cab.tops, *cab.sides], chance.randrange(6))
    sill = min(chance.uniform(1.3, 1.7) / (top - 0.4), 0.6)
    glass = (sill, min(sill + chance.uniform(0.6, 0.95) / (top - 0.4), 0.95))
    windscreen(model, chance, cab.front, glass)
    for side, u in zip(cab.sides, ((0.05, 0.5), (0.5, 0.95)), strict=True):
        model.patch(side, u, glass, Finish.GLASS)
    front, reach = cab.front, sill
    if bonnet:
        cuts = [
            (y[1], 0.35, top * 0.6, half * 0.95, half * 0.75),
            (y[1] + bonnet, 0.35, top * 0.5, half * 0.95, half * 0.6),
        ]
        front, reach = model.loft(cuts, Finish.PAINT).front, 1
    model.patch(front, (0, 1), (0, 0.17 * reach), chance.choice((Finish.TRIM, Finish.HUB)))
    model.patch(
        front,
        (0.2, 0.8),
        (0.2 * reach, chance.uniform(0.5, 0.95) * reach),
        chance.choice((Finish.TRIM, Finish.TRIM, Finish.HUB)),
    )
    model.pair(front, (0.02, 0.18), (0.17 * reach, 0.33 * reach), Finish.HEAD_LAMP)
    model.pair(cab.front, (0.1, 0.2), (0.94, 0.99), Finish.MARKER_LAMP)
    model.block((y[1] - 0.3, y[1] - 0.2), (top * 0.62, top * 0.62 + 0.4), half + 0.2, Finish.TRIM)
    if chance.happens(0.45):
        peak = max(tallest - chance.uniform(0, 0.4), top + 0.1)
        outline = ((y[0], peak), (y[0] + (y[1] - y[0]) * chance.uniform(0.1, 0.6), peak), (y[1] - 0.2, top))
        fairing = model.loft(
            [(at, top - 0.3, z, half * 0.95, half * 0.88) for at, z in outline],
            chance.choice((Finish.PAINT, Finish.LOAD)),
        )
        livery(model, chance, fairing.tops, chance.randrange(4))
    else:
        clutter(model, chance, y, (top, top + 0.35), half * 0.9, chance.randrange(3))


def _load(model: Modeller, chance: Chance, length: float, half: float, bed: float, tallest: float) -> None:
    style = chance.choices(("box", "tank", "tipper", "flat", "cars"), (10, 2.5, 2.5, 4, 0.7 * (length > 9)))[
        0
    ]
    if style in ("box", "tipper"):
        top = tallest - (chance.uniform(0, 0.6) if style == "box" else chance.uniform(0.6, 1.8))
        joint = chance.uniform(0.45, 0.55) * length
        for part in (
            [(0, joint - 0.5), (joint + 0.5, length)]
            if length > 12 and chance.happens(0.15)
            else [(0.0, length)]
        ):
            _box(model, chance, part, (bed, top), half, open_top=style == "tipper")
        return
    model.block((0, length), (bed - 0.1, bed + chance.uniform(0.1, 0.5)), half, Finish.LIVERY)
    if style == "tank":
        _tank(model, chance, length, (bed, tallest - chance.uniform(0.4, 1)), half)
    elif style == "cars":
        _decks(model, chance, length, bed, half)
    else:
        clutter(model, chance, (0, length), (bed, tallest - 0.2), half, chance.randrange(22))
        if chance.happens(0.3):
            rack(model, chance, (0, length), (bed, tallest - chance.uniform(0.3, 1.2)), half)


def _box(model: Modeller, chance: Chance, y: Span, z: Span, half: float, open_top: bool) -> None:
    box = model.block(y, z, half, Finish.LOAD)
    if open_top:
        model.patch(box.tops[0], (0.06, 0.94), (0.02, 0.98), chance.choice((Finish.TRIM, Finish.LETTERING)))
        clutter(model, chance, y, (z[1], z[1] + 0.5), half * 0.9, chance.randrange(5))
    elif chance.happens(0.4):
        model.refinish(box.tops[0], Finish.PLATE)
    if chance.happens(0.35):
        ribs = chance.randint(3, 9)
        for rib in range(ribs):
            across, along = (0, 1), (rib / ribs, (rib + 0.2) / ribs)
            for face in chance.sample([*box.sides, box.rear], 2):
                model.patch(face, along, across, Finish.LETTERING)
            model.patch(box.tops[0], across, along, Finish.HUB)
    livery(model, chance, [box.rear, box.front, *box.sides] * 2 + box.tops, chance.randrange(16))
    model.pair(box.rear, (0, 0.08), (0.94, 1), Finish.MARKER_LAMP)
    for face in box.sides:
        for lamp in (0.1, 0.37, 0.63, 0.9):
            model.patch(face, (lamp, lamp + 0.2 / (y[1] - y[0])), (0, 0.06), Finish.MARKER_LAMP)


def _tank(model: Modeller, chance: Chance, length: float, z: Span, half: float) -> None:
    finish, third = chance.choice((Finish.LOAD, Finish.PAINT)), (z[1] - z[0]) / 3
    ends = ((0, 0.7), (0.4, 1), (length - 0.4, 1), (length, 0.7))
    for band, (foot, head) in enumerate(((0.5, 1), (1, 1), (1, 0.4))):
        low = z[0] + band * third
        shell = model.loft(
            [(y, low, low + third, half * foot * share, half * head * share) for y, share in ends], finish
        )
        livery(model, chance, [shell.rear, *shell.sides[2:4]], chance.randrange(4))
    clutter(model, chance, (0.4, length - 0.4), (z[1], z[1] + 0.3), half * 0.45, chance.randrange(7))


def _decks(model: Modeller, chance: Chance, length: float, bed: float, half: float) -> None:
    rack(model, chance, (0, length), (bed, bed + 1.6), half)
    for deck in (bed + 0.1, bed + 1.6):
        for place in range(int(length / 4.5)):
            y, finish = place * 4.6, chance.choice((Finish.PAINT, Finish.LOAD, Finish.LIVERY, Finish.PLATE))
            model.block((y, y + 4.2), (deck, deck + 0.75), 0.88, finish)
            outline = ((0.3, 0.75), (0.9, 1.3), (2.4, 1.3), (3.2, 0.75))
            cabin = model.loft(
                [(y + at, deck + 0.7, deck + z, 0.82, 0.65) for at, z in outline], Finish.GLASS
            )
            model.refinish(cabin.tops[1], finish)
