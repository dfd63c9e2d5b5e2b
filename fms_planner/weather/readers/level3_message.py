"""The wrapping and the headers of a NEXRAD Level III product.

The layout is that of the Radar Operations Center's interface control document 2620001.
"""

import bz2
import re
import struct
import zlib
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from fms_planner.earth.geodesy import Position
from fms_planner.errors import InputError
from fms_planner.weather.readers.limits import BZIP2_MAGIC, check_bytes, unpack_streams

_WMO_LINE = rb"(?P<kind>SD|N[OX])[A-Z]{2}\d\d [A-Z]{4} \d{6}"  # radar data, and notices
_HEADING = re.compile(_WMO_LINE + rb"[ A-Z]*\r\r\n\w{3}(?P<site>\w{3}) *\r\r\n")
_HEADING_BYTES = 128  # with what a broadcast puts before it
_DIVIDER = b"\xff\xff"
_FIRST_PRODUCT = 16  # lower codes are requests and status messages
_MAX_BYTES = 16 * 2**20  # the largest product, N0B, unpacks to 1.3 MiB
_HEADER_BYTES = 120  # the message header and the product description
_DAY_ZERO = datetime(1969, 12, 31, tzinfo=timezone.utc)
_DAY_S = 86_400


class Message(NamedTuple):
    code: int
    site: str | None
    radar: Position
    scan_pattern: int
    time: datetime  # when the volume scan began
    thresholds: tuple[int, ...]  # sixteen unsigned halfwords that give the codes their meaning
    stated_max: int  # in the product's unit, if the product has classes
    symbology: bytes  # from the start of that block; empty if there is none


def is_level3(data: bytes) -> bool:
    """A product starts with a WMO heading, or else with its 18-byte message header."""
    return bool(re.search(_WMO_LINE, data[:64])) or data[18:20] == _DIVIDER


def damaged(cause: str) -> InputError:
    return InputError(f"is a damaged Level III product: {cause}")


def no_picture() -> InputError:
    return InputError("is a Level III message with no radar picture in it")


def message_in(data: bytes) -> Message:
    check_bytes(len(data), _MAX_BYTES)
    site, body = _unwrapped(data)
    _check_whole(body)
    code, scan_pattern, day, second = struct.unpack_from(">H2xH4xHI", body, 30)
    if body[18:20] != _DIVIDER or body[:2] != body[30:32]:
        raise damaged("its two headers do not agree")
    if second > _DAY_S:
        raise damaged("its time is impossible")
    time = _DAY_ZERO + timedelta(days=day, seconds=second)
    *thresholds, stated_max = struct.unpack_from(">16Hh", body, 60)
    return Message(
        code, site, _radar(body), scan_pattern, time, (*thresholds,), stated_max, _symbology(body)
    )


def _unwrapped(data: bytes) -> tuple[str | None, bytes]:
    """Return the radar's name and the message.

    A broadcast may hold a second heading inside zlib.
    """
    heading = _HEADING.search(data[:_HEADING_BYTES])
    if heading is None:
        return None, data
    if heading["kind"] == b"NO":
        raise no_picture()
    body = b"".join(unpack_streams(data[heading.end() :], b"x", zlib.decompressobj, _MAX_BYTES))
    inner = _HEADING.search(body[:_HEADING_BYTES])
    return heading["site"].decode(), body[inner.end() :] if inner else body


def _check_whole(body: bytes) -> None:
    if len(body) >= 20 and int.from_bytes(body[:2], "big") < _FIRST_PRODUCT:
        raise no_picture()
    if len(body) < _HEADER_BYTES:
        raise InputError("is truncated or damaged: it ends within its Level III headers")
    (length,) = struct.unpack_from(">I", body, 8)
    if length > len(body):
        raise InputError(
            f"is truncated or damaged: its Level III message has {len(body):,} of {length:,} bytes"
        )


def _radar(body: bytes) -> Position:
    lat_deg, lon_deg = (0.001 * each for each in struct.unpack_from(">ii", body, 20))
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 180):
        raise damaged("the radar's position is impossible")
    return Position(lat_deg, lon_deg)


def _symbology(body: bytes) -> bytes:
    """Return the data from the symbology block on. Offsets count as if it were not compressed."""
    (halfwords,) = struct.unpack_from(">I", body, 108)
    blocks = unpack_streams(body[_HEADER_BYTES:], BZIP2_MAGIC, bz2.BZ2Decompressor, _MAX_BYTES)
    return b"".join((body[:_HEADER_BYTES], *blocks))[2 * halfwords :] if halfwords else b""
