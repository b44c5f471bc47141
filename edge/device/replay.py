"""A recording through the board's own loop."""

import hashlib
import logging
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from edge import __version__
from edge.cameras.recording import Recording
from edge.cameras.timing import in_real_time
from edge.device import outputs
from edge.device.clock import Clock
from edge.device.drafts import Numbering
from edge.device.summary import Summary
from edge.device.supervisor import Supervisor
from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.messages import Message, parse_time
from edge.sensors import METHODS, open_sensor
from edge.site import Site

if TYPE_CHECKING:
    from edge.broker import Broker

STREAM_DIGITS = 16

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Replay:
    recording: Recording
    site: Site
    method: str | None = None
    start_ms: int | None = None  # when the first frame was taken, since 1970
    realtime: bool = False
    events: Path | None = None
    tracks: Path | None = None
    video: Path | None = None
    results: Path | None = None
    broker: "Broker | None" = None

    def run(
        self, show: Callable[[Iterable[Frame], Summary], Iterable[Frame]] = lambda frames, _: frames
    ) -> Summary:
        """Count the recording. `show` may wrap the frames, to report progress."""
        self.site.check_shape(self.recording.source_size, self.recording.name)
        site = self.site.scaled_to(self.recording.size)
        sensor = open_sensor(site, self.method, sightings=bool(self.tracks or self.results))
        summary, numbering = Summary(site), Numbering(self.stream())
        with ExitStack() as stack:
            readers: list[Callable[[Message], None]] = [summary.add]
            if self.events:
                readers.append(stack.enter_context(outputs.events_file(self.events)))
            wanted = [
                self.tracks
                and outputs.tracks_file(self.tracks, self.recording.size, self.recording.source_size),
                self.video and outputs.video_file(self.video, site, sensor, self.recording.fps),
                self.results and outputs.results_folder(self.results, site, sensor),
            ]
            files = [stack.enter_context(output) for output in wanted if output]

            def send(draft: Message) -> None:
                message = numbering.number(draft)
                for read in readers:
                    read(message)

            supervisor = Supervisor(site, self.clock(), send)
            supervisor.watch(sensor)
            frames = in_real_time(self.recording) if self.realtime else self.recording
            for frame in show(frames, summary):
                observations = supervisor.step(frame)
                for file in files:
                    file.add(frame, observations)
                summary.frames += 1
            observations = supervisor.finish()
            for file in files:
                file.add(None, observations)
        summary.footage_s = frame.time_ns / NS_PER_S + 1 / self.recording.fps
        return summary

    def clock(self) -> Clock:
        """Only a start that the user gave counts as synced: a file's own date is often that of a copy."""
        if self.start_ms is not None:
            return Clock(self.start_ms * NS_PER_MS, synced=True)
        with suppress(ValueError):
            return Clock(parse_time(self.recording.created or "") * NS_PER_MS)
        return Clock()

    def stream(self) -> str:
        """A digest of everything that decides the messages."""
        method = self.method or next(iter(METHODS[self.site.mode]))
        causes = __version__, self.recording.fingerprint(), self.site, method, self.start_ms
        return hashlib.sha256(msgspec.json.encode(causes, enc_hook=float)).hexdigest()[:STREAM_DIGITS]
