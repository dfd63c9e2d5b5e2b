"""Checks the rings of an area from a file for crossings and misplaced holes."""

import numpy as np
import shapely

from arinc_io import FormatError
from fms_planner.airspace.raw import RawArea
from fms_planner.earth.geodesy import Floats

# Limits for one file. Repair takes time for each pair of near sides, which can grow quadratically.
MAX_NEAR_PAIRS = 1_000_000
MAX_CROSSINGS = 50_000

_SLIVER_DEG2 = 1e-6  # about a hectare
_PAIRS_AT_ONCE = 1_000_000
_STRAY_SHARE = 0.01  # rounding may put this share of a hole outside its area


class Tangles:
    """Counts the pairs of sides that lie over one another, and stops at the limits."""

    def __init__(self) -> None:
        self._near = self._crossings = 0

    def add(self, area: RawArea) -> None:
        rings = _planar(area)
        sides = np.concatenate([shapely.linestrings(np.stack([r[:-1], r[1:]], 1)) for r in rings])
        sides = sides[shapely.length(sides) > 0]
        tree, step = shapely.STRtree(sides), 1 + _PAIRS_AT_ONCE // (len(sides) + 1)
        for first in range(0, len(sides), step):
            own, other = tree.query(sides[first : first + step])
            later = other > own + first + 1  # neighbours always touch
            self._near += int(later.sum())
            if self._near <= MAX_NEAR_PAIRS:
                pairs = sides[own[later] + first], sides[other[later]]
                self._crossings += int(shapely.crosses(*pairs).sum())
            if self._near > MAX_NEAR_PAIRS or self._crossings > MAX_CROSSINGS:
                raise FormatError("its sides cross too often: the corners may be out of order")


def check_holes(area: RawArea) -> None:
    """Refuse a hole that is outside the outline.

    It is probably a second area, which would not be avoided and might cancel the first.
    """
    if len(area.rings) == 1:
        return
    shell, *holes = (shapely.make_valid(shapely.Polygon(ring)) for ring in _planar(area))
    shapely.prepare(shell)
    for number, hole in enumerate(holes, 2):
        if not shell.covers(hole) and hole.difference(shell).area > _STRAY_SHARE * hole.area:
            raise FormatError(
                f"ring {number} is a hole, but is not inside ring 1: "
                "separate areas need a MultiPolygon"
            )


def meets_itself(area: RawArea) -> bool:
    """Whether the outline touches or crosses itself.

    The slivers where the polygon round an arc crosses the next side do not count.
    """
    polygon = shapely.Polygon(_planar(area)[0])
    if polygon.is_valid or not area.has_arcs:
        return not polygon.is_valid
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(polygon.exterior))))
    return int((shapely.area(faces) > _SLIVER_DEG2).sum()) > 1


def _planar(area: RawArea) -> list[Floats]:
    """Close each ring, and unwrap its longitudes so that they do not jump at the antimeridian."""
    rings, origin_deg = [], area.rings[0][:1, 1]
    for ring in area.rings:
        lat_deg, lon_deg = np.vstack([ring, ring[0]]).T
        lon_deg = np.unwrap(np.append(origin_deg, lon_deg), period=360)[1:]
        rings.append(np.column_stack([lat_deg, lon_deg]))
    return rings
