"""Decoded pictures as frames: upright, at the working size, and without a copy where none is needed."""

from functools import partial

import av
import numpy as np
from av.video.plane import VideoPlane

from edge.frame import Frame, Picture

Size = tuple[int, int]

# Layouts whose first plane is 8-bit luma.
_LUMA_FIRST = {"gray", "nv12", "nv21"} | {
    f"yuv{kind}{chroma}p" for kind in ("", "j", "a") for chroma in (410, 411, 420, 422, 440, 444)
}


def quarter_turns(picture: av.VideoFrame) -> int:
    """How often the picture must be turned anticlockwise to stand upright."""
    return round(picture.rotation / 90) % 4


def upright_size(picture: av.VideoFrame, turns: int) -> Size:
    return (picture.height, picture.width) if turns % 2 else (picture.width, picture.height)


def to_frame(picture: av.VideoFrame, turns: int, size: Size, time_ns: int, index: int) -> Frame:
    luma = shaped(_luma(picture), turns, size)
    return Frame(luma, time_ns, index, partial(_colour, picture, turns, size))


def shaped(pixels: Picture, turns: int, size: Size) -> Picture:
    """Pixels turned anticlockwise and brought to a size, averaging when they shrink."""
    stored = (size[1], size[0]) if turns % 2 else size
    if not turns and pixels.shape[1::-1] == stored:
        return pixels
    import cv2  # 30 MB that most boards never need

    if pixels.shape[1::-1] != stored:
        pixels = np.asarray(cv2.resize(pixels, stored, interpolation=cv2.INTER_AREA))
    if turns:
        ways = (cv2.ROTATE_90_COUNTERCLOCKWISE, cv2.ROTATE_180, cv2.ROTATE_90_CLOCKWISE)
        pixels = np.asarray(cv2.rotate(pixels, ways[turns - 1]))
    return pixels


def i420_to_bgr(planes: Picture, size: Size, *, full_range: bool) -> Picture:
    """Colour from a YUV420 buffer of `height * 3 // 2` rows, which may be padded on the right."""
    picture = av.VideoFrame.from_ndarray(np.array(planes), "yuvj420p" if full_range else "yuv420p")
    return np.ascontiguousarray(picture.to_ndarray(format="bgr24")[:, : size[0]], np.uint8)


def _luma(picture: av.VideoFrame) -> Picture:
    plane = VideoPlane(picture, 0)
    if picture.format.name not in _LUMA_FIRST or plane.line_size < 0:
        plane = picture.reformat(format="yuv444p").planes[0]
    return np.ndarray((plane.height, plane.width), np.uint8, memoryview(plane), strides=(plane.line_size, 1))


def _colour(picture: av.VideoFrame, turns: int, size: Size) -> Picture:
    pixels = picture.to_ndarray(format="bgr24")
    # A picture that is BGR already comes back as a view, and the caller is promised a copy.
    copy = np.array if picture.format.name == "bgr24" else np.ascontiguousarray
    return shaped(copy(pixels, np.uint8), turns, size)
