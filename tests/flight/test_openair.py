"""OpenAir as countries publish it."""

from datetime import datetime, timezone

import numpy as np
import pytest

from fms_planner import InputError
from tests.flight.test_areas import BARE, HEAD, arc, covers
from tests.support import pilot

CORNERS = ["34:55:00 N 097:05:00 W", "34:55:00 N 096:55:00 W", "35:05:00 N 096:55:00 W"]
LAST_CORNER = (35 + 5 / 60, -97 - 5 / 60)
THREE_SIDES = "".join(f"DP {corner}\n" for corner in CORNERS)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}DC 5 ; a mast",
        f"{HEAD}DC 5 // a mast",
        f"{HEAD}DC5",
        f"{HEAD}DC 9.26KM",
        f"{HEAD}DC 5,0",
        f"{HEAD}dc 5 NM",
        f"{HEAD}AR 123.45\nAT 35:00 N 097:00 W\nV Z=100\nDC 5",
        f"{HEAD}DC 5\n\x1a",
        f"AC Q\nSP 0,1,255,0,0\nSB -1,-1,-1\n\n{HEAD}DC 5",
        f"AC Q\nAN A label\nAT 35:00 N 097:00 W\n{HEAD}DC 5",
        "AN Test\n" + HEAD.replace("AN Test\n", "") + "DC 5",
        *(
            HEAD.replace("V X=35:00:00 N 097:00:00 W", centre) + "DC 5"
            for centre in (
                "VX=35:00:00N 97:00:00W",
                "V X = 35:00,00 N, 097:00,00 W",
                "V X=35:00:00 N 097:00:00 W the mast",
                "V X=35.0 N 97.0 W",
                "V X=N35:00:00 W097:00:00",
            )
        ),
    ],
)
def test_other_spellings_give_the_same_area_and_no_warning(areas_of, text):
    areas = areas_of(text)
    (zone,) = areas.zones
    assert (zone.name, zone.category, zone.ceiling_ft, areas.warnings) == (
        "Test",
        "restricted",
        10_000,
        (),
    )
    assert covers(zone, arc(5)).all()
    assert not covers(zone, arc(5.02)).any()


@pytest.mark.parametrize(
    ("text", "feet"),
    [
        ("5,000 ft", 5000),
        ("5 000 FT AMSL", 5000),
        ("FL095 STD", 9500),
        ("3500ft ALT", 3500),
        ("2000'", 2000),
    ],
)
def test_spellings_of_a_limit(areas_of, text, feet):
    assert areas_of(f"{BARE}AH {text}\nDC 1").zones[0].ceiling_ft == feet


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("AH Ask on 122.8", "line 4: 'ASK ON 122.8' is not an altitude"),
        ("AL 5.000 ft", "line 4: an altitude of 5.000 could be thousands"),
        ("AH FL65; FL195 by NOTAM", "is not an altitude"),
        ("AH 95 STD", "could be feet or a flight level"),
        ("AH FL50\nAH FL90", "line 5: is a second AH"),
        ("AL FL90\nAH FL50", "its floor is above its ceiling"),
        ("AA weekdays", "line 4: AA must be two times"),
        ("AA 2020-01-01/2020-01-02\nAA 2021-02-01/2021-01-01", "AA ends before it begins"),
        ("AP 01.01.2030.00:00Z-31.12.2030.23:59Z", "line 4: 'AP 01"),
        ("a remark with no star", "is passed over"),
    ],
)
def test_a_limit_that_cannot_be_read_is_none(areas_of, lines, words):
    areas = areas_of(f"{BARE}{lines}\nDC 1")
    now = datetime(2026, 1, 1, tzinfo=timezone.utc)
    for feet in (0, 60_000):
        assert any(zone.applies((feet, feet), (now, now)) for zone in areas.zones)
    assert words in areas.warnings[0]


