"""SIGMETs, AIRMETs and openAIP, each with its own words for the same things."""

import json
from pathlib import Path

import pytest

from fms_planner import InputError
from tests.flight.test_areas import BOX, HEAD, arc, covers, feature
from tests.support import pilot
from tests.support.flights import CENTRE

COORDS = [{"lat": str(lat), "lon": str(lon)} for lon, lat in BOX]
ROUTE = "lat,lon\n35,-97.5\n35,-96.5\n"


def limit(value, unit, datum):
    return {"value": value, "unit": unit, "referenceDatum": datum}


@pytest.mark.parametrize(
    ("about", "expected"),
    [
        ({"hazard": "VA", "base": 0, "top": 7000}, (None, 7000)),
        ({"hazard": "TURB", "base": 25_000, "top": 39_000}, (25_000, 39_000)),
        ({"hazard": "TURB", "altitudeLow1": 25_000, "altitudeHi1": 39_000}, (25_000, 39_000)),
        ({"hazard": "TURB-HI", "base": "180", "top": "380"}, (18_000, 38_000)),
        ({"hazard": "ICE", "base": "FZL", "top": "160"}, (None, 16_000)),
        ({"hazard": "ICE", "base": 500, "top": 120}, (500, 12_000)),
        ({"hazard": "TURB", "base": 30_000, "top": 30_000}, (25_000, 35_000)),
        ({"hazard": "TURB", "top": 30_000, "rawSigmet": "SEV TURB ABV\nFL300"}, (None, None)),
        ({"hazard": "TURB", "base": 9000, "rawSigmet": "SEV TURB BLW FL090"}, (None, None)),
        ({"hazard": "TS", "base": 20_000, "top": 40_000}, (None, 45_000)),
        ({"hazard": "TS", "top": 40_000, "rawSigmet": "TOP ABV FL400"}, (None, None)),
        ({"hazard": "TS", "ceiling_ft": 9000}, (None, 9000)),
        ({"top": 7000}, (None, None)),  # of no known source, and so in no known unit
        ({"lowerLimit": limit(200, 6, 2), "upperLimit": limit(300, 6, 2)}, (20_000, 30_000)),
        ({"lowerLimit": limit(0, 1, 0), "upperLimit": limit(3048, 0, 1)}, (None, 10_000)),
        ({"lowerLimit": limit(500, 1, 0), "upperLimit": limit(2000, 1, 0)}, (500, None)),
        ({"upperCeiling": limit(65, "FL", "STD"), "lowerLimit": "1500 ft"}, (1500, 6500)),
        ({"hazard": "VA", "top": 7000, "rawSigmet": "SFC/FL070 AND FL070/200"}, (None, 20_000)),
        ({"hazard": "VA", "top": 3048, "rawSigmet": "SFC/3048M"}, (None, 10_000)),
        ({"hazard": "ICE", "base": 9000, "rawSigmet": "FL090/120, 5000FT/FL080"}, (5000, None)),
    ],
)
def test_each_source_s_limits_are_read(areas_of, about, expected):
    (zone,) = areas_of(feature(BOX, **about)).zones
    assert (zone.floor_ft, zone.ceiling_ft) == pytest.approx(expected)


@pytest.mark.parametrize("stated", [limit(300, 4, 1), limit(300, None, 1), "by NOTAM", 3000])
def test_a_published_limit_that_cannot_be_read_is_none(areas_of, stated):
    areas = areas_of(feature(BOX, upperLimit=stated))
    assert areas.zones[0].ceiling_ft is None
    assert "cannot be read, and are taken as none" in areas.warnings[0]


