"""A stand-in for picamera2 0.3.38 and libcamera, with the habits that can trip a caller up.

Where the real library would block for ever, this one raises `Hang`.
"""

import mmap
from concurrent.futures import TimeoutError
from types import SimpleNamespace

import numpy as np

# The Camera Module 3: size, top rate, and the part of the sensor that is read.
MODES = [
    ((1536, 864), 120.13, (768, 432, 3072, 1728)),
    ((2304, 1296), 56.03, (0, 0, 4608, 2592)),
    ((4608, 2592), 14.35, (0, 0, 4608, 2592)),
]
ROW_ALIGNMENT = 128  # as on a Pi 5
LONGEST_AUTO_EXPOSURE_US = 66_666

libcamera = SimpleNamespace(
    Transform=lambda hflip=False, vflip=False: (hflip, vflip), ColorSpace=SimpleNamespace(Sycc=lambda: "sYCC")
)


class Hang(BaseException):
    pass


class Library:
    """What `import picamera2` gives, and the world that its one camera is in."""

    def __init__(self):
        self.connected, self.hung, self.frozen = True, False, False
        self.missed = 0  # frames that pass before the next is fetched
        self.needed_exposure_us = 1000  # at a gain of 1
        self.camera, self.leaked = None, False
        self.MappedArray = MappedArray

    def Picamera2(self, camera_num=0):
        if not self.connected or camera_num > 0:
            raise RuntimeError(f"No camera number {camera_num} found")
        if self.camera and self.camera.is_open:
            raise RuntimeError("Camera __init__ sequence did not complete.")
        self.camera = Camera(self)
        return self.camera


class Allocator:
    """Unmaps its buffers when the camera lets go of it, which fails while an array still views one."""

    def __init__(self, world):
        self._world, self._buffers = world, []

    def array(self, shape):
        self._buffers.append(mmap.mmap(-1, shape[0] * shape[1]))
        return np.asarray(memoryview(self._buffers[-1])).reshape(shape)

    def __del__(self):
        try:
            for buffer in self._buffers:
                buffer.close()
        except BufferError:
            self._world.leaked = True


class Camera:
    def __init__(self, world):
        self.world, self.is_open, self.started = world, True, False
        self.config, self.controls, self.held, self._jobs = None, {}, 0, 0
        self.allocator = Allocator(world)
        self._time_ns, self._number = 7_000_000_000_000, 0
        self.camera_controls = {
            "AnalogueGain": (1.12, 16.0, None),
            "AfMode": (0, 2, 0),
            "LensPosition": (0.0, 32.0, 1.0),
            "ExposureTime": (26, 10**8, None),
            "FrameDurationLimits": (8000, 10**8, None),
        }

    @property
    def sensor_modes(self):
        self.config = None  # reading them reconfigures the camera
        return [{"size": size, "fps": fps, "crop_limits": crop, "bit_depth": 10} for size, fps, crop in MODES]

    def create_video_configuration(self, main, transform, colour_space, buffer_count, controls, sensor):
        assert set(sensor) <= {"output_size", "bit_depth"}
        return {
            "main": dict(main),
            "transform": transform,
            "buffer_count": buffer_count,
            "controls": controls,
            "sensor": sensor,
        }

    def configure(self, config):
        assert config["main"]["format"] == "YUV420"
        width, height = (side & ~1 for side in config["main"]["size"])
        config["main"] |= {"size": (width, height), "stride": -(-width // ROW_ALIGNMENT) * ROW_ALIGNMENT}
        self.config = config
        self.set_controls(config["controls"])

    def camera_configuration(self):
        return self.config

    def set_controls(self, controls):
        if unknown := set(controls) - set(self.camera_controls):
            raise RuntimeError(f"Control {unknown} is not advertised by libcamera")
        self.controls |= controls

    def start(self):
        if not self.config:
            raise RuntimeError("Camera has not been configured")
        self.started = True

    def capture_request(self, wait=None):
        assert self.started and wait != 0, "wait=0 gives a job, not a request"
        if self.world.hung or self._jobs or self.held >= self.config["buffer_count"]:
            self._jobs += 1  # a job that timed out stays first in the queue
            if wait in (None, True):
                raise Hang
            raise TimeoutError
        period_us = self.controls["FrameDurationLimits"][1]
        self._time_ns += (1 + self.world.missed) * period_us * 1000
        self._number += not self.world.frozen
        self.world.missed, self.held = 0, self.held + 1
        needed = self.world.needed_exposure_us
        exposure = self.controls.get("ExposureTime") or min(needed, period_us, LONGEST_AUTO_EXPOSURE_US)
        metadata = {
            "SensorTimestamp": self._time_ns,
            "FrameDuration": period_us,
            "ExposureTime": exposure,
            "AnalogueGain": min(16.0, max(1.12, needed / exposure)),
        }
        return Request(self, metadata, self._picture())

    def cancel_all_and_flush(self):
        self._jobs = 0

    def close(self):
        if self._jobs:
            raise Hang
        self.is_open = self.started = False
        self.allocator = self.last_buffer = None

    def _picture(self):
        """Reddish, with the frame's number in the first pixel; the padding is 255."""
        (width, height), stride = self.config["main"]["size"], self.config["main"]["stride"]
        planes = self.allocator.array((height * 3 // 2, stride))
        planes[:] = 255
        planes[:height, :width], planes[0, 0] = 100, self._number % 90
        blue, red = planes[height:].reshape(2, height // 2, stride // 2)
        blue[:, : width // 2], red[:, : width // 2] = 128, 178
        return planes


class Request:
    def __init__(self, camera, metadata, buffer):
        self._camera, self._metadata, self.buffer = camera, metadata, buffer
        camera.last_buffer = buffer

    def get_metadata(self):
        return self._metadata

    def release(self):
        if self.buffer is None:
            raise RuntimeError("CompletedRequest: lock now has negative ref_count")
        self.buffer[:] = 0  # the camera writes into it again
        self.buffer = None
        self._camera.held -= 1


class MappedArray:
    def __init__(self, request, stream, reshape=True, write=True):
        assert stream == "main"
        self._request = request

    def __enter__(self):
        self.array = self._request.buffer
        return self

    def __exit__(self, *failure):
        del self.array
