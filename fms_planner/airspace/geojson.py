"""Areas in GeoJSON: TFRs, SIGMETs, convective forecasts and the user's own polygons."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np
import shapely

from arinc_io import openair
from arinc_io.errors import FormatError, shown, within
from arinc_io.legs import one_line
from arinc_io.navdata.airspace import RESTRICTIONS
from arinc_io.plans.geojson import Json, features_in, list_in, position_in
from arinc_io.values import parse_json, parse_time
from fms_planner.airspace.found import Found, check_corners, limit_ft, limited
from fms_planner.earth.geodesy import Floats

TOP_MARGIN_FT = 5000.0  # over the stated top of a storm; our choice
_SIDE_DEG = 0.05  # so short a side is straight both in degrees and on the earth, within a metre
_FORECAST_HOLDS = timedelta(hours=1)  # to each side of its time, as they come two hours apart
_SECONDS_1990, _SECONDS_2200 = 631_152_000, 7_258_118_400
_MOST_HOLES = 1000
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
    openair.check_area_count(len(features))
    for count, (shape, about) in enumerate(features, 1):
        place = f"feature {count}"
        with within(place):
            name = one_line(next((str(about[key]) for key in _NAMES if about.get(key)), place))
            fields = {"category": _category(about), **_altitudes(about, ground_ft), **_times(about)}
            for rings in _polygons(shape):
                if len(list_in(rings)) > _MOST_HOLES + 1:
                    raise FormatError(f"has over {_MOST_HOLES:,} holes, which is the limit")
                yield Found(name, place, limited(map(_ring, rings)), fields)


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


def _unwrapped(corner: Any) -> tuple[float, float]:
    """Shapes that cross the antimeridian are often written with longitudes beyond 180."""
    lon_deg = corner[0] if list_in(corner) else None
    if isinstance(lon_deg, int | float) and 180 < abs(lon_deg) <= 360:
        corner = [lon_deg - 360 * (1 if lon_deg > 0 else -1), *corner[1:]]
    return position_in(corner)


def _category(about: Json) -> str:
    usual = "tfr" if "NOTAM_KEY" in about else ""
    category = one_line(next((str(about[key]) for key in _CATEGORIES if about.get(key)), usual))
    # The other formats have a word for it, and one --avoid-class must find it in them all.
    codes = RESTRICTIONS if about.get("TYPE_CODE") == category else openair.CATEGORIES
    return f"{category} {codes.get(category.upper(), '')}".strip()


def _altitudes(about: Json, ground_ft: float | None) -> dict[str, float | None]:
    if "altitudeHi1" in about or "tops" in about:
        top_ft = _storm_top_ft(about)  # a storm is never underflown, so it has no floor
        return {"ceiling_ft": top_ft + TOP_MARGIN_FT if top_ft else None}
    limits: dict[str, Any] = {}
    for key, prefix in (("floor_ft", "LOWER"), ("ceiling_ft", "UPPER")):
        value = about[key] if about.get(key) is not None else _special_use_text(about, prefix)
        with within(key):
            if value is None or type(value) in (int, float):
                limits[key] = value
            else:
                limits[key] = limit_ft(openair.level_of(str(value)), key, ground_ft)
    return limits


def _special_use_text(about: Json, prefix: str) -> str | None:
    """A limit in the FAA's special use layer, spelt as in OpenAir."""
    value, unit, datum = (
        "" if (part := about.get(f"{prefix}_{name}")) is None else str(part).upper()
        for name in ("VAL", "UOM", "CODE")
    )
    if not value or value.startswith(("-", "UNL")) or datum == "UNLTD":
        return None
    return f"FL{value}" if unit == "FL" else f"{value} {unit} {datum}"


def _storm_top_ft(about: Json) -> float | None:
    """None where the report gives only a lower bound, as with TOPS ABV FL450."""
    if "tops" in about:
        return 100.0 * int(about["tops"]) if re.fullmatch("[0-9]{3}", str(about["tops"])) else None
    tops = [about.get(key) for key in ("altitudeHi1", "altitudeHi2")]
    known = [top for top in tops if isinstance(top, int | float) and 0 < top < 1e5]
    above = re.search(r"TOPS?\s+ABV", str(about.get("rawAirSigmet")))
    return None if above else max(known, default=None)


def _times(about: Json) -> dict[str, datetime | None]:
    if first := _time(about, "validTime"):
        last = _time(about, "validTime", is_end=True) or first
        return {"valid_from": first - _FORECAST_HOLDS, "valid_until": last + _FORECAST_HOLDS}
    return {
        "valid_from": _time(about, "valid_from") or _time(about, "validTimeFrom"),
        "valid_until": _time(about, "valid_until", is_end=True)
        or _time(about, "validTimeTo", is_end=True),
    }


def _time(about: Json, key: str, *, is_end: bool = False) -> datetime | None:
    """Seconds since 1970, ISO 8601, or 20260721_0700."""
    if (value := about.get(key)) is None:
        return None
    # Outside these years, a number is more likely a date in digits, such as 20260721.
    if type(value) in (int, float) and _SECONDS_1990 <= value <= _SECONDS_2200:
        return datetime.fromtimestamp(value, timezone.utc)
    text = re.sub(r"\A(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)\Z", r"\1-\2-\3T\4:\5", str(value))
    return parse_time(text, key, is_end=is_end)
