"""One field of winds aloft from the files that hold its times, levels and parts."""

import os
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from arinc_io.errors import listed
from arinc_io.files import PathLike, read_bytes
from arinc_io.legs import one_line
from fms_planner.aircraft.airspeed import HIGHEST_FT
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import FieldError, InputError, as_input_errors, check_sequence
from fms_planner.weather.projected import ProjectedFrame
from fms_planner.weather.readers import limits
from fms_planner.weather.readers.grib_messages import is_grib
from fms_planner.weather.readers.hdf5 import is_hdf5
from fms_planner.weather.readers.libraries import decoding, named
from fms_planner.weather.readers.netcdf import is_classic
from fms_planner.weather.readers.wind_grib import grib_layers
from fms_planner.weather.readers.wind_netcdf import netcdf_layers
from fms_planner.weather.readers.wind_sheets import TEMPERATURE, Layer, LayerSheets, Level, U, V
from fms_planner.weather.winds import Winds

_Table = dict[tuple[datetime | None, Level], dict[str, Layer]]

_SAME_PLACE_DEG = 1e-4
_USUAL_STEP = timedelta(hours=6)


def read_winds(paths: PathLike | Sequence[PathLike]) -> Winds:
    """Read winds and temperatures aloft from GRIB2 or NetCDF. This needs the `radar` extra.

    The data must be on pressure levels or, in NetCDF, on flight levels. Components along a
    projected grid are turned to east and north. GRIB2 is unpacked one level at a time as it is
    used, so damage may be reported only then.

    Args:
        paths: One file, or several on one grid that together hold the times, the levels and the
            variables. They may be compressed with gzip or bzip2.

    Raises:
        InputError: A file cannot be read or has no wind on such levels, or the grids differ.
    """
    files = [paths] if isinstance(paths, str | os.PathLike) else check_sequence("paths", paths)
    if not files:
        raise FieldError("paths", "must name at least one file")
    layers: list[Layer] = []
    notes: list[str] = []
    for path in files:
        layers += _layers_in(path, notes)
    _check_alike(layers)
    table = _tabled(layers)
    with named(listed(map(str, files))):
        return _joined(table, _source(files), notes)


def _layers_in(path: PathLike, notes: list[str]) -> list[Layer]:
    with as_input_errors():
        data = read_bytes(path, limits.MAX_BYTES)
    with named(path):
        data = limits.unwrapped(data)
        if is_hdf5(data) or is_classic(data):
            with decoding("NetCDF"):
                layers = netcdf_layers(data, str(path), notes)
        elif is_grib(data):
            with decoding("GRIB2"):
                layers = grib_layers(data, str(path))
        else:
            raise InputError("is neither GRIB2 nor NetCDF" if data else "is empty")
    return [layer for layer in layers if layer.level.is_flown]


def _source(files: list[PathLike]) -> str:
    return one_line(Path(files[0]).name + (f" and {len(files) - 1} more" if files[1:] else ""))


def _check_alike(layers: list[Layer]) -> None:
    for layer in {(x.frame, x.time is None): x for x in layers}.values():
        first = layers[0]
        if not _is_same_grid(layer.frame, first.frame):
            complaint = f"{layer.part} is on another grid than {first.part} in {first.path}"
            raise InputError(f"{layer.path}: {complaint}, and all must share one")
        if (layer.time is None) != (first.time is None):
            undated = first if layer.time else layer
            raise InputError(f"{undated.path}: states no time for {undated.part}, unlike the rest")


def _is_same_grid(one: ProjectedFrame, other: ProjectedFrame) -> bool:
    if (len(one.row_edges), len(one.col_edges)) != (len(other.row_edges), len(other.col_edges)):
        return False
    apart_deg = (np.subtract(_outline(one), _outline(other)) + 180) % 360 - 180
    return bool((np.abs(apart_deg) <= _SAME_PLACE_DEG).all())


def _outline(frame: ProjectedFrame) -> tuple[Floats, Floats]:
    """Where the nodes of the first column and of the last row lie."""
    rows, cols = frame.row_edges, frame.col_edges
    return frame.to_earth(
        np.append(rows, np.full(len(cols), rows[-1])), np.append(np.full(len(rows), cols[0]), cols)
    )


def _tabled(layers: list[Layer]) -> _Table:
    """Index the layers by time and level, where there is wind. A repeat must be identical."""
    table: _Table = {}
    for layer in layers:
        first = table.setdefault((layer.time, layer.level), {}).setdefault(layer.part, layer)
        if first is not layer and not np.array_equal(first.values(), layer.values(), True):
            raise InputError(
                f"{listed([first.path, layer.path])}: {layer.part} at {layer.where} is given twice "
                "and differs, as between ensemble members or runs: keep one"
            )
    table = {key: parts for key, parts in table.items() if U in parts or V in parts}
    for parts in table.values():
        _check_pair(parts)
    return table


def _check_pair(parts: dict[str, Layer]) -> None:
    for part, other in ((U, V), (V, U)):
        if other not in parts:
            raise InputError(
                f"{parts[part].path}: has {part} but no {other} at {parts[part].where}"
            )
    if parts[U].is_along_grid != parts[V].is_along_grid:
        paths = listed([parts[U].path, parts[V].path])
        raise InputError(f"{paths}: only one of u and v is along the grid at {parts[U].where}")


def _joined(table: _Table, source: str, notes: list[str]) -> Winds:
    if not table:
        raise InputError(f"has no wind on levels up to {HIGHEST_FT:,} ft")
    dated = sorted({time for time, _ in table if time})
    times: Sequence[datetime | None] = dated or [None]
    limits.check_frames(len(times))
    levels = _common_levels(table, len(times), notes)
    used = {
        (i, j): table[time, level] for i, time in enumerate(times) for j, level in enumerate(levels)
    }
    names = _parts_in_all(list(used.values()), notes)
    if any(parts[U].is_along_grid for parts in used.values()):
        notes.append("winds along the grid are turned to true")
    if (step := max((b - a for a, b in pairwise(dated)), default=_USUAL_STEP)) > _USUAL_STEP:
        notes.append(
            f"the wind is interpolated between times {step / timedelta(hours=1):g} h apart"
        )
    sheets = LayerSheets({key: tuple(parts[x] for x in names) for key, parts in used.items()})
    altitudes_ft = tuple(level.altitude_ft for level in levels)
    remarks = tuple(map(one_line, dict.fromkeys(notes)))
    return Winds(sheets, used[0, 0][U].frame, altitudes_ft, tuple(dated), source, remarks)


def _common_levels(table: _Table, time_count: int, notes: list[str]) -> list[Level]:
    counts = Counter(level for _, level in table)
    common = sorted(level for level in counts if counts[level] == time_count)
    if not common:
        raise InputError("has no level with wind at all of its times")
    if left_out := sorted(counts.keys() - common):
        notes.append(
            f"levels that some times lack are left out: {listed(x.name for x in left_out)}"
        )
    return common


def _parts_in_all(used: list[dict[str, Layer]], notes: list[str]) -> tuple[str, ...]:
    has_any = any(TEMPERATURE in parts for parts in used)
    if lacking := next((parts[U] for parts in used if TEMPERATURE not in parts), None):
        where = f" at {lacking.where}" * has_any
        notes.append(f"there is no temperature{where}, so the standard one is taken throughout")
        return U, V
    return U, V, TEMPERATURE
