"""What we write, as we and as others read it."""

import csv
import datetime
import json
import re
from dataclasses import replace

import arinc424
import gpxpy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arinc_io import FlightData, FormatError, Leg, read_navdata, read_plan, write_plan
from arinc_io.plans.formats import FORMATS, format_named
from arinc_io.plans.fpn import checksums
from arinc_io.plans.writing import render_plan
from tests.support import pilot
from tests.support.navdata import small_cifp

READABLE = [each for each in FORMATS if each.parse]
LEGS = [
    Leg("START", 33.537486, -96.234094, "IF", 8000),
    Leg("WPT01", 33.25, -96.6, "TF", 8000),
    Leg("GOAL", 32.9999999, -96.9999999, "TF", 6000),
]
JET = FlightData(tas_kt=280, cas_kt=250, bank_deg=25)


def angles(limit):
    """Anywhere; or a hair either side of a whole minute or degree, the ends included."""
    hair = st.sampled_from([0, 1e-9, -1e-9, 1e-6, -1e-6, -8e-4, -8e-3])
    minutes = st.integers(-60 * limit, 60 * limit).map(lambda count: count / 60)
    whole = st.one_of(minutes, st.sampled_from([-limit, -1, 0, 1, limit]))
    near = st.builds(lambda a, b: max(-limit, min(limit, a + b)), whole, hair)
    return st.one_of(st.floats(-limit, limit), near)


NAMES = st.one_of(
    st.text(st.characters(categories=["L", "N", "P", "S"]), max_size=14),
    st.sampled_from(["A", "a", "WPT01", "DCT", "J80", "VECTOR", "=1+1", "<b>&", "FPN/", "lat,lon"]),
)
POINTS = st.builds(
    Leg, NAMES, angles(90), angles(180), kind=st.sampled_from(["", "", "fix", "airport"])
)


@given(legs=st.lists(POINTS, min_size=2, max_size=5))
def test_any_route_comes_back_within_the_rounding_of_every_format(legs):
    for chosen in READABLE:
        assert_comes_back(chosen, legs)


def assert_comes_back(chosen, legs):
    text = render_plan(chosen, legs, JET).data.decode()
    assert next(each for each in READABLE if each.recognises(text)) is chosen
    (route,) = chosen.parse(text)
    places = {}
    for leg, read in zip(legs, route, strict=True):
        if read.is_placed:
            assert (
                pilot.EARTH.Inverse(*leg.position, *read.position)["s12"]
                <= chosen.rounding_m * 1.003
            )
        else:
            assert (chosen.name, read.ident) == ("icao", leg.ident)
        if chosen.name in ("fpl", "pln", "arinc424"):
            assert re.fullmatch(
                "[A-Z0-9]{1,5}" if chosen.name == "arinc424" else "[A-Z0-9]{1,12}", read.ident
            )
            assert places.setdefault(read.ident, leg.position) == leg.position
        elif chosen.name in ("csv", "geojson", "gpx"):
            assert read.ident == leg.ident


@pytest.mark.parametrize("name", ["csv", "geojson"])
def test_two_formats_hold_every_kind_of_leg(tmp_path, name):
    (tmp_path / "cifp").write_text("\n".join(small_cifp()))
    route = read_navdata(tmp_path / "cifp").routes("KXYZ/I08.NORTH")[0]
    assert write_plan(tmp_path / "plan", route, format=name) == ()
    for leg, read in zip(route, read_plan(tmp_path / "plan"), strict=True):
        assert vars(read) == pytest.approx(vars(leg), abs=1e-6)


def test_the_writer_says_what_a_format_cannot_hold(tmp_path):
    (tmp_path / "cifp").write_text("\n".join(small_cifp()))
    route = read_plan(tmp_path / "cifp", route="kxyz/i08.north")
    assert write_plan(tmp_path / "plan.fms", route) == (
        "these legs are left out: CA, HM NORTH",
        "these become straight legs to the fix: CF to FINAL, CF to RW08, DF to NORTH",
        "altitude constraints are not kept at NORTH, INTER",
        "speed constraints are not kept at NORTH",
        "fly-over marks are not kept at RW08",
        "turn directions are not kept at NORTH",
        "vertical angles are not kept at RW08",
    )


