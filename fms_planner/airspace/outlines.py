"""From a boundary of lines and arcs to a polygon that contains it."""

import math
from collections.abc import Sequence
from itertools import pairwise, repeat

import numpy as np
import shapely

from arinc_io.errors import FormatError
from arinc_io.navdata.airspace import Edge
from arinc_io.wgs84 import Position, geodesic, swept_deg, wrap_deg
from fms_planner.airspace.raw import limited
from fms_planner.earth.geodesy import Floats, from_local, from_polar, to_local

_BEYOND_M = 30.0  # about the most that a polygon lies outside an arc
_WIDEST_M = 2_000_000.0
_EARTH_RADIUS_M = 6_335_000.0  # the earth's least radius of curvature
_STATION_M = 10_000.0
_QUARTER_SIDES = 16
_LONGEST_STEP_DEG = 15.0
_RHUMB_STEP_DEG = 0.02  # a chord this short is within decimetres of its rhumb line


def outline_deg(edges: Sequence[Edge]) -> Floats:
    """Return the corners as (n, 2) latitudes and longitudes, to be joined by geodesics."""
    first = edges[0]
    if len(edges) == 1 and first.path == "circle" and first.centre and first.radius_m:
        return _round(first.centre, 0, 360, first.radius_m, outside=True)[:-1]
    if first.path == "airway":
        line = [edge.start for edge in edges if edge.start]
        return corridor_deg(line, max(edge.radius_m or 0 for edge in edges))
    ends = [*edges[1:], edges[0]]
    plain = np.vstack(limited(map(_side, edges, ends, repeat(None))))
    if len(plain) < 2:
        raise FormatError("has only one corner")
    if len(plain) == 2:  # a line, such as a cable, goes there and back
        return plain[[0, 1, 0]]
    east_m, north_m = to_local(Position(*plain[0]), *plain.T)
    clockwise = not shapely.LinearRing(np.column_stack([east_m, north_m])).is_ccw
    return np.vstack(limited(map(_side, edges, ends, repeat(clockwise))))


def surround_deg(edges: Sequence[Edge]) -> Floats | None:
    """Cover a boundary that is only partly known, with a circle twice as wide as the known part.

    Return None if that part is a single point.
    """
    points = [point for edge in edges for point in (edge.start, edge.centre) if point]
    if not points:
        return None
    plane_m = np.column_stack(to_local(points[0], *np.transpose(points)))
    middle_m = (plane_m.min(axis=0) + plane_m.max(axis=0)) / 2
    centre = Position(*map(float, from_local(points[0], *middle_m)))
    radius_m = max(
        geodesic(centre, point).length_m + (edge.radius_m or 0)
        for edge in edges
        if (point := edge.centre or edge.start)
    )
    if radius_m < 1:
        return None
    return _round(centre, 0, 360, min(2 * radius_m, _WIDEST_M), outside=True)[:-1]


def corridor_deg(line: Sequence[Position], reach_m: float) -> Floats:
    """Outline all ground within `reach_m` of a line of geodesics, and any that this encloses."""
    middle = line[len(line) // 2]
    stations = limited(_stations(a, b) for a, b in pairwise(line))
    points_m = np.column_stack(to_local(middle, *np.vstack([*stations, line[-1]]).T))
    # The plane overstates lengths square to its radii, by this much at the furthest point.
    angle = (np.hypot(*points_m.T).max() + reach_m) / _EARTH_RADIUS_M
    if angle > 1:
        raise FormatError("its line is too long to be widened")
    reach_m *= angle / math.sin(angle) / math.cos(math.pi / 4 / _QUARTER_SIDES)
    shape = shapely.LineString([*points_m, points_m[-1]]).buffer(reach_m + 1, _QUARTER_SIDES)
    ring_m = shapely.get_coordinates(shape.exterior.segmentize(_STATION_M))
    return np.column_stack(from_local(middle, *ring_m[:-1].T))


def _stations(start: Position, end: Position) -> Floats:
    line = geodesic(start, end)
    along_m = np.arange(0, line.length_m + 1, _STATION_M)
    return np.column_stack(
        from_polar(start, np.full(len(along_m), line.initial_course_deg), along_m)
    )


def _side(edge: Edge, following: Edge, clockwise: bool | None) -> Floats:
    """Return the points of one side, up to but not including that of the following edge.

    `clockwise` is the direction of the whole ring, or None if that is not known yet.
    """
    start, end = edge.start, following.start
    if start is None or end is None:
        raise FormatError("has both a whole circle and other sides")
    if edge.path == "rhumb":
        return _rhumb(start, end)
    if edge.centre is None or edge.path == "geodesic":
        return np.array([start])
    turn = "R" if edge.path == "clockwise" else "L"
    swept = (swept_deg(edge.centre, start, end, turn) or 360) * (1 if turn == "R" else -1)
    first, last = geodesic(edge.centre, start), geodesic(edge.centre, end)
    # An arc that turns as the ring does bulges out of it, and any other bites into it.
    bulges = clockwise == (turn == "R")
    radii_m = first.length_m, last.length_m, edge.radius_m or first.length_m
    radius_m = max(radii_m) if bulges else min(radii_m)
    return np.vstack(
        [start, _round(edge.centre, first.initial_course_deg, swept, radius_m, bulges)]
    )


def _round(
    centre: Position, first_deg: float, swept: float, radius_m: float, outside: bool
) -> Floats:
    """Return the corners of chords of the arc, or with `outside` of tangents to it."""
    step_deg = min(
        2 * math.degrees(math.acos(radius_m / (radius_m + _BEYOND_M))), _LONGEST_STEP_DEG
    )
    count = math.ceil(abs(swept) / step_deg)
    reach_m = radius_m / math.cos(math.radians(swept / count / 2)) + 0.5 if outside else radius_m
    return np.column_stack(
        from_polar(centre, first_deg + np.linspace(0, swept, count + 1), reach_m)
    )


def _rhumb(start: Position, end: Position) -> Floats:
    """Return points along a rhumb line, which is straight on Mercator's map."""
    east_deg = wrap_deg(end.lon_deg - start.lon_deg)
    count = math.ceil(max(abs(east_deg), abs(end.lat_deg - start.lat_deg)) / _RHUMB_STEP_DEG) or 1
    ends = np.arcsinh(np.tan(np.radians([start.lat_deg, end.lat_deg])))
    lat_deg = np.degrees(np.arctan(np.sinh(np.linspace(ends[0], ends[1], count, endpoint=False))))
    lon_deg = start.lon_deg + np.linspace(0, east_deg, count, endpoint=False)
    return np.column_stack([lat_deg, (lon_deg + 180) % 360 - 180])
