"""NEXRAD Level III products. MetPy unpacks the file; the meaning of its codes is set here."""

import bz2
import io
import re
import zlib
from dataclasses import replace
from datetime import timezone
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fms_planner.earth.geodesy import Position
from fms_planner.errors import InputError
from fms_planner.weather.field import Peak, Values, Weather, check_range, peak_of
from fms_planner.weather.frames import Frame, GridFrame, RadialFrame
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import BZIP2_MAGIC, check_bins, check_bytes, unpack_streams
from fms_planner.weather.readers.options import Options


class _Product(NamedTuple):
    name: str
    quantity: str
    bin_m: float  # the scale factor inside the files is for displays


_PRODUCTS = {
    94: _Product("N0Q", "dbz", 1000),
    153: _Product("N0B", "dbz", 250),
    19: _Product("N0R", "dbz", 1000),
    37: _Product("NCR", "dbz", 1000),
    32: _Product("DHR", "dbz", 1000),
    180: _Product("TZ0", "dbz", 150),
    181: _Product("TR0", "dbz", 150),
    186: _Product("TZL", "dbz", 300),
    134: _Product("DVL", "vil", 1000),
    57: _Product("NVL", "vil", 4000),
    135: _Product("EET", ECHO_TOP, 1000),
    41: _Product("NET", ECHO_TOP, 4000),
}
# How far under the next class's lower bound a class ends.
_CLASS_GAP = {"dbz": 0.5, "vil": 0.01, ECHO_TOP: 0}
# A terminal Doppler radar, known by its scan patterns, sees 48 NM. Its composite has a NEXRAD's
# 230 km raster all the same, and marks the rest as it marks clear air.
_TERMINAL_SCAN_PATTERNS = (80, 90)
_TERMINAL_RANGE_M = 88_896.0

_WMO_HEADING = re.compile(rb"(SD|N[OX])[A-Z]{2}\d\d [A-Z]{4} \d{6}")  # radar data, and notices
_ZLIB_AFTER_HEADING = re.compile(rb"\r\r\n(?=x)")
_BLOCK_DIVIDER = b"\xff\xff"
_MAX_BYTES = 16 * 2**20  # the largest product, N0B, unpacks to 1.3 MiB


def is_level3(data: bytes) -> bool:
    """A product starts with a WMO heading, or else with its 18-byte message header."""
    return bool(_WMO_HEADING.search(data[:64])) or data[18:20] == _BLOCK_DIVIDER


def read_level3(data: bytes, path: Path, options: Options) -> list[Weather]:
    product = _unpack(data)
    code = product.header.code
    if code not in _PRODUCTS:
        raise InputError(
            f"holds {product.product_name} (product {code}); the products that can be read are "
            f"{', '.join(known.name for known in _PRODUCTS.values())}, at any tilt"
        )
    quantity = _PRODUCTS[code].quantity
    least, most = _bounds_by_code(product.map_data, quantity)
    values, frame = _placed(product, most)
    source = f"{getattr(product, 'siteID', 'NEXRAD')} {product.product_name}"
    time = product.metadata["vol_time"].replace(tzinfo=timezone.utc)
    peak = None if least is most else _peak(product, least)
    if quantity == ECHO_TOP:
        values *= 1000
    return [Weather(check_range(values, quantity), frame, source, time, quantity, source_peak=peak)]


def _unpack(data: bytes) -> Any:
    metpy_io = radar_library("metpy.io", "NEXRAD Level III")
    _check_size(data)
    product = metpy_io.Level3File(io.BytesIO(data))
    if getattr(product, "prod_desc", None) is None:
        raise InputError("is a Level III message with no radar picture in it")
    if not (abs(product.lat) <= 90 and abs(product.lon) <= 180):
        raise InputError("is a damaged Level III product: the radar's position is impossible")
    return product


def _check_size(data: bytes) -> None:
    """MetPy unpacks without limit: zlib after the heading, then bzip2 after the headers."""
    check_bytes(len(data), _MAX_BYTES)
    heading = _ZLIB_AFTER_HEADING.search(data[:64])
    body = data[heading.end() :] if heading else data
    body = b"".join(unpack_streams(body, b"x", zlib.decompressobj, _MAX_BYTES))
    if packed := re.search(BZIP2_MAGIC + rb"\d1AY&SY", body):
        unpack_streams(body[packed.start() :], BZIP2_MAGIC, bz2.BZ2Decompressor, _MAX_BYTES)


