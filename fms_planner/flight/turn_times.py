"""The time that a turn at a constant bank adds, given as the length of leg that takes as long.

These are the turns of `expected`, at one speed and in closed form. The leg after the turn runs
north and the turn is to the right. A vector is a complex number: north is real, east imaginary.
"""

import cmath
import math
from dataclasses import dataclass

_JOIN_STEPS = 6  # of Newton's method, from a guess that is exact for a small join


@dataclass(frozen=True)
class Banking:
    airspeed_m_s: float
    rate_rad_s: float  # of the heading
    roll_in_s: float
    wind_m_s: complex

    def fly_by_excess_m(self, turn_rad: float) -> float:
        """The length that a fly-by adds, which is negative because it cuts the corner.

        The turn begins early enough for the wind to carry it onto the next leg.
        """
        (first_rad, before_m_s), (leg_rad, after_m_s) = self._crab(-turn_rad), self._crab(0)
        swept_rad = leg_rad - first_rad
        saved_s = (2 * math.tan(swept_rad / 2) - swept_rad) / self.rate_rad_s
        shift_m = -saved_s * self.wind_m_s.imag / math.sin(turn_rad)  # along the leg before
        ahead_m = shift_m * math.cos(turn_rad) - saved_s * self.wind_m_s.real
        lost_s = shift_m / before_m_s - ahead_m / after_m_s - saved_s
        return 2 * lost_s / (1 / before_m_s + 1 / after_m_s)

    def join_excess_m(self, turn_rad: float) -> float:
        """The length that a join adds.

        A slip is the aircraft's offset from where the leg's own heading would have taken it, in
        radii of the circle that it flies in the air.
        """
        (first_rad, first_m_s), leg_rad = self._crab(-turn_rad), self._crab(0)[0]
        nose, steepest_rad = cmath.rect(1, leg_rad), self._crab(math.pi / 2)[0]

        def slip_on(heading_rad: float) -> complex:
            return cmath.rect(1, heading_rad) - nose

        def slip_turning_to(heading_rad: float) -> complex:
            return slip_on(heading_rad) / 1j - (heading_rad - leg_rad) * nose

        turning_s = turn_rad * first_m_s / (self.airspeed_m_s * self.rate_rad_s)
        roll_s = min(self.roll_in_s, math.sqrt(turning_s * self.roll_in_s))
        overshoot = roll_s * self.rate_rad_s * slip_on(first_rad) - slip_turning_to(first_rad)
        heading_rad = leg_rad + math.sqrt(max(-overshoot.imag, 1e-18) / nose.real)
        for _ in range(_JOIN_STEPS):
            heading_rad = min(heading_rad, steepest_rad)
            slip, intercept = overshoot + 2 * slip_turning_to(heading_rad), slip_on(heading_rad)
            straight = -slip.imag / max(intercept.imag, 1e-12)  # what is left to the leg
            heading_rad += straight / 2
        return -(slip + straight * intercept).real * self.airspeed_m_s / self.rate_rad_s

    def _crab(self, course_rad: float) -> tuple[float, float]:
        """The heading that makes a course good, and the ground speed."""
        wind_m_s = self.wind_m_s * cmath.rect(1, -course_rad)
        crab_rad = math.asin(wind_m_s.imag / self.airspeed_m_s)
        return course_rad - crab_rad, self.airspeed_m_s * math.cos(crab_rad) + wind_m_s.real
