"""Microsoft Flight Simulator plans (.pln): the XML of FSX to 2024, and to read, FS2004's text."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from arinc_io.coordinates import HUNDREDTHS_OF_SECONDS, parse_position, split_angle
from arinc_io.errors import FormatError, shown, within
from arinc_io.legs import Leg, LegList, collected
from arinc_io.named import approach_name, runway_named
from arinc_io.plans.builder import Builder
from arinc_io.plans.cruise import cruise_ft, set_flight
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.names import is_published, plain, with_plain_names
from arinc_io.values import add_element, optional_number, parse_xml, text_of, xml_text

_TYPES = {"airport": "Airport", "vor": "VOR", "ndb": "NDB", "fix": "Intersection", "": "User"}
_KINDS = {name[0]: kind for kind, name in _TYPES.items()}  # FS2004 keeps only the initial
# Where an airport's code belongs, plans that begin or end elsewhere have these.
_NO_AIRPORT = {"Departure": "CUSTD", "Destination": "CUSTA"}
_PROCEDURES = {"DepartureFP": ("SID", "departure"), "ArrivalFP": ("STAR", "arrival")}
_SIDES = {"LEFT": "L", "RIGHT": "R", "CENTER": "C", "NONE": ""}
_OLD_KEY = re.compile(r"^[ \t]*(\w+)[ \t]*=(.*)", re.MULTILINE)
_OLD_ROW = re.compile(r"^[ \t]*waypoint\.\d+[ \t]*=(.*)", re.MULTILINE | re.IGNORECASE)


def is_old_style(text: str) -> bool:
    return text.lstrip()[:12].lower() == "[flightplan]"


def parse(text: str) -> list[LegList]:
    if is_old_style(text):
        return [_old_route(text)]
    return collected(map(_route, parse_xml(text).iterfind("FlightPlan.FlightPlan")))


def _route(plan: Element) -> LegList:
    route, points = Builder(), plan.findall("ATCWaypoint")
    set_flight(route, text_of(plan, "CruisingAlt"), text_of(plan, "FPType"))
    # Since 2024 the airports are not among the waypoints.
    starts_listed = bool(points) and _is_end(plan, "Departure", points[0])
    ends_listed = bool(points) and _is_end(plan, "Destination", points[-1])
    if starts_listed:
        _add_point(route, points.pop(0))
    else:
        _add_airport(route, plan, "Departure")
    for details in plan.findall("DepartureDetails")[:1]:
        _skip_procedure(route, details, "DepartureFP")
        route.set_runway("departure", _runway(details))
    last = points.pop() if ends_listed and points else None
    for point in points:
        _add_point(route, point)
    for details in plan.findall("ArrivalDetails")[:1]:
        _skip_procedure(route, details, "ArrivalFP")
        route.set_runway("arrival", _runway(details))
    for details in plan.findall("ApproachDetails")[:1]:
        _skip_approach(route, details)
    if last is None:
        _add_airport(route, plan, "Destination")
    else:
        _add_point(route, last)
    # The position may also be a gate or a ramp.
    route.set_runway("departure", runway_named(text_of(plan, "DeparturePosition")))
    return route.route(text_of(plan, "Title"))


def _is_end(plan: Element, end: str, point: Element) -> bool:
    ident = text_of(plan, f"{end}ID")
    if ident == _NO_AIRPORT[end] and text_of(plan, f"{end}LLA") == text_of(point, "WorldPosition"):
        return True
    return ident in (_ident(point), point.get("id"), "")


def _skip_procedure(route: Builder, details: Element, tag: str) -> None:
    kind, _ = _PROCEDURES[tag]
    route.skip_procedure(kind, text_of(details, tag), text_of(details, "TransitionFP"))


def _skip_approach(route: Builder, details: Element) -> None:
    word, runway = text_of(details, "ApproachTypeFP"), _runway(details)
    name = approach_name(word, runway, text_of(details, "SuffixFP"))
    route.skip_procedure("approach", name, text_of(details, "TransitionFP"))
    route.set_runway("arrival", runway)


def _runway(details: Element) -> str:
    """An approach that circles has the number 0."""
    number, side = (text_of(details, f"Runway{tag}FP") for tag in ("Number", "Designator"))
    return number + _SIDES.get(side.upper(), side) if number.strip("0") else ""


def _ident(point: Element) -> str:
    return text_of(point, "ICAO/ICAOIdent") or point.get("id", "")


def _add_airport(route: Builder, plan: Element, end: str) -> None:
    if ident := text_of(plan, f"{end}ID"):
        _add(route, ident, text_of(plan, f"{end}LLA"), kind="airport" * (ident != _NO_AIRPORT[end]))


def _add_point(route: Builder, point: Element) -> None:
    if text_of(point, "ApproachTypeFP"):
        _skip_approach(route, point)
    for tag, (kind, end) in _PROCEDURES.items():
        if name := text_of(point, tag):
            route.notes.append(f"the points of {kind} {name} are read as plain waypoints")
            route.set_runway(end, _runway(point))
    airway, place = text_of(point, "ATCAirway"), text_of(point, "WorldPosition")
    if constraint := _constraint(point):
        route.notes.append("its altitude constraints state no unit, and are read as feet")
    if airway and not place:  # since 2024 a plan lists only the fix at which an airway is left
        route.follow(airway)
    speed_kt = optional_number(text_of(point, "SpeedMaxFP"), "SpeedMaxFP") or 0
    _add(
        route,
        _ident(point),
        place,
        max_speed_kt=speed_kt if speed_kt > 0 else None,
        kind=_KINDS.get(text_of(point, "ATCWaypointType")[:1].upper(), ""),
        region=text_of(point, "ICAO/ICAORegion"),
        airway=airway,
        **constraint,
    )


def _constraint(point: Element) -> dict[str, Any]:
    """Return a point's altitude constraint as fields of a leg."""
    stated = [optional_number(text_of(point, tag), tag) or 0 for tag in ("Alt1FP", "Alt2FP")]
    feet, rule = [each for each in stated if each > 0], text_of(point, "AltDescFP").upper()
    if not feet:
        return {}
    return {
        "min_altitude_ft": None if "BELOW" in rule else min(feet),
        "max_altitude_ft": None if "ABOVE" in rule else max(feet),
        "altitude_assumed": "feet",
    }


