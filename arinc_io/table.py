"""Tables of points as spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice

from arinc_io.coordinates import check_position, parse_position
from arinc_io.errors import FormatError, shown
from arinc_io.files import check_lines
from arinc_io.legs import one_line
from arinc_io.values import check_unambiguous, optional_number
from arinc_io.wgs84 import FOOT_M, Position

MAX_LINES = 300_000

_MOST_TITLE_LINES = 20
# The headings that a column goes by, the preferred one first.
_HEADINGS = {
    "ident": ("ident", "identifier", "waypoint", "fix", "name", "wpt", "id"),
    "lat_deg": ("lat", "lat_deg", "latitude", "latitude_deg"),
    "lon_deg": ("lon", "lon_deg", "longitude", "longitude_deg", "long", "lng"),
    "altitude_ft": ("altitude_ft", "alt_ft", "altitude_feet", "alt_feet"),
    "altitude_m": tuple(f"{a}_{m}" for a in ("altitude", "alt") for m in ("m", "metres", "meters")),
    "flight_level": ("flight_level", "fl"),
    "altitude": ("altitude", "alt"),  # in no stated unit
    "fly_over": ("fly_over", "flyover", "overfly"),
    "kind": ("kind", "fix_type", "type"),
    "region": ("region", "icao_region"),
    "airport": ("airport", "airport_icao"),
}
# A spreadsheet runs a cell that begins with one of these, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@]")
_ALTITUDE_COLUMNS = {"altitude_ft": "FT", "altitude_m": "M", "flight_level": "FL", "altitude": ""}
_ALTITUDE = re.compile(r"(FL ?)?(.+?) ?(FT|FEET|F|M|METRES|METERS)?")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([., '\u00a0\u202f\u2019])\d{3}(?:\1\d{3})*([.,]\d+)?")
_KINDS = {
    "airport": ("airport", "heliport"),
    "runway": ("runway",),
    "ndb": ("ndb",),
    "vor": ("vor", "dvor", "vortac", "vordme", "dme", "tacan"),
    "fix": ("fix", "int", "intersection"),
}


@dataclass(frozen=True)
class Row:
    line: int
    cells: Mapping[str, str]  # by heading
    decimal_mark: Callable[[], str] = str  # of the file's positions, if they agree on one

    def text(self, heading: str) -> str:
        text = one_line(self.cells.get(heading, ""))
        return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

    def number(self, heading: str) -> float | None:
        return self._number(self.cells.get(heading, "").strip(), heading)

    def altitude_ft(self) -> tuple[float | None, bool]:
        """Return the altitude from the first column with one, and whether its unit is stated."""
        for heading, unit in _ALTITUDE_COLUMNS.items():
            if match := _ALTITUDE.fullmatch(self.text(heading).upper()):
                unit = "FL" if match[1] else (match[3] or unit)
                feet_each = 100 if unit == "FL" else 1 / FOOT_M if unit.startswith("M") else 1
                value = self._number(match[2], heading)
                return value and round(value * feet_each, 6), bool(unit)
        return None, True

    def _number(self, text: str, heading: str) -> float | None:
        if heading.endswith(("_ft", "_m", "altitude")):
            if (grouped := _GROUPED.fullmatch(text)) and self._marks_thousands(*grouped.groups()):
                text = text.replace(grouped[1], "")
            else:
                check_unambiguous(text, heading)
        return optional_number(text.replace(",", "."), heading)

    def _marks_thousands(self, mark: str, decimals: str | None) -> bool:
        """Whether the mark in a number separates thousands.

        A point or a comma does if the number itself, or the positions, use the other for decimals.
        """
        if mark not in ".,":
            return True
        angles = self.cells.get("lat_deg", "") + " " + self.cells.get("lon_deg", "")
        marks = set(re.findall(r"\d([.,])\d", f"0{decimals}" if decimals else angles))
        if not marks and not re.search("[.,]", angles):
            marks = {self.decimal_mark()}
        return marks == {"." if mark == "," else ","}

    def position(self) -> Position | None:
        lat, lon = (self.text(name).replace(",", ".") for name in ("lat_deg", "lon_deg"))
        if not lat and not lon:
            return None
        try:
            lat_deg, lon_deg = self.number("lat_deg"), self.number("lon_deg")
        except FormatError:
            return Position(*parse_position(f"{lat};{lon}"))
        if lat_deg is None or lon_deg is None:
            raise FormatError("a position needs both a latitude and a longitude")
        check_position(lat_deg, lon_deg)
        return Position(lat_deg, lon_deg)

    def kind(self) -> str:
        """One of Leg's kinds, from such words as VORTAC or large_airport."""
        words = re.findall("[a-z]+", self.text("kind").lower())
        found = (kind for kind, signs in _KINDS.items() if set(signs) & set(words))
        return "" if "waypoint" in words else next(found, "")


def as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) else cell


def has_header(text: str) -> bool:
    return _find_header(text) is not None


def read_rows(text: str) -> Iterator[Row]:
    header = _find_header(text)
    if header is None:
        raise FormatError("has no header row with columns named lat and lon")
    check_lines(text, MAX_LINES)
    skipped, delimiter, headings = header
    decimal_mark = cache(lambda: _decimal_mark(text))  # a second pass, which few files need
    reader = csv.reader(islice(io.StringIO(text), skipped, None), delimiter=delimiter, strict=True)
    try:
        for cells in reader:
            line = skipped + reader.line_num
            if any(cell.strip() for cell in cells[len(headings) :]):
                raise FormatError(
                    f"line {line}: has more cells than the header; a decimal comma needs "
                    "semicolons between the cells"
                )
            if any(cell.strip() for cell in cells):
                yield Row(line, dict(zip(headings, cells, strict=False)), decimal_mark)
    except csv.Error as error:
        raise FormatError(f"line {skipped + reader.line_num}: is not valid CSV: {error}") from error


def _decimal_mark(text: str) -> str:
    marks: set[str] = set()
    with suppress(FormatError):  # the first pass reports a bad line when it gets there
        for row in read_rows(text):
            for name in ("lat_deg", "lon_deg"):
                marks.update(re.findall(r"\d([.,])\d", row.cells.get(name, "")))
    return marks.pop() if len(marks) == 1 else ""


def _find_header(text: str) -> tuple[int, str, list[str]] | None:
    """Return the header's line number, its delimiter, and its headings in our spelling."""
    for count, line in enumerate(text[:100_000].split("\n")[:_MOST_TITLE_LINES], 1):
        for delimiter in ",;\t|":
            cells = (re.findall(r"[a-z0-9]+", cell.lower()) for cell in line.split(delimiter))
            headings = _standard(["_".join(words) for words in cells])
            if "lat_deg" in headings and "lon_deg" in headings:
                for heading, columns in Counter(filter(None, headings)).items():
                    if columns > 1:
                        raise FormatError(f"line {count}: has two columns for {shown(heading)}")
                return count, delimiter, headings
    return None


def _standard(headings: list[str]) -> list[str]:
    renamed = {}
    for standard, spellings in _HEADINGS.items():
        renamed[next((name for name in spellings if name in headings), standard)] = standard
    return [renamed.get(heading, heading) for heading in headings]
