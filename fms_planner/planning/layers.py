"""Layers of a cost map. The weight at a point is the sum over all layers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fms_planner.errors import FieldError, check_number

if TYPE_CHECKING:
    import shapely

# With a greater weight, a route's cost could overflow to infinity, which means blocked.
MAX_WEIGHT = 1e200


def check_weight(field: str, weight: object) -> float:
    return math.inf if weight == math.inf else check_number(field, weight, 0, 1e100)


def checked_grid(field: str, values: ArrayLike) -> NDArray[np.float64]:
    """Return a float64 copy of the values. Raises FieldError unless all are valid weights."""
    try:
        given = np.asanyarray(values)
    except ValueError as error:
        raise FieldError(field, "must be a 2-D array, with rows of equal length") from error
    if given.dtype.kind not in "fiub":
        raise FieldError(field, f"must be real numbers, not {given.dtype}")
    if given.ndim != 2 or given.size == 0:
        raise FieldError(field, f"must be a 2-D array with cells, not of shape {given.shape}")
    grid = np.array(given, dtype=np.float64, order="C")
    if type(given) is not np.ndarray:
        grid[np.ma.getmaskarray(given)] = np.nan
    if given.dtype.itemsize < 8 and grid.min() >= 0:  # no narrower type holds too great a weight
        return grid
    usable = (grid >= 0) & ((grid <= MAX_WEIGHT) | (grid == np.inf))
    if not usable.all():
        row, col = np.argwhere(~usable)[0]
        shown = "NaN or masked" if np.isnan(grid[row, col]) else grid[row, col]
        raise FieldError(
            f"{field}[{row}, {col}]",
            f"must be from 0 to {MAX_WEIGHT:g}, or infinity for a blocked or unknown cell, "
            f"not {shown}",
        )
    return grid


@dataclass(frozen=True, eq=False)
class GridLayer:
    """A grid of values that adds `weight * values[row, col]` to each cell of a `CostMap`.

    Zero times infinity counts as zero. The layer is checked when the map is made.

    Args:
        values: An array of the map's shape. Each value is zero or more, or infinity.
        weight: The factor on the values, from 0 to 1e100. Infinity blocks every cell whose value is
            above zero. Default: 1.
    """

    values: ArrayLike
    weight: float = 1.0

    def weighted(self) -> NDArray[np.float64]:
        values, weight = checked_grid("values", self.values), check_weight("weight", self.weight)
        return np.multiply(
            values, weight, out=np.zeros_like(values), where=(values > 0) & (weight > 0)
        )


@dataclass(frozen=True, eq=False)
class PolygonLayer:
    """A polygon that adds its weight to a `CostMap`, exactly and whatever the size of the cells.

    With infinite weight it is an obstacle, however thin, or with `outside` a corridor to stay in.
    The layer is checked when the map is made.

    Args:
        shell: The outline, as three or more (x, y) points in metres. It must not cross itself.
        weight: The weight to add, from 0 to 1e100, or infinity to block. Default: infinity.
        holes: Outlines inside the shell that are not part of the polygon. Default: empty.
        outside: Whether the weight applies everywhere but in the polygon. Default: False.
    """

    shell: ArrayLike
    weight: float = math.inf
    holes: Sequence[ArrayLike] = ()
    outside: bool = False

    def region(self, width_m: float, height_m: float) -> "shapely.Geometry":
        """Return the part of a map in which the weight applies, as a Shapely geometry.

        Args:
            width_m: The map's size from west to east, in metres.
            height_m: The map's size from south to north, in metres.
        """
        import shapely

        check_weight("weight", self.weight)
        polygon = shapely.Polygon(
            _ring("shell", self.shell), [_ring("holes", h) for h in self.holes]
        )
        if not polygon.is_valid:
            fault = shapely.is_valid_reason(polygon).partition("[")[0].lower()
            raise FieldError("polygon", f"must be simple, with its holes inside it: {fault}")
        whole = shapely.box(0, 0, width_m, height_m)
        return whole.difference(polygon) if self.outside else whole.intersection(polygon)


def _ring(field: str, points: ArrayLike) -> NDArray[np.float64]:
    complaint = "must be three or more pairs of finite numbers"
    try:
        ring = np.array(points, np.float64)
    except (ValueError, TypeError) as error:
        raise FieldError(field, complaint) from error
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 or not np.isfinite(ring).all():
        raise FieldError(field, complaint)
    return ring


def polygons_in(region: "shapely.Geometry") -> list["shapely.Polygon"]:
    """The polygons of a clipped region, without any lines and points left along the map's edge."""
    import shapely

    parts = shapely.get_parts(shapely.get_parts(region))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def edges_of(region: "shapely.Geometry") -> NDArray[np.float64]:
    """The region's sides as (n, 4) tails and heads, each with the region on its left."""
    from shapely.geometry.polygon import orient

    oriented = map(orient, polygons_in(region))
    rings = [np.array(r.coords) for p in oriented for r in (p.exterior, *p.interiors)]
    return np.vstack([np.empty((0, 4)), *(np.hstack([ring[:-1], ring[1:]]) for ring in rings)])
