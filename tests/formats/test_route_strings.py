"""Routes as dispatchers, controllers and simulators write them."""

import pytest

from arinc_io import FormatError, read_navdata, read_plan

FIXES = """ident,lat,lon,type
KAAA,35,-100,airport
KBBB,35,-92,airport
ALPHA,35,-97,fix
BRAVO,35,-95,fix
AB415,36,-96,fix
ABC1,36,-96,fix
J80,-30,140,fix
Q1,35.5,-95.5,airport
"""


@pytest.fixture
def read(tmp_path):
    (tmp_path / "fixes").write_text(FIXES)

    def read(text, **options):
        (tmp_path / "plan").write_text(text)
        return read_plan(tmp_path / "plan", read_navdata(tmp_path / "fixes"), **options)

    return read


@pytest.mark.parametrize(
    ("text", "between", "unexpanded"),
    [
        ("KAAA..ALPHA..BRAVO..KBBB", [], []),
        ("kaaa..alpha..bravo..kbbb/0145", [], []),
        ("KAAA ALPHA BRAVO KBBB", [], []),
        ("KAAA..ALPHA.J80.BRAVO..KBBB", [], ["airway J80 to BRAVO"]),
        ("KAAA./.ALPHA..BRAVO..KBBB", [], ["a part that is left out to ALPHA"]),
        ("KAAA ALPHA NATB BRAVO KBBB", [], ["airway NATB to BRAVO"]),
        ("KAAA DCT ALPHA AB415 BRAVO DCT KBBB", ["AB415"], []),
        ("KAAA ALPHA ABC1 BRAVO KBBB", ["ABC1"], []),
        (
            "KAAA ALPHA J80 AB415 Q1 BRAVO KBBB",
            ["AB415"],
            ["airway J80 to AB415", "airway Q1 to BRAVO"],
        ),
    ],
)
def test_names_are_told_from_airways(read, text, between, unexpanded):
    route = read(text)
    assert [leg.ident for leg in route] == ["KAAA", "ALPHA", *between, "BRAVO", "KBBB"]
    assert route.unexpanded == unexpanded


@pytest.mark.parametrize(
    ("word", "position"),
    [
        ("5530N", (55, -30)),
        ("55N30", (55, -130)),
        ("5020E", (50, 20)),
        ("50E20", (50, 120)),
        ("5020S", (-50, 20)),
        ("50W20", (-50, -120)),
        ("H5530", (55.5, -30)),
        ("55/30", (55, -30)),
        ("5530/30", (55.5, -30)),
        ("3530/09715", (35.5, -97.25)),
        ("3530/9715", (35.5, -97.25)),
        ("3530S/14515E", (-35.5, 145.25)),
        ("N55W030", (55, -30)),
    ],
)
def test_an_oceanic_point_is_read_in_each_shorthand(read, word, position):
    assert read(f"ALPHA {word} BRAVO")[1].position == position
    route = read(f"ALPHA {word}/M082F350 BRAVO")
    assert (route[1].position, route[2].altitude_ft) == (position, 35_000)


def test_a_message_s_rules_and_level_are_kept(read):
    route = read("(FPL-N1-VG-C172/L-S/C-KAAA1200-N0100A055 DCT-KBBB0300)")
    assert (route.flight_rules, route.cruise_altitude_ft) == ("VFR", 5500)


def test_a_cruise_climb_has_no_one_level(read):
    assert "a cruise climb" in read("N0450F290 C/ALPHA/M082F290F350 BRAVO").unexpanded[0]


@pytest.mark.parametrize("text", ["hello there", "[FSCFP]\nFlightplan=1\n"])
def test_other_text_is_no_flight_plan(read, text):
    with pytest.raises(FormatError, match="is not a flight plan in any format that can be read"):
        read(text)


def test_x_plane_s_other_types_and_ends(read):
    old = read("I\n3 version\n1\n1\n13 HERE 0 35 -97\n12 DME 0 35 -95\n")
    assert [(leg.kind, leg.position) for leg in old] == [("", (35, -97)), ("", (35, -95))]
    assert old.notes == ("points of type 12 are read as bare positions",)
    rows = "3 AAA DEP 0 35 -97\n3 BBB DES 0 35 -95\n"
    new = read(f"I\n1100 Version\nCYCLE 2401\nDEP AAA\nDES BBB\nNUMENR 2\n{rows}")
    assert ([leg.airway for leg in new], new.unexpanded) == (["", ""], [])
