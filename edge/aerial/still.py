"""One analysed frame."""

from dataclasses import dataclass, field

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
    bodies: Picture = field(init=False)  # 255 where something stands on the ground, shadows aside
    free: Picture = field(init=False)  # the bodies that no known vehicle accounts for
