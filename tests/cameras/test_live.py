"""RTSP and GStreamer are real here. USB is OpenCV's capture object, reading a file."""

import os
import shutil
import signal
import subprocess
import sys
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
import pytest

from edge.cameras import live
from edge.cameras.kinds import parse_source
from edge.cameras.live import CameraError, Request
from edge.profile import load_profile
from tests.support.boards import write_blinks
from tests.support.mosquitto import free_port

# Swaps NVIDIA's two elements for stock ones, and prints to standard output as Argus does.
JETSON_STAND_IN = """#!{python}
import os, sys
from pathlib import Path
Path("{folder}/asked").write_text(" ".join(sys.argv[1:]))
Path("{folder}/pid").write_text(str(os.getpid()))
print("GST_ARGUS: Creating output stream", flush=True)
swaps = dict(nvarguscamerasrc="videotestsrc is-live=true pattern=ball", nvvidconv="videoscale ! videoconvert")
words = [word for word in sys.argv[1:] if not word.startswith(("sensor-id=", "exposure", "flip-method="))]
words = " ".join(swaps.get(word, word) for word in words).replace("(memory:NVMM)", "").split()
os.execv("{real}", ["gst-launch-1.0", *words])
"""


def opened(name, shape=(16, 9), **options):
    return parse_source(name, Path(), "camera").open(Request(load_profile("pi-zero-2w"), shape, **options))


def test_every_fault_is_noticed_within_five_seconds():
    assert max(live.SILENCE_S, (live.FROZEN_NS + 2 * live.COMPARE_EVERY_NS) / 1e9) < 5


@pytest.fixture
def rtsp_server():
    port = free_port()
    command = ["/usr/bin/python3", Path(__file__).with_name("rtsp_server.py"), str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout.readline() == b"listening\n"
            yield server, f"rtsp://me:secret@127.0.0.1:{port}"
        finally:
            server.kill()


def test_an_rtsp_stream_that_stalls_is_given_up_and_comes_back(rtsp_server):
    server, address = rtsp_server
    with opened(f"{address}/road") as camera:
        frames = list(islice(camera, 12))
        assert camera.size == (320, 240)
        assert np.diff([frame.time_ns for frame in frames[2:]]) == pytest.approx(1e8, rel=0.01)
        server.send_signal(signal.SIGSTOP)
        with pytest.raises(CameraError, match=r"rtsp://127\.0\.0\.1") as caught:
            list(camera)
    assert "secret" not in str(caught.value)
    server.send_signal(signal.SIGCONT)
    with opened(f"{address}/road") as camera:
        assert len(list(islice(camera, 3))) == 3
    with pytest.raises(CameraError, match="404"):
        opened(f"{address}/wrong")


def test_the_jetson_pipeline_runs_on_real_gstreamer_and_a_hang_is_noticed(tmp_path, monkeypatch):
    program = tmp_path / "gst-launch-1.0"
    program.write_text(
        JETSON_STAND_IN.format(python=sys.executable, folder=tmp_path, real=shutil.which(program.name))
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    with opened("jetson:1", (4, 3)) as camera:
        for frame in islice(camera, 5):
            # A frame that had slipped in the pipe would have the grey of the colour planes in it.
            assert frame.size == (552, 416)
            assert frame.luma.max() > 200
            assert np.percentile(frame.luma, 95) < 20
        assert frame.bgr().shape == (416, 552, 3)
        process = int((tmp_path / "pid").read_text())
        os.kill(process, signal.SIGSTOP)
        with pytest.raises(CameraError, match="stopped sending"):
            list(camera)
    assert not Path(f"/proc/{process}").exists()
    assert "sensor-id=1 exposuretimerange=34000 10000000" in (tmp_path / "asked").read_text()


def test_a_gstreamer_source_gives_colour_and_a_bad_one_gives_its_error():
    with opened("gstreamer:videotestsrc is-live=true pattern=red", upside_down=True) as camera:
        assert np.abs(next(iter(camera)).bgr()[180, 320].astype(int) - (0, 0, 255)).max() < 30
    with pytest.raises(CameraError, match='no element "nosuchsrc"'):
        opened("gstreamer:nosuchsrc")


def test_a_usb_camera_gives_frames_until_it_is_unplugged(tmp_path, monkeypatch):
    clip, asked, real = write_blinks(tmp_path / "a.mp4", size=(1280, 720), frames=5), [], cv2.VideoCapture
    monkeypatch.setattr(cv2, "VideoCapture", lambda *given: asked.append(given) or real(str(clip)))
    with (
        opened("usb:2") as camera,
        pytest.raises(CameraError, match="/dev/video2: the USB camera has stopped"),
    ):
        for frame in camera:
            assert frame.size == (640, 360)
            assert abs(int(frame.luma[9, 9]) - 60) < 3
    assert asked == [("/dev/video2", cv2.CAP_V4L2)]


def test_a_missing_usb_camera_is_named(tmp_path):
    with pytest.raises(CameraError, match="video9: the USB camera cannot be opened"):
        opened(f"usb:{tmp_path}/video9")


def test_a_file_loops_with_its_time_running_on(tmp_path):
    with opened(f"file:{write_blinks(tmp_path / 'a.mp4', frames=3)}") as camera:
        frames = list(islice(camera, 7))
    assert [round(frame.time_ns / 1e8) for frame in frames] == [frame.index for frame in frames]
    assert frames[-1].index >= 6
