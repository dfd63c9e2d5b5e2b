"""NEXRAD Level II volumes, as the highest reflectivity over each spot. MetPy unpacks them."""

import bz2
import io
import math
from dataclasses import dataclass
from datetime import timezone
from pathlib import Path
from typing import Any

import numpy as np

from fms_planner.earth.geodesy import Floats, Position, travel
from fms_planner.errors import InputError
from fms_planner.weather.field import Peak, Values, Weather, check_range
from fms_planner.weather.frames import RadialFrame, checked_position
from fms_planner.weather.quantities import NO_ECHO_DBZ
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.readers.limits import BZIP2_MAGIC, check_bins, check_bytes, unpack_streams
from fms_planner.weather.readers.options import Options

_HEADER_BYTES = 24
_END_OF_SWEEP, _END_OF_VOLUME = 0x2, 0x8  # MetPy's bits of a radial's status
_BENT_EARTH_RADIUS_M = 4 / 3 * 6_371_000  # on which a refracted beam is straight
# Fine enough to show one missing radial, and coarse enough to close the antenna's jitter.
_SLICES = 1800
_LONGEST_RANGE_M = 600_000


@dataclass(frozen=True)
class _Sweep:
    dbz: Values  # [radial, gate]
    azimuths_deg: Floats  # of the radials' middles
    width_deg: float
    gate_m: float
    ground_edges_m: Floats


def is_level2(data: bytes) -> bool:
    return data.startswith((b"AR2V", b"ARCHIVE2"))


def read_level2(data: bytes, path: Path, options: Options) -> list[Weather]:
    volume = _unpack(data)
    if not _last_status(volume) & _END_OF_SWEEP:
        raise InputError("is truncated: it ends before a sweep is complete")
    sweeps, which = _chosen(volume, options)
    site = _site(volume.sweeps[-1][0], options)
    values, frame = _column_maximum(sweeps, site)
    name = volume.stid.decode("ascii", "replace")
    source = f"{name if name.isalnum() else 'NEXRAD'} Level II, {which}"
    time = volume.dt.replace(tzinfo=timezone.utc)
    return [
        Weather(check_range(values, "dbz"), frame, source, time, source_peak=_peak(sweeps, site))
    ]


def _unpack(data: bytes) -> Any:
    base = radar_library("metpy.io", "NEXRAD Level II").Level2File
    # MetPy gives NaN both below the threshold and where the range is folded, unless told.
    reader = type("Volume", (base,), {"MISSING": NO_ECHO_DBZ})
    return reader(io.BytesIO(_plain(data)))


def _plain(data: bytes) -> bytes:
    """MetPy would unpack without limit, and stop at a bad record as if the volume ended there."""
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


def _chosen(volume: Any, options: Options) -> tuple[list[_Sweep], str]:
    """The sweeps with reflectivity, or the one asked for, and words for them."""
    count, index = len(volume.sweeps), options.get("sweep")
    if index is not None and index >= count:
        raise InputError(f"has sweeps 0 to {count - 1}, and no sweep {index}")
    wanted = volume.sweeps if index is None else [volume.sweeps[index]]
    sweeps = [sweep for sweep in map(_reflectivity, wanted) if sweep]
    if not sweeps:
        raise InputError("has no reflectivity" + f" in sweep {index}" * (index is not None))
    if index is not None:
        return sweeps, f"sweep {index}"
    partial = " (part of a volume)" * (not _last_status(volume) & _END_OF_VOLUME)
    return sweeps, f"highest of {len(sweeps)} sweep{'s' * (len(sweeps) > 1)}{partial}"


def _site(radial: Any, options: Options) -> Position:
    """Volumes from before 2008 have no position in them."""
    constants = getattr(radial, "vol_consts", None)
    stated = constants and checked_position("radar", (constants.lat, constants.lon))
    (site,) = options.fill({"radar_site": stated}, radar_site="where the radar stands")
    return Position(*site)


def _reflectivity(radials: list[Any]) -> _Sweep | None:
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
    dbz = np.full(shape, np.nan, np.float32)
    for row, values in zip(dbz, gates, strict=True):
        row[: len(values)] = values
    slant_m = first_m + (np.arange(shape[1] + 1) - 0.5) * gate_m  # the file gives gates' middles
    azimuths_deg = np.array([header.az_angle for header in headers])
    width_deg = getattr(headers[0], "az_spacing", 0) or 1.0
    return _Sweep(dbz, azimuths_deg, width_deg, gate_m, _ground_m(slant_m, tilt_deg))


def _ground_m(slant_m: Floats, tilt_deg: float) -> Floats:
    tilt, radius_m = math.radians(tilt_deg), _BENT_EARTH_RADIUS_M
    angle = np.arctan2(slant_m * math.cos(tilt), radius_m + slant_m * math.sin(tilt))
    return np.asarray(radius_m * angle)


def _column_maximum(sweeps: list[_Sweep], site: Position) -> tuple[Values, RadialFrame]:
    """Every gate is counted in each bin that it lies over."""
    bin_m = min(sweep.gate_m for sweep in sweeps)
    bins = int(max(sweep.ground_edges_m[-1] for sweep in sweeps) // bin_m) + 1
    frame = RadialFrame(
        site, np.linspace(0, 360, _SLICES + 1), np.arange(bins + 1, dtype=float) * bin_m
    )
    values = np.full((_SLICES, bins), np.nan, np.float32)
    for sweep in sweeps:
        rays = _by_ground_range(sweep, frame.col_edges)
        for ray, azimuth_deg in zip(rays, sweep.azimuths_deg, strict=True):
            first, last = (
                (azimuth_deg + side * sweep.width_deg) * _SLICES / 360 for side in (-0.5, 0.5)
            )
            slices = np.arange(math.floor(first), math.ceil(last)) % _SLICES
            values[slices] = np.fmax(values[slices], ray)
    return values, frame


def _by_ground_range(sweep: _Sweep, edges_m: Floats) -> Values:
    first = np.maximum(np.searchsorted(sweep.ground_edges_m, edges_m[:-1], "right") - 1, 0)
    past_last = np.minimum(np.searchsorted(sweep.ground_edges_m, edges_m[1:]), sweep.dbz.shape[1])
    rays = np.full((len(sweep.dbz), len(first)), np.nan, np.float32)
    for step in range((past_last - first).max()):
        reached = first + step < past_last
        rays[:, reached] = np.fmax(rays[:, reached], sweep.dbz[:, first[reached] + step])
    return rays


def _peak(sweeps: list[_Sweep], site: Position) -> Peak | None:
    sweep = max(sweeps, key=lambda sweep: np.fmax.reduce(sweep.dbz, axis=None, initial=-np.inf))
    if np.isnan(sweep.dbz).all():
        return None
    radial, gate = np.unravel_index(np.nanargmax(sweep.dbz), sweep.dbz.shape)
    position = travel(
        site, sweep.azimuths_deg[radial], sweep.ground_edges_m[gate : gate + 2].mean()
    )
    return Peak(float(sweep.dbz[radial, gate]), "dBZ", position)
