"""The vertical profile and the speed schedule of a mission."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from fms_planner.aircraft.airspeed import cas_from_tas_kt
from fms_planner.aircraft.profile import LOW_ALTITUDE_FT
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import FieldError
from fms_planner.flight.mission import Mission
from fms_planner.flight.placed_wind import Extremes, PlacedWind, Reach
from fms_planner.flight.request import FlightRequest
from fms_planner.units import NAUTICAL_MILE_M
from fms_planner.weather.forecast import Drift

_TABLE_STEP_FT = 500.0


@dataclass(frozen=True)
class Schedule:
    """The mission as flown at one cruise level, with every usual airspeed multiplied by `factor`.

    Turns allow for the strongest of the winds aloft within `reach`. While `reach` is None, they
    allow for none of them.
    """

    mission: Mission
    cruise_ft: float
    factor: float = 1.0
    reach: Reach | None = None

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

    @cached_property
    def is_level(self) -> bool:
        return self.from_ft == self.cruise_ft == self.to_ft

    def altitude_ft(self, flown_m: ArrayLike, to_go_m: ArrayLike) -> Floats:
        """The altitude at a point of the route.

        The aircraft makes for the cruise level at once, and leaves it as late as it can.
        """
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

    @cached_property
    def usual_speeds(self) -> Floats:
        """Two rows: rising altitudes in feet, and the usual true airspeed at each in knots."""
        return np.array([list(self._table), [each.tas_kt for each in self._table.values()]], float)

    def tas_kt(self, altitude_ft: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(altitude_ft), *self.usual_speeds) * self.factor)

    @property
    def cruise_tas_kt(self) -> float:
        return float(self.tas_kt(self.cruise_ft))

    @property
    def least_tas_kt(self) -> float:
        return float(self.usual_speeds[1].min()) * self.factor

    @property
    def least_cas_kt(self) -> float:
        """The least calibrated airspeed of the flight.

        An aircraft that holds it throughout is never faster than its turns were checked for.
        """
        return min(cas_from_tas_kt(float(self.tas_kt(feet)), feet) for feet in self._table)

    @property
    def wind(self) -> PlacedWind:
        """The wind on the plane, which the schedules for all speeds at one level share."""
        assert self.reach is not None
        key, placed = (self.reach, self.band_ft), self.mission.air.placings
        if key not in placed:
            placed[key] = PlacedWind(self.mission.air, *key)
        return cast(PlacedWind, placed[key])

    @property
    def extremes(self) -> Extremes:
        wind = self.mission.air.wind
        if isinstance(wind, Drift):
            return Extremes(wind.speed_kt, 1)
        return self.wind.extremes if self.reach else Extremes(0, 1)

    @cached_property
    def request(self) -> FlightRequest:
        """The mission's request at this cruise level, with the limits of its widest turn."""
        given, air, handling = self.mission.request, self.mission.air, self.mission.handling
        is_stated = handling is None or handling.wind_kt is not None
        flown = (
            air.allowed_for(
                replace(usual, tas_kt=usual.tas_kt * self.factor),
                *self.extremes,
                is_stated=is_stated,
            )
            for usual in self._table.values()
        )
        widest = max(flown, key=lambda performance: performance.radius_m)
        altitude_ft = None if given.altitude_ft is None else self.cruise_ft
        if (widest, altitude_ft) == (given.performance, given.altitude_ft):
            return given
        limits = widest.limits(
            max_turn_deg=given.limits.max_turn_deg,
            leg_floor_m=min(given.limits.min_leg_m, 1e6),
            max_links=given.limits.max_links,
        )
        return replace(given, performance=widest, limits=limits, altitude_ft=altitude_ft)

    @cached_property
    def factors(self) -> tuple[float, float]:
        """The least and the greatest `factor` that may be used to meet a required time."""
        mission, cruise_kt = self.mission, self.usual_at(self.cruise_ft).tas_kt
        if mission.arrival_s is None:
            return self.factor, self.factor
        has_altitude = mission.request.altitude_ft is not None
        ranges = [
            np.divide(mission.handling.range_kt(feet if has_altitude else None, x.tas_kt), x.tas_kt)
            for feet, x in self._table.items()
            if mission.handling
        ]
        slowest = min(max((low for low, _ in ranges), default=1), 1)
        fastest = max(min((high for _, high in ranges), default=1), 1)
        slowest = mission.min_tas_kt / cruise_kt if mission.min_tas_kt else slowest
        fastest = mission.max_tas_kt / cruise_kt if mission.max_tas_kt else fastest
        if slowest > fastest:
            field = "min_tas_kt" if mission.min_tas_kt else "max_tas_kt"
            raise FieldError(field, "puts the least speed above the greatest")
        return float(slowest), float(fastest)

    def at(self, factor: float) -> "Schedule":
        return self if factor == self.factor else replace(self, factor=factor)

    @cached_property
    def _table(self) -> dict[float, TurnPerformance]:
        """The usual performance at each of some rising altitudes that span the flight."""
        low_ft, high_ft = self.band_ft
        if low_ft == high_ft:
            return {float(low_ft): self.usual_at(float(low_ft))}
        steps_ft = np.linspace(low_ft, high_ft, 1 + math.ceil((high_ft - low_ft) / _TABLE_STEP_FT))
        # The speed jumps where the 250 kt rule ends.
        jump_ft = (
            [LOW_ALTITUDE_FT - 1.0, LOW_ALTITUDE_FT] if low_ft < LOW_ALTITUDE_FT <= high_ft else []
        )
        return {feet: self.usual_at(feet) for feet in sorted({*steps_ft.tolist(), *jump_ft})}


def schedules_of(mission: Mission, reach: Reach | None = None) -> list[Schedule]:
    """A schedule for each of the mission's cruise levels."""
    levels_ft = mission.cruise_levels_ft or [mission.request.altitude_ft or 0]
    return [Schedule(mission, level_ft, reach=reach) for level_ft in dict.fromkeys(levels_ft)]
