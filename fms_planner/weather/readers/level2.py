"""NEXRAD Level II volumes, as the highest reflectivity over each spot. MetPy unpacks them."""

import bz2
import io
import math
from collections.abc import Sequence
from datetime import timezone
from pathlib import Path
from typing import Any

import numpy as np

from arinc_io.errors import listed
from fms_planner.earth.geodesy import Floats, Position
from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather, check_range
from fms_planner.weather.frames import checked_position
from fms_planner.weather.quantities import NO_ECHO_DBZ
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import BZIP2_MAGIC, check_bins, check_bytes, unpack_streams
from fms_planner.weather.readers.options import Options
from fms_planner.weather.readers.sweeps import (
    Sweep,
    column_maximum,
    fill_hole,
    mark_gaps,
    peak_among,
    without_clutter,
)

_HEADER_BYTES = 24
_END_OF_SWEEP, _END_OF_VOLUME = 0x2, 0x8  # MetPy's bits of a radial's status
_BENT_EARTH_RADIUS_M = 4 / 3 * 6_371_000  # on which a refracted beam is straight
_LONGEST_RANGE_M = 600_000


def is_level2(data: bytes) -> bool:
    return data.startswith((b"AR2V", b"ARCHIVE2"))


def read_level2(data: bytes, path: Path, options: Options) -> list[Weather]:
    volume = _unpack(data)
    if not _last_status(volume) & _END_OF_SWEEP:
        raise InputError("is truncated: it ends before a sweep is complete")
    sweeps, which = _chosen(volume, options)
    site = _site(volume.sweeps[-1][0], options)
    values, frame = column_maximum(sweeps, site)
    options.notes += mark_gaps(values, frame, sweeps) + fill_hole(values, frame)
    name = volume.stid.decode("ascii", "replace")
    source = f"{name if name.isalnum() else 'NEXRAD'} Level II, {which}"
    time = volume.dt.replace(tzinfo=timezone.utc)
    return [
        Weather(
            check_range(values, "dbz"), frame, source, time, source_peak=peak_among(sweeps, site)
        )
    ]


def _unpack(data: bytes) -> Any:
    base = radar_library("metpy.io", "NEXRAD Level II").Level2File
    # MetPy gives NaN both below the threshold and where the range is folded, unless told.
    reader = type("Volume", (base,), {"MISSING": NO_ECHO_DBZ})
    return reader(io.BytesIO(_plain(data)))


def _plain(data: bytes) -> bytes:
    """Decompress the records here, since MetPy sets no limit and takes a bad record as the end."""
    if not data.startswith(BZIP2_MAGIC, _HEADER_BYTES + 4):
        records = [data[_HEADER_BYTES:]]
    else:
        records, at, size = [], _HEADER_BYTES, 0
        while at < len(data):
            end = at + 4 + abs(int.from_bytes(data[at : at + 4], "big", signed=True))
            record, rest = unpack_streams(data[at + 4 : end], BZIP2_MAGIC, bz2.BZ2Decompressor)
            if rest or not record:
                raise InputError("is truncated or damaged: a record cannot be unpacked")
            records.append(record)
            at, size = end, size + len(record)
            check_bytes(size)
    plain = data[:_HEADER_BYTES] + b"".join(records)
    if BZIP2_MAGIC in plain[_HEADER_BYTES:].lstrip(b"\0")[:8]:
        raise InputError("is damaged: it has compressed data where none belongs")
    return plain


def _last_status(volume: Any) -> int:
    return int(volume.sweeps[-1][-1][0].rad_status) if volume.sweeps else 0


