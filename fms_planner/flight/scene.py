"""The hazard map for a request, and what it can tell about a lack of routes."""

import math
from collections.abc import Sequence
from datetime import timedelta

import shapely

from fms_planner.airspace.layers import with_airspace
from fms_planner.airspace.zones import Zone
from fms_planner.earth.area import Area, area_around, area_of_box
from fms_planner.earth.geodesy import geodesic
from fms_planner.errors import FieldError, InputError, check_type
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.planning.result import NoRoute
from fms_planner.units import KNOT_M_S
from fms_planner.weather.field import Sources, Weather, as_sources
from fms_planner.weather.hazards import HazardMap, map_hazards


def hazards_for(weather: Sources, request: FlightRequest) -> HazardMap:
    sources = as_sources(weather)
    check_type("request", request, FlightRequest)
    hazards = map_hazards(sources, choose_area(request), request.policy)
    check_covered(hazards, sources)
    threshold = request.block_from_weight or math.inf
    return with_airspace(hazards, _zones_in_force(request, hazards.area), request.layers, threshold)


def check_covered(hazards: HazardMap, sources: Sequence[Weather]) -> None:
    if hazards.unknown.all() and hazards.unknown_blocks:
        labels = "; ".join(source.label for source in sources)
        raise InputError(f"the weather ({labels}) covers none of the planning area")


def _zones_in_force(request: FlightRequest, area: Area) -> list[Zone]:
    """At the flight's altitude, and at any time before the longest route could end."""
    altitude_ft, flying = request.altitude_ft, request.performance
    slowest_m_s = max(flying.tas_kt - flying.wind_kt, flying.tas_kt / 4) * KNOT_M_S
    longest = timedelta(seconds=2 * (area.width_m + area.height_m) / slowest_m_s)
    times = (request.depart, request.depart + longest) if request.depart else None
    band_ft = None if altitude_ft is None else (altitude_ft, altitude_ft)
    return [zone for zone in request.zones if zone.applies(band_ft, times)]


def choose_area(request: FlightRequest) -> Area:
    start, goal, limits = request.start, request.goal, request.limits
    if request.area is None:
        # Room to turn right round, on the circle through legs that are as short as allowed.
        circle_m = limits.min_leg_m / math.sin(math.radians(limits.max_turn_deg) / 2)
        room_m = min(circle_m + 2 * limits.min_leg_m, 300_000) + max(start.gate_m, goal.gate_m)
        return area_around(start.position, goal.position, room_m, request.cell_m)
    area = area_of_box(request.area, request.cell_m)
    for name, fix in (("start", start), ("goal", goal)):
        if not all(map(area.contains, fix.gate_ends)):
            raise FieldError("area", f"does not contain the {name}")
    return area


def explain(reason: NoRoute, request: FlightRequest, hazards: HazardMap) -> str:
    if reason is NoRoute.START_BLOCKED:
        return _why_blocked("start", request.start, hazards)
    if reason is NoRoute.GOAL_BLOCKED:
        return _why_blocked("goal", request.goal, hazards)
    if note := too_near_note(request):
        return f"{reason.message}: {note}, which a smaller largest turn or speed would shorten"
    if reason is NoRoute.CONES_OUT_OF_REACH:
        return f"{reason.message}: allow more links, larger turns or wider tolerances"
    advice = "try more links, more effort, a larger area or smaller margins"
    return f"{reason.message}: {advice}"


def too_near_note(request: FlightRequest) -> str:
    apart_m = geodesic(request.start.position, request.goal.position).length_m
    if apart_m + request.start.gate_m + request.goal.gate_m >= request.limits.min_leg_m:
        return ""
    return (
        f"the goal is {apart_m / 1000:,.1f} km away, nearer than the shortest leg of "
        f"{request.limits.min_leg_m / 1000:,.1f} km"
    )


def _why_blocked(name: str, fix: Fix, hazards: HazardMap) -> str:
    x_m, y_m = hazards.area.point_m(fix.position)
    for region in hazards.regions:
        if region.weight == math.inf and shapely.dwithin(region.shape, shapely.Point(x_m, y_m), 1):
            return f"the {name} is on the forbidden side of {region.name}"
    # A point on the line between two cells touches both.
    rows, cols = (
        slice(int(max(at - 1e-6, 0)), int(at + 1e-6) + 1)
        for at in (y_m / hazards.area.cell_m, x_m / hazards.area.cell_m)
    )
    if hazards.unknown_blocks and hazards.unknown[rows, cols].any():
        return f"the weather at the {name} is unknown, and unknown weather is blocked"
    level = hazards.grown_levels[rows, cols].max()
    inside = "" if hazards.levels[rows, cols].max() == level else "the margin of "
    return f"the {name} is inside {inside}a hazard ({f'level {level}' if level else 'a layer'})"
