"""The planner's own weather file: a product's bins and their frame, readable with NumPy alone."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arinc_io.files import PathLike, as_path, write_files
from arinc_io.legs import one_line
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError, as_input_errors, check_choice, check_number, check_type
from fms_planner.weather.crop import cropped
from fms_planner.weather.field import Weather, check_numbers, check_range, check_time, is_ignored
from fms_planner.weather.frames import Frame, GridFrame, RadialFrame, checked_position
from fms_planner.weather.projected import ProjectedFrame, check_crs, check_transform
from fms_planner.weather.quantities import QUANTITIES
from fms_planner.weather.readers.limits import check_bins, check_bytes

VERSION_KEY = "fms_planner_weather"
_VERSION = 1
_FRAMES = {"grid": GridFrame, "radial": RadialFrame, "projected": ProjectedFrame}

Box = tuple[float, float, float, float]


def save_weather(path: PathLike, weather: Weather, area: Box | None = None) -> None:
    """Save weather as a compact `.npz` file, which `read_weather` reads without any extra.

    Args:
        path: The file to write.
        weather: The weather, whose bins are saved unchanged.
        area: A box to crop it to, as (south, west, north, east) in degrees. Heavy echoes near the
            box are kept too, so that their margins still reach into it. Default: None, which saves
            it all.

    Raises:
        InputError: The weather does not cover the area, is too large or is `no_weather()`, or the
            file cannot be written.
    """
    check_type("weather", weather, Weather)
    if is_ignored(weather):
        raise InputError("no_weather() cannot be saved: the file would pass for a clear sky")
    with as_input_errors():
        write_files(
            {as_path(path): saved_bytes(weather if area is None else cropped(weather, area))}
        )


def saved_bytes(weather: Weather) -> bytes:
    """Build an .npz whose bytes do not depend on the date, the byte order or the system."""
    frame: Any = weather.frame
    arrays = {
        VERSION_KEY: _VERSION,
        "source": weather.source,
        "time": weather.time.isoformat() if weather.time else "",
        "quantity": weather.quantity,
        "synthetic": weather.synthetic,
        "frame": next(name for name, kind in _FRAMES.items() if isinstance(frame, kind)),
        **{field.name: getattr(frame, field.name) for field in fields(frame)},
        "bins": np.where(np.isnan(weather.values), np.float32(np.nan), weather.values),
    }
    if weather.notes:
        arrays["notes"] = weather.notes
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, value in arrays.items():
            array, content = np.asarray(value), io.BytesIO()
            np.save(content, array.astype(array.dtype.newbyteorder("<"), order="C"))
            member = zipfile.ZipInfo(f"{name}.npy")
            member.create_system = 3
            archive.writestr(member, content.getvalue(), zipfile.ZIP_DEFLATED)
        try:
            check_bytes(sum(member.file_size for member in archive.infolist()))
        except InputError as error:
            raise InputError(f"the grid to save {error}; crop it to an area") from error
    return buffer.getvalue()


def read_saved(arrays: Mapping[str, NDArray[Any]]) -> Weather:
    version = arrays[VERSION_KEY].tolist()
    if version != _VERSION:
        raise InputError(f"is a saved grid of version {version}; only {_VERSION} can be read")
    quantity = check_choice("quantity", arrays["quantity"].item(), QUANTITIES)
    bins = check_numbers("bins", arrays["bins"])
    check_bins(bins.shape)
    time = arrays["time"].item()
    return Weather(
        check_range(bins.astype(np.float32, copy=False), quantity),
        _frame(arrays, bins.shape),
        str(arrays["source"].item()),
        check_time("time", datetime.fromisoformat(time)) if time else None,
        quantity,
        bool(arrays["synthetic"].item()),
        notes=tuple(one_line(str(note)) for note in arrays.get("notes", ())),
    )


def _frame(arrays: Mapping[str, NDArray[Any]], shape: tuple[int, ...]) -> Frame:
    kind = check_choice("frame", arrays["frame"].item(), _FRAMES)
    rows, cols = _edges(arrays, "row_edges", shape[0]), _edges(arrays, "col_edges", shape[1])
    if kind == "projected":
        wkt = arrays["crs_wkt"].item()
        check_crs("crs_wkt", wkt)
        transform = check_transform("transform", arrays["transform"].tolist())
        bulge_m = check_number("bulge_m", arrays["bulge_m"].item(), 0, 1e6)
        return ProjectedFrame(wkt, transform, rows, cols, bulge_m).checked()
    centre = checked_position("centre", arrays["centre"].tolist())
    return (GridFrame if kind == "grid" else RadialFrame)(centre, rows, cols)


def _edges(arrays: Mapping[str, NDArray[Any]], name: str, bins: int) -> Floats:
    edges = arrays[name].astype(np.float64)
    if edges.shape != (bins + 1,) or not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
        raise InputError(f"{name} must be {bins + 1} rising numbers")
    return edges
