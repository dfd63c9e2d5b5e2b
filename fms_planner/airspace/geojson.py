"""Areas in GeoJSON: TFRs, SIGMETs, convective forecasts and the user's own polygons."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np
import shapely

from arinc_io.errors import FormatError, shown, within
from arinc_io.legs import one_line
from arinc_io.openair import level_of
from arinc_io.plans.geojson import Json, features_in, list_in, position_in
from arinc_io.values import parse_json
from fms_planner.airspace.found import Found, limit_ft
from fms_planner.earth.geodesy import Floats

TOP_MARGIN_FT = 5000.0  # over the stated top of a storm; our choice
_SIDE_DEG = 0.05  # so short a side is straight both in degrees and on the earth, within a metre
_FORECAST_HOLDS = timedelta(hours=1)  # to each side of its time, as they come two hours apart
_NAMES = ("name", "NAME", "TITLE", "title", "seriesId", "NOTAM_KEY", "id")
_CATEGORIES = ("class", "category", "TYPE_CODE", "hazard", "data")


def areas_in(text: str, ground_ft: float | None) -> Iterator[Found]:
    document = parse_json(text)
    if isinstance(document, list):
        features = [(_shape_of_report(report), report) for report in document]
    else:
        features = features_in(document)
        crs = str(document.get("crs") or "CRS84")
        if not re.search("CRS84|4326|4269", crs):
            raise FormatError(f"is not in longitude and latitude: its crs is {shown(crs)}")
    for count, (shape, about) in enumerate(features, 1):
        place = f"feature {count}"
        with within(place):
            name = next((str(about[key]) for key in _NAMES if about.get(key)), place)
            fields = {"category": _category(about), **_altitudes(about, ground_ft), **_times(about)}
            for rings in _polygons(shape):
                yield Found(one_line(name), place, [_ring(ring) for ring in list_in(rings)], fields)


def _shape_of_report(report: Any) -> Json:
    """The Aviation Weather Center's plain JSON lists its corners as objects."""
    corners = report.get("coords") if isinstance(report, dict) else None
    if not isinstance(corners, list) or not all(isinstance(each, dict) for each in corners):
        raise FormatError("is JSON, but neither GeoJSON nor a list of SIGMETs")
    return {"type": "Polygon", "coordinates": [[[c.get("lon"), c.get("lat")] for c in corners]]}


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


def _unwrapped(corner: Any) -> tuple[float, float]:
    """Shapes that cross the antimeridian are often written with longitudes beyond 180."""
    lon_deg = corner[0] if list_in(corner) else None
    if isinstance(lon_deg, int | float) and 180 < abs(lon_deg) <= 360:
        corner = [lon_deg - 360 * (1 if lon_deg > 0 else -1), *corner[1:]]
    return position_in(corner)


def _category(about: Json) -> str:
    usual = "tfr" if "NOTAM_KEY" in about else ""
    return one_line(next((str(about[key]) for key in _CATEGORIES if about.get(key)), usual))


def _altitudes(about: Json, ground_ft: float | None) -> dict[str, float | None]:
    if "altitudeHi1" in about or "tops" in about:
        top_ft = _storm_top_ft(about)  # a storm is never underflown, so it has no floor
        return {"ceiling_ft": top_ft and top_ft + TOP_MARGIN_FT}
    limits = {}
    for key, prefix in (("floor_ft", "LOWER"), ("ceiling_ft", "UPPER")):
        text = about.get(key)
        if text is None and about.get(f"{prefix}_VAL") is not None:  # the FAA's special use layer
            value, unit, datum = (about.get(f"{prefix}_{part}") for part in ("VAL", "UOM", "CODE"))
            text = f"FL{value}" if unit == "FL" else f"{value} {'AGL' if datum == 'SFC' else 'MSL'}"
            text = None if datum == "UNLTD" or str(value).startswith("-") else text
        with within(key):
            limits[key] = None if text is None else limit_ft(level_of(str(text)), key, ground_ft)
    return limits


def _storm_top_ft(about: Json) -> float | None:
    """None where the report gives only a lower bound, as with TOPS ABV FL450."""
    if "tops" in about:
        return 100.0 * int(about["tops"]) if re.fullmatch("[0-9]{3}", str(about["tops"])) else None
    tops = [about.get(key) for key in ("altitudeHi1", "altitudeHi2")]
    known = [top for top in tops if isinstance(top, int | float) and 0 < top < 1e5]
    above = re.search(r"TOPS?\s+ABV", str(about.get("rawAirSigmet")))
    return None if above else max(known, default=None)


def _times(about: Json) -> dict[str, datetime | None]:
    if moment := _time(about, "validTime"):
        return {"valid_from": moment - _FORECAST_HOLDS, "valid_until": moment + _FORECAST_HOLDS}
    return {
        "valid_from": _time(about, "valid_from") or _time(about, "validTimeFrom"),
        "valid_until": _time(about, "valid_until") or _time(about, "validTimeTo"),
    }


def _time(about: Json, key: str) -> datetime | None:
    """Seconds since 1970, ISO 8601, or 20260721_0700. With no zone stated, UTC."""
    if (value := about.get(key)) is None:
        return None
    try:
        if type(value) in (int, float):
            moment = datetime.fromtimestamp(value, timezone.utc)
        elif re.fullmatch(r"\d{8}_\d{4}", value):
            moment = datetime.strptime(value, "%Y%m%d_%H%M")
        else:
            moment = datetime.fromisoformat(value.upper().replace("Z", "+00:00"))
        if 1900 < moment.year < 9000:
            return moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)
    except (ValueError, TypeError, OverflowError, OSError):
        pass
    raise FormatError(f"{key} must be a time such as 2026-07-21T07:00Z, not {shown(value)}")
