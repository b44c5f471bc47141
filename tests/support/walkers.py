"""Small scripted scenes for people mode: 6 × 6 m from 12 m up, with the count line along y = 0."""

from dataclasses import replace

import numpy as np

from edge.observations import Person
from edge.sensors import open_sensor
from edge.sim.people.camera import Camera
from edge.sim.people.figures import random_figure
from edge.sim.people.floors import plain_floor
from edge.sim.people.scene import PeopleScene
from edge.sim.people.walks import walk_through
from tests.support.scoring import observe

CAMERA = Camera((240, 240), height_m=12, pixels_per_metre=40)


def scripted(*routes, camera=CAMERA, load="none", seed=0, **changes):
    """A person for each route of (seconds, x, y). Down the picture, towards negative y, is `in`."""
    rng = np.random.default_rng(seed)
    scene = PeopleScene(
        name="scripted",
        seed=seed,
        seconds=max((route[-1][0] for route in routes), default=5) + 0.5,
        camera=camera,
        floor=plain_floor(rng, camera),
        walks=[walk_through(random_figure(rng, load, 1.7), route) for route in routes],
        line_m=((-3, 0), (3, 0)),
        fps=10,
    )
    return replace(scene, **changes)


def down(x=0.0, start_s=1.0):
    """At 1.4 m/s, which is 5.04 km/h; on the line 2.5 s after the start."""
    return [(start_s, x, 3.5), (start_s + 5, x, -3.5)]


def up(x=0.0, start_s=1.0):
    return [(start_s, x, -3.5), (start_s + 5, x, 3.5)]


def watch(scene, method=None, kind=Person):
    seen = observe(open_sensor(scene.site, method, sightings=True), scene.frames())
    return [one for one in seen if isinstance(one, kind)]


def directions(scene, method=None):
    return sorted(person.direction for person in watch(scene, method))
