"""NOAA's MRMS mosaics. GDAL unpacks the GRIB2; the meaning of its codes is set here."""

import struct
from datetime import datetime, timezone
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fms_planner.errors import InputError
from fms_planner.weather.field import Weather
from fms_planner.weather.projected import placed_raster
from fms_planner.weather.quantities import ECHO_TOP
from fms_planner.weather.readers.coding import Coding, tops_in_feet
from fms_planner.weather.readers.integrity import PNG_MAGIC, check_png
from fms_planner.weather.readers.libraries import gdal_dataset
from fms_planner.weather.readers.options import Options


class _Product(NamedTuple):
    name: str
    coding: Coding


# The files declare no codes. In NSSL's table -999 and -3 are "no coverage", and -99 and -1 are
# "missing", which fills covered ground without echo. A rain rate is 0 there, so its -1 is unknown.
_DBZ = Coding("dbz", nodata=(-999,), no_echo=-99)
_PRODUCTS = {  # by discipline, category and number
    (209, 10, 0): _Product("composite reflectivity", _DBZ),
    (209, 3, 57): _Product("reflectivity at lowest altitude", _DBZ),
    (209, 8, 8): _Product("hybrid scan reflectivity", _DBZ),
    (209, 6, 1): _Product("rain rate", Coding("rain_mm_h", nodata=(-3, -1))),
    (209, 3, 41): _Product("VIL", Coding("vil", nodata=(-3,), no_echo=-1)),
    (209, 3, 44): _Product("18 dBZ echo top", Coding(ECHO_TOP, nodata=(-3,), no_echo=-1)),
}
_MRMS = 209  # the discipline
# By section, where the number of its template is, and those allowed. GDAL prints a complaint of
# its own about one that it does not know.
_TEMPLATES = {3: (12, (0,)), 4: (7, (0,)), 5: (9, (0, 2, 3, 40, 41))}


def is_grib(data: bytes) -> bool:
    return data.startswith(b"GRIB")


def read_mrms(data: bytes, path: Path, options: Options) -> list[Weather]:
    _check_whole(data)
    # GDAL keeps the whole decoded field anyway; its block cache would be a second copy.
    with gdal_dataset(data, "GRIB", "GRIB2", GDAL_CACHEMAX=2**20) as dataset:
        tags = dataset.tags(1)
        category, number = map(int, tags["GRIB_PDS_TEMPLATE_NUMBERS"].split()[:2])
        product = _PRODUCTS.get((data[6], category, number))
        if product is None:
            raise InputError(
                f"holds {tags.get('GRIB_COMMENT')} (GRIB2 {data[6]}/{category}/{number}); what "
                f"can be read is MRMS {', '.join(known.name for known in _PRODUCTS.values())}"
            )
        if dataset.count != 1:
            raise InputError(f"holds {dataset.count} GRIB2 fields, and an MRMS file has one")
        frame = placed_raster(dataset.shape, dataset.crs.to_wkt(), dataset.transform)
        stored = dataset.read(1, out_dtype=np.float32, masked=dataset.nodata is not None)
    time = datetime.fromtimestamp(int(tags["GRIB_VALID_TIME"].split()[0]), timezone.utc)
    quantity = product.coding.quantity
    weather = Weather(product.coding.decode(stored), frame, f"MRMS {product.name}", time, quantity)
    return [tops_in_feet(weather, "km") if quantity == ECHO_TOP else weather]


def _check_whole(data: bytes) -> None:
    """The first section gives the edition and the length; the last is 7777."""
    if len(data) >= 16 and data[7] != 2:
        raise InputError(f"is GRIB edition {data[7]}, and MRMS is edition 2")
    length = int.from_bytes(data[8:16], "big")
    if len(data) < 16 or data[length - 4 : length] != b"7777":
        raise InputError("is truncated: the GRIB2 message has no end")
    at = 16
    while data[6] == _MRMS and at < length - 4:
        size, section = struct.unpack_from(">IB", data, at)
        start, known = _TEMPLATES.get(section, (0, ()))
        if size < 5 or (known and struct.unpack_from(">H", data, at + start)[0] not in known):
            raise InputError(f"is damaged: its section {section} is not as MRMS writes it")
        if data.startswith(PNG_MAGIC, at + 5):
            check_png(data, at + 5)
        at += size
