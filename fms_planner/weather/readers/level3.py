"""NEXRAD Level III products: which can be read, and where their bins lie."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fms_planner.earth.geodesy import Position
from fms_planner.errors import InputError
from fms_planner.weather.field import Peak, Values, Weather, check_range, peak_of
from fms_planner.weather.frames import Frame, GridFrame, RadialFrame
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES
from fms_planner.weather.readers.level3_codes import (
    Scale,
    classes,
    even_steps,
    flagged_heights,
    linear_then_log,
)
from fms_planner.weather.readers.level3_message import Message, damaged, message_in
from fms_planner.weather.readers.level3_packets import Sweep, picture_in
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.options import Options


class _Product(NamedTuple):
    name: str
    title: str
    quantity: str
    scale: Scale
    bin_m: float  # the scale factor inside the files is for displays


_PRODUCTS = {
    94: _Product("N0Q", "Base Reflectivity Data Array", "dbz", even_steps, 1000),
    153: _Product("N0B", "Super Resolution Reflectivity Data Array", "dbz", even_steps, 250),
    19: _Product("N0R", "Base Reflectivity", "dbz", classes, 1000),
    37: _Product("NCR", "Composite Reflectivity", "dbz", classes, 1000),
    32: _Product("DHR", "Digital Hybrid Scan Reflectivity", "dbz", even_steps, 1000),
    180: _Product("TZ0", "TDWR Base Reflectivity", "dbz", even_steps, 150),
    181: _Product("TR0", "TDWR Base Reflectivity", "dbz", classes, 150),
    186: _Product("TZL", "TDWR Long Range Base Reflectivity", "dbz", even_steps, 300),
    134: _Product("DVL", "High Resolution VIL", "vil", linear_then_log, 1000),
    57: _Product("NVL", "Vertically Integrated Liquid", "vil", classes, 4000),
    135: _Product("EET", "Enhanced Echo Tops", ECHO_TOP, flagged_heights, 1000),
    41: _Product("NET", "Echo Tops", ECHO_TOP, classes, 4000),
}
_OTHERS = {  # common products that are refused, so that the error can say what they are
    "Base Velocity": (*range(22, 28), 93, 99, 154, 182, 183),
    "Storm Relative Velocity": (55, 56),
    "Spectrum Width": (28, 29, 30, 155, 185),
    "a kind of reflectivity that is not read": (16, 17, 18, 20, 21, 33, 35, 36, 38, 65, 66, 67, 90),
    "a total of rain": (31, 78, 79, 80, 81, 138, *range(169, 176)),
    "a dual-polarisation field": (*range(158, 169), 176, 177),
}
_RASTER_RANGE_M = 230_000.0
# A terminal Doppler radar, known by its scan patterns, sees 48 NM. Its composite has a NEXRAD's
# 230 km raster all the same, and marks the rest as it marks clear air.
_TERMINAL_SCAN_PATTERNS = (80, 90)
_TERMINAL_RANGE_M = 88_896.0


def read_level3(data: bytes, path: Path, options: Options) -> list[Weather]:
    message = message_in(data)
    product = _product_of(message.code)
    codes, sweep = picture_in(message.symbology)
    quantity = product.quantity
    least, most = product.scale(message.thresholds, quantity)
    values, frame = _placed(most[codes], sweep, message)
    peak = None if least is most else _peak(*_placed(least[codes], sweep, message), least, message)
    if quantity == ECHO_TOP:
        values *= 1000
    source = f"{message.site or 'NEXRAD'} {product.title}"
    check_range(values, quantity)
    return [Weather(values, frame, source, message.time, quantity, source_peak=peak)]


def _product_of(code: int) -> _Product:
    if code in _PRODUCTS:
        return _PRODUCTS[code]
    title = next((title for title, codes in _OTHERS.items() if code in codes), "other data")
    raise InputError(
        f"holds {title} (product {code}); the products that can be read are "
        f"{', '.join(known.name for known in _PRODUCTS.values())}, at any tilt"
    )


def _placed(values: Values, sweep: Sweep | None, message: Message) -> tuple[Values, Frame]:
    product = _PRODUCTS[message.code]
    if sweep:
        return _radials(values, message.radar, product.bin_m, sweep)
    is_terminal = message.scan_pattern in _TERMINAL_SCAN_PATTERNS
    range_m = _TERMINAL_RANGE_M if is_terminal else _RASTER_RANGE_M
    clear = QUANTITIES[product.quantity].clear
    return _raster(values, message.radar, product.bin_m, range_m, clear)


def _peak(lowest: Values, frame: Frame, least: Values, message: Message) -> Peak | None:
    """Find the greatest value. Of a product in classes, that is the header's or a class's bound."""
    product = _PRODUCTS[message.code]
    unit = "kft" if product.quantity == ECHO_TOP else QUANTITIES[product.quantity].unit
    peak = peak_of(lowest, frame, unit)
    if peak is None or product.scale is not classes:
        return peak
    next_class = np.min(least, where=least > peak.value, initial=np.inf)
    if peak.value <= message.stated_max <= next_class:
        note = f"from the header; the position is a bin of the class from {peak.value:g}"
        return replace(peak, value=float(message.stated_max), note=note)
    return replace(peak, note="the lower bound of the highest class")


def _raster(
    values: Values, radar: Position, bin_m: float, range_m: float, clear: float
) -> tuple[Values, Frame]:
    rows, cols = values.shape
    frame = GridFrame.centred(radar, rows, cols, bin_m)
    north_m, east_m = frame.row_edges[:-1, None] + bin_m / 2, frame.col_edges[:-1] + bin_m / 2
    south_first = values[::-1].copy()
    south_first[(np.hypot(east_m, north_m) > range_m) & (south_first == clear)] = np.nan
    return south_first, frame


def _radials(values: Values, radar: Position, bin_m: float, sweep: Sweep) -> tuple[Values, Frame]:
    """Lay out radials that may overlap, leave gaps or go round more than once.

    The circle is cut at every edge. Each slice takes the worst radial over it, or is unknown.
    """
    starts, widths, first = sweep
    if not ((widths > 0) & (widths <= 50)).all():
        raise damaged("a radial has an impossible width")
    offsets = (starts - starts[0]) % 3600
    cuts = np.unique([0, 3600, *offsets, *(offsets + widths) % 3600])
    check_bins((len(cuts), first + values.shape[1]))
    slices = np.full((len(cuts) - 1, first + values.shape[1]), np.nan, np.float32)
    for radial, offset, width in zip(values, offsets, widths, strict=True):
        covered = (cuts[:-1] - offset) % 3600 < width
        slices[covered, first:] = np.fmax(slices[covered, first:], radial)
    return slices, RadialFrame(
        radar, (starts[0] + cuts) / 10, np.arange(slices.shape[1] + 1) * bin_m
    )
