"""The nodes of a GRIB2 field, and which way the parts of its winds point."""

import math
import struct
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from pyproj import CRS, Proj

from fms_planner.errors import InputError
from fms_planner.weather.projected import ProjectedFrame
from fms_planner.weather.readers.grib_messages import Field, signed
from fms_planner.weather.readers.libraries import gdal_dataset

_LAT_LON, _ROTATED, _MERCATOR, _POLAR, _LAMBERT, _GAUSSIAN = 0, 1, 10, 20, 30, 40
# By the grid's template, where its component flags and its scanning mode are.
_FLAGS_AT = {
    **dict.fromkeys((_LAT_LON, _ROTATED, _GAUSSIAN), (54, 71)),
    **dict.fromkeys((_POLAR, _LAMBERT), (46, 64)),
    _MERCATOR: (46, 59),
}
_ALONG_GRID = 0x08
_NORTHWARD = 0x40


def dataset_of(field: Field) -> AbstractContextManager[Any]:
    # Left to adjust longitudes, GDAL moves a global grid so that it has a node at 180 degrees.
    settings = {"GRIB_ADJUST_LONGITUDE_RANGE": "NO", "GDAL_CACHEMAX": 2**20}
    return gdal_dataset(field.alone(), "GRIB", "GRIB2", **settings)


def shape_of(field: Field) -> tuple[int, int]:
    cols, rows = struct.unpack_from(">II", field.sections[3], 30)
    if field.sections[3][10]:
        raise InputError("has a reduced grid, whose rows differ in length: give a regular one")
    if min(rows, cols) < 2:
        raise InputError("must have two or more rows and columns")
    return rows, cols


def is_along_grid(field: Field) -> bool:
    """Whether u and v need turning, which they never do where y points north."""
    flags = field.sections[3][_FLAGS_AT[_template(field)][0]]
    return _template(field) in (_ROTATED, _POLAR, _LAMBERT) and bool(flags & _ALONG_GRID)


def is_misplaced(field: Field) -> bool:
    """Whether GDAL, left to itself, puts the grid somewhere else than its header says."""
    grid, template = field.sections[3], _template(field)
    if template != _LAT_LON:
        return template in (_GAUSSIAN, _MERCATOR)
    first_deg, step_deg, is_global = _longitudes(grid)
    return is_global and abs(math.remainder(180 - first_deg, step_deg)) > step_deg / 100


def is_regional_from_north_west(field: Field) -> bool:
    """Whether it is a latitude-longitude grid whose rows and columns GDAL leaves in their order."""
    grid = field.sections[3]
    if _template(field) != _LAT_LON or grid[_FLAGS_AT[_LAT_LON][1]]:
        return False
    _, step_deg, is_global = _longitudes(grid)
    return step_deg > 0 and not is_global


def frame_of(field: Field) -> ProjectedFrame:
    """Return a frame whose edges are the field's nodes."""
    grid, template = field.sections[3], _template(field)
    if (scanning := grid[_FLAGS_AT[template][1]]) & ~_NORTHWARD:
        raise InputError(f"has scanning mode {scanning}, and only rows that run east are read")
    rows, cols = (np.arange(0.5, count, dtype=np.float64) for count in shape_of(field))
    with dataset_of(field) as dataset:
        crs, (a, b, c, d, e, f) = CRS(dataset.crs.to_wkt()), dataset.transform[:6]
    if crs.is_geographic and c > 0:  # so that a global grid ends before 540 degrees
        c -= 360
    if template == _GAUSSIAN:  # GDAL would space the rows as widely as the columns
        south_deg, north_deg = sorted(signed(grid[at : at + 4]) / 1e6 for at in (46, 55))
        e = (south_deg - north_deg) / (len(rows) - 1)
        f = north_deg - e / 2
    elif template == _MERCATOR:  # GDAL's map ends at 180 degrees, which the grid may cross
        middle_deg, _ = Proj(crs)(c + a * len(cols) / 2, f, inverse=True)
        crs, c = CRS(crs.to_dict() | {"lon_0": middle_deg}), -a * len(cols) / 2
    return ProjectedFrame(crs.to_wkt(), (a, b, c, d, e, f), rows, cols).checked()


def _longitudes(grid: memoryview) -> tuple[float, float, bool]:
    """Return a latitude-longitude grid's first longitude, its step, and whether it is global."""
    cols = int.from_bytes(grid[30:34], "big")
    first_deg, last_deg = (signed(grid[at : at + 4]) / 1e6 for at in (50, 59))
    step_deg = (last_deg - first_deg) % 360 / max(cols - 1, 1)
    return first_deg, step_deg, cols * step_deg > 360 - step_deg / 2


def _template(field: Field) -> int:
    return int.from_bytes(field.sections[3][12:14], "big")
