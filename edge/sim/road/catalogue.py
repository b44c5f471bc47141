"""Named road scenes. Each takes a seed and a length in seconds."""

from dataclasses import replace
from typing import get_args

from edge.sim.road.chance import Chance
from edge.sim.road.film import Film, random_film
from edge.sim.road.lens import Lens, aimed_from
from edge.sim.road.scene import RoadScene
from edge.sim.road.street import Street, lanes_of, random_street
from edge.sim.road.traffic import Departure, Flow
from edge.sim.road.upsets import Mishap, MishapKind, Upsets
from edge.sim.road.viewpoints import random_lens
from edge.sim.road.weather import OVERCAST, SUNNY, WET_NIGHT, random_weather

SIZE = (640, 360)
TOWN = Flow(headway_s=5, speed_kmh=(35, 50))


def free_flow(seed: int, seconds: float) -> RoadScene:
    """Four lanes from a footbridge on a sunny day, two each way."""
    street = Street(lanes_of((-1, -1, 1, 1), median_m=0.6))
    flow = Flow(lane_changers=0.03)
    return RoadScene("simulated-road", seed, seconds, street, _from((1, -26, 9), 25), flow, weather=SUNNY)


def papers(seed: int, seconds: float) -> RoadScene:
    """Three lanes seen steeply from behind under cloud, with some vehicles astride two lanes."""
    flow = Flow(headway_s=3.2, speed_kmh=(45, 75), straddlers=0.04)
    return RoadScene(
        "simulated-road", seed, seconds, Street(lanes_of((1, 1, 1))), _from((0, -17, 12), 24), flow
    )


def busy(seed: int, seconds: float) -> RoadScene:
    """The four lanes near capacity."""
    return replace(free_flow(seed, seconds), flow=Flow(headway_s=1.9))


def empty(seed: int, seconds: float) -> RoadScene:
    """The four lanes with no traffic."""
    return replace(free_flow(seed, seconds), flow=None)


def storm(seed: int, seconds: float) -> RoadScene:
    """No traffic, but cloud shadows, rain, swaying trees, exposure steps, shake and drift."""
    upsets = Upsets(shake_px=3, drift_px=5, exposure_step=1.5, clouds=True, raindrops=150, trees=4)
    return replace(empty(seed, seconds), upsets=upsets)


def night(seed: int, seconds: float) -> RoadScene:
    """Oncoming headlights on a wet road."""
    street, film = Street(lanes_of((-1, -1, -1))), Film(road_level=0.04, bloom=0.1, noise=4, shutter_s=0.015)
    lens = _from((5, -30, 8), 24)
    return RoadScene("simulated-night", seed, seconds, street, lens, Flow(), weather=WET_NIGHT, film=film)


def window(seed: int, seconds: float) -> RoadScene:
    """A two-way street from an upstairs window, where lorries hide the far lane."""
    street, lens = Street(lanes_of((-1, 1), 3.2)), _from((13, -1.5, 7), 30)
    return RoadScene("simulated-street", seed, seconds, street, lens, TOWN, weather=SUNNY)


def queue(seed: int, seconds: float) -> RoadScene:
    """Stop and go: a signal past the line holds each lane for 25 s in every minute."""
    starts = [
        (lane, 60 * minute + 8 + 3 * lane) for minute in range(int(seconds // 60) + 1) for lane in (0, 1)
    ]
    stops = tuple(Departure(at_s, lane, 40, stops_for_s=25, stops_at_m=12) for lane, at_s in starts)
    return replace(_town(seed, seconds), flow=replace(TOWN, headway_s=4.5), departures=stops)


def breakdown(seed: int, seconds: float) -> RoadScene:
    """A car stands on the line for all but the first and last 20 s, while the other lane flows."""
    passing = (Departure(at_s, 1, 45) for at_s in range(4, int(seconds), 6))
    stop = Departure(6, 0, 40, stops_for_s=max(seconds - 40, 1))
    return replace(_town(seed, seconds), departures=(stop, *passing))


def wrong_way(seed: int, seconds: float) -> RoadScene:
    """One car drives against its lane, a third of the way through."""
    passing = (Departure(at_s, 1, 45) for at_s in range(4, int(seconds), 6))
    return replace(_town(seed, seconds), departures=(Departure(seconds / 3, 0, 35, wrong_way=True), *passing))


def mishaps(seed: int, seconds: float) -> RoadScene:
    """The camera is covered, dazzled, knocked aside and frozen, each for a ninth of the time."""
    ninth = seconds / 9
    starts = {kind: (2 * n + 1) * ninth for n, kind in enumerate(get_args(MishapKind))}
    upsets = Upsets(mishaps=tuple(Mishap(kind, start, start + ninth) for kind, start in starts.items()))
    return replace(free_flow(seed, seconds), upsets=upsets)


def random(seed: int, seconds: float) -> RoadScene:
    """Another road, camera, weather and frame rate for every seed."""
    chance = Chance(f"scene {seed}")
    street, weather = random_street(chance), random_weather(chance)
    lens = random_lens(street, SIZE, chance).framing(chance.uniform(12, 20), (0.5, 0.55))
    slowest = chance.uniform(30, 100) if abs(lens.eye[1]) > 12 else chance.uniform(25, 55)
    flow = Flow(chance.uniform(2.5, 6), (slowest, slowest * 1.25), straddlers=0.02, lane_changers=0.04)
    upsets = Upsets(shake_px=chance.choice((0, 0, 2)), drift_px=chance.choice((0, 0, 4)))
    film, fps = random_film(weather, chance), chance.choice((10, 15, 25, 30))
    return RoadScene("simulated-random", seed, seconds, street, lens, flow, (), weather, film, upsets, fps)


def _from(eye: tuple[float, float, float], pixels_per_metre: float) -> Lens:
    return aimed_from(eye, SIZE).framing(pixels_per_metre, (0.5, 0.58))


def _town(seed: int, seconds: float) -> RoadScene:
    street = Street(lanes_of((-1, -1), 3.3))
    return RoadScene("simulated-town", seed, seconds, street, _from((2, -20, 9), 24), weather=OVERCAST)
