"""Grids in NetCDF, by the CF conventions or as Py-ART writes them."""

import math
import re
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather, worst_values
from fms_planner.weather.quantities import ECHO_TOP
from fms_planner.weather.readers.cf_axes import grid_of, is_position
from fms_planner.weather.readers.cf_time import Clock, clock_of, period_of
from fms_planner.weather.readers.cf_values import fill_values, stored_numbers, text_of, unit_text
from fms_planner.weather.readers.coding import Coding, mean_rate, stated_unit
from fms_planner.weather.readers.integrity import check_classic_netcdf
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.options import Options, spelled
from fms_planner.weather.readers.units import Unit, unit_of

_MEMBERS = re.compile(r"^(number|ens)|member|realization", re.IGNORECASE)


def is_classic(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def open_netcdf(data: bytes) -> Any:
    if is_classic(data):
        check_classic_netcdf(data)
    # The library would take some file names for URLs, so it is not given the real one.
    return radar_library("netCDF4", "NetCDF").Dataset("weather", memory=data)


def read_netcdf(data: bytes, path: Path, options: Options) -> list[Weather]:
    """Each valid time is a frame, with the maximum over height and the worst of any members."""
    with open_netcdf(data) as file:
        variable = _chosen(file, options)
        check_bins(variable.shape, variable.dtype.itemsize)
        grid, coding = grid_of(file, variable, options), _coding(variable, options)
        clock, source = clock_of(file, variable), f"{path.name} {variable.name}"
        options.notes += clock.notes
        frames = []
        for index, members in enumerate(_by_time(variable, coding, clock, grid.axes)):
            time = clock.times[index] if clock.times else None
            minutes = (time - min(clock.times)) / timedelta(minutes=1) if time else 0.0
            values = worst_values([_highest(each, coding) for each in members], coding.quantity)
            weather = Weather(values, grid.frame, source, time, coding.quantity, minutes=minutes)
            weather = coding.with_peak(weather)
            if coding.unit.is_total:
                weather = mean_rate(weather, period_of(file, clock, index))
            frames.append(grid.on_either_earth(weather))
    return sorted(frames, key=lambda weather: weather.minutes)


def _names(variable: Any) -> str:
    return f"{text_of(variable, 'name', 'standard_name')} | {text_of(variable, 'long_name')}"


def _chosen(file: Any, options: Options) -> Any:
    grids = {name: x for name, x in file.variables.items() if x.ndim >= 2 and not is_position(x)}
    if options.peek("variable") in grids:
        return grids[options.get("variable")]
    if not grids:
        raise InputError("holds no grid")
    if "variable" in options and not options.shared:
        raise InputError(f"has no grid named {options.get('variable')}, only {', '.join(grids)}")
    units = {name: unit_of(unit_text(x), _names(x)) for name, x in grids.items()}
    ranks = {name: _rank(unit, options) for name, unit in units.items() if unit}
    usable = [name for name, rank in ranks.items() if rank == min(ranks.values())] or list(grids)
    # If there are several rates of rain, a usual unit does not show which one is meant.
    rates = [k for k, x in units.items() if x and x.quantity == "rain_mm_h" and not x.is_total]
    usable = rates if set(usable) <= set(rates) else usable
    if len(usable) > 1:
        raise InputError(
            f"does not say which of {', '.join(usable)} is the weather: give {spelled('variable')}"
        )
    return grids[usable[0]]


def _rank(unit: Unit, options: Options) -> tuple[bool, ...]:
    """Rank a variable. The quantity asked for comes first, then what needs no conversion."""
    is_usual = unit.quantity in ("dbz", "rain_mm_h") and unit.factor == 1 and not unit.is_linear
    is_other = unit.quantity != options.peek("quantity")
    return is_other, not is_usual, unit.quantity == ECHO_TOP, unit.is_total


def _coding(variable: Any, options: Options) -> Coding:
    text, names = unit_text(variable), _names(variable)
    unit = stated_unit(text, names, variable.name, options)
    is_packed = hasattr(variable, "scale_factor") or hasattr(variable, "add_offset")
    is_complete = is_packed or unit_of(text, names) is not None
    own = {"value_scale": ("scale_factor", 1), "value_offset": ("add_offset", 0)}
    scale, offset = (
        options.correct(name, float(getattr(variable, *attribute)), is_stated=is_complete)
        for name, attribute in own.items()
    )
    coding = Coding(unit, scale, offset, fill_values(variable))
    return coding.with_given_codes(options, is_complete=is_complete)


def _by_time(variable: Any, coding: Coding, clock: Clock, axes: tuple[int, int]) -> Any:
    """The stored numbers as [time, member, layer, row, col]."""
    timed = [variable.dimensions.index(name) for name in clock.dimensions]
    others = [i for i in range(variable.ndim) if i not in (*timed, *axes)]
    members = [i for i in others if _MEMBERS.search(variable.dimensions[i])]
    layers = [i for i in others if i not in members]
    stored = stored_numbers(variable, coding.scale, coding.offset, coding.no_echo)
    stored = stored.transpose(*timed, *members, *layers, *axes)
    count = math.prod(variable.shape[i] for i in members)
    return stored.reshape(len(clock.times) or 1, count, -1, *stored.shape[-2:])


def _highest(layers: Any, coding: Coding) -> Values:
    values = coding.decode(layers[0]).copy()
    for layer in layers[1:]:
        np.fmax(values, coding.decode(layer), out=values)
    return values
