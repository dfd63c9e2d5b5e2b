"""Points and geodesics on WGS-84. Latitude comes first here; pyproj has it second."""

from dataclasses import dataclass
from typing import NamedTuple

from pyproj import Geod

WGS84 = Geod(ellps="WGS84")
NAUTICAL_MILE_M = 1852.0
FOOT_M = 0.3048


class Position(NamedTuple):
    """A point on the WGS-84 ellipsoid, as a named tuple.

    Attributes:
        lat_deg: The latitude in degrees, positive to the north.
        lon_deg: The longitude in degrees, positive to the east.
    """

    lat_deg: float
    lon_deg: float


@dataclass(frozen=True)
class Geodesic:
    length_m: float
    initial_course_deg: float
    final_course_deg: float

    @property
    def convergence_deg(self) -> float:
        """What a true course gains when it is carried along the geodesic."""
        return self.final_course_deg - self.initial_course_deg


def wrap_deg(angle_deg: float) -> float:
    """The same angle in [-180, 180)."""
    return (angle_deg + 180) % 360 - 180


def geodesic(origin: Position, target: Position) -> Geodesic:
    out_deg, back_deg, length_m = WGS84.inv(*origin[::-1], *target[::-1])
    return Geodesic(length_m, out_deg % 360, (back_deg + 180) % 360)


def travel(origin: Position, course_deg: float, distance_m: float) -> Position:
    lon_deg, lat_deg, _ = WGS84.fwd(*origin[::-1], course_deg, distance_m)
    return Position(lat_deg, lon_deg)


def midpoint(a: Position, b: Position) -> Position:
    between = geodesic(a, b)
    return travel(a, between.initial_course_deg, between.length_m / 2)


def tangent_deg(centre: Position, on_arc: Position, turn: str) -> float:
    """The true course at a point of an arc that turns "L" or "R" about the centre."""
    return (geodesic(centre, on_arc).final_course_deg + (90 if turn == "R" else -90)) % 360


def swept_deg(centre: Position, first: Position, last: Position, turn: str) -> float:
    """How far such an arc goes round from its first point to its last, from 0 to 360."""
    gain_deg = (
        geodesic(centre, last).initial_course_deg - geodesic(centre, first).initial_course_deg
    )
    return (gain_deg if turn == "R" else -gain_deg) % 360
