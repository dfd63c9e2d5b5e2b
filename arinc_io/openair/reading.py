"""Reads the lines of an OpenAir file as sectors.

A line that cannot be read gets a warning, and can only make its area larger. An unknown limit or
time is taken as no limit, and a boundary that is not known in full is marked as not closed.
"""

import re
from dataclasses import dataclass, field, replace

from arinc_io.errors import FormatError, shown, within
from arinc_io.files import check_lines
from arinc_io.legs import one_line
from arinc_io.navdata.airspace import Airspace, Edge, Level
from arinc_io.openair.fields import Period, distance_m, level_of, period_of, positions_in
from arinc_io.values import number
from arinc_io.wgs84 import NAUTICAL_MILE_M, Position, geodesic, travel

CATEGORIES = {"R": "restricted", "P": "prohibited", "Q": "danger"}
MAX_LINES = 1_000_000
MAX_AREAS = 50_000

_LINE = re.compile(r"(V(?= ?[A-Z] ?=)|[A-Z]{2}(?![A-Z])|DP(?=[NS]\d)|)[ :=]?(.*)")
# Radio, labels and styles.
_OF_NO_CONSEQUENCE = ("AF", "AG", "AI", "AR", "AT", "AX", "SP", "SB", "TO", "TC")
_LOOKS_LIKE_BOUNDARY = re.compile(r"(D[A-Z]?|V)\b|.*\d ?: ?\d\d.*[NSEW]\b")
_COMMENT = re.compile(r"\*|//|#|;")
_AFTER_LIMIT = re.compile(r"\*|//|#|;(?!.*(FL ?\d|NOTAM))")  # a semicolon may part two limits
_AIRWAY_NM = 20  # of one that states no width; our choice
_LONGEST_LINE = 10_000
_MOST_WARNINGS = 20


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*AC[ \t]", text[:200_000], re.MULTILINE | re.IGNORECASE))


def check_area_count(count: int) -> None:
    if count > MAX_AREAS:
        raise FormatError(f"has over {MAX_AREAS:,} areas, which is the limit")


def parse(text: str) -> tuple[list[Airspace], list[str]]:
    """Return the sectors and the warnings. Only an area with no shape at all is an error."""
    check_lines(text, MAX_LINES)
    reader = _Reader()
    for count, line in enumerate(text.split("\n"), 1):
        with within(f"line {count}"):
            if len(line) > _LONGEST_LINE:
                raise FormatError(f"has over {_LONGEST_LINE:,} characters, the limit")
            reader.read(f"line {count}", " ".join(line.strip("\x1a\ufeff").split()))
    sectors: list[Airspace] = []
    for draft in reader.drafts:
        sectors += _finished(draft)
        check_area_count(len(sectors))
        if draft.edges and not draft.has_class:
            reader.warnings.append(f"{draft.place}: an area with no AC begins, and has no class")
    warnings, more = reader.warnings[:_MOST_WARNINGS], len(reader.warnings) - _MOST_WARNINGS
    return sectors, warnings + [f"{more:,} more lines are treated likewise"] * (more > 0)


@dataclass
class _Draft:
    place: str
    category: str = ""
    name: str = ""
    limits: dict[str, Level | None] = field(default_factory=dict)  # by AL and AH
    edges: list[Edge] = field(default_factory=list)
    periods: list[Period] = field(default_factory=list)
    path: str = "clockwise"
    fault: str = ""  # the first fault in its boundary
    has_class: bool = False
    has_centre: bool = False  # of its own
    is_label: bool = False


