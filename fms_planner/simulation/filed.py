"""A filed plan as the legs that a simulated aircraft can follow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arinc_io import Leg
from arinc_io.wgs84 import geodesic
from fms_planner.conformance.checker import AnyRoute, leg_list
from fms_planner.errors import FieldError
from fms_planner.flight.check import check_turns
from fms_planner.flight.mission import Mission
from fms_planner.flight.path import FlownLeg, FlownPath, fly
from fms_planner.flight.schedule import Schedule, schedules_of
from fms_planner.simulation.legs import initial_fix, legs_along

_SAME_END_M = 100.0


def legs_to_follow(route: AnyRoute, mission: Mission) -> tuple[Leg, ...]:
    """Check a filed plan and return its ground track. Altitudes and speeds are the mission's."""
    for name in ("arrival_s", "cruise_levels_ft"):
        if getattr(mission, name):
            raise FieldError(name, "cannot go with a filed plan")
    filed, schedule = leg_list(route), schedules_of(mission)[0]
    request = schedule.request
    path = fly(filed, request.performance, request.start.course_deg, request.goal.course_deg)
    for fix, reason in path.unknown.items():
        raise FieldError("filed", f"cannot be followed: the leg to {filed[fix].label} {reason}")
    if not path.legs:
        raise FieldError("filed", "needs two points that are apart")
    ends = {"start": path.legs[0].track.start, "goal": path.legs[-1].track.end}
    for name, position in ends.items():
        if (apart_m := geodesic(getattr(request, name).position, position).length_m) > _SAME_END_M:
            raise FieldError("filed", f"has its {name} {apart_m / 1000:,.1f} km from the flight's")
    _check_flyable(filed, path, schedule)
    first = initial_fix(ends["start"], filed[0].ident)
    return first, *(leg for each in path.legs for leg in _legs_of(each))


def _check_flyable(filed: Sequence[Leg], path: FlownPath, schedule: Schedule) -> None:
    for finding in check_turns(path):
        broken = f"it breaks {finding.rule} at {filed[finding.fix].label}"
        raise FieldError("filed", f"cannot be flown by this aircraft: {broken}")
    length_m = sum(leg.flown_m for leg in path.legs)
    ends_ft = schedule.altitude_ft([0, length_m], [length_m, 0])
    if np.abs(ends_ft - (schedule.from_ft, schedule.to_ft)).max() >= 1:
        raise FieldError("filed", "is too short for the climb or the descent")


def _legs_of(flown: FlownLeg) -> list[Leg]:
    *before, last = legs_along([flown.track]) or [Leg("", *flown.track.end)]
    return [*before, replace(last, ident=flown.leg.ident, fly_over=flown.leg.fly_over)]
