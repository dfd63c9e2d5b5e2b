"""Steady motion over the earth, as it appears on an area's plane.

A point keeps to a geodesic and to its speed on the earth, so on the plane it is faster further out.
Only on a wide plane does that matter.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats, Position

_UNSHIFTING_STEPS = 4  # each gains about a digit


class Progress(NamedTuple):
    """A flight's start and mean ground speed, from which to estimate when it passes any place."""

    start: Position
    speed_m_s: float

    def times_s(self, area: Area, points_m: Floats) -> Floats:
        """The times to fly direct to (..., 2) points of the plane, on a spherical earth."""
        a, b = (_in_space(area, x) for x in (np.array(area.point_m(self.start)), points_m))
        angles_rad = 2 * np.arcsin(np.minimum(np.linalg.norm(b - a, axis=-1) / 2, 1))
        return np.asarray(angles_rad * area.earth_radius_m / self.speed_m_s)


def mean_velocities(area: Area, points_m: Floats, velocities: Floats, times_s: ArrayLike) -> Floats:
    """The mean velocities on the plane, over those times, of (..., 2) points that drift.

    `velocities` are those on the plane with which the points set out.
    """
    (x, y), radius_m = area.offsets(points_m), area.earth_radius_m
    ends_m = (points_m.reshape(-1, 2) + side * velocities.reshape(-1, 2) for side in (-0.5, 0.5))
    turned_rad = np.multiply(area.true_lengths_m(*ends_m).reshape(x.shape) / radius_m, times_s)
    shares = 1 + turned_rad**2 / 3  # the angle's tangent, over the angle
    outward = (x * velocities[..., 0] + y * velocities[..., 1]) / radius_m / (1 + x * x + y * y)
    return np.asarray(velocities * (shares / (1 - outward * shares * times_s))[..., None])


def shifted(area: Area, points_m: Floats, east_m: ArrayLike, north_m: ArrayLike) -> Floats:
    """The (..., 2) points after each has moved that far to the true east and north."""
    spans_m = area.on_plane(points_m, east_m, north_m)
    return points_m + (mean_velocities(area, points_m, spans_m, 1) if area.is_wide else spans_m)


def unshifted(area: Area, points_m: Floats, east_m: ArrayLike, north_m: ArrayLike) -> Floats:
    """The inverse of `shifted`: the points from which that movement leads to these."""
    origins_m = points_m
    for _ in range(_UNSHIFTING_STEPS if area.is_wide else 1):
        origins_m = origins_m + (points_m - shifted(area, origins_m, east_m, north_m))
    return origins_m


def _in_space(area: Area, points_m: Floats) -> Floats:
    """Unit vectors from the earth's centre, in the plane's two axes and its normal."""
    x, y = area.offsets(points_m)
    vectors = np.stack([x, y, np.ones_like(x)], axis=-1)
    return np.asarray(vectors / np.sqrt(1 + x * x + y * y)[..., None])
