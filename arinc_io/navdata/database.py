"""Looking things up in one or more sources of navigation data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

from arinc_io.errors import FormatError, listed
from arinc_io.legs import Leg, LegList
from arinc_io.navdata.airports import listed_airport
from arinc_io.navdata.airspace import Airspace, sectors_of
from arinc_io.navdata.points import KIND_OF_SECTION, NavPoint
from arinc_io.navdata.procedures import Procedure, phase_of, procedure_of
from arinc_io.navdata.record import Record, section_of
from arinc_io.navdata.source import Segment, Source
from arinc_io.wgs84 import Position, geodesic

_SAME_POINT_M = 2000.0  # two files may put the same point this far apart


class NavData:
    """Published points, airways, procedures and airspace, as `read_navdata` returns them.

    If several sources have the same point, airway or procedure, the first one counts.
    """

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        # Each procedure of an airport needs all its records sorted, and many of the same fixes.
        self._records_at = lru_cache(2)(self._sort_records)
        self._variation_at = lru_cache(2)(self._variation_deg)
        self._points_at = lru_cache(1000)(self._every_point)
        self._airways = lru_cache(200)(self._segments)

    def __reduce__(self) -> tuple[object, ...]:
        return NavData, (self._sources,)

    def points(self, ident: str | None = None, *, airport: str | None = None) -> list[NavPoint]:
        """Look up airports, runways, navaids and fixes by name.

        Args:
            ident: The name, in either case. Default: None, which gives every point.
            airport: An ICAO code in capitals. The runways and terminal fixes of other airports are
                then left out. Default: None, which keeps them.

        Returns:
            Every distinct point of that name. Many names are used more than once in the world.
        """
        if ident is None:
            names = sorted({name for source in self._sources for name in source.point_idents()})
            return [point for name in names for point in self.points(name, airport=airport)]
        distinct: dict[object, NavPoint] = {}
        for point in self._every_point(ident, airport):
            # A second file may have the same point again, with other rounding.
            distinct.setdefault((point.kind, *(round(x, 2) for x in point.position)), point)
        return list(distinct.values())

    def airport(self, code: str) -> NavPoint | None:
        """Look up an airport, first in this data and then in a built-in list of the world's.

        Args:
            code: The ICAO or IATA code, in either case.

        Returns:
            The airport, or None if it is not known.
        """
        if own := self._own_airport(code.upper()):
            return own
        other = listed_airport(code.upper())
        return other and (self._own_airport(other.ident) or other)

    def airway_segments(self, name: str) -> Sequence[Segment]:
        """Return the segments of an airway, once for each direction in which they may be flown.

        Args:
            name: The airway, such as `"J80"`.
        """
        return self._airways(name.upper())

    def procedure_names(self, airport: str | None = None) -> list[str]:
        """List the SIDs, STARs and approaches, by names such as `"KJFK/H22LZ"`.

        Args:
            airport: The ICAO code of one airport. Default: None, which lists those of every
                airport.
        """
        if airport is None:
            airports = sorted({x for source in self._sources for x in source.procedure_airports()})
        else:
            airports = [airport.upper()]
        return [f"{name}/{ident}" for name in airports for ident in self._records_at(name)]

    def procedure_idents(self, airport: str, phase: str) -> list[str]:
        """List an airport's procedures of one kind, by names such as `"H22LZ"`.

        Args:
            airport: The ICAO code of the airport.
            phase: One of `"departure"`, `"arrival"` and `"approach"`.
        """
        known = self._records_at(airport.upper())
        return [ident for ident, records in known.items() if phase_of(records[0]) == phase]

    def procedure_parts(self, name: str) -> Procedure:
        """Return a procedure as its transitions and its common route.

        A fix that the data lacks is left without a position.

        Args:
            name: The airport and the procedure in capitals, such as `"KJFK/H22LZ"`.

        Raises:
            FormatError: The data has no such procedure.
        """
        airport, _, ident = name.partition("/")
        known = self._records_at(airport)
        if ident not in known:
            others = f"{airport} has {listed(known)}" if known else f"there is none at {airport}"
            raise FormatError(f"the navigation data has no procedure {name}: {others}")
        find = partial(self._find, airport)
        return procedure_of(name, known[ident], find, self._variation_at(airport))

    def routes(self, procedure: str) -> list[LegList]:
        """Return each way through a procedure as a route of its own.

        A fix that the data lacks is left without a position.

        Args:
            procedure: The airport and the procedure, such as `"KJFK/H22LZ"`. Add a transition, as
                in `"KJFK/H22LZ.DPK"`, to get only the routes that use it.

        Raises:
            FormatError: The data has no such procedure or transition.
        """
        name, *transitions = procedure.upper().split(".")
        routes = self.procedure_parts(name).routes(partial(self.takeoff, name.partition("/")[0]))
        chosen = [route for route in routes if set(transitions) <= set(route.name.split("."))]
        if not chosen:
            raise FormatError(f"there is no {procedure}, only {listed(r.name for r in routes)}")
        return chosen

    def takeoff(self, airport: str, runway: str) -> Leg | None:
        """Return the first leg of a departure, or None if the data lacks the runway.

        The leg is at the threshold, and has the runway's true course and length as far as the data
        gives them.

        Args:
            airport: The ICAO code of the airport, in capitals.
            runway: The runway, such as `"04L"`.
        """
        start, end = (self._find(airport, f"RW{x}", "", "PG") for x in (runway, _far_end(runway)))
        if start is None:
            return None
        leg = Leg(start.ident, None, None, "IF", start.elevation_ft, fly_over=True)
        leg = replace(start.placing(leg), phase="departure")
        if end:
            run = geodesic(start.position, end.position)
            return replace(leg, course_deg=run.initial_course_deg, distance_m=run.length_m)
        if start.bearing_deg is None or (east_deg := self._variation_at(airport)) is None:
            return leg
        return replace(leg, course_deg=round((start.bearing_deg + east_deg) % 360, 1))

    def airspace(self) -> Iterator[Airspace]:
        """Yield each sector of restrictive or controlled airspace in the ARINC 424 sources.

        To avoid such airspace, read the same file with `fms_planner.airspace.read_areas`.
        """
        for source in self._sources:
            yield from sectors_of(source.airspace_records())

    def _every_point(self, ident: str, airport: str | None) -> list[NavPoint]:
        return [x for source in self._sources for x in source.points(ident.upper(), airport)]

    def _own_airport(self, ident: str) -> NavPoint | None:
        return next((x for x in self._points_at(ident, None) if x.kind == "airport"), None)

    def _segments(self, airway: str) -> list[Segment]:
        find = partial(self._find, "")
        each = (list(source.segments(airway, find)) for source in self._sources)
        segments = next(filter(None, each), [])
        return [Segment(self._identified(x.start), self._identified(x.end)) for x in segments]

    def _identified(self, point: NavPoint) -> NavPoint:
        """Match a point of no stated kind to the published one there, or else call it a fix."""
        if point.kind:
            return point
        known = [x for x in self._points_at(point.ident, None) if x.kind != "airport"]
        nearest = min(known, key=lambda x: _apart_m(x, point.position), default=None)
        if nearest and _is_same(nearest, point):
            return nearest
        return replace(point, kind="fix")

    def _sort_records(self, airport: str) -> dict[str, list[Record]]:
        found: dict[str, list[Record]] = {}
        for source in self._sources:
            in_file: dict[str, list[Record]] = defaultdict(list)
            for record in source.procedure_records(airport):
                ident, section = record.text(14, 19), section_of(record.line)
                if ident in in_file and section_of(in_file[ident][0].line) != section:
                    ident += f"-{section}"  # an arrival may have the same name as a departure
                in_file[ident].append(record)
            found = in_file | found
        return dict(sorted(found.items()))

    def _variation_deg(self, airport: str) -> float | None:
        field, find = self._own_airport(airport), partial(self._find, airport)
        if field and field.variation_deg is not None:
            return field.variation_deg
        fitted = (source.variation_deg(airport, find) for source in self._sources)
        return next((east_deg for east_deg in fitted if east_deg is not None), None)

    def _find(self, airport: str, ident: str, region: str, section: str) -> NavPoint | None:
        """Find the point that a record refers to.

        `airport` is empty for the record of an airway.
        """
        owner = airport if section in ("PC", "PG", "HC") else None
        # The distances of a localizer are from its DME, which has the same name.
        kind = KIND_OF_SECTION.get("D" if section == "PI" else section)
        matches = [
            point
            for point in self._points_at(ident, owner)
            if point.kind == kind and (not region or point.region in (region, ""))
        ]
        if len(matches) < 2:
            return matches[0] if matches else None
        # A point with no region may be a namesake from anywhere in the world.
        if exact := [point for point in matches if point.region]:
            matches = [point for point in matches if any(_is_same(point, x) for x in exact)]
        wanted = "" if section in ("EA", "DB") else airport
        matches = [point for point in matches if point.airport == wanted] or matches
        field = self.airport(airport) if airport and matches[1:] else None
        if field:
            nearest = min(matches, key=lambda point: _apart_m(point, field.position))
            return next(point for point in matches if _is_same(point, nearest))
        return matches[0] if exact or all(_is_same(x, matches[0]) for x in matches) else None


def _is_same(point: NavPoint, other: NavPoint) -> bool:
    return _apart_m(point, other.position) < _SAME_POINT_M


def _apart_m(point: NavPoint, position: Position) -> float:
    return geodesic(point.position, position).length_m


def _far_end(runway: str) -> str:
    return f"{(int(runway[:2]) + 17) % 36 + 1:02}{runway[2:].translate(str.maketrans('LR', 'RL'))}"
