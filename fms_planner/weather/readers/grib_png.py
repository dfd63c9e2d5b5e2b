"""A GRIB2 field that is packed as a PNG image, as every MRMS mosaic is, read as that image.

GDAL's GRIB driver holds several copies of a field, one in double precision. Its PNG driver fills
our array row by row.
"""

import struct

import numpy as np

from fms_planner.weather.field import Values
from fms_planner.weather.readers.grib_messages import Field, signed
from fms_planner.weather.readers.grib_nodes import is_regional_from_north_west
from fms_planner.weather.readers.libraries import gdal_dataset

_PNG_PACKING, _NO_BITMAP, _REAL_NUMBERS = 41, 255, 0
_GREY, _DEPTHS = 0, (8, 16)
_IMAGE_AT = 5  # in the data section


def is_plain_image(field: Field) -> bool:
    """Whether each grey pixel is the cell that GDAL's GRIB driver puts in its row and column."""
    packing, image = field.sections[5], field.sections[7][_IMAGE_AT:]
    if int.from_bytes(packing[9:11], "big") != _PNG_PACKING or packing[19] not in _DEPTHS:
        return False
    cols, rows, depth, colours = struct.unpack_from(">IIBB", image, 16)
    return (
        (depth, colours, packing[20]) == (packing[19], _GREY, _REAL_NUMBERS)
        and field.sections[6][5] == _NO_BITMAP
        and is_regional_from_north_west(field)
        and (cols, rows) == struct.unpack_from(">II", field.sections[3], 30)
    )


def image_values(field: Field) -> Values:
    """(reference + pixel * 2^binary) / 10^decimal, rounded as the GRIB driver rounds it."""
    packing, image = field.sections[5], bytes(field.sections[7][_IMAGE_AT:])
    (reference,) = struct.unpack_from(">f", packing, 11)
    binary, decimal = signed(packing[15:17]), signed(packing[17:19])
    with gdal_dataset(image, "PNG", "GRIB2", GDAL_CACHEMAX=2**20) as dataset:
        values: Values = dataset.read(1, out_dtype=np.float32)
    factor = np.float32(10.0**-decimal)
    values *= np.float32(2.0**binary) * factor
    values += np.float32(reference) * factor
    return values
