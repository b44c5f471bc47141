"""Whether a camera can see, or is covered, dazzled or frozen."""

import numpy as np

from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.kernels import glance
from edge.observations import Incident, IncidentKind

LOOK_EVERY_NS = 75 * NS_PER_MS
# A lorry can fill the picture for a moment; a fault has to last.
BLIND_AFTER_NS = 2 * NS_PER_S
RECOVERED_AFTER_NS = NS_PER_S
# A sensor's noise changes every frame, but compressed video of a quiet road may stand between key frames.
FROZEN_AFTER_NS = 3 * NS_PER_S
QUIET_FROZEN_AFTER_NS = 30 * NS_PER_S
QUIET_SPELL_NS = 300 * NS_PER_MS
# Contrast is in grey levels. Dusk and fog take it slowly, and a cover takes it at once.
NO_CONTRAST = 3
ENOUGH_CONTRAST = 20
SUDDEN_LOSS = 4
USUAL_CONTRAST_LOOKS = 512
GLARING_SPOTS = glance.ROWS * glance.COLUMNS * 4 // 5


class Alarm:
    """Turns a condition that flickers into incidents, dated to when it began to hold and ceased to."""

    def __init__(
        self, kind: IncidentKind, start_after_ns: int, end_after_ns: int, lane: str | None = None
    ) -> None:
        self._kind, self._lane, self._delays_ns = kind, lane, (start_after_ns, end_after_ns)
        self._changed_ns: int | None = None
        self.raised = False

    def update(self, holds: bool, time_ns: int, since_ns: int | None = None) -> Incident | None:
        """`since_ns` dates a change that is known to have come earlier."""
        if holds == self.raised:
            self._changed_ns = None
            return None
        if self._changed_ns is None:
            self._changed_ns = time_ns if since_ns is None else since_ns
        if time_ns - self._changed_ns < self._delays_ns[self.raised]:
            return None
        return self._flip(self._changed_ns)

    def end(self, time_ns: int) -> Incident | None:
        """End it at once, if it is raised."""
        self._changed_ns = None
        return self._flip(time_ns) if self.raised else None

    def _flip(self, time_ns: int) -> Incident:
        self.raised, self._changed_ns = not self.raised, None
        return Incident(time_ns, self._kind, "start" if self.raised else "end", self._lane)


class Sight:
    """Call `look` with every frame; it does its work some ten times a second."""

    def __init__(self) -> None:
        self._spots = np.zeros(glance.ROWS * glance.COLUMNS, np.int32)
        self._alarm = Alarm("camera_blind", BLIND_AFTER_NS, RECOVERED_AFTER_NS)
        self._due_ns = self._changed_ns = self._usual = self._contrast = 0
        self._frozen_after_ns = FROZEN_AFTER_NS
        self.can_see = True
        self.clear = True  # the latest picture was good, however briefly
        self.exposure_change = 256  # since the look before, in 256ths; 256 on frames that are not looked at

    def look(self, frame: Frame) -> Incident | None:
        """The start or end of `camera_blind`, if this frame settles one."""
        if frame.time_ns < self._due_ns:
            self.exposure_change = 256
            return None
        self._due_ns = frame.time_ns + LOOK_EVERY_NS
        self._contrast, glaring, changed, self.exposure_change = glance.survey(frame.luma, self._spots)
        frozen = self._is_frozen(changed > 0, frame.time_ns)
        usual = self._usual // USUAL_CONTRAST_LOOKS
        covered = self._contrast < max(NO_CONTRAST, min(usual // SUDDEN_LOSS, ENOUGH_CONTRAST))
        self.clear = not (frozen or covered or glaring > GLARING_SPOTS)
        if self.clear:
            self._usual += self._contrast - usual if self._usual else self._contrast * USUAL_CONTRAST_LOOKS
        incident = self._alarm.update(not self.clear, frame.time_ns, self._changed_ns if frozen else None)
        self.can_see = not self._alarm.raised
        return incident

    def trust(self) -> None:
        """Something was counted, so the picture will do as it is: the street lamps may have gone out."""
        if not self.can_see:
            self._usual = 0

    def _is_frozen(self, changed: bool, time_ns: int) -> bool:
        still_ns = time_ns - self._changed_ns
        if changed:
            if QUIET_SPELL_NS + LOOK_EVERY_NS * 2 < still_ns < FROZEN_AFTER_NS:
                self._frozen_after_ns = QUIET_FROZEN_AFTER_NS
            self._changed_ns = time_ns
        return not changed and still_ns > self._frozen_after_ns
