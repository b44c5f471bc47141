"""Lane discovery against drawn lanes and labelled crossings: python -m benchmarks.discovery FOLDER...

A FOLDER is a clip's folder (clip.*, site.toml, truth.csv), or any folder above several. Only drawn lanes that
carry five vehicles or more are scored. One is found if a discovered lane's middle, run on to the drawn count
line, lies inside it and goes the same way; each discovered lane can find one. A lane that is not found counts
no vehicles. The two count lines differ, so the totals of the whole clip are compared, and an optional
crossing may be counted or not.
"""

import argparse
import csv
import time
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from edge import geometry
from edge.cameras.recording import Recording
from edge.errors import InputError
from edge.observations import Vehicle
from edge.road.fused.layout import SHAPE
from edge.road.strip import lay_strip
from edge.sensors import open_sensor
from edge.setup.discovery import discover_site
from edge.setup.lines import lane_line
from edge.site import Lane, Site, load_site

LEAST_VEHICLES = 5
COUNT_TOLERANCE = 0.1


@dataclass(frozen=True)
class Result:
    wanted: int
    found: int
    others: int  # discovered lanes that are none of the drawn ones
    counted: int
    truth: tuple[int, int]  # without and with the optional crossings

    @property
    def error(self) -> float:
        nearest = min(max(self.counted, self.truth[0]), self.truth[1])
        return (self.counted - nearest) / max(nearest, 1)

    def __str__(self) -> str:
        truth = "-".join(map(str, dict.fromkeys(self.truth)))
        return (
            f"lanes {self.found}/{self.wanted} (and {self.others} not drawn)  "
            f"count {self.counted} of {truth} ({self.error:+.1%})"
        )


def measure(folder: Path, site: Site | None, vehicles: list[Vehicle]) -> Result:
    drawn = load_site(folder / "site.toml")
    with (folder / "truth.csv").open(newline="") as file:
        rows = [(set(row["lane"].split("|")), row["optional"] == "1") for row in csv.DictReader(file)]
    wanted = {
        one.name for one in drawn.lanes if sum(one.name in lanes for lanes, _ in rows) >= LEAST_VEHICLES
    }
    matches = match(drawn, site.scaled_to(drawn.frame_size)) if site else {}
    found = {matches[name] for name in wanted & matches.keys()}
    sure = sum(lanes <= wanted and not optional for lanes, optional in rows)
    return Result(
        len(wanted),
        len(found),
        len(site.lanes) - len(matches) if site else 0,
        sum(vehicle.lane in found for vehicle in vehicles),
        (sure, sum(bool(lanes & wanted) for lanes, _ in rows)),
    )


def match(drawn: Site, found: Site) -> dict[str, str]:
    """The discovered lane of each drawn one, the best centred first."""
    offers = [
        (abs(offset), lane.name, other.name)
        for lane in drawn.lanes
        for other in found.lanes
        if abs(offset := _offset(drawn, lane, found, other)) < 0.5
    ]
    matches: dict[str, str] = {}
    for _, name, other in sorted(offers):
        if name not in matches and other not in matches.values():
            matches[name] = other
    return matches


def _offset(drawn: Site, lane: Lane, found: Site, other: Lane) -> float:
    """In lanes from the drawn lane's middle, on its line; infinite for a lane that goes another way."""
    strip, line = lay_strip(other.left, other.right, found.line_of(other), SHAPE), lane_line(drawn, lane)
    middle = [(x, y) for x, y in strip.to_picture(np.arange(-60, SHAPE.rows + 60))]
    ways = [np.subtract(one.left[-1], one.left[0]) for one in (lane, other)]
    point = geometry.crossing(line, middle)
    if point is None or ways[0] @ ways[1] < 0.7 * np.prod(np.linalg.norm(ways, axis=1)):
        return np.inf
    across = np.subtract(line[1], line[0])
    return float(np.subtract(point, line[0]) @ across / (across @ across) - 0.5)


def _count(clip: Path, site: Site) -> list[Vehicle]:
    sensor = open_sensor(site)
    with Recording([clip]) as recording:
        seen = [one for frame in recording for one in sensor.step(frame)]
    return [one for one in (*seen, *sensor.finish()) if isinstance(one, Vehicle)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    cv2.setNumThreads(1)
    results = []
    for truth in sorted(path for folder in parser.parse_args().folders for path in folder.rglob("truth.csv")):
        clip, began = next(truth.parent.glob("clip.*")), time.process_time()
        try:
            site = discover_site([clip])
        except InputError:
            site = None
        spent_s = time.process_time() - began
        results.append(measure(truth.parent, site, _count(clip, site) if site else []))
        print(f"{truth.parent.name:24} {results[-1]}  {spent_s:.0f} s of CPU", flush=True)
    scored = [one for one in results if one.wanted]
    found, wanted = sum(one.found for one in scored), sum(one.wanted for one in scored)
    close = sum(abs(one.error) <= COUNT_TOLERANCE for one in scored)
    print(f"lanes found: {found} of {wanted} ({found / max(wanted, 1):.0%})")
    print(f"count within {COUNT_TOLERANCE:.0%}: {close} of {len(scored)} clips")


if __name__ == "__main__":
    main()
