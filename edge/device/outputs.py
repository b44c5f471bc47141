"""The files that a replay writes. Each takes its place only when it is whole."""

import sqlite3
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from importlib import import_module
from pathlib import Path
from typing import BinaryIO, Protocol

from edge.errors import InputError
from edge.files import replacing
from edge.frame import Frame
from edge.messages import Message, encode
from edge.observations import Observation, Sensor, Sighting
from edge.site import Site

STANDARD_OUTPUT = Path("-")
MODES_WITH_RESULTS = ("people", "aerial")


class Output(Protocol):
    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        """Called after each step, and once more without a frame for the sensor's last observations."""


class Spool:
    """Sightings come late and out of order; a temporary database sorts any number of them."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.execute("CREATE TABLE boxes (frame, track, x, y, width, height)")

    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        rows = [
            (int(box.frame_index), int(box.track), *map(float, (box.left, box.top, box.width, box.height)))
            for box in observations
            if isinstance(box, Sighting)
        ]
        if rows:
            self._db.executemany("INSERT INTO boxes VALUES (?, ?, ?, ?, ?, ?)", rows)

    def __iter__(self) -> Iterator[Sighting]:
        return (Sighting(*row) for row in self._db.execute("SELECT * FROM boxes ORDER BY frame, track"))

    def close(self) -> None:
        self._db.close()


@contextmanager
def events_file(path: Path) -> Iterator[Callable[[Message], None]]:
    """JSON Lines."""
    with _binary(path) as file:

        def write(message: Message) -> None:
            file.write(encode(message) + b"\n")
            if path == STANDARD_OUTPUT:
                file.flush()

        yield write


@contextmanager
def tracks_file(path: Path, size: tuple[int, int], source_size: tuple[int, int]) -> Iterator[Output]:
    """MOTChallenge text, in the recording's own pixels."""
    across, down = source_size[0] / size[0], source_size[1] / size[1]
    with _binary(path) as file, closing(Spool()) as spool:
        yield spool
        for box in spool:
            place = box.left * across, box.top * down, box.width * across, box.height * down
            numbers = ",".join(f"{number:.2f}" for number in place)
            file.write(f"{box.frame_index + 1},{box.track},{numbers},1,-1,-1,-1\n".encode())


def results_folder(folder: Path, site: Site, sensor: Sensor) -> AbstractContextManager[Output]:
    """The pictures and tables that belong to the site's mode."""
    if site.mode not in MODES_WITH_RESULTS:
        raise InputError(
            "--results is for people and aerial sites. For a road, write --events and give that file "
            "to 'roadedge report'."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder ({error.strerror}). Choose another.") from None
    open_outputs = import_module(f"edge.{site.mode}.outputs").open_outputs
    outputs: AbstractContextManager[Output] = open_outputs(site, sensor, folder)
    return outputs


@contextmanager
def _binary(path: Path) -> Iterator[BinaryIO]:
    if path == STANDARD_OUTPUT:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with replacing(path) as draft, draft.open("wb") as file:
            yield file
