"""One analysed frame."""

from dataclasses import dataclass, field

from edge.aerial.box import Box
from edge.aerial.view import View
from edge.frame import Picture

# The fourth byte of a pixel is its change: its distance from the background, scaled so that the
# threshold of noise is CHANGED, and stopping at twice as much.
CHANGE = 3
CHANGED = 30


@dataclass(slots=True)
class Still:
    index: int
    time_s: float
    picture: Picture  # blue, green, red (each at least 1, for 0 means unseen) and change
    view: View
    bodies: Picture = field(init=False)  # 0 on the ground, 255 on a body, and between on what may be shadow
    free: Picture = field(init=False)  # the same, less what known vehicles account for
    vehicles: list[Box] = field(default_factory=list)

    def claim(self, box: Box) -> None:
        """Note that a vehicle is here."""
        self.vehicles.append(box)
        box.erase(self.free, 0.2)
