"""The kernel tests again, on the processors that users run."""

import os

import pytest

from tests.support.arm import AARCH64, ARMHF, PROJECT, run


@pytest.mark.parametrize(("board", "chosen"), [(AARCH64, "not portable"), (ARMHF, "")], ids=str)
def test_every_kernel_equals_its_reference_under_emulation(board, chosen, tmp_path):
    """Only a 32-bit processor can lack NEON, so the portable kernels are run on that alone."""
    built = board.build()
    families = {path.stem for path in (PROJECT / "cext").glob("*.pyx")}
    assert {path.name.partition(".")[0] for path in built.glob("edge/kernels/neon/*.so")} == families

    options = [
        "-v",
        "-k",
        chosen,
        "-p",
        "no:cacheprovider",
        "--hypothesis-profile=emulated",
        f"--override-ini=pythonpath={built}",
    ]
    environment = {"PATH": os.environ["PATH"], "PYTHONPYCACHEPREFIX": str(board.cache / "bytecode")}
    command = [*board.python(), "-m", "pytest", *options, PROJECT / "tests/kernels"]
    report = run(command, cwd=tmp_path, env=environment)

    assert "[neon" in report
    assert ("[portable" in report) == (board is ARMHF)
    assert "SKIPPED" not in report
