"""A path's distance from the weather's own bins and from zones, with no planning grid between.

A grid only ever adds to the hazards, so a route planned on one passes here, and a route from
elsewhere is not failed for cells that it never saw.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from arinc_io.wgs84 import Position, geodesic
from fms_planner.airspace.zones import Zone
from fms_planner.earth.area import Area, area_around
from fms_planner.earth.geodesy import to_polar
from fms_planner.flight.clearance import Ground
from fms_planner.weather.bins import Shapes, bin_shapes, values_at
from fms_planner.weather.field import Weather
from fms_planner.weather.hazards import strength_of
from fms_planner.weather.policy import WeatherPolicy
from fms_planner.weather.resample import Resampler

_PIECE_M = 190_000  # of a long leg, so that each piece fits one plane
_LOOKOUT_M = 10_000.0  # beyond the margins; a greater clearance is given as this
_UNKNOWN_SPACING_M = 25.0
_FARTHEST_TURN_M = 500_000


def clearance_m(
    ground: Ground, sources: Sequence[Weather], policy: WeatherPolicy, zones: Sequence[Zone]
) -> float:
    """Beyond the margins; negative by as much as the ground reaches into one."""
    least_m = _LOOKOUT_M
    widest_m = max(policy.level4_margin_m, policy.heavy_margin_m) + _LOOKOUT_M
    for piece in _pieces(ground):
        first, last = (Position(*piece.points_deg[end]) for end in (0, -1))
        # A curve may bulge from the line between its ends by as much as it spans.
        area = area_around(first, last, widest_m + _span_m(piece) * bool(piece.sag_m), 1000)
        shape = piece.shape_on(area)
        for obstacles, margin_m in _obstacles(area, sources, policy, zones):
            least_m = min(least_m, _distance_m(area, shape, obstacles) - margin_m - piece.sag_m)
        if sources and policy.unknown == "blocked" and _meets_unknown(area, shape, sources):
            least_m = min(least_m, 0)
    return least_m


def is_measurable(turn: Ground) -> bool:
    """A turn of nearly 180 degrees may begin too far ahead of its fix to fit one plane."""
    return _span_m(turn) <= _FARTHEST_TURN_M


def _span_m(ground: Ground) -> float:
    return float(to_polar(Position(*ground.points_deg[0]), *ground.points_deg.T)[1].max())


def _pieces(ground: Ground) -> Iterator[Ground]:
    if ground.is_area or len(ground.points_deg) == 1:
        yield from [ground] * is_measurable(ground)
        return
    spacing_m = geodesic(*(Position(*point) for point in ground.points_deg[:2])).length_m
    step = math.ceil(_PIECE_M / max(spacing_m, 1))
    for first in range(0, len(ground.points_deg) - 1, step):
        yield Ground(ground.points_deg[first : first + step + 1], False, ground.sag_m)


def _obstacles(
    area: Area, sources: Sequence[Weather], policy: WeatherPolicy, zones: Sequence[Zone]
) -> Iterator[tuple[Shapes, float]]:
    """Shapes on the area's plane, and the margin to keep from them."""
    forbidden = (zone.region(area).shape for zone in zones if zone.weight == math.inf)
    yield np.array(list(forbidden), object), 0.0
    for source in sources:
        window = Resampler(source.frame, area).window
        levels, heavy = strength_of(source, source.values[window])
        by_level = [
            policy.margin_m(level) if weight == math.inf else -1.0
            for level, weight in enumerate(policy.level_weights)
        ]
        margins_m = np.where(np.isnan(source.values[window]), -1, np.array(by_level)[levels])
        if policy.heavy_margin_m:
            margins_m[heavy] = np.maximum(margins_m[heavy], policy.heavy_margin_m)
        for margin_m in np.unique(margins_m[margins_m >= 0]):
            yield bin_shapes(source, area, window, margins_m == margin_m), margin_m


def _distance_m(area: Area, shape: shapely.Geometry, obstacles: Shapes) -> float:
    """On the earth, between the points that are nearest on the plane."""
    nearest = shapely.STRtree(obstacles).query_nearest(shape, all_matches=False)
    if not len(nearest):
        return math.inf
    ends_m = shapely.get_coordinates(shapely.shortest_line(shape, obstacles[nearest[0]]))
    return geodesic(*map(Position, *area.to_earth(*ends_m.T))).length_m


def _meets_unknown(area: Area, shape: shapely.Geometry, sources: Sequence[Weather]) -> bool:
    earth = area.to_earth(*shapely.get_coordinates(shapely.segmentize(shape, _UNKNOWN_SPACING_M)).T)
    return bool(np.logical_and.reduce([np.isnan(values_at(s, *earth)) for s in sources]).any())
