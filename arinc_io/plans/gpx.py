"""GPX routes. A file with no route gives its tracks, or else its waypoints in order."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from arinc_io.coordinates import decimal
from arinc_io.errors import within
from arinc_io.legs import LegList
from arinc_io.plans.builder import Builder
from arinc_io.plans.flight_data import FlightData
from arinc_io.values import add_element, number, optional_number, parse_xml, text_of, xml_text
from arinc_io.wgs84 import FOOT_M

_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def parse(text: str) -> list[LegList]:
    root = parse_xml(text)
    for group, points in (("rte", "rtept"), ("trk", "trkseg/trkpt"), (".", "wpt")):
        if groups := root.findall(group):
            return [_route(each.iterfind(points), text_of(each, "name")) for each in groups]
    return []


def _route(points: Iterable[Element], name: str) -> LegList:
    route = Builder()
    for count, point in enumerate(points, 1):
        with within(f"point {count}"):
            elevation_m = optional_number(point.findtext("ele"), "ele")
            route.add(
                text_of(point, "name"),
                (number(point.get("lat", ""), "lat"), number(point.get("lon", ""), "lon")),
                altitude_ft=None if elevation_m is None else round(elevation_m / FOOT_M, 1),
                fly_over=text_of(point, "overfly").lower() == "true",  # SkyVector's addition
            )
    return route.route(name)


def render(route: LegList, _: FlightData) -> str:
    root = Element("gpx", xmlns=_NAMESPACE, version="1.1", creator="fms-planner")
    element = add_element(root, "rte")
    add_element(element, "name", route.name or f"{route[0].label}-{route[-1].label}")
    for leg in route:
        lat, lon = map(decimal, leg.position)
        lon = "-180.000000" if lon == "180.000000" else lon  # the schema stops short of 180
        point = add_element(element, "rtept", lat=lat, lon=lon)
        if leg.altitude_ft is not None:
            add_element(point, "ele", f"{leg.altitude_ft * FOOT_M:.3f}")
        add_element(point, "name", leg.ident)
    return xml_text(root)
