"""The altitude, speed, bank and wind at each fix of a route."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import takewhile

from arinc_io import Leg, LegList
from arinc_io.errors import listed
from arinc_io.legs import APPROACH_PHASES, GROUND_KINDS
from arinc_io.wgs84 import NAUTICAL_MILE_M, geodesic
from fms_planner.aircraft.airspeed import (
    HIGHEST_FT,
    mach_from_cas,
    tas_from_cas_kt,
    tas_from_mach_kt,
)
from fms_planner.aircraft.profile import LOW_ALTITUDE_FT
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.conformance.criteria import Criteria
from fms_planner.flight.air import Breeze
from fms_planner.flight.holds import holding_cas_kt
from fms_planner.flight.prediction import CLIMBING
from fms_planner.flight.rules import RULES
from fms_planner.flight.terminators import HOLDS, is_takeoff
from fms_planner.weather.forecast import Drift

_TERMINAL_WIND_KT = 30.0  # the wind that ICAO allows for in departures and approaches
_TERMINAL_PHASES = ("departure", *APPROACH_PHASES)
_STEEPEST_FT_PER_NM = 1000.0  # of a climb or a descent
_FLAPS_UP_FT = 3000.0  # above the runway, where ICAO's noise abatement departures end
_FASTEST_MACH = 0.99


def altitudes_ft(legs: Sequence[Leg], criteria: Criteria) -> list[float | None]:
    """Return the altitude at which the turn at each fix is sized.

    A procedure's fix with no altitude takes the higher of its neighbours'. Near an airport at
    either end of a flight, it is no higher than the steepest climb or descent allows.
    """
    aloft = [None if _is_field(leg) else _stated_ft(leg) for leg in legs]
    climbed_ft = reached_ft(legs, _STEEPEST_FT_PER_NM)
    descended_ft = reached_ft(legs[::-1], _STEEPEST_FT_PER_NM)[::-1] if _lands(legs) else climbed_ft
    at_fixes = []
    for index, (leg, *near) in enumerate(
        zip(legs, _carried(aloft), _carried(aloft[::-1])[::-1], strict=True)
    ):
        if (feet := _stated_ft(leg)) is None:
            known = [feet for feet in near if feet is not None and leg.phase]
            feet = max(known, default=criteria.usual_altitude_ft)
            if leg.phase and feet is not None:
                feet = min(feet, climbed_ft[index], descended_ft[index])
        at_fixes.append(feet)
    return _with_climb_ft(legs, at_fixes, criteria)


def _with_climb_ft(
    legs: Sequence[Leg], altitudes: list[float | None], criteria: Criteria
) -> list[float | None]:
    """Raise a predicted departure as far as its climb and its limits allow.

    The true airspeed rises with the altitude, and so the turns widen.
    """
    takeoff = next((index for index, leg in enumerate(legs) if is_takeoff(leg)), None)
    if takeoff is None or not (prediction := criteria.predicting):
        return altitudes
    departure = list(takewhile(lambda leg: leg.phase == "departure", legs[takeoff:]))
    climbed_ft, raised = reached_ft(departure, prediction.climb_ft_per_nm), list(altitudes)
    top_ft = criteria.usual_altitude_ft or math.inf
    for count, leg in reversed(list(enumerate(departure))):
        top_ft = leg.altitude_ft or leg.max_altitude_ft or top_ft
        feet = min(climbed_ft[count], top_ft)
        raised[takeoff + count] = max(feet, altitudes[takeoff + count] or feet)
    return raised


def _is_field(leg: Leg) -> bool:
    """Whether the leg's altitude is an elevation, which says nothing about the fixes beside it."""
    return leg.kind == "airport" or is_takeoff(leg)


def _lands(legs: Sequence[Leg]) -> bool:
    """Whether the route ends at an airport. A lone approach may go round from its runway."""
    return bool(legs) and legs[-1].kind == "airport" and not legs[-1].phase


def reached_ft(legs: Sequence[Leg], slope_ft_per_nm: float) -> list[float]:
    """Return the altitude at each fix on a steady climb from the first.

    All are infinite unless the first fix is on the ground.
    """
    if not legs or legs[0].kind not in GROUND_KINDS:
        return [math.inf] * len(legs)
    first, *others = legs
    feet = [0 if first.altitude_assumed == "cruise" else first.altitude_ft or 0]
    for leg in others:
        is_measured = first.is_placed and leg.is_placed
        length_m = geodesic(first.position, leg.position).length_m if is_measured else 0
        feet.append(feet[-1] + slope_ft_per_nm * length_m / NAUTICAL_MILE_M)
        first = leg if leg.is_placed else first
    return feet


