"""Plain arrays: an .npz that says where it lies, a bare .npy, or the rows of a CSV file."""

import csv
import io
import re
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arinc_io.files import check_lines, decode_text
from arinc_io.values import check_unambiguous
from fms_planner.errors import InputError, as_input_errors
from fms_planner.weather.field import Weather, check_numbers
from fms_planner.weather.frames import Frame, placed_grid
from fms_planner.weather.projected import placed_raster
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES
from fms_planner.weather.readers import saved
from fms_planner.weather.readers.coding import Coding, given_coding
from fms_planner.weather.readers.libraries import decoding, unknown_format
from fms_planner.weather.readers.limits import check_bins, check_bytes, check_frames
from fms_planner.weather.readers.options import Options
from fms_planner.weather.readers.units import Unit, unit_as

Arrays = Mapping[str, NDArray[Any]]

_NPY_MAGIC, _ZIP_MAGIC = b"\x93NUMPY", b"PK\x03\x04"
_TOPS_KFT, _TOPPED = "echo_top_kft", "echo_top_topped"
_QUANTITY_OF_ARRAY = {name: name for name in QUANTITIES} | {_TOPS_KFT: ECHO_TOP}
_MOST_LINES, _LONGEST_LINE = 100_000, 1_000_000
_FIELD = rb'[-+.\deinaf"]'
_CSV_START = re.compile(rb"(?i)(\xef\xbb\xbf)?[ \t]*(%b+[ \t]+%b|%b*[,;\t])" % ((_FIELD,) * 3))
_PLACE_FACTS = {"grid_centre": "its centre", "grid_cell_m": "its cell size"}
_BARE_FACTS = {"quantity": "its quantity", **_PLACE_FACTS}


def is_array(data: bytes) -> bool:
    return data.startswith(_NPY_MAGIC)


def is_archive(data: bytes) -> bool:
    return data.startswith(_ZIP_MAGIC)


def is_csv(data: bytes) -> bool:
    """Recognise rows of numbers. UTF-16 looks like UTF-8 without its mark and its zero bytes."""
    head = data[:512].lstrip(b"\xff\xfe")
    return bool(_CSV_START.match(head.replace(b"\0", b"") if head != data[:512] else head))


def read_array(data: bytes, path: Path, options: Options) -> list[Weather]:
    return [_bare(np.load(io.BytesIO(data), allow_pickle=False), path, options)]


def read_archive(data: bytes, path: Path, options: Options) -> list[Weather]:
    arrays = _archive(data)
    if saved.VERSION_KEY in arrays:
        return [saved.read_saved(arrays)]
    name = _chosen_array(arrays, options)
    stored = arrays[name]
    check_bins(stored.shape)
    is_series = stored.ndim == 3 and "minutes" in arrays
    minutes = _minutes(arrays, len(stored)) if is_series else [0.0]
    layers = [check_numbers(name, layer) for layer in (stored if is_series else [stored])]
    frame = _frame(layers[0].shape, _stated_place(arrays, options), options)
    quantity = _QUANTITY_OF_ARRAY.get(name) or options.need(quantity="its quantity")[0]
    unit = (name == _TOPS_KFT and unit_as(quantity, "kft")) or Unit.ours(quantity)
    # An array named for its quantity holds it, whatever another file's scale may be.
    if options.shared and name in _QUANTITY_OF_ARRAY:
        coding = Coding(unit).with_given_codes(options, is_complete=True)
    else:
        coding = given_coding(unit, options)
    frames = [
        Weather(coding.decode(layer), frame, path.name, quantity=quantity, minutes=when)
        for layer, when in zip(layers, minutes, strict=True)
    ]
    frames = list(map(coding.with_peak, frames))
    return _with_topped(frames, arrays, stored.shape) if quantity == ECHO_TOP else frames


def read_csv(data: bytes, path: Path, options: Options) -> list[Weather]:
    """Read a table of numbers with no header. An empty field is unknown."""
    with as_input_errors():
        text = decode_text(data)
        check_lines(text, _MOST_LINES)
    lines = text.rstrip("\n").split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"has a line of over {_LONGEST_LINE:,} characters, which is the limit")
    mark = next((mark for mark in ";\t," if mark in lines[0]), None)
    rows: list[NDArray[np.float32]] = []
    for number, fields in enumerate(
        csv.reader(lines, delimiter=mark) if mark else map(str.split, lines), 1
    ):
        try:
            cells = [field.strip() or "nan" for field in fields]
            rows.append(np.array(_with_points(cells) if mark in (";", "\t") else cells, np.float32))
        except ValueError as error:
            raise InputError(f"line {number}: {error}") from error
        if len(fields) != len(rows[0]):
            raise InputError(f"line {number} has {len(fields)} values, not {len(rows[0])}")
        check_bins((len(lines), len(fields)))
    if mark and all(line.rstrip(" ").endswith(mark) for line in lines):
        raise InputError(f"ends every line with {mark!r}: remove it, or write nan for unknown")
    if "grid_transform" not in options:
        # Arrays are stored south first, but a table is usually written as a map is drawn.
        options.need(**_BARE_FACTS, first_row="which way its rows run")
    return [_bare(np.array(rows), path, options)]


