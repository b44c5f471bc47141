"""Running the programs that provisioning leans on."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from edge.errors import RoadedgeError

LINES_SHOWN = 12


def require(program: str, purpose: str, packages: str) -> None:
    if shutil.which(program) is None:
        raise RoadedgeError(f"{purpose} needs {program}. On Debian or Ubuntu: sudo apt install {packages}")


def attempt(command: Sequence[str | Path], **variables: str) -> "subprocess.CompletedProcess[str]":
    environment = os.environ | variables
    return subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )


def run(command: Sequence[str | Path], failure: str, variables: Mapping[str, str] | None = None) -> str:
    """The command's output. If it fails, the message is `failure` and the end of what it said."""
    done = attempt(command, **variables or {})
    if done.returncode:
        said = (done.stderr or done.stdout).strip().splitlines()[-LINES_SHOWN:]
        raise RoadedgeError("\n  ".join([failure, *said]))
    return done.stdout
