"""Areas in GeoJSON and the like: TFRs, openAIP, SIGMETs, forecasts and the user's own polygons."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from arinc_io import openair
from arinc_io.errors import FormatError, listed, shown, within
from arinc_io.legs import one_line
from arinc_io.plans.geojson import Json, features_in, list_in, position_in
from arinc_io.values import number, parse_json
from arinc_io.wgs84 import NAUTICAL_MILE_M, Position
from fms_planner.airspace import properties
from fms_planner.airspace.outlines import corridor_deg
from fms_planner.airspace.raw import RawArea, check_corners, limited
from fms_planner.earth.geodesy import Floats

_SIDE_DEG = 0.05  # a side this short is within a metre of being straight on the earth too
_MOST_HOLES = 1000
_NAMES = ("name", "NAME", "TITLE", "title", "seriesId", "NOTAM_KEY", "id", "tag")
_REACH = re.compile(r"(\d{1,3}) ?(NM|KM) (?:WIDE?|EITHER SIDE|OF)\b|\bD(\d{1,3})\b")
_USUAL_REACH_NM = 150  # our choice, for a reported line or point with no stated width


def areas_in(text: str, ground_ft: float | None, warnings: list[str]) -> Iterator[RawArea]:
    features, widened, moving = _features(parse_json(text)), [], []
    faults: list[str] = []
    openair.check_area_count(len(features))
    for count, (shape, about) in enumerate(features, 1):
        place = f"feature {count}"
        with within(place):
            name = one_line(next((str(about[key]) for key in _NAMES if about.get(key)), place))
            is_report = properties.is_report(about)
            if is_report and not _is_hazard(shape, about):
                continue
            fields = properties.fields_of(about, ground_ft, faults)
            moving += [name] * properties.moves(about)
            for rings in _polygons(_as_area(shape) if is_report else shape):
                if len(list_in(rings)) > _MOST_HOLES + 1:
                    raise FormatError(f"has over {_MOST_HOLES:,} holes, which is the limit")
                if is_report and (line := _line(shape, rings)):
                    reach_m = _reach_m(about)
                    widened.append(f"{name} by {reach_m / NAUTICAL_MILE_M:.0f} NM")
                    yield RawArea(name, place, [corridor_deg(line, reach_m)], fields, True)
                else:
                    yield RawArea(name, place, limited(map(_ring, rings)), fields)
    if faults:
        warnings.append(f"these limits cannot be read, and are taken as none: {listed(faults)}")
    if widened:
        warnings.append(f"these reports are a line or a point, and are widened: {listed(widened)}")
    if moving:
        warnings.append(f"these reports move, but are avoided only as drawn: {listed(moving)}")


def _features(document: Any) -> list[tuple[Json, Json]]:
    if isinstance(document, dict) and "type" not in document:
        document = document.get("items", document)  # as openAIP's service answers
    if isinstance(document, list):
        return [(_shape_of_record(record), record) for record in document]
    features = features_in(document)
    crs = str(document.get("crs") or "CRS84")
    if not re.search("CRS84|4326|4269", crs):
        raise FormatError(f"is not in longitude and latitude: its crs is {shown(crs)}")
    return features


def _shape_of_record(record: Any) -> Json:
    """Return the geometry of a record in the plain JSON of openAIP or the Aviation Weather Center.

    The latter lists the corners of one ring or several as objects.
    """
    if isinstance(record, dict) and isinstance(record.get("geometry"), dict) and "name" in record:
        return dict(record["geometry"])
    if not isinstance(record, dict) or not ("coords" in record or "hazard" in record):
        raise FormatError("is JSON, but neither GeoJSON nor a list of SIGMETs")
    if not (corners := list_in(record.get("coords") or [])):
        return {}
    rings = corners if all(isinstance(each, list) for each in corners) else [corners]
    if not all(isinstance(corner, dict) for ring in rings for corner in ring):
        raise FormatError("the coords of a SIGMET must be objects with a lat and a lon")
    # Some rings end in a corner that is all null.
    pairs = [[[c.get("lon"), c.get("lat")] for c in ring if any(c.values())] for ring in rings]
    kind = "MultiLineString" if str(record.get("geom")).startswith("LINE") else "MultiPolygon"
    return {"type": kind, "coordinates": pairs if "Line" in kind else [[x] for x in pairs]}


def _is_hazard(shape: Json, about: Json) -> bool:
    """Whether a report is a hazard, and not a contour of the freezing level or a cancellation."""
    is_cancelled = not shape and re.search(r"\bCNL\b|CANCEL", properties.text_of(about))
    return not (about.get("hazard") == "FZLVL" or is_cancelled)


def _as_area(shape: Json) -> Json:
    """Nest a report's points and lines as the rings of polygons are nested."""
    kind, coordinates = shape.get("type"), shape.get("coordinates")
    if kind == "Point":
        return {"type": "Polygon", "coordinates": [[coordinates]]}
    if kind in ("LineString", "MultiLineString"):
        lines = [coordinates] if kind == "LineString" else list_in(coordinates)
        return {"type": "MultiPolygon", "coordinates": [[line] for line in lines]}
    return shape


