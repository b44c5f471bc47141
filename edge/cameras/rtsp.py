"""A network camera's RTSP stream."""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import av
from av.container import InputContainer

from edge.cameras.live import SILENCE_S, START_S, CameraError, Frames, Request
from edge.cameras.picture import to_frame
from edge.cameras.timing import Thinner, rising
from edge.frame import NS_PER_S

# The camera's crystal is not ours: its times are drawn towards our clock by at most this share.
SLEW = 0.001
# Further from our clock than this, its timestamps are wrong or the decoder cannot keep up.
MAX_LAG_NS = 10 * NS_PER_S
# A stream may be joined this long before its next key frame.
KEY_FRAME_S = 15
_OPTIONS = {"rtsp_transport": "tcp", "allowed_media_types": "video", "analyzeduration": "500000"}


def frames(url: str, request: Request) -> Frames:
    # FFmpeg's own messages repeat the URL, password and all, so only their cause is passed on.
    name = without_secrets(url)
    try:
        with av.open(url, options=_OPTIONS, timeout=(START_S, SILENCE_S)) as container:
            if not container.streams.video:
                raise CameraError(f"{name}: carries no video. Check the stream's path.")
            yield from _timed(container, request, name)
        cause = "the stream ended"
    except av.error.ExitError:
        cause = "no frames are coming"
    except (av.FFmpegError, OSError) as error:
        cause = error.strerror or "no answer"
    raise CameraError(
        f"{name}: {cause}. Check the camera's power, address, user and password, and the network."
    )


def without_secrets(url: str) -> str:
    """Scheme and host alone: some cameras take their password in the path."""
    scheme, _, rest = url.partition("://")
    return f"{scheme}://{rest.rpartition('@')[2].partition('/')[0].partition('?')[0]}"


def _timed(container: InputContainer, request: Request, name: str) -> Frames:
    thinner, index = Thinner(request.profile.fps), count()
    size, time_ns, last_ns = (0, 0), 0, 0
    # One frame is held back to mend timestamps, which makes no difference to a count.
    for picture, stream_ns in rising(_pictures(container, name), request.profile.fps):
        now_ns = time.monotonic_ns()
        if not time_ns:
            size, time_ns = request.profile.fit((picture.width, picture.height)), now_ns
        step_ns, last_ns = stream_ns - last_ns, stream_ns
        time_ns += round(step_ns * (1 + SLEW if time_ns + step_ns < now_ns else 1 - SLEW))
        if abs(now_ns - time_ns) > MAX_LAG_NS:
            raise CameraError(f"{name}: its frames do not keep time. Choose a smaller or slower stream.")
        if thinner.keeps(time_ns):
            yield to_frame(picture, request.turns, size, time_ns, next(index))


def _pictures(container: InputContainer, name: str) -> Iterator[tuple[av.VideoFrame, int | None]]:
    stream = container.streams.video[0]
    deadline = time.monotonic() + KEY_FRAME_S
    for packet in container.demux(stream):
        pictures = []
        with suppress(av.FFmpegError):
            pictures = stream.decode(packet)
        if not pictures and time.monotonic() > deadline:
            raise CameraError(f"{name}: its video cannot be decoded. Set the camera to H.264.")
        for picture in pictures:
            yield picture, None if picture.time is None else round(picture.time * NS_PER_S)
            deadline = time.monotonic() + SILENCE_S
