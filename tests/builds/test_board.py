"""From a stock image to a count: provisioned wheels, the first boot and a replay, on an emulated Bookworm."""

import json
import sys

import pytest

from edge.sensors import METHODS
from tests.support import cards
from tests.support.arm import AARCH64, run

ROADEDGE = [sys.executable, "-m", "edge"]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clip")
    run([*ROADEDGE, "simulate", folder, "--scene", "busy", "--seconds", "8"])
    return folder


@pytest.fixture(scope="module")
def root(tmp_path_factory, clip):
    work = tmp_path_factory.mktemp("board")
    image = cards.card_image(work / "lite.img")
    run([*ROADEDGE, "provision", image, "--site", clip / "site.toml"])
    root = cards.system_root(work / "root")
    script = cards.unpack(image, root / "boot/firmware") / "roadedge/first-boot.sh"
    image.unlink()

    # Without this machine's pip settings, and without compiling, which is slow under emulation.
    environment = {"PATH": cards.ENVIRONMENT["PATH"], "PIP_CONFIG_FILE": "/dev/null", "PIP_NO_COMPILE": "0"}
    *emulator, python = AARCH64.python()
    run([script], env=environment)
    run([script, "--install", "--python", python, "--emulator", " ".join(emulator)], env=environment)
    return root


def on_board(root, *words):
    return run([*AARCH64.emulator(), root / "opt/roadedge/current/bin/python", "-I", *words])


def test_the_board_is_a_counter_and_the_card_is_clean(root):
    report = "import numpy, edge.kernels as k; print(numpy.__version__, k.view.__name__)"
    assert on_board(root, "-c", report).split() == ["1.24.2", "edge.kernels.neon.view"]
    assert (root / "etc/systemd/system/multi-user.target.wants/roadedge.service").is_symlink()
    assert "video:x:44:roadedge" in (root / "etc/group").read_text()
    assert not (root / "boot/firmware/roadedge").exists()


@pytest.mark.parametrize("method", METHODS["road"])
def test_a_replay_gives_the_same_events_as_on_the_pc(root, clip, method):
    replay = ["replay", clip / "clip.mp4", "--site", root / "etc/roadedge/site.toml", "--method", method]
    replay += ["--start", "2026-06-01T08:00:00Z", "--events", "-"]
    events = on_board(root, "-m", "edge", *replay)
    assert events == run([*ROADEDGE, *replay])
    assert sum(json.loads(line)["type"] == "vehicle" for line in events.splitlines()) >= 5
