"""A route as ARINC 424 records: en-route waypoints, and the legs of an arrival at no airport."""

import datetime
import math
from collections.abc import Mapping

from arinc_io.coordinates import HUNDREDTHS_OF_SECONDS, split_angle
from arinc_io.errors import FormatError
from arinc_io.legs import Leg, LegList, collected
from arinc_io.magnetic import variation_deg
from arinc_io.navdata.database import NavData
from arinc_io.navdata.index import Index
from arinc_io.navdata.record import WIDTH
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.names import plain, with_plain_names
from arinc_io.wgs84 import NAUTICAL_MILE_M, Position, geodesic, swept_deg, tangent_deg

Fields = dict[int, str]  # by first column

# Z stands for "none listed" in ICAO's flight plans, and no real area, region or airport has it.
_AREA, _AIRPORT, _REGION = "ZZZ", "ZZZZ", "ZZ"
_PROCEDURE = "ROUTE1"
_MOST_LEGS = 999  # sequence numbers have three digits


def parse(text: str) -> list[LegList]:
    navdata = NavData([Index(text, "")])
    return collected(way for name in navdata.procedure_names() for way in navdata.routes(name))


def render(route: LegList, flight: FlightData) -> str:
    if len(route) > _MOST_LEGS:
        raise FormatError(f"ARINC 424 holds {_MOST_LEGS} legs in a procedure, not {len(route)}")
    arcs = {index: leg for index, leg in enumerate(route) if leg.centre}
    centres = [
        Leg(leg.centre_ident, leg.centre_lat_deg, leg.centre_lon_deg) for leg in arcs.values()
    ]
    points = with_plain_names([*route, *centres], 5)
    centre_of = dict(zip(arcs, points[len(route) :], strict=True))
    distinct = {point.ident: point for point in reversed(points)}
    records = [_waypoint(distinct[ident], flight) for ident in sorted(distinct)]
    step = 10 if len(route) < 100 else 1
    for index, leg in enumerate(points[: len(route)]):
        fields = {
            1: f"S{_AREA}P {_AIRPORT}{_REGION}E{_PROCEDURE}5ALL",
            27: f"{step * (index + 1):03}",
        }
        fields |= {30: leg.ident, 35: f"{_region(distinct[leg.ident])}EA0E", 48: "IF"}
        fields[41] = " YEB"[leg.fly_over + 2 * (index == len(route) - 1)]
        if index in centre_of:
            fields |= _arc(route[index - 1].position, leg, centre_of[index], flight)
        elif index and leg.path_terminator != "IF":
            fields |= _track(route[index - 1].position, leg.position, flight)
        records.append(fields | _altitudes(leg) | _speed(leg))
    cycle = _cycle(flight)
    return "".join(_line(fields | {124: f"{n:05}{cycle}"}) for n, fields in enumerate(records, 1))


def _line(fields: Mapping[int, str]) -> str:
    line = [" "] * WIDTH
    for first, text in fields.items():
        line[first - 1 : first - 1 + len(text)] = text
    return "".join(line) + "\n"


def _cycle(flight: FlightData) -> str:
    """The AIRAC cycle in force. They are 28 days long, and 2001 began on 2 January 2020."""
    day = flight.date.toordinal()
    began = datetime.date.fromordinal(day - (day - datetime.date(2020, 1, 2).toordinal()) % 28)
    return f"{began:%y}{(began.timetuple().tm_yday - 1) // 28 + 1:02}"


def _region(leg: Leg) -> str:
    return leg.region if len(leg.region) == 2 and leg.region == plain(leg.region) else _REGION


def _waypoint(leg: Leg, flight: FlightData) -> Fields:
    position = ""
    for angle_deg, hemispheres, width in zip(leg.position, ("NS", "EW"), (2, 3), strict=True):
        letter, degrees, rest = split_angle(angle_deg, HUNDREDTHS_OF_SECONDS, hemispheres)
        position += f"{letter}{degrees:0{width}}{rest // 6000:02}{rest % 6000:04}"
    east_deg = variation_deg(leg.position, flight.date)
    variation = "T0000" if east_deg is None else f"{'EW'[east_deg < 0]}{abs(east_deg) * 10:04.0f}"
    fields = {1: f"S{_AREA}EAENRT", 14: leg.ident, 20: f"{_region(leg)}0", 27: "W", 33: position}
    return fields | {75: variation, 85: "WGE", 99: leg.ident}


def _track(origin: Position, fix: Position, flight: FlightData) -> Fields:
    line = geodesic(origin, fix)
    return {48: "TF", 71: _course(line.initial_course_deg, fix, flight), 75: _tenths(line.length_m)}


def _arc(origin: Position, leg: Leg, centre: Leg, flight: FlightData) -> Fields:
    """The bearing field holds the course into the arc, and the course field the one out of it."""
    about = centre.position
    radius_m = geodesic(about, leg.position).length_m
    length_m = radius_m * math.radians(swept_deg(about, origin, leg.position, leg.turn))
    if radius_m >= 999.999 * NAUTICAL_MILE_M:
        raise FormatError(f"the arc to {leg.ident} is too wide for ARINC 424")
    return {
        44: leg.turn,
        48: "RF",
        57: f"{radius_m / NAUTICAL_MILE_M * 1000:06.0f}",
        63: _course(tangent_deg(about, origin, leg.turn), leg.position, flight),
        71: _course(tangent_deg(about, leg.position, leg.turn), leg.position, flight),
        75: _tenths(length_m),
        107: centre.ident,
        113: f"{_REGION}EA",
    }


def _course(true_deg: float, fix: Position, flight: FlightData) -> str:
    """Write a magnetic course, with the variation of the leg's own fix that a reader will use."""
    east_deg = variation_deg(fix, flight.date)
    if east_deg is None:
        return f"{round(true_deg) % 360 or 360:03}T"
    return f"{round((true_deg - round(east_deg, 1)) * 10) % 3600 or 3600:04}"


def _tenths(length_m: float) -> str:
    tenths = round(length_m / NAUTICAL_MILE_M * 10)
    return f"{tenths:04}" if tenths < 10_000 else ""


def _altitudes(leg: Leg) -> Fields:
    least, most, planned = (
        "" if feet is None else f"{min(feet, 99_999):05.0f}"
        for feet in (leg.min_altitude_ft, leg.max_altitude_ft, leg.altitude_ft)
    )
    if least == most:
        return {85: least or planned}
    if least and most:
        return {83: "B", 85: most, 90: least}
    return {83: "+" if least else "-", 85: least or most}


def _speed(leg: Leg) -> Fields:
    if leg.max_speed_kt:
        return {100: f"{leg.max_speed_kt:03.0f}", 118: "-" * (leg.min_speed_kt != leg.max_speed_kt)}
    return {100: f"{leg.min_speed_kt:03.0f}", 118: "+"} if leg.min_speed_kt else {}
