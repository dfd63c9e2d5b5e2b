"""The coordinate reference systems that a NetCDF variable may mean."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from pyproj import CRS
from pyproj.exceptions import CRSError

from fms_planner.weather.readers.units import metres_in

_PYART_RADIUS_M = 6_370_997
_SHAPES = {"earth_radius", "semi_major_axis", "reference_ellipsoid_name", "horizontal_datum_name"}
_SHAPES |= {"crs_wkt", "spatial_ref", "geographic_crs_name"}
_GREENWICH = {"prime_meridian_name": "Greenwich", "longitude_of_prime_meridian": 0}
# The earths that radar composites and models are drawn on.
_USUAL_EARTHS: dict[str, dict[str, float]] = {
    "WGS-84": {},
    **{
        f"a sphere of {radius_m:,} m": {"earth_radius": radius_m}
        for radius_m in (6_371_000, 6_371_229, 6_370_000, 6_370_040, 6_367_470, 6_378_137)
    },
}


class Reading(NamedTuple):
    crs: CRS
    assumed_earth: str = ""  # empty if the file states its shape


def readings_of(file: Any, variable: Any, x: Any, is_longitude: bool) -> list[Reading]:
    """List the systems that a variable may mean, the likeliest first.

    If the first has to assume the shape of the earth, the second assumes a sphere.
    """
    name = str(getattr(variable, "grid_mapping", "")).partition(":")[0].strip()
    mapping = dict(file[name].__dict__) if name in file.variables else {}
    mapped = _mapped(mapping, x)
    if not mapping and getattr(file.variables.get("projection"), "proj", "") == "pyart_aeqd":
        return [Reading(_pyart_crs(file))]
    if is_longitude and not (mapped and mapped.is_geographic):
        return [Reading(CRS("EPSG:4326"))]
    # Producers such as pysteps describe their projection fully only in a PROJ string.
    texts = [*mapping.values(), *variable.__dict__.values(), *file.__dict__.values()]
    spelt = list(_spelt(texts, bool(metres_in(str(getattr(x, "units", ""))))))
    if mapped is None:
        return spelt
    if mapped.is_geographic or _SHAPES & set(mapping):
        return [Reading(mapped), *spelt]
    earths = ((_mapped(mapping | shape, x), earth) for earth, shape in _USUAL_EARTHS.items())
    return [*spelt, *(Reading(crs, earth) for crs, earth in earths if crs)]


def _pyart_crs(file: Any) -> CRS:
    stated = file["projection"].__dict__
    lat_deg = stated["lat_0"] if "lat_0" in stated else file["origin_latitude"][0]
    lon_deg = stated["lon_0"] if "lon_0" in stated else file["origin_longitude"][0]
    radius_m = float(stated.get("R", _PYART_RADIUS_M))
    return CRS(proj="aeqd", lat_0=float(lat_deg), lon_0=float(lon_deg), R=radius_m)


def _spelt(texts: list[Any], is_projected: bool) -> Iterator[Reading]:
    for text in texts:
        # A PROJ string can name files to load, so one with a path in it is ignored.
        if isinstance(text, str) and text.startswith("+") and "/" not in text:
            with suppress(CRSError):
                if (crs := CRS(text)).is_projected == is_projected:
                    yield Reading(crs)


def _mapped(mapping: dict[str, Any], x: Any) -> CRS | None:
    # CF gives the false origin in the unit of the coordinates, and pyproj takes it as metres.
    unit_m = metres_in(str(getattr(x, "units", ""))) or 1
    origin = {
        k: float(mapping[k]) * unit_m for k in {"false_easting", "false_northing"} & {*mapping}
    }
    # Given a size of the earth and no meridian, pyproj takes 0.4 s to look up Greenwich by name.
    has_size = mapping.keys() & {"earth_radius", "semi_minor_axis", "inverse_flattening"}
    if has_size and not mapping.keys() & _GREENWICH:
        mapping = mapping | _GREENWICH
    try:
        return CRS.from_cf(mapping | origin)
    except (CRSError, KeyError):
        return None
