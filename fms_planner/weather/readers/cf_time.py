"""When a NetCDF variable is valid: its time coordinate, or a forecast's run and steps."""

import math
import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from fms_planner.errors import InputError
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import check_frames
from fms_planner.weather.readers.units import seconds_in

_RUNS = {"forecast_reference_time", "reference_time", "reftime", "init_time", "analysis_time"}
_STEPS = re.compile(r"step|fhr?|(lead|f(ore)?ca?st)_?(time|hours?|period)?|prediction_timedelta")
_TIMES = {"time", "valid_time", "validtime", "datetime", "date_time"}


@dataclass(frozen=True)
class Clock:
    """The valid time of each element over `dimensions`, in C order.

    It is empty if none is stated.
    """

    dimensions: tuple[str, ...] = ()
    times: tuple[datetime, ...] = ()
    coordinate: Any = None
    notes: tuple[str, ...] = ()


def clock_of(file: Any, variable: Any) -> Clock:
    """Find a variable's valid times. A forecast is valid at its run's time plus its step."""
    related = [x for x in file.variables.values() if x.size == 1 or _is_along(x, variable)]
    dated = [x for x in related if " since " in str(getattr(x, "units", ""))]
    named = [x for x in dated if _names(x) & _TIMES or x.name in x.dimensions]
    runs = [x for x in dated if _names(x) & _RUNS]
    valid = [x for x in named if not _names(x) & _RUNS]
    step = next((x for x in related if x not in dated and _is_step(x)), None)
    # Beside a step, a clock that is only called "time" is the run.
    sure = [x for x in valid if x.name == "valid_time" or _standard_name(x) == "time"]
    if step is not None and not sure and (runs or valid):
        run = (runs or valid)[0]
        note = f"{run.name} is taken as the start of the forecast, and {step.name} is added to it"
        return replace(_stepped(run, step, variable), notes=() if runs else (note,))
    # Of several clocks, take the one that runs along most of the variable's dimensions.
    ranked = sorted([*sure, *valid, *runs], key=lambda x: (x in runs, -len(_shared(x, variable))))
    if not ranked:
        return Clock()
    return Clock(_shared(ranked[0], variable), _dates(ranked[0], ranked[0][...]), ranked[0])


def period_of(file: Any, clock: Clock, index: int) -> timedelta:
    """Return the period of a total of rain, from the time's bounds or else from `start_time`.

    The Australian Bureau of Meteorology uses the latter.
    """
    if getattr(clock.coordinate, "bounds", None) in file.variables:
        bounds = file[clock.coordinate.bounds][...].reshape(-1, 2)
        start, end = _dates(clock.coordinate, bounds[index])
        return end - start
    if clock.times and "start_time" in file.variables:
        return clock.times[index] - _dates(file["start_time"], file["start_time"][...])[index]
    raise InputError("holds a total of rain, and does not state the period")


def _standard_name(coordinate: Any) -> str:
    return str(getattr(coordinate, "standard_name", ""))


def _names(coordinate: Any) -> set[str]:
    return {coordinate.name.lower(), _standard_name(coordinate)}


def _is_step(coordinate: Any) -> bool:
    is_length = seconds_in(str(getattr(coordinate, "units", ""))) is not None
    is_named = any(map(_STEPS.fullmatch, _names(coordinate)))
    return is_named or (is_length and coordinate.dimensions == (coordinate.name,))


def _is_along(coordinate: Any, variable: Any) -> bool:
    return set(coordinate.dimensions) < set(variable.dimensions)


def _shared(coordinate: Any, variable: Any) -> tuple[str, ...]:
    return tuple(name for name in coordinate.dimensions if name in variable.dimensions)


def _stepped(run: Any, step: Any, variable: Any) -> Clock:
    unit_s = seconds_in(str(getattr(step, "units", "")))
    if not np.any(step[...]):
        unit_s = 0
    if unit_s is None or np.ma.is_masked(step[...]):
        raise InputError(f"has forecast steps in {step.name} that are not lengths of time")
    starts, leads = _dates(run, run[...]), np.ravel(step[...]).tolist()
    of_run, of_step = _shared(run, variable), _shared(step, variable)
    if of_run == of_step:
        pairs, dimensions = list(zip(starts, leads, strict=True)), of_run
    else:
        check_frames(len(starts) * len(leads))
        pairs, dimensions = [(start, lead) for start in starts for lead in leads], of_run + of_step
    return Clock(dimensions, tuple(at + timedelta(seconds=lead * unit_s) for at, lead in pairs))


def _dates(coordinate: Any, numbers: Any) -> tuple[datetime, ...]:
    check_frames(math.prod(np.shape(numbers)))
    if np.ma.is_masked(numbers):
        raise InputError(f"has a missing time in {coordinate.name}")
    units, calendar = str(coordinate.units), getattr(coordinate, "calendar", "standard")
    if units.startswith("nano"):  # as xarray writes, and the library does not read
        units, numbers = "micro" + units.removeprefix("nano"), np.divide(numbers, 1000).round()
    try:
        dates = radar_library("netCDF4", "NetCDF").num2date(np.ravel(numbers), units, calendar)
        return tuple(datetime.fromisoformat(x.isoformat() + "+00:00") for x in dates)
    except (ValueError, OverflowError) as error:
        raise InputError(f"has times in {coordinate.name} that are no dates: {error}") from error
