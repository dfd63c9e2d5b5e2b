"""Garmin flight plans in XML (.fpl), also as ForeFlight and SkyVector write them."""

from xml.etree.ElementTree import Element

from arinc_io.coordinates import decimal
from arinc_io.errors import FormatError, shown, within
from arinc_io.legs import Leg, LegList
from arinc_io.plans.builder import Builder
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.names import is_published, plain, with_plain_names
from arinc_io.values import add_element, number, optional_number, parse_xml, text_of, xml_text

_NAMESPACE = "http://www8.garmin.com/xmlschemas/FlightPlan/v1"
_TYPES = {"airport": "AIRPORT", "vor": "VOR", "ndb": "NDB", "fix": "INT", "": "USER WAYPOINT"}
_KINDS = {name: kind for kind, name in _TYPES.items()} | {"INT-VRP": "fix"}
_KEY = ("identifier", "type", "country-code")


def parse(text: str) -> list[LegList]:
    root = parse_xml(text)
    table: dict[str, list[Element]] = {}
    for waypoint in root.iterfind("waypoint-table/waypoint"):
        table.setdefault(text_of(waypoint, "identifier"), []).append(waypoint)
    cruise_ft = optional_number(root.findtext("flight-data/altitude-ft"), "altitude-ft")
    return [_route(route, table, cruise_ft) for route in root.iterfind("route")]


def _route(element: Element, table: dict[str, list[Element]], cruise_ft: float | None) -> LegList:
    route = Builder()
    for point in element.iterfind("route-point"):
        key = [text_of(point, f"waypoint-{field}") for field in _KEY]
        ident, kind = key[0], _KINDS.get(key[1].upper(), "")
        with within(f"the point {shown(ident)}"):
            waypoint = _look_up(table.get(ident, []), key)
            if waypoint is None:
                route.add(ident, None, kind=kind, region=key[2])
                continue
            own_ft = optional_number(waypoint.findtext("altitude-ft"), "altitude-ft")
            altitude_ft = own_ft or (None if kind == "airport" else cruise_ft)
            route.add(ident, _position(waypoint), altitude_ft=altitude_ft, kind=kind, region=key[2])
    return route.route(text_of(element, "route-name"))


def _look_up(namesakes: list[Element], key: list[str]) -> Element | None:
    if len(namesakes) > 100:
        raise FormatError("is in the waypoint table over 100 times")
    exact = [each for each in namesakes if [text_of(each, field) for field in _KEY] == key]
    matches = exact or namesakes
    if len(set(map(_position, matches))) > 1:
        raise FormatError("is in the waypoint table at more than one position")
    return matches[0] if matches else None


def _position(waypoint: Element) -> tuple[float, float]:
    return number(text_of(waypoint, "lat"), "lat"), number(text_of(waypoint, "lon"), "lon")


def render(route: LegList, _: FlightData) -> str:
    legs = with_plain_names(route, 12)
    root = Element("flight-plan", xmlns=_NAMESPACE)
    table = add_element(root, "waypoint-table")
    points = {leg.ident: leg for leg in legs}
    for leg in points.values():
        waypoint = add_element(table, "waypoint")
        values = [*_key(leg), *map(decimal, leg.position), ""]
        for tag, value in zip((*_KEY, "lat", "lon", "comment"), values, strict=True):
            add_element(waypoint, tag, value)
    element = add_element(root, "route")
    name = plain(route.name, " ").strip() or f"{legs[0].ident} {legs[-1].ident}"
    add_element(element, "route-name", name[:25])
    add_element(element, "flight-plan-index", "1")
    for leg in legs:
        point = add_element(element, "route-point")
        for field, value in zip(_KEY, _key(points[leg.ident]), strict=True):
            add_element(point, f"waypoint-{field}", value)
    return xml_text(root)


def _key(leg: Leg) -> tuple[str, str, str]:
    if is_published(leg):
        return leg.ident, _TYPES[leg.kind], plain(leg.region)[:2]
    return leg.ident, _TYPES[""], ""
