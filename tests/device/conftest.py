import subprocess
import sys
from pathlib import Path

import pytest

from edge import sensors
from tests.support import boards
from tests.support.mosquitto import Mosquitto

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def blink_method(monkeypatch):
    monkeypatch.setitem(sensors.METHODS["road"], "blink", boards.METHOD)


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path / "broker", "max_queued_messages 0") as broker:
        yield broker


@pytest.fixture
def start_board(tmp_path):
    """Starts `roadedge run` as a process, with its log in board.log."""
    started = []

    def start(device, **options):
        with (tmp_path / "board.log").open("ab") as log:
            command = [sys.executable, "-m", "tests.support.boards", "run", "--config", device]
            started.append(subprocess.Popen(command, cwd=ROOT, stderr=log, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