class _Reader:
    """A centre and an airway's width hold until they are set again, even in a later area."""

    def __init__(self) -> None:
        self.drafts: list[_Draft] = []
        self.warnings: list[str] = []
        self._centre: Position | None = None
        self._last: Position | None = None  # the last position that was well formed
        self._width_m: float | None = None
        self._place, self._circles = "", 0

    def read(self, place: str, line: str) -> None:
        self._place, plain = place, line.upper()
        plain = (_AFTER_LIMIT if plain[:2] in ("AL", "AH") else _COMMENT).split(plain)[0].strip()
        if not plain:
            return
        match = _LINE.fullmatch(plain)
        command, value = (match[1], match[2].strip()) if match else ("", plain)
        self._circles += command == "DC"  # each is an area of its own
        check_area_count(max(self._circles, len(self.drafts) + (command == "AC")))
        if command == "AC":
            # Some files give the name first.
            if not self.drafts or self.drafts[-1].has_class or self.drafts[-1].edges:
                self.drafts.append(_Draft(place))
            draft = self.drafts[-1]
            draft.category, draft.has_class = CATEGORIES.get(value, one_line(value)), True
        elif command == "AN":
            draft = self._draft(is_repeat=bool(self.drafts and self.drafts[-1].name))
            draft.name = one_line(line[2:])
        elif command in ("AL", "AH"):
            self._set_limit(command, value)
        elif command in ("V", "DP", "DC", "DA", "DB", "DY"):
            self._add_to_boundary(command, value)
        elif command == "AY":  # since version 2 the class and the type are apart
            draft = self._draft()
            draft.category = f"{draft.category[:200]} {CATEGORIES.get(value, one_line(value))}"
        elif command == "AA":
            self._add_period(value)
        elif command not in _OF_NO_CONSEQUENCE:
            self._pass_over(plain)
        elif command == "AT" and self.drafts:
            self.drafts[-1].is_label = True

    def _warn(self, warning: str) -> None:
        self.warnings.append(f"{self._place}: {warning}")

    def _draft(self, *, is_repeat: bool = False) -> _Draft:
        """A second name or limit after a boundary belongs to an area that lacks its AC."""
        if not self.drafts or (is_repeat and self.drafts[-1].edges):
            check_area_count(len(self.drafts) + 1)
            self.drafts.append(_Draft(self._place))
        return self.drafts[-1]

    def _pass_over(self, line: str) -> None:
        if self.drafts and not line.startswith("A") and _LOOKS_LIKE_BOUNDARY.match(line):
            positions = positions_in(line, self._last)[0]
            self.drafts[-1].edges += map(Edge, positions)
            if line[0] != "D":  # it may be a centre, so the one before it no longer holds
                self._centre, self.drafts[-1].has_centre = next(iter(positions), None), True
            self._doubt(f"{shown(line)} is no command that can be read")
        elif line[:3] in ("AP ", "AW "):  # dates and weekdays, in an extension of the format
            self._warn(f"{shown(line)} is not read, and does not limit when its area applies")
        else:
            self._warn(f"{shown(line)} is no command that can be read, and is passed over")

    def _doubt(self, fault: str) -> None:
        draft = self._draft()
        draft.fault = draft.fault or f"{self._place}: {fault}"
        self._warn(f"{fault}, so its area is enlarged")

    def _set_limit(self, command: str, value: str) -> None:
        draft = self._draft(is_repeat=bool(self.drafts) and command in self.drafts[-1].limits)
        try:
            level = level_of(value)
            if draft.limits.get(command, level) != level:
                raise FormatError(f"is a second {command} for one area")
        except FormatError as error:
            level = None
            self._warn(f"{error}, so its area has no {'floor' if command == 'AL' else 'ceiling'}")
        draft.limits[command] = level

    def _add_period(self, value: str) -> None:
        try:
            self._draft().periods.append(period_of(value))
        except FormatError as error:
            self._draft().periods.append((None, None))
            self._warn(f"{error}, so its area applies at any time")

    def _add_to_boundary(self, command: str, value: str) -> None:
        draft = self._draft()
        try:
            if command == "V":
                self._set(draft, *(part.strip() for part in value.partition("=")[::2]))
            elif command == "DP":
                draft.edges += map(Edge, self._positions(value, 1))
            elif command == "DY":
                points = self._positions(value, 1)
                draft.edges += [Edge(x, "airway", None, self._half_width_m()) for x in points]
            elif command == "DB":
                draft.edges += self._arc_between(draft, self._positions(value, 2))
            else:
                draft.edges += _curve(command, value, self._centre_for(draft), draft.path)
        except FormatError as error:
            self._doubt(str(error))

    def _positions(self, value: str, count: int) -> list[Position]:
        positions, is_sound = positions_in(value, self._last)
        self._last = positions[-1] if positions and is_sound else self._last
        if not is_sound or len(positions) != count:
            wanted = "a position" if count == 1 else "two positions"
            self._doubt(f"{shown(value)} is not {wanted} such as 45:05:35 N 009:39:41 E")
        return positions

    def _set(self, draft: _Draft, variable: str, value: str) -> None:
        if variable == "X":
            self._centre, draft.has_centre = next(iter(self._positions(value, 1)), None), True
        elif variable == "W":
            self._width_m = None  # so that a faulty width does not leave an earlier one in force
            self._width_m = distance_m(value, "an airway's width")
        elif variable == "D" and value in ("+", "-"):
            draft.path = "clockwise" if value == "+" else "anticlockwise"
        elif variable != "Z":  # a zoom level
            if variable != "D":  # it may be a centre, so the one before it no longer holds
                self._centre = next(iter(positions_in(value or variable, self._last)[0]), None)
            raise FormatError(f"V must set X=, W=, D=+ or D=-, not {shown(f'{variable}={value}')}")

    def _half_width_m(self) -> float:
        if self._width_m is None:
            self._warn(f"the airway has no width from V W=, and is given {_AIRWAY_NM} NM")
            self._width_m = _AIRWAY_NM * NAUTICAL_MILE_M
        return self._width_m / 2

    def _centre_for(self, draft: _Draft) -> Position:
        if self._centre is None:
            raise FormatError("a circle or an arc needs a centre, from V X= before it")
        if not draft.has_centre:
            draft.has_centre = True
            self._warn("its area has no V X=, and takes the centre of an earlier one")
        return self._centre

    def _arc_between(self, draft: _Draft, ends: list[Position]) -> list[Edge]:
        if not ends:
            return []
        try:
            centre = self._centre_for(draft)
        except FormatError as error:
            self._doubt(str(error))
            return list(map(Edge, ends))
        radius_m = geodesic(centre, ends[0]).length_m
        return [Edge(ends[0], draft.path, centre, radius_m), *map(Edge, ends[1:])]


