"""The shorthands in which route strings give oceanic points."""

import re

from arinc_io.coordinates import parse_position

# ARINC 424 names a point of whole degrees by four digits and a letter for its quarter of the earth.
# The letter comes last, or in the middle if the longitude is 100 or more.
_QUARTERS = {"N": ("N", "W"), "E": ("N", "E"), "S": ("S", "E"), "W": ("S", "W")}
_ARINC = re.compile(r"([0-8]\d)(?:(\d\d)([NESW])|([NESW])([0-7]\d|80))")
_HALF_DEGREE = re.compile(r"H([0-8]\d)(\d\d)")  # of the North Atlantic: 30 minutes further north
_TRACK_MESSAGE = re.compile(r"([0-8]\d)([0-5]\d)?/(\d\d)")  # north and west
_FAA = re.compile(r"([0-8]\d[0-5]\d)([NS]?)/([01]?\d\d[0-5]\d)([EW]?)")  # north and west by default
_LETTER_FIRST = re.compile(r"[NS](\d\d[EW]\d{3}|\d{4}[EW]\d{5})")


def oceanic_position(word: str) -> tuple[float, float] | None:
    """Such as 5530N, 55N30, H5530, 55/30, 5530N/03000W or N55W030; None for any other word."""
    if match := _ARINC.fullmatch(word):
        north, east = _QUARTERS[match[3] or match[4]]
        lon = f"0{match[2]}" if match[2] else f"1{match[5]}"
        return parse_position(f"{match[1]}{north}{lon}{east}")
    if match := _HALF_DEGREE.fullmatch(word):
        return parse_position(f"{match[1]}30N0{match[2]}00W")
    if match := _TRACK_MESSAGE.fullmatch(word):
        return parse_position(f"{match[1]}{match[2] or '00'}N0{match[3]}00W")
    if match := _FAA.fullmatch(word):
        return parse_position(f"{match[1]}{match[2] or 'N'}{match[3]:0>5}{match[4] or 'W'}")
    return parse_position(word) if _LETTER_FIRST.fullmatch(word) else None
