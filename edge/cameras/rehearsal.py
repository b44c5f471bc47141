"""A recording played round and round in real time, to rehearse a board without a camera."""

import time
from contextlib import closing
from itertools import count

from edge.cameras.live import Frames, Request
from edge.cameras.recording import Recording
from edge.frame import NS_PER_S, Frame

# A camera does not wait: frames that are fetched later than this are gone.
MAX_LATE_NS = NS_PER_S // 2


def frames(path: str, request: Request) -> Frames:
    recording, index = Recording([path], profile=request.profile), count()
    start_ns = time.monotonic_ns()
    while True:
        with closing(recording.frames()) as lap:
            for frame in lap:
                time_ns, number = start_ns + frame.time_ns, next(index)
                early_ns = time_ns - time.monotonic_ns()
                if early_ns > -MAX_LATE_NS or not frame.index:
                    time.sleep(max(0, early_ns) / NS_PER_S)
                    yield Frame(frame.luma, time_ns, number, frame.read_colour)
        # A machine that cannot even decode in real time starts each lap afresh.
        start_ns = max(time_ns + round(NS_PER_S / recording.fps), time.monotonic_ns() - MAX_LATE_NS)
