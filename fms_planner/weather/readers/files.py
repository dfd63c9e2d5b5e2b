"""Reads a weather file, whose format is recognised by its content."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from arinc_io.files import PathLike, read_bytes
from arinc_io.legs import one_line
from arinc_io.values import is_json
from fms_planner.errors import InputError, as_input_errors
from fms_planner.weather.field import Weather, worst_values
from fms_planner.weather.readers import grib, grids, hdf5, images, level2, level3, limits, netcdf
from fms_planner.weather.readers.coding import check_unit_is_plausible
from fms_planner.weather.readers.grib_messages import is_grib
from fms_planner.weather.readers.level3_message import is_level3
from fms_planner.weather.readers.libraries import decoding, named, unknown_format
from fms_planner.weather.readers.options import Options

Reader = Callable[[bytes, Path, Options], list[Weather]]

# GRIB2 may follow a heading, and Level III and CSV have no signature, so they come last.
_KINDS: tuple[tuple[str, Callable[[bytes], bool], Reader], ...] = (
    ("NumPy", grids.is_array, grids.read_array),
    ("NumPy archive", grids.is_archive, grids.read_archive),
    ("HDF5", hdf5.is_hdf5, hdf5.read_hdf5),
    ("NetCDF", netcdf.is_classic, netcdf.read_netcdf),
    ("GeoTIFF", images.is_tiff, images.read_tiff),
    ("PNG", images.is_png, images.read_png),
    ("NEXRAD Level II", level2.is_level2, level2.read_level2),
    ("GRIB2", is_grib, grib.read_grib),
    ("NEXRAD Level III", is_level3, level3.read_level3),
    ("CSV", grids.is_csv, grids.read_csv),
)


def read_weather(path: PathLike, **options: Any) -> Weather:
    """Read a radar product or a grid as one picture of the weather.

    The format is recognised by the content of the file. If the file holds a series, each bin takes
    its worst value over all the frames. Use `read_series` to keep them apart.

    Args:
        path: A NEXRAD Level II or III, GRIB2, ODIM HDF5, NetCDF, GeoTIFF, palette PNG, `.npz`,
            `.npy` or CSV file, or one from `save_weather`. It may be compressed with gzip or bzip2.
            Level III, NumPy and CSV files need no extra, and the rest need the `radar` extra.
        **options: Facts that the file does not state, or states wrongly. An option that the file
            has no use for is refused. `quantity` is what the values measure, as for
            `weather_from_grid`, and `variable` picks a field or a band. `grid_centre` (latitude,
            longitude), `grid_cell_m` and `first_row` (`"north"` or `"south"`) place a grid of
            squares. `grid_crs` and `grid_transform` place any other grid, as for
            `weather_from_raster`. `value_scale` and `value_offset` turn stored numbers into values.
            `nodata` and `no_echo` are the stored numbers for unknown and for clear air.
            `radar_site` (latitude, longitude) and `sweep` (counted from 0) are for Level II.
            `weather_time` is the time of the first frame, with its time zone. docs/weather-files.md
            has the details.

    Raises:
        InputError: The file cannot be read, or needs an option that was not given.
    """
    return read_sources([path], **options)[0]


def read_series(path: PathLike, **options: Any) -> list[Weather]:
    """Read each frame of a file that holds a series of pictures, as for a `Forecast`.

    Args:
        path: A file in any format that `read_weather` takes.
        **options: The options of `read_weather`.

    Returns:
        The frames in the order of their `minutes`. A file that holds no series gives one.

    Raises:
        InputError: The file cannot be read, or needs an option that was not given.
    """
    return read_each([path], **options)[0]


def read_sources(paths: Sequence[PathLike], **options: Any) -> tuple[Weather, ...]:
    """Read one picture from each file. Of a series, each bin takes its worst frame."""
    return tuple(map(_worst_of, read_each(paths, **options)))


def read_each(paths: Sequence[PathLike], **given: Any) -> list[list[Weather]]:
    """Read the frames of each file. An option goes to the files that need it, and one must."""
    with as_input_errors():
        contents = [read_bytes(path, limits.MAX_BYTES) for path in paths]
    shared = len(paths) > 1
    # Learning the formats unpacks each file, so do it only for a given code, which depends on them.
    has_code = given.get("nodata") is not None or given.get("no_echo") is not None
    mixed = shared and has_code and len(set(map(_family_of, paths, contents))) > 1
    options, series = Options(given, shared, mixed), []
    for path, data in zip(paths, contents, strict=True):
        with named(path):
            series.append(_read(limits.unwrapped(data), Path(path), options))
    with named(", ".join(map(str, paths))):
        options.check_all_used([frames[0].quantity for frames in series])
    return series


def _format_of(data: bytes) -> tuple[str, Reader]:
    for kind, recognises, read in _KINDS:
        if recognises(data):
            return kind, read
    if not data:
        raise InputError("is empty")
    if is_json(data[:1000].decode("utf-8-sig", "replace")):
        raise InputError("is JSON, not radar data: give areas such as SIGMETs to --avoid")
    raise unknown_format()


def _family_of(path: PathLike, data: bytes) -> str:
    with named(path):
        return _format_of(limits.unwrapped(data))[0].replace("HDF5", "NetCDF")


def _read(data: bytes, path: Path, options: Options) -> list[Weather]:
    kind, read = _format_of(data)
    options.notes.clear()
    with decoding(kind):
        frames = _dated(read(data, path, options), options)
    check_unit_is_plausible(frames, options)
    notes = tuple(map(one_line, dict.fromkeys(options.notes)))
    return [replace(frame, notes=frame.notes + notes) for frame in frames]


def _dated(frames: list[Weather], options: Options) -> list[Weather]:
    stated = frames[0].time
    zero = options.correct("weather_time", stated, is_stated=stated is not None)
    if zero is stated:
        return frames
    return [replace(frame, time=zero + timedelta(minutes=frame.minutes)) for frame in frames]


def _worst_of(frames: list[Weather]) -> Weather:
    first = frames[0]
    if len(frames) == 1:
        return first
    values = worst_values([frame.values for frame in frames], first.quantity)
    span = f"worst of {len(frames)} frames over {frames[-1].minutes - first.minutes:g} min"
    peaks = [frame.source_peak for frame in frames if frame.source_peak]
    peak = max(peaks, key=lambda peak: peak.value, default=None)
    return replace(first, values=values, source=f"{first.source} ({span})", source_peak=peak)