def _add(route: Builder, ident: str, place: str, **fields: Any) -> None:
    """`place` is a latitude, a longitude and an altitude in feet, or nothing."""
    with within(f"the point {shown(ident)}"):
        lat, lon, altitude = [*place.replace("*", " ").split(",", 2), "", ""][:3]
        position = parse_position(f"{lat},{lon}") if place else None
        altitude_ft = optional_number(altitude, "the altitude") or None
        if altitude_ft:  # this one is known to be in feet, so nothing rests on the assumption
            fields.pop("altitude_assumed", None)
        route.add(ident, position, altitude_ft=altitude_ft, **fields)


def _old_route(text: str) -> LegList:
    route = Builder()
    header = {key.lower(): value.strip() for key, value in _OLD_KEY.findall(text)}
    set_flight(route, header.get("cruising_altitude", ""), header.get("type", ""))
    for row in _OLD_ROW.findall(text):
        cells = [cell.strip() for cell in row.split(",")]
        # A row is [region, ident, airport,] name, type, latitude, longitude, altitude [, airway].
        cells = cells[3:] if len(cells) >= 8 else cells
        if len(cells) < 5:
            raise FormatError(f"the waypoint {shown(row)} lacks its type, position or altitude")
        kind, airway = _KINDS.get(cells[1].upper(), ""), "".join(cells[5:6])
        _add(route, cells[0], ",".join(cells[2:5]), kind=kind, airway=airway)
    return route.route()


def render(route: LegList, flight: FlightData) -> str:
    legs = with_plain_names(route, 10)
    root = Element("SimBase.Document", Type="AceXML", version="1,0")
    add_element(root, "Descr", "AceXML Document")
    plan = add_element(root, "FlightPlan.FlightPlan")
    header = {
        "Title": plain(route.name, " ").strip() or f"{legs[0].ident} to {legs[-1].ident}",
        "FPType": route.flight_rules or "IFR",
        "CruisingAlt": f"{cruise_ft(route):.0f}",
        "DepartureID": _end_id(legs[0], "Departure"),
        "DepartureLLA": _place(legs[0]),
        "DestinationID": _end_id(legs[-1], "Destination"),
        "DestinationLLA": _place(legs[-1]),
    }
    for tag, text in header.items():
        add_element(plan, tag, text)
    if flight.remark:
        add_element(plan, "Descr", flight.remark)
    version = add_element(plan, "AppVersion")
    add_element(version, "AppVersionMajor", "11")
    add_element(version, "AppVersionBuild", "282174")
    for leg in legs:
        _add_waypoint(plan, leg)
    return xml_text(root)


def end_notes(route: LegList) -> list[str]:
    ends = zip((route[0], route[-1]), _NO_AIRPORT, strict=True)
    return [
        f"MSFS wants an airport as the {end.lower()}, and {leg.label} is marked as a custom one"
        for leg, end in ends
        if _end_id(leg, end) == _NO_AIRPORT[end]
    ]


def _end_id(leg: Leg, end: str) -> str:
    """Return an airport's code, or else the mark of a custom end, which MSFS does not look up."""
    return leg.ident if leg.kind == "airport" and is_published(leg) else _NO_AIRPORT[end]


def _add_waypoint(plan: Element, leg: Leg) -> None:
    point = add_element(plan, "ATCWaypoint", id=leg.ident)
    add_element(point, "ATCWaypointType", _TYPES[leg.kind if is_published(leg) else ""])
    add_element(point, "WorldPosition", _place(leg))
    if leg.airway and not leg.unexpanded:
        add_element(point, "ATCAirway", plain(leg.airway))
    if is_published(leg):
        icao = add_element(point, "ICAO")
        if leg.region:
            add_element(icao, "ICAORegion", plain(leg.region))
        add_element(icao, "ICAOIdent", leg.ident)


def _place(leg: Leg) -> str:
    angles = []
    for angle_deg, hemispheres in zip(leg.position, ("NS", "EW"), strict=True):
        letter, degrees, rest = split_angle(angle_deg, HUNDREDTHS_OF_SECONDS, hemispheres)
        angles.append(f"{letter}{degrees}\N{DEGREE SIGN} {rest // 6000}' {rest % 6000 / 100:.2f}\"")
    return f"{angles[0]},{angles[1]},{leg.altitude_ft or 0:+010.2f}"