def _curve(command: str, value: str, centre: Position, path: str) -> list[Edge]:
    if command == "DC":
        return [Edge(None, "circle", centre, distance_m(value, "the radius of DC"))]
    radius, *bearings = re.split(r" ?, ?| ", value)
    radius_m = distance_m(radius, "the radius of DA")
    if len(bearings) != 2:
        raise FormatError("DA needs a radius and two bearings")
    start, end = (travel(centre, number(x, "a bearing of DA") % 360, radius_m) for x in bearings)
    return [Edge(start, path, centre, radius_m), Edge(end)]


def _finished(draft: _Draft) -> list[Airspace]:
    """Make a sector of each circle, the airway and the other sides, for each active period."""
    shapes: list[tuple[Edge, ...]] = [(edge,) for edge in draft.edges if edge.path == "circle"]
    airway = tuple(edge for edge in draft.edges if edge.path == "airway")
    sides = tuple(edge for edge in draft.edges if edge.path not in ("circle", "airway"))
    has_extent = len({edge.start for edge in sides}) > 1 or any(edge.centre for edge in sides)
    shapes += [airway] * bool(airway) + [sides] * has_extent
    if not shapes:
        # Files set their colours, and place labels, in blocks that are no areas.
        if not (draft.limits or draft.edges or draft.fault) and (draft.is_label or not draft.name):
            return []
        cause = f" ({draft.fault})" * bool(draft.fault)
        raise FormatError(f"{draft.place}: the airspace {shown(draft.name)} has no boundary{cause}")
    if len(shapes) * len(draft.periods) > 1000:
        raise FormatError(f"{draft.place}: has over 1,000 active periods, which is the limit")
    name = draft.name or f"the airspace at {draft.place}"
    floor, ceiling = draft.limits.get("AL"), draft.limits.get("AH")
    sector = Airspace(name, draft.category, floor, ceiling, (), draft.place, not draft.fault)
    return [
        replace(sector, edges=edges, valid_from=begin, valid_until=end)
        for edges in shapes
        for begin, end in draft.periods or [(None, None)]
    ]
