import pytest

from edge.cli import main

SITE = """
name = "a40-west"
frame_size = [640, 360]
count_line = [[100, 200], [300, 200]]
lanes = [{ name = "1", left = [[250, 0], [250, 360]], right = [[150, 0], [150, 360]] }]
"""


@pytest.fixture
def site(tmp_path):
    (tmp_path / "my site.toml").write_text(SITE)
    return tmp_path / "my site.toml"


@pytest.fixture
def provision(tmp_path, capsys, monkeypatch):
    """Runs the command with a stand-in for the wheels, which tests/builds makes for real."""
    monkeypatch.delenv("ROADEDGE_BROKER_PASSWORD", raising=False)
    wheels = tmp_path / "wheels"
    wheels.mkdir()
    (wheels / "roadedge-0-cp311-abi3-linux_aarch64.whl").write_bytes(b"wheel" * 200_000)

    def run(*words):
        status = main(["provision", "--wheels", str(wheels), *map(str, words)])
        return status, capsys.readouterr().err

    return run