@pytest.mark.parametrize(
    "line",
    [
        "DP 35:05:00 N 097:0",
        "DP 35:05:00 097:05:00 W",
        "DP 35:04:99 N 097:04:99 W",
        "DP 95:05:00 N 097:05:00 W",
        "PD 35:05:00 N 097:05:00 W",
        "DB 35:05:00 N 096:55:00 W",
        "DA 7,45",
        "V D=x",
    ],
)
def test_a_boundary_that_cannot_be_read_errs_on_the_large_side(areas_of, line):
    areas = areas_of(f"{HEAD}{THREE_SIDES}{line}\n{HEAD}DC 1")
    damaged, sound = areas.zones
    assert covers(damaged, [LAST_CORNER, *arc(6)]).all()
    assert not covers(damaged, arc(60)).any()
    assert not covers(sound, arc(1.02)).any()
    assert areas.warnings[0].startswith("line 9: ")
    assert areas.warnings[0].endswith("so its area is enlarged")


@pytest.mark.parametrize("lines", ["V X=35:00\nDC 5", "DC wide", "DP 35:00:00 N 097:00:00 W", ""])
def test_only_an_area_with_no_shape_is_refused(areas_of, lines):
    with pytest.raises(InputError, match="line 7: the airspace 'Test' has no boundary"):
        areas_of(f"{HEAD}DC 1\n{HEAD}{lines}")


def test_a_centre_carries_over_and_a_direction_does_not(areas_of):
    areas = areas_of(f"{HEAD}V D=-\nDC 1\nAC R\nAN Next\nDP 35:00 N 097:00 W\nDA 10,0,90")
    assert list(covers(areas.zones[1], [arc(5, 45)[0], arc(5, 225)[0]])) == [True, False]
    assert "takes the centre of an earlier one" in areas.warnings[0]


def test_an_area_that_lacks_its_ac_keeps_its_own_limits(areas_of):
    areas = areas_of(f"{HEAD}DC 1\nAN Next\nAL GND\nAH FL50\nDC 2")
    found = [(zone.name, zone.category, zone.ceiling_ft) for zone in areas.zones]
    assert found == [("Test", "restricted", 10_000), ("Next", "", 5000)]
    assert "line 7: an area with no AC begins" in areas.warnings[-1]


@pytest.mark.parametrize(("width", "half_nm"), [("V W=4\n", 2), ("", 10)])
def test_an_airway_is_as_wide_as_it_says(areas_of, width, half_nm):
    areas = areas_of(f"{HEAD}{width}DY 34:00 N 097:00 W\nDY 35:00 N 097:00 W\nDY 35:00 N 96:00 W")
    (zone,) = areas.zones
    for share, expected in ((1, True), (1.02, False)):
        beside = [pilot.walk((34.5, -97), deg, share * half_nm * 1852) for deg in (90, 270)]
        assert list(covers(zone, beside + arc(share * half_nm, 270, 360))) == [expected] * 723
    assert bool(areas.warnings) == (not width)


def test_a_day_may_end_at_24(areas_of):
    (zone,) = areas_of(f"{HEAD}AA 2024-12-17T00:00Z/2024-12-17T24:00Z  ; all day\nDC 1").zones
    assert zone.valid_until == datetime(2024, 12, 18, tzinfo=timezone.utc)


def test_any_one_damaged_corner_leaves_the_swiss_file_whole(data, areas_of):
    lines = (data / "airspace/openair_switzerland.txt").read_text("utf-8-sig").split("\n")
    corners = [number for number, line in enumerate(lines) if line.startswith("DP")]
    for number in np.random.default_rng(0).choice(corners, 3):
        areas = areas_of("\n".join([*lines[:number], lines[number][:12], *lines[number + 1 :]]))
        assert len(areas.zones) == 334
        assert areas.warnings[0].startswith(f"line {number + 1}: ")


@pytest.mark.parametrize(
    "line", ["V X 35:00 N 097:00 W", "X=35:00 N 097:00 W", "V Y=35:00N 97:00W"]
)
def test_a_mistyped_centre_does_not_leave_the_one_before_in_force(areas_of, line):
    areas = areas_of(f"AC R\nV X=40:00 N 090:00 W\nDC 1\nAC R\n{line}\nDC 5")
    assert covers(areas.zones[1], arc(5)).all()


def test_a_corner_with_no_hemisphere_still_counts(areas_of):
    corners = "DP 34:00 N 097:01 W\nDP 34:00 N 096:59 W\nDP 35:00:00 N 097:00:00"
    assert covers(areas_of(HEAD + corners).zones[0], [(35, -97)]).all()
