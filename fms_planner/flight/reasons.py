"""Why there is no route, in words."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from arinc_io.errors import listed
from arinc_io.plans.formats import format_named
from arinc_io.wgs84 import geodesic
from fms_planner.errors import InputError
from fms_planner.flight.air import WindError
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.check import Finding
from fms_planner.flight.environment import Environment
from fms_planner.flight.path import fly
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.proof import UNKNOWN_WALL
from fms_planner.flight.request import FlightRequest, direct_legs
from fms_planner.flight.result import Proof
from fms_planner.flight.trajectory import Trajectory
from fms_planner.planning.result import NoRoute
from fms_planner.weather.field import is_ignored
from fms_planner.weather.patches import Patches, Source, joined
from fms_planner.weather.resample import window_over

_NEAR_M = 2.0  # more than the core keeps from an obstacle at an end


class Failure(NamedTuple):
    reason: NoRoute
    message: str
    may_be_the_area: bool = False  # whether a wider area, or more weather data, could help


UNKNOWN_WEATHER = Failure(
    NoRoute.NONE_FOUND,
    "the cause is unknown weather, which is blocked: add a source that covers it, or take it as "
    "clear with --unknown clear",
)


def failure_of(outcome: str, findings: Sequence[Finding], assessor: Assessor) -> Failure:
    """Explain a search that ended with that outcome and had no route that passed the check."""
    if any(finding.rule == "vertical-profile" for finding in findings):
        return Failure(NoRoute.NONE_FOUND, "the route is too short for the climb or the descent")
    if short := [finding for finding in findings if finding.rule == "fuel"]:
        needed_kg, most_kg = min(each.actual for each in short), short[0].required
        return Failure(
            NoRoute.NONE_FOUND,
            f"the route needs {needed_kg:,.0f} kg of fuel, and the mass is only {most_kg:,.0f} kg "
            "more than that of the empty aircraft",
        )
    request = assessor.schedule.request
    reason = NoRoute.NONE_FOUND if outcome in ("found", "searching") else NoRoute(outcome)
    # The core cannot tell that a goal is blocked if that depends on when it is reached.
    for blocked, name in ((NoRoute.START_BLOCKED, "start"), (NoRoute.GOAL_BLOCKED, "goal")):
        is_suspect = reason is NoRoute.NONE_FOUND and not getattr(request, name).gate_m
        if (is_suspect or reason is blocked) and len(patches := _over_end(name, assessor)):
            return Failure(blocked, _why_blocked(name, patches, assessor.environment))
    if reason not in (NoRoute.NONE_FOUND, NoRoute.CONES_OUT_OF_REACH):
        return Failure(reason, reason.message)
    if note := too_near_note(request):
        advice = f"{note}, which a smaller largest turn or speed would shorten"
    elif reason is NoRoute.CONES_OUT_OF_REACH:
        advice = "allow more legs, larger turns or wider tolerances"
    elif is_ignored(assessor.schedule.mission.members[0].frames):
        advice = "try more legs, more effort, a larger area or fewer zones"
    else:
        advice = "try more legs, more effort, a larger area or smaller margins"
    if assessor.is_limited_by_wind(findings):
        advice += ", or winds aloft that cover more ground and time"
    return Failure(reason, f"{reason.message}: {advice}", reason is NoRoute.NONE_FOUND)


def proved(failure: Failure, proof: Proof) -> Failure:
    """The same failure, with the proof in place of the advice on limits."""
    if proof.is_inside and failure.reason in (NoRoute.START_BLOCKED, NoRoute.GOAL_BLOCKED):
        return failure
    how = "lies in" if proof.is_inside else "is walled in by"
    message = f"{NoRoute.NONE_FOUND.message}, and none exists: the {proof.end} {how} "
    if failure is UNKNOWN_WEATHER:
        return Failure(failure.reason, f"{message}{listed(proof.walls)}; {failure.message}")
    # A message blames unknown weather only if a search has found a route through it.
    walls = ("ground with no weather data" if x == UNKNOWN_WALL else x for x in proof.walls)
    return Failure(failure.reason, message + listed(walls))


def too_risky(max_risk: float) -> Failure:
    return Failure(NoRoute.NONE_FOUND, f"none was found with a risk of {max_risk:.0%} or less")


def not_writable(formats: Sequence[str], objections: Sequence[Finding]) -> Failure:
    worst = max(map(format_named, formats), key=lambda each: each.rounding_m)
    broken = f" (the last one tried broke {objections[0].rule})" if objections else ""
    return Failure(
        NoRoute.NOT_WRITABLE,
        f"there is a route, but {worst.name} rounds positions by up to {worst.rounding_m:,.0f} m, "
        f"and none was found that stays legal and clear after that{broken}: use a finer format, "
        "more legs, wider tolerances or ends further from the hazards",
    )


def too_few_fixes(most_fixes: int, has_free: bool) -> Failure:
    return Failure(
        NoRoute.NONE_FOUND,
        f"none keeps the limits over the published fixes nearest to the way (at most {most_fixes})"
        f"{', though there is a free route' if has_free else ''}: allow more legs, larger turns "
        "or wider tolerances, or give more fixes",
    )


def too_near_note(request: FlightRequest) -> str:
    """A remark if the ends are closer together than the shortest leg, and otherwise ""."""
    apart_m = geodesic(request.start.position, request.goal.position).length_m
    if apart_m + request.start.gate_m + request.goal.gate_m >= request.limits.min_leg_m:
        return ""
    return (
        f"the goal is {apart_m / 1000:,.1f} km away, nearer than the shortest leg of "
        f"{request.limits.min_leg_m / 1000:,.1f} km"
    )


def off_time(required_s: float, window_s: tuple[float, float], may_hurry: bool) -> Failure:
    """Explain a required time that no route meets.

    `may_hurry` is whether the wind might make another route quicker than the shortest.
    """
    earliest_s, latest_s = window_s
    if required_s < earliest_s:
        miss = f"the earliest is {earliest_s - required_s:,.0f} s late"
    elif required_s > latest_s:
        miss = f"the latest is {required_s - latest_s:,.0f} s early"
    else:
        miss = "some are earlier and some later"
    advice = "; the objective time may find a quicker way" * (may_hurry and required_s < earliest_s)
    return Failure(
        NoRoute.TIME_OUT_OF_REACH,
        f"none was found that arrives at {required_s:.0f} s: {miss}, and "
        f"the window is {earliest_s:.0f} to {latest_s:.0f} s{advice}",
    )


def check_covered(environment: Environment) -> None:
    """Raise InputError if the weather is for another place, which is a mistake in the input."""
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
        path = fly(direct_legs(schedule.request), schedule.request.performance)
        position, feet = goal, schedule.to_ft
        with suppress(WindError):
            time_s = Trajectory(path, schedule.mission.air, schedule).duration_s if path.legs else 0
        time_s = schedule.mission.arrival_s or time_s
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
