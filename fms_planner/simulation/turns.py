"""Large turns that are fixed to the ground, with which a new route may begin."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arinc_io import Leg
from arinc_io.wgs84 import Position, tangent_deg, travel
from fms_planner.aircraft.turns import MOST_WIND_KT, TurnPerformance
from fms_planner.flight.assessment import Candidate
from fms_planner.flight.intercepts import direct_to
from fms_planner.flight.manoeuvre import Manoeuvre
from fms_planner.flight.schedule import Schedule
from fms_planner.simulation.cycle import Cycle, Move
from fms_planner.simulation.legs import initial_fix, legs_along

# These leave guidance bank and time to spare, even if the request allows for no wind or roll.
_SPARE_WIND_KT = 10.0
_LEAST_ROLL_S = 5.0
_AIM_RADII = 4  # a turn towards a route aims at the point this many turn radii along it
_MOST_HOLD_TURNS = 2


def with_spare(schedule: Schedule) -> TurnPerformance:
    widest = schedule.request.performance
    wind_kt = min(widest.wind_kt + _SPARE_WIND_KT, MOST_WIND_KT)
    return replace(widest, wind_kt=wind_kt, roll_in_s=max(widest.roll_in_s, _LEAST_ROLL_S))


def manoeuvre_from(cycle: Cycle, schedule: Schedule) -> Manoeuvre:
    return Manoeuvre(cycle.here.position, cycle.course_deg, with_spare(schedule))


def first_turns(
    cycle: Cycle, schedule: Schedule, route: Candidate, side: int, *, from_hold: bool
) -> Iterator[Move]:
    """Yield turns towards a route, first to that side and then to the other.

    Each ends on a short straight. With `from_hold`, the turns of the active hold follow, for when
    there is no room for those two.
    """
    schedule = schedule.at(schedule.factors[1])
    here = manoeuvre_from(cycle, schedule)
    for each in side, -side:
        yield Move(
            [initial_fix(here.position), *legs_along(_facing(here, route, each).tracks)], schedule
        )
    if from_hold and cycle.active and cycle.active.hold:
        legs, slow = cycle.active.legs, schedule.at(cycle.active.schedule.factor)
        ends = [x for x in range(1, len(legs) - 1) if legs[x].centre and not legs[x + 1].centre]
        for end in ends[:_MOST_HOLD_TURNS]:
            yield Move([*legs[: end + 1], _rolled_out(legs[end], here.performance)], slow)


def _facing(here: Manoeuvre, route: Candidate, side: int) -> Manoeuvre:
    aim_m = min(_AIM_RADII * here.radius_m, route.trajectory.fixes_m[-1])
    aim = Position(*route.trajectory.places_deg(np.array([aim_m]))[0][0].tolist())
    tracks = list(direct_to(here, aim, side).tracks)
    while tracks and tracks[-1].centre is None:
        tracks.pop()
    for track in tracks:
        here = here.along(track)
    return here.straight(here.performance.roll_in_m)


def _rolled_out(arc: Leg, performance: TurnPerformance) -> Leg:
    assert arc.centre is not None
    course_deg = tangent_deg(arc.centre, arc.position, arc.turn)
    return Leg("", *travel(arc.position, course_deg, performance.roll_in_m))
