"""The nodes of a NetCDF variable, which are the exact points at which its values hold."""

import math
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS, Proj

from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.weather.patches import Indices
from fms_planner.weather.projected import ProjectedFrame
from fms_planner.weather.readers import cf_axes
from fms_planner.weather.readers.cf_crs import readings_of
from fms_planner.weather.readers.cf_values import floats_of, text_of
from fms_planner.weather.winds import eastward

_Y_X = "y", "x"  # as cfgrib names them
_LAMBERT_TERMS = {"lon_0": "LoV", "lat_0": "Latin1", "lat_1": "Latin1", "lat_2": "Latin2"}
_EARTHS: tuple[dict[str, Any], ...] = ({"R": 6_371_229}, {"ellps": "WGS84"})
_FITS_BINS = 0.05  # more would hide a wrong meridian, and so a wrong turn of the winds


class Nodes(NamedTuple):
    """The nodes of a variable. `axes` are its dimensions along the frame's rows and columns."""

    frame: ProjectedFrame
    axes: tuple[int, int]
    columns: Indices | slice = slice(None)  # the variable's, in the frame's order
    notes: tuple[str, ...] = ()

    @property
    def has_north_up(self) -> bool:
        """Whether y points north everywhere, which it need not on a rotated or projected grid."""
        return CRS(self.frame.crs_wkt).coordinate_operation is None


def nodes_of(file: Any, variable: Any) -> Nodes:
    kind = text_of(variable, "GRIB_gridType")
    if kind == "lambert" and (positions := cf_axes.positions_of(file, _Y_X)):
        row_axis, col_axis = map(variable.dimensions.index, _Y_X)
        return Nodes(_lambert_frame(variable, *positions), (row_axis, col_axis))
    bare = {*variable.dimensions} - {*file.variables}
    if kind and bare & {*_Y_X, "values"}:
        raise InputError(f"has a {kind} grid that cfgrib does not describe: give the GRIB2 file")
    return _on_coordinates(file, variable)


def _on_coordinates(file: Any, variable: Any) -> Nodes:
    axes, y, x = cf_axes.map_axes(file, variable)
    if not (readings := readings_of(file, variable, x, cf_axes.is_longitude(x))):
        raise InputError(f"does not state the projection of {variable.name}")
    columns, xs = slice(None), floats_of(x)
    if readings[0].crs.is_geographic:
        columns, xs = _from_west(x.name, xs)
    frames = [
        _frame(crs, cf_axes.axis_scale(y, crs) * floats_of(y), cf_axes.axis_scale(x, crs) * xs)
        for crs, _ in readings
    ]
    best = 0
    if positions := cf_axes.positions_of(file, (*y.dimensions, *x.dimensions)):
        lat_deg, lon_deg = (each[:, columns] for each in positions)
        best = _best_fit(frames, lat_deg, lon_deg, cf_axes.AGREES_BINS)
    earth = readings[best].assumed_earth
    return Nodes(frames[best], axes, columns, (f"the earth is taken as {earth}",) if earth else ())


def _from_west(name: str, lon_deg: Floats) -> tuple[Any, Floats]:
    if (ordered := eastward(lon_deg)) is None:
        raise InputError(f"{name} must only rise or only fall, over at most 360 degrees")
    columns, lon_deg = ordered
    return columns, lon_deg - 360 * (lon_deg[0] >= 180)


def _frame(crs: CRS, ys: Floats, xs: Floats) -> ProjectedFrame:
    names = ("latitude", "longitude") if crs.is_geographic else ("y", "x")
    down, across = map(cf_axes.direction_of, names, (ys, xs))
    transform = across, 0.0, 0.0, 0.0, down, 0.0
    return ProjectedFrame(crs.to_wkt(), transform, down * ys, across * xs).checked()


def _best_fit(
    frames: list[ProjectedFrame], lat_deg: Floats, lon_deg: Floats, most_bins: float
) -> int:
    apart = [_apart_bins(frame, lat_deg, lon_deg) for frame in frames]
    if min(apart) > most_bins:
        raise InputError(
            f"has latitudes and longitudes that are {min(apart):,.2f} cells from where its "
            "projection puts them"
        )
    return int(np.argmin(apart))


def _apart_bins(frame: ProjectedFrame, lat_deg: Floats, lon_deg: Floats) -> float:
    """The most by which the frame puts a sample of those positions away from their nodes."""
    down, across = (slice(None, None, math.ceil(count / 20)) for count in lat_deg.shape)
    row, col = frame.from_earth(lat_deg[down, across], lon_deg[down, across])
    rows_apart = (row - frame.row_edges[down, None]) / np.diff(frame.row_edges).max()
    cols_apart = (col - frame.col_edges[across]) / np.diff(frame.col_edges).max()
    return float(np.nanmax(np.hypot(rows_apart, cols_apart), initial=0))


def _lambert_frame(variable: Any, lat_deg: Floats, lon_deg: Floats) -> ProjectedFrame:
    """Find the x and y that cfgrib leaves out, by projecting the first row and column.

    It leaves out the size of the earth too, but that would only stretch x and y alike.
    """
    terms = {term: _stated_deg(variable, key) for term, key in _LAMBERT_TERMS.items()}
    frames = []
    for earth in _EARTHS:
        plane = Proj(crs := CRS({"proj": "lcc", **terms, **earth}))
        ys, xs = plane(lon_deg[:, 0], lat_deg[:, 0])[1], plane(lon_deg[0], lat_deg[0])[0]
        frames.append(_frame(crs, ys, xs))
    return frames[_best_fit(frames, lat_deg, lon_deg, _FITS_BINS)]


def _stated_deg(variable: Any, key: str) -> float:
    if not hasattr(variable, name := f"GRIB_{key}InDegrees"):
        raise InputError(f"does not state the projection of {variable.name}: it lacks {name}")
    return float(getattr(variable, name))
