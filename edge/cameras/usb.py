"""A USB camera, through Video4Linux."""

import os
import time
from itertools import count

import numpy as np

from edge.cameras.live import SILENCE_S, CameraError, Frames, Request
from edge.cameras.picture import shaped
from edge.cameras.timing import Thinner
from edge.frame import NS_PER_MS, NS_PER_S, Frame

_REMEDY = "Check its cable, that this user is in the group 'video', and that nothing else uses it."


def frames(address: str, request: Request) -> Frames:
    os.environ.setdefault("OPENCV_VIDEOIO_V4L_SELECT_TIMEOUT", f"{SILENCE_S:.0f}")
    import cv2

    device = f"/dev/video{address or 0}" if not address or address.isdigit() else address
    capture = cv2.VideoCapture(device, cv2.CAP_V4L2)
    try:
        if not capture.isOpened():
            raise CameraError(f"{device}: the USB camera cannot be opened. {_REMEDY}")
        # The format comes first: without compression, USB 2 carries only small or slow pictures.
        capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
        capture.set(cv2.CAP_PROP_FRAME_WIDTH, request.size[0])
        capture.set(cv2.CAP_PROP_FRAME_HEIGHT, request.size[1])
        capture.set(cv2.CAP_PROP_FPS, request.profile.fps)
        capture.set(cv2.CAP_PROP_AUTOFOCUS, 0)
        thinner, index = Thinner(request.profile.fps), count()
        while capture.grab():
            time_ns = _taken_ns(capture.get(cv2.CAP_PROP_POS_MSEC))
            if thinner.keeps(time_ns) and (pixels := capture.retrieve()[1]) is not None:
                size = request.profile.fit((pixels.shape[1], pixels.shape[0]))
                colour = shaped(np.asarray(pixels, np.uint8), request.turns, size)
                luma = np.asarray(cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY), np.uint8)
                yield Frame(luma, time_ns, next(index), colour.copy)
        raise CameraError(f"{device}: the USB camera has stopped sending frames. {_REMEDY}")
    except cv2.error as error:
        raise CameraError(f"{device}: the USB camera failed ({error.err}). {_REMEDY}") from None
    finally:
        capture.release()


def _taken_ns(driver_ms: float) -> int:
    """The driver's timestamp if it is on the monotonic clock, as most are; otherwise the time of arrival."""
    now_ns, driver_ns = time.monotonic_ns(), round(driver_ms * NS_PER_MS)
    return driver_ns if 0 <= now_ns - driver_ns < SILENCE_S * NS_PER_S else now_ns
