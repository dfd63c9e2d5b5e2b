"""An aircraft at a constant bank: it flies a circle in the air, which the wind carries along."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.arrays import midway
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.air import Breeze
from fms_planner.flight.curves import SAG_M
from fms_planner.units import GRAVITY_M_S2, KNOT_M_S

_PASSES = 4  # over a turn whose speed changes; each is about ten times as accurate


@dataclass(frozen=True, eq=False)
class Motion:
    """How the aircraft moves near one fix. Courses are true, and right turns are positive.

    `speeds` has two rows: metres flown since the fix, and the true airspeed there in knots.
    """

    performance: TurnPerformance  # for its bank and its roll
    speeds: Floats
    east_m_s: float = 0.0
    north_m_s: float = 0.0

    @classmethod
    def in_calm(cls, performance: TurnPerformance) -> "Motion":
        return cls(performance, np.array([[0.0], [performance.tas_kt]]))

    def tas_kt(self, flown_m: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(flown_m), *self.speeds))

    def at(self, flown_m: float) -> TurnPerformance:
        """The performance that far past the fix, with no allowance for wind."""
        return replace(self.performance, tas_kt=float(self.tas_kt(flown_m)), wind_kt=0)

    def triangle(self, tas_kt: ArrayLike, courses_deg: ArrayLike) -> tuple[Floats, Floats]:
        """The ground speeds in m/s and the headings that make those courses good."""
        parts = np.outer((self.east_m_s, self.north_m_s, 1), np.ones(np.size(courses_deg)))
        return Breeze(*parts).triangle(tas_kt, courses_deg)

    def roll_m(self, course_deg: float, turn_deg: float) -> float:
        """As `TurnPerformance.roll_m`, from the fix and at the ground speed on that course."""
        tas_kt, full_s = self.tas_kt(0), self.performance.roll_in_s
        speed_m_s = self.triangle(tas_kt, course_deg)[0].item()
        turning_s = math.radians(abs(turn_deg)) * speed_m_s / self._sideways_m_s2(tas_kt)
        return float(speed_m_s * min(full_s, math.sqrt(turning_s * full_s)))

    def arc_m(self, course_deg: float, turn_deg: float, flown_m: float) -> Floats:
        """(n, 2) metres east and north of where a turn from that course begins."""
        widest_m = self.performance.radius_m
        chords = 1 + int(math.radians(abs(turn_deg)) / math.sqrt(4 * SAG_M / widest_m))
        tas_kt = np.full(chords + 1, self.tas_kt(flown_m))
        for _ in range(_PASSES):
            steps_m = self._steps_m(course_deg, turn_deg, tas_kt)
            reached_kt = self.tas_kt(flown_m + np.append(0, np.hypot(*steps_m.T).cumsum()))
            if np.array_equal(reached_kt, tas_kt):
                break
            tas_kt = reached_kt
        return np.vstack([(0, 0), steps_m.cumsum(axis=0)])

    def _steps_m(self, course_deg: float, turn_deg: float, tas_kt: Floats) -> Floats:
        """The chords of a turn, for equal changes of heading between points with those speeds."""
        first_deg, last_deg = self.triangle(tas_kt[[0, -1]], (course_deg, course_deg + turn_deg))[1]
        # The heading turns as far as the course does, and by the change in the drift angle.
        swept_deg = turn_deg + (last_deg - first_deg - turn_deg + 180) % 360 - 180
        middles_kt = midway(tas_kt)
        step_rad, speeds_m_s = math.radians(swept_deg) / len(middles_kt), middles_kt * KNOT_M_S
        headings_rad = math.radians(first_deg) + step_rad * (np.arange(len(middles_kt)) + 0.5)
        times_s = abs(step_rad) * speeds_m_s / self._sideways_m_s2(middles_kt)
        chords_m = speeds_m_s * times_s * np.sinc(step_rad / math.tau)
        in_air_m = chords_m * np.array([np.sin(headings_rad), np.cos(headings_rad)])
        return np.asarray(in_air_m.T + np.outer(times_s, (self.east_m_s, self.north_m_s)))

    def _sideways_m_s2(self, tas_kt: Floats) -> Floats:
        banked_m_s2 = GRAVITY_M_S2 * math.tan(math.radians(self.performance.bank_deg))
        rate_rad_s = math.radians(self.performance.turn_rate_deg_s or math.inf)
        return np.asarray(np.minimum(banked_m_s2, tas_kt * KNOT_M_S * rate_rad_s))
