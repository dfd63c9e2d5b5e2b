"""GeoJSON: a line for the route, and a point for each leg."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from arinc_io.coordinates import check_position
from arinc_io.errors import FormatError, listed, shown, within
from arinc_io.legs import ENDS_AT_FIX, Leg, LegList, check_count, collected, one_line
from arinc_io.plans.fields import details_in_use, leg_from
from arinc_io.plans.flight_data import FlightData
from arinc_io.values import json_text, parse_json
from arinc_io.wgs84 import FOOT_M, Position, geodesic, midpoint

Json = dict[str, Any]

_ROUTE_SHAPES = ("Point", "LineString", "MultiLineString")


def features_in(document: Any) -> list[tuple[Json, Json]]:
    """The geometry and the properties of each feature. A null one is empty."""
    if not isinstance(document, dict) or "type" not in document:
        raise FormatError("is JSON, but not GeoJSON")
    if document["type"] == "FeatureCollection":
        features = document.get("features")
    else:
        features = [document if document["type"] == "Feature" else {"geometry": document}]
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise FormatError("its features must be a list of objects")
    pairs = [(each.get("geometry") or {}, each.get("properties") or {}) for each in features]
    if not all(isinstance(part, dict) for pair in pairs for part in pair):
        raise FormatError("a feature's geometry and properties must be objects")
    return pairs


def list_in(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise FormatError(f"coordinates must be a list, not {shown(value)}")
    return value


def position_in(value: Any) -> Position:
    if len(list_in(value)) < 2 or not all(type(number) in (int, float) for number in value[:3]):
        raise FormatError(f"a position must be [longitude, latitude], not {shown(value)}")
    if not -90 <= value[1] <= 90:
        raise FormatError(f"{shown(value)} is not on the earth; GeoJSON has the longitude first")
    check_position(value[1], value[0])
    return Position(float(value[1]), float(value[0]))


def parse(text: str) -> list[LegList]:
    features = features_in(parse_json(text))
    # A leg with no fix, such as a climb on a heading, is a feature with no geometry.
    points = [
        (shape, about)
        for shape, about in features
        if shape.get("type") == "Point" or (not shape and "path_terminator" in about)
    ]
    check_count(len(points))
    legs = []
    for count, (shape, about) in enumerate(points):
        with within(f"point {count + 1}"):
            legs.append(_leg(shape.get("coordinates") if shape else None, about, not count))
    lines = [(line, about) for shape, about in features for line in _lines(shape)]
    others = [shown(x["type"]) for x, _ in features if x.get("type") not in (None, *_ROUTE_SHAPES)]
    notes = (f"these kinds of geometry are not read: {listed(others)}",) * bool(others)
    if lines and not any("path_terminator" in about for _, about in points):
        named = {leg.position: leg for leg in legs if leg.is_placed}
        routes = collected(_route_along(line, about, named) for line, about in lines)
        on_lines = {leg.position for route in routes for leg in route}
        if aside := [leg.ident or "a point" for at, leg in named.items() if at not in on_lines]:
            notes += (f"these points are no corner of a line, and are not read: {listed(aside)}",)
        return [replace(route, notes=notes) for route in routes]
    if not legs:
        raise FormatError("has no line and no points, so it holds no route")
    if lines and not _agree([line for line, _ in lines], legs):
        notes += ("its line and its points differ, and the points are taken",)
    return [LegList(tuple(legs), _name(lines[0][1]) if lines else "", notes)]


def _agree(lines: Sequence[list[Any]], legs: Sequence[Leg]) -> bool:
    """Whether the lines and the points have the same corners, apart from the antimeridian's."""
    corners = {position_in(corner) for line in lines for corner in line}
    return all(abs(at.lon_deg) == 180 for at in corners ^ set(_fixes(legs)))


def _fixes(legs: Sequence[Leg]) -> list[Position]:
    return [leg.position for leg in legs if leg.is_placed and leg.path_terminator in ENDS_AT_FIX]


