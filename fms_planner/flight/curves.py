"""The curves that an aircraft flies at a fix, in metres east and north of that fix."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fms_planner.aircraft.turns import NO_TURN_DEG, TurnPerformance
from fms_planner.earth.geodesy import Floats

_Vectors = NDArray[np.complex128]

SAG_M = 0.5  # how far the chords that stand for an arc may lie from it


@dataclass(frozen=True, eq=False)
class Curve:
    points_m: Floats  # (n, 2), from where it leaves the legs to where it is back on one
    length_m: float
    along_m: float  # how far it ends from the fix, on the outbound course
    room_m: float  # what it takes of a leg, rolling included


AT_THE_FIX = Curve(np.zeros((1, 2)), 0.0, 0.0, 0.0)


def fly_by(performance: TurnPerformance, inbound_deg: float, turn_deg: float) -> Curve:
    """The arc tangent to both legs. Right turns are positive."""
    if abs(turn_deg) <= NO_TURN_DEG:
        return AT_THE_FIX
    along_m = performance.anticipation_m(turn_deg)
    arc = _arc(-along_m * _ahead(inbound_deg), inbound_deg, turn_deg, performance.radius_m)
    length_m = performance.radius_m * math.radians(abs(turn_deg))
    return Curve(_as_points(arc), length_m, along_m, performance.room_m(turn_deg))


def join(performance: TurnPerformance, present_deg: float, turn_deg: float) -> Curve:
    """The curve from over the fix, on the present course, onto a leg that is `turn_deg` away.

    The aircraft rolls in, turns through the leg's course to an intercept of at most 90 degrees, and
    turns back so as to roll out on the leg.
    """
    if abs(turn_deg) <= NO_TURN_DEG:
        return AT_THE_FIX
    radius_m, turn_rad = performance.radius_m, math.radians(abs(turn_deg))
    roll_m, intercept_rad, straight_m, along_m = _join_parts(performance, turn_deg)
    back_deg = math.copysign(math.degrees(intercept_rad), turn_deg)
    intercept_deg = present_deg + turn_deg + back_deg
    out = _arc(roll_m * _ahead(present_deg), present_deg, turn_deg + back_deg, radius_m)
    back = _arc(out[-1] + straight_m * _ahead(intercept_deg), intercept_deg, -back_deg, radius_m)
    length_m = roll_m + straight_m + radius_m * (turn_rad + 2 * intercept_rad)
    points_m = np.concatenate([AT_THE_FIX.points_m, _as_points(out), _as_points(back)])
    return Curve(points_m, length_m, along_m, along_m + roll_m)


def join_room_m(performance: TurnPerformance, turn_deg: float) -> float:
    """The length that a join needs on its leg, rolling included, without drawing the curve."""
    if abs(turn_deg) <= NO_TURN_DEG:
        return 0.0
    parts = _join_parts(performance, turn_deg)
    return parts.along_m + parts.roll_m


class _JoinParts(NamedTuple):
    roll_m: float
    intercept_rad: float
    straight_m: float  # flown on the intercept, which is then square to the leg
    along_m: float


def _join_parts(performance: TurnPerformance, turn_deg: float) -> _JoinParts:
    radius_m, roll_m = performance.radius_m, performance.roll_m(turn_deg)
    turn_rad = math.radians(abs(turn_deg))
    sine, cosine = math.sin(turn_rad), math.cos(turn_rad)
    overshoot_m = roll_m * sine + radius_m * (1 - cosine)
    intercept_rad = math.acos(max(1 - overshoot_m / (2 * radius_m), 0))
    along_m = roll_m * cosine + radius_m * (sine + 2 * math.sin(intercept_rad))
    return _JoinParts(roll_m, intercept_rad, max(overshoot_m - 2 * radius_m, 0), along_m)


def _ahead(course_deg: float) -> complex:
    """The unit vector of a course, with east real and north imaginary."""
    return complex(math.sin(math.radians(course_deg)), math.cos(math.radians(course_deg)))


def _arc(origin_m: complex, course_deg: float, turn_deg: float, radius_m: float) -> _Vectors:
    chords = math.ceil(math.radians(abs(turn_deg)) / math.sqrt(8 * SAG_M / radius_m))
    courses_rad = np.radians(course_deg + turn_deg / max(chords, 1) * np.arange(chords + 1))
    to_centre_m = math.copysign(radius_m, turn_deg) * np.exp(-1j * courses_rad)
    return np.asarray(origin_m + to_centre_m[0] - to_centre_m)


def _as_points(vectors: _Vectors) -> Floats:
    return vectors.view(np.float64).reshape(-1, 2)