def bands_ft(legs: LegList, criteria: Criteria) -> list[tuple[float, float]]:
    """Return the lowest and the highest altitude that the aircraft may have at each fix.

    A constraint bounds only its own side. On a leg between two airports, the aircraft climbs to its
    cruising altitude.
    """
    usual_ft = criteria.usual_altitude_ft
    usual = (-math.inf, math.inf) if usual_ft is None else (usual_ft, usual_ft)
    if criteria.altitude_ft is None and legs.cruise_altitude_ft:
        usual = legs.cruise_altitude_ft, legs.cruise_altitude_ft
    bands = []
    for before, leg in zip([None, *legs], legs, strict=False):
        low_ft = -math.inf if leg.min_altitude_ft is None else leg.min_altitude_ft
        high_ft = math.inf if leg.max_altitude_ft is None else leg.max_altitude_ft
        if leg.altitude_ft is not None:
            low_ft = high_ft = leg.altitude_ft
        elif not leg.phase and _stated_ft(leg) is None:
            low_ft, high_ft = usual
        if before and {before.kind, leg.kind} <= GROUND_KINDS:
            high_ft = max(high_ft, usual[1], legs.cruise_altitude_ft or -math.inf)
        bands.append((low_ft, high_ft))
    return bands


def _stated_ft(leg: Leg) -> float | None:
    options = (leg.altitude_ft, leg.max_altitude_ft, leg.min_altitude_ft)
    return next((feet for feet in options if feet is not None), None)


def _carried(values: Sequence[float | None]) -> list[float | None]:
    """Fill each None with the last value before it."""
    filled: list[float | None] = []
    for value in values:
        filled.append(filled[-1] if value is None and filled else value)
    return filled


def performances(
    legs: Sequence[Leg], altitudes: Sequence[float | None], criteria: Criteria
) -> list[TurnPerformance]:
    """Return the speed, bank and wind of the turn at each fix."""
    # A limit holds from its fix on in a descent, and up to its fix in a climb.
    descent = _carried([None if leg.phase in CLIMBING else leg.max_speed_kt for leg in legs])
    climb = _carried([x.max_speed_kt if x.phase in CLIMBING else None for x in legs[::-1]])[::-1]
    takeoff = next(filter(is_takeoff, legs), None) if criteria.predict else None
    at_fixes, performance = [], cache(partial(_performance, criteria))  # most fixes are alike
    for index, (leg, altitude_ft) in enumerate(zip(legs, altitudes, strict=True)):
        limit_kt = (
            (climb if leg.phase in CLIMBING else descent)[index] if leg.phase else leg.max_speed_kt
        )
        # The turn onto the final approach is flown at the final speed.
        onward = legs[min(index + 1, len(legs) - 1)].phase
        phase = "final" if onward == "final" else leg.phase
        if takeoff and phase == "departure":
            flaps_kt = _with_flaps_kt(leg, altitude_ft, takeoff, criteria)
            limit_kt = min(limit_kt or math.inf, flaps_kt)
        altitude_ft = _within_ceiling_ft(altitude_ft, criteria)
        if criteria.predict and leg.path_terminator in HOLDS and criteria.tas_kt is None:
            limit_kt = leg.max_speed_kt or min(limit_kt or math.inf, holding_cas_kt(altitude_ft))
        at_fixes.append(performance(phase, altitude_ft, leg.min_speed_kt, limit_kt))
    return at_fixes


def _with_flaps_kt(leg: Leg, altitude_ft: float | None, takeoff: Leg, criteria: Criteria) -> float:
    """Return the limit on speed while the flaps are still out after takeoff.

    An aircraft with a profile leaves the runway at its final approach speed, and climbs out at its
    approach speed.
    """
    profile, stated = criteria.profile, (criteria.tas_kt, criteria.cas_kt, criteria.mach)
    if profile is None or any(stated) or altitude_ft is None:
        return math.inf
    is_low = altitude_ft - (takeoff.altitude_ft or 0) < _FLAPS_UP_FT
    speeds_kt = profile.final_cas_kt if leg is takeoff else None, is_low and profile.approach_cas_kt
    return min(filter(None, speeds_kt), default=math.inf)


