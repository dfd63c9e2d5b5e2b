"""Valid files of every kind that we parse, and what must hold of any damaged copy."""

import contextlib
import json
import random
import re
from functools import cache
from pathlib import Path

from arinc_io import FlightData, FormatError, Leg, LegList, read_navdata, read_plans
from arinc_io.coordinates import parse_position
from arinc_io.files import decode_text
from arinc_io.navdata.database import NavData
from arinc_io.navdata.ends import places_named
from arinc_io.navdata.index import Index
from arinc_io.plans.formats import FORMATS
from arinc_io.plans.writing import render_plan
from arinc_io.wgs84 import Position, geodesic
from fms_planner import InputError
from fms_planner.aircraft import load_aircraft
from fms_planner.airspace import Zone, read_areas
from fms_planner.conformance import Criteria, check_route
from fms_planner.earth.area import Area
from fms_planner.report.checks import Outcome, checks_junit, checks_record, checks_text
from tests.formats import world

ARC = {"turn": "R", "centre_ident": "MID", "centre_lat_deg": 35.0, "centre_lon_deg": -96.5}
ROUTE = LegList(
    (
        Leg("KAAA", 35.1, -97.0, "IF", 900, kind="airport"),
        Leg("ALPHA", 35.1, -96.5, "TF", 8000, kind="fix", region="K4", max_speed_kt=210),
        Leg("B", 35.0, -96.378, "RF", 8000, **ARC),
        Leg("CEE", 34.5, -96.378, "TF", None, kind="vor", fly_over=True, min_altitude_ft=3000),
        Leg("DEE", 34.0, -96.0, "TF", 5000, kind="ndb", airway="J80"),
    )
)
RING = [[-97, 35], [-96, 35], [-96, 36], [-97, 36], [-97, 35]]
HOLE = [[-96.6, 35.4], [-96.4, 35.4], [-96.5, 35.6], [-96.6, 35.4]]
ABOUT = {"name": "a", "floor_ft": "FL50", "ceiling_ft": 9000, "valid_until": "2026-07-21T07:00Z"}
REPORT = {"hazard": "TURB", "base": "180", "top": 39000, "rawSigmet": "20 NM WIDE", "spd": 5}
OPENAIP = {"name": "a", "type": 1, "icaoClass": 2}
OPENAIP |= {"upperLimit": {"value": 95, "unit": 6, "referenceDatum": 2}}
ZONES = [Zone([(35.3, -97), (35.3, -96), (36, -96)], floor_ft=1000, repair=True)]
CRITERIA = [
    Criteria(aircraft="b738", zones=ZONES, max_turn_deg=90, from_course_deg=90, to_course_deg=180),
    Criteria(tas_kt=200, rules="pans-ops", max_links=3, min_leg_m=5000),
]
_NUMBERS = '0 -1 90 -90 180 -180 360 60 1e99 1e-99 99999999999 0.0000001 NaN null true [] {} ""'
_SIGNS = "IF TF RF AF CF DF FC HM VA L R DCT N S E W .. : / , ; < > & \u00b2 \u0663 \u00df \\ud800"
WORDS = [*_NUMBERS.split(), *_SIGNS.split(), "", " ", "\n"]


def plan_seeds() -> list[bytes]:
    flight = FlightData(tas_kt=250)
    return [render_plan(each, ROUTE, flight).data for each in FORMATS if each.parse] + [
        b"N0250F080 3506N09700W DCT ALPHA J80 CEE DCT 35N096W/N0250A050 3400N09600W",
        b"(FPL-AB1-IS-A319/M-S/C-EGLL0650-N0441F300 5130N00030W 55N003W/M080F240 STAR-EGPH0057)",
        b"FPN/RI:DA:KAAA:D:ONE1.A:F:N35060W097000:F:B,N35000W096000.J5.C,N34000W096000:AA:KBBB",
        b"ALPHA..5530N..55/30.NATB.H5540./.3530S/14515E/M082F350..AB415..N55W030",
        b'lat,lon,Altitude\n35.1,-97,9144\n35,-96,"3,000"\n36,-96,FL100\n',
        b"I\n3 version\n1\n1\n28 A 0 35.0 -97.0\n11 B 9000 35.5 -96.0\n",
        b"[flightplan]\nwaypoint.0=A, U, N35* 6.00', W97* 0.00', +000900.00,\n"
        b"waypoint.1=B, I, N35* 6.00', W96* 0.00', +000900.00,\n",
    ]


def whole_plan_seeds() -> list[bytes]:
    return [text.encode() for name, text in world.PLANS.items() if name != "fpn"]


def world_seeds() -> list[bytes]:
    """Each stands in for one file of the made-up world."""
    lines = world.arinc424()
    texts = [text for current in (True, False) for text in world.xplane_files(current).values()]
    return [x.encode() for x in (*texts, "\n".join(lines), world.xplane_procedures(lines, "KBBB"))]


def area_seeds() -> list[bytes]:
    shape = {"type": "Polygon", "coordinates": [RING, HOLE]}
    corners = [{"lat": lat, "lon": lon} for lon, lat in RING]
    return [
        json.dumps({"type": "Feature", "properties": ABOUT, "geometry": shape}).encode(),
        json.dumps([{"coords": corners, "altitudeHi1": 30000, "validTimeTo": 1.8e9}]).encode(),
        json.dumps([REPORT | {"coords": [corners, corners[:2], corners[:1]]}]).encode(),
        json.dumps({"items": [OPENAIP | {"geometry": shape}]}).encode(),
        b"AC R\nAH 95 STD\nV W=2\nDY 35:00 N 97:00 W\nDY 36:00 N 97:00 W\nDP 35:9\nDA 5,90\n",
        b"AC R\nAN One\nAL 500ft AGL\nAH FL95\nAA 2026-01-01T00:00Z/NONE\n"
        b"V X=35:00:00 N 097:00:00 W\nDP 35:00:00 N 097:00:00 W\nV D=-\nDA 5,90,10\n"
        b"DB 35:05:00 N 097:00:00 W, 35:00:00 N 097:06:00 W\nAC D\nV X=35:00.5N 096:00.0W\nDC 2\n",
    ]


