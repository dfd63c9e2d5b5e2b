"""Positions as people type them, and as formats round them."""

import re

from arinc_io.errors import FormatError, shown

# The steps per degree in which the formats count.
MINUTES = 60
TENTHS_OF_MINUTES = 600
HUNDREDTHS_OF_SECONDS = 360_000
MILLIONTHS = 1_000_000

_LONGEST = 100
_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_ANGLE = rf"(?:\d+ +){{0,2}}(?:{_NUMBER})"
_DECIMAL = re.compile(rf"([+-]?(?:{_NUMBER}))(?: ?[,/] ?| )([+-]?(?:{_NUMBER}))", re.ASCII)
_PACKED = re.compile(r"([NS])(\d{2,8})([EW])(\d{3,9})", re.ASCII)
_SIGNED = re.compile(rf"([+-]?)({_ANGLE})[,/]([+-]?)({_ANGLE})", re.ASCII)
_LETTER_FIRST = re.compile(rf"([NSEW])({_ANGLE})[,/]?([NSEW])({_ANGLE})", re.ASCII)
_LETTER_LAST = re.compile(rf"({_ANGLE})([NSEW])[,/]?({_ANGLE})([NSEW])", re.ASCII)
# Degrees, minutes and seconds, with the quotation marks and accents that people use for them.
_MARKS = re.compile("[\u00b0\u00ba\u02da'\u2018\u2019\u2032\u00b4\"\u201c\u201d\u2033:]")
_DASHES = re.compile("[\N{MINUS SIGN}\N{EN DASH}]")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


def check_position(lat_deg: float, lon_deg: float) -> None:
    if not -90 <= lat_deg <= 90:
        hint = "; latitude comes first" if abs(lon_deg) <= 90 else ""
        raise FormatError(f"latitude must be from -90 to 90, not {shown(lat_deg)}{hint}")
    if not -180 <= lon_deg <= 180:
        raise FormatError(f"longitude must be from -180 to 180, not {shown(lon_deg)}")


def parse_position(text: str) -> tuple[float, float]:
    """Read a latitude and a longitude from ``33.54,-96.23``, ``33 32 15N 96 14W`` or packed digits.

    Packed digits are degrees, then minutes, then seconds, as in ``3332N09614W``,
    ``N3332.2W09614.0`` and ``333215N0961403W``, or in ARINC 424's ``N33321495W096140274``.
    """
    if match := _PACKED.fullmatch(text):  # navigation data has these by the hundred thousand
        return _checked(*_lettered(text, (match[2], match[1]), (match[4], match[3])))
    if len(text) > _LONGEST:
        raise FormatError(f"{shown(text)} is too long to be a position")
    spelling = _DASHES.sub("-", text.upper()).strip()
    if spelling[:1] + spelling[-1:] in ("()", "[]"):
        spelling = spelling[1:-1]
    if re.search("[;NS]", spelling):  # the two angles are told apart without a comma
        spelling = _DECIMAL_COMMA.sub(".", spelling).replace(";", ",")
    plain = " ".join(_MARKS.sub(" ", spelling).split())
    compact = re.sub(r" ?([NSEW,/]) ?", r"\1", plain)
    # With a mark between them, two bare numbers are the degrees and minutes of one angle.
    if (match := _DECIMAL.fullmatch(plain)) and not _is_one_angle(spelling):
        lat_deg, lon_deg = float(match[1]), float(match[2])
    elif (match := _SIGNED.fullmatch(compact)) and " " in match[2] and " " in match[4]:
        lat_deg = _angle(match[2], "NS"[match[1] == "-"])
        lon_deg = _angle(match[4], "EW"[match[3] == "-"])
    elif match := _LETTER_FIRST.fullmatch(compact):
        lat_deg, lon_deg = _lettered(text, (match[2], match[1]), (match[4], match[3]))
    elif match := _LETTER_LAST.fullmatch(compact):
        lat_deg, lon_deg = _lettered(text, (match[1], match[2]), (match[3], match[4]))
    else:
        raise _no_position(text)
    return _checked(lat_deg, lon_deg)


def _checked(lat_deg: float, lon_deg: float) -> tuple[float, float]:
    check_position(lat_deg, lon_deg)
    return lat_deg, lon_deg


def _no_position(text: str) -> FormatError:
    return FormatError(f"{shown(text)} is not a position such as 33.54,-96.23 or 3332N09614W")


def _is_one_angle(spelling: str) -> bool:
    marks = _MARKS.findall(spelling)
    in_degrees = len(marks) == 2 and set(marks) <= set("\u00b0\u00ba\u02da")
    return bool(marks) and not in_degrees


def _lettered(text: str, *angles: tuple[str, str]) -> tuple[float, float]:
    """The letters say which is the latitude, whichever comes first."""
    (lat, north), (lon, east) = sorted(angles, key=lambda angle: angle[1] in "EW")
    if north not in "NS" or east not in "EW":
        raise _no_position(text)
    angles_deg = _angle(lat, north), _angle(lon, east)
    # Without its leading zero, 10 degrees 15 minutes 00 seconds would pass for 101 degrees 50.0.
    lat_digits, lon_digits = (len(number.partition(".")[0]) for number in (lat, lon))
    if " " not in lat + lon and max(lat_digits - 2, 0) != max(lon_digits - 3, 0):
        raise FormatError(f"{shown(text)} needs one digit more of longitude than of latitude")
    return angles_deg


def _angle(number: str, hemisphere: str) -> float:
    width = 2 if hemisphere in "NS" else 3
    whole, point, _ = number.partition(".")
    rest = number[width:]
    packed_digits = len(whole) - width
    if " " in number:
        degrees, minutes, seconds = [*map(float, number.split()), 0.0][:3]
    elif packed_digits <= 0:
        degrees, minutes, seconds = float(number), 0.0, 0.0
    elif packed_digits == 2:
        degrees, minutes, seconds = float(number[:width]), float(rest), 0.0
    elif packed_digits == 3 and not point:  # tenths of a minute
        degrees, minutes, seconds = float(number[:width]), int(rest) / 10, 0.0
    elif packed_digits == 4:
        degrees, minutes, seconds = float(number[:width]), float(rest[:2]), float(rest[2:])
    elif packed_digits == 6 and not point:  # hundredths of a second
        degrees, minutes, seconds = float(number[:width]), float(rest[:2]), int(rest[2:]) / 100
    else:
        raise FormatError(f"{number}{hemisphere} needs {width} digits of degrees before minutes")
    if minutes >= 60 or seconds >= 60:
        raise FormatError(f"{number}{hemisphere} has minutes or seconds of 60 or more")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if hemisphere in "SW" else 1)


def split_angle(angle_deg: float, steps: int, hemispheres: str) -> tuple[str, int, int]:
    """Split an angle into its letter of "NS" or "EW", whole degrees, and the steps beyond them.

    Rounding comes before splitting, or 59.99 minutes would be written as 60.
    """
    count = round(angle_deg * steps)
    return hemispheres[count < 0], *divmod(abs(count), steps)


def decimal(angle_deg: float) -> str:
    return f"{round(angle_deg, 6) + 0.0:.6f}"  # the sum clears the sign of -0.0
