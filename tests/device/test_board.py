"""A board in this process, with a camera and a clock that the test controls."""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import count

import numpy as np
import pytest

from edge.cameras import pi
from edge.cameras.live import CameraError
from edge.device import board as board_module
from edge.device import clock, delivery, frame_loop
from edge.device.board import Board
from edge.device.camera import open_camera
from edge.device.config import load_device
from edge.device.outbox import Outbox
from edge.device.pacer import Pacer
from edge.device.storage import Storage
from edge.errors import RoadedgeError
from edge.frame import Frame
from edge.messages import parse_time
from tests.support.boards import SITE, SITE_TOML, write_device
from tests.support.mosquitto import Subscriber, wait_until

S = 10**9


class Camera:
    def __init__(self):
        self.opened = self.users = self.delivered = 0
        self.unplugged, self.flowing = False, threading.Event()
        self.flowing.set()

    def frames(self, address, request):
        assert not self.users, "two programs have the camera"
        self.opened, self.users = self.opened + 1, 1
        try:
            for index in count():
                self.flowing.wait()
                if self.unplugged:
                    raise CameraError("the camera is unplugged.")
                time.sleep(0.01)
                self.delivered += 1
                yield Frame(
                    np.full((72, 128), 220 if index % 5 else 60, np.uint8), time.monotonic_ns(), index
                )
        finally:
            self.users = 0

    def wait_for_frames(self, many=20):
        enough = self.delivered + many
        wait_until(lambda: self.delivered >= enough)


@pytest.fixture
def camera(monkeypatch):
    camera = Camera()
    monkeypatch.setattr(pi, "frames", camera.frames)
    monkeypatch.setattr(frame_loop, "REOPEN_AFTER_S", 0.05)
    monkeypatch.setattr(board_module, "LOOK_EVERY_S", 0.02)
    monkeypatch.setattr(delivery, "BATCH_S", 0.02)
    yield camera
    camera.flowing.set()


@pytest.fixture
def device(tmp_path):
    return load_device(write_device(tmp_path, camera="pi"))


@contextmanager
def running(device):
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(Board(device).run, stop)
        try:
            yield run
        finally:
            stop.set()
        run.result(60)


def kept(device, kind):
    with closing(Outbox(device.state_dir / "outbox.db", SITE.name, 10**9)) as outbox:
        messages = [json.loads(body) for _, body in outbox.read(1, outbox.last_seq)]
    return [one for one in messages if one["type"] == kind]


def seen_s(device):
    return sum(one["coverage"] * one["duration_s"] for one in kept(device, "interval") if one["lane"] == "1")


def set_clock(monkeypatch, time, synced):
    boot_ns = parse_time(time) * 10**6 - clock.time.monotonic_ns()
    monkeypatch.setattr(clock, "_boot_ns", lambda: boot_ns)
    monkeypatch.setattr(clock, "is_synced", lambda: synced)


def test_an_unplugged_camera_is_reopened_and_the_gap_is_not_counted_as_seen(camera, device):
    began = time.monotonic()
    with running(device):
        camera.wait_for_frames()
        camera.unplugged = True
        wait_until(lambda: camera.opened > 2)
        gap_began = time.monotonic()
        wait_until(lambda: camera.opened > 10)
        gap_s, camera.unplugged = time.monotonic() - gap_began, False
        camera.wait_for_frames()
    assert [(one["kind"], one["state"]) for one in kept(device, "incident")] == [
        ("camera_blind", "start"),
        ("camera_blind", "end"),
    ]
    assert 0 < seen_s(device) < time.monotonic() - began - gap_s


def test_a_camera_that_stays_dead_ends_the_process_and_the_next_one_ends_the_incident(
    camera, device, monkeypatch
):
    monkeypatch.setattr(frame_loop, "GIVE_UP_AFTER_S", 0.2)
    camera.unplugged = True
    for _ in range(2):
        with pytest.raises(CameraError, match="unplugged"):
            Board(device).run(threading.Event())
    camera.unplugged = False
    with running(device):
        camera.wait_for_frames()
    assert [one["state"] for one in kept(device, "incident")] == ["start", "end"]


