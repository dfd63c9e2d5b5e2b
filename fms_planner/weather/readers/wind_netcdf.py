"""Wind and temperature on the levels of a NetCDF file, as ERA5, cfgrib and CF have them."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from arinc_io.errors import listed
from fms_planner.errors import InputError
from fms_planner.units import FOOT_M
from fms_planner.weather.field import Values
from fms_planner.weather.readers import units
from fms_planner.weather.readers.cf_axes import is_position
from fms_planner.weather.readers.cf_nodes import Nodes, nodes_of
from fms_planner.weather.readers.cf_time import clock_of
from fms_planner.weather.readers.cf_values import (
    fill_values,
    floats_of,
    stored_numbers,
    text_of,
    unit_text,
)
from fms_planner.weather.readers.hdf5 import check_hdf5, is_hdf5
from fms_planner.weather.readers.limits import check_bins, check_layers
from fms_planner.weather.readers.netcdf import open_netcdf
from fms_planner.weather.readers.wind_sheets import TEMPERATURE, Layer, Level, U, V

_TRUE = {"eastward_wind": U, "northward_wind": V}
_ALONG_GRID = {"x_wind": U, "y_wind": V, "grid_eastward_wind": U, "grid_northward_wind": V}
_STANDARD_NAMES = _TRUE | _ALONG_GRID | {"air_temperature": TEMPERATURE}
_NAMES = {
    U: re.compile("u|ua|uwnd|ugrd|u.component_of_wind(_isobaric)?"),
    V: re.compile("v|va|vwnd|vgrd|v.component_of_wind(_isobaric)?"),
    TEMPERATURE: re.compile("t|ta|air|tmp|temperature(_isobaric)?"),
}
_PRESSURE_ALTITUDE = re.compile("flight.?level|(pressure|barometric).?altitude", re.IGNORECASE)
_VERSIONS = "expver"  # final and preliminary ERA5, each missing where the other is given


class _Levels(NamedTuple):
    dimensions: tuple[str, ...]  # none if there is one level
    levels: list[Level]


def netcdf_layers(data: bytes, path: str, notes: list[str]) -> list[Layer]:
    if is_hdf5(data):
        check_hdf5(data)
    with open_netcdf(data) as file:
        grids = [x for x in file.variables.values() if x.ndim >= 2 and not is_position(x)]
        layers: list[Layer] = []
        cells: Counter[str] = Counter()
        for variable in grids:
            if (part := _part_of(variable)) and (levels := _levels_of(file, variable)):
                check_bins(variable.shape, variable.dtype.itemsize)
                cells[part] += variable.size
                check_bins([cells[part]])
                for layer in _layers(file, variable, part, levels, path, notes):
                    layers.append(layer)
                    check_layers(len(layers))
        if not layers:
            held = listed(f"{x.name} ({' x '.join(x.dimensions)})" for x in grids)
            raise InputError(
                "has no wind or temperature on levels whose unit shows them to be pressures or "
                f"flight levels: it holds {held or 'no grid'}"
            )
    return layers


def _part_of(variable: Any) -> str | None:
    # In a merged file, a wind at 10 m names the pressure level among its coordinates too.
    if not (text_of(variable, "GRIB_typeOfLevel") or "isobaricIn").startswith("isobaricIn"):
        return None
    if (name := text_of(variable, "standard_name")) not in ("", "unknown"):
        return _STANDARD_NAMES.get(name)
    return next((part for part, x in _NAMES.items() if x.fullmatch(variable.name.lower())), None)


def _levels_of(file: Any, variable: Any) -> _Levels | None:
    """Find a variable's levels, from a coordinate along a dimension or one with a single value."""
    named = f"{text_of(variable, 'coordinates')} {text_of(file, 'coordinates')}".split()
    own = [file[name] for name in (*variable.dimensions, *named) if name in file.variables]
    for each in own:
        if each.ndim > 1 or not {*each.dimensions} <= {*variable.dimensions}:
            continue
        check_layers(each.size)
        if unit_pa := units.pascals_in(unit_text(each)):
            levels = map(Level.of_pressure, (unit_pa * floats_of(each)).ravel().tolist())
            return _Levels(each.dimensions, list(levels))
        if unit_ft := _pressure_altitude_unit_ft(each):
            feet = (unit_ft * floats_of(each)).round(1).ravel().tolist()
            if not all(x >= -2000 for x in feet):
                raise InputError(f"has a level in {each.name} that is missing or under -2,000 ft")
            return _Levels(each.dimensions, [Level(x, f"{x:,.0f} ft") for x in feet])
    return None