def test_an_airway_is_kept_or_else_reported(tmp_path):
    (tmp_path / "in").write_text("FPN/RI:F:ABC,N33000W096000.J80.DEF,N34000W097000")
    route = read_plan(tmp_path / "in")
    write_plan(tmp_path / "out.icao", route)
    assert (tmp_path / "out.icao").read_text() == "ABC J80 DEF\n"
    assert "not expanded: airway J80 to DEF" in write_plan(tmp_path / "out.gpx", route)[0]


def test_the_published_checksums():
    assert checksums("123456789") == ("E609", "D64E")  # 0x906E backwards, and CRC-16/GENIBUS


@pytest.mark.parametrize("variant", [0, 1])
def test_either_checksum_is_read_and_no_other(tmp_path, variant):
    message = "FPN/RI:F:N33000W096000:F:N34000W097000"
    right = checksums(message)[variant]
    (tmp_path / "plan").write_text(message + right)
    assert read_plan(tmp_path / "plan")[1].position == (34, -97)
    (tmp_path / "plan").write_text(f"{message}{int(right, 16) ^ 1:04X}")
    with pytest.raises(FormatError, match="but its checksum is"):
        read_plan(tmp_path / "plan")


def test_gpxpy_reads_our_gpx(tmp_path):
    write_plan(tmp_path / "plan.gpx", [replace(LEGS[0], ident="<A&B>"), *LEGS[1:]])
    points = gpxpy.parse((tmp_path / "plan.gpx").read_text()).routes[0].points
    assert [(p.name, p.latitude, p.longitude, p.elevation) for p in points] == [
        ("<A&B>", 33.537486, -96.234094, 2438.4),
        ("WPT01", 33.25, -96.6, 2438.4),
        ("GOAL", 33, -97, 1828.8),
    ]


def test_aviconv_reads_our_icao_route(tmp_path):
    parser = pytest.importorskip("aviconv_fpl.parser_icao", reason="aviconv-fpl needs Python 3.11")
    write_plan(
        tmp_path / "plan.icao", [replace(LEGS[0], ident="BYP", kind="vor"), *LEGS[1:]], flight=JET
    )
    item15 = (tmp_path / "plan.icao").read_text().strip()
    assert item15 == "N0280F080 BYP DCT 3315N09636W/N0280F060 3300N09700W"
    route = parser.parse(f"(FPL-FMS1-IS-B738/M-S/C-KDAL1200-{item15}-KDFW0030-0)").route
    kinds = [type(leg).__name__ for leg in route.legs]
    assert kinds[:2] == ["NamedWaypoint", "DirectLeg"]
    assert (kinds[-1], route.legs[-1].lat, route.legs[-1].lon) == ("CoordinateWaypoint", 33, -97)


def test_the_arinc424_package_reads_our_records(tmp_path):
    # NOAA's test value for WMM2025 at 80 S 120 W in 2025.0 is 68.78 east.
    legs = [Leg("SOUTH", -80.5, -120, "IF", 8000), Leg("TEST", -80, -120, fly_over=True)]
    write_plan(tmp_path / "plan.424", legs, flight=FlightData(datetime.date(2025, 1, 1)))
    records = []
    for line in (tmp_path / "plan.424").read_text().splitlines():
        theirs = arinc424.Record()
        assert (len(line), theirs.read(line)) == (132, True)
        records.append({field.name: field.value.strip() for field in theirs.fields})
    _, fix, initial, track = records
    assert (fix["Waypoint Latitude"], fix["Waypoint Longitude"]) == ("S80000000", "W120000000")
    assert "E0688" in fix.values()
    assert (initial["Path and Termination"], initial["Altitude"]) == ("IF", "08000")
    assert (track["Fix Identifier"], track["Path and Termination"]) == ("TEST", "TF")
    assert (track["Magnetic Course"], track["Waypoint Description Code"]) == ("2912", "EB")
    assert track["Cycle Date"] == "2413"  # AIRAC 2413 ran from 26 December 2024


def test_near_a_magnetic_pole_courses_are_true():
    legs = [Leg("A", 85, 140, "IF"), Leg("B", 86, 140)]
    assert "360T" in render_plan(format_named("arinc424"), legs, JET).data.decode()