def _line(shape: Json, rings: list[Any]) -> list[Position]:
    """Return the corners of the first ring if it is only a line or a point, and else none."""
    corners = list_in(rings[0]) if rings else []
    check_corners(len(corners))
    points = list(map(_unwrapped, corners))
    return points if "Line" in str(shape.get("type")) or len(set(points)) < 3 else []


def _reach_m(about: Json) -> float:
    """Return how far a report reaches to each side. To be safe, that is its whole stated width."""
    stated_m = [
        int(count or diameter) * (1000 if unit == "KM" else NAUTICAL_MILE_M)
        for count, unit, diameter in _REACH.findall(properties.text_of(about))
    ]
    return max(stated_m, default=0) or _USUAL_REACH_NM * NAUTICAL_MILE_M


def _polygons(shape: Any) -> list[Any]:
    kind = shape.get("type") if isinstance(shape, dict) else None
    if kind == "GeometryCollection":
        return [rings for part in list_in(shape.get("geometries")) for rings in _polygons(part)]
    if kind not in ("Polygon", "MultiPolygon"):
        raise FormatError(
            f"has {shown(kind) if kind else 'no geometry'}, and only a polygon can be avoided"
        )
    coordinates = list_in(shape.get("coordinates"))
    return [coordinates] if kind == "Polygon" else coordinates


def _ring(corners: Any) -> Floats:
    """GeoJSON's sides are straight in degrees, so long ones are cut into short geodesics."""
    check_corners(len(list_in(corners)))
    ring = np.array([_unwrapped(corner) for corner in list_in(corners)]).reshape(-1, 2)
    if len(np.unique(ring, axis=0)) < 3:
        raise FormatError("a ring needs three corners or more")
    if np.ptp(ring[:, 1]) < 360:
        ring[:, 1] = np.unwrap(ring[:, 1], period=360)
    if np.abs(np.diff(ring, axis=0)).sum() > 5000:
        raise FormatError("a ring is over 5,000 degrees long, which is the limit")
    dense = shapely.get_coordinates(shapely.LinearRing(ring).segmentize(_SIDE_DEG))
    dense[:, 1] = (dense[:, 1] + 180) % 360 - 180
    return dense


def _unwrapped(corner: Any) -> Position:
    """Read a corner, whose numbers may be text and whose longitude may be written beyond 180."""
    corner = [number(x, "a coordinate") if isinstance(x, str) else x for x in list_in(corner)]
    lon_deg = corner[0] if corner else None
    if isinstance(lon_deg, int | float) and 180 < abs(lon_deg) <= 360:
        corner[0] = lon_deg - 360 * (1 if lon_deg > 0 else -1)
    return position_in(corner)