def _chosen(volume: Any, options: Options) -> tuple[list[Sweep], str]:
    """Return the sweeps with reflectivity, or the one asked for, and words that describe them."""
    count, index = len(volume.sweeps), options.get("sweep")
    if index is not None and index >= count:
        raise InputError(f"has sweeps 0 to {count - 1}, and no sweep {index}")
    wanted = volume.sweeps if index is None else [volume.sweeps[index]]
    sweeps = [sweep for sweep in map(_reflectivity, wanted) if sweep]
    if not sweeps:
        raise InputError("has no reflectivity" + f" in sweep {index}" * (index is not None))
    if lost := [str(number) for number, radials in enumerate(wanted) if not radials]:
        options.notes.append(f"these sweeps are missing: {listed(lost)}")
    sweeps, notes = without_clutter(sweeps)
    options.notes += notes
    if index is not None:
        return sweeps, f"sweep {index}"
    partial = " (part of a volume)" * (not _last_status(volume) & _END_OF_VOLUME)
    return sweeps, f"highest of {len(sweeps)} sweep{'s' * (len(sweeps) > 1)}{partial}"


def _site(radial: Any, options: Options) -> Position:
    """Return the radar's position. Volumes before 2008 have none, and some later ones have 0, 0."""
    constants = getattr(radial, "vol_consts", None)
    own = (constants.lat, constants.lon) if constants else (0, 0)
    if own != (0, 0) and "radar_site" in options and not options.shared:
        return Position(*options.correct("radar_site", own))
    stated = None if own == (0, 0) else checked_position("radar", own)
    (site,) = options.fill({"radar_site": stated}, radar_site="where the radar stands")
    return Position(*site)


def _reflectivity(radials: list[Any]) -> Sweep | None:
    moments = ((radial[0], radial[-1].get(b"REF") or radial[-1].get("REF")) for radial in radials)
    found = [(header, *moment) for header, moment in moments if moment]
    if not found:
        return None
    headers, blocks, gates = zip(*found, strict=True)
    layouts = {(block.first_gate, block.gate_width) for block in blocks}
    first_m, gate_m = (1000 * km for km in layouts.pop())
    shape = len(gates), max(map(len, gates))
    tilt_deg = (float(np.median([header.el_angle for header in headers])) + 180) % 360 - 180
    if layouts or gate_m < 50 or gate_m * shape[1] > _LONGEST_RANGE_M or not abs(tilt_deg) < 70:
        raise InputError("is damaged: a sweep's gates or its tilt are impossible")
    check_bins(shape)
    dbz, correlation = _as_rows(gates, shape), _correlation(radials, blocks[0], shape)
    slant_m = first_m + (np.arange(shape[1] + 1) - 0.5) * gate_m  # the file gives gates' middles
    azimuths_deg = np.array([header.az_angle for header in headers])
    width_deg = getattr(headers[0], "az_spacing", 0) or 1.0
    ground_m = _ground_m(slant_m, tilt_deg)
    return Sweep(dbz, azimuths_deg, width_deg, gate_m, ground_m, tilt_deg, correlation)


def _correlation(radials: list[Any], block: Any, shape: tuple[int, int]) -> Values | None:
    """Return the correlation coefficient, if every radial has it on the reflectivity's gates."""
    moments = [moment for radial in radials if (moment := radial[-1].get(b"RHO"))]
    layouts = {(each.first_gate, each.gate_width) for each, _ in moments}
    is_whole = len(moments) == len(radials) == shape[0]
    if is_whole and layouts == {(block.first_gate, block.gate_width)}:
        return _as_rows([values for _, values in moments], shape)
    return None


def _as_rows(radials: Sequence[Any], shape: tuple[int, int]) -> Values:
    rows = np.full(shape, np.nan, np.float32)
    for row, values in zip(rows, radials, strict=True):
        row[: len(values)] = values[: len(row)]
    return rows


def _ground_m(slant_m: Floats, tilt_deg: float) -> Floats:
    tilt, radius_m = math.radians(tilt_deg), _BENT_EARTH_RADIUS_M
    angle = np.arctan2(slant_m * math.cos(tilt), radius_m + slant_m * math.sin(tilt))
    return np.asarray(radius_m * angle)
