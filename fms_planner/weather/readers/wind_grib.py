"""Wind and temperature on the pressure levels of a GRIB2 file, left packed until needed."""

import struct
from collections import Counter
from datetime import datetime, timedelta, timezone
from functools import partial

import numpy as np

from arinc_io.errors import listed
from fms_planner.errors import InputError
from fms_planner.weather.field import Values
from fms_planner.weather.projected import ProjectedFrame
from fms_planner.weather.readers.grib_messages import Field, check_readable, fields_in, signed
from fms_planner.weather.readers.grib_nodes import dataset_of, frame_of, is_along_grid, shape_of
from fms_planner.weather.readers.libraries import decoding
from fms_planner.weather.readers.limits import check_bins
from fms_planner.weather.readers.wind_sheets import TEMPERATURE, Layer, Level, U, V

_PARTS = {(0, 2, 2): U, (0, 2, 3): V, (0, 0, 0): TEMPERATURE}  # in m/s and kelvins, by definition
_AT_A_MOMENT = (0, 1)  # the templates of one run and of one member
_ISOBARIC, _NO_SURFACE = 100, 255
_SURFACES = {
    1: "at the surface",
    6: "at the level of the strongest wind",
    7: "at the tropopause",
    102: "at heights above the sea",
    103: "at heights above the ground",
    105: "on hybrid levels",
    220: "in the boundary layer",
}
_UNITS_S = {0: 60, 1: 3600, 2: 86_400, 10: 10_800, 11: 21_600, 12: 43_200, 13: 1}


def grib_layers(data: bytes, path: str) -> list[Layer]:
    fields = fields_in(data)
    wanted = list(filter(_is_wanted, fields))
    if not wanted:
        held = listed(map(_described, sorted(fields, key=lambda x: x.parameter not in _PARTS)))
        raise InputError(f"has no wind or temperature on pressure levels, only {held}")
    most = max(Counter(field.parameter for field in wanted).values())
    frames: dict[bytes, ProjectedFrame] = {}
    layers, message, own_copy = [], None, b""
    for field in wanted:
        if field.message is not message:
            check_readable(message := field.message)
            own_copy = bytes(message)  # a view would keep the whole file in memory
        if (grid := bytes(field.sections[3])) not in frames:
            check_bins((most, *shape_of(field)))
            frames[grid] = frame_of(field)
        place = _level(field), _time(field), frames[grid]
        unpack = partial(_unpacked, own_copy, field.band)
        layers.append(Layer(path, _PARTS[field.parameter], *place, is_along_grid(field), unpack))
    return layers


def _is_at_a_moment(field: Field) -> bool:
    return struct.unpack_from(">H", field.sections[4], 7)[0] in _AT_A_MOMENT


def _is_wanted(field: Field) -> bool:
    if field.parameter not in _PARTS or not _is_at_a_moment(field):
        return False
    return (field.sections[4][22], field.sections[4][28]) == (_ISOBARIC, _NO_SURFACE)


def _described(field: Field) -> str:
    if (part := _PARTS.get(field.parameter)) is None:
        return f"GRIB2 {'/'.join(map(str, field.parameter))}"
    if not _is_at_a_moment(field):
        return f"statistics of {part}"
    surface = field.sections[4][22]
    return f"{part} {_SURFACES.get(surface, f'in layers or on levels of type {surface}')}"


def _level(field: Field) -> Level:
    product = field.sections[4]
    return Level.of_pressure(signed(product[24:28]) / 10.0 ** signed(product[23:24]))


def _time(field: Field) -> datetime:
    year, month, day, hour, minute, second = struct.unpack_from(">H5B", field.sections[1], 12)
    run = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
    unit, count = field.sections[4][17], signed(field.sections[4][18:22])
    if unit not in _UNITS_S:
        raise InputError(f"counts its forecast in a unit of time that is not read: code {unit}")
    return run + timedelta(seconds=count * _UNITS_S[unit])


def _unpacked(message: bytes, band: int) -> Values:
    with decoding("GRIB2"), dataset_of(fields_in(message)[band - 1]) as dataset:
        stored = dataset.read(1, out_dtype=np.float32, masked=dataset.nodata is not None)
    return np.asarray(np.ma.filled(stored, np.nan))
