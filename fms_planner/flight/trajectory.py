"""A flown path with its times and altitudes."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from fms_planner.arrays import midway, steps
from fms_planner.earth.geodesy import Floats, courses_deg
from fms_planner.flight.air import Air, Breeze
from fms_planner.flight.motion import Motion
from fms_planner.flight.path import FlownPath, Turn
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.turn_times import Banking
from fms_planner.units import KNOT_M_S

_SAMPLE_M = 250.0
_MOST_SAMPLES = 8000
_LEVEL_SAMPLE_M = 2000.0  # a wind changes more slowly than a climb's speed
_MOST_LEVEL_SAMPLES = 1000
_CLOCK_PASSES = 4  # in a wind that changes; each makes the times over ten times as accurate


class Trajectory:
    """Samples along a path, placed by `along_m`, which runs along its legs from fix to fix.

    The path has the widest turns. The times are for the turns that the aircraft makes at its speed
    there in the wind. Speeds and altitudes follow the schedule; without one, the speeds are those
    of the path's fixes, and the altitudes those in `fixes_ft`, which has an entry for each fix.

    Raises WindError if the wind does not cover the flight, or is too strong for it.
    """

    def __init__(
        self,
        path: FlownPath,
        air: Air,
        schedule: Schedule | None = None,
        fixes_ft: Sequence[float] = (),
    ) -> None:
        self.path, self.air, self.schedule = path, air, schedule
        self._fixes_ft = fixes_ft
        self.fixes_m = np.array([0.0, *accumulate(leg.length_m for leg in path.legs)])
        self._turns = [*(leg.entry for leg in path.legs), path.legs[-1].exit]
        self.along_m, self.times_s = self.fixes_m, np.zeros(len(self.fixes_m))
        for _ in range(1 if air.until_s == math.inf else _CLOCK_PASSES):
            self._fly()
        air.check_time(self.duration_s)
        self.fixes_s: list[float] = self.time_s(self.fixes_m).tolist()

    def _fly(self) -> None:
        """Work out the time at each sample, reading the wind at the previous pass's times."""
        self._excess_m = self._turn_excesses_m()
        knots_m, gains_m = self._knots_m()
        along_m = self._samples_m(knots_m)
        flown_m = np.maximum.accumulate(along_m + np.interp(along_m, knots_m, gains_m))
        altitudes_ft = self._altitudes_ft(along_m, flown_m)
        tas_kt = midway(self.tas_kt(along_m, altitudes_ft))
        speeds_m_s = tas_kt * KNOT_M_S
        if not self.air.is_calm:
            points_deg, course_deg = self.places_deg(midway(along_m))
            breeze = self._breeze(points_deg, midway(altitudes_ft), midway(along_m))
            speeds_m_s = breeze.triangle(tas_kt, course_deg)[0]
        self.along_m, self._flown_m, self.altitudes_ft = along_m, flown_m, altitudes_ft
        self.times_s = np.concatenate([[0.0], (steps(flown_m) / speeds_m_s).cumsum()])
        self._top_speed_m_s = float(speeds_m_s.max())

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])

    def time_s(self, along_m: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(along_m), self.along_m, self.times_s))

    def altitude_ft(self, along_m: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(along_m), self.along_m, self.altitudes_ft))

    def tas_kt(self, along_m: Floats, altitudes_ft: Floats) -> Floats:
        """The true airspeeds, before any correction for the temperature of the winds aloft."""
        if self.schedule:
            return self.schedule.tas_kt(altitudes_ft)
        at_fixes_kt = [turn.performance.tas_kt for turn in self._turns]
        return np.asarray(np.interp(along_m, self.fixes_m, at_fixes_kt))

    def ground_speeds_kt(self) -> Floats:
        """The mean ground speed over each leg."""
        flown_m = steps(np.interp(self.fixes_m, self.along_m, self._flown_m))
        return np.asarray(flown_m / np.maximum(steps(np.array(self.fixes_s)), 1e-9) / KNOT_M_S)

    def places_deg(self, along_m: Floats) -> tuple[Floats, Floats]:
        """(n, 2) latitudes and longitudes on the legs, and the true courses onward from them."""
        owners = np.searchsorted(self.fixes_m[1:-1], along_m, "right")
        pairs_deg = np.empty((2, len(along_m), 2))
        for index in np.unique(owners):
            within_m = along_m[owners == index] - self.fixes_m[index]
            points_deg = self.path.legs[index].track.at_deg(np.append(within_m, within_m + 1))
            pairs_deg[:, owners == index] = points_deg.reshape(2, -1, 2)
        return pairs_deg[0], courses_deg(*pairs_deg)

    def headings_deg(self) -> Floats:
        """The true heading at the beginning of each leg."""
        if self.air.is_calm:
            return np.array([leg.course_deg % 360 for leg in self.path.legs])
        along_m = self.fixes_m[:-1]
        (points_deg, course_deg), feet = self.places_deg(along_m), self.altitude_ft(along_m)
        breeze = self._breeze(points_deg, feet, along_m)
        return breeze.triangle(self.tas_kt(along_m, feet), course_deg)[1]

    @cached_property
    def motions(self) -> list[Motion]:
        """The aircraft's motion at each fix, in the air that is there when it passes."""
        fixes_deg, fixes_m = np.array([turn.position for turn in self._turns]), self.fixes_m
        breeze = self._breeze(fixes_deg, self.altitude_ft(fixes_m), fixes_m)
        tas_kt = self.tas_kt(self.along_m, self.altitudes_ft)
        passed_m = np.interp(fixes_m, self.along_m, self._flown_m)
        return [
            Motion(turn.performance, np.array([self._flown_m - at_m, tas_kt * factor]), *wind_m_s)
            for turn, at_m, *wind_m_s, factor in zip(self._turns, passed_m, *breeze, strict=True)
        ]

    def turn_doubt_s(self, index: int) -> float:
        """The most by which the times of turns with different radii differ at one fix."""
        return abs(self._excess_m[index]) / self._top_speed_m_s

    def _samples_m(self, knots_m: Floats) -> Floats:
        spacing_m, most = _SAMPLE_M, _MOST_SAMPLES
        has_one_speed = len({turn.performance.tas_kt for turn in self._turns}) == 1
        if self.schedule.is_level if self.schedule else has_one_speed:
            if self.air.is_calm:
                return knots_m
            spacing_m, most = _LEVEL_SAMPLE_M, _MOST_LEVEL_SAMPLES
        count = 2 + min(int(knots_m[-1] / spacing_m), most)
        return np.union1d(np.linspace(0, knots_m[-1], count), knots_m)

    def _breeze(self, points_deg: Floats, altitudes_ft: Floats, along_m: Floats) -> Breeze:
        """The air at those points, with times capped at the wind's last.

        An early pass may overrun that time although the final one does not.
        """
        times_s = np.minimum(self.time_s(along_m), self.air.until_s)
        return self.air.at(points_deg, altitudes_ft, times_s)

    def _altitudes_ft(self, along_m: Floats, flown_m: Floats) -> Floats:
        if self.schedule and self.schedule.is_level:
            return np.full(len(along_m), float(self.schedule.cruise_ft))
        if self.schedule:
            return self.schedule.altitude_ft(flown_m, flown_m[-1] - flown_m)
        at_fixes_ft = [self._fixes_ft[turn.fix] if self._fixes_ft else 0 for turn in self._turns]
        return np.asarray(np.interp(along_m, self.fixes_m, at_fixes_ft))

    def _turn_excesses_m(self) -> list[float]:
        """The length that each turn adds to its legs, at a constant bank in the air at its fix."""
        altitudes_ft = self._altitudes_ft(self.fixes_m, self.fixes_m)
        tas_kt = self.tas_kt(self.fixes_m, altitudes_ft)
        winds_m_s = np.zeros(len(tas_kt), complex)
        if not self.air.is_calm:
            outbound_deg = [leg.course_deg for leg in self.path.legs]
            outbound_deg.append(
                self.path.legs[-1].track.final_course_deg + self._turns[-1].angle_deg
            )
            fixes_deg = np.array([turn.position for turn in self._turns])
            breeze = self._breeze(fixes_deg, altitudes_ft, self.fixes_m)
            tas_kt = breeze.airspeed_m_s(tas_kt) / KNOT_M_S
            winds_m_s = breeze.north_m_s + 1j * breeze.east_m_s
            winds_m_s *= np.exp(-1j * np.radians(outbound_deg))
        return list(map(_excess_m, self._turns, tas_kt.tolist(), winds_m_s.tolist()))

    def _knots_m(self) -> tuple[Floats, Floats]:
        """The distances of the fixes and of the curves' ends, and what turns have added by each."""
        knots_m, gains_m, fixes_m = [0.0], [0.0], self.fixes_m.tolist()
        for index, leg in enumerate(self.path.legs):
            entry_m = min(leg.entry.curve.along_m, leg.length_m)
            exit_m = max(leg.length_m - leg.exit.lead_m, entry_m)
            knots_m += [fixes_m[index] + x for x in (entry_m, exit_m, leg.length_m)]
            after_m = self._excess_m[index] * (0.5 if leg.entry.style == "fly-by" else 1)
            before_m = self._excess_m[index + 1] / 2 if leg.exit.lead_m else 0
            gains_m += [gains_m[-1] + x for x in (after_m, after_m, after_m + before_m)]
        return np.array(knots_m), np.array(gains_m)


def _excess_m(turn: Turn, tas_kt: float, wind_m_s: complex) -> float:
    """The length that one turn adds to its legs.

    The wind's real part is along the leg after the turn, and its imaginary part is to the right.
    """
    if not turn.curve.length_m:
        return 0.0
    widest, airspeed_m_s = turn.performance, tas_kt * KNOT_M_S
    rate_rad_s = widest.sideways_m_s2(tas_kt) / airspeed_m_s
    inward_m_s = wind_m_s if turn.angle_deg > 0 else wind_m_s.conjugate()
    banking = Banking(airspeed_m_s, rate_rad_s, widest.roll_in_s, inward_m_s)
    excess_m = banking.join_excess_m if turn.style == "fly-over" else banking.fly_by_excess_m
    return excess_m(math.radians(abs(turn.angle_deg)))