def navdata_seeds() -> list[bytes]:
    records = next(each for each in FORMATS if each.name == "arinc424")
    fixes = b"ident;lat;lon;type;region\nALPHA;35,1;-96,5;VOR;K4\nALPHA;35 30 N;96 15 W;;K5\n"
    return [render_plan(records, ROUTE, FlightData()).data, fixes]


def aircraft_seeds() -> list[bytes]:
    return [b'version = 1\nname = "A"\ncas_kt = 250\nbank_deg = 25\naltitude_ft = 9000\nmach = 0.8']


def position_seeds() -> list[bytes]:
    return [b"33.54,-96.23", b"33 32 15N 96 14W", b"N33321495W096140274", b"-33:30; 96:15,5"]


def mutated(data: bytes, rng: random.Random) -> bytes:
    """Words are replaced and digits changed, since most other damage is refused at once."""
    for _ in range(rng.choice((1, 1, 2, 4))):
        pattern = rng.choice((rb"-?[\d.]+", rb"\d", rb"\d", rb"\w+", rb"[^\n]*\n", rb"(?s)."))
        if matches := list(re.finditer(pattern, data)):
            old, other = rng.choice(matches), rng.choice(matches)[0]
            word = rng.choice(WORDS).encode()
            fitted = word.ljust(len(old[0]))[: len(old[0])]  # records have fixed columns
            new = rng.choice((word, fitted, other, other, b""))
            data = data[: old.start()] + new + data[old.end() :]
    return data


_ROUTES_USED: set[str] = set()


def use_route(route: LegList) -> None:
    """Much damage leaves the route as it was, and a route that has passed would pass again."""
    whole = repr((route, route.expansions, route.takeoffs))
    if whole not in _ROUTES_USED:
        check_and_write(route)
        _ROUTES_USED.add(whole)


def check_and_write(route: LegList) -> None:
    for criteria in CRITERIA:
        with contextlib.suppress(InputError):
            outcomes = [Outcome("route", check_route(route, criteria))]
            json.dumps(checks_record(outcomes), allow_nan=False)
            assert outcomes[0].verdict.upper() in checks_text(outcomes)
            assert b"<testcase" in checks_junit(outcomes)
    for each in FORMATS:
        with contextlib.suppress(FormatError):
            written = render_plan(each, route, FlightData(tas_kt=250))
            if each.parse:
                text = written.data.decode()
                assert next(x for x in FORMATS if x.recognises(text)) is each
                assert route.unexpanded == [] or written.notes or written.as_read.unexpanded
            # A procedure may lose its legs to its name, or gain the fix of its transition.
            if each.parse and len(written.as_read) == len(route) and not route.expansions:
                for was, now in zip(route, written.as_read, strict=True):
                    if was.is_placed:
                        moved_m = geodesic(was.position, now.position).length_m
                        assert moved_m <= each.rounding_m * 1.01


def use_plan(path: Path) -> None:
    for route in read_plans(path, skip_unknown=True)[:2]:
        use_route(route)


@cache
def whole_world() -> NavData:
    return NavData([Index("\n".join(world.arinc424()), "")])


def use_whole_plan(path: Path) -> None:
    for navdata in (whole_world(), None):
        for route in read_plans(path, navdata, skip_unknown=True)[:1]:
            use_route(route)


def use_world(path: Path) -> None:
    """The damaged file outranks a sound one. A file of procedures is named for its airport."""
    damaged, sound, plan = (path.with_name(name) for name in ("KBBB.dat", "sound", "plan"))
    damaged.write_bytes(path.read_bytes())
    sound.write_text("\n".join(world.arinc424()))
    plan.write_text(world.PLANS["icao"])
    use_route(read_plans(plan, read_navdata(damaged, sound))[0])


def use_navdata(path: Path) -> None:
    navdata = read_navdata(path)
    for point in navdata.points()[:20]:
        assert abs(point.position.lat_deg) <= 90
    for name in navdata.procedure_names()[:3]:
        for route in navdata.routes(name)[:2]:
            use_route(route)
        with contextlib.suppress(FormatError):
            places_named(navdata, name, arriving=True)


def use_areas(path: Path) -> None:
    for zone in read_areas(path).zones[:5]:
        assert zone.region(Area(Position(*zone.points[0]), 200, 200, 1000)).shape.is_valid


def use_aircraft(path: Path) -> None:
    assert load_aircraft(path).performance().radius_m > 0


def use_position(path: Path) -> None:
    lat_deg, lon_deg = parse_position(decode_text(path.read_bytes()))
    assert abs(lat_deg) <= 90
    assert abs(lon_deg) <= 180


# The seeds, the use, and the only error that it may raise.
TARGETS = {
    "plan": (plan_seeds, use_plan, FormatError),
    "navdata": (navdata_seeds, use_navdata, FormatError),
    "whole plan": (whole_plan_seeds, use_whole_plan, FormatError),
    "world": (world_seeds, use_world, FormatError),
    "areas": (area_seeds, use_areas, InputError),
    "aircraft": (aircraft_seeds, use_aircraft, InputError),
    "position": (position_seeds, use_position, FormatError),
}
