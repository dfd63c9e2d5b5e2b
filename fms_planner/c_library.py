"""Where the core is installed as a C library."""

from pathlib import Path

import cython_core

_CORE = Path(cython_core.__file__).parent


def get_include() -> str:
    """Return the folder that holds the C library's header, `fms_planner.h`."""
    return str(_CORE / "include")


def get_library_dir() -> str:
    """Return the folder with the static library `fms_planner` and its source, `fms_planner.c`."""
    return str(_CORE / "lib")
