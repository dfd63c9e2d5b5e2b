"""ODIM HDF5 composites and images, as EUMETNET's OPERA makes them."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from datetime import datetime, timezone
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from pyproj import Transformer

from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather
from fms_planner.weather.projected import ProjectedFrame, check_crs, placed_raster
from fms_planner.weather.readers.coding import Coding, mean_rate
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.options import Options

# In order of preference.
_QUANTITIES = {
    **dict.fromkeys(("DBZH", "DBZV", "DBZ", "TH", "TV"), "dbz"),
    "RATE": "rain_mm_h",
    "VIL": "vil",
    "ACRR": "rain_mm_h",
}
_CORNER_SLACK_CELLS = 1.5  # some producers give the middles of the corner cells


class _Layer(NamedTuple):
    array: Any
    what: Mapping[str, Any]  # its own attributes, then those of the groups above it


def read_odim(file: Any, options: Options) -> Weather:
    """Layers of one quantity, as at several heights, give their maximum."""
    what = _attributes(file, "what")
    if what["object"] not in ("COMP", "IMAGE", "CVOL"):
        raise InputError(f"is an ODIM {what['object']}, not a composite or an image on a map")
    layers = list(_layers(file, what))
    name = _chosen([layer.what.get("quantity") for layer in layers], options)
    layers = [layer for layer in layers if layer.what.get("quantity") == name]
    first = layers[0]
    check_bins((len(layers), *first.array.shape), first.array.dtype.itemsize)
    if first.array.ndim != 2 or any(layer.array.shape != first.array.shape for layer in layers):
        raise InputError(f"has {name} layers that are not 2-D grids of one shape")
    weather = Weather(
        reduce(np.fmax, (_values(layer, _QUANTITIES[name], options) for layer in layers)),
        _frame(_attributes(file, "where"), first.array.shape, options),
        f"ODIM {first.what.get('product', what['object'])} {name}",
        _time(what, ""),
        _QUANTITIES[name],
    )
    if name == "ACRR":
        return mean_rate(weather, _time(first.what, "end") - _time(first.what, "start"))
    return weather


def _attributes(group: Any, name: str) -> dict[str, Any]:
    stored = group[name].attrs if name in group else {}
    plain = {key: np.asarray(v).item() for key, v in stored.items() if np.size(v) == 1}
    return {k: v.decode(errors="replace") if isinstance(v, bytes) else v for k, v in plain.items()}


def _layers(file: Any, what: dict[str, Any]) -> Iterator[_Layer]:
    for dataset in _numbered(file, "dataset"):
        for group in _numbered(dataset, "data"):
            nearest_first = _attributes(group, "what"), _attributes(dataset, "what"), what
            yield _Layer(group["data"], ChainMap(*nearest_first))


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
    scale, offset, nodata = options.fill(
        {"value_scale": what.get("gain"), "value_offset": what.get("offset"), **what},
        value_scale="its scale",
        value_offset="its scale",
        nodata="its code for no data",
    )
    if not (scale and np.isfinite([scale, offset]).all()):
        raise InputError(f"has a gain of {scale} and an offset of {offset}")
    no_echo = what["undetect"] if "undetect" in what else options.get("no_echo")
    return Coding(quantity, scale, offset, (nodata,), no_echo).decode(layer.array[()])


def _frame(where: dict[str, Any], shape: tuple[int, int], options: Options) -> ProjectedFrame:
    """Row 0 is north, and the corners are the outer edges of the corner cells."""
    (given,) = options.fill({"grid_crs": where.get("projdef")}, grid_crs="its CRS")
    crs = check_crs("projdef", given)
    if missing := [key for key in ("LL_lon", "LL_lat", "UR_lon", "UR_lat") if key not in where]:
        raise InputError(f"does not state its corners: where/{missing[0]} is missing")
    project = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform
    west, south = project(where["LL_lon"], where["LL_lat"])
    east, north = project(where["UR_lon"], where["UR_lat"])
    spans = np.array([north - south, east - west])
    if crs.is_geographic:
        spans[1] = spans[1] % 360 or 360
    else:
        cell_m = np.array([where["yscale"], where["xscale"]])
        cells = spans * crs.axis_info[0].unit_conversion_factor / cell_m
        if not (np.abs(cells - shape) <= _CORNER_SLACK_CELLS).all():
            raise InputError("has corners that do not fit its projection and its cell size")
    high, wide = spans / shape
    return placed_raster(shape, crs, (wide, 0, west, 0, -high, north))


def _time(what: Mapping[str, Any], prefix: str) -> datetime:
    text = what[f"{prefix}date"] + what[f"{prefix}time"]
    return datetime.strptime(text, "%Y%m%d%H%M%S").replace(tzinfo=timezone.utc)
