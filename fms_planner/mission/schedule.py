"""Altitude, speed and time along a route."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from arinc_io import Leg
from fms_planner.aircraft.airspeed import (
    cas_from_tas_kt,
    mach_from_cas,
    tas_from_cas_kt,
    tas_from_mach_kt,
)
from fms_planner.aircraft.profile import LOW_ALTITUDE_FT
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import FieldError
from fms_planner.flight.inspector import course_at
from fms_planner.flight.path import FlownPath, fly
from fms_planner.flight.request import FlightRequest
from fms_planner.mission.request import Mission
from fms_planner.units import KNOT_M_S, NAUTICAL_MILE_M

# As the programme has it; or to the legs' own altitudes, on an even slope or at once.
VERTICALS = ("planned", "even", "prompt")
_SAMPLE_M = 250.0
_TABLE_STEP_FT = 500.0


@dataclass(frozen=True, eq=False)
class Programme:
    """How the mission is flown: by way of one cruise level, at a share of the usual speed."""

    mission: Mission
    cruise_ft: float
    pace: float = 1.0

    @property
    def from_ft(self) -> float:
        given = self.mission.from_altitude_ft
        return (self.mission.request.altitude_ft or 0) if given is None else given

    @property
    def to_ft(self) -> float:
        given = self.mission.to_altitude_ft
        return self.cruise_ft if given is None else given

    @property
    def band_ft(self) -> tuple[float, float]:
        levels_ft = self.from_ft, self.cruise_ft, self.to_ft
        return min(levels_ft), max(levels_ft)

    @property
    def is_level(self) -> bool:
        return self.from_ft == self.cruise_ft == self.to_ft

    def altitude_ft(self, flown_m: ArrayLike, to_go_m: ArrayLike) -> Floats:
        """It makes for the cruise level at once, and leaves it as late as it can."""
        up = self.mission.climb_ft_per_nm / NAUTICAL_MILE_M
        down = self.mission.descent_ft_per_nm / NAUTICAL_MILE_M
        flown_m, to_go_m = np.asarray(flown_m), np.asarray(to_go_m)
        early_ft = np.clip(
            self.cruise_ft, self.from_ft - down * flown_m, self.from_ft + up * flown_m
        )
        return np.asarray(np.clip(early_ft, self.to_ft - up * to_go_m, self.to_ft + down * to_go_m))

    def usual_at(self, altitude_ft: float) -> TurnPerformance:
        handling, request = self.mission.handling, self.mission.request
        if handling is None or request.altitude_ft is None:
            return request.performance
        return handling.at(altitude_ft)

    def tas_kt(self, altitude_ft: ArrayLike) -> Floats:
        usual_kt = [performance.tas_kt for performance in self._table.values()]
        return np.asarray(
            np.interp(np.asarray(altitude_ft), list(self._table), usual_kt) * self.pace
        )

    @property
    def least_cas_kt(self) -> float:
        """Held throughout, it is nowhere faster than the speed for which the turns are checked."""
        return min(cas_from_tas_kt(float(self.tas_kt(feet)), feet) for feet in self._table)

    def ground_speed_m_s(self, altitude_ft: ArrayLike, course_deg: ArrayLike) -> Floats:
        wind, tas_kt = self.mission.wind, self.tas_kt(altitude_ft)
        if wind.speed_kt >= tas_kt.min():
            raise FieldError("wind", f"must be slower than the airspeed of {tas_kt.min():.0f} kt")
        off_rad = np.radians(np.subtract(course_deg, wind.from_deg))
        ahead_kt = np.sqrt(tas_kt**2 - (wind.speed_kt * np.sin(off_rad)) ** 2)
        return np.asarray((ahead_kt - wind.speed_kt * np.cos(off_rad)) * KNOT_M_S)

    def request(self) -> FlightRequest:
        """With the limits of the widest turn that is flown anywhere in the programme."""
        given, wind_kt = self.mission.request, self.mission.wind.speed_kt
        paced = (
            replace(usual, tas_kt=usual.tas_kt * self.pace, wind_kt=max(usual.wind_kt, wind_kt))
            for usual in self._table.values()
        )
        widest = max(paced, key=lambda performance: performance.radius_m)
        limits = widest.limits(
            max_turn_deg=given.limits.max_turn_deg,
            leg_floor_m=min(given.limits.min_leg_m, 1e6),
            max_links=given.limits.max_links,
        )
        altitude_ft = None if given.altitude_ft is None else self.cruise_ft
        return replace(given, performance=widest, limits=limits, altitude_ft=altitude_ft)

    def paces(self) -> tuple[float, float]:
        """The slowest and the fastest that stay in the aircraft's range at every altitude."""
        mission, cruise_kt = self.mission, self.usual_at(self.cruise_ft).tas_kt
        ranges = [
            np.divide(self._range_kt(feet), usual.tas_kt) for feet, usual in self._table.items()
        ]
        slowest, fastest = min(max(r[0] for r in ranges), 1), max(min(r[1] for r in ranges), 1)
        slowest = mission.min_tas_kt / cruise_kt if mission.min_tas_kt else slowest
        fastest = mission.max_tas_kt / cruise_kt if mission.max_tas_kt else fastest
        if slowest > fastest:
            field = "min_tas_kt" if mission.min_tas_kt else "max_tas_kt"
            raise FieldError(field, "leaves no speed between the least and the greatest")
        return float(slowest), float(fastest)

    def _range_kt(self, altitude_ft: float) -> tuple[float, float]:
        handling, usual_kt = self.mission.handling, self._table[altitude_ft].tas_kt
        if handling is None or (profile := handling.profile) is None:
            return usual_kt, usual_kt
        air = altitude_ft, handling.temperature_c
        least_kt = tas_from_cas_kt(profile.min_cas_kt, *air) if profile.min_cas_kt else usual_kt
        most_cas_kt = profile.max_cas_kt or profile.cas_kt
        if altitude_ft < LOW_ALTITUDE_FT:
            most_cas_kt = min(most_cas_kt, max(250, profile.low_cas_kt or 0))
        mach = min(
            mach_from_cas(most_cas_kt, altitude_ft), profile.max_mach or profile.mach or 0.99
        )
        return least_kt, tas_from_mach_kt(mach, *air)

    @cached_property
    def _table(self) -> dict[float, TurnPerformance]:
        low_ft, high_ft = self.band_ft
        steps_ft = np.linspace(low_ft, high_ft, 1 + math.ceil((high_ft - low_ft) / _TABLE_STEP_FT))
        # The speed jumps where the 250 kt rule ends.
        jump_ft = [LOW_ALTITUDE_FT - 1.0, LOW_ALTITUDE_FT] * (low_ft < LOW_ALTITUDE_FT <= high_ft)
        return {feet: self.usual_at(feet) for feet in sorted({*steps_ft.tolist(), *jump_ft})}


