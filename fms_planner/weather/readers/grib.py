"""GRIB2: NOAA's MRMS mosaics, and models. GDAL unpacks a field; its meaning is set here."""

from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arinc_io.errors import listed
from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather, worst_values
from fms_planner.weather.projected import ProjectedFrame, placed_raster
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES
from fms_planner.weather.readers.coding import Coding
from fms_planner.weather.readers.grib_messages import Field, check_readable, fields_in
from fms_planner.weather.readers.grib_nodes import dataset_of, frame_of, is_misplaced
from fms_planner.weather.readers.grib_png import image_values, is_plain_image
from fms_planner.weather.readers.libraries import gdal_dataset
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.options import Options, spelled
from fms_planner.weather.readers.units import Unit, unit_as


class _Product(NamedTuple):
    variable: str
    name: str
    quantity: str
    unit: str
    nodata: tuple[float, ...] = ()
    no_echo: tuple[float, ...] = ()
    floor: float | None = None  # a model gives this value, or less, where there is no echo


# The files declare no codes. In NSSL's table -999 and -3 are "no coverage", and -99 and -1 are
# "missing", which fills covered ground without echo. A rain rate is 0 there, so its -1 is unknown.
_DBZ = "dbz", "dBZ", (-999,), (-99,)
_COMPOSITE = _Product("REFC", "composite reflectivity", "dbz", "dBZ", floor=-10)
_AT_LEVELS = _Product("REFD", "reflectivity at single levels", "dbz", "dBZ", floor=-10)
_TOPS = _Product("RETOP", "echo top", ECHO_TOP, "m", floor=0)
_PRODUCTS = {  # by discipline, category and number, in order of preference
    (209, 10, 0): _Product("MergedReflectivityQCComposite", "composite reflectivity", *_DBZ),
    (209, 11, 2): _Product("MergedReflectivityQComposite", "composite reflectivity", *_DBZ),
    (209, 11, 1): _Product("MergedReflectivityComposite", "raw composite reflectivity", *_DBZ),
    (209, 3, 57): _Product(
        "ReflectivityAtLowestAltitude", "reflectivity at lowest altitude", *_DBZ
    ),
    (209, 3, 58): _Product("MergedReflectivityAtLowestAltitude", "raw lowest reflectivity", *_DBZ),
    (209, 8, 8): _Product("SeamlessHSR", "hybrid scan reflectivity", *_DBZ),
    (209, 11, 0): _Product("MergedBaseReflectivityQC", "base reflectivity", *_DBZ),
    (209, 11, 3): _Product("MergedBaseReflectivity", "raw base reflectivity", *_DBZ),
    (209, 6, 1): _Product("PrecipRate", "rain rate", "rain_mm_h", "mm/h", (-3, -1)),
    (209, 3, 41): _Product("VIL", "VIL", "vil", "kg/m2", (-3,), (-1,)),
    (209, 3, 44): _Product("EchoTop_18", "18 dBZ echo top", ECHO_TOP, "km", (-3,), (-1,)),
    (0, 16, 5): _COMPOSITE,
    (0, 16, 196): _COMPOSITE,
    (0, 16, 4): _AT_LEVELS,
    (0, 16, 195): _AT_LEVELS,
    (0, 16, 3): _TOPS,
    (0, 16, 197): _TOPS,
}
_MRMS = 209  # the discipline
_NOAA = (7, 8, 9, 59)  # the centres whose own numbers, from 192 on, are listed above
_FIRST_LOCAL = 192
_PACKING_ERROR = 0.01


