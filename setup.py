"""Builds every family of kernels once for each vector back end that the target processor may have."""

import copy
import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext

AVX2 = ["-mavx2", "-mbmi2", "-mpopcnt"]
# Keyed by the start of the target's machine name; the values are each back end's compiler flags.
VECTOR_BACKENDS = {
    "x86_64": {"sse2": [], "avx2": AVX2, "vnni": [*AVX2, "-mavx512vnni"]},
    "aarch64": {"neon": []},
    "arm64": {"neon": []},
    "armv": {"neon": ["-march=armv7-a", "-mfpu=neon-vfpv4"]},
}
# Dot products speed up nothing else; for other families this back end borrows AVX2's build.
ONLY_FOR = {"vnni": "edge.kernels.network"}
# Cython's memoryview support, compiled once and shared by all extensions.
RUNTIME = "edge.kernels._runtime"
FLAGS = ["-O3", "-g0"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
HEADERS = [path.as_posix() for path in sorted(Path("cext").rglob("*.h"))]
DATA_FOLDERS = {"edge.hw_profiles": "hw_profiles", "edge.systemd": "systemd"}


def backends() -> dict[str, list[str]]:
    machine = sysconfig.get_platform().rpartition("-")[2]
    vector = next((flags for start, flags in VECTOR_BACKENDS.items() if machine.startswith(start)), {})
    return {"portable": ["-DVECTOR_PORTABLE"], **vector}


def extension(name: str, *sources: Path) -> Extension:
    paths = [source.as_posix() for source in sources]
    return Extension(name, paths, include_dirs=["cext"], extra_compile_args=FLAGS, depends=HEADERS)


def for_backend(family: Extension, backend: str, flags: list[str]) -> Extension:
    built = copy.deepcopy(family)
    built.name = family.name.replace("edge.kernels.", f"edge.kernels.{backend}.")
    built.extra_compile_args = [*FLAGS, *flags]
    return built


def extensions() -> list[Extension]:
    families = [extension(f"edge.kernels.{path.stem}", path) for path in sorted(Path("cext").glob("*.pyx"))]
    simulator = [extension(f"edge.sim.{path.stem}", path) for path in sorted(Path("cext/sim").glob("*.pyx"))]
    translated = cythonize(
        [extension(RUNTIME), *families, *simulator],
        build_dir="build/cython",
        include_path=["cext"],
        cache=os.environ.get("CYTHON_CACHE_DIR", False),
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=RUNTIME,
    )
    names = {family.name for family in families}
    return [one for one in translated if one.name not in names] + [
        for_backend(one, backend, flags)
        for one in translated
        if one.name in names
        for backend, flags in backends().items()
        if ONLY_FOR.get(backend, one.name) == one.name
    ]


class BuildBackends(build_ext):
    """Back ends share a C file, so each needs its own folder for the object file."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extension(self, ext: Extension) -> None:
        own = copy.copy(self)
        own.build_temp = str(Path(self.build_temp, ext.name))
        build_ext.build_extension(own, ext)

    def copy_extensions_to_source(self) -> None:
        for backend in backends():
            Path("edge/kernels", backend).mkdir(exist_ok=True)
        super().copy_extensions_to_source()


if __name__ == "__main__":
    setup(
        packages=[
            *find_namespace_packages(include=["edge", "edge.*"], exclude=["*.__pycache__"]),
            *DATA_FOLDERS,
        ],
        package_dir={"edge": "edge", **DATA_FOLDERS},
        package_data={"": ["*"]},
        exclude_package_data={"": ["*.so", "*.pyc"]},
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildBackends},
    )