def _pressure_altitude_unit_ft(coordinate: Any) -> float | None:
    """Return the feet in the unit of a pressure altitude, or None for any other height."""
    unit, names = unit_text(coordinate), text_of(coordinate, "name", "standard_name", "long_name")
    is_named = unit.upper() == "FL" or _PRESSURE_ALTITUDE.search(names)
    return unit_m / FOOT_M if is_named and (unit_m := units.metres_in(unit)) else None


def _layers(
    file: Any, variable: Any, part: str, levels: _Levels, path: str, notes: list[str]
) -> Iterator[Layer]:
    nodes, clock = nodes_of(file, variable), clock_of(file, variable)
    notes += (*nodes.notes, *clock.notes)
    times = clock.times or (None,)
    is_along_grid = part != TEMPERATURE and not nodes.has_north_up and _is_along_grid(variable)
    all_values = _values(variable, part, (*clock.dimensions, *levels.dimensions), nodes)
    for (time, level), values in zip(product(times, levels.levels), all_values, strict=True):
        unpack = partial(np.asarray, values)
        layer = Layer(path, part, level, time, nodes.frame, is_along_grid, unpack)
        if level.is_flown:
            layer.checked(values)
        yield layer


def _is_along_grid(variable: Any) -> bool:
    """Whether a wind is along the grid. cfgrib calls every u eastward, so only its flag counts."""
    flag, name = text_of(variable, "GRIB_uvRelativeToGrid"), text_of(variable, "standard_name")
    if flag:
        return bool(float(flag))
    if name in _TRUE | _ALONG_GRID and not hasattr(variable, "GRIB_gridType"):
        return name in _ALONG_GRID
    raise InputError(
        f"does not say whether {variable.name} is true or along its grid: it needs the attribute "
        "GRIB_uvRelativeToGrid or, if not from cfgrib, a standard_name such as x_wind"
    )


def _values(variable: Any, part: str, leading: tuple[str, ...], nodes: Nodes) -> Iterator[Values]:
    """Each layer in m/s or kelvins, in C order over the leading dimensions."""
    factor, zero = _conversion(variable, part)
    scale, offset = (float(getattr(variable, *x)) for x in (("scale_factor", 1), ("add_offset", 0)))
    first = [variable.dimensions.index(name) for name in leading]
    others = [i for i in range(variable.ndim) if i not in (*first, *nodes.axes)]
    _check_single(variable, others)
    stored = stored_numbers(variable, scale, offset).transpose(*first, *others, *nodes.axes)
    fills = fill_values(variable)
    for index in np.ndindex(stored.shape[: len(first)]):
        versions = stored[index].reshape(-1, *stored.shape[-2:])
        values = np.full(stored.shape[-2:], np.nan, np.float32)
        for version in versions[::-1]:  # the first that is known counts
            is_known = ~(version.mask | np.isin(version.data, fills) | np.isnan(version.data))
            np.copyto(values, (version.data * scale + offset) * factor + zero, where=is_known)
        yield values[:, nodes.columns]


def _check_single(variable: Any, axes: list[int]) -> None:
    for axis in axes:
        if (count := variable.shape[axis]) != 1 and variable.dimensions[axis] != _VERSIONS:
            raise InputError(
                f"has {count} values of {variable.name} along {variable.dimensions[axis]} for each "
                "place, level and time, as an ensemble does: keep one of them, or their mean"
            )


def _conversion(variable: Any, part: str) -> tuple[float, float]:
    """The factor and then the offset that give m/s or kelvins."""
    text = unit_text(variable)
    if part != TEMPERATURE and (factor := units.metres_a_second_in(text)):
        return factor, 0.0
    if part == TEMPERATURE and (zero_k := units.kelvins_at_zero(text)) is not None:
        return 1.0, zero_k
    wanted = "K or degC" if part == TEMPERATURE else "a speed such as m/s or knots"
    raise InputError(f"has {variable.name} in {text or 'no unit'}, and its units must be {wanted}")
