"""One piece of a recording: a video file, or a run of still pictures."""

import logging
import re
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer

from edge.cameras.picture import Size, quarter_turns, upright_size
from edge.errors import InputError
from edge.frame import NS_PER_S

STILL_SUFFIXES = {".bmp", ".jpeg", ".jpg", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"}
ASSUMED_FPS = 25.0
MAX_FPS = 1000
MAX_PIXELS = 8192 * 8192
MIN_SIDE = 16
# FFmpeg will draw a text file as a film of a terminal.
_TEXT_CODECS = {"ansi", "bintext", "idf", "xbin"}
_NO_TIMESTAMPS = 0x80  # AVFMT_NOTIMESTAMPS: a bare stream, whose times FFmpeg makes up

# Each picture comes with its timestamp in nanoseconds, if it has one; an unreadable still is None.
Pictures = Generator[tuple[av.VideoFrame | None, int | None], None, None]

log = logging.getLogger(__name__)


class VideoFile:
    """Making one checks that the file holds at least one picture."""

    def __init__(self, path: Path) -> None:
        self.name, self.files = str(path), [path]
        with self._open() as container:
            stream = self._video_of(container)
            rate = float(stream.guessed_rate or stream.average_rate or 0)
            self.fps = rate if 0 < rate <= MAX_FPS else ASSUMED_FPS
            self.created: str | None = container.metadata.get("creation_time")
            self.seconds = (
                float(stream.duration * stream.time_base) if stream.duration and stream.time_base else None
            )
            if self.seconds is None and container.duration:
                self.seconds = container.duration / av.time_base
            untimed = container.format.flags & _NO_TIMESTAMPS
            self._damaged = False
            first, time_ns = next(self._decode(container), (None, None))
        if first is None:
            raise InputError(
                f"{path}: no picture in it can be decoded. Check that it plays in a video player."
            )
        self.timed = time_ns is not None and not untimed
        self.turns = quarter_turns(first)
        self.size = upright_size(first, self.turns)

    def pictures(self) -> Pictures:
        """Every picture that can be read; a warning follows if some could not."""
        with self._open() as container:
            first_ns, last_ns = None, None
            for picture, time_ns in self._decode(container):
                first_ns, last_ns = time_ns if first_ns is None else first_ns, time_ns or last_ns
                yield picture, time_ns if self.timed else None
        read_s = ((last_ns or 0) - (first_ns or 0)) / NS_PER_S
        if self.timed and self.seconds and read_s < self.seconds - 1 - 2 / self.fps:
            log.warning(
                "%s: cut short; counted as far as it can be read, %.1f s of %.1f s",
                self.name,
                read_s,
                self.seconds,
            )
        elif self._damaged:
            log.warning("%s: damaged or cut short; counted as far as it can be read", self.name)

    def _open(self) -> InputContainer:
        try:
            # A playlist, or a name with a colon in it, must not lead FFmpeg anywhere but to local files.
            address = f"file:{self.files[0].absolute()}"
            return av.open(address, options={"protocol_whitelist": "file"}, metadata_errors="replace")
        except (av.FFmpegError, OSError):
            with self.files[0].open("rb") as file:
                unfinished = file.read(8)[4:] == b"ftyp"
        if unfinished:
            raise InputError(
                f"{self.name}: an MP4 or MOV that was cut short before its index was written. "
                "Copy it again; record to MKV or TS, which survive a power cut."
            )
        raise InputError(f"{self.name}: not a video. Give an MP4, AVI, MOV, MKV, TS, Y4M, H.264 or GIF file.")

    def _video_of(self, container: InputContainer) -> av.VideoStream:
        for stream in container.streams.video:
            cover_art = stream.disposition & av.stream.Disposition.attached_pic
            if stream.codec_context and stream.codec_context.name not in _TEXT_CODECS and not cover_art:
                # With more threads, how damage is concealed would vary from run to run.
                stream.codec_context.thread_count = 1
                stream.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
                return stream
        raise InputError(f"{self.name}: not a video; it holds no moving pictures. Give a recording.")

    def _decode(self, container: InputContainer) -> Generator[tuple[av.VideoFrame, int | None], None, None]:
        stream = self._video_of(container)
        tick_ns, per = (stream.time_base * NS_PER_S).as_integer_ratio() if stream.time_base else (0, 1)
        # AVI stores only the order of decoding; its other timestamps are FFmpeg's guesses.
        by_decoding = container.format.name == "avi"
        for packet in self._packets(container, stream):
            try:
                pictures = stream.decode(packet)
            except av.FFmpegError:
                self._damaged = True
                continue
            for picture in pictures:
                self._damaged |= picture.is_corrupt
                ticks = picture.dts if by_decoding else picture.pts
                yield picture, None if ticks is None else ticks * tick_ns // per

    def _packets(
        self, container: InputContainer, stream: av.VideoStream
    ) -> "Generator[av.Packet[av.VideoStream] | None, None, None]":
        try:
            for packet in container.demux(stream):
                self._damaged |= packet.is_corrupt
                if packet.size:
                    yield packet
        except (av.FFmpegError, IndexError):  # PyAV raises the latter when damage invents a new stream
            self._damaged = True
        yield None  # flushes the decoder


class Stills:
    """Pictures in the order given, one a frame."""

    timed, fps, turns, created = False, ASSUMED_FPS, 0, None

    def __init__(self, name: str, files: Sequence[Path]) -> None:
        self.name, self.files, self.seconds = name, list(files), len(files) / self.fps
        with closing(self.pictures()) as pictures:
            first = next((picture for picture, _ in pictures if picture), None)
        if first is None:
            raise InputError(f"{name}: no picture can be read. Give JPEG or PNG files, or a video.")
        self.size: Size = first.width, first.height

    def pictures(self) -> Pictures:
        import cv2

        unreadable = []
        for path in self.files:
            try:
                pixels = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR)
            except (cv2.error, OSError):
                pixels = None
            if pixels is None:
                unreadable.append(path)
            yield (
                None if pixels is None else av.VideoFrame.from_ndarray(np.asarray(pixels, np.uint8), "bgr24"),
                None,
            )
        if 0 < len(unreadable) < len(self.files):
            log.warning(
                "%s and %d more: damaged; the other pictures were counted", unreadable[0], len(unreadable) - 1
            )


