"""When a NetCDF variable is valid: its time coordinate, or a forecast's run and steps."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np

from fms_planner.errors import InputError
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import check_frames
from fms_planner.weather.readers.units import seconds_in

_RUNS = {"forecast_reference_time", "reference_time", "reftime", "init_time", "analysis_time"}
_STEPS = {"forecast_period", "step", "lead_time", "leadtime"}


@dataclass(frozen=True)
class Clock:
    """A valid time for each element over `dimensions`, in C order; none if none is stated."""

    dimensions: tuple[str, ...] = ()
    times: tuple[datetime, ...] = ()
    coordinate: Any = None


def clock_of(file: Any, variable: Any) -> Clock:
    """A forecast is valid at its run plus its step, and never at the time of the run alone."""
    related = [x for x in file.variables.values() if x.size == 1 or _is_along(x, variable)]
    dated = [x for x in related if " since " in str(getattr(x, "units", ""))]
    named = [x for x in dated if _names(x) & {"time", "valid_time"} or x.name in x.dimensions]
    runs = [x for x in dated if _names(x) & _RUNS]
    valid = [x for x in named if not _names(x) & _RUNS]
    step = next((x for x in related if _names(x) & _STEPS and x not in dated), None)
    # Beside a step, a clock that is only called "time" is the run.
    sure = [x for x in valid if x.name == "valid_time" or _standard_name(x) == "time"]
    if step is not None and not sure and (runs or valid):
        return _stepped((runs or valid)[0], step, variable)
    # Of several clocks, the one that runs along most of the variable's dimensions.
    ranked = sorted([*sure, *valid, *runs], key=lambda x: (x in runs, -len(_shared(x, variable))))
    if not ranked:
        return Clock()
    return Clock(_shared(ranked[0], variable), _dates(ranked[0], ranked[0][...]), ranked[0])


def period_of(file: Any, clock: Clock, index: int) -> timedelta:
    """Of a total: from the time's bounds, or from a start_time as the Australian Bureau has it."""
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


def _is_along(coordinate: Any, variable: Any) -> bool:
    return set(coordinate.dimensions) < set(variable.dimensions)


def _shared(coordinate: Any, variable: Any) -> tuple[str, ...]:
    return tuple(name for name in coordinate.dimensions if name in variable.dimensions)


def _stepped(run: Any, step: Any, variable: Any) -> Clock:
    unit_s = seconds_in(str(getattr(step, "units", "")))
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
    dates = radar_library("netCDF4", "NetCDF").num2date(
        np.ravel(numbers),
        coordinate.units,
        getattr(coordinate, "calendar", "standard"),
        only_use_cftime_datetimes=False,
        only_use_python_datetimes=True,
    )
    return tuple(datetime.combine(date.date(), date.time(), timezone.utc) for date in dates)
