"""Who may use the set-up server, what it can write, and how it shares a board's camera."""

import http.client
import json
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from edge.cameras import pi
from edge.cli import main
from edge.device.board import Board
from edge.device.config import load_device
from edge.device.outbox import Outbox
from edge.frame import Frame
from edge.setup.page import feed as feed_module
from edge.setup.page.access import Access
from edge.setup.page.feed import Feed
from edge.setup.page.server import SetupServer
from edge.site import load_site
from edge.site_writer import site_to_table
from tests.support.boards import SITE, write_blinks, write_device
from tests.support.browser import open_page
from tests.support.mosquitto import wait_until
from tests.support.setup_page import serving

SAVE = {"site": site_to_table(SITE)}


@pytest.fixture
def video(tmp_path):
    return write_blinks(tmp_path / "road.mp4", 10)


@pytest.fixture
def server(video, tmp_path):
    with serving(Feed.of_recording([video], None), tmp_path / "site.toml") as server:
        yield server


def send(port, path, body=None, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        data = body if body is None or isinstance(body, str) else json.dumps(body)
        connection.request(
            "GET" if body is None else "POST", path, data, {"Content-Type": "application/json"} | headers
        )
        response = connection.getresponse()
        response.data = response.read()
        return response


def test_the_command_listens_on_loopback_saves_and_ends_cleanly(video, tmp_path):
    command = [sys.executable, "-m", "edge", "setup", video]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = urlsplit(process.stderr.readline().split()[-1])
            assert (address.hostname, address.fragment) == ("127.0.0.1", "")
            assert send(address.port, "/api/save", SAVE).status == 200
        finally:
            process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
    assert load_site(tmp_path / "site.toml") == SITE


def test_set_up_needs_none_of_the_centres_libraries():
    code = (
        "import sys, edge.cli, edge.setup.page.server, edge.setup.audit.report;"
        "print(sorted(edge.cli.CENTRAL_LIBRARIES & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ],
)
def test_other_origins_are_refused(server, tmp_path, headers):
    assert send(server.port, "/api/save", SAVE, **headers).status == 403
    assert send(server.port, "/pictures/empty", **headers).status == 403
    assert not (tmp_path / "site.toml").exists()


def test_a_tunnel_to_another_port_is_let_in(server):
    assert send(server.port, "/api/state", {}, Host="localhost:9", Origin="http://localhost:9").status == 200


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/api/save", SAVE, {"Content-Type": "text/plain"}, 415),
        ("/api/save", "", {"Content-Length": "2000000"}, 413),
        ("/api/save", '{"a":' + "[" * 20_000, {}, 400),
        ("/api/save", {"site": 1}, {}, 422),
        ("/api/save", {"site": SAVE["site"] | {"frame_size": [128, 128]}}, {}, 422),
        ("/api/calibrate", SAVE | {"dashes": 3}, {}, 422),
        ("/api/picture", {}, {}, 404),
        ("/../server.py", None, {}, 404),
    ],
    ids=["form", "large", "nested", "no site", "another shape", "no dashes", "no action", "no file"],
)
def test_bad_requests_get_a_reason(server, path, body, headers, status):
    response = send(server.port, path, body, **headers)
    assert (response.status, list(json.loads(response.data))) == (status, ["problem"])


def test_only_the_given_file_is_written(server, tmp_path):
    before = set(tmp_path.rglob("*"))
    request = {"site": SAVE["site"] | {"name": "../other"}, "path": "other.toml", "file": "other.toml"}
    assert send(server.port, "/api/save?file=other.toml", request).status == 200
    assert set(tmp_path.rglob("*")) - before == {tmp_path / "site.toml"}


def test_an_address_off_loopback_gets_a_token(monkeypatch):
    monkeypatch.setattr(SetupServer, "server_activate", lambda _: None)  # bound, but never listening
    with SetupServer("0.0.0.0:0") as server:
        assert server.url.endswith(f"/#token={server.access.token}")
        assert len(server.access.token) >= 16


def test_the_token_lets_one_browser_in_once(browser, server):
    server.access = Access(server.port, loopback=False)
    link = server.url
    assert send(server.port, "/pictures/empty").status == 401
    assert send(server.port, "/api/save", SAVE).status == 401
    assert send(server.port, "/api/enter", {"token": "a guess"}).status == 401
    with open_page(browser) as first, open_page(browser) as second:
        first.goto(link)
        expect(first.locator("main")).to_be_visible()
        first.reload()
        expect(first.locator("main")).to_be_visible()
        second.goto(link)
        expect(second.locator("#offline")).to_contain_text("It works once")
        expect(second.locator("main")).to_be_hidden()


def test_a_file_that_is_no_site_is_never_overwritten(video, tmp_path, capsys):
    device = write_device(tmp_path)
    before = device.read_bytes()
    assert main(["setup", str(video), "--auto", "--out", str(device)]) == 2
    assert "unknown key 'site'" in capsys.readouterr().err
    assert device.read_bytes() == before


def test_a_board_lends_its_camera_only_while_it_is_needed_and_records_the_gaps(tmp_path, monkeypatch):
    users = []

    def camera(address, request):
        users.append(threading.current_thread().name == "feed")
        for index in count():
            time.sleep(0.02)
            yield Frame(np.full((72, 128), 60 + index % 2, np.uint8), time.monotonic_ns(), index)

    monkeypatch.setattr(pi, "frames", camera)
    monkeypatch.setattr(feed_module, "LIVE_WATCH_NS", 2 * 10**9)
    device, stop = load_device(write_device(tmp_path, camera="pi", method=None)), threading.Event()
    began = time.monotonic()
    with ThreadPoolExecutor(1) as pool:
        board = pool.submit(Board(device).run, stop)
        try:
            wait_until(lambda: users)
            with serving(Feed.of_camera(device), device.site) as server:
                wait_until(lambda: users == [False, True, False])
                send(server.port, "/api/start", SAVE)
                wait_until(lambda: b"data:image/jpeg" in send(server.port, "/api/watch", {}).data)
                send(server.port, "/api/stop", {})
                wait_until(lambda: users == [False, True, False, True, False])
        finally:
            stop.set()
        board.result(60)
    with closing(Outbox(device.state_dir / "outbox.db", SITE.name, 10**9)) as outbox:
        messages = [json.loads(body) for _, body in outbox.read(1, outbox.last_seq)]
    minutes = [one for one in messages if one["type"] == "interval" and one["lane"] == "1"]
    assert minutes
    assert sum(one["coverage"] * one["duration_s"] for one in minutes) < time.monotonic() - began - 2
