"""What a name means as the start or the goal of a flight."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from arinc_io.errors import FormatError, listed
from arinc_io.legs import Leg
from arinc_io.named import runway_named
from arinc_io.navdata.database import NavData
from arinc_io.navdata.points import NavPoint
from arinc_io.navdata.resolve import iata_note
from arinc_io.wgs84 import geodesic, tangent_deg

_APPROACH_ORDER = "IRLH"  # ILS, RNAV, localizer, RNP; then any other


@dataclass(frozen=True)
class Place:
    """One meaning of a name. The course is true, and onward from the point."""

    point: NavPoint
    course_deg: float | None = None
    note: str = ""


def places_named(navdata: NavData, name: str, arriving: bool) -> list[Place]:
    """List the places that IDENT, IDENT/REGION, AIRPORT/RUNWAY or AIRPORT/APPROACH may mean."""
    ident, _, detail = name.upper().partition("/")
    points = navdata.points(ident)
    matches = [Place(point) for point in points if detail in ("", point.region)]
    if matches:
        return matches
    airport = navdata.airport(ident)
    if airport and not detail:
        return [Place(airport, note=iata_note(ident, airport))]
    ident = airport.ident if airport else ident
    if runway := runway_named(detail):
        return [(_final_to if arriving else _threshold)(navdata, ident, runway)]
    if detail and navdata.procedure_names(ident):
        return [_final_of(navdata, f"{ident}/{detail}")]
    others = f", only {listed(point.label for point in points)}" if points else ""
    raise FormatError(f"the navigation data has no {name.upper()}{others}")


def _threshold(navdata: NavData, airport: str, number: str) -> Place:
    takeoff = navdata.takeoff(airport, number)
    if takeoff is None:
        raise FormatError(f"the navigation data has no runway {number} at {airport}")
    runway = NavPoint(takeoff.ident, takeoff.position, takeoff.kind, takeoff.region, airport)
    if takeoff.course_deg is None:
        return Place(runway, note=f"the true bearing of {runway.label} is not in the data")
    return Place(runway, round(takeoff.course_deg, 1))


def _final_to(navdata: NavData, airport: str, number: str) -> Place:
    # An approach is named by a letter for its kind, the runway, and perhaps a suffix.
    pattern = re.compile(rf"[A-Z]{number}-?[S-Z]?")
    idents = [name.partition("/")[2] for name in navdata.procedure_names(airport)]
    approaches = sorted(
        filter(pattern.fullmatch, idents), key=lambda x: (_APPROACH_ORDER + x).index(x[0])
    )
    if not approaches:
        raise FormatError(
            f"the navigation data has no approach to runway {number} at {airport}: "
            "name its final approach fix, and give the course"
        )
    place = _final_of(navdata, f"{airport}/{approaches[0]}")
    others = f"; the runway also has {listed(approaches[1:])}" if approaches[1:] else ""
    return replace(place, note=place.note + others)


def _final_of(navdata: NavData, procedure: str) -> Place:
    for fix, onward in pairwise(navdata.routes(procedure)[0]):
        if onward.phase != "final":
            continue
        if not fix.is_placed:
            raise FormatError(f"the navigation data lacks {fix.label}, a fix of {procedure}")
        course_deg = _course_deg(fix, onward)
        if course_deg is None:
            raise FormatError(f"the navigation data lacks the final course of {procedure}")
        point = NavPoint(fix.ident, fix.position, fix.kind, fix.region)
        note = f"took {fix.ident}, the final approach fix of {procedure}"
        return Place(point, course_deg, f"{note}, onward {course_deg:05.1f} true")
    raise FormatError(f"{procedure} has no final approach fix, so it is not an approach")


def _course_deg(fix: Leg, onward: Leg) -> float | None:
    if onward.path_terminator == "RF":
        return onward.centre and tangent_deg(onward.centre, fix.position, onward.turn)
    if onward.is_placed:
        return geodesic(fix.position, onward.position).initial_course_deg
    return onward.course_deg