def read_grib(data: bytes, path: Path, options: Options) -> list[Weather]:
    """Read a frame for each valid time, with the worst of its levels and ensemble members."""
    product, fields = _chosen(fields_in(data), options)
    unit = unit_as(product.quantity, product.unit) or Unit.ours(product.quantity)
    coding = Coding(unit, nodata=product.nodata, no_echo=product.no_echo)
    coding = coding.with_given_codes(options, is_complete=True)
    by_time: dict[datetime, Values] = {}
    frames: dict[object, ProjectedFrame] = {}
    for field in fields:
        time, frame, stored = _unpacked(field, len(fields))
        frames[frame.crs_wkt, frame.transform, stored.shape] = frame
        if len(frames) > 1:
            raise InputError(f"holds {product.variable} on several grids: give each its own file")
        values = coding.decode(_cleared(stored, product, coding))
        earlier = [by_time[time]] if time in by_time else []
        by_time[time] = worst_values([*earlier, values], unit.quantity)
    if product is _TOPS:
        options.notes.append("echo tops are taken as above sea level, which GRIB2 does not state")
    source = f"{'MRMS' if fields[0].parameter[0] == _MRMS else 'Model'} {product.name}"
    series = []
    for time in sorted(by_time):
        minutes = (time - min(by_time)) / timedelta(minutes=1)
        series.append(Weather(by_time[time], frame, source, time, unit.quantity, minutes=minutes))
    return list(map(coding.with_peak, series))


def _product_of(field: Field) -> _Product | None:
    discipline, _, number = field.parameter
    is_foreign = discipline != _MRMS and number >= _FIRST_LOCAL and field.centre not in _NOAA
    return _PRODUCTS.get(field.parameter) if field.is_plain and not is_foreign else None


def _chosen(fields: list[Field], options: Options) -> tuple[_Product, list[Field]]:
    present = set(map(_product_of, fields))
    held = [product for product in dict.fromkeys(_PRODUCTS.values()) if product in present]
    if not held:
        numbers = listed("/".join(map(str, field.parameter)) for field in fields)
        raise InputError(
            f"holds only GRIB2 {numbers} (discipline/category/number); what can be read is a "
            "model's REFC, REFD or RETOP, and MRMS reflectivity, rain rate, VIL or 18 dBZ echo top"
        )
    names = {product.variable.upper(): product for product in held}
    variables = ", ".join(product.variable for product in held)
    if str(options.peek("variable")).upper() in names:
        product = names[options.get("variable").upper()]
    elif "variable" in options and not options.shared:
        raise InputError(f"has no weather named {options.get('variable')}, only {variables}")
    else:
        product = next((x for x in held if x.quantity == options.peek("quantity")), held[0])
        if held[1:]:
            options.notes.append(
                f"{product.variable} is taken of {variables}; {spelled('variable')} picks another"
            )
    return product, [field for field in fields if _product_of(field) == product]


def _unpacked(field: Field, count: int) -> tuple[datetime, ProjectedFrame, Values]:
    check_readable(field.message)
    if nodes := frame_of(field) if is_misplaced(field) else None:
        opened, band = dataset_of(field), 1
    else:  # GDAL keeps the whole decoded field anyway; its block cache would be a second copy.
        opened = gdal_dataset(bytes(field.message), "GRIB", "GRIB2", GDAL_CACHEMAX=2**20)
        band = field.band
    with opened as dataset:
        check_bins((count, *dataset.shape))
        valid_s = int(dataset.tags(band)["GRIB_VALID_TIME"].split()[0])
        place = (
            (nodes.crs_wkt, nodes.transform) if nodes else (dataset.crs.to_wkt(), dataset.transform)
        )
        frame = placed_raster(dataset.shape, *place)
        if is_plain_image(field):
            stored = image_values(field)
        else:
            has_gaps = dataset.nodatavals[band - 1] is not None
            stored = dataset.read(band, out_dtype=np.float32, masked=has_gaps)
    return datetime.fromtimestamp(valid_s, timezone.utc), frame, stored


def _cleared(stored: Values, product: _Product, coding: Coding) -> Values:
    if product.floor is not None:
        numbers = np.asarray(stored)
        is_clear = (numbers <= product.floor + _PACKING_ERROR) & ~np.isin(numbers, coding.nodata)
        numbers[is_clear] = QUANTITIES[product.quantity].clear
    return stored
