from edge.frame import Picture
from edge.kernels.masks import Mask, Shaping

# Lane, entered_ns, left_ns, frames on the line, profile, strength, downwards, and the path:
# times and rows of the near end.
Row = tuple[int, int, int, int, list[int], int, bool, list[tuple[int, int]]]

class Tracker:
    edge_threshold: int
    motion_threshold: int
    @property
    def open_since_ns(self) -> int: ...
    def __init__(
        self, view: Picture, background: Picture, planes: Mask, line_row: int, shaping: Shaping
    ) -> None: ...
    def advance(self, time_ns: int) -> list[Row] | None: ...
    def finish(self) -> list[Row] | None: ...
    def tracks(self) -> list[tuple[int, int, int, int]]: ...
