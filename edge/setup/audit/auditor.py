"""One pass over a recording, which slices it and, unless the counts are given, counts it."""

from collections.abc import Iterable

import cv2
import numpy as np

from edge.cameras.picture import shaped
from edge.frame import NS_PER_S, Frame
from edge.observations import Sensor
from edge.setup.audit.counts import Counted, counted_among
from edge.setup.audit.slices import Sheet, Slicer
from edge.setup.lines import lane_line
from edge.setup.reel import fitted, to_jpeg
from edge.site import Site

VIEW_SIDE = 800
YELLOW, WHITE, BLACK = (71, 224, 253), (255, 255, 255), (0, 0, 0)


def watch(
    frames: Iterable[Frame], site: Site, sensor: Sensor | None
) -> tuple[bytes, list[Sheet], list[Counted], float]:
    """The first view, the slices, the counts, and the last frame's time in seconds."""
    slicer, view, counted = Slicer(site), b"", list[Counted]()
    for frame in frames:
        view = view or _view(frame, site)
        slicer.add(frame)
        counted += counted_among(sensor.step(frame) if sensor else ())
    counted += counted_among(sensor.finish() if sensor else ())
    return view, slicer.finish(), counted, frame.time_ns / NS_PER_S


def _view(frame: Frame, site: Site) -> bytes:
    site = site.scaled_to(fitted(frame.size, VIEW_SIDE))
    picture = np.array(shaped(frame.bgr(), 0, site.frame_size))
    sides = [np.rint(side).astype(np.int32) for lane in site.lanes for side in (lane.left, lane.right)]
    cv2.polylines(picture, sides, False, WHITE, 1, cv2.LINE_AA)
    lines = [(lane.name, lane_line(site, lane)) for lane in site.lanes]
    if site.mode == "people" and site.count_line:
        lines = [("", site.count_line)]
    for name, line in lines:
        ends = np.rint(np.array(line)).astype(np.int32)
        cv2.polylines(picture, [ends], False, YELLOW, 2, cv2.LINE_AA)
        x, y = map(int, ends.mean(axis=0))
        for colour, aside in ((BLACK, 1), (WHITE, 0)):
            cv2.putText(
                picture, name, (x - 5 + aside, y - 7 + aside), cv2.FONT_HERSHEY_SIMPLEX, 0.6, colour, 2
            )
    return to_jpeg(picture, 85)
