"""The wheels from which a 64-bit Pi installs roadedge with no compiler and no network."""

import json
import logging
import shutil
import sys
import sysconfig
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from edge.errors import InputError, RoadedgeError
from edge.provision.tools import require, run

TRIPLET = "aarch64-linux-gnu"
# Each release's Python, and its numpy, for which picamera2's libraries are compiled.
RELEASES = {"Bookworm": ("3.11", "1.24.2"), "Trixie": ("3.13", "2.2.4")}
# The last OpenCV that allows numpy 1, so that one copy serves both releases.
OPENCV = "opencv-python-headless<4.12"
# pip judges "only on older Pythons" by the PC's Python, and so could leave this out for Bookworm.
BACKPORTS = ("typing-extensions",)
PLATFORMS = ["manylinux2014_aarch64", *(f"manylinux_2_{minor}_aarch64" for minor in range(17, 37))]
WHEEL = "roadedge-*_aarch64.whl"
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")

log = logging.getLogger(__name__)


def ensure_wheels(folder: Path) -> list[Path]:
    """The wheels in a folder, which is filled first unless it has roadedge's."""
    if folder.exists() and not folder.is_dir():
        raise InputError(
            f"--wheels: {folder} is not a folder. Name a new one, or one that was filled before."
        )
    if not any(folder.glob(WHEEL)):
        with TemporaryDirectory(prefix="roadedge-") as work:
            own = _build(Path(work))
            _download(own, folder)
            shutil.copy(own, folder)
    return sorted(folder.glob("*.whl"))


def _build(work: Path) -> Path:
    """One wheel for both releases: built for Python's stable ABI, it needs only the PC's own headers."""
    require(f"{TRIPLET}-gcc", "building for the board", f"gcc-{TRIPLET} libc6-dev-arm64-cross")
    if sys.version_info < (3, 11):
        raise RoadedgeError("building for the board needs Python 3.11 or later. Use one, or give --wheels.")
    source = _source()
    log.info("compiling roadedge for the board, which takes a minute or two")
    # pip's own build environment would take the board's platform for the PC's.
    tools = ["install", "--target", str(work / "tools"), "setuptools", "Cython"]
    run([*PIP, *tools], "the build tools could not be fetched. Check the network.")
    (work / "options.cfg").write_text(
        f"[build]\nbuild_base = {work / 'build'}\n[bdist_wheel]\npy_limited_api = cp311\n", encoding="utf-8"
    )
    # Debian keeps pyconfig.h by processor. The PC's will do, for both are 64-bit and little-endian.
    (work / TRIPLET).mkdir()
    python = Path(sysconfig.get_path("include")).name
    (work / TRIPLET / python).symlink_to(
        Path("/usr/include", sysconfig.get_config_var("MULTIARCH") or "", python)
    )
    variables = {
        "PYTHONPATH": str(work / "tools"),
        "DIST_EXTRA_CONFIG": str(work / "options.cfg"),
        "_PYTHON_HOST_PLATFORM": "linux-aarch64",
        "SETUPTOOLS_EXT_SUFFIX": ".abi3.so",
        "CC": f"{TRIPLET}-gcc",
        "LDSHARED": f"{TRIPLET}-gcc -shared -s",
        "CFLAGS": "-fwrapv -DNDEBUG -DPy_LIMITED_API=0x030B0000",
        "CPATH": str(work),
    }
    build = ["wheel", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--wheel-dir", str(work), source]
    run([*PIP, *build], "roadedge could not be compiled for the board.", variables)
    return next(work.glob(WHEEL))


def _source() -> str:
    """Where this installation came from, in pip's words: a clone, a source archive or a git commit."""
    clone = Path(__file__).parents[2]
    if (clone / "setup.py").is_file() and (clone / "cext").is_dir():
        return str(clone)
    origin = json.loads(metadata.distribution("roadedge").read_text("direct_url.json") or "{}")
    url: str = origin.get("url", "")
    if "vcs_info" in origin:
        return f"{origin['vcs_info']['vcs']}+{url}@{origin['vcs_info']['commit_id']}"
    if not url or url.endswith(".whl"):
        raise InputError(
            "building for the board needs roadedge's source. Run this from a clone, or give --wheels."
        )
    return url


def _download(own: Path, folder: Path) -> None:
    platforms = [f"--platform={platform}" for platform in ("linux_aarch64", *PLATFORMS)]
    for release, (python, numpy) in RELEASES.items():
        log.info("fetching the libraries for %s", release)
        target = ["--only-binary=:all:", f"--python-version={python}", *platforms]
        wanted = [str(own), f"numpy=={numpy}", OPENCV, "pip", *BACKPORTS]
        failure = f"the libraries for {release} could not be fetched. Check the network."
        run([*PIP, "download", *target, "--dest", own.parent / "fetched", *wanted], failure)
    shutil.copytree(own.parent / "fetched", folder, ignore=shutil.ignore_patterns(WHEEL), dirs_exist_ok=True)
