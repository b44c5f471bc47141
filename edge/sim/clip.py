"""What every simulated scene offers, and the clip folder that holds one."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Protocol

import av

from edge.errors import InputError
from edge.files import replacing
from edge.frame import Frame
from edge.observations import Sighting
from edge.site import Site
from edge.site_writer import site_to_toml

ORIGIN = "roadedge simulate"


@dataclass(frozen=True, slots=True)
class Crossing:
    """The truth about one passage over the count line."""

    lanes: tuple[str, ...]  # two for a straddler; `in` or `out` for a person
    first_s: float  # from here to `last_s`, its picture covers the line
    last_s: float
    size_class: str = ""
    speed_kmh: float | None = None
    length_m: float | None = None
    optional: bool = False


class Scene(Protocol):
    """A seeded world seen by a camera. The same scene always gives the same frames."""

    @property
    def site(self) -> Site: ...
    @property
    def fps(self) -> float: ...
    @property
    def seconds(self) -> float: ...
    @property
    def track_scoring(self) -> dict[str, Any] | None:
        """How tracks are scored against `sightings`, or None if they are not."""

    def frames(self) -> Iterator[Frame]: ...
    def crossings(self) -> Sequence[Crossing]: ...
    def sightings(self) -> Iterable[Sighting]: ...


def write_clip(scene: Scene, folder: Path, frames: Iterable[Frame] | None = None) -> None:
    """Write the recording, site and truth. `frames` may wrap the scene's own, to show progress."""
    _prepare(folder)
    source = {"made_by": ORIGIN, "labels": "simulated", "fps": scene.fps, "seconds": scene.seconds}
    with ExitStack() as drafts:

        def draft(name: str) -> Path:
            return drafts.enter_context(replacing(folder / name))

        _write_video(scene, scene.frames() if frames is None else frames, draft("clip.mp4"))
        draft("site.toml").write_text(site_to_toml(scene.site), encoding="utf-8")
        if scene.site.mode != "aerial":
            _write_truth(scene.crossings(), draft("truth.csv"))
        if scene.track_scoring is not None:
            source["track_scoring"] = scene.track_scoring
            _write_tracks(scene.sightings(), draft("tracks.csv"))
        draft("source.json").write_text(json.dumps(source, indent=1) + "\n")
    if scene.site.mode == "aerial":
        (folder / "truth.csv").unlink(missing_ok=True)
    if scene.track_scoring is None:
        (folder / "tracks.csv").unlink(missing_ok=True)


def _prepare(folder: Path) -> None:
    """Only an earlier simulation may be overwritten: a real clip folder has the same names in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder ({error.strerror}). Choose another.") from None
    source = folder / "source.json"
    simulated = source.is_file() and ORIGIN.encode() in source.read_bytes()
    names = ("clip.*", "site.toml", "truth.csv", "tracks.csv", "source.json")
    if not simulated and (taken := [path for name in names for path in folder.glob(name)]):
        raise InputError(f"{taken[0]}: exists, and is not from a simulation. Choose an empty folder.")


def _write_video(scene: Scene, frames: Iterable[Frame], path: Path) -> None:
    with av.open(str(path), "w") as container:
        options = {"crf": "18", "preset": "veryfast", "threads": "1"}
        stream = container.add_stream("libx264", Fraction(scene.fps).limit_denominator(1001), options)
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height = scene.site.frame_size
        stream.pix_fmt = "yuv420p"
        for frame in frames:
            pixels, layout = (frame.bgr(), "bgr24") if frame.read_colour else (frame.luma, "gray")
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, layout)))
        container.mux(stream.encode())


def _write_truth(crossings: Iterable[Crossing], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["lane", "first_s", "last_s", "class", "speed_kmh", "optional", "length_m"])
        for one in crossings:
            speed, length = (
                "" if value is None else f"{value:.2f}" for value in (one.speed_kmh, one.length_m)
            )
            times = f"{one.first_s:.2f}", f"{one.last_s:.2f}"
            table.writerow(["|".join(one.lanes), *times, one.size_class, speed, "1" * one.optional, length])


def _write_tracks(sightings: Iterable[Sighting], path: Path) -> None:
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["frame", "id", "x", "y", "w", "h", "type"])
        for one in sightings:
            box = (f"{value:.1f}" for value in (one.left, one.top, one.width, one.height))
            table.writerow([one.frame_index, one.track, *box, ""])
