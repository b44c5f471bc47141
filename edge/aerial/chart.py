"""A picture of all paths, coloured by speed, over the first frame."""

import math
import tempfile
from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import ArrayLike

from edge import geometry
from edge.aerial.box import as_points
from edge.aerial.survey import Path, Survey
from edge.frame import Picture
from edge.geometry import Floats
from edge.site import Site

LONG_SIDE_PX = 1600
LEGEND_PX = 56
# The chart grows to hold the paths of a drone that flies on, by at most this many frames each way.
MOST_FRAMES_BEYOND = 20
WHITE = 255, 255, 255

# From red for standing, through yellow and green, to blue.
_COLOURS = cv2.applyColorMap(np.linspace(235, 25, 256).astype(np.uint8), cv2.COLORMAP_TURBO).reshape(256, 3)


class Chart:
    """Paths wait in a temporary file, for the extent and the scale of speed are known only at the end."""

    def __init__(self, site: Site, survey: Survey) -> None:
        self._site = site
        marks = np.array(site.ground.pixels if site.ground else [(0, 0), (0, 99), (99, 0), (99, 99)], float)
        to_pixels = geometry.homography(as_points(survey.to_metres(marks)), marks)
        assert to_pixels is not None, "checked when the site was read"
        self._to_pixels = to_pixels
        self._bounds = np.array([(0, 0), site.frame_size], float)
        self._fastest_kmh = 1.0
        self._count = 0
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115

    def close(self) -> None:
        self._spool.close()

    def add(self, path: Path) -> None:
        reach = MOST_FRAMES_BEYOND * max(self._site.frame_size)
        pixels = np.nan_to_num(geometry.transform(self._to_pixels, as_points(path.places_m))).clip(
            -reach, reach
        )
        both = np.vstack([self._bounds, pixels])
        self._bounds = np.array([both.min(axis=0), both.max(axis=0)])
        self._fastest_kmh = max(self._fastest_kmh, float(np.median(path.speeds_kmh)))
        self._count += 1
        np.save(self._spool, np.column_stack([pixels, path.speeds_kmh]))

    def draw(self, first_frame: Picture | None) -> Picture:
        origin, extent = self._bounds[0], self._bounds[1] - self._bounds[0]
        zoom = LONG_SIDE_PX / extent.max()
        width, height = np.maximum(extent * zoom, (480, 1)).round().astype(int).tolist()
        placing = np.column_stack([np.eye(2), -origin]) * zoom
        chart = np.zeros((height + LEGEND_PX, width, 3), np.uint8)
        if first_frame is not None:
            cv2.warpAffine(first_frame // 2, placing, chart.shape[1::-1], chart)
        top_kmh = 10 * math.ceil(self._fastest_kmh / 10)
        for rows in self._paths():
            points = ((rows[:, :2] - origin) * zoom * 16).astype(int).tolist()
            colours = _COLOURS[(np.minimum(rows[:, 2] / top_kmh, 1) * 255).astype(int)].tolist()
            for start, end, colour in zip(points, points[1:], colours, strict=False):
                cv2.line(chart, start, end, colour, 1 + (self._count < 300), cv2.LINE_AA, 4)
        for gate in self._site.gates:
            ends = ((gate.line - origin) * zoom).clip(-30_000, 30_000).astype(np.int32)
            cv2.polylines(chart, [ends], False, WHITE, 2, cv2.LINE_AA)
            _write(chart, gate.name, ends[0] + (6, -6))
        _draw_legend(chart[height:], top_kmh, self._count)
        return chart

    def _paths(self) -> Iterator[Floats]:
        self._spool.seek(0)
        return (np.load(self._spool) for _ in range(self._count))


def _draw_legend(strip: Picture, top_kmh: int, vehicles: int) -> None:
    strip[:] = 24
    strip[10:26, 16:272] = _COLOURS
    for x, text in ((12, "0"), (132, f"{top_kmh // 2}"), (256, f"{top_kmh}+ km/h")):
        _write(strip, text, (x, 46))
    _write(strip, f"{vehicles:,} vehicles", (300, 24))


def _write(picture: Picture, text: str, place: ArrayLike) -> None:
    cv2.putText(
        picture, text, np.asarray(place).tolist(), cv2.FONT_HERSHEY_SIMPLEX, 0.55, WHITE, 1, cv2.LINE_AA
    )
