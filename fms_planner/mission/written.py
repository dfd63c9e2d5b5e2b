"""A vertical profile in a file, which has altitudes only at its fixes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from arinc_io import Leg
from arinc_io.plans.formats import format_named
from arinc_io.plans.names import fresh_names
from arinc_io.wgs84 import travel
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.files import Files
from fms_planner.flight.inspector import Inspector
from fms_planner.flight.request import rounded_deg
from fms_planner.flight.result import Flight, FlightPlan
from fms_planner.mission.schedule import VERTICALS, Programme, Schedule

_NEAR_FT = 50.0  # a slope between two fixes that is this near the profile needs no more
_LEG_SPARE = 1.02  # over the shortest leg, for rounding


def with_level_fixes(plan: FlightPlan, flight: Flight, programme: Programme) -> Flight:
    """With fixes where the cruise level begins and ends, as near as the limits allow."""
    request = plan.request
    if not request.formats or request.named_fixes or programme.is_level:
        return flight
    inspector = Inspector(plan.hazards)
    files, formats = Files(request, inspector), [format_named(name) for name in request.formats]
    for end in (0, -1):
        schedule = Schedule(flight.legs, programme, request.performance)
        off_ft = np.abs(schedule.altitudes_ft - programme.cruise_ft)
        along_m = float(schedule.along_m[off_ft < off_ft.min() + 1][end])
        slope_ft = np.interp(along_m, schedule.fixes_m, schedule.at(schedule.fixes_m)[1])
        if abs(slope_ft - schedule.at(along_m)[1]) < _NEAR_FT:
            continue
        # On the level side, because a new fix moves the profile a little.
        along_m += -schedule.slack_m if end else schedule.slack_m
        legs = _split(flight, schedule.fixes_m, along_m, request.limits.min_leg_m * _LEG_SPARE)
        split = inspector.admit(legs, request, flight.path_cost)
        if isinstance(split, Flight) and not files.findings(split, formats):
            flight = replace(split, turn_cost=flight.turn_cost)
    return flight


def _split(flight: Flight, fixes_m: Floats, along_m: float, least_m: float) -> list[Leg]:
    index = int(np.searchsorted(fixes_m[1:-1], along_m))
    legs, leg = list(flight.legs), flight.path.legs[index]
    if leg.length_m >= 2 * least_m:
        within_m = min(max(along_m - fixes_m[index], least_m), leg.length_m - least_m)
        lat_deg, lon_deg = map(rounded_deg, travel(leg.track.start, leg.course_deg, within_m))
        name = next(fresh_names({each.ident.upper() for each in legs}, "LVL"))
        legs.insert(index + 1, Leg(name, lat_deg, lon_deg))
    return legs


def readings(
    legs: Sequence[Leg], programme: Programme, widest: TurnPerformance, own: Schedule
) -> Iterator[Schedule]:
    """The ways in which a file's legs may be flown, where they differ from the route's `own`."""
    seen = [own]
    for vertical in VERTICALS if any(leg.altitude_ft for leg in legs) else VERTICALS[:1]:
        schedule = Schedule(legs, programme, widest, vertical)
        if not any(_is_same(schedule, other) for other in seen):
            seen.append(schedule)
            yield schedule


def _is_same(a: Schedule, b: Schedule) -> bool:
    return (
        [leg.leg.position for leg in a.path.legs] == [leg.leg.position for leg in b.path.legs]
        and np.array_equal(a.along_m, b.along_m)
        and np.allclose(a.altitudes_ft, b.altitudes_ft, rtol=0, atol=1)
    )
