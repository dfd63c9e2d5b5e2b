"""The checker, which takes any list of legs to a verdict."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arinc_io import Leg, LegList, read_plans
from arinc_io.errors import listed
from arinc_io.files import PathLike
from arinc_io.legs import HAS_NO_FIX
from arinc_io.navdata.procedures import joined
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.airspace.zones import has_vertical_limits
from fms_planner.conformance import remedies, speeds
from fms_planner.conformance.assumptions import other_readings
from fms_planner.conformance.criteria import Criteria
from fms_planner.conformance.hazards import Hazards, Probe
from fms_planner.conformance.verdict import VERDICTS, RouteCheck, Violation
from fms_planner.display import with_context
from fms_planner.errors import InputError, as_input_errors, check_pair, check_sequence, check_type
from fms_planner.flight.air import needed_ft
from fms_planner.flight.check import Finding, check_clearance, check_limits, check_turns
from fms_planner.flight.clearance import Clearances
from fms_planner.flight.path import FlownLeg, FlownPath, fly
from fms_planner.flight.pieces import Band
from fms_planner.flight.rules import RULES
from fms_planner.flight.terminators import is_climb
from fms_planner.flight.trajectory import Trajectory
from fms_planner.weather.field import notes_of

AnyRoute = PathLike | Sequence[Leg] | Sequence[tuple[float, float]]
NO_LEG = "the route has no leg: it needs two points at different places"


def check_route(route: AnyRoute, criteria: Criteria) -> RouteCheck:
    """Check that a route can be flown as written, keeps its limits and clears the hazards.

    Args:
        route: The path of a flight-plan file that holds one route, a sequence of `Leg`, or a
            sequence of (latitude, longitude) pairs in degrees. To use navigation data, read the
            file with `arinc_io.read_plan` first.
        criteria: The aircraft, the limits and the hazards.

    Returns:
        The verdict and its reasons. A route that breaks a rule does not raise.

    Raises:
        InputError: The route cannot be read or has no leg, or the file holds several routes.
    """
    check_type("criteria", criteria, Criteria)
    return with_context(check_legs(leg_list(route), criteria, Hazards(criteria)), criteria)


def check_legs(legs: LegList, criteria: Criteria, hazards: Hazards) -> RouteCheck:
    """Check a leg list. Routes that share `hazards` also share the work of projecting them."""
    if not (criteria.predict and legs.takeoffs):
        return _checked_each_way(legs, criteria, hazards)
    # A departure may serve parallel runways, and gets the verdict of the worst of them.
    checks = [_checked_each_way(_from_runway(legs, x), criteria, hazards) for x in legs.takeoffs]
    return min(checks, key=lambda check: VERDICTS.index(check.verdict))


def _from_runway(route: LegList, takeoff: Leg) -> LegList:
    runways = listed(leg.ident for leg in route.takeoffs)
    note = f"it was checked from each of {runways}; none is worse than {takeoff.ident}, shown here"
    notes = (*route.notes, note) if route.takeoffs[1:] else route.notes
    return replace(route, legs=tuple(joined([takeoff], route)), notes=notes, takeoffs=())


def _checked_each_way(legs: LegList, criteria: Criteria, hazards: Hazards) -> RouteCheck:
    check = checked(legs, speeds.bands_ft(legs, criteria), criteria, hazards)[0]
    return with_other_readings(check, criteria, hazards)


def with_other_readings(check: RouteCheck, criteria: Criteria, hazards: Hazards) -> RouteCheck:
    """Check the other readings of a route, so that no pass rests on an assumption.

    A rule that only another reading breaks makes the verdict incomplete.
    """
    for other in () if check.findings else other_readings(check.route, criteria):
        findings = checked(other.route, other.bands_ft, other.criteria, hazards)[0].findings
        doubts = {max(x.fix, 1): f"breaks {x.rule} {other.condition}" for x in reversed(findings)}
        check = replace(check, not_checked=dict(sorted({**doubts, **check.not_checked}.items())))
    return check


def checked(
    legs: LegList, bands_ft: Sequence[Band], criteria: Criteria, hazards: Hazards
) -> tuple[RouteCheck, Probe | None]:
    """Check one reading of a route, with a band of altitudes for each fix.

    Also return the probe for hazards, which is None if the route has no path or the criteria have
    no hazards.
    """
    altitudes_ft = speeds.altitudes_ft(legs, criteria)
    performances = speeds.performances(legs, altitudes_ft, criteria)
    fixes_ft = list(map(needed_ft, altitudes_ft)) if criteria.air.field else []
    path = _flown(legs, performances, fixes_ft, criteria)
    if not (path.legs or path.unknown or (legs[:1] and legs[0].phase)):
        raise InputError(NO_LEG)
    findings, clearances_m = check_turns(path) + check_limits(path, criteria.bounds), {}
    not_checked = _unknown_ways(legs, path, criteria)
    probe = hazards.probe(path, bands_ft, fixes_ft) if path.legs and criteria.has_hazards else None
    if probe:
        clearances = Clearances.of(probe.pieces, probe.clearances_m)
        not_checked = {**probe.omitted, **not_checked}
        findings += check_clearance(clearances)
        clearances_m = dict(
            zip((x.fix for x in path.legs), clearances.of_legs_m(path), strict=True)
        )
    findings.sort(key=lambda finding: finding.fix)
    flown = {leg.fix: leg for leg in path.legs}
    violations = tuple(_violation(finding, legs, flown) for finding in findings)
    notes = (
        *legs.notes,
        *_notes(legs, path, altitudes_ft, criteria),
        *speeds.capped_notes(legs, altitudes_ft, performances, criteria),
        *speeds.unknown_altitude_notes(legs, altitudes_ft),
        *_weather_notes(criteria),
        *_prediction_notes(path, criteria),
    )
    not_checked = dict(sorted(not_checked.items()))
    return RouteCheck(legs, path, violations, not_checked, clearances_m, notes), probe


def _flown(
    legs: LegList, usual: Sequence[TurnPerformance], fixes_ft: Sequence[float], criteria: Criteria
) -> FlownPath:
    """Build the flown path, with turns that allow for the wind.

    In a wind field, a first path gives the time of each turn, and the path is then built again with
    the wind at those times.
    """
    courses_deg = criteria.from_course_deg, criteria.to_course_deg
    how = *courses_deg, RULES[criteria.rules], criteria.predicting
    path = fly(legs, usual, *how)
    if not (criteria.air.field and path.legs):
        return path
    fixes_s = Trajectory(path, criteria.air, fixes_ft=fixes_ft).fixes_s
    times_s = {leg.entry: time_s for leg, time_s in zip(path.legs, fixes_s, strict=False)}
    times_s |= {leg.exit: time_s for leg, time_s in zip(path.legs, fixes_s[1:], strict=True)}
    fixes, points_deg = [x.fix for x in times_s], np.array([x.position for x in times_s])
    breeze = criteria.air.at(points_deg, np.take(fixes_ft, fixes), list(times_s.values()))
    allowed = speeds.in_field([usual[fix] for fix in fixes], breeze, criteria)
    known = dict(zip(fixes, allowed, strict=True))
    return fly(legs, [known.get(fix, each) for fix, each in enumerate(usual)], *how)


def _unknown_ways(legs: LegList, path: FlownPath, criteria: Criteria) -> dict[int, str]:
    """Say why the path of a leg is not known, by the leg's index.

    A route may end in radar vectors. Those count as unknown only if there are hazards to check.
    """
    reasons = dict(path.unknown)
    for leg in path.legs:
        if leg.is_open and leg.leg.path_terminator != "HM":
            if leg.fix < len(legs) - 1:
                reasons[leg.fix] = "goes on until the crew ends it, so the way on is not known"
            elif criteria.has_hazards:
                reasons[leg.fix] = "goes on until the crew ends it, and may yet meet a hazard"
    return reasons


def leg_list(route: Any) -> LegList:
    """Turn a file, a sequence of legs or a sequence of positions into a `LegList`."""
    with as_input_errors():
        if isinstance(route, str | os.PathLike):
            first, *others = read_plans(route)
            if others:  # a pass for the first would be taken as one for the file
                raise InputError(
                    f"{route}: holds {len(others) + 1} routes: check each from arinc_io.read_plans"
                )
            return first
        if isinstance(route, LegList):
            return route
        return LegList(
            tuple(
                point
                if isinstance(point, Leg)
                else Leg(f"P{index}", *check_pair(f"route[{index}]", point))
                for index, point in enumerate(check_sequence("route", route))
            )
        )


def _violation(finding: Finding, legs: LegList, flown: Mapping[int, FlownLeg]) -> Violation:
    tas_kt = bank_deg = None
    if finding.rule in remedies.CURABLE:
        leg = flown[finding.fix]
        tas_kt = remedies.highest_tas_kt(leg, finding.rule)
        bank_deg = remedies.least_bank_deg(leg, finding.rule)
    leg_at = legs[finding.fix]
    label = leg_at.ident or f"point {finding.fix}"
    if leg_at.path_terminator in HAS_NO_FIX:
        label = f"the end of leg {finding.fix} ({leg_at.path_terminator})"
    return Violation(
        finding.rule, finding.fix, label, finding.required, finding.actual, tas_kt, bank_deg
    )


def _prediction_notes(path: FlownPath, criteria: Criteria) -> list[str]:
    climbs = any(is_climb(leg.leg) for leg in path.legs)
    if not (climbs and (prediction := criteria.predicting)):
        return []
    return [f"climbs are predicted at {prediction.climb_ft_per_nm:,.0f} ft per NM"]


def _weather_notes(criteria: Criteria) -> list[str]:
    sources = [*criteria.all_frames, *filter(None, (x.echo_tops for x in criteria.forecasts))]
    return (notes_of(sources) if sources else []) + criteria.air.notes


def _notes(
    legs: LegList, path: FlownPath, altitudes_ft: Sequence[float | None], criteria: Criteria
) -> list[str]:
    covered = {0, *path.unknown, *(leg.fix for leg in path.legs)}
    notes = [
        f"{leg.label} repeats the point before it, and the two count as one"
        for fix, leg in enumerate(legs)
        if fix not in covered and leg.path_terminator not in ("IF", "FC")
    ]
    profile = criteria.profile
    if profile and max(feet or 0 for feet in altitudes_ft) > profile.ceiling_ft:
        notes.append(
            f"the route goes above the ceiling of {profile.name}, "
            "and its turns there are checked at that ceiling"
        )
    assumed = any(leg.altitude_ft is None and not leg.phase for leg in legs)
    if cruising := [leg.label for leg in legs if leg.altitude_assumed == "cruise"]:
        notes.append(f"these points are taken at the cruising altitude: {listed(cruising)}")
    assumed &= not legs.cruise_altitude_ft
    if profile and criteria.altitude_ft is None and assumed and has_vertical_limits(criteria.zones):
        notes.append(
            f"where the route has no altitude, areas are judged at {profile.altitude_ft:,.0f} ft, "
            f"the usual altitude of {profile.name}"
        )
    return notes
