"""A Jetson's CSI camera, or any other GStreamer source, through a pipe from gst-launch."""

import os
import shlex
import subprocess
import threading
import time
from collections import deque
from functools import partial
from queue import Empty, SimpleQueue

import numpy as np

from edge.cameras.live import SILENCE_S, START_S, CameraError, Frames, Request
from edge.cameras.picture import Size, i420_to_bgr
from edge.errors import InputError
from edge.frame import Frame, Picture

PROGRAM = "gst-launch-1.0"
# Sensor modes: the IMX219's whole view, and the wide one that every common sensor has.
TALL_MODE, WIDE_MODE = (1640, 1232), (1920, 1080)
SHORTEST_EXPOSURE_NS = 34_000
MAX_WAITING_FRAMES = 2


def jetson_frames(address: str, request: Request) -> Frames:
    # nvvidconv stretches rather than crops, so the mode must be of the wanted shape.
    mode = TALL_MODE if request.shape[0] / request.shape[1] < 1.5 else WIDE_MODE
    exposure_ns = f"{SHORTEST_EXPOSURE_NS} {round(request.max_exposure_ms * 1e6)}"
    source = [
        *("nvarguscamerasrc", f"sensor-id={int(address or 0)}", f"exposuretimerange={exposure_ns}", "!"),
        f"video/x-raw(memory:NVMM),width={mode[0]},height={mode[1]},"
        f"framerate={round(request.profile.fps)}/1,format=NV12",
        *("!", "nvvidconv", f"flip-method={request.turns}"),
    ]
    remedy = "Check the ribbon cable, and try 'sudo systemctl restart nvargus-daemon'."
    return _frames(source, request.profile.fill(mode), remedy)


def frames(address: str, request: Request) -> Frames:
    try:
        source = shlex.split(address)
    except ValueError as error:
        raise InputError(
            f"camera: the GStreamer pipeline cannot be read ({error}). Check its quotes."
        ) from None
    flip = ["!", "videoflip", "method=rotate-180"] * request.upside_down
    source += ["!", "videoconvert", *flip, "!", "videoscale"]
    return _frames(source, request.size, f"Try the pipeline with {PROGRAM}.")


def _frames(source: list[str], size: Size, remedy: str) -> Frames:
    size = width, height = max(8, round(size[0] / 8) * 8), size[1]  # other widths come out padded
    # Frames get a pipe of their own, because Argus prints to standard output.
    reading, writing = os.pipe()
    sink = ["!", f"video/x-raw,width={width},height={height},format=I420", "!", "fdsink", f"fd={writing}"]
    try:
        process = subprocess.Popen(
            [PROGRAM, "-q", *source, *sink, "sync=false"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            pass_fds=[writing],
        )
    except OSError:
        os.close(reading)
        raise InputError(f"this camera needs {PROGRAM}. Run 'sudo apt install gstreamer1.0-tools'.") from None
    finally:
        os.close(writing)
    arrivals: SimpleQueue[Frame | None] = SimpleQueue()
    complaints: deque[bytes] = deque(maxlen=20)
    listener = threading.Thread(target=complaints.extend, args=[process.stderr], daemon=True)
    listener.start()
    threading.Thread(target=_receive, args=[reading, size, arrivals], daemon=True).start()
    try:
        wait_s = START_S
        while frame := arrivals.get(timeout=wait_s):
            wait_s = SILENCE_S
            yield frame
        listener.join(1)
        words = next((line.decode(errors="replace").strip() for line in list(complaints) if line.strip()), "")
        raise CameraError(f"the camera's pipeline ended ({words or 'without a word'}). {remedy}")
    except Empty:
        raise CameraError(f"the camera has stopped sending frames. {remedy}") from None
    finally:
        process.kill()
        process.wait()


def _receive(descriptor: int, size: Size, arrivals: "SimpleQueue[Frame | None]") -> None:
    """The pipe carries no times, so frames are stamped as they arrive, however busy the analysis is."""
    with os.fdopen(descriptor, "rb") as pipe:
        index = 0
        while True:
            planes: Picture = np.empty((size[1] * 3 // 2, size[0]), np.uint8)
            if pipe.readinto(planes.data) < planes.size:
                break
            if arrivals.qsize() < MAX_WAITING_FRAMES:
                colour = partial(i420_to_bgr, planes, size, full_range=False)
                arrivals.put(Frame(planes[: size[1]], time.monotonic_ns(), index, colour))
            index += 1
    arrivals.put(None)
