import subprocess
import sys

import pytest

from tests.support.arm import PROJECT, run

FOLDER = PROJECT / "systemd"


def verify(text, path):
    # The check wants the program to exist.
    path.write_text(text.replace("/opt/roadedge/current/bin/roadedge", sys.executable))
    command = ["systemd-analyze", "verify", "--recursive-errors=no", path]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["roadedge", "roadedge-central", "roadedge-first-boot"])
def test_systemd_accepts_the_unit_and_would_notice_a_slip(name, tmp_path):
    text, path = (FOLDER / f"{name}.service").read_text(), tmp_path / f"{name}.service"
    done = verify(text, path)
    assert done.returncode == 0, done.stderr
    assert verify(text.replace("RestartSec", "RestartSecs"), path).returncode != 0


@pytest.mark.parametrize("name", ["roadedge", "roadedge-central"])
def test_systemd_rates_the_service_as_confined(name):
    report = run(
        ["systemd-analyze", "security", "--offline=true", "--threshold=35", FOLDER / f"{name}.service"]
    )
    assert "OK" in report.splitlines()[-1]


def test_the_scripts_pass_shellcheck():
    assert run(["shellcheck", *FOLDER.glob("*.sh"), PROJECT / ".ci/run", PROJECT / ".ci/apt-install"]) == ""
