"""The aerial sensor: frames from a moving camera go in, and whole paths come out."""

import logging
import math
from collections.abc import Sequence
from typing import Annotated

import cv2
import numpy as np
from msgspec import Meta, Struct

from edge.aerial.background import Background
from edge.aerial.box import CELL_M
from edge.aerial.chase import MATURE_S
from edge.aerial.gaps import Gaps
from edge.aerial.joining import LONGEST_GAP_S, Joiner
from edge.aerial.judging import is_vehicle, note_loose_ends
from edge.aerial.reel import Reel
from edge.aerial.regions import changed_pixels, solid
from edge.aerial.registration import Registration
from edge.aerial.shadows import Shadows
from edge.aerial.still import Still
from edge.aerial.survey import Path, Survey
from edge.aerial.tracker import Tracker
from edge.aerial.trail import Trail
from edge.errors import InputError
from edge.frame import NS_PER_S, Frame, Picture
from edge.observations import Observation, Sighting
from edge.site import Site

# A car is under five pixels long beyond this.
COARSEST_M = 1.0
SMALLEST_STILL_PX = 48
# Larger pictures are analysed more coarsely than CELL_M, so that the reel stays within about 2.5 GB.
MOST_STILL_PIXELS = 1920 * 1080
# With longer than this between pictures, many vehicles are lost.
LONGEST_INTERVAL_S = 1.1

log = logging.getLogger(__name__)


class Tuning(Struct, frozen=True, kw_only=True):
    """`[tuning.aerial]` in the site file."""

    kriging: bool = True
    relaxation: bool = True
    shadows: bool = True
    analysed_fps: Annotated[float, Meta(ge=1, le=30)] = 10.0


class AerialSensor:
    def __init__(self, site: Site, *, sightings: bool = False) -> None:
        tuning = site.tuning_for("aerial", Tuning)
        self._size, metres_per_pixel = _still_size(site)
        self._least_step_s = 0.9 / tuning.analysed_fps
        self._sightings = sightings
        self._registration = Registration(self._size, metres_per_pixel, kriging=tuning.kriging)
        self._reel = Reel()
        self._background = Background()
        self._shadows = Shadows() if tuning.shadows else None
        self._tracker = Tracker(relaxation=tuning.relaxation)
        self._joiner = Joiner(LONGEST_GAP_S + 2 * MATURE_S)
        self._gaps = Gaps()
        self.survey = Survey(site, self._size)
        self.paths: list[Path] = []  # in full, of the tracks that the latest call reported
        self.can_see = True
        self.settled_ns = 0
        self._taken_s = -math.inf
        self._span_s = math.inf, -math.inf
        self._reported = 0
        self._warned: set[str] = set()

    def step(self, frame: Frame) -> Sequence[Observation]:
        """Advance by one frame. The analysis runs behind, and reports a path when it is whole."""
        self.settled_ns = frame.time_ns
        time_s = frame.time_ns / NS_PER_S
        if time_s - self._taken_s >= self._least_step_s:
            self._take(frame, time_s)
        return self._report(self._catch_up(draining=False))

    def finish(self) -> Sequence[Observation]:
        trails = self._catch_up(draining=True)
        return self._report(trails + self._joiner.add(self._tracker.finish(self._reel.history), [], math.inf))

    def in_view(self) -> Sequence[Sighting]:
        """Nothing, for the latest frame has not been analysed yet."""
        return ()

    def _take(self, frame: Frame, time_s: float) -> None:
        picture = self._shrink(frame)
        view = self._registration.locate(picture)
        if LONGEST_INTERVAL_S < time_s - self._taken_s < math.inf:
            self._warn(
                time_s, "frames are over 1 s apart, so vehicles are missed. If they are not, give --fps."
            )
        if view is None:
            self._warn(time_s, "the ground cannot be recognised, so vehicles are missed until it can.")
        elif not view.anchored:
            self._warn(
                time_s, "this is not the view that the recording began with, so gates no longer count."
            )
        if view:
            self._reel.add(Still(frame.index, time_s, picture, view))
            self._span_s = min(self._span_s[0], time_s), time_s
        self._taken_s, self.can_see = time_s, view is not None

    def _warn(self, time_s: float, problem: str) -> None:
        if problem not in self._warned:
            self._warned.add(problem)
            log.warning("at %.1f s, %s", time_s, problem)

    def _catch_up(self, *, draining: bool) -> list[Trail]:
        trails = []
        while still := self._reel.next(draining=draining):
            difference = self._background.subtract(still, self._reel)
            changed = changed_pixels(difference, still.view.metres_per_pixel)
            if self._shadows:
                self._shadows.fade(changed, still.picture, difference.ground, still.time_s)
            still.bodies = solid(changed, still.view.metres_per_pixel)
            self._gaps.note(still)
            ended = self._tracker.step(self._reel.history, difference.unrest)
            trails += self._joiner.add(ended, self._tracker.open_trails, still.time_s)
        return trails

    def _report(self, trails: list[Trail]) -> list[Observation]:
        observations: list[Observation] = []
        self.paths = []
        for trail in trails:
            note_loose_ends(trail, *self._span_s)
            self.survey.crop(trail)
            if is_vehicle(trail):
                self._gaps.fill(trail)
                self._reported += 1
                self.paths.append(self.survey.measure(trail, self._reported))
                observations.append(self.paths[-1].track)
                if self._sightings:
                    observations += self.survey.sightings(trail, self._reported)
        return observations

    def _shrink(self, frame: Frame) -> Picture:
        picture = frame.bgr()
        # Averaging is quick only by halves, and the last step is too small to need it.
        while picture.shape[1] >= 2 * self._size[0]:
            picture = np.asarray(cv2.resize(picture, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
        shrunk = cv2.cvtColor(cv2.resize(picture, self._size), cv2.COLOR_BGR2BGRA)
        return np.asarray(cv2.max(shrunk, np.ones_like(shrunk)))


def _still_size(site: Site) -> tuple[tuple[int, int], float]:
    """The size at which frames are analysed, and the metres that a pixel then covers."""
    given, (width, height) = site.metres_per_pixel, site.frame_size
    assert given, "checked when the site was read"
    scale = min(1.0, given / CELL_M, math.sqrt(MOST_STILL_PIXELS / (width * height)))
    size = round(width * scale), round(height * scale)
    if given > COARSEST_M or min(size) < SMALLEST_STILL_PX:
        raise InputError(
            f"site '{site.name}': at {given:.3g} metres_per_pixel, the picture of {width}×{height} shows "
            f"{width * given:.3g} by {height * given:.3g} m and a car is {4.5 / given:.3g} pixels long, "
            "which cannot be tracked. Divide a known length in metres by its length in pixels, and give that."
        )
    return size, given * width / size[0]
