"""Time slices: the pixels of each lane's count line, frame after frame, side by side."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from edge.errors import InputError
from edge.frame import NS_PER_S, Frame, Picture
from edge.geometry import Floats
from edge.setup.lines import lane_line
from edge.setup.reel import to_jpeg
from edge.site import Site

SHEET_S = 30
COLUMNS_A_SECOND = 30
COLUMNS = SHEET_S * COLUMNS_A_SECOND
LANE_ROWS, PEOPLE_ROWS = 56, 160
# Tall vehicles lean out of their lane, so a slice shows this much of a lane more on each side.
MARGIN_LANES = 0.2
# Each row is the mean of this many samples.
FINENESS = 3
# Across a longer gap between frames the slice is left black.
MAX_GAP_COLUMNS = COLUMNS_A_SECOND
MAX_HOURS = 12
JPEG_QUALITY = 72


class Sheet(NamedTuple):
    start_s: int
    seconds: float
    jpegs: list[bytes]  # one for each band


class Slicer:
    """A road has one band for each lane. People have a single one, for both directions."""

    def __init__(self, site: Site) -> None:
        lines = np.array(list(_sampled_lines(site)), np.float32)
        self._xs, self._ys = np.ascontiguousarray(lines[..., 0]), np.ascontiguousarray(lines[..., 1])
        self._sheet = np.zeros((len(lines), lines.shape[1] // FINENESS, COLUMNS, 3), np.uint8)
        self._sheets: list[Sheet] = []
        self._column = 0

    def add(self, frame: Frame) -> None:
        last = round(frame.time_ns * COLUMNS_A_SECOND / NS_PER_S)
        if last < self._column:
            return
        if frame.time_ns > MAX_HOURS * 3600 * NS_PER_S:
            raise InputError(f"the recording is longer than {MAX_HOURS} hours. Audit it a part at a time.")
        samples = cv2.remap(frame.bgr(), self._xs, self._ys, cv2.INTER_LINEAR)
        pixels = samples.reshape(len(samples), -1, FINENESS, 3).mean(axis=2).astype(np.uint8)
        while self._column <= last:
            self._put(pixels if last - self._column < MAX_GAP_COLUMNS else np.zeros_like(pixels))

    def finish(self) -> list[Sheet]:
        if self._column % COLUMNS:
            self._close(self._column % COLUMNS)
        return self._sheets

    def _put(self, pixels: Picture) -> None:
        self._sheet[:, :, self._column % COLUMNS] = pixels
        self._column += 1
        if self._column % COLUMNS == 0:
            self._close(COLUMNS)

    def _close(self, columns: int) -> None:
        jpegs = [to_jpeg(band[:, :columns], JPEG_QUALITY) for band in self._sheet]
        self._sheets.append(Sheet(len(self._sheets) * SHEET_S, columns / COLUMNS_A_SECOND, jpegs))


def _sampled_lines(site: Site) -> Iterator[Floats]:
    if site.mode == "people":
        assert site.count_line, "checked when the site was read"
        yield np.linspace(site.count_line[0], site.count_line[1], PEOPLE_ROWS * FINENESS)
        return
    for lane in site.lanes:
        start, end = np.array(lane_line(site, lane))
        margin = (end - start) * MARGIN_LANES
        yield np.linspace(start - margin, end + margin, LANE_ROWS * FINENESS)
