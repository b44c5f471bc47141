import re
import signal
import subprocess
import sys

import httpx

from tests.support.mosquitto import wait_until

# None in sys.modules is how Python marks a module as absent.
WITHOUT_EXTRA = (
    "import sys; from edge.cli import CENTRAL_LIBRARIES, main; "
    "sys.modules.update(dict.fromkeys(CENTRAL_LIBRARIES)); sys.exit(main())"
)


def test_without_the_central_extra_the_terminal_part_runs():
    command = [sys.executable, "-c", WITHOUT_EXTRA, "demo", "--seconds", "6"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "pip install '.[central]'" in done.stderr
    numbers = [int(number) for number in re.findall(r"#(\d+)", done.stdout)]
    assert numbers == list(range(1, len(numbers) + 1))
    assert done.stdout.count(" vehicle ") >= 2
    assert f"{done.stdout.count(' vehicle ')} vehicles came through the broker" in done.stderr


def test_the_dashboard_has_the_live_road_and_marked_history_and_ctrl_c_leaves_nothing(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    log = tmp_path / "log"
    with log.open("w") as file:
        command = [sys.executable, "-m", "edge", "demo", "--port", "0", "--method", "loops"]
        demo = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=file)
    try:
        url = wait_until(lambda: re.search(r"http://127\.0\.0\.1:\d+/", log.read_text()), 120)[0]
        with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
            about = client.get("dashboard/about").json()
            assert "simulated" in about["notice"]
            assert wait_until(lambda: client.get("dashboard/picture.jpg").content).startswith(b"\xff\xd8")

            def stream_of(order):
                query = {"site": about["pictured_site"], "type": "vehicle", "order": order, "limit": 1}
                return [
                    one["stream"]
                    for one in client.get("api/v1/events", params=query).json().get("events", [])
                ]

            wait_until(lambda: stream_of("oldest") == ["simulated-history"] != stream_of("newest"), 180)
        demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
    finally:
        demo.kill()
    assert "Traceback" not in log.read_text()
    assert not list(scratch.iterdir())
