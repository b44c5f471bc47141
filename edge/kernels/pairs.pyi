from edge.frame import Picture

MARGIN: int
MAX_REACH: int
MAX_HEIGHT: int
MAX_HALF_WIDTH: int

class Patch:
    count: int
    def __init__(self, seed: int = 1) -> None: ...
    def learn(
        self,
        picture: Picture,
        background: Picture,
        row: int,
        column: int,
        height: int,
        half_width: int,
        contrast: int,
        reuse: bool = True,
    ) -> None: ...
    def find(
        self, picture: Picture, row: int, column: int, reach_rows: int, reach_columns: int
    ) -> tuple[int, int, int, int]: ...
    def offsets(self) -> list[tuple[int, int, int, int]]: ...
