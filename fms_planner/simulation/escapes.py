"""Escapes, which are one turn away and a straight, for when there is no room for a route or a hold.

Other turns allow for the request's wind from any direction. An escape allows only for the known
wind, and so is tighter. It leads nowhere, and only wins time to find a move that does.
"""

import math
from dataclasses import replace

from fms_planner.flight.holds import timed_m
from fms_planner.flight.schedule import Schedule
from fms_planner.simulation.cycle import Cycle, Move
from fms_planner.simulation.legs import initial_fix, legs_along
from fms_planner.simulation.routing import Router
from fms_planner.simulation.turns import manoeuvre_from

STRAIGHT_S = 120.0  # the straight after the largest turn; all escapes are equally long

_TURNS_DEG = (180, -180, 90, -90, 135, -135, 45, -45, 0)  # a short budget tries only the first
_WORTH_IT = 0.7  # an escape must have no more than this share of another move's exposure


def is_turning(move: Move) -> bool:
    return move.is_escape and any(leg.centre for leg in move.legs)


def best_escape(router: Router) -> Move | None:
    """Return the cheapest escape that is clear to its end, or the active one if still turning."""
    cycle, active = router.cycle, router.cycle.active
    if active and is_turning(active):
        rest = cycle.checked(active, router.window, is_begun=True)
        if rest and rest.is_clear:
            return rest
    schedule = _in_the_known_wind(cycle)
    here = manoeuvre_from(cycle, schedule)
    length_m = here.performance.roll_in_m + math.pi * here.radius_m + timed_m(here, STRAIGHT_S)
    moves = []
    for turn_deg in _TURNS_DEG:
        turned = here.turn(turn_deg)
        if cycle.here.course_deg is None:  # a flight that may start on any course needs no turn
            turned = replace(here, course_deg=(here.course_deg + turn_deg) % 360)
        legs = legs_along(turned.straight(length_m - turned.length_m).tracks)
        move = cycle.checked(Move([initial_fix(here.position), *legs], schedule), router.window)
        moves += [move] if move and move.is_clear else []
    return min(moves, key=lambda move: move.cost, default=None)


def is_better_than(escape: Move, other: Move | None, router: Router, near_s: float) -> bool:
    """Whether the escape is much less exposed than the other move, in the near part."""
    if other is None:
        return True
    own_m, others_m = (router.cycle.exposure_m(move, near_s) for move in (escape, other))
    return own_m < _WORTH_IT * others_m


def _in_the_known_wind(cycle: Cycle) -> Schedule:
    """Return a level schedule with no wind allowance. A schedule adds the known wind itself."""
    mission, request = cycle.level, cycle.level.request
    request = replace(request, performance=replace(request.performance, wind_kt=0))
    handling = replace(mission.handling, wind_kt=0) if mission.handling else None
    mission = replace(mission, request=request, handling=handling)
    return cycle.schedule(mission, request.altitude_ft or 0)
