"""Restrictive and controlled airspace, as its records describe it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from arinc_io.navdata.record import Record, section_of
from arinc_io.wgs84 import NAUTICAL_MILE_M, Position

RESTRICTIONS = {
    "P": "prohibited",
    "R": "restricted",
    "M": "moa",
    "W": "warning",
    "A": "alert",
    "D": "danger",
    "U": "special",
}
_CLASSES = {"T": "B", "A": "C", "Z": "D"}
_PATHS = {"G": "geodesic", "H": "rhumb", "R": "clockwise", "L": "anticlockwise", "C": "circle"}


@dataclass(frozen=True)
class Edge:
    """One side of a boundary, from its own point to that of the next edge.

    Attributes:
        start: Where the side begins, or None for a whole circle.
        path: One of `"geodesic"`, `"rhumb"`, `"clockwise"`, `"anticlockwise"` and `"circle"`, or
            `"airway"` for a point on the centre line of a corridor.
        centre: The centre of an arc or a circle.
        radius_m: The radius of an arc or a circle, or half the width of an airway, in metres.
    """

    start: Position | None
    path: str = "geodesic"
    centre: Position | None = None
    radius_m: float | None = None


@dataclass(frozen=True)
class Level:
    """The floor or the ceiling of a sector.

    Attributes:
        altitude_ft: The limit, in feet.
        above_ground: Whether it is measured from the ground, and not from sea level.
    """

    altitude_ft: float
    above_ground: bool = False


@dataclass(frozen=True)
class Airspace:
    """One sector of airspace, as its file describes it.

    Attributes:
        name: The name of the sector.
        category: A class letter, or a word such as `"restricted"`.
        floor: The lower limit, or None if it is not stated.
        ceiling: The upper limit, or None if it is unlimited or not stated.
        edges: The sides of the boundary, in order.
        place: Where the sector is in its file, for messages.
        closed: False if only a part of the boundary is known, as in an excerpt of a file.
        valid_from: When the sector becomes active, or None for no limit.
        valid_until: When it stops being active, or None for no limit.
    """

    name: str
    category: str
    floor: Level | None
    ceiling: Level | None
    edges: tuple[Edge, ...]
    place: str
    closed: bool = True
    valid_from: datetime | None = None
    valid_until: datetime | None = None


def sectors_of(records: Iterable[Record]) -> Iterator[Airspace]:
    group: list[Record] = []
    for record in records:
        if group and (group[-1].text(32) == "E" or record.text(5, 20) != group[0].text(5, 20)):
            yield _sector(group)
            group = []
        group.append(record)
    if group:
        yield _sector(group)


def _sector(records: Sequence[Record]) -> Airspace:
    first = records[0]
    if section_of(first.line) == "UR":
        category, designation = RESTRICTIONS.get(first.text(9), ""), first.text(10, 19)
    else:
        category, designation = (
            first.text(17) or _CLASSES.get(first.text(9), ""),
            first.text(10, 14),
        )
    # Only a sector's first record has its name and limits, so without them its start is missing.
    whole = bool(first.text(82, 123)) and records[-1].text(32) == "E"
    name = f"{first.text(94, 123) or designation} {first.text(20)}".strip()
    edges = tuple(map(_edge, records))
    return Airspace(name, category, _level(first, 82), _level(first, 88), edges, first.place, whole)


def _level(record: Record, first: int) -> Level | None:
    text = record.text(first, first + 4)
    if text == "GND":
        return Level(0, above_ground=True)
    altitude_ft = None if text in ("UNLTD", "NOTSP", "NOTAM", "MSL") else record.altitude_ft(first)
    return None if altitude_ft is None else Level(altitude_ft, record.text(first + 5) == "A")


def _edge(record: Record) -> Edge:
    path = _PATHS.get(record.text(31))
    if path is None:
        raise record.fault(31, 32, "a boundary code: C, G, H, L or R")
    start, centre = record.position(33), record.position(52)
    radius_m = record.number(71, 74, "a radius", NAUTICAL_MILE_M / 10)
    if start is None and path != "circle":
        raise record.fault(33, 51, "a position")
    if path not in ("geodesic", "rhumb") and (centre is None or not radius_m):
        raise record.fault(52, 74, "a centre and a radius")
    return Edge(start, path, centre, radius_m)
