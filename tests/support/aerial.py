"""Running the aerial sensor, and scoring its tracks against the truth."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import cv2
import numpy as np
from msgspec.structs import replace

from edge.aerial.sensor import AerialSensor
from edge.frame import NS_PER_S, Frame
from edge.observations import Sighting

FOLLOWED_SHARE = 0.8
SHORTEST_S = 1.0


def frame_of(picture, index, fps):
    return Frame(picture[..., 1], round(index / fps * NS_PER_S), index, picture.copy)


class Flight:
    """A sensor, and all that it has reported. Boxes are in the pixels of the site as given."""

    def __init__(self, site, shrink=1.0, **tuning):
        self._size = tuple(round(side / shrink) for side in site.frame_size)
        self._zoom = np.tile(np.divide(site.frame_size, self._size), 2)
        self.sensor = AerialSensor(
            replace(site, tuning={"aerial": tuning}).scaled_to(self._size), sightings=True
        )
        self.boxes = defaultdict(dict)
        self.paths = {}

    def step(self, frame):
        if frame.size != self._size:
            small = cv2.resize(frame.bgr(), self._size, interpolation=cv2.INTER_AREA)
            frame = Frame(small[..., 1], frame.time_ns, frame.index, small.copy)
        self._keep(self.sensor.step(frame))

    def finish(self, frames=()):
        for frame in frames:
            self.step(frame)
        self._keep(self.sensor.finish())
        return self

    @property
    def turns(self):
        return count_turns((path.track.from_gate, path.track.to_gate) for path in self.paths.values())

    def _keep(self, observations):
        self.paths |= {path.track.track: path for path in self.sensor.paths}
        for number, boxes in boxes_of(one for one in observations if isinstance(one, Sighting)).items():
            self.boxes[number] = {index: box * self._zoom for index, box in boxes.items()}


def count_turns(movements):
    """Only those who were seen at two gates."""
    return Counter(gates for gates in movements if all(gates))


def boxes_of(sightings):
    boxes = defaultdict(dict)
    for one in sightings:
        boxes[one.track][one.frame_index] = np.array([one.left, one.top, one.width, one.height])
    return boxes


@dataclass
class Following:
    vehicles: int
    tracks: dict  # of the vehicles that were followed
    false_tracks: int
    errors_px: list  # each followed vehicle's median

    @property
    def share(self):
        return len(self.tracks) / self.vehicles

    def __str__(self):
        position = f"{np.median(self.errors_px):.1f} px" if self.errors_px else "-"
        return f"{len(self.tracks)}/{self.vehicles} followed, {self.false_tracks} false, {position}"


def score_following(truth, found, rules, fps):
    """A vehicle is followed when one track, given to no other, is on it for 80% of its frames in the area."""
    area = np.array(rules["area"], np.float32)

    def in_area(boxes):
        return {
            at for at, box in boxes.items() if cv2.pointPolygonTest(area, box[:2] + box[2:] / 2, False) > 0
        }

    centres = defaultdict(dict)
    for number, boxes in found.items():
        for index, box in boxes.items():
            centres[index][number] = box[:2] + box[2:] / 2
    centres = {index: (np.array(list(row)), np.array(list(row.values()))) for index, row in centres.items()}
    hits, on_something = defaultdict(dict), defaultdict(set)
    for vehicle, boxes in truth.items():
        for index in boxes.keys() & centres.keys():
            box, (numbers, places) = boxes[index], centres[index]
            apart = np.abs(places - box[:2] - box[2:] / 2)
            for place in np.flatnonzero((apart <= np.maximum(box[2:] / 2, rules["radius_px"])).all(axis=1)):
                hits[vehicle, int(numbers[place])][index] = np.hypot(*apart[place])
                on_something[numbers[place]].add(index)

    wanted = {
        vehicle: frames
        for vehicle in truth.keys() - set(rules["optional_ids"])
        if len(frames := {at for at in in_area(truth[vehicle]) if at >= rules["from_frame"]})
        >= SHORTEST_S * fps
    }
    score = Following(len(wanted), {}, 0, [])
    for (vehicle, number), on in sorted(hits.items(), key=lambda hit: -len(hit[1])):
        free = vehicle in wanted and vehicle not in score.tracks and number not in score.tracks.values()
        if free and len(on.keys() & wanted[vehicle]) >= FOLLOWED_SHARE * len(wanted[vehicle]):
            score.tracks[vehicle] = number
            score.errors_px.append(np.median(list(on.values())))
    for number, boxes in found.items():
        frames = in_area(boxes)
        score.false_tracks += (
            len(frames) >= SHORTEST_S * fps and len(frames & on_something[number]) < len(frames) / 2
        )
    return score


def score_scene(flight, scene):
    return score_following(boxes_of(scene.sightings()), flight.boxes, scene.track_scoring, scene.fps)


def measuring_errors(flight, scene, following):
    """Measured minus true, over the followed vehicles: at every row of a path, or once for each vehicle."""
    driven, sizes = defaultdict(list), {}
    for index, drivers in scene.traffic():
        for one in drivers:
            driven[one.number].append((index / scene.fps, *one.pose))
            sizes[one.number] = one.length_m, one.width_m
    errors = defaultdict(list)
    for vehicle, number in following.tracks.items():
        path = flight.paths[number]
        times_s, places, directions = np.array(driven[vehicle]).T
        speeds = np.abs(np.gradient(places, times_s.real))
        accelerations = np.gradient(speeds, times_s.real)
        speed, acceleration, direction = (
            np.interp(path.times_s, times_s.real, one) for one in (speeds, accelerations, directions)
        )
        errors["speed_kmh"] += list(path.speeds_kmh - 3.6 * speed)
        errors["acceleration_m_s2"] += list(path.accelerations_m_s2 - acceleration)
        errors["heading_deg"] += list((path.headings_deg - np.degrees(np.angle(direction)) + 90) % 360 - 180)
        if path.track.length_m:
            errors["length_m"].append(path.track.length_m - sizes[vehicle][0])
            errors["width_m"].append(path.track.width_m - sizes[vehicle][1])
    return errors