class Schedule:
    """Samples along a route, placed by `along_m`, which runs along its legs from fix to fix.

    `path` has the widest turns, whose ground must be clear. The times are for the turns that the
    aircraft makes at its speed there in the given wind.
    """

    def __init__(
        self,
        legs: Sequence[Leg],
        programme: Programme,
        widest: TurnPerformance,
        vertical: str = "planned",
    ) -> None:
        request = programme.mission.request
        ends = (
            course_at(request.start, legs[0].position),
            course_at(request.goal, legs[-1].position),
        )
        self.path = fly(legs, widest, *ends)
        self.fixes_m = np.cumsum([0, *(leg.length_m for leg in self.path.legs)])
        usual = fly(legs, self._performances(programme, len(legs)), *ends)
        count = 2 + min(int(self.fixes_m[-1] / _SAMPLE_M), 8000)
        self.along_m = np.union1d(np.linspace(0, self.fixes_m[-1], count), self.fixes_m)
        flown_m = np.interp(
            self.along_m, self.fixes_m, np.cumsum([0, *(x.flown_m for x in usual.legs)])
        )
        self.altitudes_ft = programme.altitude_ft(flown_m, flown_m[-1] - flown_m)
        if vertical != "planned":
            self.altitudes_ft = self._by_fixes(legs[0], programme.mission, vertical == "even")
        middles_ft = (self.altitudes_ft[1:] + self.altitudes_ft[:-1]) / 2
        speeds_m_s = programme.ground_speed_m_s(middles_ft, self._courses_deg(usual))
        self.times_s = np.cumsum([0, *(np.diff(flown_m) / speeds_m_s)])
        # The most that a place on a leg can be from the place that is flown at its time.
        self.slack_m = max(abs(leg.length_m - leg.flown_m) for leg in usual.legs) + _SAMPLE_M
        misses_ft = np.abs(self.altitudes_ft[[0, -1]] - (programme.from_ft, programme.to_ft))
        self.has_room = bool(misses_ft.max() < 1)  # for its climb and its descent

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])

    def at(self, along_m: ArrayLike) -> tuple[Floats, Floats]:
        """Times and altitudes."""
        along = np.asarray(along_m)
        return np.interp(along, self.along_m, self.times_s), np.interp(
            along, self.along_m, self.altitudes_ft
        )

    def _by_fixes(self, first: Leg, mission: Mission, even: bool) -> Floats:
        """A fix that states no altitude keeps the planned one."""
        stated = [first.altitude_ft, *(leg.leg.altitude_ft for leg in self.path.legs)]
        planned_ft = np.interp(self.fixes_m, self.along_m, self.altitudes_ft)
        fixes_ft = np.where([x is None for x in stated], planned_ft, [x or 0 for x in stated])
        if even:
            return np.asarray(np.interp(self.along_m, self.fixes_m, fixes_ft))
        legs = np.searchsorted(self.fixes_m[1:-1], self.along_m)
        miles = (self.along_m - self.fixes_m[legs]) / NAUTICAL_MILE_M
        low_ft = fixes_ft[legs] - miles * mission.descent_ft_per_nm
        high_ft = fixes_ft[legs] + miles * mission.climb_ft_per_nm
        return np.asarray(np.clip(fixes_ft[legs + 1], low_ft, high_ft))

    def _performances(self, programme: Programme, count: int) -> list[TurnPerformance]:
        """At each fix, a turn whose radius is that of the ground speed in its middle."""
        altitudes_ft = programme.altitude_ft(self.fixes_m, self.fixes_m[-1] - self.fixes_m)
        courses_deg = [
            self.path.legs[0].course_deg,
            *(x.track.final_course_deg for x in self.path.legs),
        ]
        found = []
        for turn, feet, course_deg in zip(self.path.turns, altitudes_ft, courses_deg, strict=True):
            usual = replace(programme.usual_at(feet), tas_kt=float(programme.tas_kt(feet)))
            speed_kt = (
                float(programme.ground_speed_m_s(feet, course_deg + turn.angle_deg / 2)) / KNOT_M_S
            )
            found.append(
                TurnPerformance(max(speed_kt, 10), usual.bank_used_deg, 0, None, usual.roll_in_s)
            )
        return found + found[-1:] * (count - len(found))

    def _courses_deg(self, path: FlownPath) -> Floats:
        middles_m = (self.along_m[1:] + self.along_m[:-1]) / 2
        legs = np.searchsorted(self.fixes_m[1:-1], middles_m)
        shares = (middles_m - self.fixes_m[legs]) / np.diff(self.fixes_m)[legs]
        first_deg = np.array([leg.course_deg for leg in path.legs])
        gains_deg = np.array([leg.track.final_course_deg for leg in path.legs]) - first_deg
        return np.asarray(first_deg[legs] + shares * ((gains_deg + 180) % 360 - 180)[legs])
