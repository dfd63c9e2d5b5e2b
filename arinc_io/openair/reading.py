"""OpenAir airspace files, versions 1 and 2."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from arinc_io.coordinates import check_position
from arinc_io.errors import FormatError, shown, within
from arinc_io.files import check_lines
from arinc_io.legs import one_line
from arinc_io.navdata.airspace import Airspace, Edge, Level
from arinc_io.values import check_unambiguous, number, parse_time
from arinc_io.wgs84 import FOOT_M, NAUTICAL_MILE_M, Position, geodesic, travel

_ANGLE = r"(\d{1,3}) ?: ?(\d{1,2}(?:\.\d+)?)(?: ?: ?(\d{1,3}(?:\.\d+)?))? ?"
_POSITION = re.compile(rf"{_ANGLE}([NS]),? ?{_ANGLE}([EW])", re.ASCII)
_LEVEL = re.compile(
    r"(\d{1,6}(?:\.\d+)?) ?(FT|F|M(?!SL))? ?(A?MSL|ALT|STD|AGL|A?GND|A?SFC)?", re.ASCII
)
CATEGORIES = {"R": "restricted", "P": "prohibited", "Q": "danger"}
_OF_NO_CONSEQUENCE = ("AF", "AG", "AI", "AT", "AX", "SP", "SB", "TO", "TC")
_WIDEST_NM = 1000
_LONGEST_LINE = 10_000
MAX_LINES = 1_000_000
MAX_AREAS = 50_000


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*AC[ \t]", text[:200_000], re.MULTILINE | re.IGNORECASE))


def level_of(text: str) -> Level | None:
    """Such as GND, FL 95, 5000ft AMSL or 300 m AGL. None is unlimited."""
    words = " ".join(text.upper().split())
    if words in ("GND", "SFC"):
        return Level(0, above_ground=True)
    if words.startswith("UNL"):
        return None
    if words.startswith("FL"):
        return Level(100 * number(words[2:], "a flight level"))
    if not (match := _LEVEL.fullmatch(words)):
        raise FormatError(f"{shown(text)} is not an altitude such as GND, FL95 or 5000ft AMSL")
    check_unambiguous(match[1], "an altitude")
    feet = float(match[1]) / (FOOT_M if match[2] == "M" else 1)
    return Level(feet, (match[3] or "").endswith(("GL", "GND", "SFC")))


@dataclass
class _Draft:
    place: str
    category: str
    name: str = ""
    floor: Level | None = None
    ceiling: Level | None = None
    edges: list[Edge] = field(default_factory=list)
    periods: list[tuple[datetime | None, datetime | None]] = field(default_factory=list)
    limits: dict[str, str] = field(default_factory=dict)  # as written
    centre: Position | None = None
    path: str = "clockwise"


def parse(text: str) -> list[Airspace]:
    check_lines(text, MAX_LINES)
    drafts: list[_Draft] = []
    circles = 0
    for count, line in enumerate(text.split("\n"), 1):
        if len(line) > _LONGEST_LINE:
            raise FormatError(f"line {count}: has over {_LONGEST_LINE:,} characters, the limit")
        command, _, rest = " ".join(line.split()).partition(" ")
        command, value = command.upper(), rest.partition("*")[0].strip().upper()
        if command.startswith("*") or command in ("", "\x1a", *_OF_NO_CONSEQUENCE):
            continue
        with within(f"line {count}"):
            if command == "DC":  # each is an area of its own
                check_area_count(circles := circles + 1)
            if command == "AC":
                check_area_count(len(drafts) + 1)
                drafts.append(_Draft(f"line {count}", CATEGORIES.get(value, one_line(value))))
            elif not drafts:
                raise FormatError(f"{shown(line)} comes before the first AC")
            elif command == "AN":
                drafts[-1].name = one_line(rest)
            else:
                _obey(drafts[-1], command, value)
    found: list[Airspace] = []
    for draft in drafts:
        found += _finished(draft)
        check_area_count(len(found))
    return found


def check_area_count(count: int) -> None:
    if count > MAX_AREAS:
        raise FormatError(f"has over {MAX_AREAS:,} areas, which is the limit")


def _obey(draft: _Draft, command: str, value: str) -> None:
    if command in ("AL", "AH") and draft.limits.setdefault(command, value) != value:
        raise FormatError(f"is a second {command} for one airspace: an AC may be missing above")
    if command == "AL":
        draft.floor = level_of(value)
    elif command == "AH":
        draft.ceiling = level_of(value)
    elif command == "AY":  # since version 2 the class and the type are apart
        draft.category = f"{draft.category[:200]} {CATEGORIES.get(value, one_line(value))}"
    elif command == "AA":
        draft.periods.append(_period(value))
    elif command == "V":
        _set(draft, *(part.strip() for part in value.partition("=")[::2]))
    elif command == "DP":
        draft.edges.append(Edge(_position(value)))
    elif command in ("DC", "DA", "DB"):
        if draft.centre is None:
            raise FormatError(f"{command} needs a centre, from V X= before it")
        draft.edges += _curve(command, value, draft.centre, draft.path)
    else:
        raise FormatError(f"the command {shown(command)} is not one that can be read")


def _set(draft: _Draft, variable: str, value: str) -> None:
    if variable == "X":
        draft.centre = _position(value)
    elif variable == "D" and value in ("+", "-"):
        draft.path = "clockwise" if value == "+" else "anticlockwise"
    elif variable != "Z":  # a zoom level
        raise FormatError(f"V must set a centre (X=) or a direction (D=+, D=-), not {shown(value)}")


def _curve(command: str, value: str, centre: Position, path: str) -> list[Edge]:
    if command == "DB":
        halves = re.fullmatch(r"(.*?[EW]) ?,? ?(.*)", value[:200])
        start, end = map(_position, halves.groups() if halves else (value, ""))
        return [Edge(start, path, centre, geodesic(centre, start).length_m), Edge(end)]
    miles, *bearings_deg = (number(part, f"each value of {command}") for part in value.split(","))
    if not 0 < miles <= _WIDEST_NM or len(bearings_deg) != (2 if command == "DA" else 0):
        bearings = " and two bearings" * (command == "DA")
        raise FormatError(f"{command} needs a radius of up to {_WIDEST_NM} NM{bearings}")
    radius_m = miles * NAUTICAL_MILE_M
    if command == "DC":
        return [Edge(None, "circle", centre, radius_m)]
    start, end = (travel(centre, bearing_deg % 360, radius_m) for bearing_deg in bearings_deg)
    return [Edge(start, path, centre, radius_m), Edge(end)]


def _position(text: str) -> Position:
    """A value of exactly 60 is taken: programs that round carelessly write it."""
    if not (match := _POSITION.fullmatch(text[:100])):
        raise FormatError(f"{shown(text)} is not a position such as 45:05:35 N 009:39:41 E")
    angles_deg = []
    for degrees, minutes, seconds, letter in (match.groups()[:4], match.groups()[4:]):
        if max(float(minutes), float(seconds or 0)) > 60:
            raise FormatError(f"{shown(text)} has minutes or seconds above 60")
        angle_deg = int(degrees) + float(minutes) / 60 + float(seconds or 0) / 3600
        angles_deg.append(-angle_deg if letter in "SW" else angle_deg)
    check_position(*angles_deg)
    return Position(*angles_deg)


def _period(text: str) -> tuple[datetime | None, datetime | None]:
    parts = ("NONE/NONE" if text == "NONE" else text).split("/")
    if len(parts) != 2:
        raise FormatError(f"AA must be two times in UTC with / between, not {shown(text)}")
    begin, end = (
        None if part.strip() == "NONE" else parse_time(part, "each half of AA", is_end=is_end)
        for part, is_end in zip(parts, (False, True), strict=True)
    )
    return begin, end


def _finished(draft: _Draft) -> list[Airspace]:
    """One for each circle, and one for the other sides; and all those for each active period."""
    shapes: list[tuple[Edge, ...]] = [(edge,) for edge in draft.edges if edge.path == "circle"]
    sides = tuple(edge for edge in draft.edges if edge.path != "circle")
    shapes += [sides] if sides else []
    if not shapes:
        raise FormatError(f"{draft.place}: the airspace {shown(draft.name)} has no boundary")
    if len(shapes) * len(draft.periods) > 1000:
        raise FormatError(f"{draft.place}: has over 1,000 active periods, which is the limit")
    name = draft.name or f"the airspace at {draft.place}"
    return [
        Airspace(
            name, draft.category, draft.floor, draft.ceiling, edges, draft.place, True, *period
        )
        for edges in shapes
        for period in draft.periods or [(None, None)]
    ]
