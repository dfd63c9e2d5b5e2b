"""Opening a weather file by what is in it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from arinc_io.files import PathLike, read_bytes
from fms_planner.errors import InputError, as_input_errors
from fms_planner.weather.field import Weather
from fms_planner.weather.quantities import QUANTITIES
from fms_planner.weather.readers import grids, hdf5, images, level2, level3, limits, mrms, netcdf
from fms_planner.weather.readers.libraries import decoding
from fms_planner.weather.readers.options import Options

Reader = Callable[[bytes, Path, Options], list[Weather]]

# Level III and CSV have no signature of their own, so they come last.
_KINDS: tuple[tuple[str, Callable[[bytes], bool], Reader], ...] = (
    ("NumPy", grids.is_numpy, grids.read_numpy),
    ("GRIB2", mrms.is_grib, mrms.read_mrms),
    ("HDF5", hdf5.is_hdf5, hdf5.read_hdf5),
    ("NetCDF", netcdf.is_classic, netcdf.read_netcdf),
    ("GeoTIFF", images.is_tiff, images.read_tiff),
    ("PNG", images.is_png, images.read_png),
    ("NEXRAD Level II", level2.is_level2, level2.read_level2),
    ("NEXRAD Level III", level3.is_level3, level3.read_level3),
    ("CSV", grids.is_csv, grids.read_csv),
)


def read_weather(path: PathLike, **options: Any) -> Weather:
    """Read a radar product or a grid, compressed or not. Of a series, each bin's worst frame.

    The options give what a file does not state: `quantity`, `variable`, `grid_centre`,
    `grid_cell_m`, `first_row`, `grid_crs`, `grid_transform`, `value_scale`, `value_offset`,
    `nodata`, `no_echo`, `radar_site`, `sweep` and `weather_time`. One of no use is refused.
    """
    return read_sources([path], **options)[0]


def read_series(path: PathLike, **options: Any) -> list[Weather]:
    """A file's frames in the order of their `minutes`; one, if it holds no series."""
    return _read_all([path], Options(options))[0]


def read_sources(paths: Sequence[PathLike], **options: Any) -> tuple[Weather, ...]:
    """Each option serves the files that need it, and must be needed by one."""
    return tuple(map(_worst_of, _read_all(paths, Options(options, shared=len(paths) > 1))))


def _read_all(paths: Sequence[PathLike], options: Options) -> list[list[Weather]]:
    series = []
    for path in paths:
        with as_input_errors():
            data = read_bytes(path, limits.MAX_BYTES)
        with _named(path):
            data = limits.unwrapped(data)
            series.append(_dated(_read(data, Path(path), options), options))
    with _named(", ".join(map(str, paths))):
        options.check_all_used([frames[0].quantity for frames in series])
    return series


@contextmanager
def _named(name: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _read(data: bytes, path: Path, options: Options) -> list[Weather]:
    for kind, recognises, read in _KINDS:
        if recognises(data):
            with decoding(kind):
                frames = read(data, path, options)
            return frames
    if not data:
        raise InputError("is empty")
    if data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"[")):
        raise InputError("is JSON, not radar data: give areas such as SIGMETs to --avoid")
    raise InputError(
        "is neither radar data (NEXRAD Level II or III, MRMS GRIB2, ODIM HDF5) nor a grid "
        "(NetCDF, GeoTIFF, palette PNG, .npz, .npy, or CSV with numbers only)"
    )


def _dated(frames: list[Weather], options: Options) -> list[Weather]:
    if frames[0].time or "weather_time" not in options:
        return frames
    zero = options.get("weather_time")
    return [replace(frame, time=zero + timedelta(minutes=frame.minutes)) for frame in frames]


def _worst_of(frames: list[Weather]) -> Weather:
    """A bin that is ever unknown stays so, unless it is ever heavy and so has a margin to cast."""
    first = frames[0]
    if len(frames) == 1:
        return first
    values = reduce(np.fmax, (frame.values for frame in frames))
    gaps = reduce(np.logical_or, (np.isnan(frame.values) for frame in frames))
    values[gaps & (values < QUANTITIES[first.quantity].heavy)] = np.nan
    span = f"worst of {len(frames)} frames over {frames[-1].minutes - first.minutes:g} min"
    peaks = [frame.source_peak for frame in frames if frame.source_peak]
    peak = max(peaks, key=lambda peak: peak.value, default=None)
    return replace(first, values=values, source=f"{first.source} ({span})", source_peak=peak)
