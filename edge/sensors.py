"""Which sensor serves a site."""

from importlib import import_module

from edge.errors import InputError
from edge.observations import Sensor
from edge.settings import suggestion
from edge.site import Site

# Each mode's methods, the default first. A board imports only the one that it runs.
METHODS = {
    "road": {
        "fused": "edge.road.fused.sensor:FusedSensor",
        "edges": "edge.road.edges:EdgeSensor",
        "loops": "edge.road.loops:LoopSensor",
    },
    "people": {
        "fused": "edge.people.fused:FusedSensor",
        "difference": "edge.people.difference:DifferenceSensor",
    },
    "aerial": {"fused": "edge.aerial.sensor:AerialSensor"},
}


def open_sensor(site: Site, method: str | None = None, *, sightings: bool = False) -> Sensor:
    """A sensor for frames of the site's `frame_size`. With `sightings` it also reports boxes."""
    methods = METHODS[site.mode]
    chosen = method or next(iter(methods))
    if chosen not in methods:
        raise InputError(f"mode '{site.mode}' has no method '{chosen}'. {suggestion(chosen, methods)}")
    module, name = methods[chosen].split(":")
    sensor: Sensor = getattr(import_module(module), name)(site, sightings=sightings)
    return sensor
