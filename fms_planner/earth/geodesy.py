"""Geodesics on WGS-84, for single points and for arrays. Latitude comes before longitude."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arinc_io.wgs84 import WGS84
from arinc_io.wgs84 import Position as Position
from arinc_io.wgs84 import geodesic as geodesic
from arinc_io.wgs84 import midpoint as midpoint
from arinc_io.wgs84 import travel as travel
from arinc_io.wgs84 import wrap_deg as wrap_deg

Floats = NDArray[np.float64]
Centres = Position | tuple[Floats, Floats]  # one for all points, or one for each


def apart_deg(a_deg: ArrayLike, b_deg: ArrayLike) -> Floats:
    """The angle between courses, from 0 to 180."""
    return np.asarray(np.abs((np.subtract(b_deg, a_deg) + 180) % 360 - 180))


def from_polar(
    centre: Centres, course_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes at these courses and distances from the centre."""
    lon_deg, lat_deg, _ = WGS84.fwd(*_broadcast(centre[1], centre[0], course_deg, distance_m))
    return np.asarray(lat_deg), np.asarray(lon_deg)


def to_polar(centre: Position, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Courses and distances from the centre."""
    course_deg, _, distance_m = WGS84.inv(*_broadcast(*centre[::-1], lon_deg, lat_deg))
    return np.asarray(course_deg), np.asarray(distance_m)


def courses_deg(tails_deg: Floats, heads_deg: Floats) -> Floats:
    """At each of (n, 2) latitudes and longitudes, the course to its partner."""
    return np.asarray(WGS84.inv(*_broadcast(*tails_deg.T[::-1], *heads_deg.T[::-1]))[0])


def from_local(centre: Centres, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    """Latitudes and longitudes from the azimuthal equidistant plane about the centre."""
    return from_polar(centre, np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m))


def to_local(centre: Position, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
    course_deg, distance_m = to_polar(centre, lat_deg, lon_deg)
    course_rad = np.radians(course_deg)
    return distance_m * np.sin(course_rad), distance_m * np.cos(course_rad)


def _broadcast(*values: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
    arrays = np.empty((4, *np.broadcast(*values).shape))
    for index, value in enumerate(values):
        arrays[index] = value
    return arrays[0, ...], arrays[1, ...], arrays[2, ...], arrays[3, ...]