def _with_points(cells: list[str]) -> list[str]:
    """Turn decimal commas into points, refusing any that might separate thousands."""
    for cell in cells:
        if "," in cell:
            check_unambiguous(cell, "a value")
    return [cell.replace(",", ".") for cell in cells]


def read_placed_array(data: bytes, name: str) -> tuple[NDArray[Any], tuple[float, float], float]:
    """An .npz's array of this name, its centre and its cell size in metres."""
    if not data.startswith(_ZIP_MAGIC):
        raise InputError("is not a NumPy .npz file")
    with decoding("NumPy"):
        arrays = _archive(data)
        for key in (name, "lat0", "lon0", "cell_km"):
            if key not in arrays:
                raise InputError(f"has no array named {key}")
        place = _stated_place(arrays, Options({}))
        return arrays[name], place["grid_centre"], place["grid_cell_m"]


def _bare(stored: NDArray[Any], path: Path, options: Options) -> Weather:
    facts = {"quantity": "its quantity"} if "grid_transform" in options else _BARE_FACTS
    quantity = options.need(**facts)[0]
    check_bins(check_numbers(quantity, stored).shape)
    frame = _frame(stored.shape, {}, options)
    values = given_coding(Unit.ours(quantity), options).decode(stored)
    return Weather(values, frame, path.name, quantity=quantity)


def _archive(data: bytes) -> Arrays:
    """Open an .npz. An array is unpacked only when it is used, and never beyond its listed size."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        if not any(name.endswith(".npy") for name in archive.namelist()):
            raise unknown_format("a zip archive with no NumPy array")
    arrays: Arrays = np.load(io.BytesIO(data), allow_pickle=False)
    return arrays


def _chosen_array(arrays: Arrays, options: Options) -> str:
    known = [name for name in _QUANTITY_OF_ARRAY if name in arrays]
    wanted = list(_QUANTITY_OF_ARRAY)
    if "variable" in options:
        wanted = [options.get("variable")]
    elif "quantity" in options:
        wanted = [name for name in wanted if _QUANTITY_OF_ARRAY[name] == options.get("quantity")]
    for name in wanted + known * options.shared:
        if name in arrays:
            return name
    raise InputError(f"has no array named {' or '.join(wanted)}")


def _stated_place(arrays: Arrays, options: Options) -> dict[str, Any]:
    """Return the centre and cell size that the file states, less any that an option replaces."""
    place: dict[str, Any] = {}
    if "lat0" in arrays and "lon0" in arrays:
        place["grid_centre"] = _scalar(arrays, "lat0"), _scalar(arrays, "lon0")
    if "cell_km" in arrays:
        place["grid_cell_m"] = 1000 * _scalar(arrays, "cell_km")
    return {name: value for name, value in place.items() if options.shared or name not in options}


def _frame(shape: tuple[int, ...], stated: Mapping[str, Any], options: Options) -> Frame:
    if "grid_transform" in options and not stated:
        return placed_raster(shape, *options.need(grid_crs="its CRS", grid_transform="its place"))
    frame = placed_grid(shape, *options.fill(stated, **_PLACE_FACTS))
    if stated or options.get("first_row") != "north":
        return frame
    plane = {"proj": "aeqd", "ellps": "WGS84", "lat_0": frame.centre[0], "lon_0": frame.centre[1]}
    cell_m = options.get("grid_cell_m")
    corner = (cell_m, 0, frame.col_edges[0], 0, -cell_m, frame.row_edges[-1])
    return placed_raster(shape, plane, corner)


def _scalar(arrays: Arrays, key: str) -> float:
    if arrays[key].size != 1 or arrays[key].dtype.kind not in "fiu":
        raise InputError(f"{key} must be one number")
    return float(arrays[key].item())


def _minutes(arrays: Arrays, frames: int) -> list[float]:
    minutes = arrays["minutes"]
    check_frames(frames)
    fits = minutes.shape == (frames,) and minutes.dtype.kind in "fiu"
    if not (fits and (np.abs(minutes) < 1e6).all() and (minutes[1:] > minutes[:-1]).all()):
        raise InputError(f"minutes must be {frames} rising numbers, one for each frame")
    return list(map(float, minutes))


def _with_topped(frames: list[Weather], arrays: Arrays, shape: tuple[int, ...]) -> list[Weather]:
    if _TOPPED not in arrays:
        return frames
    topped = arrays[_TOPPED]
    if topped.shape != shape or topped.dtype != bool:
        raise InputError(f"{_TOPPED} must be an array of booleans of shape {shape}")
    return [
        replace(weather, values=np.where(flags, np.float32(np.inf), weather.values))
        for weather, flags in zip(frames, topped.reshape(-1, *shape[-2:]), strict=True)
    ]
