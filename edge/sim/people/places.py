"""Kinds of place, each filled with a crowd."""

from dataclasses import replace

import numpy as np

from edge.geometry import Floats
from edge.sim.people.camera import Camera
from edge.sim.people.floors import Light, plain_floor, random_floor, tiled_floor
from edge.sim.people.painter import Lighting, Shadow, random_lighting
from edge.sim.people.scene import PeopleScene
from edge.sim.people.walks import TICK_S, Habits, Route, crowd_walks

OVERCAST = Lighting()
SUN = Lighting((Shadow(reach=(0.7, 0.45), depth=0.75),), slant=(-0.3, 0.2))
LAMPS = Lighting((Shadow(reach=(0.2, -0.3), depth=0.3, blur_m=0.25),))
# People appear and vanish this far outside the picture.
WINGS_M = 1.2
FARTHEST_M = 14
DOOR_HALF_WIDTH_M, WALL_Y_M = 0.8, 1.0


def open_place(
    name: str, seed: int, seconds: float, camera: Camera, people: int, habits: Habits | None = None
) -> PeopleScene:
    """Plain ground with `people` in the picture at once. Most cross the line through its middle."""
    rng = np.random.default_rng(seed)
    width, height = camera.size
    corners = np.nan_to_num(
        camera.to_floor([(0, 0), (width, 0), (width, height), (0, height)]), nan=FARTHEST_M
    )
    reach = FARTHEST_M if camera.tilt_deg else np.inf
    low, high = np.maximum(corners.min(axis=0), -reach), np.minimum(corners.max(axis=0), reach)

    span_m = float((high - low).mean())
    wings = 1 + 2 * WINGS_M / span_m

    def route() -> Route:
        ends = rng.uniform(low, high, (2, 2))
        axis = int(rng.random() < 0.75)
        ends[:, axis] = rng.permutation([low[axis] - WINGS_M, high[axis] + WINGS_M])
        return (ends[0, 0], ends[0, 1]), (ends[1, 0], ends[1, 1])

    def wanted(places_m: Floats) -> bool:
        pixels = camera.to_pixels(places_m)
        seen = int(((pixels >= 0) & (pixels < camera.size)).all(axis=1).sum())
        # Those who set out now are seen only later, so a steady number under way keeps waves from forming.
        under_way = people * wings + (people - seen) / 2
        return len(places_m) < under_way and rng.random() < 3 * people * TICK_S / span_m

    left, right = camera.to_floor([(0, height / 2), (width, height / 2)]).tolist()
    return PeopleScene(
        name=name,
        seed=seed,
        seconds=seconds,
        camera=camera,
        floor=plain_floor(rng, camera),
        walks=crowd_walks(rng, seconds, route, wanted, habits or Habits()),
        line_m=(tuple(left), tuple(right)),
    )


def doorway(seed: int, seconds: float) -> PeopleScene:
    """A shop's sliding door from 3.5 m, which opens for each comer, on a tiled floor."""
    rng = np.random.default_rng(seed)
    camera = Camera((480, 360), height_m=3.5, pixels_per_metre=75)

    def route() -> Route:
        lane = rng.uniform(-0.3, 0.3)
        outside, inside = (lane, 2.2), (lane + rng.uniform(-1, 1), -3.2)
        return (outside, inside) if rng.random() < 0.5 else (inside, outside)

    walks = crowd_walks(
        rng, seconds, route, lambda places: len(places) < 4 and rng.random() < 0.05, Habits(1.1)
    )
    ticks = np.arange(0, seconds + 1, 0.1)
    wanted_open = np.zeros(len(ticks))
    for walk in walks:
        near = walk.times_s[np.abs(walk.poses(walk.times_s)[:, 1] - WALL_Y_M) < 1.2]
        wanted_open[
            ticks.searchsorted(near.min(initial=np.inf) - 0.5) : ticks.searchsorted(near.max(initial=0))
        ] = 1
    openings = np.convolve(wanted_open, np.full(8, 1 / 8), "same")
    (left, sill), (right, _) = camera.to_pixels(
        [(-DOOR_HALF_WIDTH_M, WALL_Y_M), (DOOR_HALF_WIDTH_M, WALL_Y_M)]
    ).astype(int)

    def wall_and_door(picture: Light, now_s: float) -> None:
        leaf = round((right - left) / 2 * (1 - float(np.interp(now_s, ticks, openings))))
        picture[:sill, :left] = picture[:sill, right:] = 0.5
        picture[:sill, left : left + leaf] = picture[:sill, right - leaf : right] = 0.12

    return PeopleScene(
        name="doorway",
        seed=seed,
        seconds=seconds,
        camera=camera,
        floor=tiled_floor(rng, camera),
        walks=walks,
        line_m=((-2, -0.2), (2, -0.2)),
        lighting=LAMPS,
        foreground=wall_and_door,
        seen_m=lambda places: WALL_Y_M - places[:, 1],
    )


def anywhere(seed: int, seconds: float) -> PeopleScene:
    """Camera, floor, light, frame rate and crowd are all drawn by lot, and the exposure jumps."""
    rng = np.random.default_rng([seed, 1])
    tilt = rng.uniform(0, 30) if rng.random() < 0.6 else rng.uniform(30, 62)
    height = 3 + 9 * rng.random() ** 2 + tilt / 20
    across_m = height / np.cos(np.radians(tilt)) * rng.uniform(0.9, 1.4)
    width = int(rng.choice((320, 480)))
    camera = Camera((width, width * 3 // 4), height, width / across_m, tilt)
    people = round(1 + across_m * rng.uniform(0.2, 0.7))
    scene = open_place("anywhere", seed, seconds, camera, people, Habits(rng.uniform(0.8, 1.5), 0.3, 0.15))
    jump_s, jump = rng.uniform(6, 15), np.exp(rng.normal(0, 0.3))
    return replace(
        scene,
        floor=random_floor(rng, camera),
        lighting=random_lighting(rng),
        fps=float(rng.choice((5, 7.5, 10, 12, 15, 25))),
        noise_levels=rng.uniform(1, 5),
        exposure=lambda now_s: jump if now_s // jump_s % 2 else 1,
    )
