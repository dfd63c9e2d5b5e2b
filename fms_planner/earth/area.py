"""The planning area: a grid of square cells on a gnomonic plane.

Geodesics are straight lines on that plane, so a link that clears the hazards there is a leg
that clears them on the earth. In exchange, lengths and angles stretch away from the centre.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Transformer
from pyproj.enums import TransformDirection

from arinc_io.wgs84 import WGS84, wrap_deg
from cython_core.gnomonic import plane_vectors
from fms_planner.arrays import paired
from fms_planner.earth.geodesy import Floats, Position, geodesic, midpoint, to_polar, travel
from fms_planner.errors import FieldError, InputError, check_number, check_sequence
from fms_planner.planning.request import MAX_CELLS_ACROSS

MAX_APART_M = 6_500_000  # between the ends of a flight
MAX_REACH_M = 5_600_000  # on the plane, from the centre to a corner; lengths there stretch by 78 %
MAX_CELLS = 2048 * 2048
AUTOMATIC_CELLS_ACROSS = 640  # an area whose cell size is not given fits this square's memory

_LEAST_EARTH_RADIUS_M = 6_335_000
_WIDE_FROM_M = 1_500_000  # from the centre to a corner; within it lengths stretch by at most 5.6 %
_QUARTER_MERIDIAN_M = 10_002_000
_WANTED_CELLS = 448 * 448
_WIDE_CELLS = 630 * 630
_FINE_CELLS_M = (25, 50, 100, 125, 200, 250, 400, 500, 800, 1000, 1250, 2000, 2500)
_ROUND_CELLS_M = (*_FINE_CELLS_M, *range(4000, 20_001, 1000))


class Box(NamedTuple):
    """A rectangle on an area's plane."""

    west_m: float
    south_m: float
    east_m: float
    north_m: float

    def widened(self, by_m: float) -> "Box":
        return Box(self.west_m - by_m, self.south_m - by_m, self.east_m + by_m, self.north_m + by_m)


