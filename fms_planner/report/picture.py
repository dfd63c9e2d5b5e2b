"""Picture files. This module loads the packages of the plot extra only when they are needed."""

import io
from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arinc_io.files import check_writable
from fms_planner.errors import InputError, missing_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# With no date in them, the same plan gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
PAGE_SUFFIX = ".html"


def check_picture_path(path: Path, suffixes: Collection[str] = _METADATA) -> None:
    """Refuse a picture that cannot be made, before any work is spent on it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name of a plot must end in one of: {', '.join(suffixes)}")
    check_writable(path)
    check_plot_extra()


def check_chart_path(path: Path) -> None:
    """Refuse a chart that cannot be made. Unlike a picture, it may be an interactive page."""
    check_picture_path(path, [*_METADATA, PAGE_SUFFIX])


def check_plot_extra() -> None:
    try:
        for package in ("matplotlib", "mpl_toolkits.basemap_data", "xstatic.pkg.leaflet"):
            import_module(package)
    except ImportError as error:
        raise missing_extra("plot", "drawing a plot") from error


def picture_bytes(figure: "Figure", path: Path) -> bytes:
    import matplotlib

    suffix, buffer = path.suffix.lower(), io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "fms-planner"}):
        figure.savefig(buffer, format=suffix[1:], dpi=110, metadata=_METADATA[suffix])
    return buffer.getvalue()
