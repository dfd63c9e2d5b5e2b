"""Where a NetCDF variable lies: its horizontal coordinates and its grid mapping."""

from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.weather.projected import ProjectedFrame
from fms_planner.weather.readers.options import Options

# Marks of an axis, among a coordinate's attributes and its name.
_EAST = {"degrees_east", "degree_east", "degrees_e", "degree_e", "longitude", "lon"}
_NORTH = {"degrees_north", "degree_north", "degrees_n", "degree_n", "latitude", "lat"}
_X = {*_EAST, "x", "projection_x_coordinate", "grid_longitude"}
_Y = {*_NORTH, "y", "projection_y_coordinate", "grid_latitude"}
_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1000.0),
}
_PYART_RADIUS_M = 6_370_997


def horizontal_frame(
    file: Any, variable: Any, options: Options
) -> tuple[ProjectedFrame, tuple[int, int]]:
    """Also which of the variable's axes are the frame's rows and columns."""
    (row_axis, y), (col_axis, x) = _axis(file, variable, _Y), _axis(file, variable, _X)
    (crs,) = options.fill({"grid_crs": _stated_crs(file, variable, x)}, grid_crs="its CRS")
    (y_step, rows), (x_step, cols) = _edges(file, y, crs), _edges(file, x, crs)
    frame = ProjectedFrame(crs.to_wkt(), (x_step, 0.0, 0.0, 0.0, y_step, 0.0), rows, cols)
    return frame.checked(), (row_axis, col_axis)


def _marks(coordinate: Any) -> set[str]:
    keys = ("name", "axis", "standard_name", "units")
    return {str(getattr(coordinate, key, "")).lower() for key in keys}


def _axis(file: Any, variable: Any, marks: set[str]) -> tuple[int, Any]:
    for index, name in enumerate(variable.dimensions):
        for coordinate in file.variables.values():
            is_own = coordinate.name == name or name not in file.variables
            if is_own and coordinate.dimensions == (name,) and _marks(coordinate) & marks:
                return index, coordinate
    raise InputError(
        f"{variable.name} is not a grid on a map: its dimensions ({', '.join(variable.dimensions)})"
        " lack coordinates of x and y, or of longitude and latitude"
    )


def _stated_crs(file: Any, variable: Any, x: Any) -> CRS | None:
    if getattr(variable, "grid_mapping", None) in file.variables:
        return _mapped_crs(dict(file[variable.grid_mapping].__dict__), x)
    if getattr(file.variables.get("projection"), "proj", "") == "pyart_aeqd":
        stated = file["projection"].__dict__
        lat_deg = stated["lat_0"] if "lat_0" in stated else file["origin_latitude"][0]
        lon_deg = stated["lon_0"] if "lon_0" in stated else file["origin_longitude"][0]
        radius_m = float(stated.get("R", _PYART_RADIUS_M))
        return CRS(proj="aeqd", lat_0=float(lat_deg), lon_0=float(lon_deg), R=radius_m)
    return CRS("EPSG:4326") if _marks(x) & _EAST else None


def _mapped_crs(mapping: dict[str, Any], x: Any) -> CRS | None:
    # CF gives the false origin in the unit of the coordinates, and pyproj takes it as metres.
    for key in {"false_easting", "false_northing"} & set(mapping):
        mapping[key] = float(mapping[key]) * _METRES.get(getattr(x, "units", ""), 1)
    try:
        return CRS.from_cf(mapping)
    except (CRSError, KeyError):
        return None


def _edges(file: Any, coordinate: Any, crs: CRS) -> tuple[float, Floats]:
    """Rising edges, and the factor that turns them into the CRS's coordinates."""
    name, unit = coordinate.name, getattr(coordinate, "units", "no unit")
    if (unit in _METRES) == crs.is_geographic:
        raise InputError(f"has {name} in {unit}, which does not fit its CRS")
    scale = 1.0 if crs.is_geographic else _METRES[unit] / crs.axis_info[0].unit_conversion_factor
    middles = np.ma.filled(coordinate[:].astype(np.float64), np.nan)
    if crs.is_geographic:
        middles = np.unwrap(middles, period=360)
    sign = 1.0 if middles[-1] > middles[0] else -1.0
    if len(middles) < 2 or not (sign * np.diff(middles) > 0).all():
        raise InputError(f"{name} must be two or more numbers that only rise or only fall")
    return sign * scale, _bounds(file, coordinate, sign, sign * middles)


def _bounds(file: Any, coordinate: Any, sign: float, middles: Floats) -> Floats:
    """The stated bounds if they lie between the rising middles; otherwise halfway."""
    if getattr(coordinate, "bounds", None) in file.variables:
        pairs = np.sort(sign * np.asarray(file[coordinate.bounds][...], np.float64))
        edges = np.append(pairs[:, 0], pairs[-1, 1])
        if ((edges[:-1] <= middles) & (middles <= edges[1:]) & (np.diff(edges) > 0)).all():
            return edges
    padded = np.pad(middles, 1, "reflect", reflect_type="odd")
    return np.asarray((padded[:-1] + padded[1:]) / 2)