def test_geojson_is_cut_at_the_antimeridian(tmp_path):
    write_plan(tmp_path / "plan.geojson", [Leg("A", 60, 170, "IF"), Leg("B", 60, -170)])
    line = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]["geometry"]
    geodesic = pilot.EARTH.InverseLine(60, 170, 60, -170)
    top_deg = round(geodesic.Position(geodesic.s13 / 2)["lat2"], 6)
    assert line["coordinates"] == [[[170, 60], [180, top_deg]], [[-180, top_deg], [-170, 60]]]


def test_names_stay_text(tmp_path):
    legs = [replace(LEGS[0], ident="=HYPERLINK(1)"), replace(LEGS[1], ident="X;DEL FMS1"), LEGS[2]]
    write_plan(tmp_path / "plan.csv", legs)
    assert (
        list(csv.reader((tmp_path / "plan.csv").read_text().splitlines()))[1][0] == "'=HYPERLINK(1)"
    )
    write_plan(tmp_path / "plan.scn", legs, flight=JET)
    assert "DEL" not in (tmp_path / "plan.scn").read_text()


def test_change_points_are_the_next_four(tmp_path):
    legs = [Leg(f"P{i}", 0.1 * (i % 2), i / 10) for i in range(7)]
    notes = write_plan(tmp_path / "plan.tcp", legs, flight=FlightData(times_s=range(0, 70, 10)))
    report = json.loads((tmp_path / "plan.tcp").read_text())
    assert [(p["ident"], p["time_to_go_s"]) for p in report["points"]] == [
        (f"P{i}", 10 * i) for i in (1, 2, 3, 4)
    ]
    assert (report["points"][0]["track_to_deg"], report["points"][0]["track_from_deg"]) == (
        45.2,
        134.8,
    )
    assert (report["beyond"], notes) == (2, ("only the next 4 points are held, and not P5, P6",))


def test_a_clearance_is_headings_and_distances_then_direct(tmp_path):
    # Variation at the middle of the first leg is 68.78 east, as above.
    south, north = (pilot.walk((-80, -120), 0, metres) for metres in (-8797, 8797))
    legs = [
        Leg("A", *south, "IF"),
        Leg("B", *north),
        Leg("VOR", -79, -120, kind="vor"),
        Leg("Z", -78, -120),
    ]
    write_plan(tmp_path / "plan.clr", legs)
    assert (tmp_path / "plan.clr").read_text().splitlines()[1:4] == [
        "  fly heading two niner one for niner point five miles,",
        "  then direct VOR,",
        "  then direct Z.",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("Dear all,\nthe plan is attached.", "is not a flight plan in any format"),
        ("I\n1100 Version\n28 A DRCT 0 1 2\n28 B DRCT 0 1", "line 4: a row must have"),
        (
            "I\n1100 Version\n28 A DRCT 0 1 2\n28 B DRCT 0 nan 2",
            "line 4: the latitude must be a number",
        ),
        ("I\n1100 Version\n28 A DRCT 0 1 2", "at least two points"),
        ("I\n1200 Version\n", "has version 1200"),
        ("name,lat,lon\nA,-96.2,33.5", "line 2: .*latitude comes first"),
        ("name,lat,lon\nA,33,5,-96,2", "line 2: has more cells than the header"),
        ("name;lat;lon;alt\nA;33;-96;8.000", "could be thousands"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities"),
        ("<gpx><rte>", "not well-formed XML"),
        ("<gpx>" + "<a>" * 100 + "</a>" * 100 + "</gpx>", "nested over 64"),
        ("[" * 100_000, "nested over 64"),
        ('{"type": "LineString", "coordinates": [[33, -96], [34, -97]]}', "longitude first"),
        ("(FPL-ABC-IS-B738/M-S/C-KDAL1200-N0280F080 ABC", "cut short"),
        ("lat,lon\n" + "1,2\n" * 10_001, "over 10,000 points"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "plan").write_text(text)
    with pytest.raises(FormatError, match=f"plan: .*{words}"):
        read_plan(tmp_path / "plan")
