"""Installing as a user would: into a new environment outside the clone, and as a service."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import cards
from tests.support.arm import PROJECT, run

# Every route compiles the same kernels, so all but the first find them in the cache.
ENVIRONMENT = {name: value for name, value in cards.ENVIRONMENT.items() if name != "PYTHONPATH"} | {
    "CC": "ccache cc",
    "CCACHE_DIR": str(PROJECT / ".cache/ccache"),
    "CCACHE_NOHASHDIR": "1",
    "PIP_NO_COMPILE": "0",
}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the files that git knows, as they are now."""
    folder = tmp_path_factory.mktemp("clone")
    for name in run(
        ["git", "ls-files", "--cached", "--others", "--exclude-standard"], cwd=PROJECT
    ).splitlines():
        if (PROJECT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PROJECT / name, folder / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], ["commit", "--message", "Snapshot"]):
        run(["git", *identity, *words], cwd=folder)
    return folder


@pytest.fixture(scope="module")
def sources(clone):
    run([sys.executable, "-m", "build", "--sdist", "--wheel"], cwd=clone, env=ENVIRONMENT)
    [wheel], [archive] = clone.glob("dist/*.whl"), clone.glob("dist/*.tar.gz")
    return {"wheel": wheel, "archive": archive, "git": f"git+{clone.as_uri()}"}


@pytest.mark.parametrize("route", ["wheel", "archive", "git"])
def test_the_demo_runs_in_a_new_environment(sources, route, tmp_path):
    run([sys.executable, "-m", "venv", tmp_path / "new"])
    run(
        [tmp_path / "new/bin/pip", "install", "--no-cache-dir", sources[route]], cwd=tmp_path, env=ENVIRONMENT
    )
    demo = [tmp_path / "new/bin/roadedge", "demo", "--seconds", "10"]
    said = run(demo, cwd=tmp_path, env=ENVIRONMENT, timeout=300)
    assert "km/h" in said
    assert list(tmp_path.glob("new/lib/*/site-packages/edge/systemd/roadedge.service"))


def test_an_upgrade_keeps_settings_and_counts_and_a_failed_one_keeps_the_release(clone, sources, tmp_path):
    root, wheels = cards.system_root(tmp_path / "root"), tmp_path / "wheels"
    run([sys.executable, "-m", "pip", "download", "--dest", wheels, sources["wheel"], "pip"], env=ENVIRONMENT)
    install = ["sh", clone / "systemd/install.sh", "--root", root, "--python", sys.executable]
    current, device = root / "opt/roadedge/current", root / "etc/roadedge/device.toml"
    outbox = root / "var/lib/roadedge/outbox.db"

    run([*install, "--wheels", wheels], env=ENVIRONMENT)
    first = current.resolve()
    assert 'camera = "pi"' in device.read_text()
    device.write_text('site = "mine.toml"')
    outbox.parent.mkdir()
    outbox.write_text("counts")

    run(install, env=ENVIRONMENT)
    second = current.resolve()
    assert (root / "opt/roadedge/previous").resolve() == first != second

    os.truncate(wheels / sources["wheel"].name, 1000)
    failed = subprocess.run([*install, "--wheels", wheels], env=ENVIRONMENT, capture_output=True, text=True)
    assert (failed.returncode, "nothing was changed" in failed.stderr) == (1, True)
    assert set(first.parent.iterdir()) == {first, second}
    assert run([current / "bin/roadedge", "--version"]).startswith("roadedge ")
    assert (current.resolve(), device.read_text(), outbox.read_text()) == (
        second,
        'site = "mine.toml"',
        "counts",
    )
