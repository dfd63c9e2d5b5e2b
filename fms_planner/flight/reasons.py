"""Why there is no route, in words."""

import numpy as np

from arinc_io.wgs84 import geodesic
from fms_planner.errors import InputError
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.environment import Environment
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.trajectory import GUARD_S, ground_speed_m_s
from fms_planner.planning.result import NoRoute
from fms_planner.weather.patches import Patches, Source, joined
from fms_planner.weather.resample import window_over

_NEAR_M = 2.0  # more than the core keeps from an obstacle at an end


def explain(reason: NoRoute, assessor: Assessor) -> tuple[NoRoute, str]:
    """The core cannot tell that a goal is blocked if that depends on when it is reached."""
    request = assessor.schedule.request
    if reason in (NoRoute.START_BLOCKED, NoRoute.GOAL_BLOCKED, NoRoute.NONE_FOUND):
        for blocked, name in ((NoRoute.START_BLOCKED, "start"), (NoRoute.GOAL_BLOCKED, "goal")):
            may_be = reason is blocked or (
                reason is NoRoute.NONE_FOUND and not getattr(request, name).gate_m
            )
            if may_be and len(patches := _over_end(name, assessor)):
                return blocked, _why_blocked(name, patches, assessor.environment)
    if reason not in (NoRoute.NONE_FOUND, NoRoute.CONES_OUT_OF_REACH):
        return reason, reason.message
    if note := too_near_note(request):
        advice = f"{note}, which a smaller largest turn or speed would shorten"
    elif reason is NoRoute.CONES_OUT_OF_REACH:
        advice = "allow more links, larger turns or wider tolerances"
    else:
        advice = "try more links, more effort, a larger area or smaller margins"
    return reason, f"{reason.message}: {advice}"


def too_near_note(request: FlightRequest) -> str:
    apart_m = geodesic(request.start.position, request.goal.position).length_m
    if apart_m + request.start.gate_m + request.goal.gate_m >= request.limits.min_leg_m:
        return ""
    return (
        f"the goal is {apart_m / 1000:,.1f} km away, nearer than the shortest leg of "
        f"{request.limits.min_leg_m / 1000:,.1f} km"
    )


def off_time_message(required_s: float, window_s: tuple[float, float]) -> str:
    earliest_s, latest_s = window_s
    if required_s < earliest_s:
        miss = f"the earliest is {earliest_s - required_s:,.0f} s late"
    elif required_s > latest_s:
        miss = f"the latest is {required_s - latest_s:,.0f} s early"
    else:
        miss = "some are earlier and some later"
    return (
        f"none was found that arrives at {required_s:.0f} s: {miss}, and "
        f"the window is {earliest_s:.0f} to {latest_s:.0f} s"
    )


def check_covered(environment: Environment) -> None:
    """Weather for another part of the world is a mistake, and not merely a lack of routes."""
    about, area = environment.conditions, environment.area
    for outlook in about.outlooks if about.policy.unknown == "blocked" else ():
        sources = outlook.observations[0].sources
        if all(np.isnan(x.values[window_over(x.frame, area, area.box)[0]]).all() for x in sources):
            labels = "; ".join(source.label for source in sources)
            raise InputError(f"the weather ({labels}) covers none of the planning area")


def _over_end(name: str, assessor: Assessor) -> Patches:
    """The obstacles at the start, or at the goal when the straight line would reach it."""
    schedule, environment = assessor.schedule, assessor.environment
    start, goal = schedule.request.start.position, schedule.request.goal.position
    position, time_s, feet = start, 0.0, schedule.from_ft
    if name == "goal":
        line = geodesic(start, goal)
        speed_m_s = ground_speed_m_s(
            schedule.cruise_tas_kt, schedule.mission.wind, line.initial_course_deg
        )
        position, feet = goal, schedule.to_ft
        time_s = schedule.mission.arrival_s or line.length_m / float(speed_m_s)
    point_m = np.array(environment.area.point_m(position))
    chosen = [environment.obstacles[number] for number in (*sorted(assessor.avoided), -1)]
    return joined(each.covering(point_m, time_s, feet, GUARD_S + _NEAR_M) for each in chosen)


def _why_blocked(name: str, patches: Patches, environment: Environment) -> str:
    if (zone := patches["source"].max()) >= 0:
        return f"the {name} is on the forbidden side of {environment.zones[zone][1].name}"
    if Source.UNKNOWN in patches["source"]:
        check_covered(environment)
        return f"the weather at the {name} is unknown, and unknown weather is blocked"
    level = patches["level"].max()
    worst = patches[patches["level"] == level]
    is_inside = ((worst["margin"] == 0) & (worst["source"] != Source.MARGIN)).any()
    where = "" if is_inside else "the margin of "
    return f"the {name} is inside {where}a hazard ({f'level {level}' if level else 'a layer'})"
