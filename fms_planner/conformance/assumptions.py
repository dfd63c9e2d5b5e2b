"""Other ways to read a route, where its altitudes or its climbs had to be assumed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from arinc_io import Leg, LegList
from arinc_io.legs import ALTITUDE_FIELDS, GROUND_KINDS
from fms_planner.aircraft.airspeed import HIGHEST_FT
from fms_planner.airspace.zones import has_vertical_limits
from fms_planner.conformance import speeds
from fms_planner.conformance.criteria import Criteria
from fms_planner.flight.pieces import Band
from fms_planner.flight.terminators import is_climb
from fms_planner.units import FOOT_M

_SHALLOWEST_FT_PER_NM = 200.0  # of a climb or a descent


class Reading(NamedTuple):
    """One way to read a route. `condition` says when it holds, and how the user can settle that."""

    route: LegList
    bands_ft: list[Band]
    criteria: Criteria
    condition: str


def other_readings(route: LegList, criteria: Criteria) -> Iterator[Reading]:
    """Yield each plausible reading of the route other than the one that is checked first."""
    unitless = [feet for leg in route for feet in _unitless(leg).values()]
    # A reading that goes higher than any aircraft is not what the file meant.
    if unitless and 0 < max(unitless) / FOOT_M <= HIGHEST_FT:
        metric = replace(route, legs=tuple(map(_from_metres, route)))
        condition = "if its altitudes, which have no unit, are metres"
        yield Reading(metric, speeds.bands_ft(metric, criteria), criteria, condition)
    if criteria.altitude_ft is not None and any(x.altitude_assumed == "cruise" for x in route):
        legs = (
            replace(x, altitude_ft=None) if x.altitude_assumed == "cruise" else x for x in route
        )
        given = replace(route, legs=tuple(legs), cruise_altitude_ft=None)
        condition = "at --altitude-ft, though not at the file's cruising altitude"
        yield Reading(given, speeds.bands_ft(given, criteria), criteria, condition)
    usual = speeds.bands_ft(route, criteria)
    if (widest := widest_bands_ft(route, usual, criteria)) != usual:
        condition = "at an altitude that the route leaves open: give its points their altitudes"
        is_open = criteria.altitude_ft is None and not route.cruise_altitude_ft
        yield Reading(route, widest, criteria, condition + ", or give --altitude-ft" * is_open)
    climbs = any(map(is_climb, route))
    if criteria.predict and climbs and criteria.has_hazards and criteria.climb_ft_per_nm is None:
        condition = (
            f"if it climbs at only {_SHALLOWEST_FT_PER_NM:g} ft per NM: give --climb-ft-per-nm"
        )
        yield Reading(
            route, usual, replace(criteria, climb_ft_per_nm=_SHALLOWEST_FT_PER_NM), condition
        )


def _unitless(leg: Leg) -> dict[str, Any]:
    names = ALTITUDE_FIELDS if leg.altitude_assumed == "feet" else ()
    return {name: getattr(leg, name) for name in names if getattr(leg, name) is not None}


def _from_metres(leg: Leg) -> Leg:
    feet: dict[str, Any] = {name: max(x / FOOT_M, -2000) for name, x in _unitless(leg).items()}
    return replace(leg, **feet)


def widest_bands_ft(route: LegList, usual: list[Band], criteria: Criteria) -> list[Band]:
    """Widen the `usual` bands of altitude to all that the route leaves open.

    Near an airport the cruising altitude may not have been reached, and a profile's altitude is
    only a guess. This matters only if some hazard has a floor or a top.
    """
    if not (has_vertical_limits(criteria.zones) or any(x.echo_tops for x in criteria.forecasts)):
        return usual
    bands, cruise_ft = list(usual), route.cruise_altitude_ft
    climbed_ft, descended_ft = (
        speeds.reached_ft(x, _SHALLOWEST_FT_PER_NM) for x in (route, route[::-1])
    )
    lowest_ft = map(min, climbed_ft, descended_ft[::-1])
    for index, (leg, reached_ft) in enumerate(zip(route, lowest_ft, strict=True)):
        low_ft, high_ft = bands[index]
        is_stated = leg.phase or (leg.min_altitude_ft, leg.max_altitude_ft) != (None, None)
        if leg.altitude_assumed == "cruise":
            low_ft = min(low_ft, reached_ft)
        elif leg.altitude_ft is None and criteria.altitude_ft is None and not is_stated:
            is_aloft = leg.kind not in GROUND_KINDS and not cruise_ft
            low_ft, high_ft = -math.inf, math.inf if is_aloft else high_ft
        is_hop = index and {route[index - 1].kind, leg.kind} <= GROUND_KINDS
        if is_hop and criteria.altitude_ft is None and not cruise_ft:
            high_ft = math.inf
        bands[index] = low_ft, high_ft
    return bands
