"""GStreamer's RTSP server with a test picture, on the loopback port given. It needs the system's Python."""

import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

Gst.init(None)
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(
    "videotestsrc is-live=true ! video/x-raw,width=320,height=240,framerate=10/1,format=I420 "
    "! vp8enc deadline=1 keyframe-max-dist=5 ! rtpvp8pay name=pay0"
)
server = GstRtspServer.RTSPServer(address="127.0.0.1", service=sys.argv[1])
server.get_mount_points().add_factory("/road", factory)
server.attach(None)
print("listening", flush=True)
GLib.MainLoop().run()
