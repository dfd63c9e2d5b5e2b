"""The fields of one ARINC 424 record. Columns count from 1, with both ends included."""

import re
from dataclasses import dataclass

from arinc_io.coordinates import parse_position
from arinc_io.errors import FormatError
from arinc_io.wgs84 import Position

WIDTH = 132
MAX_RECORDS = 2_000_000

_POSITION = re.compile(r"[NS]\d{8}[EW]\d{9}", re.ASCII)
_WHOLE = re.compile(r"[+-]?\d+", re.ASCII)


@dataclass(frozen=True)
class Record:
    line: str
    place: str  # its file and line

    def text(self, first: int, last: int | None = None) -> str:
        return self.line[first - 1 : last or first].strip()

    def number(self, first: int, last: int, field: str, unit: float = 1) -> float | None:
        text = self.text(first, last)
        if text and not _WHOLE.fullmatch(text):
            raise self.fault(first, last, field)
        return round(int(text) * unit, 6) if text else None

    def position(self, first: int) -> Position | None:
        text = self.text(first, first + 18)
        if not text:
            return None
        try:
            if _POSITION.fullmatch(text):
                return Position(*parse_position(text))
        except FormatError as error:
            raise FormatError(f"{self.place}: {error}") from error
        raise self.fault(first, first + 18, "a position")

    def altitude_ft(self, first: int) -> float | None:
        if self.text(first, first + 1) == "FL":
            return self.number(first + 2, first + 4, "a flight level", 100)
        if self.text(first, first + 4) in ("UNKNN", "NESTB"):
            return None
        return self.number(first, first + 4, "an altitude")

    def variation_deg(self, first: int) -> float | None:
        """Read a variation, positive to the east.

        It is 0 for true north and None for grid north.
        """
        sign = {"E": 1, "W": -1, "T": 0}.get(self.text(first))
        if sign is None:
            return None
        return sign * (self.number(first + 1, first + 4, "a variation", 0.1) or 0)

    def fault(self, first: int, last: int, field: str) -> FormatError:
        found = self.line[first - 1 : last]
        return FormatError(f"{self.place}: columns {first}-{last} must be {field}, not {found!r}")


def section_of(line: str) -> str:
    """Return a record's section code, such as "EA". Airports have their subsection in column 13."""
    if line[5] != " ":
        return line[4:6]
    return line[4] + line[12] if line[4] in "PH" else line[4]