def _bounds_by_code(mapper: Any, quantity: str) -> tuple[Values, Values]:
    """The least and the most that each code stands for, in the product's unit.

    MetPy gives NaN both for no echo and for no data, so those codes are told apart here.
    """
    least = np.full(256, np.nan, np.float32)
    least[: len(mapper.lut)] = mapper.lut
    most = least
    if hasattr(mapper, "labels"):
        # Sixteen classes, listed by their lower bounds. The class from 40 to 45 dBZ may well
        # hold level 3, so each counts as the top of its range.
        clear = [code for code, label in enumerate(mapper.labels) if label in ("ND", "TH")]
        above = np.roll(least, -1)
        open_ended = least + np.inf if quantity == ECHO_TOP else least
        most = np.where(above > least, above - _CLASS_GAP[quantity], open_ended)
    else:
        clear = [0]  # code 1, missing, stays NaN
        if quantity == ECHO_TOP:  # whole thousands of feet, rounded down
            most = np.where(mapper.topped_lut, np.float32(np.inf), least + 1)
    least[clear] = most[clear] = QUANTITIES[quantity].clear
    return least, most


def _placed(product: Any, by_code: Values) -> tuple[Values, Frame]:
    _, quantity, bin_m = _PRODUCTS[product.header.code]
    packet, radar = product.sym_block[0][0], Position(product.lat, product.lon)
    values = by_code[np.array(packet["data"], np.uint8)]
    if "start_az" in packet:
        return _radials(values, radar, bin_m, packet)
    if values.shape[0] != values.shape[1]:
        raise InputError("is a damaged Level III product: its raster is not square")
    return _raster(values, radar, bin_m, _range_m(product), QUANTITIES[quantity].clear)


def _peak(product: Any, least: Values) -> Peak | None:
    """A class hides the maximum, but the header states it. Failing that, the class's bound."""
    quantity = _PRODUCTS[product.header.code].quantity
    unit, per_unit = ("kft", 1000) if quantity == ECHO_TOP else (QUANTITIES[quantity].unit, 1)
    peak = peak_of(*_placed(product, least), unit)
    if peak is None or not hasattr(product.map_data, "labels"):
        return peak
    stated = product.metadata["max"] / per_unit
    next_class = np.min(least, where=least > peak.value, initial=np.inf)
    if peak.value <= stated <= next_class:
        note = f"from the header; the position is a bin of the class from {peak.value:g}"
        return replace(peak, value=stated, note=note)
    return replace(peak, note="the lower bound of the highest class")


def _range_m(product: Any) -> float:
    terminal = product.prod_desc.vcp in _TERMINAL_SCAN_PATTERNS
    return _TERMINAL_RANGE_M if terminal else 1000 * float(product.max_range)


def _raster(
    values: Values, radar: Position, bin_m: float, range_m: float, clear: float
) -> tuple[Values, Frame]:
    rows, cols = values.shape
    frame = GridFrame.centred(radar, rows, cols, bin_m)
    north_m, east_m = frame.row_edges[:-1, None] + bin_m / 2, frame.col_edges[:-1] + bin_m / 2
    south_first = values[::-1].copy()
    south_first[(np.hypot(east_m, north_m) > range_m) & (south_first == clear)] = np.nan
    return south_first, frame


def _radials(values: Values, radar: Position, bin_m: float, packet: Any) -> tuple[Values, Frame]:
    """Radials may overlap, leave gaps or go round more than once.

    The circle is cut at every edge. Each slice takes the worst radial over it, or is unknown.
    """
    starts = np.rint(np.array(packet["start_az"]) * 10).astype(int)  # the file counts in tenths
    widths = np.rint(np.array(packet["end_az"]) * 10).astype(int) - starts
    if not ((widths > 0) & (widths <= 50)).all():
        raise ValueError("a radial has an impossible width")
    offsets = (starts - starts[0]) % 3600
    cuts = np.unique([0, 3600, *offsets, *(offsets + widths) % 3600])
    first = packet["first"]
    check_bins((len(cuts), first + values.shape[1]))
    slices = np.full((len(cuts) - 1, first + values.shape[1]), np.nan, np.float32)
    for radial, offset, width in zip(values, offsets, widths, strict=True):
        covered = (cuts[:-1] - offset) % 3600 < width
        slices[covered, first:] = np.fmax(slices[covered, first:], radial)
    return slices, RadialFrame(
        radar, (starts[0] + cuts) / 10, np.arange(slices.shape[1] + 1) * bin_m
    )