def _name(about: Json) -> str:
    name = next((about[key] for key in ("ident", "name", "title", "id") if key in about), "")
    return one_line(str(name)) if isinstance(name, str | int) else ""


def _leg(coordinates: Any, about: Json, first: bool) -> Leg:
    position = None if coordinates is None else position_in(coordinates)
    # Other programs use such words as "kind" for their own ends.
    wanted = about if "path_terminator" in about else ("altitude_ft", "fly_over")
    details = {key: about.get(key) for key in wanted}
    # Many programs write 0 for a height that they do not know.
    if position and details.get("altitude_ft") is None and any(coordinates[2:3]):
        details["altitude_ft"] = round(max(min(coordinates[2], 1e9), -1e9) / FOOT_M, 1)
    return leg_from(_name(about), position, details, first)


def _lines(shape: Json) -> list[list[Any]]:
    """Return the lines of a geometry. Parts that meet, as at the antimeridian, are joined."""
    if shape.get("type") == "LineString":
        return [list_in(shape.get("coordinates"))]
    lines: list[list[Any]] = []
    for part in list_in(shape.get("coordinates")) if shape.get("type") == "MultiLineString" else ():
        ends = [position_in(end) for end in lines[-1][-1:] + list_in(part)[:1]] if lines else []
        if len(ends) == 2 and geodesic(*ends).length_m < 1:
            lines[-1] += part[1:]
        else:
            lines.append(list(list_in(part)))
        check_count(max(len(lines), len(lines[-1])))
    return lines


def _route_along(line: list[Any], about: Json, named: Mapping[Position, Leg]) -> LegList:
    check_count(len(line))
    legs = []
    for count, coordinates in enumerate(map(list_in, line)):
        leg = _leg(coordinates, {}, not count)
        if point := named.get(leg.position):
            altitude_ft = leg.altitude_ft if point.altitude_ft is None else point.altitude_ft
            leg = replace(point, path_terminator=leg.path_terminator, altitude_ft=altitude_ft)
        legs.append(leg)
    return LegList(tuple(legs), _name(about))


def render(route: LegList, flight: FlightData) -> str:
    names = details_in_use(route)
    fixes = _fixes(route)
    about = {"name": route.name} | ({"remark": flight.remark} if flight.remark else {})
    features = [_feature(_line(fixes) if fixes[1:] else None, about)]
    features += [
        _feature(
            {"type": "Point", "coordinates": _pair(leg.position)} if leg.is_placed else None,
            {"ident": leg.ident, **{name: _plain(getattr(leg, name)) for name in names}},
        )
        for leg in route
    ]
    return json_text({"type": "FeatureCollection", "features": features})


def _plain(value: Any) -> Any:
    return value if isinstance(value, str | bool | None) else float(value)


def _feature(geometry: Json | None, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _pair(position: Position) -> list[float]:
    return [round(float(angle_deg), 6) + 0.0 for angle_deg in position[::-1]]


def _line(fixes: Sequence[Position]) -> Json:
    """Build the route's line, cut where it crosses the antimeridian as RFC 7946 asks."""
    parts = [[_pair(fixes[0])]]
    for a, b in pairwise(fixes):
        if abs(a.lon_deg - b.lon_deg) > 180:
            lat_deg, lon_deg = _crossing_lat_deg(a, b), math.copysign(180, a.lon_deg)
            parts[-1].append(_pair(Position(lat_deg, lon_deg)))
            parts.append([_pair(Position(lat_deg, -lon_deg))])
        parts[-1].append(_pair(b))
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _crossing_lat_deg(a: Position, b: Position) -> float:
    for _ in range(40):
        middle = midpoint(a, b)
        a, b = (middle, b) if (middle.lon_deg > 0) == (a.lon_deg > 0) else (a, middle)
    return a.lat_deg
