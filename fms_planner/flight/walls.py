"""Walls that shut a search out of a gap between storms. The check ignores them."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from arinc_io.wgs84 import Position
from fms_planner.earth.area import Area
from fms_planner.weather.patches import Patches, Source, patches_of, triangles_of

_THICKNESS = 0.01  # of the area's size, so that the search's coarse raster sees no way through


@dataclass(frozen=True)
class Wall:
    """A part of the geodesic through `centre` that is square to the true course there.

    Distances count to the right of that course. A route went through at `crossing_m`.
    """

    centre: Position
    course_deg: float
    first_m: float = -math.inf
    last_m: float = math.inf
    crossing_m: float = 0.0

    @property
    def whole_side(self) -> "Wall":
        """The wall from the centre outwards, on the side of the crossing."""
        if self.crossing_m > 0:
            return replace(self, first_m=0, last_m=math.inf)
        return replace(self, first_m=-math.inf, last_m=0)

    def covers(self, right_m: float) -> bool:
        return self.first_m <= right_m <= self.last_m

    def patches(self, area: Area, ends: list[Position]) -> Patches:
        """The wall as obstacles, made thinner if it would otherwise touch an end of the route."""
        size_m = area.width_m + area.height_m
        right_rad = math.radians(area.grid_course_deg(self.centre, self.course_deg + 90))
        span_m = np.clip([[self.first_m], [self.last_m]], -size_m, size_m)
        line = shapely.LineString(
            area.point_m(self.centre) + span_m * (math.sin(right_rad), math.cos(right_rad))
        )
        nearest_m = line.distance(shapely.MultiPoint(area.track_m(ends)))
        half_m = min(_THICKNESS * size_m / 4, nearest_m / 2)
        shape = line.buffer(half_m, cap_style="flat").intersection(shapely.box(*area.box))
        return patches_of(triangles_of(shape), source=Source.LAYER)
