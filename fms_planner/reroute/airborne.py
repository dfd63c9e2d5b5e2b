"""What is left of a filed route from an aircraft's present position."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from arinc_io import Leg, LegList
from arinc_io.errors import listed
from arinc_io.legs import ALTITUDE_FIELDS
from arinc_io.wgs84 import NAUTICAL_MILE_M, Position, geodesic
from fms_planner.conformance.criteria import Criteria
from fms_planner.earth.geodesy import apart_deg
from fms_planner.errors import FieldError
from fms_planner.flight.request import rounded_deg
from fms_planner.flight.terminators import HOLDS
from fms_planner.reroute.junctions import Junctions
from fms_planner.reroute.offsets import offsets
from fms_planner.reroute.survey import Survey, direct_to, next_fix

_PER_DEG_M = 100.0  # a leg counts as this much further off for each degree between it and the track
_AS_NEAR_M = 2 * NAUTICAL_MILE_M  # an aircraft may be this far from the leg that it is following
_AT_FIX_M = 10.0
_MOST_FIXES = 4  # the number of fixes ahead that are tried as the next one
_BEHIND_DEG = 90.0


def from_position(
    filed: Survey, junctions: Junctions, position: Position, track_deg: float | None
) -> Survey:
    """Survey the rest of the route, going direct from the position to the next fix.

    A fix that is behind the aircraft, or too near for the turn, is passed by if that is allowed. If
    no fix will do, the route that is returned has a fault at its start.
    """
    criteria, surveys = on_track(filed.criteria, track_deg), []
    for route in _directs(filed, junctions, position, track_deg):
        survey = Survey.of(route, criteria, filed.hazards)
        if is_joined(survey) and not _is_behind(survey):
            return survey
        surveys.append(survey)
    if not surveys:
        raise FieldError("position", "is at the route's last fix, so nothing is left to fly")
    return next(filter(is_joined, surveys), surveys[0])


def on_track(criteria: Criteria, track_deg: float | None) -> Criteria:
    """Return the criteria for a start on that track, with no limit on the first turn."""
    return replace(criteria, from_course_deg=track_deg, from_tolerance_deg=180)


def is_joined(survey: Survey) -> bool:
    """Whether the turn from the present track, and the one at the next fix, can be flown."""
    onward = survey.path.legs[1:2]
    is_squeezed = any(x.margin_m < 0 <= x.length_m - x.exit.rooms_m(x.rules)[0] for x in onward)
    return not (is_squeezed or any(finding.fix <= 1 for finding in survey.faults))


def _is_behind(survey: Survey) -> bool:
    return abs(survey.path.legs[0].entry.angle_deg) > _BEHIND_DEG


def _directs(
    filed: Survey, junctions: Junctions, position: Position, track_deg: float | None
) -> Iterator[LegList]:
    """Yield the route from the position by way of each fix that might be the next, in order."""
    legs, route, active = filed.path.legs, filed.route, _active(filed, position, track_deg)
    here = Leg("PPOS", rounded_deg(position.lat_deg), rounded_deg(position.lon_deg), "IF")
    for index in range(active, min(active + _MOST_FIXES, len(legs))):
        if index > active and not (junctions.may_skip(index) and junctions.may_replace(index)):
            return
        fix = next_fix(route, legs[index].fix)
        if geodesic(position, route[fix].position).length_m < _AT_FIX_M:
            active = index + 1  # it has been reached, even if it must be kept
            continue
        # The name of an unexpanded arrival is kept. The direct replaces a departure or an airway.
        names = route[fix].unexpanded * (route[fix].kind == "airport")
        onward = replace(direct_to(route[fix]), unexpanded=names)
        near = slice(min(legs[active].fix - 1, fix), fix + 1)
        yield replace(
            route,
            legs=(_at_altitude(here, filed, near), onward, *route[fix + 1 :]),
            departure_runway="",
            expansions=tuple(each for each in route.expansions if not each.is_departure),
            takeoffs=(),
        )


def _active(filed: Survey, position: Position, track_deg: float | None) -> int:
    """Return the index of the leg being flown.

    Of two legs that are about as near, the earlier is safer, since more of the route is then
    checked.
    """
    beside = offsets(np.array([position]), filed.path.legs, position)
    against_deg = 0 if track_deg is None else apart_deg(beside.courses_deg, track_deg)
    off_m = np.abs(beside.right_m[0]) + _PER_DEG_M * against_deg
    is_as_near = off_m <= off_m.min() + _AS_NEAR_M
    is_next_no_nearer = off_m <= np.append(off_m[1:], math.inf)
    return int(beside.legs[np.argmax(is_as_near & is_next_no_nearer)])


def _at_altitude(here: Leg, filed: Survey, near: slice) -> Leg:
    """Give the present position the stated altitude, or else the range of the fixes near it."""
    criteria, bands_ft = filed.criteria, filed.bands_ft[near]
    stated = (getattr(leg, name) for leg in filed.route[near] for name in ALTITUDE_FIELDS)
    if criteria.altitude_ft is not None or all(feet is None for feet in stated):
        return replace(here, altitude_ft=criteria.altitude_ft)
    # Turns are sized at the upper limit, so where there is none the cruising altitude serves.
    cruise_ft = filed.route.cruise_altitude_ft or criteria.usual_altitude_ft or math.inf
    low_ft = min(low for low, _ in bands_ft)
    high_ft = max(high if high < math.inf else max(low, cruise_ft) for low, high in bands_ft)
    if low_ft == high_ft:
        return replace(here, altitude_ft=low_ft)
    floor_ft, ceiling_ft = (x if math.isfinite(x) else None for x in (low_ft, high_ft))
    return replace(here, min_altitude_ft=floor_ft, max_altitude_ft=ceiling_ft)


def start_notes(filed: LegList, survey: Survey) -> tuple[str, ...]:
    """Put into words what `from_position` assumed about the aircraft."""
    here, onward, *rest = survey.route
    miles = geodesic(here.position, onward.position).length_m / NAUTICAL_MILE_M
    way = f"the route goes direct to {onward.label}, {miles:.0f} NM "
    way += "behind the aircraft" if _is_behind(survey) else "away"
    *behind, as_filed = filed[: len(filed) - len(rest)]
    if passed := _passed(behind, as_filed, onward):
        way += f"; taken as passed: {listed(passed)}"
    if (here.min_altitude_ft, here.max_altitude_ft) == (None, None):
        return (way,)
    limits = ("at least", here.min_altitude_ft), ("at most", here.max_altitude_ft)
    band = " and ".join(f"{words} {feet:,.0f} ft" for words, feet in limits if feet is not None)
    return way, f"the present altitude is taken as {band}: give --altitude-ft"


def _passed(behind: Sequence[Leg], as_filed: Leg, direct: Leg) -> list[str]:
    """Name the fixes, holds and procedures that the direct to the next fix drops, latest first."""
    names = [] if direct.unexpanded else [as_filed.unexpanded]
    for leg in reversed(behind):
        is_hold = leg.path_terminator in HOLDS
        names += [f"the hold at {leg.label}" if is_hold else leg.ident, leg.unexpanded]
    return list(filter(None, names))