def capped_notes(
    legs: Sequence[Leg],
    altitudes: Sequence[float | None],
    flown: Sequence[TurnPerformance],
    criteria: Criteria,
) -> list[str]:
    """Note where a limit lowered the stated speed, since a pass there does not cover that speed."""
    if (criteria.tas_kt, criteria.cas_kt, criteria.mach) == (None, None, None):
        return []
    capped = [
        leg.ident or f"point {fix}"
        for fix, (leg, feet, performance) in enumerate(zip(legs, altitudes, flown, strict=True))
        if performance.tas_kt < criteria.at(_within_ceiling_ft(feet, criteria)).tas_kt - 0.05
    ]
    note = f"the stated speed is over the 250 kt rule or a limit of the route at {listed(capped)}"
    return [f"{note}, and the turns there are checked at that limit"] if capped else []


def unknown_altitude_notes(legs: Sequence[Leg], altitudes: Sequence[float | None]) -> list[str]:
    pairs = zip(legs, altitudes, strict=True)
    limited = [x.label for x, feet in pairs if feet is None and (x.max_speed_kt or x.min_speed_kt)]
    note = (
        f"the speed limits at {listed(limited)} have no altitude, "
        "and are converted to the highest true airspeed that they could mean"
    )
    return [f"{note}: give --altitude-ft"] if limited else []


def _within_ceiling_ft(altitude_ft: float | None, criteria: Criteria) -> float | None:
    ceiling_ft = criteria.profile.ceiling_ft if criteria.profile else HIGHEST_FT
    return None if altitude_ft is None else min(altitude_ft, ceiling_ft)


def _performance(
    criteria: Criteria,
    phase: str,
    altitude_ft: float | None,
    least_kt: float | None,
    limit_kt: float | None,
) -> TurnPerformance:
    def true_kt(cas_kt: float) -> float:
        """Convert to true airspeed. With no altitude, take the highest that is subsonic."""
        if altitude_ft is None:
            mach = min(mach_from_cas(cas_kt, HIGHEST_FT), _FASTEST_MACH)
            return tas_from_mach_kt(mach, HIGHEST_FT, criteria.temperature_c)
        return tas_from_cas_kt(cas_kt, altitude_ft, criteria.temperature_c)

    usual = criteria.at(altitude_ft)
    cas_kt = min(limit_kt or math.inf, _customary_kt(criteria, phase, altitude_ft))
    # A limit may be supersonic at this altitude, and so is converted only if it can bind.
    tas_kt = min(usual.tas_kt, true_kt(cas_kt)) if cas_kt < usual.tas_kt * 1.1 else usual.tas_kt
    changes = {"tas_kt": max(tas_kt, true_kt(least_kt)) if least_kt else tas_kt}
    if criteria.wind_kt is None and criteria.profile and phase in _TERMINAL_PHASES:
        changes["wind_kt"] = (
            _TERMINAL_WIND_KT if (altitude_ft or 0) < LOW_ALTITUDE_FT else usual.wind_kt
        )
    if criteria.bank_deg is None and (
        bank_deg := RULES[criteria.rules].bank_deg(phase, altitude_ft)
    ):
        changes["bank_deg"] = bank_deg
    if not isinstance(criteria.wind, Drift):  # a field's wind is added once the times are known
        return replace(usual, **changes)
    is_stated = criteria.wind_kt is not None
    return criteria.air.allowed_for(
        replace(usual, **changes), criteria.wind.speed_kt, 1, is_stated=is_stated
    )


def in_field(
    usual: Sequence[TurnPerformance], breeze: Breeze, criteria: Criteria
) -> list[TurnPerformance]:
    """Add to each performance the allowance for the wind and the temperature at its own fix."""
    allowed_for = partial(criteria.air.allowed_for, is_stated=criteria.wind_kt is not None)
    return list(map(allowed_for, usual, breeze.speed_kt.tolist(), breeze.tas_factor.tolist()))


def _customary_kt(criteria: Criteria, phase: str, altitude_ft: float | None) -> float:
    """Return the highest calibrated airspeed that the phase and the 250 kt rule allow.

    Neither limits a true airspeed that the user has stated.
    """
    if criteria.tas_kt is not None:
        return math.inf
    profile, caps_kt = criteria.profile, [criteria.limit_cas_kt(altitude_ft)]
    if profile and criteria.cas_kt is None and criteria.mach is None:
        if phase in APPROACH_PHASES:
            caps_kt.append(profile.approach_cas_kt or math.inf)
        if phase == "final":
            caps_kt.append(profile.final_cas_kt or math.inf)
    return min(caps_kt)
