"""The default method: a small network finds people against the learnt floor, and a tracker follows them."""

from edge.frame import NS_PER_MS, Frame
from edge.people.changes import Changes
from edge.people.fused.detector import Detector
from edge.people.fused.floor import Floor
from edge.people.fused.signals import PERSON_PX, Signals
from edge.people.fused.tracker import Tracker
from edge.people.sensor import PeopleSensor
from edge.site import Site

# In this time a walker moves a fifth of their own width: enough to see, and too little to be lost.
LEAST_STEP_NS = 75 * NS_PER_MS


class FusedSensor(PeopleSensor):
    def __init__(self, site: Site, *, sightings: bool = False) -> None:
        super().__init__(site, person_px=PERSON_PX, least_step_ns=LEAST_STEP_NS, sightings=sightings)
        self._now, self._earlier = self._view.blank(), self._view.blank()
        self._changes = Changes()
        self._floor = Floor(self._view)
        self._signals = Signals(self._view.shape)
        self._detector = Detector(self._signals)
        self._tracker = Tracker(self._view, self._tally)

    def _analyse(self, frame: Frame, step_ns: int | None) -> None:
        self._now, self._earlier = now, earlier = self._earlier, self._now
        self._view.take(frame.luma, now)
        if step_ns is None:
            self._floor.restart(now)
            return
        self._changes.match_exposure(self._floor.picture, now)
        self._changes.match_exposure(earlier, now)
        self._changes.learn_noise()
        self._signals.read(now, earlier, self._floor.picture, self._changes.threshold)
        self._tracker.advance(self._detector.find_people(), frame, step_ns)
        self._floor.learn(now, earlier, self._changes.threshold, self._tracker.occupants(), step_ns)

    def _forget(self) -> None:
        self._tracker.forget()
