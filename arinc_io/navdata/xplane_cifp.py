"""X-Plane's procedures: a file for each airport, with ARINC 424's fields parted by commas."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from statistics import median

from arinc_io.coordinates import parse_position
from arinc_io.errors import FormatError, shown, within
from arinc_io.files import read_text
from arinc_io.magnetic import DEFAULT_DATE, variation_deg
from arinc_io.navdata.points import NavPoint
from arinc_io.navdata.record import WIDTH, Record
from arinc_io.navdata.source import Finder, Source
from arinc_io.values import optional_number
from arinc_io.wgs84 import Position, geodesic, wrap_deg

_FIRST_ROW = re.compile(r"\s*(SID|STAR|APPCH|RWY|PRDAT):", re.IGNORECASE)
_SUBSECTIONS = {"SID": "D", "STAR": "E", "APPCH": "F"}
_RUNWAY_IDENT = re.compile(r"RW\d\d.?")
# The first and last ARINC 424 column of each field of a row, as far as any is used.
_COLUMNS = (
    *((27, 29), (20, 20), (14, 19), (21, 25)),  # sequence, route type, procedure, transition
    *((30, 34), (35, 36), (37, 37), (38, 38), (40, 43)),  # the fix, and its description
    *((44, 44), (45, 47), (48, 49), (50, 50)),  # turn, RNP, path terminator, turn first
    *((51, 54), (55, 56), (79, 79), (80, 80)),  # the recommended navaid
    *((57, 62), (63, 66), (67, 70), (71, 74), (75, 78)),  # radius, theta, rho, course, distance
    *((83, 83), (85, 89), (90, 94), (95, 99)),  # altitudes
    *((118, 118), (100, 102), (103, 106), (121, 123)),  # speed, vertical angle, vertical scale
    *((107, 111), (113, 114), (115, 115), (116, 116)),  # the centre fix
)
_STALEST_DEG = 5.0  # how far an airport's variation of record is trusted to lag the true one


def is_cifp(text: str) -> bool:
    return bool(_FIRST_ROW.match(text[:100]))


class _Row(Record):
    def fault(self, first: int, last: int, field: str) -> FormatError:
        count = next(n for n, (a, b) in enumerate(_COLUMNS, 1) if a <= first <= b)
        found = self.text(*_COLUMNS[count - 1])
        return FormatError(f"{self.place}: field {count} must be {field}, not {found!r}")


@dataclass(frozen=True)
class _Airport:
    records: Sequence[Record] = ()
    runways: Sequence[NavPoint] = ()


class Cifp(Source):
    """A file is named for its airport, and is read only when that airport is asked for."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._paths = {path.stem.upper(): path for path in paths}
        self._airport = lru_cache(4)(self._read)

    def __reduce__(self) -> tuple[object, ...]:
        return Cifp, (list(self._paths.values()),)

    def points(self, ident: str, airport: str | None) -> Iterable[NavPoint]:
        """Return runways, but only of a given airport, since all of them would need every file."""
        if airport is None or not _RUNWAY_IDENT.fullmatch(ident):
            return ()
        return [runway for runway in self._airport(airport).runways if runway.ident == ident]

    def procedure_airports(self) -> Iterable[str]:
        return self._paths

    def procedure_records(self, airport: str) -> Iterable[Record]:
        return self._airport(airport).records

    def variation_deg(self, airport: str, find: Finder) -> float | None:
        """Infer the variation, which the files lack, from coded courses between known fixes."""
        records = self._airport(airport).records
        fixes = [find(x.text(30, 34), x.text(35, 36), x.text(37, 38)) for x in records]
        place = next((x.position for x in (*self._airport(airport).runways, *fixes) if x), None)
        if place is None or (model_deg := variation_deg(place, DEFAULT_DATE)) is None:
            return None
        gaps_deg = (wrap_deg(x - model_deg) for x in _variations_deg(records, fixes))
        return model_deg + median([x for x in gaps_deg if abs(x) < _STALEST_DEG] or [0])

    def _read(self, airport: str) -> _Airport:
        if airport not in self._paths:
            return _Airport()
        records: list[Record] = []
        runways: list[NavPoint] = []
        path = self._paths[airport]
        for count, line in enumerate(read_text(path).upper().split("\n"), 1):
            code, _, row = line.strip().partition(":")
            with within(place := f"{path}: line {count}"):
                if code in _SUBSECTIONS:
                    records.append(_Row(_as_record(airport, code, row), place))
                elif code == "RWY":
                    runways += _runway(airport, row)
                elif code not in ("", "PRDAT"):
                    raise FormatError(f"must begin SID, STAR, APPCH or RWY, not {shown(code)}")
        return _Airport(records, runways)


def _as_record(airport: str, code: str, row: str) -> str:
    fields = row.removesuffix(";").split(",")
    if len(fields) < len(_COLUMNS) or not row.endswith(";"):
        raise FormatError(f"is cut short: it needs {len(_COLUMNS)} fields and a final semicolon")
    line = list(f"S   P {airport[:4]:4}  {_SUBSECTIONS[code]}".ljust(WIDTH))
    for count, (field, (first, last)) in enumerate(zip(fields, _COLUMNS, strict=False), 1):
        width = last - first + 1
        # The description code is a letter for each column, so its blanks count.
        text = field.rstrip() if first == 40 and len(field.rstrip()) <= width else field.strip()
        if len(text) > width:
            raise FormatError(f"field {count} may have {width} characters, not {shown(text)}")
        line[first - 1 : last] = text.ljust(width)
    return "".join(line)


def _runway(airport: str, row: str) -> list[NavPoint]:
    """The threshold follows a semicolon, and older files leave it out."""
    about, _, threshold = row.partition(";")
    ident, *details = about.split(",")
    if not threshold.strip():
        return []
    position = Position(*parse_position("".join(x.strip() for x in threshold.split(",")[:2])))
    elevation_ft = optional_number("".join(details[2:3]), "the elevation")
    return [NavPoint(ident.strip(), position, "runway", "", airport, elevation_ft=elevation_ft)]


def _variations_deg(records: Sequence[Record], fixes: Sequence[NavPoint | None]) -> Iterator[float]:
    for (before, start), (record, end) in pairwise(zip(records, fixes, strict=True)):
        is_same_part = before.text(13, 25) == record.text(13, 25)
        is_straight = is_same_part and record.text(48, 49) in ("CF", "TF")
        is_radial = record.text(79, 80) == "D"  # which follows its station's variation
        if start and end and is_straight and not is_radial and record.text(71, 74).isdecimal():
            true_deg = geodesic(start.position, end.position).final_course_deg
            yield true_deg - (record.number(71, 74, "a course", 0.1) or 0)
