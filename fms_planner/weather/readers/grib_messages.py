"""The messages of a GRIB2 file and the fields in each, found without unpacking any."""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from fms_planner.errors import InputError
from fms_planner.weather.readers.integrity import PNG_MAGIC, check_png

_LONGEST_HEADING = 200  # bytes of a WMO bulletin's wrapping, before a message or between two
_START = re.compile(rb"GRIB(?=...[\x01\x02]|.{0,3}\Z)", re.DOTALL)  # the edition, or the end
_MOST_FIELDS = 100_000
_OWN_BITMAP, _EARLIER_BITMAP = 0, 254
# By section, where the number of its template is, and those that can be read. GDAL prints a
# complaint of its own about one that it does not know. The products are plain values, of one run
# or of one member, at a moment or over a period; others are probabilities, spreads and the like.
_TEMPLATES = {3: (12, (0, 1, 10, 20, 30, 40)), 4: (7, (0, 1, 8, 11)), 5: (9, (0, 2, 3, 4, 40, 41))}


class Field(NamedTuple):
    """One field of a message. `parameter` is its discipline, its category and its number."""

    message: memoryview
    band: int  # within the message, from 1
    centre: int
    parameter: tuple[int, int, int]
    is_plain: bool
    sections: dict[int, memoryview]  # those that apply to it, by number

    def alone(self) -> bytes:
        """Build a message that holds only this field."""
        body = b"".join(self.sections[number] for number in (1, 3, 4, 5, 6, 7)) + b"7777"
        return bytes(self.message[:8]) + struct.pack(">Q", 16 + len(body)) + body


def is_grib(data: bytes) -> bool:
    start = _START.search(data[: 2 * _LONGEST_HEADING])
    return start is not None and start.start() <= _LONGEST_HEADING


def fields_in(data: bytes) -> list[Field]:
    fields: list[Field] = []
    at = 0
    while start := _START.search(data, at):
        if start.start() - at > _LONGEST_HEADING:
            break
        message = _message_at(data, start.start())
        fields += _fields_of(message)
        at = start.start() + len(message)
        if len(fields) > _MOST_FIELDS:
            raise InputError(f"has over {_MOST_FIELDS:,} GRIB2 fields, which is the limit")
    if not fields or len(data[at:].strip(b"\0")) > _LONGEST_HEADING:
        raise InputError("is damaged: it has other data where a GRIB2 message should begin")
    return fields


def check_readable(message: memoryview) -> None:
    for section, body in _sections(message):
        start, known = _TEMPLATES.get(section, (0, ()))
        if known and (template := struct.unpack_from(">H", body, start)[0]) not in known:
            raise InputError(
                f"is damaged, or has a GRIB2 template that is not read: {section}.{template}"
            )
        if body[5:13] == PNG_MAGIC:
            check_png(bytes(body), 5)


def signed(octets: memoryview) -> int:
    """Read an integer that is a sign bit and a magnitude, as GRIB2 stores them."""
    number, sign_bit = int.from_bytes(octets, "big"), 1 << 8 * len(octets) - 1
    return sign_bit - number if number & sign_bit else number


def _message_at(data: bytes, at: int) -> memoryview:
    """Cut out one message. Its first section gives its edition and length, and it ends in 7777."""
    if data[at + 7 : at + 8] == b"\x01":
        raise InputError("is GRIB edition 1, and only edition 2 can be read")
    end = at + int.from_bytes(data[at + 8 : at + 16], "big")
    if end < at + 20 or data[end - 4 : end] != b"7777":
        raise InputError("is truncated: a GRIB2 message has no end")
    return memoryview(data)[at:end]


def _sections(message: memoryview) -> Iterator[tuple[int, memoryview]]:
    at = 16
    while at < len(message) - 4:
        size, section = struct.unpack_from(">IB", message, at)
        if size < 5 or at + size > len(message) - 4:
            raise InputError(f"is damaged: its section {section} has an impossible length")
        yield section, message[at : at + size]
        at += size


def _fields_of(message: memoryview) -> Iterator[Field]:
    """Yield a message's fields. A section also holds for later fields, until it is replaced."""
    sections: dict[int, memoryview] = {}
    band, section, bitmap = 0, 0, None
    for section, body in _sections(message):
        sections[section] = body
        if section == 6 and body[5] == _OWN_BITMAP:
            bitmap = body
        elif section == 6 and body[5] == _EARLIER_BITMAP:
            sections[6] = bitmap or body
        elif section == 7:
            (centre,) = struct.unpack_from(">H", sections[1], 5)
            template, category, number = struct.unpack_from(">HBB", sections[4], 7)
            band, is_plain = band + 1, template in _TEMPLATES[4][1]
            parameter = message[6], category, number
            yield Field(message, band, centre, parameter, is_plain, dict(sections))
    if section != 7:
        raise InputError("is damaged: a GRIB2 message does not end with its data")
