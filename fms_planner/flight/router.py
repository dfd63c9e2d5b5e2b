"""From a request and the weather to a flight plan."""

from dataclasses import replace

from arinc_io.plans.formats import format_named
from fms_planner.flight.allowance import Slack
from fms_planner.flight.fitting import MOST_FIXES, Fitter, is_good_enough
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.result import Flight, FlightPlan
from fms_planner.flight.scene import explain, hazards_for
from fms_planner.flight.search import Core, find_flights, worth_their_legs
from fms_planner.planning.result import NoRoute
from fms_planner.weather.field import Sources
from fms_planner.weather.hazards import HazardMap

_ARC_SLACK_M = 100.0  # keeps a straight stretch between two arcs
# Shares of the worst rounding. Most routes need far less room than that, and lose by having it.
_SLACKS = ((0.05, False), (0.15, False), (0.15, True), (0.4, True), (1.0, True))


def plan_flight(weather: Sources, request: FlightRequest) -> FlightPlan:
    """Plan round the weather. Every flight in the answer has passed the checker."""
    hazards = hazards_for(weather, request)
    plan = plan_on(hazards, weather, request, Core(request, hazards.area))
    if plan.reason is NoRoute.NONE_FOUND and plan.free_cost is None and _is_due_to_unknown(plan):
        message = (
            f"the cause is unknown weather, which is blocked ({plan.hazards.unknown.mean():.0%} of "
            "the area): add a source that covers it, or take it as clear with --unknown clear"
        )
        return replace(plan, message=message)
    return plan


def _is_due_to_unknown(plan: FlightPlan) -> bool:
    if not (plan.hazards.unknown_blocks and plan.hazards.unknown.any()):
        return False
    request = replace(plan.request, policy=replace(plan.request.policy, unknown="clear"))
    return bool(find_flights(request, hazards_for(plan.weather, request))[0])


def plan_on(hazards: HazardMap, weather: Sources, request: FlightRequest, core: Core) -> FlightPlan:
    free, reason = find_flights(request, hazards, core=core)
    plan = FlightPlan(request, weather, hazards, None, free_cost=free[0].cost if free else None)
    flights, message = free, ""
    if request.named_fixes and (free or reason is NoRoute.NONE_FOUND):
        flights = Fitter(request, hazards).by_named_fixes(request.named_fixes, free)
        message = _no_named_route(free)
    elif request.formats and free:
        flights, message = _representable(free, request, hazards, core)
        reason = NoRoute.NOT_WRITABLE
    if flights := worth_their_legs(flights):
        return replace(plan, best=flights[0], alternatives=tuple(flights[1:]))
    return replace(plan, reason=reason, message=message or explain(reason, request, hazards))


def _representable(
    free: list[Flight], request: FlightRequest, hazards: HazardMap, core: Core
) -> tuple[list[Flight], str]:
    """Flights that survive the formats' rounding, and what to say if there is none."""
    fitter = Fitter(request, hazards)
    flights = [fitted for flight in free for fitted in fitter.representable(flight)]
    worst = max(map(format_named, request.formats), key=lambda each: each.rounding_m)
    rounding_m = max(worst.rounding_m, _ARC_SLACK_M * request.rf_arcs)
    for share, everywhere in _SLACKS:
        if is_good_enough(flights, free[0]):
            break
        roomier, _ = find_flights(request, hazards, Slack(share * rounding_m, everywhere), core)
        flights += [fitted for flight in roomier[:2] for fitted in fitter.representable(flight)]
    broken = f" (the last one tried broke {fitter.objections[0].rule})" if fitter.objections else ""
    return flights, (
        f"there is a route, but {worst.name} rounds positions by up to {worst.rounding_m:,.0f} m, "
        f"and none was found that stays legal and clear after that{broken}: use a finer format, "
        "more links, wider tolerances or ends further from the hazards"
    )


def _no_named_route(free: list[Flight]) -> str:
    return (
        f"none keeps the limits over the published fixes nearest to the way (at most {MOST_FIXES})"
        f"{', though there is a free route' if free else ''}: allow more links, larger turns or "
        "wider tolerances, or give more fixes"
    )
