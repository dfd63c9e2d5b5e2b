"""Geodesics on WGS-84, for single points and for arrays. Latitude comes before longitude."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arinc_io.wgs84 import WGS84
from arinc_io.wgs84 import Position as Position
from arinc_io.wgs84 import geodesic as geodesic
from arinc_io.wgs84 import midpoint as midpoint
from arinc_io.wgs84 import travel as travel
from arinc_io.wgs84 import wrap_deg as wrap_deg
from fms_planner.arrays import paired

Floats = NDArray[np.float64]


class Polar(NamedTuple):
    """Points at courses and distances from a centre."""

    centre: Position
    courses_deg: Floats | float
    distances_m: Floats


def apart_deg(a_deg: ArrayLike, b_deg: ArrayLike) -> Floats:
    """The angle between courses, from 0 to 180."""
    return np.asarray(np.abs((np.subtract(b_deg, a_deg) + 180) % 360 - 180))


def from_polar(
    centre: Position, course_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes at these courses and distances from the centre."""
    given = _broadcast(centre[1], centre[0], course_deg, distance_m)
    lon_deg, lat_deg, _ = WGS84.fwd(*given, inplace=True)
    return np.asarray(lat_deg), np.asarray(lon_deg)


def placed_deg(groups: Sequence[Polar]) -> list[Floats]:
    """The (n, 2) latitudes and longitudes of each group, by one call of PROJ for speed."""
    starts = list(accumulate((len(each.distances_m) for each in groups), initial=0))
    parts = [slice(*span) for span in pairwise(starts)]
    lats_deg, lons_deg, out_deg, out_m = np.empty((4, starts[-1]))
    for part, each in zip(parts, groups, strict=True):
        (lats_deg[part], lons_deg[part]), out_deg[part], out_m[part] = each
    lons_deg, lats_deg, _ = WGS84.fwd(lons_deg, lats_deg, out_deg, out_m, inplace=True)
    points_deg = paired(np.atleast_1d(lats_deg), np.atleast_1d(lons_deg))
    return [points_deg[part] for part in parts]


def to_polar(centre: Position, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Courses and distances from the centre."""
    course_deg, _, distance_m = WGS84.inv(*_broadcast(*centre[::-1], lon_deg, lat_deg))
    return np.asarray(course_deg), np.asarray(distance_m)


def courses_deg(tails_deg: Floats, heads_deg: Floats) -> Floats:
    """The initial true course from each of (n, 2) latitudes and longitudes to its head."""
    return np.asarray(WGS84.inv(*_broadcast(*tails_deg.T[::-1], *heads_deg.T[::-1]))[0])


def from_local(centre: Position, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    """Latitudes and longitudes from the azimuthal equidistant plane about the centre."""
    return from_polar(centre, np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m))


def to_local(centre: Position, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
    course_deg, distance_m = to_polar(centre, lat_deg, lon_deg)
    course_rad = np.radians(course_deg)
    return distance_m * np.sin(course_rad), distance_m * np.cos(course_rad)


def _broadcast(*values: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
    """Writable copies of four values, broadcast to one shape."""
    arrays = np.empty((4, *np.broadcast(*values).shape))
    arrays[0], arrays[1], arrays[2], arrays[3] = values
    return arrays[0, ...], arrays[1, ...], arrays[2, ...], arrays[3, ...]
