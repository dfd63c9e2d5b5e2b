"""A point mass with limits on bank and roll rate, and the guidance that steers it.

Neither uses the planner's flown path, so that a simulation tests it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from arinc_io import Leg
from arinc_io.wgs84 import Position, geodesic, travel, wrap_deg
from fms_planner.units import GRAVITY_M_S2

_RESERVE = 0.9  # guidance plans on this share of the turning power, keeping the rest for errors
_TRACK_TIME_S = 3.0  # the time constant for correcting an error of track
_NEAR_LEG_S = 9.0  # the time constant for closing a small distance from the leg


@dataclass
class Aircraft:
    """The state of the simulated aircraft, which is a point mass.

    Attributes:
        position: Its latitude and longitude, in degrees.
        heading_deg: Its heading, in degrees true.
        altitude_ft: Its altitude, in feet.
        tas_m_s: Its true airspeed, in metres per second.
        wind_m_s: The east and north components of the wind with its gusts, in metres per second.
        bank_deg: Its bank in degrees, positive to the right.
    """

    position: Position
    heading_deg: float
    altitude_ft: float
    tas_m_s: float
    wind_m_s: tuple[float, float]
    bank_deg: float = 0.0

    @property
    def track_deg(self) -> float:
        """The track over the ground, in degrees true."""
        return math.degrees(math.atan2(*self._velocity_m_s)) % 360

    @property
    def ground_speed_m_s(self) -> float:
        """The speed over the ground, in metres per second."""
        return math.hypot(*self._velocity_m_s)

    @property
    def _velocity_m_s(self) -> tuple[float, float]:
        heading_rad, (east, north) = math.radians(self.heading_deg), self.wind_m_s
        return self.tas_m_s * math.sin(heading_rad) + east, self.tas_m_s * math.cos(
            heading_rad
        ) + north

    def point_along(self, track_deg: float) -> None:
        """Take the heading that makes good that true track."""
        track_rad, (east, north) = math.radians(track_deg), self.wind_m_s
        across = (east * math.cos(track_rad) - north * math.sin(track_rad)) / self.tas_m_s
        self.heading_deg = track_deg - math.degrees(math.asin(max(min(across, 1), -1)))

    def advance(self, seconds: float, wanted_bank_deg: float, roll_rate_deg_s: float) -> None:
        """Roll towards the wanted bank, as fast as the roll rate allows, and fly for that time."""
        most_deg = roll_rate_deg_s * seconds
        self.bank_deg += max(min(wanted_bank_deg - self.bank_deg, most_deg), -most_deg)
        rate_rad_s = GRAVITY_M_S2 * math.tan(math.radians(self.bank_deg)) / self.tas_m_s
        half_turn_deg = math.degrees(rate_rad_s) * seconds / 2
        self.heading_deg += half_turn_deg
        before = self.position
        self.position = travel(before, self.track_deg, self.ground_speed_m_s * seconds)
        convergence_deg = wrap_deg(geodesic(before, self.position).convergence_deg)
        self.heading_deg = (self.heading_deg + half_turn_deg + convergence_deg) % 360


class Guidance:
    """Follows each leg, and leaves it where a turn at the present speed would meet the next.

    An RF leg is an arc about its centre, and is tangent to the legs beside it.
    """

    def __init__(self, legs: Sequence[Leg], roll_rate_deg_s: float) -> None:
        self.legs, self._roll_rate_deg_s = list(legs), roll_rate_deg_s
        self._curvatures = list(map(_curvature, legs))
        self._lines = [geodesic(a.position, b.position) for a, b in pairwise(legs)]  # from each fix
        self.active = 1  # the index of the fix ahead
        self.to_go_m = math.inf  # the distance to that fix, along the leg
        self.off_m = 0.0  # the distance to the right of the leg

    @property
    def has_arrived(self) -> bool:
        return self.active == len(self.legs) - 1 and self.to_go_m <= 0

    def bank_deg(self, aircraft: Aircraft, limit_deg: float) -> float:
        """Move on to the next leg if its turn is due, and return the bank to command."""
        speed_m_s = aircraft.ground_speed_m_s
        radius_m = speed_m_s**2 / (GRAVITY_M_S2 * math.tan(math.radians(limit_deg)) * _RESERVE)
        lag_s = limit_deg / self._roll_rate_deg_s / 2  # the time by which rolling in delays a turn
        course_deg = self._locate(aircraft.position)
        while self.to_go_m <= self._lead_m(radius_m, speed_m_s * lag_s):
            self.active += 1
            course_deg = self._locate(aircraft.position)
        # It steers for where it will be once a roll has taken effect.
        arc_rad_s = speed_m_s * self._curvature_ahead(speed_m_s)
        rate_rad_s = GRAVITY_M_S2 * math.tan(math.radians(aircraft.bank_deg)) / speed_m_s
        rate_rad_s -= speed_m_s * self._curvatures[self.active]
        error_rad = math.radians(wrap_deg(aircraft.track_deg - course_deg))
        off_m = self.off_m + speed_m_s * lag_s * math.sin(error_rad + rate_rad_s * lag_s / 2)
        error_rad += rate_rad_s * lag_s / 2
        # Intercept at the angle from which one turn rolls out on the leg, or near it more gently.
        turning_rad = math.acos(max(1 - abs(off_m) / radius_m, 0))
        gentle_rad = abs(off_m) / (speed_m_s * _NEAR_LEG_S)
        intercept_rad = -math.copysign(min(turning_rad, gentle_rad), off_m)
        slope = 1 / (speed_m_s * _NEAR_LEG_S)
        if turning_rad < gentle_rad:
            slope = (turning_rad < math.pi / 2) / (radius_m * math.sin(turning_rad))
        wanted_rad_s = arc_rad_s - slope * speed_m_s * math.sin(error_rad)
        wanted_rad_s += (
            math.radians(wrap_deg(math.degrees(intercept_rad - error_rad))) / _TRACK_TIME_S
        )
        bank_deg = math.degrees(math.atan(wanted_rad_s * speed_m_s / GRAVITY_M_S2))
        return max(min(bank_deg, limit_deg), -limit_deg)

    def _locate(self, position: Position) -> float:
        """Update the distances to the fix and from the leg, and return the leg's course abeam."""
        ahead = self.legs[self.active]
        fix = ahead.position
        if curvature := self._curvatures[self.active]:
            assert ahead.centre is not None
            out, end = geodesic(ahead.centre, position), geodesic(ahead.centre, fix)
            to_go_deg = wrap_deg(end.initial_course_deg - out.initial_course_deg)
            self.to_go_m = math.radians(to_go_deg) / curvature
            self.off_m = (end.length_m - out.length_m) * math.copysign(1, curvature)
            return out.final_course_deg + math.copysign(90, curvature)
        leg, direct = self._lines[self.active - 1], geodesic(position, fix)
        angle_deg = wrap_deg(leg.final_course_deg - direct.final_course_deg)
        self.to_go_m = direct.length_m * math.cos(math.radians(angle_deg))
        self.off_m = direct.length_m * math.sin(math.radians(angle_deg))
        return direct.initial_course_deg + angle_deg

    def _curvature_ahead(self, speed_m_s: float) -> float:
        """Return the curvature to steer for, which is the next leg's from half a roll before it."""
        now = self._curvatures[self.active]
        then = self._curvatures[min(self.active + 1, len(self.legs) - 1)]
        banks_deg = [math.degrees(math.atan(x * speed_m_s**2 / GRAVITY_M_S2)) for x in (now, then)]
        roll_s = abs(banks_deg[1] - banks_deg[0]) / self._roll_rate_deg_s
        return then if self.to_go_m <= speed_m_s * roll_s / 2 else now

    def _lead_m(self, radius_m: float, lag_m: float) -> float:
        """Return the turn anticipation, which is how far before the active fix the turn begins."""
        if self.active == len(self.legs) - 1:
            return -math.inf
        leg, after = self.legs[self.active : self.active + 2]
        if leg.fly_over or leg.centre or after.centre:
            return 0
        inbound, onward = self._lines[self.active - 1 : self.active + 1]
        turn_deg = onward.initial_course_deg - inbound.final_course_deg
        return radius_m * math.tan(math.radians(min(abs(wrap_deg(turn_deg)), 170)) / 2) + lag_m


def _curvature(leg: Leg) -> float:
    """Return the leg's curvature in radians per metre. Right turns are positive."""
    if leg.centre is None:
        return 0.0
    return (1 if leg.turn == "R" else -1) / geodesic(leg.centre, leg.position).length_m
