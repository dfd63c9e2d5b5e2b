"""Grids in NetCDF, by the CF conventions or as Py-ART writes them."""

from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any

import numpy as np

from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather
from fms_planner.weather.readers.cf_axes import horizontal_frame
from fms_planner.weather.readers.coding import Coding, given_coding, mean_rate, quantity_of_unit
from fms_planner.weather.readers.integrity import check_classic_netcdf
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import check_bins, check_frames
from fms_planner.weather.readers.options import Options, spelled

_TOTALS = (
    "precipitation_amount",
    "rainfall_amount",
    "lwe_thickness_of_precipitation_amount",
    "thickness_of_rainfall_amount",
)
_MILLIMETRES = ("mm", "kg m-2", "kg/m2", "kg m^-2")


def is_classic(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def read_netcdf(data: bytes, path: Path, options: Options) -> list[Weather]:
    """Each time is a frame, and holds the maximum over height and any other dimension."""
    if is_classic(data):
        check_classic_netcdf(data)
    # The library would take some names for addresses, so it is not told the file's.
    with radar_library("netCDF4", "NetCDF").Dataset("weather", memory=data) as file:
        variable = _chosen(file, options)
        check_bins(variable.shape, variable.dtype.itemsize)
        frame, axes = horizontal_frame(file, variable, options)
        coding = _coding(variable, options)
        clock = _clock(file, variable)
        times = _times(clock, clock[...]) if clock is not None else []
        source = f"{path.name} {variable.name}"
        frames = []
        for index, layers in enumerate(_by_time(variable, clock, axes)):
            time = times[index] if times else None
            minutes = (time - min(times)) / timedelta(minutes=1) if time else 0.0
            values = _highest(layers, coding)
            weather = Weather(values, frame, source, time, coding.quantity, minutes=minutes)
            is_total = _is_total(variable)
            frames.append(mean_rate(weather, _period(file, clock, index)) if is_total else weather)
    return sorted(frames, key=lambda weather: weather.minutes)


def _is_total(variable: Any) -> bool:
    named = getattr(variable, "standard_name", "") in _TOTALS
    return named and getattr(variable, "units", "") in _MILLIMETRES


def _quantity(variable: Any) -> str | None:
    return "rain_mm_h" if _is_total(variable) else quantity_of_unit(getattr(variable, "units", ""))


def _chosen(file: Any, options: Options) -> Any:
    grids = {name: variable for name, variable in file.variables.items() if variable.ndim >= 2}
    if options.peek("variable") in grids:
        return grids[options.get("variable")]
    if not grids:
        raise InputError("holds no grid")
    if "variable" in options and not options.shared:
        raise InputError(f"has no grid named {options.get('variable')}, only {', '.join(grids)}")
    usable = [name for name, variable in grids.items() if _quantity(variable)]
    usable = [n for n in usable if _quantity(grids[n]) == options.peek("quantity")] or usable
    if len(usable or grids) > 1:
        raise InputError(
            f"does not say which of {', '.join(usable or grids)} is the weather: "
            f"give {spelled('variable')}"
        )
    return grids[next(iter(usable or grids))]


def _coding(variable: Any, options: Options) -> Coding:
    """The library applies the scale and masks the fill values that the variable declares."""
    stated = _quantity(variable)
    if stated and options.shared:
        return Coding(stated)
    (quantity,) = options.fill({"quantity": stated}, quantity=f"the quantity of {variable.name}")
    if not (stated or hasattr(variable, "scale_factor")):
        return given_coding(quantity, options)
    return Coding(quantity, nodata=(options.get("nodata"),), no_echo=options.get("no_echo"))


def _clock(file: Any, variable: Any) -> Any:
    """The variable's time coordinate, or else the file's one valid time."""
    clocks = [v for v in file.variables.values() if " since " in str(getattr(v, "units", ""))]
    along = [v for v in clocks if v.dimensions == (v.name,) and v.name in variable.dimensions]
    single = [v for v in clocks if v.size == 1]
    named = [v for v in single if "time" in (v.name, getattr(v, "standard_name", ""))]
    clock = next(iter(along + named), None)
    if clock is not None:
        check_frames(clock.size)
    return clock


def _times(clock: Any, numbers: Any) -> list[datetime]:
    if np.ma.is_masked(numbers):
        raise InputError(f"has a missing time in {clock.name}")
    dates = radar_library("netCDF4", "NetCDF").num2date(
        np.ravel(numbers),
        clock.units,
        getattr(clock, "calendar", "standard"),
        only_use_cftime_datetimes=False,
        only_use_python_datetimes=True,
    )
    return [datetime.combine(date.date(), date.time(), timezone.utc) for date in dates]


def _period(file: Any, clock: Any, index: int) -> timedelta:
    """From the time's bounds, or from a start_time as the Australian Bureau gives it."""
    if getattr(clock, "bounds", None) in file.variables:
        start, end = _times(clock, file[clock.bounds][...].reshape(-1, 2)[index])
    elif clock is not None and "start_time" in file.variables:
        start = _times(file["start_time"], file["start_time"][...])[index]
        end = _times(clock, clock[...])[index]
    else:
        raise InputError("holds a total of rain, and does not state the period")
    return end - start


def _by_time(variable: Any, clock: Any, axes: tuple[int, int]) -> Any:
    """The values as [time, layer, row, col]."""
    timed = [i for i, name in enumerate(variable.dimensions) if name == getattr(clock, "name", 0)]
    others = [i for i in range(variable.ndim) if i not in (*timed, *axes)]
    stored = variable[...].transpose(*timed, *others, *axes)
    return stored.reshape(len(stored) if timed else 1, -1, *stored.shape[-2:])


def _highest(layers: Any, coding: Coding) -> Values:
    values = coding.decode(layers[0]).copy()
    for layer in layers[1:]:
        np.fmax(values, coding.decode(layer), out=values)
    return values
