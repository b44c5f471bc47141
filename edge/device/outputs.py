"""The files that a replay writes. Each takes its place only when it is whole."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import BinaryIO, Protocol

import av

from edge.errors import InputError
from edge.files import replacing
from edge.frame import NS_PER_MS, Frame
from edge.messages import Message, encode
from edge.observations import Observation, Sensor, Sighting
from edge.site import Site

STANDARD_OUTPUT = Path("-")
VIDEO_FORMATS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska", ".avi": "avi", ".ts": "mpegts"}
MODES_WITH_RESULTS = ("people", "aerial")


class Output(Protocol):
    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        """Called after each step, and once more without a frame for the sensor's last observations."""


@contextmanager
def events_file(path: Path) -> Iterator[Callable[[Message], None]]:
    """JSON Lines."""
    with _binary(path) as file:

        def write(message: Message) -> None:
            file.write(encode(message) + b"\n")
            if path == STANDARD_OUTPUT:
                file.flush()

        yield write


class _Tracks:
    def __init__(self, file: BinaryIO, across: float, down: float) -> None:
        self._file, self._across, self._down = file, across, down

    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        for box in observations:
            if isinstance(box, Sighting):
                corner = f"{box.left * self._across:.2f},{box.top * self._down:.2f}"
                extent = f"{box.width * self._across:.2f},{box.height * self._down:.2f}"
                self._file.write(f"{box.frame_index + 1},{box.track},{corner},{extent},1,-1,-1,-1\n".encode())


@contextmanager
def tracks_file(path: Path, size: tuple[int, int], source_size: tuple[int, int]) -> Iterator[Output]:
    """MOTChallenge text, in the recording's own pixels."""
    with _binary(path) as file:
        yield _Tracks(file, source_size[0] / size[0], source_size[1] / size[1])


class _Video:
    def __init__(
        self, container: av.container.OutputContainer, site: Site, sensor: Sensor, fps: float
    ) -> None:
        from edge.device.annotation import Annotator

        self._container, self._sensor, self._annotator = container, sensor, Annotator(site)
        rate = Fraction(fps).limit_denominator(1001)
        stream = container.add_stream("libx264", rate, {"crf": "23", "preset": "veryfast"})
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height = (side - side % 2 for side in self._annotator.size)
        stream.pix_fmt = "yuv420p"
        # AVI stores an entry for every tick, so there a tick must be a frame.
        self._tick = stream.codec_context.time_base = (
            1 / rate if container.format.name == "avi" else Fraction(1, 1000)
        )
        self._stream, self._last_tick = stream, -1

    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        if frame is None:
            self._container.mux(self._stream.encode())
            return
        self._annotator.note(frame, observations)
        pixels = self._annotator.draw(frame, self._sensor.in_view())
        picture = av.VideoFrame.from_ndarray(pixels[: self._stream.height, : self._stream.width], "bgr24")
        self._last_tick = max(self._last_tick + 1, round(frame.time_ns / NS_PER_MS / 1000 / self._tick))
        picture.pts, picture.time_base = self._last_tick, self._tick
        self._container.mux(self._stream.encode(picture))


@contextmanager
def video_file(path: Path, site: Site, sensor: Sensor, fps: float) -> Iterator[Output]:
    """The analysed frames, annotated, as H.264."""
    if path.suffix.lower() not in VIDEO_FORMATS:
        raise InputError(
            f"--video {path}: unknown kind of file. End its name with {', '.join(VIDEO_FORMATS)}."
        )
    with (
        replacing(path) as draft,
        av.open(f"file:{draft}", "w", VIDEO_FORMATS[path.suffix.lower()]) as container,
    ):
        yield _Video(container, site, sensor, fps)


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
    outputs: AbstractContextManager[Output] = import_module(f"edge.{site.mode}.outputs").open_outputs(
        site, sensor, folder
    )
    return outputs


@contextmanager
def _binary(path: Path) -> Iterator[BinaryIO]:
    if path == STANDARD_OUTPUT:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with replacing(path) as draft, draft.open("wb") as file:
            yield file
