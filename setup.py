"""Builds the Cython core. Everything else is declared in pyproject.toml."""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

sys.path.insert(0, "cython_core/tools")
from joining import join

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


def extension(source: Path, *flags: str) -> Extension:
    return Extension(
        f"cython_core.{source.stem}",
        [source.as_posix()],
        extra_compile_args=[*FLAGS, *EXTRA_FLAGS, *flags],
        extra_link_args=EXTRA_FLAGS,
        define_macros=[("FMS_HAVE_AVX2_KERNELS", "1")] if AVX2 else [],
    )


class BuildWithExamples(build_py):
    """The examples live beside the packages, and are installed inside one."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            self.copy_tree("examples", str(Path(self.build_lib, "fms_planner", "examples")))


extensions = [extension(join(["engine", "hazards", "pricing"], Path("build/joined/cython_core/joined")))]
if AVX2:
    extensions.append(extension(Path("cython_core/kernels_avx2.pyx"), "-mavx2"))
setup(
    cmdclass={"build_py": BuildWithExamples},
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        include_path=[".", "build/joined"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": BOUNDS_CHECKS,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