def test_a_feed_of_reports_loads_whatever_their_shapes(areas_of):
    far = [{"lat": lat + 1, "lon": lon} for lon, lat in BOX] + [{"lat": None, "lon": None}]
    line = [{"lat": 34, "lon": -97}, {"lat": 36, "lon": -97}]
    areas = areas_of(
        [
            {"seriesId": "A", "hazard": "TS", "geom": "AREAS", "coords": [COORDS, far]},
            {"seriesId": "B", "hazard": "TS", "coords": line, "rawSigmet": "WI 20NM OF LINE"},
            {"seriesId": "C", "hazard": "TC", "coords": [{"lat": 35, "lon": -97}], "spd": "10"},
            {"seriesId": "D", "hazard": "TS", "coords": None, "rawSigmet": "CNL SIGMET A"},
            {"tag": "E", "hazard": "FZLVL", "geom": "LINE", "coords": COORDS},
        ]
    )
    assert [zone.name for zone in areas.zones] == ["A", "A", "B", "C"]
    assert covers(areas.zones[0], [CENTRE]).all()
    beside = [pilot.walk(CENTRE, 90, miles * 1852) for miles in (20, 21)]
    assert list(covers(areas.zones[2], beside)) == [True, False]
    assert covers(areas.zones[3], arc(150)).all()
    assert [x.partition(": ")[2] for x in areas.warnings] == ["B by 20 NM, C by 150 NM", "C"]


def test_a_report_with_no_place_is_refused(areas_of):
    with pytest.raises(InputError, match="feature 1: has no geometry"):
        areas_of([{"hazard": "TS", "coords": None, "rawSigmet": "ENTIRE FIR"}])


def test_an_airmet_holds_until_it_expires(areas_of):
    times = {"validTime": "2026-08-16T12:00:00.000Z", "expireTime": "2026-08-16T15:00:00Z"}
    (zone,) = areas_of([{"hazard": "ICE", "coords": COORDS, **times}]).zones
    assert f"{zone.valid_from:%H%M}-{zone.valid_until:%H%M}" == "1030-1500"


@pytest.mark.parametrize(
    ("wanted", "content"),
    [
        *(("convective", feature(BOX, hazard=word)) for word in ("TS", "CONV", "TSGR", "TC")),
        *(("convective", feature(BOX, hazard=word)) for word in ("EMBD_TS", "UNK")),
        ("convective", feature(BOX, data="tcf")),
        ("TS", feature(BOX, hazard="CONVECTIVE")),
        ("turbulence", feature(BOX, hazard="TURB-LO")),
        ("ash", feature(BOX, hazard="VA")),
        ("restricted", feature(BOX, type=1, icaoClass=8)),
        ("restricted", feature(BOX, **{"class": "G", "type": "Restricted Area"})),
        ("restricted", HEAD.replace("AC R", "AC UNC\nAY R") + "DC 1"),
        ("r", HEAD + "DC 1"),
        ("danger", feature(BOX, TYPE_CODE="D")),
        ("c", feature(BOX, type=7, icaoClass=2)),
        ("c", feature(BOX, **{"class": "Class C"})),
    ],
)
def test_a_class_is_found_in_every_source_and_the_rest_are_counted(run, wanted, content):
    others = [feature(BOX, **{"class": "B"}), feature([[1, 1], [2, 1], [2, 2]], category=wanted)]
    Path("others").write_text(json.dumps({"type": "FeatureCollection", "features": others}))
    Path("areas").write_text(content if isinstance(content, str) else json.dumps(content))
    Path("route").write_text(ROUTE)
    check = "check", "route", "--tas-kt", 200, "--avoid", "others", "--avoid-class", wanted
    result = run(*check, "--avoid", "areas")
    assert (run(*check).exit_code, result.exit_code) == (0, 1)
    assert "leaves out 1 of 3 areas, of class B" in result.stderr


@pytest.mark.parametrize("wanted", ["unknown", "UNK", "none", "b,none", "/"])
def test_a_word_for_no_class_does_not_leave_out_every_area(run, wanted):
    Path("areas").write_text(json.dumps(feature(BOX, **{"class": "B"})))
    Path("route").write_text(ROUTE)
    result = run("check", "route", "--tas-kt", 200, "--avoid", "areas", "--avoid-class", wanted)
    assert result.exit_code == 2
    assert "the files have b" in result.stderr
