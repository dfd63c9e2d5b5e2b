"""Holding patterns with their entries, and the procedure turn, after ICAO Doc 8168."""

import math
from dataclasses import dataclass, replace

import numpy as np

from arinc_io.wgs84 import wrap_deg
from fms_planner.earth.geodesy import to_polar
from fms_planner.flight.intercepts import course_to, intercept_line, onto_line
from fms_planner.flight.manoeuvre import Line, Manoeuvre
from fms_planner.units import KNOT_M_S

_LOW_HOLD_FT = 14_000  # the outbound leg takes a minute up to here, and a minute and a half above
_SPEEDS_KT = {_LOW_HOLD_FT: 230.0, 20_000: 240.0, 34_000: 265.0}  # calibrated, up to each altitude
_TEARDROP_DEG = 30.0
_PROCEDURE_TURN_S = 60.0  # on the outbound course; and again from the start of the turn off it


@dataclass(frozen=True)
class Hold:
    inbound: Line
    side: int  # 1 for right turns, and -1 for left
    leg_m: float

    def entry_from(self, course_deg: float) -> str:
        """The entry for an aircraft that arrives at the fix on that true course."""
        off_deg = wrap_deg(self.side * (course_deg - self.inbound.course_deg))
        if -70 <= off_deg <= 110:
            return "direct"
        return "parallel" if -180 < off_deg < 0 else "teardrop"

    def circuit(self, here: Manoeuvre) -> Manoeuvre:
        """Fly from over the fix until over it again, by the entry that the course calls for.

        A direct entry on the inbound course is the racetrack itself.
        """
        entry, outbound_deg = self.entry_from(here.course_deg), self.inbound.course_deg + 180
        if entry == "teardrop":
            out = here.turn_to(outbound_deg - self.side * _TEARDROP_DEG)
            back_side, share = self.side, math.cos(math.radians(_TEARDROP_DEG))
        else:
            back_side, share = self.side if entry == "direct" else -self.side, 1.0
            out = here.turn_to(outbound_deg, back_side)
        # The turn back begins a leg's length out, so the roll into it is a part of the leg.
        left_m = self.leg_m + out.offset(self.inbound).past_m / share
        out = out.straight(left_m - here.performance.roll_m(180))
        # An entry may end by going direct to the fix, so it is no fault to miss the course.
        return replace(course_to(out, self.inbound, back_side), fault=here.fault)


def holding_cas_kt(altitude_ft: float | None) -> float:
    """The calibrated speed limit in a hold that states none.

    Above 34,000 ft the limit is Mach 0.83, which is taken as no limit.
    """
    limits_kt = (kt for top_ft, kt in _SPEEDS_KT.items() if (altitude_ft or 0) <= top_ft)
    return next(limits_kt, math.inf)


def outbound_s(altitude_ft: float) -> float:
    """The time on the outbound leg of a hold that states none."""
    return 60 if altitude_ft <= _LOW_HOLD_FT else 90


def timed_m(here: Manoeuvre, time_s: float) -> float:
    return here.performance.ground_speed_kt * KNOT_M_S * time_s


def procedure_turn(
    here: Manoeuvre, outbound: Line, side: int, onward: Line, limit_m: float
) -> Manoeuvre:
    """Fly outbound, turn 45 degrees off, turn 180 degrees to `side`, and join the onward line.

    The outbound leg takes a minute. It is longer if the aircraft would otherwise rejoin less than
    half a minute before the onward fix, and shorter if it would otherwise go beyond the limit.
    """
    out = onto_line(here, outbound)
    soonest = _reversal(out, side, onward)
    past_m = soonest.offset(onward).past_m
    wanted_m = max(
        timed_m(here, _PROCEDURE_TURN_S) - out.offset(outbound).past_m,
        past_m + timed_m(here, _PROCEDURE_TURN_S / 2),
    )
    # Flying further out adds no more than that to the distance from the fix.
    spare_m = limit_m - _farthest_m(soonest, len(out.tracks), outbound)
    flown = _reversal(out.straight(max(min(wanted_m, spare_m), past_m + 1)), side, onward)
    farthest_m = _farthest_m(flown, len(out.tracks), outbound)
    return flown.failing("turn-limit", limit_m, farthest_m) if farthest_m > limit_m + 1 else flown


def _reversal(here: Manoeuvre, side: int, onward: Line) -> Manoeuvre:
    """The 45 and 180 degree turns, and the intercept of the onward line.

    The straight between the turns is at least as long as the half circle is wide, or that half
    circle would cross the course.
    """
    off = here.turn(-45 * side)
    least_m = 2 * here.radius_m + here.performance.roll_in_m
    left_m = timed_m(here, _PROCEDURE_TURN_S) - (off.length_m - here.length_m)
    back = off.straight(max(left_m, least_m)).turn(180 * side)
    return intercept_line(back, onward, ends_at_fix=False)


def _farthest_m(flown: Manoeuvre, first: int, outbound: Line) -> float:
    points_deg = np.vstack([x.points_deg(0, x.length_m) for x in flown.tracks[first:]])
    return float(to_polar(outbound.fix, *points_deg.T)[1].max())
