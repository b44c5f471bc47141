"""A recording through the board's own loop."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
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
from edge.errors import InputError
from edge.frame import NS_PER_MS, NS_PER_S, Frame
from edge.messages import Message, parse_time
from edge.observations import Sensor
from edge.sensors import METHODS, open_sensor
from edge.site import Site

if TYPE_CHECKING:
    from edge.broker import Broker

STREAM_DIGITS = 16
# Unlike a board, a replay can outrun the outbox, and may wait for it.
FLUSH_EVERY = 1000

Reader = Callable[[Message], None]
Progress = Callable[[Iterable[Frame], Summary], Iterable[Frame]]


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

    def run(self, show: Progress = lambda frames, _: frames) -> Summary:
        """Count the recording. `show` may wrap the frames, to report progress."""
        self.site.check_shape(self.recording.source_size, self.recording.name)
        site = self.site.scaled_to(self.recording.size)
        boxes_wanted = self.tracks or self.results or (self.video and site.mode == "aerial")
        sensor = open_sensor(site, self.method, sightings=bool(boxes_wanted))
        summary, numbering = Summary(site), Numbering(self.stream())
        # The broker is outermost, so that the files are kept even if it fails at the end.
        with ExitStack() as stack:
            readers: list[Reader] = [summary.add]
            if self.broker:
                readers.append(stack.enter_context(_publishing(site, self.broker, numbering.stream)))
            if self.events:
                readers.append(stack.enter_context(outputs.events_file(self.events)))
            files = [stack.enter_context(output) for output in self._outputs(site, sensor)]

            def send(draft: Message) -> None:
                message = numbering.number(draft)
                for read in readers:
                    read(message)

            supervisor = Supervisor(site, self.clock(), send)
            supervisor.watch(sensor)
            for frame in show(in_real_time(self.recording) if self.realtime else self.recording, summary):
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

    def _outputs(self, site: Site, sensor: Sensor) -> Iterator[AbstractContextManager[outputs.Output]]:
        if self.tracks:
            yield outputs.tracks_file(self.tracks, self.recording.size, self.recording.source_size)
        if self.video:
            from edge.device.video import video_file  # brings in OpenCV

            yield video_file(self.video, site, sensor, self.recording)
        if self.results:
            yield outputs.results_folder(self.results, site, sensor)


@contextmanager
def _publishing(site: Site, broker: "Broker", stream: str) -> Iterator[Reader]:
    """A board's own delivery, which numbers the messages just as the replay has."""
    from edge.device.delivery import Delivery
    from edge.device.link import LinkError, connect

    try:
        connect(broker, "").close()
    except LinkError as error:
        raise InputError(str(error)) from None
    with Delivery(site, broker, stream=stream) as delivery:

        def publish(message: Message) -> None:
            delivery.send(message)
            if message.seq % FLUSH_EVERY == 0:
                delivery.flush()

        yield publish
        delivery.drain()
