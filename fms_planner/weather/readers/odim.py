"""ODIM HDF5 composites and images, as EUMETNET's OPERA makes them."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timezone
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from pyproj import Transformer

from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather, peak_of
from fms_planner.weather.projected import ProjectedFrame, check_crs, placed_raster
from fms_planner.weather.readers.coding import Coding, mean_rate
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.options import Options
from fms_planner.weather.readers.units import Unit

# In order of preference.
_QUANTITIES = {
    **dict.fromkeys(("DBZH", "DBZV", "DBZ", "TH", "TV"), "dbz"),
    "RATE": "rain_mm_h",
    "VIL": "vil",
    "ACRR": "rain_mm_h",
}
_PLACE = ("projdef", "LL_lon", "LL_lat", "UL_lon", "UL_lat", "xscale", "yscale")
_CORNER_SLACK_CELLS = 1.5  # some producers give the middles of the corner cells


class _Layer(NamedTuple):
    array: Any
    what: Mapping[str, Any]  # its own attributes, then those of the groups above it
    where: Mapping[str, Any]


def read_odim(file: Any, options: Options) -> Weather:
    """Read one quantity. If it has several layers, as at several heights, take their maximum."""
    what = _attributes(file, "what")
    if what["object"] not in ("COMP", "IMAGE", "CVOL"):
        raise InputError(f"is an ODIM {what['object']}, not a composite or an image on a map")
    layers = list(_layers(file))
    name = _chosen([layer.what.get("quantity") for layer in layers], options)
    layers = [layer for layer in layers if layer.what.get("quantity") == name]
    first = layers[0]
    check_bins((len(layers), *first.array.shape), first.array.dtype.itemsize)
    if first.array.ndim != 2 or any(layer.array.shape != first.array.shape for layer in layers):
        raise InputError(f"has {name} layers that are not 2-D grids of one shape")
    if any(layer.where.get(key) != first.where.get(key) for layer in layers for key in _PLACE):
        raise InputError(f"has {name} layers that do not lie in one place")
    weather = Weather(
        reduce(np.fmax, (_values(layer, _QUANTITIES[name], options) for layer in layers)),
        _frame(first.where, first.array.shape, options),
        f"ODIM {first.what.get('product', what['object'])} {name}",
        _time(what, ""),
        _QUANTITIES[name],
    )
    if name == "ACRR":
        weather = replace(weather, source_peak=peak_of(weather.values, weather.frame, "mm"))
        return mean_rate(weather, _time(first.what, "end") - _time(first.what, "start"))
    return weather


def _attributes(group: Any, name: str) -> dict[str, Any]:
    stored = group[name].attrs if name in group else {}
    plain = {key: np.asarray(v).item() for key, v in stored.items() if np.size(v) == 1}
    return {k: v.decode(errors="replace") if isinstance(v, bytes) else v for k, v in plain.items()}


def _layers(file: Any) -> Iterator[_Layer]:
    for dataset in _numbered(file, "dataset"):
        for group in _numbered(dataset, "data"):
            what, where = (
                ChainMap(*(_attributes(each, name) for each in (group, dataset, file)))
                for name in ("what", "where")
            )
            yield _Layer(group["data"], what, where)


def _numbered(group: Any, stem: str) -> list[Any]:
    return [group[name] for name in group if re.fullmatch(stem + r"\d+", name)]


def _chosen(present: list[Any], options: Options) -> str:
    usable = [name for name in _QUANTITIES if name in present]
    if not usable:
        held = ", ".join(sorted(set(map(str, present)))) or "no data"
        raise InputError(f"holds {held}; what can be read is {', '.join(_QUANTITIES)}")
    if len(usable) > 1 and options.peek("variable") in usable:
        return str(options.get("variable"))
    return next((n for n in usable if _QUANTITIES[n] == options.peek("quantity")), usable[0])


def _values(layer: _Layer, quantity: str, options: Options) -> Values:
    what = layer.what
    scale, offset = options.fill(
        {"value_scale": what.get("gain"), "value_offset": what.get("offset")},
        value_scale="its scale",
        value_offset="its scale",
    )
    if "nodata" not in what:
        options.need(nodata="its code for no data")
    own = [(what[name],) if name in what else () for name in ("nodata", "undetect")]
    coding = Coding(Unit.ours(quantity), scale, offset, *own).with_given_codes(options)
    return coding.decode(layer.array[()])


def _frame(where: Mapping[str, Any], shape: tuple[int, int], options: Options) -> ProjectedFrame:
    """Row 0 is north, and the corners are the outer edges of the corner cells."""
    (given,) = options.fill({"grid_crs": where.get("projdef")}, grid_crs="its CRS")
    crs = check_crs("projdef", given)
    is_falling = "LL_lon" not in where and "UL_lon" in where  # either diagonal will do
    left, right = ("UL", "LR") if is_falling else ("LL", "UR")
    keys = [f"{corner}_{axis}" for corner in (left, right) for axis in ("lon", "lat")]
    if missing := [key for key in keys if key not in where]:
        raise InputError(f"does not state its corners: where/{missing[0]} is missing")
    project = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform
    (west, south), (east, north) = (
        project(where[f"{x}_lon"], where[f"{x}_lat"]) for x in (left, right)
    )
    south, north = (north, south) if is_falling else (south, north)
    spans = np.array([north - south, east - west])
    if crs.is_geographic:
        spans[1] = spans[1] % 360 or 360
    elif "xscale" in where and "yscale" in where:
        cell_m = np.array([where["yscale"], where["xscale"]])
        cells = spans * crs.axis_info[0].unit_conversion_factor / cell_m
        if not (np.abs(cells - shape) <= _CORNER_SLACK_CELLS).all():
            raise InputError("has corners that do not fit its projection and its cell size")
    high, wide = spans / shape
    return placed_raster(shape, crs, (wide, 0, west, 0, -high, north))


def _time(what: Mapping[str, Any], prefix: str) -> datetime:
    text = what[f"{prefix}date"] + what[f"{prefix}time"]
    return datetime.strptime(text, "%Y%m%d%H%M%S").replace(tzinfo=timezone.utc)
