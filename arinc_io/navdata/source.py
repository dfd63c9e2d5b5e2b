"""What every kind of navigation data can be asked."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from arinc_io.navdata.points import NavPoint
from arinc_io.navdata.record import Record

# From an ident, a region and an ARINC 424 section to the point, if the data has it.
Finder = Callable[[str, str, str], NavPoint | None]


@dataclass(frozen=True)
class Segment:
    """A piece of an airway, in a direction in which it may be flown."""

    start: NavPoint
    end: NavPoint


class Source:
    """One file, or one folder of procedures. A method returns nothing if it has no such data."""

    def point_idents(self) -> Iterable[str]:
        return ()

    def points(self, ident: str, airport: str | None) -> Iterable[NavPoint]:
        """Return the points of that name. With `airport`, leave out those of other airports."""
        return ()

    def segments(self, airway: str, find: Finder) -> Iterable[Segment]:
        """Return an airway's segments, leaving out any whose fixes cannot be found."""
        return ()

    def procedure_airports(self) -> Iterable[str]:
        return ()

    def procedure_records(self, airport: str) -> Iterable[Record]:
        return ()

    def variation_deg(self, airport: str, find: Finder) -> float | None:
        """Return the variation of an airport's procedures, for use if no record states it."""
        return None

    def airspace_records(self) -> Iterable[Record]:
        return ()


class Table(Source):
    """A list of points that has been read whole."""

    def __init__(self, points: Iterable[NavPoint]) -> None:
        self._points: dict[str, list[NavPoint]] = {}
        for point in points:
            self._points.setdefault(point.ident, []).append(point)

    def point_idents(self) -> Iterable[str]:
        return self._points

    def points(self, ident: str, airport: str | None) -> Iterable[NavPoint]:
        return of_airport(self._points.get(ident, ()), airport)


def of_airport(points: Iterable[NavPoint], airport: str | None) -> list[NavPoint]:
    return [point for point in points if airport is None or point.airport in (airport, "")]


def segments_between(a: NavPoint | None, b: NavPoint | None, direction: str) -> list[Segment]:
    """The direction is "F" for one way from a to b, "B" for one way back, or anything else."""
    if a is None or b is None:
        return []
    return [Segment(a, b)] * (direction != "B") + [Segment(b, a)] * (direction != "F")
