"""An index of ARINC 424 records. A record is parsed only when it is asked for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import pairwise

from arinc_io.errors import FormatError, within
from arinc_io.files import check_lines
from arinc_io.navdata.points import KIND_OF_SECTION, NavPoint, point_of
from arinc_io.navdata.record import MAX_RECORDS, WIDTH, Record, section_of
from arinc_io.navdata.source import Finder, Segment, Source, segments_between
from arinc_io.wgs84 import NAUTICAL_MILE_M, geodesic

_PROCEDURE_SECTIONS = ("PD", "PE", "PF", "HD", "HE", "HF")
_AIRSPACE_SECTIONS = ("UR", "UC")
_PRIMARY = "01"  # other continuation numbers add to the record before, in layouts of their own
_FIRST_RECORD = re.compile(r"^(HDR01|[ST][A-Z0-9 ]{3}[ADEHPRTU].{118}\d{9} *$)", re.M | re.I)
_LAST_FIELD = 123  # after it come only the record's number and cycle
_CODED_LENGTH_M = NAUTICAL_MILE_M  # how far a segment's coded length may be from its true one


def is_arinc424(text: str) -> bool:
    return bool(_FIRST_RECORD.search(text[:4000]))


class Index(Source):
    """The lines of an ARINC 424 file, indexed by the point, airway or airport of each."""

    def __init__(self, text: str, source: str) -> None:
        with within(source.removesuffix(": ")) if source else nullcontext():
            check_lines(text, MAX_RECORDS)
        self._lines, self._source = text.split("\n"), source
        self._points: dict[str, list[int]] = defaultdict(list)  # by ident
        self._airways: dict[str, list[int]] = defaultdict(list)  # by name
        self._procedures: dict[str, list[int]] = defaultdict(list)  # by airport
        self._airspace: list[int] = []
        for number, line in enumerate(self._lines):
            if len(line) != WIDTH or line[0] != "S":
                line = self._lines[number] = self._tidied(number)
                if not line:
                    continue
            self._enter(line, number)

    def point_idents(self) -> Iterable[str]:
        return self._points

    def points(self, ident: str, airport: str | None) -> Iterable[NavPoint]:
        """Parse only the points that are wanted, since hundreds of airports have a runway RW09."""
        numbers = self._points.get(ident, [])
        if airport is not None:
            numbers = [n for n in numbers if self._lines[n][6:10].rstrip() in (airport, "ENRT", "")]
        return map(point_of, self._records(numbers))

    def segments(self, airway: str, find: Finder) -> Iterator[Segment]:
        """A record holds a fix, and the length and direction of the segment that leaves it."""
        records = self._records(self._airways.get(airway, []))
        ordered = sorted(records, key=lambda record: (record.line[1:4], record.line[25:29]))
        fixes = [find(x.text(30, 34), x.text(35, 36), x.text(37, 38)) for x in ordered]
        for (record, start), (onward, end) in pairwise(zip(ordered, fixes, strict=True)):
            goes_on = record.text(41) != "E" and record.text(2, 4) == onward.text(2, 4)
            if goes_on and start and end and _has_length(record, start, end):
                yield from segments_between(start, end, record.text(47))

    def procedure_airports(self) -> Iterable[str]:
        return self._procedures

    def procedure_records(self, airport: str) -> Iterable[Record]:
        return self._records(self._procedures.get(airport, []))

    def airspace_records(self) -> Iterable[Record]:
        return self._records(self._airspace)

    def _records(self, numbers: list[int]) -> Iterator[Record]:
        return (Record(self._lines[number], self._place(number)) for number in numbers)

    def _enter(self, line: str, number: int) -> None:
        section = section_of(line)
        if section in _PROCEDURE_SECTIONS:
            if line[38] in _PRIMARY:
                self._procedures[line[6:10].rstrip()].append(number)
        elif section == "ER":
            if line[38] in _PRIMARY:
                self._airways[line[13:18].rstrip()].append(number)
        elif section in KIND_OF_SECTION:
            if line[21] in _PRIMARY:
                ident = line[6:10] if section in ("PA", "HA") else line[13:18]
                self._points[ident.rstrip()].append(number)
        elif section in _AIRSPACE_SECTIONS and line[24] in _PRIMARY:
            self._airspace.append(number)

    def _tidied(self, number: int) -> str:
        """The record on an unusual line, or nothing for a header or a blank."""
        line = self._lines[number].rstrip(" \t\x1a").upper()
        if not line or line.startswith("HDR"):
            return ""
        if line[0] not in "ST" or not _LAST_FIELD <= len(line) <= WIDTH:
            raise FormatError(
                f"{self._place(number)}: is not an ARINC 424 record, which begins with S or T "
                f"and has {WIDTH} columns; this has {len(line)}"
            )
        return line.ljust(WIDTH)

    def _place(self, number: int) -> str:
        return f"{self._source}line {number + 1}"


def _has_length(record: Record, start: NavPoint, end: NavPoint) -> bool:
    """Check the coded length, since in an excerpt the next record may not be the next fix."""
    coded_m = record.number(75, 78, "a distance", NAUTICAL_MILE_M / 10)
    length_m = geodesic(start.position, end.position).length_m
    return not coded_m or abs(coded_m - length_m) <= _CODED_LENGTH_M + 0.005 * length_m
