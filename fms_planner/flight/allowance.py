"""The planar request, with allowances for all that separates a polyline from the flown path."""

import math
from dataclasses import dataclass

import numpy as np

from fms_planner.aircraft.turns import NO_TURN_DEG
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import wrap_deg
from fms_planner.flight.curves import join
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.planning.request import End, Endpoint, Gate, TurnLimits

# A fly-by much sharper than this would begin absurdly far from the goal.
_WIDEST_GOAL_TURN_DEG = 120.0


@dataclass(frozen=True)
class Slack:
    """How far a point may move when it is written, and whether all obstacles get room for that."""

    rounding_m: float
    everywhere: bool = False


LEAST_SLACK = Slack(0.35)  # six decimals of a degree, and then hundredths of a second


def planar_limits(request: FlightRequest, area: Area, slack: Slack = LEAST_SLACK) -> TurnLimits:
    """Limits on the plane that imply the request's on the earth, after rounding."""
    limits = request.limits
    # The plane skews directions by at most the square root of its stretch.
    half_turn = math.tan(math.radians(limits.max_turn_deg) / 2) / math.sqrt(area.stretch)
    turn_deg = 2 * math.degrees(math.atan(half_turn))
    turn_deg = max(turn_deg - 2 * _swing_deg(request, slack), turn_deg / 2)
    return TurnLimits(turn_deg, _planar_length_m(limits.min_leg_m, area, slack), limits.max_links)


def planar_starts(request: FlightRequest, area: Area, slack: Slack = LEAST_SLACK) -> list[End]:
    """Cones from the widest to zero width, each with a first leg that holds any join in it."""
    performance, ends = request.performance, []
    for tolerance_deg in _tolerances_deg(request, request.start, 180):
        angles_deg = np.linspace(0, tolerance_deg, 2 + int(tolerance_deg))
        join_m = max(join(performance, 0, angle_deg).room_m for angle_deg in angles_deg)
        ends.append(_planar_end(request, area, slack, request.start, tolerance_deg, join_m))
    return ends


def planar_goals(request: FlightRequest, area: Area, slack: Slack = LEAST_SLACK) -> list[End]:
    """Cones from the widest to zero width, each with a last leg that holds any turn in it."""
    goal, performance = request.goal, request.performance
    return [
        _planar_end(request, area, slack, goal, tolerance_deg, performance.room_m(tolerance_deg))
        for tolerance_deg in _tolerances_deg(request, goal, _WIDEST_GOAL_TURN_DEG)
    ]


def _tolerances_deg(request: FlightRequest, fix: Fix, widest_deg: float) -> list[float]:
    widest_deg = 0.0 if fix.course_deg is None else min(fix.tolerance_deg, widest_deg)
    return sorted({widest_deg, min(widest_deg / 2, request.limits.max_turn_deg), 0.0}, reverse=True)


def _planar_end(
    request: FlightRequest, area: Area, slack: Slack, fix: Fix, tolerance_deg: float, curve_m: float
) -> End:
    """`curve_m` is what the curve at the fix takes of its leg."""
    if fix.course_deg is None:
        return Endpoint(*area.point_m(fix.position))
    # Each edge of the cone is projected for itself, since the plane does not keep angles.
    slack_deg = _swing_deg(request, slack) + (NO_TURN_DEG if fix.gate_m else 0)
    tolerance_deg = max(tolerance_deg - slack_deg, 0)
    left_deg = area.grid_course_deg(fix.position, fix.course_deg - tolerance_deg)
    right_deg = area.grid_course_deg(fix.position, fix.course_deg + tolerance_deg)
    half_deg = tolerance_deg + wrap_deg(right_deg - left_deg - 2 * tolerance_deg) / 2
    half_deg = min(max(half_deg, 0), 180)
    leg_m = curve_m + request.performance.room_m(request.limits.max_turn_deg)
    cone = left_deg + half_deg, half_deg, _planar_length_m(leg_m, area, slack)
    if fix.gate_m:
        left, right = fix.gate_ends
        return Gate(area.point_m(left), area.point_m(right), *cone)
    return Endpoint(*area.point_m(fix.position), *cone)


def arc_room_m(request: FlightRequest, area: Area, slack: Slack = LEAST_SLACK) -> float:
    """The furthest that the arc of a legal turn lies from its legs, once they are rounded."""
    half_turn_rad = math.radians(request.limits.max_turn_deg) / 2
    inside_m = request.performance.radius_m * (1 - math.cos(half_turn_rad))
    return (inside_m + slack.rounding_m + 2) * area.stretch


def _swing_deg(request: FlightRequest, slack: Slack) -> float:
    """The most that rounding both its ends can turn a leg."""
    return math.degrees(2 * slack.rounding_m / request.limits.min_leg_m)


def _planar_length_m(length_m: float, area: Area, slack: Slack) -> float:
    return (length_m + 2 * slack.rounding_m) * area.stretch
