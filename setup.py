"""Builds the Cython core, for Python and as a C library. The rest is in pyproject.toml."""

import os
import shutil
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

sys.path.insert(0, "cython_core/tools")
from freestanding import freestanding
from joining import join, write_if_changed

MSVC = sys.platform == "win32"
# A macOS universal2 build compiles each file for ARM too, so it gets the portable kernels only.
AVX2 = sysconfig.get_platform().endswith("x86_64") and not MSVC

# Fused multiply-add would make results depend on the processor. The last two flags change no
# result; they let the compiler vectorise square roots and comparisons.
FLAGS = (
    ["/O2", "/fp:precise"]
    if MSVC
    else ["-O3", "-g0", "-fno-wrapv", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
)
# For test builds: further flags for both compiler and linker, and bounds checks on arrays.
EXTRA_FLAGS = os.environ.get("FMS_PLANNER_CFLAGS", "").split()
BOUNDS_CHECKS = os.environ.get("FMS_PLANNER_BOUNDS_CHECKS") == "1"

JOINED = Path("build/joined")
CALLED_BY_PYTHON = ["engine", "bins", "gnomonic", "hazards", "pricing", "separation"]


def extension(source: Path, *flags: str) -> Extension:
    return Extension(
        f"cython_core.{source.stem}",
        [source.as_posix()],
        extra_compile_args=[*FLAGS, *EXTRA_FLAGS, *flags],
        extra_link_args=EXTRA_FLAGS,
        define_macros=[("FMS_HAVE_AVX2_KERNELS", "1")] if AVX2 else [],
    )


def cythonized(*extensions: Extension) -> list[Extension]:
    return cythonize(
        list(extensions),
        build_dir="build/cython",
        include_path=[".", JOINED.as_posix()],
        compiler_directives={
            "language_level": 3,
            "boundscheck": BOUNDS_CHECKS,
            "wraparound": False,
            "cdivision": True,
        },
    )


class BuildWithLibrary(build_ext):
    """Also puts the C library, and its source as one file, in the package's folder `lib`."""

    def run(self) -> None:
        super().run()
        if self.inplace:
            built = Path(self.build_lib, "cython_core", "lib")
            shutil.copytree(built, "cython_core/lib", dirs_exist_ok=True)

    def build_extensions(self) -> None:
        with ThreadPoolExecutor() as pool:
            library = pool.submit(self.build_library)
            super().build_extensions()
            library.result()

    def build_library(self) -> None:
        (module,) = cythonized(extension(join(["c_api.calls"], JOINED / "cython_core/c_library")))
        folder = Path(self.build_lib, "cython_core", "lib")
        source = folder / "fms_planner.c"
        write_if_changed(source, freestanding(Path(module.sources[0]).read_text("utf-8")))
        objects = self.compiler.compile(
            [str(source)],
            output_dir=self.build_temp,
            include_dirs=["cython_core/include"],
            extra_postargs=module.extra_compile_args,
        )
        self.compiler.create_static_lib(objects, "fms_planner", str(folder))


class BuildWithExamples(build_py):
    """The examples live beside the packages, and are installed inside one."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            self.copy_tree("examples", str(Path(self.build_lib, "fms_planner", "examples")))


setup(
    cmdclass={"build_ext": BuildWithLibrary, "build_py": BuildWithExamples},
    ext_modules=cythonized(
        extension(join(CALLED_BY_PYTHON, JOINED / "cython_core/joined")),
        *[extension(Path("cython_core/kernels_avx2.pyx"), "-mavx2")] * AVX2,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
