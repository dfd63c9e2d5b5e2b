"""How much a weather file may hold, and unpacking that stops there."""

import bz2
import math
import zlib
from collections.abc import Callable, Sequence
from typing import Any

from fms_planner.errors import InputError

MAX_BYTES = 512 * 2**20  # on disk, and unpacked
MAX_BINS = 200_000_000  # over all levels and times
MAX_FRAMES = 10_000
MAX_LAYERS = 100_000  # of winds in a file: each is one variable at one level and time
MAX_STREAMS = 20_000  # compressed ones, end to end

GZIP_MAGIC, BZIP2_MAGIC = b"\x1f\x8b", b"BZh"
_BLOCK_BYTES = 2**16


def check_bytes(count: int, limit: int | None = None) -> None:
    limit = limit or MAX_BYTES
    if count > limit:
        raise InputError(f"is too large: the limit is {limit / 2**20:g} MiB, packed or unpacked")


def check_bins(shape: Sequence[int], bytes_each: int = 0) -> None:
    count = math.prod(map(int, shape))
    if count > MAX_BINS:
        shown = " x ".join(map(str, shape))
        raise InputError(f"is too large: it has {shown} cells, and the limit is {MAX_BINS:,}")
    check_bytes(count * bytes_each)


def check_frames(count: int) -> None:
    if not 0 < count <= MAX_FRAMES:
        raise InputError(f"must have from 1 to {MAX_FRAMES:,} frames, not {count:,}")


def check_layers(count: int) -> None:
    if count > MAX_LAYERS:
        raise InputError(f"has over {MAX_LAYERS:,} layers of wind, which is the limit")


def unwrapped(data: bytes, limit: int | None = None) -> bytes:
    """Decompress a gzip or bzip2 file, and return any other as it is."""
    for magic, unpacker in ((GZIP_MAGIC, _gunzip), (BZIP2_MAGIC, bz2.BZ2Decompressor)):
        if data.startswith(magic):
            content, rest = unpack_streams(data, magic, unpacker, limit)
            if rest.strip(b"\0"):
                raise InputError("is damaged: other data follows its compressed part")
            if content.startswith((GZIP_MAGIC, BZIP2_MAGIC)):
                raise InputError("is compressed twice: unpack it once")
            return content
    return data


def unpack_streams(
    data: bytes, magic: bytes, unpacker: Callable[[], Any], limit: int | None = None
) -> tuple[bytes, bytes]:
    """The content of the compressed streams that the data starts with, and what follows them."""
    parts, size, at, streams = [], 0, 0, 0
    while data.startswith(magic, at):
        if (streams := streams + 1) > MAX_STREAMS:
            raise InputError(f"has over {MAX_STREAMS:,} compressed parts, which is the limit")
        stream = unpacker()
        while not stream.eof:
            block = data[at : at + _BLOCK_BYTES]
            if not block:
                raise InputError("is truncated: its compressed data ends early")
            try:
                parts.append(stream.decompress(block, (limit or MAX_BYTES) + 1 - size))
            except (OSError, zlib.error) as error:
                raise InputError("is damaged: its compressed data cannot be unpacked") from error
            size += len(parts[-1])
            check_bytes(size, limit)
            at += len(block) - len(stream.unused_data)
    return b"".join(parts), data[at:]


def _gunzip() -> Any:
    return zlib.decompressobj(16 + zlib.MAX_WBITS)
