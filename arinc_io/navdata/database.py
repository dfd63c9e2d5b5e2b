"""Looking things up in one or more files of navigation data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial

from arinc_io.errors import FormatError, listed, within
from arinc_io.files import MIB, PathLike, read_text
from arinc_io.legs import LegList
from arinc_io.navdata.airspace import Airspace, sectors_of
from arinc_io.navdata.index import Index, is_arinc424
from arinc_io.navdata.points import KIND_OF_SECTION, NavPoint, point_of, points_in_table
from arinc_io.navdata.procedures import routes_of
from arinc_io.navdata.record import Record, section_of
from arinc_io.table import has_header

MAX_FILE_BYTES = 256 * MIB  # five times the FAA's whole file
MAX_TABLE_BYTES = 32 * MIB


class NavData:
    """Made by `read_navdata`. Where files repeat a point or a procedure, the first one counts."""

    def __init__(self, indexes: Sequence[Index], listed_points: Iterable[NavPoint] = ()) -> None:
        self._indexes = indexes
        # Each procedure of an airport needs all its records sorted, and many of the same fixes.
        self._records_at = lru_cache(1)(self._sort_records)
        self._points_at = lru_cache(1000)(lambda ident, owner: self.points(ident, airport=owner))
        self._listed: dict[str, list[NavPoint]] = defaultdict(list)
        for point in listed_points:
            self._listed[point.ident].append(point)

    def points(self, ident: str | None = None, *, airport: str | None = None) -> list[NavPoint]:
        """The points of that name, or every point; with `airport`, none of another airport's."""
        if ident is None:
            names = sorted(set(self._listed).union(*(index.points for index in self._indexes)))
            return [point for name in names for point in self.points(name, airport=airport)]
        records = (
            r for index in self._indexes for r in index.point_records(ident.upper(), airport)
        )
        own = (
            p
            for p in self._listed.get(ident.upper(), [])
            if airport is None or p.airport in (airport, "")
        )
        distinct: dict[object, NavPoint] = {}
        for point in [*map(point_of, records), *own]:
            # A second file may have the same point again, with other rounding.
            distinct.setdefault((point.kind, *(round(angle, 2) for angle in point.position)), point)
        return list(distinct.values())

    def procedure_names(self, airport: str | None = None) -> list[str]:
        """Such as "KJFK/H22LZ": those of one airport, or all."""
        everywhere = sorted({name for index in self._indexes for name in index.procedures})
        airports = everywhere if airport is None else [airport.upper()]
        return [f"{name}/{ident}" for name in airports for ident in self._records_at(name)]

    def routes(self, procedure: str) -> list[LegList]:
        """Each way through "AIRPORT/PROCEDURE"; with ".TRANSITION", those that use it.

        A fix that the data lacks is left without a position.
        """
        name, *transitions = procedure.upper().split(".")
        airport, _, ident = name.partition("/")
        known = self._records_at(airport)
        if ident not in known:
            others = f"{airport} has {listed(known)}" if known else f"there is none at {airport}"
            raise FormatError(f"the navigation data has no procedure {name}: {others}")
        field = self._find(airport, airport, "", "PA")
        find = partial(self._find, airport)
        routes = routes_of(name, known[ident], find, field.variation_deg if field else None)
        chosen = [route for route in routes if set(transitions) <= set(route.name.split("."))]
        if not chosen:
            raise FormatError(f"there is no {procedure}, only {listed(r.name for r in routes)}")
        return chosen

    def airspace(self) -> Iterator[Airspace]:
        for index in self._indexes:
            yield from sectors_of(index.records(index.airspace))

    def _sort_records(self, airport: str) -> dict[str, list[Record]]:
        found: dict[str, list[Record]] = {}
        for index in self._indexes:
            in_file: dict[str, list[Record]] = defaultdict(list)
            for record in index.records(index.procedures.get(airport, [])):
                ident = record.text(14, 19)
                if ident in in_file and section_of(in_file[ident][0].line) != section_of(
                    record.line
                ):
                    ident += "-" + section_of(record.line)  # an arrival named as a departure is
                in_file[ident].append(record)
            found = in_file | found
        return dict(sorted(found.items()))

    def _find(self, airport: str, ident: str, region: str, section: str) -> NavPoint | None:
        """The point that a record of this airport refers to."""
        owner = airport if section in ("PC", "PG", "HC") else None
        matches = [
            point
            for point in self._points_at(ident, owner)
            if point.kind == KIND_OF_SECTION.get(section)
            and (not region or point.region in (region, ""))
        ]
        wanted = "" if section in ("EA", "DB") else airport
        return min(matches, key=lambda point: point.airport != wanted, default=None)


def read_navdata(*paths: PathLike) -> NavData:
    """ARINC 424 files such as the FAA's CIFP, and CSV files with ident, lat and lon columns."""
    indexes, points = [], []
    for path in paths:
        text = read_text(path, MAX_FILE_BYTES)
        if is_arinc424(text):
            indexes.append(Index(text, f"{path}: "))
            continue
        with within(path):
            if not has_header(text):
                raise FormatError("is neither ARINC 424 nor a CSV file with lat and lon columns")
            if len(text) > MAX_TABLE_BYTES:
                raise FormatError(f"is over {MAX_TABLE_BYTES // MIB} MiB, the limit for a CSV file")
            points += points_in_table(text)
    return NavData(indexes, points)
