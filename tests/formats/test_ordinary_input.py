"""Files as people save, type and damage them: the right route, or the cause."""

import json

import numpy as np
import pytest

from arinc_io import FormatError, Leg, read_navdata, read_plan, read_plans, write_plan
from arinc_io.coordinates import parse_position
from arinc_io.plans.reading import routes_in
from fms_planner import InputError
from fms_planner.aircraft import load_aircraft
from fms_planner.conformance import Criteria, check_route
from fms_planner.weather import read_weather
from tests.formats.mutations import plan_seeds
from tests.support.navdata import small_cifp

FMS = "I\n1100 Version\nCYCLE 1710\nADEP KAAA\nADES KBBB\nNUMENR 3\n"
ROWS = ["1 KAAA ADEP 0 35 -97\n", "11 MID DRCT 0 35 -96\n", "1 KBBB ADES 0 36 -96\n"]
GPX = '<gpx><rte><rtept lat="35" lon="-97">{}</rtept><rtept lat="35" lon="-96"/></rte></gpx>'


@pytest.fixture
def saved(tmp_path):
    def save(content):
        text = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / "file.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / "file.txt"

    return save


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_format_reads_the_same_however_it_is_saved(saved, encoding):
    for data in plan_seeds():
        clean = routes_in(saved(data))
        text = "\n" + data.decode().replace("\n", "\r\n") + "\x1a"
        assert routes_in(saved(text.encode(encoding))) == clean


def test_a_declared_code_page_is_used(saved):
    text = '<?xml version="1.0" encoding="windows-1250"?>' + GPX.format("<name>ŁÓDŹ</name>")
    assert read_plan(saved(text.encode("cp1250")))[0].ident == "ŁÓDŹ"


@pytest.mark.parametrize(
    "text",
    [
        "33,5; -96,25",
        "33,5N 96,25W",
        "(33.5, \N{EN DASH}96.25)",
        "33.5°, -96.25°",
        "33°30\u201900\u201dN 96°15\u201900\u201dW",
        "33°30', -96°15'",
        "96.25W 33.5N",
        "W09615N3330",
    ],
)
def test_more_spellings_of_one_position(text):
    assert parse_position(text) == (33.5, -96.25)


@pytest.mark.parametrize("text", ["453000N101500E", "4530N130E", "33°30'", "33N 34S", "33:30"])
def test_what_could_be_another_position_is_refused(text):
    with pytest.raises(FormatError, match=r"one digit more|is not a position"):
        parse_position(text)


def test_a_csv_s_own_words_do_not_make_a_point_a_published_one(saved):
    rows = "A,35,-97,turning point,,\nB,35,-96,favorite,yes,\nC,36,-96,VOR-DME,,\n"
    route = read_plan(saved(f"name,lat,lon,type,Flyover,max_sped_kt\n{rows}"))
    assert [(x.kind, x.fly_over) for x in route] == [("", False), ("", True), ("vor", False)]
    assert "max_sped_kt (did you mean max_speed_kt?)" in route.notes[0]


def test_an_x_plane_plan_that_is_cut_short_says_what_it_lacks(saved):
    assert read_plan(saved(FMS + "".join(ROWS))).unexpanded == []
    assert read_plan(saved(FMS + "".join(ROWS[:2]))).unexpanded == ["the way on to KBBB at the end"]
    assert read_plan(saved(FMS + "".join(ROWS[1:]))).unexpanded == ["the way from KAAA to MID"]


def test_an_old_x_plane_plan_with_one_count_keeps_its_first_point(saved):
    text = "I\n3 version\n2\n28 A 0 35 -97\n28 B 0 35 -96\n28 C 0 36 -96\n"
    assert [leg.ident for leg in read_plan(saved(text))] == ["A", "B", "C"]


def test_positions_wrapped_over_lines_are_one_route_unless_a_blank_line_parts_them(saved):
    lines = "N0450F350 35N097W 35N096W", "36N096W 37N095W"
    assert [len(x) for x in read_plans(saved("\n".join(lines)))] == [4]
    assert [len(x) for x in read_plans(saved("\n\n".join(lines)))] == [2, 2]
    (route,) = read_plans(saved("N0450F350\n35N097W 35N096W"))
    assert route[1].altitude_ft == 35_000


def test_one_verdict_is_not_given_for_a_file_of_several_routes(saved):
    with pytest.raises(InputError, match="holds 2 routes"):
        check_route(saved("35N097W 35N096W\n\n35N097W 35N096W 35N097W"), Criteria(tas_kt=250))


