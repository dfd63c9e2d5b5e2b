"""Grids in NetCDF, by the CF conventions or as Py-ART writes them."""

import re
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather
from fms_planner.weather.quantities import ECHO_TOP
from fms_planner.weather.readers.cf_axes import grid_of, is_position
from fms_planner.weather.readers.cf_time import Clock, clock_of, period_of
from fms_planner.weather.readers.coding import Coding, mean_rate, stated_unit
from fms_planner.weather.readers.integrity import check_classic_netcdf
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.options import Options, spelled
from fms_planner.weather.readers.units import Unit, unit_of


def is_classic(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def read_netcdf(data: bytes, path: Path, options: Options) -> list[Weather]:
    """Each valid time is a frame, and holds the maximum over height and any other dimension."""
    if is_classic(data):
        check_classic_netcdf(data)
    # The library would take some names for addresses, so it is not told the file's.
    with radar_library("netCDF4", "NetCDF").Dataset("weather", memory=data) as file:
        variable = _chosen(file, options)
        check_bins(variable.shape, variable.dtype.itemsize)
        grid, coding = grid_of(file, variable, options), _coding(variable, options)
        clock, source = clock_of(file, variable), f"{path.name} {variable.name}"
        frames = []
        for index, layers in enumerate(_by_time(variable, coding, clock, grid.axes)):
            time = clock.times[index] if clock.times else None
            minutes = (time - min(clock.times)) / timedelta(minutes=1) if time else 0.0
            values = _highest(layers, coding)
            weather = Weather(values, grid.frame, source, time, coding.quantity, minutes=minutes)
            weather = coding.with_peak(weather)
            if coding.unit.is_total:
                weather = mean_rate(weather, period_of(file, clock, index))
            frames.append(grid.on_either_earth(weather))
    return sorted(frames, key=lambda weather: weather.minutes)


def _text(variable: Any, *attributes: str) -> str:
    return " ".join(str(getattr(variable, name, "")) for name in attributes).strip()


def _names(variable: Any) -> str:
    return _text(variable, "name", "standard_name", "long_name")


def _chosen(file: Any, options: Options) -> Any:
    grids = {name: x for name, x in file.variables.items() if x.ndim >= 2 and not is_position(x)}
    if options.peek("variable") in grids:
        return grids[options.get("variable")]
    if not grids:
        raise InputError("holds no grid")
    if "variable" in options and not options.shared:
        raise InputError(f"has no grid named {options.get('variable')}, only {', '.join(grids)}")
    units = {name: unit_of(_text(x, "units"), _names(x)) for name, x in grids.items()}
    ranks = {name: _rank(unit, options) for name, unit in units.items() if unit}
    usable = [name for name, rank in ranks.items() if rank == min(ranks.values())] or list(grids)
    if len(usable) > 1:
        raise InputError(
            f"does not say which of {', '.join(usable)} is the weather: give {spelled('variable')}"
        )
    return grids[usable[0]]


def _rank(unit: Unit, options: Options) -> tuple[bool, ...]:
    """The quantity asked for comes first, and then what radars give without conversion."""
    is_usual = unit.quantity in ("dbz", "rain_mm_h") and unit.factor == 1 and not unit.is_linear
    is_other = unit.quantity != options.peek("quantity")
    return is_other, not is_usual, unit.quantity == ECHO_TOP, unit.is_total


def _coding(variable: Any, options: Options) -> Coding:
    text, names = _text(variable, "units"), _names(variable)
    unit = stated_unit(text, names, variable.name, options)
    if unit.quantity == ECHO_TOP and re.search(r"(?i)\bagl\b|above.(the.)?ground", names):
        raise InputError(f"has {variable.name} above the ground, and not above sea level")
    is_packed = hasattr(variable, "scale_factor") or hasattr(variable, "add_offset")
    is_complete = is_packed or unit_of(text, names) is not None
    own = {"value_scale": ("scale_factor", 1), "value_offset": ("add_offset", 0)}
    scale, offset = (
        options.correct(name, float(getattr(variable, *attribute)), is_stated=is_complete)
        for name, attribute in own.items()
    )
    coding = Coding(unit, scale, offset, _fill_values(variable))
    return coding.with_given_codes(options, is_complete=is_complete)


def _as_stored(variable: Any, numbers: Any) -> Any:
    """Classic NetCDF has no unsigned integers, and marks those that are meant to be."""
    numbers = np.asarray(numbers)
    if _text(variable, "_Unsigned").lower() == "true" and numbers.dtype.kind == "i":
        return numbers.astype(numbers.dtype.str.replace("i", "u"))
    return numbers


def _fill_values(variable: Any) -> tuple[float, ...]:
    usual = radar_library("netCDF4", "NetCDF").default_fillvals[variable.dtype.str[1:]]
    fill = getattr(variable, "_FillValue", np.array(usual, variable.dtype))
    stated = fill, getattr(variable, "missing_value", [])
    return tuple(float(code) for codes in stated for code in _as_stored(variable, codes).ravel())


def _stored(variable: Any, coding: Coding) -> Any:
    """The numbers as they are in the file, masked outside its valid range."""
    variable.set_auto_maskandscale(False)
    stored, mask = _as_stored(variable, variable[...]), np.ma.nomask
    usual = getattr(variable, "valid_min", -np.inf), getattr(variable, "valid_max", np.inf)
    low, high = (_as_stored(variable, end) for end in getattr(variable, "valid_range", usual))
    if low.dtype.kind == "f" and stored.dtype.kind != "f":  # then it is for the unpacked values
        low, high = sorted((end - coding.offset) / coding.scale for end in (low, high))
    if np.isfinite(low) or np.isfinite(high):
        mask = ((stored < low) | (stored > high)) & ~np.isin(stored, coding.no_echo)
    return np.ma.masked_array(stored, mask)


def _by_time(variable: Any, coding: Coding, clock: Clock, axes: tuple[int, int]) -> Any:
    """The stored numbers as [time, layer, row, col]."""
    timed = [variable.dimensions.index(name) for name in clock.dimensions]
    others = [i for i in range(variable.ndim) if i not in (*timed, *axes)]
    stored = _stored(variable, coding).transpose(*timed, *others, *axes)
    return stored.reshape(len(clock.times) or 1, -1, *stored.shape[-2:])


def _highest(layers: Any, coding: Coding) -> Values:
    values = coding.decode(layers[0]).copy()
    for layer in layers[1:]:
        np.fmax(values, coding.decode(layer), out=values)
    return values
