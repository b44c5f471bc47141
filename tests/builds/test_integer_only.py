"""No build of any kernel holds floating-point arithmetic, so all processors give the same results."""

import platform
import re
from pathlib import Path

import pytest

from edge import kernels
from tests.support.arm import AARCH64, ARMHF, PROJECT, run

# Moves, shuffles and bitwise operations are left out: compilers use their floating-point forms for integers.
ARITHMETIC = {
    "x86_64": r"v?(add|sub|mul|div|sqrt|rsqrt|rcp|min|max|round|hadd|dp|cmp\w*|u?comi)[sp][sd]\b"
    r"|v?cvt|vfn?m|f[a-z]{2}",
    "aarch64": r"f(?!mov)[a-z]+\b|[su]cvtf",
    "armv7l": r"v(?!mov|ldr|str|neg|abs)[a-z]+(\.\w+)?\.f(16|32|64)",
}
HOST = platform.machine()
BOARDS = {board.machine: board for board in (AARCH64, ARMHF)}
MACHINES = sorted({HOST, *BOARDS})


def tool(machine, name):
    return f"{BOARDS[machine].triplet}-{name}" if machine in BOARDS else name


def floating_point_in(library, machine):
    """Its floating-point instructions, and its calls that make Python floats."""
    listing = run([tool(machine, "objdump"), "--disassemble", "--no-show-raw-insn", library])
    pattern = rf"^ *[0-9a-f]+:\t((?:{ARITHMETIC[machine]}).*)|(Py\w+_(?:FromDouble|\w*TrueDivide))"
    return [found[0].strip() for found in re.finditer(pattern, listing, re.M)]


@pytest.mark.parametrize("machine", MACHINES)
def test_no_kernel_computes_in_floating_point(machine):
    folder = BOARDS[machine].build() / "edge/kernels" if machine in BOARDS else Path(kernels.__file__).parent
    found = {}
    for family in (PROJECT / "cext").glob("*.pyx"):
        libraries = list(folder.glob(f"*/{family.stem}.*.so"))
        assert len(libraries) >= 2, f"{family.stem} is not built"
        found |= {library: floating_point_in(library, machine) for library in libraries}
    assert {library: lines for library, lines in found.items() if lines} == {}


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize(
    "source",
    [
        "int f(int a) { return a * 0.3; }",
        "float f(float a, float b) { return a / b; }",
        "void f(float *a) { for (int i = 0; i < 64; i++) a[i] *= a[i]; }",
        "void *PyNumber_TrueDivide(void *, void *); void *f(void *a) { return PyNumber_TrueDivide(a, a); }",
    ],
)
def test_floating_point_is_noticed(machine, source, tmp_path):
    library = tmp_path / "sample.so"
    run([tool(machine, "gcc"), "-O3", "-shared", "-fPIC", "-xc", "-", "-o", library], input=source)
    assert floating_point_in(library, machine)
