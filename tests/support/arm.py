"""Debian's ARM Python under qemu-user, and the project cross-compiled for it. Both are kept in .cache/."""

import fcntl
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).parents[2]
PACKAGES = ("python3-numpy", "python3-pytest", "python3-hypothesis", "python3-venv", "libpython3-dev")


@dataclass(frozen=True)
class Board:
    """One kind of ARM system, with the packages of the Debian release that this machine runs."""

    debian: str
    machine: str
    triplet: str
    qemu: tuple[str, ...]

    def __str__(self):
        return self.debian

    @property
    def cache(self):
        return PROJECT / ".cache" / self.debian

    def root(self):
        """A folder of unpacked packages. It needs no chroot, binfmt or added architecture."""
        root = self.cache / "root"
        with _alone(self.cache / "root.lock"):
            if not root.exists():
                self._unpack(self.cache / "apt").rename(root)
                shutil.rmtree(self.cache / "apt")
        return root

    def emulator(self):
        """The words that go before an ARM program."""
        root = self.root()
        # The packages' scripts never ran, so nothing else tells numpy where BLAS is.
        libraries = ":".join(str(root / "usr/lib" / self.triplet / name) for name in ("blas", "lapack"))
        return [*self.qemu, "-L", str(root), "-E", f"LD_LIBRARY_PATH={libraries}"]

    def python(self):
        """The words that start the board's Python."""
        return [*self.emulator(), str((self.root() / "usr/bin/python3").resolve())]

    def build(self):
        """A folder to put on PYTHONPATH, with the `edge` package as setup.py builds it for this board."""
        root, built = self.root(), self.cache / "lib"
        python = (root / "usr/bin/python3").resolve().name
        version = python.removeprefix("python").replace(".", "")
        environment = os.environ | {
            "_PYTHON_HOST_PLATFORM": f"linux-{self.machine}",
            "SETUPTOOLS_EXT_SUFFIX": f".cpython-{version}-{self.triplet}.so",
            "CC": f"{self.triplet}-gcc",
            "LDSHARED": f"{self.triplet}-gcc -shared",
            "CFLAGS": f"-fwrapv -DNDEBUG -I{root}/usr/include/{python} -idirafter {root}/usr/include",
        }
        folders = ["--build-lib", built, "--build-temp", self.cache / "objects"]
        with _alone(PROJECT / ".cache/build.lock"):
            run([sys.executable, "setup.py", "-q", "build", *folders], cwd=PROJECT, env=environment)
            families = {path.stem for path in (PROJECT / "cext").glob("*.pyx")}
            for library in built.glob("edge/kernels/*/*.so"):
                if library.name.partition(".")[0] not in families:
                    library.unlink()
        return built

    def _unpack(self, work):
        for folder in ("state/lists/partial", "cache/archives/partial", "root"):
            (work / folder).mkdir(parents=True, exist_ok=True)
        (work / "state/status").touch()
        options = {
            "APT::Architecture": self.debian,
            "APT::Architectures": self.debian,
            "Dir::State": work / "state",
            "Dir::State::status": work / "state/status",
            "Dir::Cache": work / "cache",
            "Debug::NoLocking": "true",
        }
        apt = ["apt-get", "-qy", *(f"-o{name}={value}" for name, value in options.items())]
        run([*apt, "update"])
        run([*apt, "--download-only", "--no-install-recommends", "install", "libstdc++6", *PACKAGES])
        for package in sorted(work.glob("cache/archives/*.deb")):
            run(["dpkg-deb", "-x", package, work / "root"])
        if not (work / "root/lib").exists():
            (work / "root/lib").symlink_to("usr/lib")
        return work / "root"


AARCH64 = Board("arm64", "aarch64", "aarch64-linux-gnu", ("qemu-aarch64", "-cpu", "cortex-a53"))
ARMHF = Board("armhf", "armv7l", "arm-linux-gnueabihf", ("qemu-arm", "-cpu", "cortex-a7"))


def run(command, **options):
    """What a command prints. If it fails, so does the test, with all of its output."""
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, f"{command} ended with {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@contextmanager
def _alone(lock):
    """Test workers share the cache, so they take turns."""
    lock.parent.mkdir(parents=True, exist_ok=True)
    with lock.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
