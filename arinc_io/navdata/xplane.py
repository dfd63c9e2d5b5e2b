"""X-Plane's files of fixes, navaids and airways. A row is parsed only when it is asked for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TypeVar

from arinc_io.coordinates import check_position
from arinc_io.errors import FormatError, shown, within
from arinc_io.files import check_lines
from arinc_io.legs import one_line
from arinc_io.navdata.points import NavPoint
from arinc_io.navdata.record import MAX_RECORDS
from arinc_io.navdata.source import Finder, Segment, Source, of_airport, segments_between
from arinc_io.values import number
from arinc_io.wgs84 import Position, geodesic

Parsed = TypeVar("Parsed")

_HEADER = re.compile(r"\s*(?:[IA][ \t]*\n\s*)?(\d{3,4})[ \t]+Version.*\n", re.IGNORECASE)
_NAVAID_ROW = re.compile(r"\d\d?( -?[\d.]+){5} ")
_AIRWAY_ROW = re.compile(r"(\S+ \S+ \d\d? ){2}[A-Z] |(\S+ -?[\d.]+ -?[\d.]+ ){2}\d ")
_FIRST_CURRENT_VERSION = 1000  # from X-Plane 11 on, a point states its region and its airport
_NAVAID_KINDS = {"2": "ndb", "3": "vor", "12": "vor", "13": "vor"}
_DME_CODES = ("12", "13")
_AIRWAY_SECTIONS = {"11": "EA", "2": "DB", "3": "D"}
_SAME_STATION_M = 2000.0
_ARC_CENTRE = ord("A")  # in the lowest byte of a fix's type


def is_xplane(text: str) -> bool:
    return bool(_HEADER.match(text[:4000]))


def xplane_source(text: str, path: object) -> Source:
    """Open a file of fixes, navaids or airways. Only their first row tells the three apart."""
    rows = _Rows(text, path)
    first = next((words for _, words in rows.each()), None)
    if first is None:
        return Source()
    if "." in first[0]:
        return _Fixes(rows)
    if _NAVAID_ROW.match(" ".join(first)):
        return _Navaids(rows)
    if _AIRWAY_ROW.match(" ".join(first)):
        return _Airways(rows)
    raise FormatError(f"{path}: has X-Plane's header, but holds no fixes, navaids or airways")


class _Rows:
    def __init__(self, text: str, path: object) -> None:
        header = _HEADER.match(text[:4000])
        assert header is not None
        self.is_current, self._path = int(header[1]) >= _FIRST_CURRENT_VERSION, path
        with within(path):
            check_lines(text, MAX_RECORDS)
        *self._lines, last = text.rstrip().split("\n")
        self._first = header[0].count("\n")
        if last.strip() != "99":
            raise FormatError(f"{path}: does not end with a line that says 99, so it is cut short")

    def each(self) -> Iterator[tuple[int, list[str]]]:
        lines = enumerate(self._lines[self._first :], self._first)
        return ((count, words) for count, line in lines if (words := line.upper().split()))

    def index(self, least: int, keys: Callable[[list[str]], Iterable[str]]) -> dict[str, list[int]]:
        """Line numbers by key, for rows of at least that many fields."""
        index: dict[str, list[int]] = defaultdict(list)
        for count, words in self.each():
            if len(words) < least:
                raise FormatError(
                    f"{self._path}: line {count + 1}: needs {least} fields, and has {len(words)}"
                )
            for key in keys(words):
                index[key].append(count)
        return dict(index)

    def parsed(self, counts: Iterable[int], parse: Callable[[list[str]], Parsed]) -> list[Parsed]:
        results = []
        for count in counts:
            with within(f"{self._path}: line {count + 1}"):
                results.append(parse(one_line(self._lines[count]).upper().split()))
        return results


def _position(lat: str, lon: str) -> Position:
    position = Position(number(lat, "the latitude"), number(lon, "the longitude"))
    check_position(*position)
    return position


def _airport(word: str) -> str:
    return "" if word == "ENRT" else word


class _Fixes(Source):
    """A row is: latitude, longitude, ident; and in the current layout airport, region, type."""

    def __init__(self, rows: _Rows) -> None:
        self._rows = rows

    @cached_property
    def _index(self) -> dict[str, list[int]]:
        return self._rows.index(5 if self._rows.is_current else 3, lambda words: words[2:3])

    def point_idents(self) -> Iterable[str]:
        return self._index

    def points(self, ident: str, airport: str | None) -> Iterable[NavPoint]:
        return of_airport(self._rows.parsed(self._index.get(ident, ()), self._point), airport)

    def _point(self, words: list[str]) -> NavPoint:
        position = _position(*words[:2])
        if not self._rows.is_current:
            return NavPoint(words[2], position, "fix")
        is_centre = bool(words[5:]) and number(words[5], "the type") % 256 == _ARC_CENTRE
        owner = _airport(words[3])
        return NavPoint(words[2], position, "fix", words[4], owner, is_routable=not is_centre)


class _Navaids(Source):
    """A row is: code, latitude, longitude, elevation, frequency, range, variation, ident.

    The name follows, and in the current layout the airport and the region come before it.
    """

    def __init__(self, rows: _Rows) -> None:
        self._rows = rows

    @cached_property
    def _index(self) -> dict[str, list[int]]:
        least = 10 if self._rows.is_current else 8
        return self._rows.index(least, lambda words: words[7:8] * (words[0] in _NAVAID_KINDS))

    def point_idents(self) -> Iterable[str]:
        return self._index

    def points(self, ident: str, airport: str | None) -> Iterable[NavPoint]:
        """A VOR's DME has a row of its own, and is not a second station."""
        points = self._rows.parsed(self._index.get(ident, ()), self._point)
        vors = [point for point in points if point.variation_deg is not None]
        stations = (
            point
            for point in points
            if point in vors
            or point.kind != "vor"
            or all(geodesic(point.position, x.position).length_m > _SAME_STATION_M for x in vors)
        )
        return of_airport(stations, airport)

    def _point(self, words: list[str]) -> NavPoint:
        code, ident, rest = words[0], words[7], words[8:]
        owner, region = "", ""
        if self._rows.is_current:
            owner, region, *rest = rest
        return NavPoint(
            ident,
            _position(*words[1:3]),
            _NAVAID_KINDS[code],
            region,
            _airport(owner),
            " ".join(rest),
            number(words[6], "the variation") if code == "3" else None,
            is_routable=not (code in _DME_CODES and "ILS" in "".join(rest[-1:])),
        )