@dataclass(frozen=True)
class Area:
    """A grid of square cells on the gnomonic plane about `centre`.

    Plane coordinates are metres from the grid's south-west corner, as a CostMap's are.
    """

    centre: Position
    rows: int
    cols: int
    cell_m: float

    @property
    def width_m(self) -> float:
        return self.cols * self.cell_m

    @property
    def height_m(self) -> float:
        return self.rows * self.cell_m

    @property
    def reach_m(self) -> float:
        """The distance on the plane from the centre to a corner."""
        return math.hypot(self.width_m, self.height_m) / 2

    @property
    def is_wide(self) -> bool:
        """Whether the stretch varies so much that its greatest value cannot be used everywhere."""
        return self.reach_m > _WIDE_FROM_M

    @property
    def stretch(self) -> float:
        """The largest factor by which the plane overstates a length. It never understates one."""
        return stretch_within(self.reach_m)

    def stretch_near(self, points_m: Floats) -> Floats:
        """The stretch at each of (..., 2) points. Unless the area is wide, it is the greatest."""
        if not self.is_wide:
            return np.full(points_m.shape[:-1], self.stretch)
        offsets_m = points_m - (self.width_m / 2, self.height_m / 2)
        return np.asarray(1 + np.square(offsets_m / _LEAST_EARTH_RADIUS_M).sum(axis=-1))

    def in_core(self, earth_radius_m: float = _LEAST_EARTH_RADIUS_M) -> dict[str, object]:
        """The fields of the core's Plane. With the default radius, it understates no stretch."""
        centre = {"x": self.cols / 2, "y": self.rows / 2}
        return {"centre": centre, "curvature": self.cell_m / earth_radius_m}

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width_m, self.height_m)

    @cached_property
    def earth_radius_m(self) -> float:
        """The radius of the sphere that fits the ellipsoid best at the centre."""
        sine = math.sin(math.radians(self.centre.lat_deg))
        return float(WGS84.b / (1 - WGS84.es * sine * sine))

    def true_lengths_m(self, tails_m: Floats, heads_m: Floats) -> Floats:
        """The lengths on the earth of short straight lines on the plane."""
        (x, y), (east_m, north_m) = self.offsets((tails_m + heads_m) / 2), (heads_m - tails_m).T
        aside_m = east_m * y - north_m * x
        return np.asarray(np.sqrt(east_m**2 + north_m**2 + aside_m**2) / (1 + x * x + y * y))

    def on_plane(self, points_m: Floats, east: ArrayLike, north: ArrayLike) -> Floats:
        """At each of (..., 2) points, the vector on the plane that has these true components."""
        shape, lat_rad = points_m.shape[:-1], math.radians(self.centre.lat_deg)
        easts, norths = (
            np.broadcast_to(np.asarray(x, float), shape).reshape(-1) for x in (east, north)
        )
        x, y = (each.reshape(-1) for each in self.offsets(points_m))
        vectors = plane_vectors(x, y, easts, norths, math.sin(lat_rad), math.cos(lat_rad))
        return vectors.reshape(points_m.shape)

    def offsets(self, points_m: Floats) -> tuple[Floats, Floats]:
        """The x and y of points from the centre, in earth radii."""
        x_m, y_m = points_m[..., 0] - self.width_m / 2, points_m[..., 1] - self.height_m / 2
        return x_m / self.earth_radius_m, y_m / self.earth_radius_m

    @property
    def _projection(self) -> Transformer:
        return _gnomonic(*self.centre)

    def to_plane(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
        x_m, y_m = self._projection.transform(
            np.asarray(lon_deg, float), np.asarray(lat_deg, float)
        )
        return np.asarray(x_m) + self.width_m / 2, np.asarray(y_m) + self.height_m / 2

    def to_earth(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        east_m, north_m = np.subtract(x_m, self.width_m / 2), np.subtract(y_m, self.height_m / 2)
        lon_deg, lat_deg = self._projection.transform(
            east_m, north_m, direction=TransformDirection.INVERSE
        )
        return np.asarray(lat_deg), np.asarray(lon_deg)

    def track_m(self, track_deg: ArrayLike) -> Floats:
        """(n, 2) plane coordinates of (n, 2) latitudes and longitudes."""
        return paired(*self.to_plane(*np.asarray(track_deg).T)).reshape(-1, 2)

    def point_m(self, position: Position) -> tuple[float, float]:
        x_m, y_m = self._projection.transform(float(position[1]), float(position[0]))
        return x_m + self.width_m / 2, y_m + self.height_m / 2

    def contains(self, position: Position) -> bool:
        x_m, y_m = self.point_m(position)
        return 0 < x_m < self.width_m and 0 < y_m < self.height_m

    def holds(self, points_m: Floats) -> NDArray[np.bool_]:
        """Whether each of (n, 2) points on the plane is strictly inside the area."""
        inside = (points_m > 0) & (points_m < (self.width_m, self.height_m))
        return inside[:, 0] & inside[:, 1]

    def grid_course_deg(self, position: Position, true_course_deg: float) -> float:
        """The direction on the plane, clockwise from its y axis, of a true course at a position."""
        x_m, y_m = self.point_m(position)
        ahead_x_m, ahead_y_m = self.point_m(travel(position, true_course_deg, 1000))
        return math.degrees(math.atan2(ahead_x_m - x_m, ahead_y_m - y_m))

    def with_border(self, cells: int) -> "Area":
        return replace(self, rows=self.rows + 2 * cells, cols=self.cols + 2 * cells)


def stretch_within(reach_m: float) -> float:
    """The most that a plane overstates a length by, up to that far from its centre."""
    return 1 + (reach_m / _LEAST_EARTH_RADIUS_M) ** 2


@lru_cache(maxsize=2048)
def _gnomonic(lat_deg: float, lon_deg: float) -> Transformer:
    """The projection as a pipeline. Building a CRS would take longer than a plan's use of it."""
    return Transformer.from_pipeline(
        f"+proj=gnom +ellps=WGS84 +lat_0={lat_deg:.15g} +lon_0={lon_deg:.15g}"
    )


def lattice_point(position: Position, spacing_m: float) -> Position:
    """Snap a position to a lattice of about that spacing, so that nearby flights share a plane."""
    step_deg = 90 / math.ceil(_QUARTER_MERIDIAN_M / spacing_m)
    lat_deg = round(position.lat_deg / step_deg) * step_deg
    if (count := math.ceil(360 * math.cos(math.radians(lat_deg)) / step_deg)) < 2:
        return Position(math.copysign(90, lat_deg), 0)
    return Position(lat_deg, wrap_deg(round(position.lon_deg * count / 360) * 360 / count))


def area_around(
    start: Position,
    goal: Position,
    least_border_m: float,
    cell_m: float | None,
    others: Sequence[Position] = (),
    *,
    trims: bool = False,
) -> Area:
    """An area that holds all the points, with space for a detour to each side.

    The detour goes half the distance between the two ends aside, up to 300 km. Without `trims`, the
    border is that wide all round. With it, the area holds only the ellipse that such a detour can
    reach, besides the least border.
    """
    distance_m = geodesic(start, goal).length_m
    if distance_m > MAX_APART_M:
        raise InputError(
            f"the flight is over the limit of {MAX_APART_M / 1000:,.0f} km: check the positions, "
            "or plan in stages"
        )
    aside_m = min(distance_m / 2, 300_000)
    border_m = max(least_border_m, 30_000, 0 if trims else aside_m)
    lat_deg, lon_deg = np.transpose([start, goal, *others])
    return _covering(midpoint(start, goal), lat_deg, lon_deg, border_m, cell_m, aside_m)


def area_of_box(box_deg: tuple[float, float, float, float], cell_m: float | None) -> Area:
    """The least area that covers south, west, north, east. West above east crosses 180 degrees."""
    numbers = [check_number("area", value) for value in check_sequence("area", box_deg)]
    south, west, north, east = numbers if len(numbers) == 4 else [math.nan] * 4
    if not (-90 <= south < north <= 90 and max(abs(west), abs(east)) <= 180 and west != east):
        raise FieldError("area", f"must be south,west,north,east in degrees, not {box_deg}")
    east = west + (east - west) % 360
    lat_deg, lon_deg = np.meshgrid([south, north], np.linspace(west, east, 33))
    centre = Position((south + north) / 2, ((west + east) / 2 + 180) % 360 - 180)
    return _covering(centre, lat_deg, lon_deg, 0, cell_m)


def _covering(
    centre: Position,
    lat_deg: Floats,
    lon_deg: Floats,
    border_m: float,
    cell_m: float | None,
    aside_m: float = 0.0,
) -> Area:
    """The area about the centre that holds the points and a border round them.

    It also holds the ellipse whose foci are the furthest point and its opposite, and whose minor
    semi-axis is `aside_m`.
    """
    _check_reach(float(to_polar(centre, lat_deg, lon_deg)[1].max()))
    x_m, y_m = Area(centre, 0, 0, 1).to_plane(lat_deg, lon_deg)
    halves_m = (float(np.abs(offsets_m).max()) for offsets_m in (x_m, y_m))
    width_m, height_m = (2 * max(x + border_m, math.hypot(x, aside_m)) for x in halves_m)
    _check_reach(math.hypot(width_m, height_m) / 2)
    if cell_m is None:
        cell_m = _automatic_cell_m(width_m, height_m)
    cell_m = check_number("cell_m", cell_m, 10, 20_000)
    area = Area(centre, math.ceil(height_m / cell_m), math.ceil(width_m / cell_m), cell_m)
    if area.rows * area.cols > MAX_CELLS or max(area.rows, area.cols) > MAX_CELLS_ACROSS:
        raise FieldError(
            "cell_m",
            f"of {cell_m:g} makes {area.rows} x {area.cols} cells, and the limit is "
            f"{MAX_CELLS:,}, or {MAX_CELLS_ACROSS:,} across: choose larger cells or a smaller area",
        )
    return area


def _automatic_cell_m(width_m: float, height_m: float) -> float:
    """A wide area takes all the cells that a default workspace holds, in whatever shape."""
    if math.hypot(width_m, height_m) / 2 > _WIDE_FROM_M:
        finest_m = math.sqrt(width_m * height_m / _WIDE_CELLS)
    else:
        finest_m = math.sqrt(width_m * height_m / _WANTED_CELLS)
        finest_m = max(finest_m, max(width_m, height_m) / AUTOMATIC_CELLS_ACROSS)
    return next(size_m for size_m in _ROUND_CELLS_M if size_m >= finest_m)


def _check_reach(reach_m: float) -> None:
    if reach_m > MAX_REACH_M:
        raise InputError(
            f"the planning area would reach {reach_m / 1000:,.0f} km from its centre, and the "
            f"limit is {MAX_REACH_M / 1000:,.0f} km: check the positions, or plan in stages"
        )
