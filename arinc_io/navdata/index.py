"""An index of ARINC 424 records. A record is parsed only when it is asked for."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext

from arinc_io.errors import FormatError, within
from arinc_io.files import check_lines
from arinc_io.navdata.points import KIND_OF_SECTION
from arinc_io.navdata.record import WIDTH, Record, section_of

MAX_RECORDS = 2_000_000

_PROCEDURE_SECTIONS = ("PD", "PE", "PF", "HD", "HE", "HF")
_AIRSPACE_SECTIONS = ("UR", "UC")
_PRIMARY = "01"  # other continuation numbers add to the record before, in layouts of their own
_FIRST_RECORD = re.compile(r"^(HDR01|[ST][A-Z0-9 ]{3}[ADEHPRTU].{118}\d{9} *$)", re.M | re.I)
_LAST_FIELD = 123  # after it come only the record's number and cycle


def is_arinc424(text: str) -> bool:
    return bool(_FIRST_RECORD.search(text[:4000]))


class Index:
    """Line numbers by what the lines describe."""

    def __init__(self, text: str, source: str) -> None:
        with within(source.removesuffix(": ")) if source else nullcontext():
            check_lines(text, MAX_RECORDS)
        self._lines, self._source = text.split("\n"), source
        self.points: dict[str, list[int]] = defaultdict(list)  # by ident
        self.procedures: dict[str, list[int]] = defaultdict(list)  # by airport
        self.airspace: list[int] = []
        for number, line in enumerate(self._lines):
            if len(line) != WIDTH or line[0] != "S":
                line = self._lines[number] = self._tidied(number)
                if not line:
                    continue
            self._enter(line, number)

    def records(self, numbers: list[int]) -> Iterator[Record]:
        return (Record(self._lines[number], self._place(number)) for number in numbers)

    def point_records(self, ident: str, airport: str | None) -> Iterator[Record]:
        """Hundreds of airports have a runway of one name, so the others' are not even parsed."""
        numbers = self.points.get(ident, [])
        if airport is not None:
            numbers = [n for n in numbers if self._lines[n][6:10].rstrip() in (airport, "ENRT", "")]
        return self.records(numbers)

    def _enter(self, line: str, number: int) -> None:
        section = section_of(line)
        if section in _PROCEDURE_SECTIONS:
            if line[38] in _PRIMARY:
                self.procedures[line[6:10].rstrip()].append(number)
        elif section in KIND_OF_SECTION:
            if line[21] in _PRIMARY:
                ident = line[6:10] if section in ("PA", "HA") else line[13:18]
                self.points[ident.rstrip()].append(number)
        elif section in _AIRSPACE_SECTIONS and line[24] in _PRIMARY:
            self.airspace.append(number)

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
