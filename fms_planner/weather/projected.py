"""The frame of a grid in any coordinate reference system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from fms_planner.earth.geodesy import Floats
from fms_planner.errors import FieldError, InputError, check_number

_EARTH_RADIUS_M = 6_400_000
_BIN_SIZES_M = (1, 1_200_000)
_SAMPLES = 9


@dataclass(frozen=True, eq=False)
class ProjectedFrame:
    """A grid placed by x = a col + b row + c and y = d col + e row + f. Rows may run either way."""

    crs_wkt: str
    transform: tuple[float, ...]  # a to f
    row_edges: Floats
    col_edges: Floats
    bulge_m: float = 0.0  # measured by `checked`, and kept when the frame is cropped

    def to_earth(self, row: Floats, col: Floats) -> tuple[Floats, Floats]:
        x, y = self._to_crs(row, col)
        if turn := full_turn(self.crs_wkt):  # a bin that is centred on a pole ends there
            y = np.clip(y, -turn / 4, turn / 4)
        lon_deg, lat_deg = _or_nan(_to_wgs84(self.crs_wkt).transform(x, y))
        return lat_deg, np.where(np.abs(lon_deg) > 180, (lon_deg + 180) % 360 - 180, lon_deg)

    def from_earth(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
        x, y = _or_nan(_to_wgs84(self.crs_wkt).transform(lon_deg, lat_deg, direction="INVERSE"))
        if turn := full_turn(self.crs_wkt):
            west = self._corners()[0].mean() - turn / 2
            x = west + (x - west) % turn
        a, b, c, d, e, f = self.transform
        x, y, determinant = x - c, y - f, a * e - b * d
        return (a * y - d * x) / determinant, (e * x - b * y) / determinant

    def checked(self) -> "ProjectedFrame":
        """Measure `bulge_m`, and refuse coordinates that do not fit, such as metres for degrees."""
        start, middle, end = self._sampled_sides()
        size_m = _EARTH_RADIUS_M * np.fmax.reduce(np.linalg.norm(end - start, axis=0), axis=None)
        x, y = self._corners()
        turn = full_turn(self.crs_wkt) or math.inf
        on_earth = np.abs(y).max() <= 0.255 * turn and np.abs(x).max() <= 1.5 * turn
        if not (on_earth and _BIN_SIZES_M[0] <= size_m <= _BIN_SIZES_M[1]):
            raise InputError(
                f"the coordinates (x from {x.min():g} to {x.max():g}, y from {y.min():g} to "
                f"{y.max():g}) do not fit the CRS: cells must lie on the earth, and be from "
                f"{_BIN_SIZES_M[0]} m to {_BIN_SIZES_M[1] // 1000} km across"
            )
        normal = np.cross(start, end - start, axis=0)
        length = np.maximum(np.linalg.norm(normal, axis=0), 1e-12)  # a side at a pole has none
        strays = np.abs(((middle - start) * normal).sum(axis=0)) / length
        # Twice what the sample shows, rounded up to centimetres.
        bulge_m = math.ceil(200 * _EARTH_RADIUS_M * np.nanmax(strays, initial=0)) / 100
        return replace(self, bulge_m=max(self.bulge_m, bulge_m))

    def _to_crs(self, row: Floats, col: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self.transform
        return a * col + b * row + c, d * col + e * row + f

    def _corners(self) -> tuple[Floats, Floats]:
        return self._to_crs(*np.meshgrid(self.row_edges[[0, -1]], self.col_edges[[0, -1]]))

    def _sampled_sides(self) -> tuple[Floats, ...]:
        """Return unit vectors to the start, middle and end of bins' sides all over the grid."""
        high, wide = np.diff(self.row_edges).max(), np.diff(self.col_edges).max()
        row, col = np.meshgrid(
            np.linspace(self.row_edges[0], self.row_edges[-1] - high, _SAMPLES),
            np.linspace(self.col_edges[0], self.col_edges[-1] - wide, _SAMPLES),
        )
        points = []
        for share in (0, 0.5, 1):
            rows, cols = np.stack([row + share * high, row]), np.stack([col, col + share * wide])
            lat, lon = np.radians(self.to_earth(rows, cols))
            points.append(
                np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
            )
        return tuple(points)


@lru_cache(maxsize=16)
def _to_wgs84(crs_wkt: str) -> Transformer:
    return Transformer.from_crs(crs_wkt, "EPSG:4326", always_xy=True)


@lru_cache(maxsize=16)
def full_turn(crs_wkt: str) -> float | None:
    """Return 360 degrees in the unit of the axes, or None if they are not angles."""
    crs = CRS(crs_wkt)
    if not crs.is_geographic:
        return None
    return round(math.tau / crs.axis_info[0].unit_conversion_factor, 9)


def _or_nan(pair: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Replace with NaN the infinity that PROJ gives for a point outside a projection's domain."""
    first, second = (np.where(np.isfinite(values), values, np.nan) for values in pair)
    return first, second


def check_crs(field: str, crs: object) -> CRS:
    try:
        parsed = CRS.from_user_input(crs)
        _to_wgs84(parsed.to_wkt())
    except (ProjError, TypeError, ValueError) as error:
        raise FieldError(field, f"must be a CRS such as EPSG:4326, not {crs!r}") from error
    if not (parsed.is_geographic or parsed.is_projected):
        raise FieldError(field, f"must be a geographic or projected CRS, not {parsed.name}")
    return parsed


def check_transform(field: str, transform: Sequence[float]) -> tuple[float, ...]:
    try:
        terms = tuple(transform)
    except TypeError:
        terms = ()
    if len(terms) != 6 and terms[6:] != (0, 0, 1):  # an Affine has the matrix's last row too
        raise FieldError(field, f"must be the six numbers a, b, c, d, e, f, not {transform!r}")
    a, b, c, d, e, f = (check_number(field, term) for term in terms[:6])
    if a * e == b * d:
        raise FieldError(field, "gives cells of no area: its order is a, b, c, d, e, f")
    return a, b, c, d, e, f


def placed_raster(
    shape: tuple[int, ...], crs: object, transform: Sequence[float]
) -> ProjectedFrame:
    rows, cols = (np.arange(count + 1.0) for count in shape)
    wkt = check_crs("crs", crs).to_wkt()
    return ProjectedFrame(wkt, check_transform("transform", transform), rows, cols).checked()
