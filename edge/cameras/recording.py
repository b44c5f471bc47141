"""The emulated camera: recorded files, played as one unbroken run of frames."""

import hashlib
import logging
import math
import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from queue import Empty, Queue

from edge.cameras.footage import open_footage
from edge.cameras.picture import Size, to_frame
from edge.cameras.timing import Thinner, rising
from edge.errors import InputError
from edge.frame import NS_PER_S, Frame
from edge.profile import Profile
from edge.site import SHAPE_TOLERANCE

# Frames cross between threads in batches, since each crossing costs as much as a small analysis.
BATCH_PIXELS = 4_000_000
MAX_BATCH = 8
# A fingerprint reads this many evenly spread blocks of each file, and this many files of a folder.
SAMPLES = 256
SAMPLE_BYTES = 65_536

log = logging.getLogger(__name__)


class Recording:
    """Iterating gives the frames from the start, upright, decoded ahead on a thread of their own.

    `fps` replaces the files' timestamps. With a `profile`, frames are shrunk and thinned as on that board.
    """

    def __init__(
        self, paths: Sequence[Path | str], *, fps: float | None = None, profile: Profile | None = None
    ) -> None:
        self._pieces = open_footage([Path(path) for path in paths])
        first = self._pieces[0]
        self._forced_fps, self._max_fps = fps, profile.fps if profile else None
        self._readers: list[Generator[Frame, None, None]] = []
        self.name = first.name
        self.created = first.created  # the file's own word on when it was made
        self.source_size: Size = first.size
        self.size: Size = profile.fit(first.size) if profile else first.size
        self.fps = min(fps or first.fps, self._max_fps or math.inf)  # nominal: frames may come unevenly
        for piece in self._pieces:
            if abs(piece.size[0] * first.size[1] / (piece.size[1] * first.size[0]) - 1) > SHAPE_TOLERANCE:
                raise InputError(
                    f"{piece.name}: its pictures are {piece.size[0]}×{piece.size[1]}, another shape than the "
                    f"{first.size[0]}×{first.size[1]} of {first.name}. Replay each view on its own."
                )
        if fps is None and (untimed := next((piece for piece in self._pieces if not piece.timed), None)):
            log.warning(
                "%s: has no timestamps, so %g frames a second are assumed. "
                "If that is wrong, so are times and speeds: give --fps.",
                untimed.name,
                untimed.fps,
            )

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *failure: object) -> None:
        while self._readers:
            self._readers.pop().close()

    def __iter__(self) -> Iterator[Frame]:
        batch = max(1, min(MAX_BATCH, BATCH_PIXELS // math.prod(self.source_size)))
        self._readers.append(_read_ahead(self.frames(), batch))
        return self._readers[-1]

    @property
    def seconds(self) -> float | None:
        """The length by the files' headers, which may be missing or wrong."""
        lengths = [
            piece.seconds and piece.seconds * piece.fps / (self._forced_fps or piece.fps)
            for piece in self._pieces
        ]
        return sum(filter(None, lengths)) if all(lengths) else None

    def frames(self) -> Generator[Frame, None, None]:
        """The frames, decoded on the caller's thread."""
        thinner, index, start_ns = Thinner(self._max_fps), 0, 0
        for piece in self._pieces:
            fps, time_ns = self._forced_fps or piece.fps, 0
            with closing(piece.pictures()) as pictures:
                stamped = ((picture, None) for picture, _ in pictures) if self._forced_fps else pictures
                for picture, time_ns in rising(stamped, fps):
                    if picture is not None and thinner.keeps(start_ns + time_ns):
                        yield to_frame(picture, piece.turns, self.size, start_ns + time_ns, index)
                    index += 1
            start_ns += time_ns + round(NS_PER_S / fps)

    def fingerprint(self) -> str:
        """Tells these frames from any others, whatever their files are called."""
        digest = hashlib.sha256(repr((self.size, self._forced_fps, self._max_fps)).encode())
        for piece in self._pieces:
            digest.update(repr([path.stat().st_size for path in piece.files]).encode())
            for path in piece.files[:: math.ceil(len(piece.files) / SAMPLES)]:
                with path.open("rb") as file:
                    length = path.stat().st_size
                    for place in range(0, length, max(SAMPLE_BYTES, length // SAMPLES)):
                        file.seek(place)
                        digest.update(file.read(SAMPLE_BYTES))
        return digest.hexdigest()


def _read_ahead(frames: Generator[Frame, None, None], batch: int) -> Generator[Frame, None, None]:
    ready: Queue[list[Frame] | Exception] = Queue(2)
    unwanted = threading.Event()

    def decode() -> None:
        try:
            with closing(frames):
                while not unwanted.is_set():
                    ready.put(some := list(islice(frames, batch)))
                    if not some:
                        return
        except Exception as error:
            ready.put(error)

    decoder = threading.Thread(target=decode, name="decoder", daemon=True)
    decoder.start()
    try:
        while some := ready.get():
            if isinstance(some, Exception):
                raise some
            yield from some
    finally:
        unwanted.set()
        with suppress(Empty):
            ready.get_nowait()  # makes room for the decoder's last batch
        decoder.join()
