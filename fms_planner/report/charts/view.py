"""The part of the earth that a chart shows, and its graticule and scale.

Charts are stereographic and north is up at their centre. Unlike the planner's gnomonic plane, this
one keeps angles, so a turn looks like a circle, and it holds routes of any length.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arinc_io.wgs84 import WGS84, Position, wrap_deg
from fms_planner.earth.area import Box
from fms_planner.earth.geodesy import Floats
from fms_planner.units import NAUTICAL_MILE_M

_BORDER = 0.1  # round the points, as a share of their longer side
_ASPECTS = 0.6, 2.6  # the least and the greatest width over height
_LARGEST_HALF_M = 20_000_000.0  # on the plane, which is 115 degrees of arc from the centre
_STEPS_DEG = (*(x / 60 for x in (0.2, 0.5, 1, 2, 5, 10, 15, 30)), 1, 2, 5, 10, 15, 30, 45)
_OPPOSITE = 0.0, math.sin(0.01), -math.cos(0.01)  # east, north and up: almost straight down
_LINE_POINTS = 91
_DEGREE_M = 60 * NAUTICAL_MILE_M


class GridLine(NamedTuple):
    """A parallel or a meridian."""

    text: str
    is_parallel: bool
    points_m: Floats


@dataclass(frozen=True)
class View:
    """A rectangle on the plane that touches the earth at `centre`, in metres from there."""

    centre: Position
    box: Box

    @classmethod
    def around(
        cls,
        points_deg: ArrayLike,
        least_m: float = 10_000.0,
        *,
        border: float = _BORDER,
        aspects: tuple[float, float] = _ASPECTS,
    ) -> "View":
        """A view in the shape of (n, 2) latitudes and longitudes, at least `least_m` across."""
        points_deg = np.reshape(points_deg, (-1, 2))
        view = cls(_position(*_in_space(points_deg).mean(axis=0)), Box(0, 0, 0, 0))
        for _ in range(2):  # from the mean of the points to the middle of their extent
            middle_m = view._extent_m(points_deg).mean(axis=0)
            view = replace(view, centre=Position(*view.positions_deg(middle_m).tolist()))
        extent_m = view._extent_m(points_deg)
        middle_m, sides_m = extent_m.mean(axis=0), extent_m[1] - extent_m[0]
        width_m, height_m = np.maximum(sides_m + 2 * border * sides_m.max(), least_m)
        half_m = np.maximum([width_m, height_m], [aspects[0] * height_m, width_m / aspects[1]]) / 2
        return replace(view, box=Box(*np.append(middle_m - half_m, middle_m + half_m).tolist()))

    def _extent_m(self, points_deg: Floats) -> Floats:
        """The south-west and the north-east corner of the box round some points."""
        points_m = self.points_m(points_deg).clip(-_LARGEST_HALF_M, _LARGEST_HALF_M)
        return np.array([points_m.min(axis=0), points_m.max(axis=0)])

    def squared(self) -> "View":
        """The view with its shorter side made as long as the other."""
        spare_m = (self.size_m - np.array([self.width_m, self.height_m])) / 2
        return replace(self, box=Box(*np.add(self.box, [*-spare_m, *spare_m]).tolist()))

    def widened(self, by_m: float) -> "View":
        return replace(self, box=self.box.widened(by_m))

    @property
    def width_m(self) -> float:
        return self.box.east_m - self.box.west_m

    @property
    def height_m(self) -> float:
        return self.box.north_m - self.box.south_m

    @property
    def size_m(self) -> float:
        return max(self.width_m, self.height_m)

    @property
    def radius_m(self) -> float:
        """Of the sphere on which east-west distances at the centre are those of WGS-84."""
        sine = math.sin(math.radians(self.centre.lat_deg))
        return float(WGS84.a / math.sqrt(1 - WGS84.es * sine * sine))

    def points_m(self, points_deg: ArrayLike) -> Floats:
        """(..., 2) places on the plane, of (..., 2) latitudes and longitudes."""
        local = _in_space(points_deg) @ self._axes.T
        # The point opposite the centre lies at infinity, so it is put merely very far away.
        local[local[..., 2] < _OPPOSITE[2]] = _OPPOSITE
        return np.asarray(2 * self.radius_m * local[..., :2] / (1 + local[..., 2:]))

    def positions_deg(self, points_m: ArrayLike) -> Floats:
        """(..., 2) latitudes and longitudes, of (..., 2) places on the plane."""
        flat = np.asarray(points_m) / (2 * self.radius_m)
        square = np.square(flat).sum(axis=-1, keepdims=True)
        x, y, z = np.moveaxis(np.concatenate([2 * flat, 1 - square], axis=-1) @ self._axes, -1, 0)
        angles_rad = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
        return np.asarray(np.degrees(np.stack(angles_rad, axis=-1)))

    def stretch_at(self, points_m: ArrayLike) -> Floats:
        """How many metres of the plane stand for one on the earth, at each of (..., 2) places."""
        return np.asarray(1 + np.square(np.divide(points_m, 2 * self.radius_m)).sum(axis=-1))

    def contains(self, points_m: Floats) -> NDArray[np.bool_]:
        return np.asarray(((points_m > self.box[:2]) & (points_m < self.box[2:])).all(axis=-1))

    def lattice_deg(self, count: int = 33) -> Floats:
        """(n, 2) latitudes and longitudes that cover the view evenly, edges included."""
        west_m, south_m, east_m, north_m = self.box
        axes_m = np.linspace(west_m, east_m, count), np.linspace(south_m, north_m, count)
        return self.positions_deg(np.stack(np.meshgrid(*axes_m), axis=-1).reshape(-1, 2))

    @property
    def bounds_deg(self) -> tuple[float, float, float, float]:
        """South, west, north and east. To stay in order, longitudes may run past 180 degrees."""
        lat_deg, lon_deg = self.lattice_deg().T
        middle_deg = self.centre.lon_deg
        lon_deg = middle_deg + (lon_deg - middle_deg + 180) % 360 - 180
        has_south, has_north = self.contains(self.points_m([(-90, middle_deg), (90, middle_deg)]))
        # The extremes lie between the points of the lattice.
        spare_lat, spare_lon = 0.02 * np.ptp(lat_deg), 0.02 * np.ptp(lon_deg)
        south = -90 if has_south else max(lat_deg.min() - spare_lat, -90)
        north = 90 if has_north else min(lat_deg.max() + spare_lat, 90)
        if has_south or has_north or np.ptp(lon_deg) > 340:
            return south, -180, north, 180
        return south, lon_deg.min() - spare_lon, north, lon_deg.max() + spare_lon

    @cached_property
    def _axes(self) -> Floats:
        """East, north and up at the centre."""
        lat_deg, lon_deg = self.centre
        return _in_space([(0, lon_deg + 90), (lat_deg + 90, lon_deg), (lat_deg, lon_deg)])


def _in_space(points_deg: ArrayLike) -> Floats:
    lat, lon = np.moveaxis(np.radians(np.asarray(points_deg, float)), -1, 0)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def _position(x: float, y: float, z: float) -> Position:
    return Position(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)))


def graticule(view: View, spacing_m: float) -> list[GridLine]:
    """Parallels and meridians at round angles, at least that far apart at the view's centre."""
    south, west, north, east = view.bounds_deg
    least_deg = spacing_m / _DEGREE_M
    narrowing = max(math.cos(math.radians(view.centre.lat_deg)), 0.01)
    lats, lons = np.linspace(south, north, _LINE_POINTS), np.linspace(west, east, _LINE_POINTS)
    parallels = [
        GridLine(degrees_text(x, "NS"), True, view.points_m(list(product([x], lons))))
        for x in _multiples(south, north, least_deg)
        if abs(x) < 90
    ]
    return parallels + [
        GridLine(degrees_text(x, "EW"), False, view.points_m(list(product(lats, [x]))))
        for x in _multiples(west, east, least_deg / narrowing)
    ]


def _multiples(low_deg: float, high_deg: float, least_step_deg: float) -> list[float]:
    step_deg = next((x for x in _STEPS_DEG if x >= least_step_deg), _STEPS_DEG[-1])
    counts = range(math.ceil(low_deg / step_deg), math.ceil(high_deg / step_deg))
    return [count * step_deg for count in counts]


def degrees_text(angle_deg: float, hemispheres: str) -> str:
    """Degrees, and minutes if there are any, with the first of two letters for a positive angle."""
    wrapped_deg = wrap_deg(angle_deg)
    degrees, tenths = divmod(round(abs(wrapped_deg) * 600), 600)
    minutes = f"{tenths / 10:0{4 if tenths % 10 else 2}g}\N{PRIME}" if tenths else ""
    has_side = tenths or degrees not in (0, 180)
    return f"{degrees}\N{DEGREE SIGN}{minutes}{hemispheres[int(wrapped_deg < 0)] * bool(has_side)}"


def round_down(value: float) -> float:
    """The greatest of 1, 2 or 5 times a power of ten that is no more than the value."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(x * power for x in (1, 2, 5) if x * power <= value * (1 + 1e-9))
