"""GeoTIFF, and palette PNG with a world file. Both hold codes, and often not their meaning."""

from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np

from arinc_io.files import decode_text
from fms_planner.errors import InputError
from fms_planner.weather.field import Weather, check_numbers
from fms_planner.weather.projected import placed_raster
from fms_planner.weather.readers.coding import Coding, stated_unit
from fms_planner.weather.readers.integrity import PNG_MAGIC, check_deflated_tiff
from fms_planner.weather.readers.libraries import gdal_dataset, radar_library
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.options import Options, spelled
from fms_planner.weather.readers.units import unit_of

_FACTS = {
    "value_scale": "its scale",
    "value_offset": "its scale",
    "grid_crs": "its CRS",
    "grid_transform": "its place (there is no world file beside it)",
}
_FMI_ITEMS = {
    "Gain": "value_scale",
    "Offset": "value_offset",
    "Nodata": "nodata",
    "Undetect": "no_echo",
}
# GDAL keeps these when it converts NetCDF or GRIB2.
_UNIT_TAGS = ("units", "unit", "grib_unit")
_NAME_TAGS = ("standard_name", "long_name", "netcdf_varname", "grib_element", "grib_comment")
_WORLD_FILE_BYTES = 4096


def is_tiff(data: bytes) -> bool:
    return data.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def is_png(data: bytes) -> bool:
    return data.startswith(PNG_MAGIC)


def read_tiff(data: bytes, path: Path, options: Options) -> list[Weather]:
    with gdal_dataset(data, "GTiff", "GeoTIFF") as dataset:
        band = _band(dataset, options)
        if dataset.profile.get("compress") == "deflate":
            check_deflated_tiff(data, dataset, band)
        stored = _codes(dataset, band)
        stated = _tiff_facts(dataset, band) | _fmi_facts(dataset.tags().get("GDAL_METADATA"))
    stated["grid_transform"] = stated["grid_transform"] or _world_file(path, ".tfw", ".tifw")
    return [_weather(stored, stated, path, options)]


def read_png(data: bytes, path: Path, options: Options) -> list[Weather]:
    with gdal_dataset(data, "PNG", "PNG") as dataset:
        if dataset.count != 1:
            raise InputError("is a picture in colours; only a palette or grey PNG holds values")
        stored, transparent = dataset.read(1), dataset.nodata
    stated: dict[str, Any] = {"grid_transform": _world_file(path, ".pgw", ".pngw")}
    if transparent != options.peek("no_echo"):  # transparency may mean either
        stated["nodata"] = transparent
    return [_weather(stored, stated, path, options)]


def _weather(stored: Any, stated: dict[str, Any], path: Path, options: Options) -> Weather:
    """Decode an image.

    `stated` has the facts that its file gives, with the unit as written there.
    """
    text, names = stated.get("unit", ""), stated.get("names", "")
    is_known = unit_of(text, names) or "quantity" in options
    lacking = {} if is_known else {"quantity": "its quantity"}  # so that one message asks for all
    *_, scale, offset, crs, transform = options.fill(stated, **lacking, **_FACTS)
    unit = stated_unit(text, names, "its band", options)
    own = [() if stated.get(name) is None else (stated[name],) for name in ("nodata", "no_echo")]
    coding = Coding(unit, scale, offset, *own).with_given_codes(options)
    if stored.dtype.kind != "f" and not (coding.nodata or coding.no_echo):
        raise InputError(
            "does not state which code is unknown, if any, and which is clear air: "
            f"give one or both of {spelled('nodata', 'no_echo')}"
        )
    if unit.is_total:
        raise InputError("holds a total of rain, and does not state the period")
    frame = placed_raster(stored.shape, crs, transform)
    weather = Weather(coding.decode(stored), frame, path.name, stated.get("time"), unit.quantity)
    return coding.with_peak(weather)


def _band(dataset: Any, options: Options) -> int:
    if any(colour.name == "red" for colour in dataset.colorinterp):
        raise InputError("is a picture in colours, not a grid of values")
    if dataset.count == 1:
        return 1
    (name,) = options.need(variable=f"which of its {dataset.count} bands is the weather")
    if name not in map(str, dataset.indexes):
        raise InputError(f"has bands 1 to {dataset.count}, and no band {name}")
    return int(name)


def _codes(dataset: Any, band: int) -> Any:
    has_mask = any(flag.name == "per_dataset" for flag in dataset.mask_flag_enums[band - 1])
    check_bins(dataset.shape, np.dtype(dataset.dtypes[band - 1]).itemsize)
    return check_numbers(f"band {band}", dataset.read(band, masked=has_mask))


def _tiff_facts(dataset: Any, band: int) -> dict[str, Any]:
    """Collect the facts that a GeoTIFF states.

    GDAL reports a scale of 1 where none is stated, which is believed only of floating point.
    """
    tags = {key.lower(): text for key, text in (dataset.tags() | dataset.tags(band)).items()}
    descriptions = dataset.descriptions[band - 1], *map(tags.get, _NAME_TAGS)
    facts = {
        "unit": dataset.units[band - 1] or next(filter(None, map(tags.get, _UNIT_TAGS)), ""),
        "names": " | " + " ".join(filter(None, descriptions)),
        "nodata": dataset.nodatavals[band - 1],
        "grid_crs": dataset.crs.to_wkt() if dataset.crs else None,
        "grid_transform": None if dataset.transform.is_identity else dataset.transform,
    }
    if valid := tags.get("grib_valid_time"):
        facts["time"] = datetime.fromtimestamp(int(valid.split()[0]), timezone.utc)
    scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
    if (scale, offset) != (1, 0) or np.dtype(dataset.dtypes[band - 1]).kind == "f":
        facts |= {"value_scale": scale, "value_offset": offset}
    return facts


def _fmi_facts(xml: str | None) -> dict[str, Any]:
    """Collect the facts that the Finnish Meteorological Institute puts as XML inside one tag."""
    facts: dict[str, Any] = {}
    for item in radar_library("defusedxml.ElementTree", "GeoTIFF").fromstring(xml or "<none/>"):
        name = item.get("name")
        if name in _FMI_ITEMS:
            facts[_FMI_ITEMS[name]] = float(item.text)
        elif name == "Quantity":
            facts |= {"unit": item.get("unit", ""), "names": item.text or ""}
        elif name == "Observation time" and item.get("format") == "YYYYMMDDhhmm":
            facts["time"] = datetime.strptime(item.text, "%Y%m%d%H%M").replace(tzinfo=timezone.utc)
    return facts


def _world_file(path: Path, *suffixes: str) -> tuple[float, ...] | None:
    """Read a world file as a transform, moving its origin from a pixel's middle to its corner."""
    image = path.with_suffix("") if path.suffix in (".gz", ".bz2") else path
    names = (image.with_suffix(case(s)) for s in (*suffixes, ".wld") for case in (str, str.upper))
    world = next((name for name in names if name.is_file()), None)
    if world is None:
        return None
    try:
        with world.open("rb") as stream:
            text = decode_text(stream.read(_WORLD_FILE_BYTES))
        a, d, b, e, x, y = map(float, text.replace(",", ".").split())
    except (OSError, ValueError) as error:
        raise InputError(f"its world file {world.name} cannot be read as six numbers") from error
    return a, b, x - (a + b) / 2, d, e, y - (d + e) / 2
