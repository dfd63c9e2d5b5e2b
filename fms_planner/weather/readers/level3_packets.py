"""The picture in a Level III product: the first packet of its symbology block, as codes."""

import struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fms_planner.weather.readers.level3_message import damaged, no_picture
from fms_planner.weather.readers.limits import check_bins

Codes = NDArray[np.uint8]

_BLOCK = struct.Struct(">hH6xhI")  # a divider and its number; its first layer's divider and size
_MARKS = [-1, 1, -1]
_BYTE_RADIALS, _RUN_RADIALS, _RASTERS = 0x0010, 0xAF1F, (0xBA07, 0xBA0F)
_RADIALS = struct.Struct(">3H6xH")  # the packet's kind, first bin, bins and radials
_RADIAL = struct.Struct(">H2h")  # its size, start and width
_RASTER = struct.Struct(">18xH2x")  # rows
_ROW = struct.Struct(">H")  # its size


class Sweep(NamedTuple):
    """Where the rows of a radial packet lie. Angles are in tenths of a degree."""

    starts: NDArray[np.int64]
    widths: NDArray[np.int64]
    first_bin: int


class _Layer:
    """Bytes that are taken in order, and never beyond their end."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def take(self, size: int) -> bytes:
        start, self._at = self._at, self._at + size
        if self._at > len(self._data):
            raise damaged("its picture ends early")
        return self._data[start : self._at]

    def fields(self, layout: struct.Struct) -> tuple[int, ...]:
        return layout.unpack(self.take(layout.size))


def picture_in(symbology: bytes) -> tuple[Codes, Sweep | None]:
    """Return codes by [radial, bin] and their sweep, or a raster with row 0 north and no sweep."""
    if not symbology:
        raise no_picture()
    block = _Layer(symbology)
    *marks, size = block.fields(_BLOCK)
    if marks != _MARKS:
        raise damaged("its picture is not where its header says")
    packet = block.take(size)
    kind = int.from_bytes(packet[:2], "big")
    if kind in _RASTERS:
        return _raster(_Layer(packet)), None
    if kind in (_BYTE_RADIALS, _RUN_RADIALS):
        return _radials(_Layer(packet))
    raise damaged("its picture is neither radials nor a raster")


def _radials(layer: _Layer) -> tuple[Codes, Sweep]:
    kind, first_bin, bins, count = layer.fields(_RADIALS)
    codes, angles = _blank(count, bins), np.empty((2, count), np.int64)
    for index in range(count):
        size, angles[0, index], angles[1, index] = layer.fields(_RADIAL)
        if kind == _RUN_RADIALS:  # whose size is in halfwords
            codes[index] = _from_runs(layer.take(2 * size), bins)
        else:
            codes[index] = _from_bytes(layer.take(size), bins)
    return codes, Sweep(angles[0], angles[1], first_bin)


def _raster(layer: _Layer) -> Codes:
    (rows,) = layer.fields(_RASTER)
    codes = _blank(rows, rows)
    for row in codes:
        row[:] = _from_runs(layer.take(*layer.fields(_ROW)), rows)
    return codes


def _blank(rows: int, cols: int) -> Codes:
    if not rows * cols:
        raise damaged("its picture has no bins")
    check_bins((rows, cols))
    return np.empty((rows, cols), np.uint8)


def _from_bytes(data: bytes, bins: int) -> Codes:
    """Read a byte for each bin. An odd count may be padded with a zero, which is not a bin."""
    _check_length(len(data) in (bins, bins + bins % 2))
    return np.frombuffer(data, np.uint8, bins)


def _from_runs(data: bytes, bins: int) -> Codes:
    """Each byte is a length in its high four bits and a code in its low four."""
    runs = np.frombuffer(data, np.uint8)
    codes = np.repeat(runs & 0x0F, runs >> 4)
    _check_length(len(codes) == bins)
    return codes


def _check_length(is_right: bool) -> None:
    if not is_right:
        raise damaged("a row of its picture has the wrong length")
