"""Polygons on the earth, with the altitudes and times at which they apply."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
import shapely

from arinc_io.wgs84 import Position, geodesic
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats, to_polar
from fms_planner.errors import (
    FieldError,
    InputError,
    check_number,
    check_pair,
    check_sequence,
    check_type,
)
from fms_planner.planning.layers import PolygonLayer, check_weight
from fms_planner.weather.field import check_time
from fms_planner.weather.hazards import Region

Ring = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Zone:
    """A polygon on the earth that a route must avoid, stay within, or pay to cross.

    The zone applies from its floor to its ceiling and while it is valid, with all four limits
    included.

    Args:
        points: Three or more corners, each a (latitude, longitude) pair in degrees. Geodesics join
            them, and join the last to the first.
        weight: The cost that is added to each metre flown in the zone, from 0. Clear air costs 1
            under the preset weather policies. Default: infinity, which forbids the zone.
        holes: Rings, given as `points` is, that are cut out of the zone. Default: none.
        keep_inside: Whether the weight applies outside the polygon instead, which makes it a
            corridor. Default: False.
        name: What reports and messages call the zone. Default: `"zone"`.
        category: Words for its class, such as `"restricted"` or `"convective"`, by which
            `--avoid-class` selects zones. Default: `""`.
        floor_ft: Its lowest altitude, in feet above sea level. Default: None, for no floor.
        ceiling_ft: Its highest altitude, in feet above sea level. Default: None, for no ceiling.
        valid_from: When it begins to apply, as a time with a time zone. A flight with no time of
            departure avoids it at any time. Default: None, for no limit.
        valid_until: When it stops applying, as a time with a time zone. Default: None, for no
            limit.
        repair: Whether a ring that touches or crosses itself stands for all that it encloses.
            Default: False, which makes such a ring an error when the zone is used.

    Raises:
        InputError: A ring is not valid, the floor is above the ceiling, or the validity ends before
            it begins.
    """

    points: Ring
    weight: float = math.inf
    holes: Sequence[Ring] = ()
    keep_inside: bool = False
    name: str = "zone"
    _: KW_ONLY
    category: str = ""
    floor_ft: float | None = None
    ceiling_ft: float | None = None
    valid_from: datetime | None = None
    valid_until: datetime | None = None
    repair: bool = False

    def __post_init__(self) -> None:
        check_weight("weight", self.weight)
        check_type("name", self.name, str)
        check_type("category", self.category, str)
        for ring in (self.points, *check_sequence("holes", self.holes)):
            _check_ring(ring)
        for name in ("floor_ft", "ceiling_ft"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name))
        for name in ("valid_from", "valid_until"):
            if getattr(self, name) is not None:
                check_time(name, getattr(self, name))
        if (
            self.floor_ft is not None
            and self.ceiling_ft is not None
            and self.floor_ft > self.ceiling_ft
        ):
            raise FieldError(
                "floor_ft", f"of {self.floor_ft:g} is above the ceiling of {self.ceiling_ft:g}"
            )
        if self.valid_from and self.valid_until and self.valid_from > self.valid_until:
            raise FieldError("valid_from", "is after the end of its validity")

    def applies(
        self, band_ft: tuple[float, float] | None, times: tuple[datetime, datetime] | None
    ) -> bool:
        """Return whether the zone applies at any altitude and time in the given ranges.

        Args:
            band_ft: The lowest and the highest altitude in feet, or None for every altitude.
            times: The first and the last time, or None for every time.
        """
        low_ft, high_ft = band_ft or (-math.inf, math.inf)
        if self.floor_ft is not None and high_ft < self.floor_ft:
            return False
        if self.ceiling_ft is not None and low_ft > self.ceiling_ft:
            return False
        if times is None:
            return True
        return (self.valid_from or times[1]) <= times[1] and times[0] <= (
            self.valid_until or times[0]
        )

    def is_near(self, area: Area) -> bool:
        """Return False if the zone certainly lies outside a planning area, and else True.

        Args:
            area: The planning area.
        """
        centre, radius_m = self._circle
        apart_m = geodesic(centre, area.centre).length_m
        return apart_m <= radius_m + area.reach_m

    def region(self, area: Area) -> Region:
        """Project the zone onto the plane of a planning area.

        Args:
            area: The planning area, such as `plan.hazards.area`.

        Returns:
            A record with the zone's `name`, its `weight`, and the `shape` in which that weight
            applies. The shape is a Shapely geometry in metres on the plane, clipped to the area.

        Raises:
            InputError: The zone reaches the far side of the earth, or a ring crosses itself and
                `repair` is False.
        """
        if self.repair and not self.keep_inside and not self.is_near(area):
            return Region(shapely.Polygon(), self.weight, self.name)
        shell, *holes = map(area.track_m, (self.points, *self.holes))
        if not np.isfinite(np.vstack([shell, *holes])).all():
            raise InputError(f"{self.name} reaches the far side of the earth: check its positions")
        if self.repair:
            shape = shapely.difference(
                _enclosed(shell), shapely.union_all([*map(_enclosed, holes), shapely.Polygon()])
            )
            ground = shapely.box(0, 0, area.width_m, area.height_m)
            clip = shapely.difference if self.keep_inside else shapely.intersection
            return Region(clip(ground, shape), self.weight, self.name)
        layer = PolygonLayer(shell, self.weight, holes, self.keep_inside)
        try:
            return Region(layer.region(area.width_m, area.height_m), self.weight, self.name)
        except FieldError as error:
            raise InputError(f"{self.name} {error.complaint}") from error

    @cached_property
    def _circle(self) -> tuple[Position, float]:
        centre = Position(*self.points[0])
        return centre, float(to_polar(centre, *np.transpose(self.points))[1].max())


def _enclosed(ring_m: Floats) -> shapely.Geometry:
    """Return all that a ring goes round. One that crosses itself is also widened by a metre."""
    polygon = shapely.Polygon(ring_m)
    if polygon.is_valid:
        return polygon
    faces = shapely.polygonize(shapely.get_parts(shapely.node(polygon.exterior)))
    line = shapely.LineString([*ring_m, ring_m[0]]).buffer(1, quad_segs=1)
    return shapely.union_all([*shapely.get_parts(faces), line])


def check_zones(zones: Sequence[Zone]) -> None:
    for zone in check_sequence("zones", zones):
        check_type("each of zones", zone, Zone)


def has_vertical_limits(zones: Sequence[Zone]) -> bool:
    return any(zone.floor_ft is not None or zone.ceiling_ft is not None for zone in zones)


def _check_ring(ring: Ring) -> None:
    if not (isinstance(ring, np.ndarray) and ring.dtype == float and ring.shape[1:] == (2,)):
        ring = [check_pair("each of points", point) for point in check_sequence("points", ring)]
    if len(ring) < 3 or not (np.abs(ring) <= (90, 180)).all():
        raise FieldError("points", "must be three or more (latitude, longitude) pairs")
