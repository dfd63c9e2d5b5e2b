"""The values of OpenAir's lines, in the spellings that published files have."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from arinc_io.coordinates import check_position, parse_position
from arinc_io.errors import FormatError, shown
from arinc_io.navdata.airspace import Level
from arinc_io.values import check_unambiguous, number, parse_time
from arinc_io.wgs84 import FOOT_M, NAUTICAL_MILE_M, Position

Period = tuple[datetime | None, datetime | None]

_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = rf"(\d{{1,3}}) ?: ?({_PART})(?: ?: ?({_PART}))? ?"
_POSITION = re.compile(rf"{_ANGLE}([NS]) ?,? ?{_ANGLE}([EW])(?![A-Z\d])", re.ASCII)
_UNLETTERED = re.compile(rf"{_ANGLE}([NS]?)[ ,]+{_ANGLE}([EW]?)", re.ASCII)
_LEVEL = re.compile(
    r"(-?\d{1,6}(?:\.\d+)?) ?(FEET|FT|F(?!L)|'|M(?!SL))?\.? ?"
    r"(A?MSL|ASL|ALT|QNH|STD|AGL|A?GND|A?SFC)?",
    re.ASCII,
)
_UNITS_M = {"": NAUTICAL_MILE_M, "NM": NAUTICAL_MILE_M, "KM": 1000, "M": 1}
_WIDEST_NM = 1000


def level_of(text: str) -> Level | None:
    """Read a limit such as GND, FL 95, 5000ft AMSL or 300 m AGL. None means unlimited."""
    words = re.sub(r"(?<=\d)[, ](?=\d{3}(?!\d))", "", " ".join(text.upper().split()))
    if words in ("GND", "SFC", "GROUND", "SURFACE"):
        return Level(0, above_ground=True)
    if words.startswith("UNL"):
        return None
    if match := re.fullmatch(r"FL ?(\d{1,3})( ?STD)?|(\d{1,3}) ?FL( STD)?", words):
        return Level(100.0 * int(match[1] or match[3]))
    if not (match := _LEVEL.fullmatch(words)):
        raise FormatError(f"{shown(text)} is not an altitude such as GND, FL95 or 5000ft AMSL")
    if match[3] == "STD" and not match[2] and float(match[1]) < 1000:
        raise FormatError(f"{shown(text)} could be feet or a flight level")
    check_unambiguous(match[1], "an altitude")
    feet = float(match[1]) / (FOOT_M if match[2] == "M" else 1)
    return Level(feet, (match[3] or "").endswith(("GL", "GND", "SFC")))


def positions_in(text: str, near: Position | None = None) -> tuple[list[Position], bool]:
    """Return the positions that can be made out, and whether they were well formed.

    Words may follow the last. Minutes or seconds of exactly 60 come from careless rounding and are
    accepted, but more is a typing error. A missing hemisphere is that of the point `near`.
    """
    matches = list(_POSITION.finditer(text[:200]))
    if not matches:
        with suppress(FormatError):
            parts = re.split(r"(?<=[EW]) ?, ?(?=\d)", text)
            return [Position(*parse_position(part)) for part in parts], True
        if near is None or not (match := _UNLETTERED.search(text[:200])):
            return [], False
        north, east = match[4] or "NS"[near.lat_deg < 0], match[8] or "EW"[near.lon_deg < 0]
        lat, lon = (":".join(filter(None, match.groups()[i : i + 3])) for i in (0, 4))
        return positions_in(f"{lat} {north} {lon} {east}")[0], False
    positions: list[Position] = []
    is_sound = matches[0].start() == 0
    for match in matches:
        (lat_deg, lat_is_sound), (lon_deg, lon_is_sound) = map(
            _angle_deg, (match.groups()[:4], match.groups()[4:])
        )
        try:
            check_position(lat_deg, lon_deg)
        except FormatError:
            return positions, False
        positions.append(Position(lat_deg, lon_deg))
        is_sound &= lat_is_sound and lon_is_sound
    return positions, is_sound


def _angle_deg(parts: tuple[str, ...]) -> tuple[float, bool]:
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts[:3])
    angle_deg = degrees + minutes / 60 + seconds / 3600
    return -angle_deg if parts[3] in "SW" else angle_deg, max(minutes, seconds) <= 60


def distance_m(text: str, field: str) -> float:
    """Read a distance, which is in nautical miles unless the text has another unit."""
    amount = text.rstrip("KMN ")
    unit_m = _UNITS_M.get(text.removeprefix(amount).strip(), 0)
    length_m = number(amount.replace(",", "."), field) * unit_m
    if not 0 < length_m <= _WIDEST_NM * NAUTICAL_MILE_M:
        raise FormatError(f"{field} must be over 0 and up to {_WIDEST_NM} NM")
    return length_m


def period_of(text: str) -> Period:
    """Read when an area is active. An end that is NONE is no limit."""
    parts = ("NONE/NONE" if text == "NONE" else text).split("/")
    if len(parts) != 2:
        raise FormatError(f"AA must be two times in UTC with / between, not {shown(text)}")
    begin, end = _time(parts[0].strip(), is_end=False), _time(parts[1].strip(), is_end=True)
    if begin and end and begin > end:
        raise FormatError("AA ends before it begins")
    return begin, end


def _time(text: str, *, is_end: bool) -> datetime | None:
    if text == "NONE":
        return None
    same_day = text.replace("T24:00", "T00:00")
    return parse_time(same_day, "each half of AA", is_end=is_end) + timedelta(same_day != text)
