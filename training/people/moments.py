"""Simulated moments to train on: a patch of any crowd under any camera, with all that misleads a detector."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from edge.frame import Picture
from edge.geometry import Floats
from edge.people.fused.signals import PERSON_PX, Signals
from edge.people.view import View
from edge.sim.people.camera import Camera
from edge.sim.people.figures import Figure
from edge.sim.people.floors import Light, clouds, random_floor
from edge.sim.people.painter import NOBODY, Crowd, Lighting, develop, random_lighting
from edge.site import Site
from training.people.nuisances import add_passing_things, age_floor, random_screen, shaken

SIDE_PX = 64
# People are painted this large and then shrunk, as a camera's picture is.
PAINTED_PERSON_PX = 24
CLOSEST_M = 0.48
# In the other moments the floor is known exactly, so that fine signs are worth learning too.
TROUBLED_SHARE = 0.55


@dataclass(frozen=True)
class Moment:
    signals: Signals
    # A row for each person, in the view's pixels: centre, movement, way to the feet, size; and share seen.
    people: Floats
    pictures: tuple[Picture, ...]


def random_moment(rng: np.random.Generator, wardrobe: Sequence[Figure]) -> Moment:
    camera, person_size = _random_camera(rng, wardrobe)
    floor, lighting = random_floor(rng, camera), random_lighting(rng)
    poses, earlier_poses = _random_poses(rng, camera, int(2 + 16 * rng.random() ** 1.4))
    figures = [wardrobe[n] for n in rng.integers(len(wardrobe), size=len(poses))]
    crowd, earlier_crowd = Crowd(figures, poses), Crowd(figures, earlier_poses)

    now, earlier, remembered = floor.copy(), floor.copy(), floor.copy()
    troubled = rng.random() < TROUBLED_SHARE
    if troubled:
        add_passing_things(rng, camera, now, earlier)
    owners = crowd.paint(now, camera, lighting)
    earlier_crowd.paint(earlier, camera, lighting)
    if troubled:
        _haunt(rng, remembered, camera, lighting, wardrobe, earlier)
    screen = random_screen(rng, camera)
    for picture in (now, earlier, remembered):
        picture[screen] = floor[screen]
    owners[screen] = NOBODY
    if troubled:
        earlier, remembered = shaken(rng, earlier, 0.1, 1), age_floor(rng, remembered)

    site = Site(name="moment", mode="people", frame_size=camera.size, person_size=person_size)
    view = View(site, PERSON_PX)
    pictures, noise = _photograph(rng, view, now, earlier, remembered)
    signals = Signals((SIDE_PX, SIDE_PX))
    signals.read(*pictures, round(max(rng.uniform(4, 9), 3 * noise)))

    boxes, earlier_boxes = crowd.boxes(camera), earlier_crowd.boxes(camera)
    centres, sizes = (boxes[:, :2] + boxes[:, 2:]) / 2, boxes[:, 2:] - boxes[:, :2]
    moved = centres - (earlier_boxes[:, :2] + earlier_boxes[:, 2:]) / 2
    places = np.hstack([centres, moved, camera.to_pixels(poses[:, :2]) - centres, sizes])
    seen = np.bincount(owners[owners != NOBODY], minlength=len(poses)) / (0.5 * sizes.prod(axis=1))
    return Moment(signals, np.column_stack([places * np.tile(view.scale, 4), seen]), pictures)


def _random_camera(
    rng: np.random.Generator, wardrobe: Sequence[Figure]
) -> tuple[Camera, tuple[float, float]]:
    """A camera whose picture shrinks to one patch, and the person_size that a user might give for it."""
    tilt = 35 * rng.random() ** 1.6 if rng.random() < 0.65 else rng.uniform(35, 78)
    height = 2.5 + 27 * rng.random() ** 2.5 + tilt / 40
    roll = rng.uniform(0, 360) if tilt < 30 and rng.random() < 0.6 else rng.normal(0, 9)
    probe = Camera((0, 0), height, 1, tilt, roll)
    models = [wardrobe[n] for n in rng.integers(len(wardrobe), size=5)]
    poses = np.column_stack(
        [rng.normal(0, 0.5, (5, 2)), rng.normal(rng.uniform(0, 7), 0.5, 5), rng.random(5)]
    )
    boxes = Crowd(models, poses).boxes(probe)
    misjudged = np.exp(rng.normal(0.03, 0.15 + tilt / 600) + rng.normal(0, 0.1, 2))
    box_m = np.median(boxes[:, 2:] - boxes[:, :2], axis=0) * misjudged
    pixels_per_metre = PAINTED_PERSON_PX / np.sqrt(box_m.prod())
    size = np.maximum(np.round(box_m * pixels_per_metre * SIDE_PX / PERSON_PX), 32).astype(int)
    camera = replace(probe, size=tuple(size.tolist()), pixels_per_metre=pixels_per_metre)
    return camera, tuple((size * PERSON_PX / SIDE_PX).tolist())


def _random_poses(rng: np.random.Generator, camera: Camera, wanted: int) -> tuple[Floats, Floats]:
    """People alone, abreast and in file, now and one step of the sensor earlier."""
    pixels = rng.uniform(-0.04, 1.04, (2 * wanted, 2)) * camera.size
    lean = camera.project(np.array([0, 0, 0.85]))[0] - np.divide(camera.size, 2)
    places = np.nan_to_num(camera.to_floor(pixels - lean), nan=50)
    stream, disorder = rng.uniform(0, 2 * np.pi), rng.choice((0.25, 3))
    pace = rng.choice((0.55, 1.3, 1.3))
    chosen: list[tuple[float, float, float, float]] = []
    for x, y in places:
        heading = rng.normal(stream, disorder) + np.pi * (rng.random() < 0.25)
        speed = 0 if rng.random() < 0.1 else pace * np.exp(rng.normal(0, 0.35))
        if chosen and rng.random() < 0.45:
            x, y, heading, speed = chosen[rng.integers(len(chosen))]
            bearing = heading + rng.choice((-1, 1)) * np.pi / 2 + rng.normal(0, rng.choice((0.2, 2)))
            gap = rng.uniform(0.5, 0.9)
            x, y, speed = x + gap * np.cos(bearing), y + gap * np.sin(bearing), speed * rng.uniform(0.8, 1.2)
        if len(chosen) < wanted and all(np.hypot(x - a, y - b) > CLOSEST_M for a, b, _, _ in chosen):
            chosen.append((x, y, heading, speed))
    x, y, heading, speed = np.array(chosen).T
    phase, step_s = rng.uniform(0, 2 * np.pi, len(x)), rng.uniform(0.07, rng.choice((0.14, 0.22)))
    way, reach = speed * step_s, np.minimum(speed / 1.3, 1.1)
    turned = heading + rng.normal(0, 0.06, len(x)) * (speed > 0)
    earlier = (
        x - way * np.cos(heading),
        y - way * np.sin(heading),
        turned,
        reach * np.sin(phase - 5.6 * step_s),
    )
    return np.column_stack([x, y, heading, reach * np.sin(phase)]), np.column_stack(earlier)


def _haunt(
    rng: np.random.Generator,
    remembered: Light,
    camera: Camera,
    lighting: Lighting,
    wardrobe: Sequence[Figure],
    earlier: Light,
) -> None:
    """A learnt floor keeps traces of people who have gone, and of those who are still there."""
    while rng.random() < 0.35:
        poses, _ = _random_poses(rng, camera, rng.integers(1, 14))
        ghosts = remembered.copy()
        Crowd([wardrobe[n] for n in rng.integers(len(wardrobe), size=len(poses))], poses).paint(
            ghosts, camera, lighting
        )
        remembered += np.clip(rng.uniform(0.2, 1.3) + 0.3 * clouds(rng, camera.size, 20), 0, 1) * (
            ghosts - remembered
        )
    if rng.random() < 0.3:
        remembered += np.clip(rng.uniform(0, 0.4) + 0.25 * clouds(rng, camera.size, 30), 0, 1) * (
            earlier - remembered
        )


def _photograph(rng: np.random.Generator, view: View, *lights: Light) -> tuple[tuple[Picture, ...], float]:
    """The three pictures through one lens and sensor, and the noise in them."""
    blur, noise = 0.3 + 1.2 * rng.random() ** 2, 0.3 + 5 * rng.random() ** 5
    exposure = np.exp(rng.normal(0, 0.3) + rng.choice((0, -1.6, 0.9), p=(0.76, 0.12, 0.12)))
    flare = 0.15 * rng.random() ** 4 - 0.008 * rng.random()
    pictures = []
    for light, drift, grain in zip(lights, (0, 0.01, 0.035), (1, 1, 0.6), strict=True):
        exposed = cv2.GaussianBlur(light, (0, 0), blur) * np.float32(exposure * np.exp(rng.normal(0, drift)))
        picture = view.blank()
        view.take(develop(exposed + np.float32(flare)), picture)
        pictures.append(
            np.clip(picture + rng.normal(0.5, noise * grain, picture.shape), 0, 255).astype(np.uint8)
        )
    return tuple(pictures), noise