class _Airways(Source):
    """A row is a segment: its two ends, a direction in the current layout, levels, and names.

    An end is ident, region and type; or in the old layout ident, latitude and longitude.
    """

    def __init__(self, rows: _Rows) -> None:
        self._rows = rows

    @cached_property
    def _index(self) -> dict[str, list[int]]:
        names_at = 10 if self._rows.is_current else 9
        return self._rows.index(names_at + 1, lambda words: "".join(words[names_at:]).split("-"))

    def segments(self, airway: str, find: Finder) -> Iterable[Segment]:
        def parse(words: list[str]) -> list[Segment]:
            if not self._rows.is_current:
                return segments_between(_old_end(*words[:3]), _old_end(*words[3:6]), "N")
            if words[6] not in ("N", "F", "B"):
                raise FormatError(f"the direction must be N, F or B, not {shown(words[6])}")
            a, b = (find(x[0], x[1], _section(x[2])) for x in (words[:3], words[3:6]))
            return segments_between(a, b, words[6])

        return [x for row in self._rows.parsed(self._index.get(airway, ()), parse) for x in row]


def _old_end(ident: str, lat: str, lon: str) -> NavPoint:
    """The old layout does not say what kind of point it is."""
    return NavPoint(ident, _position(lat, lon), "")


def _section(code: str) -> str:
    if code not in _AIRWAY_SECTIONS:
        raise FormatError(f"the type of a fix must be 11, 2 or 3, not {shown(code)}")
    return _AIRWAY_SECTIONS[code]
