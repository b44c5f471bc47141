"""What both methods share: which frames are analysed, blindness, and the reporting."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from edge.frame import NS_PER_S, Frame
from edge.observations import Observation, Person, Sighting
from edge.people.tally import Tally
from edge.people.view import View
from edge.sight import Sight
from edge.site import Site

# After so long without a picture, nobody is where they were.
LONGEST_GAP_NS = 2 * NS_PER_S


class PeopleSensor(ABC):
    """A method gives `_analyse`, which tells the tally whom it sees, and `_forget`."""

    def __init__(self, site: Site, *, person_px: int, least_step_ns: int, sightings: bool) -> None:
        self._view = View(site, person_px)
        self._tally = Tally(site, self._view, sightings)
        self._sight = Sight()
        self._least_step_ns = least_step_ns
        self._latest: Frame | None = None
        self._analysed_ns: int | None = None

    def step(self, frame: Frame) -> Sequence[Observation]:
        """People move little between frames, so a fast camera's are not all analysed."""
        self._latest = frame
        step_ns = None if self._analysed_ns is None else frame.time_ns - self._analysed_ns
        if step_ns is not None and step_ns < self._least_step_ns:
            return ()
        incident = self._sight.look(frame)
        if step_ns and step_ns > LONGEST_GAP_NS:
            self._tally.lose_all()
            self._forget()
            step_ns = None
        self._analysed_ns = frame.time_ns
        self._analyse(frame, step_ns)
        self._tally.pass_time(frame.time_ns, self.can_see)
        news = self._tally.take_news()
        if any(isinstance(one, Person) for one in news):
            self._sight.trust()
        return [incident, *news] if incident else news

    def finish(self) -> Sequence[Observation]:
        self._tally.lose_all()
        return self._tally.take_news()

    def in_view(self) -> Sequence[Sighting]:
        return self._tally.in_view(self._latest) if self._latest else ()

    @property
    def can_see(self) -> bool:
        return self._sight.can_see

    @property
    def settled_ns(self) -> int:
        return self._tally.settled_ns

    @abstractmethod
    def _analyse(self, frame: Frame, step_ns: int | None) -> None:
        """`step_ns` is the time since the last analysed frame; None at the start and after `_forget`."""

    @abstractmethod
    def _forget(self) -> None:
        """Drop all tracks."""