Footage = VideoFile | Stills


def open_footage(paths: Sequence[Path]) -> list[Footage]:
    """The pieces that the paths name, each one checked."""
    for path in paths:
        _check(path)
    if all(path.is_file() and _is_still(path) for path in paths):
        pieces: list[Footage] = [Stills(str(paths[0]), paths)]
    else:
        pieces = [_folder(path) if path.is_dir() else VideoFile(path) for path in paths]
    for piece in pieces:
        if min(piece.size) < MIN_SIDE:
            raise InputError(
                f"{piece.name}: its pictures are under {MIN_SIDE} pixels a side. Give larger ones."
            )
    return pieces


def _check(path: Path) -> None:
    try:
        if path.is_dir():
            return
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is a pipe or a device. Record to a file, or use 'roadedge run'.")
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(f"{path}: the file is empty. Copy or record it again.")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the file's name and permissions.") from None


def _folder(folder: Path) -> Stills:
    files = sorted((path for path in folder.iterdir() if _is_still(path)), key=_counting_order)
    if not files:
        raise InputError(f"{folder}: holds no JPEG, PNG or other pictures. To replay videos, name the files.")
    return Stills(str(folder), files)


def _is_still(path: Path) -> bool:
    return path.suffix.lower() in STILL_SUFFIXES and not path.name.startswith(".")


def _counting_order(path: Path) -> tuple[list[int | str], str]:
    """frame2 comes before frame10."""
    parts = re.split("([0-9]+)", path.name.lower())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name