def test_a_driver_that_hangs_ends_the_process_with_its_last_minute_kept(camera, device, monkeypatch):
    with pytest.raises(RoadedgeError, match="driver hangs"), running(device) as run:
        camera.wait_for_frames()
        monkeypatch.setattr(board_module, "HUNG_AFTER_S", 0.3)
        camera.flowing.clear()
        run.exception(60)
    assert sum(one["count"] for one in kept(device, "interval")) == len(kept(device, "vehicle")) > 0


def test_set_up_borrows_the_camera_and_its_new_site_is_taken_up(camera, device):
    began = time.monotonic()
    with running(device):
        camera.wait_for_frames()
        with open_camera(device) as borrowed:
            lent_ns = next(frame.time_ns for frame in borrowed if frame.index == 50)
            device.site.write_text(SITE_TOML.replace('"2"', '"bus"'))
        camera.wait_for_frames(60)
    assert 0 < seen_s(device) < time.monotonic() - began - lent_ns / S
    assert kept(device, "interval")[-1]["lane"] == "bus"
    assert kept(device, "incident") == []


def test_a_spoilt_site_file_does_not_stop_the_count(camera, device, caplog):
    with running(device):
        camera.wait_for_frames()
        device.site.write_text("name = ")
        wait_until(lambda: "Counting goes on" in caplog.text)
        camera.wait_for_frames()
    assert camera.opened == 1


def test_the_minutes_between_two_runs_are_reported_as_unseen(camera, device, monkeypatch):
    for now in ("2026-03-02T09:00:00Z", "2026-03-02T09:03:00Z"):
        set_clock(monkeypatch, now, synced=True)
        with running(device):
            camera.wait_for_frames()
    minutes = [
        (one["time"][11:16], one["coverage"] > 0) for one in kept(device, "interval") if one["lane"] == "1"
    ]
    assert minutes == [("09:00", True), ("09:01", False), ("09:02", False), ("09:03", True)]


def test_a_board_that_boots_with_the_wrong_time_repairs_it(camera, device, monkeypatch, caplog):
    caplog.set_level("INFO", "edge")
    set_clock(monkeypatch, "2025-11-05T03:00:00Z", synced=False)
    with running(device):
        camera.wait_for_frames()
        set_clock(monkeypatch, "2026-03-02T09:00:15Z", synced=True)
        wait_until(lambda: "and is synced" in caplog.text)
        camera.wait_for_frames()
    cars = kept(device, "vehicle")
    origins = [parse_time(one["time"]) - 1000 * one["offset_s"] for one in cars]
    assert max(origins) - min(origins) <= 3
    assert {(one["time"][:16], one["clock_synced"]) for one in cars} == {("2026-03-02T09:00", True)}
    assert [one["time"] for one in kept(device, "interval")] == ["2026-03-02T09:00:00.000Z"] * 2


def test_frames_flow_while_the_disk_and_the_broker_hang(camera, tmp_path, mosquitto, monkeypatch):
    device, disk_moves, add = (
        load_device(write_device(tmp_path, camera="pi", broker=mosquitto.url)),
        threading.Event(),
        Storage.add,
    )
    with Subscriber(mosquitto.url) as centre, running(device):
        wait_until(centre.messages)
        monkeypatch.setattr(Storage, "add", lambda *given: disk_moves.wait() and add(*given))
        with mosquitto.frozen():
            camera.wait_for_frames(100)
        disk_moves.set()
        wait_until(lambda: len(centre.messages()) > 25)
    assert [one["seq"] for one in centre.messages()][:25] == list(range(1, 26))


@pytest.mark.parametrize(
    ("cost_ms", "strides", "overloaded"), [(5, {1}, False), (80, {3}, True), (40, {1, 2}, True)]
)
def test_a_slow_analysis_drops_frames_evenly_and_says_so(cost_ms, strides, overloaded):
    pacer, taken = Pacer(), []
    for index in range(900):
        if pacer.admits(Frame(None, index * S // 30, index)):
            pacer.took(cost_ms * 10**6)
            taken.append(index)
    assert set(np.diff(taken[-50:])) == strides
    assert (pacer.analysed, pacer.dropped, pacer.overloaded) == (len(taken), 900 - len(taken), overloaded)
