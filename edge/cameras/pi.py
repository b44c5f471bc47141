"""A Raspberry Pi camera module, through picamera2."""

import concurrent.futures
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from edge.cameras.live import SILENCE_S, START_S, CameraError, Frames, Request
from edge.cameras.picture import i420_to_bgr
from edge.errors import InputError
from edge.frame import NS_PER_S, Frame

BUFFERS = 4
MANUAL_FOCUS, INFINITY_DIOPTRES = 0, 0.0
# With the shutter held at its cap, a gain this near the least means that there is light to spare.
SPARE_LIGHT_GAIN = 1.1

_REMEDY = "Check the ribbon cable, and that 'rpicam-hello --list-cameras' shows it and nothing else uses it."
# Closing frees the buffers, and leaks them if a caller still holds the last frame; so they are kept a while.
_last_buffers: list[object] = []


def frames(address: str, request: Request) -> Frames:
    picamera2, libcamera = _libraries()
    _last_buffers.clear()
    try:
        camera = picamera2.Picamera2(int(address or 0))
    except (RuntimeError, IndexError, OSError) as error:
        raise CameraError(f"the Pi camera cannot be opened ({error}). {_REMEDY}") from None
    try:
        _configure(camera, libcamera, request)
        camera.start()
        yield from _capture(camera, picamera2.MappedArray, request)
    except concurrent.futures.TimeoutError:
        raise CameraError(f"the Pi camera has stopped sending frames. {_REMEDY}") from None
    except (RuntimeError, OSError) as error:
        raise CameraError(f"the Pi camera failed ({error}). {_REMEDY}") from None
    finally:
        # A request that timed out stays first in the queue, and closing would wait behind it for ever.
        camera.cancel_all_and_flush()
        _last_buffers.append(camera.allocator)
        camera.close()


def widest_mode(modes: Sequence[dict[str, Any]], fps: float) -> dict[str, Any]:
    """The smallest mode with the whole view. Left to itself, picamera2 picks one that crops it."""
    raw = [mode for mode in modes if "size" in mode]
    if not raw:
        raise InputError("camera 'pi' is not a camera module. For a webcam, write camera = \"usb\".")
    fast_enough = [mode for mode in raw if mode["fps"] >= fps] or [max(raw, key=lambda mode: mode["fps"])]

    def merit(mode: dict[str, Any]) -> tuple[int, int]:
        return mode["crop_limits"][2] * mode["crop_limits"][3], -mode["size"][0] * mode["size"][1]

    return max(fast_enough, key=merit)


def _libraries() -> tuple[Any, Any]:
    try:
        return import_module("picamera2"), import_module("libcamera")
    except Exception as error:  # beside the wrong numpy, importing raises ValueError
        raise InputError(
            f"camera 'pi' needs picamera2, which does not load ({error}). Run 'sudo apt install "
            "python3-picamera2', and install roadedge with the system's packages and the system's numpy."
        ) from None


def _configure(camera: Any, libcamera: Any, request: Request) -> None:
    mode = widest_mode(camera.sensor_modes, request.profile.fps)
    period_us = round(1e6 / min(request.profile.fps, mode["fps"]))
    controls: dict[str, Any] = {"FrameDurationLimits": (period_us, period_us)}
    if "AfMode" in camera.camera_controls:
        controls |= {"AfMode": MANUAL_FOCUS, "LensPosition": INFINITY_DIOPTRES}
    configuration = camera.create_video_configuration(
        main={"format": "YUV420", "size": request.size},
        sensor={"output_size": mode["size"], "bit_depth": mode["bit_depth"]},
        transform=libcamera.Transform(hflip=request.upside_down, vflip=request.upside_down),
        colour_space=libcamera.ColorSpace.Sycc(),
        buffer_count=BUFFERS,
        controls=controls,
    )
    camera.configure(configuration)


def _capture(camera: Any, mapped_array: Any, request: Request) -> Frames:
    size = width, height = tuple(camera.camera_configuration()["main"]["size"])
    shutter = _ShutterCap(camera, round(request.max_exposure_ms * 1000))
    first_ns, wait_s = None, START_S
    while True:
        captured, wait_s = camera.capture_request(wait=wait_s), SILENCE_S
        try:
            metadata = captured.get_metadata()
            time_ns = metadata["SensorTimestamp"]
            first_ns = first_ns or time_ns
            shutter.adjust(metadata)
            # The camera keeps only its newest frame, so only the time tells how many were missed.
            index = round((time_ns - first_ns) / (metadata["FrameDuration"] * 1000))
            with mapped_array(captured, "main", write=False) as mapped:
                colour = partial(i420_to_bgr, mapped.array, size, full_range=True)
                yield Frame(mapped.array[:height, :width], time_ns, index, colour)
        finally:
            captured.release()


class _ShutterCap:
    """Automatic exposure would blur traffic at dusk, and a fixed one would burn out at noon."""

    def __init__(self, camera: Any, cap_us: int) -> None:
        self._camera, self._cap_us = camera, cap_us
        self._least_gain = camera.camera_controls["AnalogueGain"][0]
        self._held, self._due_ns = False, 0

    def adjust(self, metadata: dict[str, Any]) -> None:
        if metadata["SensorTimestamp"] < self._due_ns:
            return
        self._due_ns = metadata["SensorTimestamp"] + NS_PER_S
        if self._held:
            hold = metadata["AnalogueGain"] > SPARE_LIGHT_GAIN * self._least_gain
        else:
            hold = metadata["ExposureTime"] > self._cap_us
        if hold != self._held:
            self._held = hold
            self._camera.set_controls({"ExposureTime": self._cap_us if hold else 0})
