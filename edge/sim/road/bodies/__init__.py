"""The shapes of road users, at real sizes. Each faces +y, with its rear at y = 0."""

from edge.sim.road.bodies.heavy import bus, lorry
from edge.sim.road.bodies.light import car, car_with_trailer, van
from edge.sim.road.bodies.parts import Body
from edge.sim.road.bodies.riders import two_wheeler, walker

KINDS = {kind.__name__: kind for kind in (car, van, car_with_trailer, bus, lorry, two_wheeler, walker)}

__all__ = ["KINDS", "Body"]
