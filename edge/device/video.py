"""The annotated video of a replay."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from fractions import Fraction
from pathlib import Path

import av
from av.container import OutputContainer

from edge.cameras.recording import Recording
from edge.device.annotation import Annotator
from edge.device.outputs import Output, Spool
from edge.errors import InputError
from edge.files import replacing
from edge.frame import NS_PER_S, Frame
from edge.observations import Observation, Sensor, Sighting
from edge.site import Site

FORMATS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska", ".avi": "avi", ".ts": "mpegts"}


class _Film:
    def __init__(self, container: OutputContainer, site: Site, sensor: Sensor, fps: float) -> None:
        self._container, self._sensor, self._annotator = container, sensor, Annotator(site)
        rate = Fraction(fps).limit_denominator(1001)
        stream = container.add_stream("libx264", rate, {"crf": "23", "preset": "veryfast"})
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height = (side - side % 2 for side in self._annotator.size)
        stream.pix_fmt = "yuv420p"
        # AVI stores an entry for every tick, so there a tick must be a frame.
        self._tick = 1 / rate if container.format.name == "avi" else Fraction(1, 1000)
        stream.codec_context.time_base = self._tick
        self._stream, self._last_tick = stream, -1

    def add(self, frame: Frame | None, observations: Sequence[Observation]) -> None:
        if frame is not None:
            self._annotator.note(frame, observations)
            self.show(frame, self._sensor.in_view())

    def show(self, frame: Frame, boxes: Iterable[Sighting]) -> None:
        pixels = self._annotator.draw(frame, boxes)
        picture = av.VideoFrame.from_ndarray(pixels[: self._stream.height, : self._stream.width], "bgr24")
        self._last_tick = max(self._last_tick + 1, round(frame.time_ns / NS_PER_S / self._tick))
        picture.pts, picture.time_base = self._last_tick, self._tick
        self._container.mux(self._stream.encode(picture))

    def end(self) -> None:
        self._container.mux(self._stream.encode())


@contextmanager
def video_file(path: Path, site: Site, sensor: Sensor, recording: Recording) -> Iterator[Output]:
    """The analysed frames, annotated, as H.264."""
    kind = FORMATS.get(path.suffix.lower())
    if kind is None:
        raise InputError(f"--video {path}: unknown kind of file. End its name with {', '.join(FORMATS)}.")
    with replacing(path) as draft, av.open(f"file:{draft}", "w", kind) as container:
        film = _Film(container, site, sensor, recording.fps)
        if site.mode == "aerial":
            # That sensor knows a vehicle only when its path has ended, so drawing takes a second pass.
            with closing(Spool()) as spool:
                yield spool
                for frame, boxes in _with_boxes(recording, spool):
                    film.show(frame, boxes)
        else:
            yield film
        film.end()


def _with_boxes(frames: Iterable[Frame], spool: Spool) -> Iterator[tuple[Frame, list[Sighting]]]:
    coming = iter(spool)
    box = next(coming, None)
    for frame in frames:
        boxes = []
        while box and box.frame_index <= frame.index:
            boxes += [box] * (box.frame_index == frame.index)
            box = next(coming, None)
        yield frame, boxes
