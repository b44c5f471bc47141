"""People on two wheels, and on foot."""

from edge.sim.road.bodies.parts import Body, finished, wheel
from edge.sim.road.chance import Chance
from edge.sim.road.mesh import Finish, Modeller


def two_wheeler(chance: Chance) -> Body:
    """A motorcycle, scooter or bicycle, with its rider."""
    model, length = Modeller(), chance.uniform(1.75, 2.4)
    half = chance.uniform(0.14, 0.36) if chance.happens(0.88) else 0.05
    for axle in (0.3, length - 0.3):
        wheel(model, axle, 0, 0.3, 0.07)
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
    return finished(model, 0.5, "two_wheeler")


def walker(chance: Chance) -> Body:
    model, height = Modeller(), chance.uniform(1.5, 1.9)
    for x in (-0.1, 0.1):
        step = chance.uniform(0, 0.3)
        model.block((step, step + 0.17), (0, 0.85), 0.08, Finish.LETTERING, x)
    _trunk(model, 0.22, height)
    return Body(model.mesh(0.5), 0.45, 0.5, height, None)


def _trunk(model: Modeller, y: float, height: float) -> None:
    model.loft(
        [(y - 0.15, 0.8, height - 0.35, 0.2, 0.25), (y + 0.17, 0.8, height - 0.25, 0.2, 0.25)], Finish.LIVERY
    )
    model.block((y - 0.08, y + 0.17), (height - 0.27, height), 0.12, Finish.LOAD)
