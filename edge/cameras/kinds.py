"""Which camera a device file's `camera` names."""

from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from edge.errors import InputError
from edge.settings import suggestion

if TYPE_CHECKING:
    from edge.cameras.live import LiveCamera, Request

# A board imports only the one that it has.
KINDS = {
    "pi": "pi:frames",
    "jetson": "gstreamer:jetson_frames",
    "usb": "usb:frames",
    "rtsp": "rtsp:frames",
    "rtsps": "rtsp:frames",
    "gstreamer": "gstreamer:frames",
    "file": "rehearsal:frames",
}
_EXAMPLES = {"rtsp": "rtsp://HOST/PATH", "gstreamer": "gstreamer:PIPELINE", "file": "file:PATH"}
_SHARED = ("rtsp", "rtsps", "file")


@dataclass(frozen=True, slots=True)
class Source:
    kind: str
    address: str = field(repr=False)  # may hold a password

    @property
    def exclusive(self) -> bool:
        """Whether only one program at a time can use it."""
        return self.kind not in _SHARED

    def open(self, request: "Request") -> "LiveCamera":
        from edge.cameras.live import LiveCamera

        module, name = KINDS[self.kind].split(":")
        frames = getattr(import_module(f"edge.cameras.{module}"), name)(self.address, request)
        return LiveCamera(frames, may_stand_still=self.kind == "file")


def parse_source(text: str, folder: Path, place: str) -> Source:
    """`KIND` or `KIND:ADDRESS`. A file is sought from `folder`; `place` names the key in messages."""
    kind, _, address = (part.strip() for part in text.partition(":"))
    kind = kind.lower()
    if kind.startswith("/dev/"):
        return Source("usb", text.strip())
    if kind not in KINDS:
        remedy = (
            f'For a recording, write "file:{text}".'
            if "." in kind and not address
            else suggestion(kind, KINDS)
        )
        raise InputError(f"{place}: unknown kind of camera '{kind}'. {remedy}")
    if kind in ("pi", "jetson") and address and not (address.isdecimal() and len(address) < 3):
        raise InputError(f"{place}: only a camera's number may follow '{kind}', as in \"{kind}:1\".")
    stream = kind.startswith("rtsp")
    if (kind in _EXAMPLES and not address) or (stream and not address.startswith("//")):
        raise InputError(
            f"{place}: '{kind}' needs more. Write it as \"{_EXAMPLES[kind.removesuffix('s')]}\"."
        )
    if kind == "file":
        return Source(kind, str(folder / address))
    return Source(kind, f"{kind}:{address}" if stream else address)