def test_a_direction_of_turn_that_is_not_written_is_reported(tmp_path):
    legs = [Leg("A", 35, -97), Leg("B", 35, -96), Leg("C", 36, -96, turn="R")]
    assert write_plan(tmp_path / "plan.gpx", legs) == ("turn directions are not kept at C",)


def test_a_procedure_that_is_cut_between_records_is_incomplete(saved, tmp_path):
    write_plan(tmp_path / "plan.424", [Leg(f"P{n}", 35, n - 97) for n in range(3)])
    lines = (tmp_path / "plan.424").read_text().splitlines(keepends=True)
    checks = [check_route(saved("".join(x)), Criteria(tas_kt=250)) for x in (lines, lines[:-1])]
    assert [check.verdict for check in checks] == ["pass", "incomplete"]


def test_an_unknown_key_of_a_message_is_a_gap_in_the_route(saved):
    route = read_plan(saved("FPN/RI:F:N35000W097000:G:N36000W096000:F:N35000W095000"))
    assert route[1].unexpanded == "N36000W096000 under the unknown key G"


def test_the_parts_of_a_line_that_meet_keep_the_turn_between_them(saved):
    parts = [[[-97, 35, 0], [-96, 35, 3048]], [[-96, 35], [-96, 36]]]
    (route,) = read_plans(saved({"type": "MultiLineString", "coordinates": parts}))
    assert [leg.altitude_ft for leg in route] == [None, 10_000, None]


def test_a_height_of_zero_is_no_altitude(saved):
    assert read_plan(saved(GPX.format("<ele>0.0</ele>")))[0].altitude_ft is None


def test_what_a_geojson_route_leaves_out_is_said(saved):
    def collection(*shapes, **about):
        features = [
            {"geometry": {"type": kind, "coordinates": at}, "properties": about}
            for kind, at in shapes
        ]
        return saved({"type": "FeatureCollection", "features": features})

    line, ends = ("LineString", [[0, 0, 3048], [1, 0]]), [("Point", [0, 0]), ("Point", [2, 0])]
    route = read_plan(collection(line, *ends, ("MultiPoint", []), name="X"))
    assert (route[0].ident, route[0].altitude_ft) == ("X", 10_000)
    assert [note.rpartition(": ")[2] for note in route.notes] == ["'MultiPoint'", "X"]
    route = read_plan(collection(line, *ends, path_terminator="TF"))
    assert route.notes == ("its line and its points differ, and the points are taken",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FMS + ROWS[0] + ROWS[1][3:] + ROWS[2], "line 8: a row must have a type"),
        (GPX.format('</rtept><rtpt lat="1" lon="1"/><rtept>'), "has a point in 'rtpt'"),
        ("35N097W DCT 4620N/7805X", "needs a speed and level, or a runway"),
        ("FPN/RI:DA:KAAA:DA:KCCC:AA:KBBB", "two airports under the key DA"),
        ("lat,lon,turn,turn\n35,-97,L,R\n", "two columns for 'turn'"),
    ],
)
def test_a_part_that_would_be_dropped_is_refused(saved, text, words):
    with pytest.raises(FormatError, match=words):
        read_plan(saved(text))


def test_a_fly_over_mark_survives_the_joining_of_a_transition(saved):
    lines = [
        f"{x[:40]}Y{x[41:]}" if (x[29:34], x[47:49]) == ("INTER", "IF") else x for x in small_cifp()
    ]
    (route,) = read_navdata(saved("\n".join(lines))).routes("KXYZ/I08.NORTH")
    assert (route[1].ident, route[1].fly_over) == ("INTER", True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("mach = 0,78", "line 2.*with a point"),
        ("name = \u201cMine\u201d", "plain quotation marks"),
        ('note = "C:\\Users"', "write a path with /"),
        ("name = Mine", "text needs quotation marks"),
        ("Bank_deg = 25", "did you mean bank_deg"),
    ],
)
def test_a_mistake_in_toml_gets_its_cure(saved, line, words):
    with pytest.raises(InputError, match=words):
        load_aircraft(saved(f"version = 1\n{line}\n"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_grid_from_a_spreadsheet(saved, encoding):
    path = saved("10,5;20\r\n30;40,25\r\n".encode(encoding))
    place = {"grid_centre": (35, -97), "grid_cell_m": 1000, "first_row": "south"}
    np.testing.assert_equal(
        read_weather(path, quantity="dbz", **place).values, [[10.5, 20], [30, 40.25]]
    )
