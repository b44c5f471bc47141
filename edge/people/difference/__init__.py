"""Takeuchi and Osada's method: people are what differs from both the picture before and the one after."""

from typing import Annotated

from msgspec import Meta, Struct

from edge.frame import NS_PER_MS, Frame
from edge.people.difference.extraction import Extractor
from edge.people.difference.regions import RegionFinder
from edge.people.difference.tracker import CentroidTracker
from edge.people.sensor import PeopleSensor
from edge.site import Site

PERSON_PX = 24
# A walker moves by most of their body's depth in this time, so differences show all of it.
LEAST_STEP_NS = 190 * NS_PER_MS


class Tuning(Struct, frozen=True, kw_only=True):
    """The values that the paper finds by experiment."""

    # The share of the person_size box that one person's region covers: the paper's U.
    person_area: Annotated[float, Meta(ge=0.05, le=2)] = 0.7
    remove_shadows: bool = True


class DifferenceSensor(PeopleSensor):
    def __init__(self, site: Site, *, sightings: bool = False) -> None:
        super().__init__(site, person_px=PERSON_PX, least_step_ns=LEAST_STEP_NS, sightings=sightings)
        tuning = site.tuning_for("difference", Tuning)
        person_area = round(tuning.person_area * PERSON_PX**2)
        self._extractor = Extractor(self._view, person_area, tuning.remove_shadows)
        self._regions = RegionFinder(self._extractor.people, person_area)
        self._tracker = CentroidTracker(self._tally, self._view.person)
        self._middle = 0, 0

    def _analyse(self, frame: Frame, step_ns: int | None) -> None:
        # The result is for the middle one of three pictures.
        if self._extractor.add(frame.luma):
            self._tracker.advance(self._regions.find(), *self._middle)
        self._middle = frame.time_ns, frame.index

    def _forget(self) -> None:
        self._extractor.forget()
        self._tracker.forget()
