"""Checks for damage that the libraries overlook, or do not survive."""

import zlib
from collections.abc import Callable
from typing import Any

from fms_planner.weather.readers.limits import check_bytes, unpack_streams

PNG_MAGIC = b"\x89PNG\r\n\x1a\n"
_NETCDF_TYPE_BYTES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


def check_png(data: bytes, start: int) -> None:
    """Check a PNG's checksums, since GDAL returns a GRIB2 field from one that fails them."""
    at, name = start + len(PNG_MAGIC), b""
    while name != b"IEND":
        end = at + 8 + int.from_bytes(data[at : at + 4], "big")
        if zlib.crc32(data[at + 4 : end]).to_bytes(4, "big") != data[end : end + 4]:
            raise ValueError("a PNG chunk fails its checksum")
        at, name = end + 4, data[at + 4 : at + 8]


def check_deflated_tiff(data: bytes, dataset: Any, band: int) -> None:
    """Check each block's checksum, which GDAL never reaches since it stops when a block is full."""
    unpacked = 0
    for (row, col), _ in dataset.block_windows(band):
        offset, size = (
            int(dataset.get_tag_item(f"BLOCK_{item}_{col}_{row}", "TIFF", band) or 0)
            for item in ("OFFSET", "SIZE")
        )
        block = data[offset : offset + size]
        if block:  # a sparse file leaves blocks out
            unpacked += len(unpack_streams(block, block[:2], zlib.decompressobj)[0])
            check_bytes(unpacked)


def check_classic_netcdf(data: bytes) -> None:
    """Check the counts in the header, since the NetCDF library may hang or crash on a wrong one."""
    _ClassicHeader(data).walk()


class _ClassicHeader:
    """Lists of dimensions, attributes and variables, which must all end within the file."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 4
        self._count_bytes = 8 if data[3] == 5 else 4
        self._offset_bytes = 4 if data[3] == 1 else 8

    def walk(self) -> None:
        self._count()  # of records
        for item in (self._count, self._attribute, self._variable):
            self._named_items(item)

    def _take(self, size: int) -> bytes:
        start, self._at = self._at, self._at + size + -size % 4
        if self._at > len(self._data):
            raise ValueError("the header runs past the end of the file")
        return self._data[start : start + size]

    def _count(self) -> int:
        return int.from_bytes(self._take(self._count_bytes), "big")

    def _type_bytes(self) -> int:
        code = int.from_bytes(self._take(4), "big")
        if not 0 < code < len(_NETCDF_TYPE_BYTES):
            raise ValueError("the header names no known type")
        return _NETCDF_TYPE_BYTES[code]

    def _named_items(self, item: Callable[[], object]) -> None:
        self._take(4)  # the list's tag
        for _ in range(self._count()):
            if not self._take(self._count()):
                raise ValueError("the header has an item with no name")
            item()

    def _attribute(self) -> None:
        self._take(self._type_bytes() * self._count())

    def _variable(self) -> None:
        self._take(self._count() * self._count_bytes)  # its dimensions
        self._named_items(self._attribute)
        self._type_bytes()
        self._take(self._count_bytes + self._offset_bytes)
