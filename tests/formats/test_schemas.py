"""What we write, held to the rules of Garmin's and GPX's schemas and of the MSFS SDK."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arinc_io import FlightData, FormatError, Leg, LegList, write_plan
from arinc_io.plans.formats import format_named
from arinc_io.plans.writing import render_plan
from tests.formats.test_round_trips import NAMES, angles

DECIMAL = r"-?\d+\.\d+"
LEGS = st.builds(
    Leg,
    NAMES,
    angles(90),
    angles(180),
    altitude_ft=st.none() | st.floats(-2000, 60_000),
    kind=st.sampled_from(["", "fix", "airport", "vor", "ndb", "runway"]),
    region=st.sampled_from(["", "K", "K4", "k4", "USA", "\N{LATIN CAPITAL LETTER O WITH STROKE}1"]),
)
ROUTES = st.builds(LegList, st.lists(LEGS, min_size=2, max_size=6), st.text(max_size=40))


def rendered(name, route):
    written = render_plan(format_named(name), route, FlightData())
    return ElementTree.fromstring(written.data), written.notes


def texts(element, *tags):
    """Those of its children, which must be these and in this order."""
    assert [child.tag.rpartition("}")[2] for child in element] == list(tags)
    return [child.text or "" for child in element]


@given(ROUTES)
def test_fpl_keeps_garmin_s_schema(route):
    root, _ = rendered("fpl", route)
    assert root.tag == "{http://www8.garmin.com/xmlschemas/FlightPlan/v1}flight-plan"
    texts(root, "waypoint-table", "route")
    keys = []
    for waypoint in root[0]:
        tags = "identifier", "type", "country-code", "lat", "lon", "comment"
        ident, kind, country, lat, lon, comment = texts(waypoint, *tags)
        assert re.fullmatch("[A-Z0-9]{1,12}", ident)
        assert kind in ("USER WAYPOINT", "AIRPORT", "NDB", "VOR", "INT", "INT-VRP")
        assert re.fullmatch("" if kind == "USER WAYPOINT" else "[A-Z0-9]{2}|", country)
        assert re.fullmatch(f"{DECIMAL} {DECIMAL}", f"{lat} {lon}")
        assert (abs(float(lat)) <= 90, abs(float(lon)) <= 180, comment) == (True, True, "")
        keys.append([ident, kind, country])
    assert len(set(map(tuple, keys))) == len(keys)
    name, index, *_ = texts(
        root[1], "route-name", "flight-plan-index", *["route-point"] * len(route)
    )
    assert re.fullmatch("[A-Z0-9 /]{0,25}", name)
    assert 1 <= int(index) < 99
    for point in root[1][2:]:
        assert texts(point, "waypoint-identifier", "waypoint-type", "waypoint-country-code") in keys


def test_more_points_than_garmin_holds_are_refused(tmp_path):
    legs = [Leg("", 35, -100 + index / 100) for index in range(301)]
    with pytest.raises(FormatError, match="at most 300 points, not 301"):
        write_plan(tmp_path / "long.fpl", legs)
    write_plan(tmp_path / "full.fpl", legs[:300])
    assert [path.name for path in tmp_path.iterdir()] == ["full.fpl"]


@given(ROUTES)
def test_gpx_keeps_its_schema(route):
    root, _ = rendered("gpx", route)
    assert (root.tag, root.get("version")) == ("{http://www.topografix.com/GPX/1/1}gpx", "1.1")
    assert root.get("creator")
    texts(root, "rte")
    texts(root[0], "name", *["rtept"] * len(route))
    for leg, point in zip(route, root[0][1:], strict=True):
        *elevation, _ = texts(point, *["ele"] * (leg.altitude_ft is not None), "name")
        assert all(re.fullmatch(DECIMAL, x) for x in (*point.attrib.values(), *elevation))
        assert abs(float(point.get("lat"))) <= 90
        assert -180 <= float(point.get("lon")) < 180


def test_pln_names_only_an_airport_as_an_end():
    airport, fix = Leg("KAAA", 35, -97, kind="airport"), Leg("KBBB", 36, -97, kind="fix")
    for legs, expected in (
        ([airport, fix], ["KAAA", "CUSTA"]),
        ([fix, airport], ["CUSTD", "KAAA"]),
        ([airport, replace(fix, kind="airport")], ["KAAA", "KBBB"]),
    ):
        root, notes = rendered("pln", legs)
        assert [root.findtext(f"*/{end}ID") for end in ("Departure", "Destination")] == expected
        assert any("wants an airport" in note for note in notes) == ("CUST" in "".join(expected))
