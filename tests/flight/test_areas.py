"""Files of areas to avoid."""

import gzip
import json
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest
import shapely
from aerofiles.openair import Reader

from arinc_io.wgs84 import Position
from fms_planner import InputError
from fms_planner.airspace import read_areas
from fms_planner.earth.area import Area
from fms_planner.flight import Fix, plan_flight
from fms_planner.weather import weather_from_grid
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, assert_flyable, grid_with

BOX = [[-97.05, 34.95], [-96.95, 34.95], [-96.95, 35.05], [-97.05, 35.05], [-97.05, 34.95]]
PLAN = ("plan", "--from", "35,-97.4", "--to", "35,-96.6", "--aircraft", "b738", "--json")
HEAD = "AC R\nAN Test\nAL GND\nAH FL100\nV X=35:00:00 N 097:00:00 W\n"
BARE = HEAD.replace("AL GND\nAH FL100\n", "")


def feature(ring, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


def covers(zone, points, centre=CENTRE):
    area = Area(Position(*centre), 600, 600, 1000)
    return shapely.intersects_xy(zone.region(area).shape, *area.track_m(points).T)


def arc(radius_nm, first_deg=0, last_deg=360, centre=CENTRE):
    return [
        pilot.walk(centre, deg, radius_nm * 1852) for deg in np.linspace(first_deg, last_deg, 721)
    ]


@pytest.mark.parametrize("radius_nm", [0.2, 5, 100])
def test_a_circle_is_contained_and_closely(areas_of, radius_nm):
    (zone,) = areas_of(f"{HEAD}DC {radius_nm}").zones
    assert covers(zone, arc(radius_nm)).all()
    assert not covers(zone, arc(radius_nm + 0.02)).any()


@pytest.mark.parametrize(
    "sides", ["DA 20,10,200\nV D=-\nDA 10,200,10", "DA 10,10,200\nV D=-\nDA 20,200,10"]
)
def test_a_ring_sector_is_contained_whichever_way_it_is_drawn(areas_of, sides):
    (zone,) = areas_of(HEAD + sides).zones
    assert covers(zone, arc(20, 10.1, 199.9) + arc(10.0001, 10.1, 199.9)).all()
    assert not covers(zone, arc(9.97, 10, 200) + arc(20.03) + arc(15, 201, 369)).any()


@pytest.mark.parametrize(
    ("floor", "ceiling", "ground_ft", "expected"),
    [
        ("SFC", "UNLTD", None, (None, None)),
        ("FL 95", "3048m AMSL", None, (9500, 10_000)),
        ("500ft AGL", "2000 AGL", None, (500, None)),
        ("1500MSL", "2000 AGL", 1200, (1500, 3200)),
    ],
)
def test_limits_are_taken_at_their_worst(areas_of, floor, ceiling, ground_ft, expected):
    (zone,) = areas_of(f"{BARE}AL {floor}\nAH {ceiling}\nDC 1", ground_ft=ground_ft).zones
    assert (zone.floor_ft, zone.ceiling_ft) == pytest.approx(expected)


def test_the_coordinates_that_broke_other_readers(areas_of):
    corners = "DP 45:09.99516 N 012:11:022 E\nDP 45:59:60N 12:00:00E * rounded\n"
    corners += "DP 45:30:00.5 N 013:00:00 E"
    (zone,) = areas_of(f"{HEAD}AA 2026-01-01T08:00Z/NONE\n{corners}").zones
    assert zone.points[:2] == pytest.approx(np.array([(45.166586, 12.189444), (46, 12)]))
    assert (zone.valid_from, zone.valid_until) == (
        datetime(2026, 1, 1, 8, tzinfo=timezone.utc),
        None,
    )


def test_a_ring_that_crosses_itself_is_filled_with_a_warning(areas_of):
    star = [pilot.walk(CENTRE, 144 * step, 10_000)[::-1] for step in range(6)]
    areas = areas_of(feature(star, name="Star"))
    assert covers(
        areas.zones[0], [CENTRE, *(pilot.walk(CENTRE, 72 * step, 8000) for step in range(5))]
    ).all()
    assert areas.warnings == ("these rings touch or cross themselves, and are filled: Star",)


@pytest.mark.parametrize("east", [-179, 181])
def test_sides_are_straight_in_degrees_also_over_the_antimeridian(areas_of, east):
    (zone,) = areas_of(feature([[178, 60], [east, 60], [east, 61], [178, 61], [178, 60]])).zones
    points = [(60.001, 179.5), (59.999, 179.5), (60.5, -179.5), (60.5, 177)]
    assert list(covers(zone, points, (60, 180))) == [True, False, True, False]


@pytest.mark.parametrize(
    ("properties", "flags", "avoided"),
    [
        ({}, ("--altitude-ft", 30_000, "--depart", "2030-01-01T00:00Z"), True),
        ({"ceiling_ft": 8000}, ("--altitude-ft", 8000), True),
        ({"ceiling_ft": 8000}, ("--altitude-ft", 8100), False),
        ({"floor_ft": "FL90"}, ("--altitude-ft", 8000), False),
        ({"valid_until": "2020-01-01T00:00Z"}, (), True),
        ({"valid_until": "2020-01-01T00:00Z"}, ("--depart", "2020-01-01T00:01Z"), False),
        ({"valid_from": "2020-01-01T00:03Z"}, ("--depart", "2020-01-01T00:00Z"), True),
        ({"class": "D"}, ("--avoid-class", "b"), False),
        ({"class": "D"}, ("--avoid-class", "b,d"), True),
    ],
)
def test_an_area_applies_by_altitude_time_and_class(run, properties, flags, avoided):
    far = feature([[10, 10], [11, 10], [11, 11]], **{"class": "B"})
    areas = {"type": "FeatureCollection", "features": [feature(BOX, name="Box", **properties), far]}
    Path("areas").write_bytes(gzip.compress(json.dumps(areas).encode()))
    np.savez("clear.npz", dbz=np.zeros((300, 300)), lat0=35, lon0=-97, cell_km=1)
    record = json.loads(run(*PLAN, "--weather", "clear.npz", "--avoid", "areas", *flags).stdout)
    assert (record["zones"], record["route"]["links"] > 1) == (["Box"] * avoided, avoided)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("hello", "is not GeoJSON, OpenAir or ARINC 424"),
        ('{"type": "Feature", ', "is not valid JSON"),
        ({"type": "Point", "coordinates": [1, 2]}, "only a polygon can be avoided"),
        (feature([p[::-1] for p in BOX]), "longitude first"),
        (feature(BOX, floor_ft=9000, ceiling_ft=100), "above the ceiling"),
        (feature(BOX, valid_from="soon"), "valid_from must be a time"),
        ({**feature(BOX), "crs": {"name": "EPSG:3857"}}, "not in longitude and latitude"),
        (HEAD, "line 1: the airspace 'Test' has no boundary"),
        (HEAD + "DP 35:00:00 N 097:0", "line 6: .* is not a position"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_bad_file_is_refused_with_its_cause(areas_of, content, words):
    with pytest.raises(InputError, match=f"areas: .*{words}"):
        areas_of(content)


def test_unknown_weather_is_named_when_it_is_the_cause():
    wall = np.s_[:, 99:101]
    assert (
        "the cause is unknown weather" in plan_flight(grid_with((wall, np.nan)), EASTWARD).message
    )
    both = grid_with((wall, 50), (np.s_[140:150, 140:150], np.nan))
    assert "unknown" not in plan_flight(both, EASTWARD).message


def test_two_weather_files_combine_and_both_are_named(run):
    for name, rows in (("south", np.s_[135:151]), ("north", np.s_[149:160])):
        dbz = np.zeros((300, 300))
        dbz[rows, 148:152] = 50
        np.savez(name, dbz=dbz, lat0=35, lon0=-97, cell_km=1)
    record = json.loads(run(*PLAN, "--weather", "south.npz", "--weather", "north.npz").stdout)
    assert [each["source"] for each in record["weather"]["sources"]] == ["south.npz", "north.npz"]
    assert max(point["lat"] for point in record["route"]["waypoints"]) > 35.12


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("airspace/faa_tfr_2025-06-09.geojson", 90),
        ("airspace/openair_da_ccw.txt", 1),
        ("airspace/openair_da_cw.txt", 1),
        ("airspace/openair_switzerland.txt", 334),
        ("airspace/openair_usa_2018.txt", 3152),
        ("weather/sigmet/airsigmet.geojson", 7),
        ("weather/sigmet/airsigmet.json", 16),
        ("weather/sigmet/tcf.json", 21),
        ("navdata/cifp_airspace_2611_transcribed.txt", 5),
        ("navdata/cifp_kjfk_and_friends.txt", 81),  # 16 lack records, and another marks a hole
    ],
)
def test_a_real_file_is_read_and_its_smallest_area_is_flown_round(data, name, count):
    zones = read_areas(data / name).zones
    assert len(zones) == count
    zone = min(zones, key=lambda zone: abs(np.ptp(zone.points, axis=0).max() - 0.1))
    centre = tuple(np.mean(zone.points, axis=0))
    reach_m = 30_000 + 111_000 * np.ptp(zone.points, axis=0).max()
    start, goal = (Fix(*pilot.walk(centre, 90, sign * reach_m)) for sign in (-1, 1))
    request = replace(EASTWARD, start=start, goal=goal, zones=[zone])
    plan = plan_flight(weather_from_grid(np.zeros((200, 200)), centre, 10_000), request)
    outline = shapely.Polygon(zone.points).buffer(0)
    assert not shapely.intersects_xy(outline, *assert_flyable(plan.best, request).T).any()
    assert plan.best.links > 1


def test_the_swiss_file_agrees_with_aerofiles(data):
    path = data / "airspace/openair_switzerland.txt"
    with path.open(encoding="utf-8-sig") as file:
        theirs = [record for record, _ in Reader(file)]
    for zone, record in zip(read_areas(path).zones, theirs, strict=True):
        corners = [each["location"] for each in record["elements"] if each["type"] == "point"]
        assert zone.name.split() == record["name"].split()
        assert not corners or zone.points[: len(corners)] == pytest.approx(np.array(corners))


def test_a_sigmet_with_tops_above_a_level_has_no_ceiling(data):
    capped, open_topped = read_areas(data / "weather/sigmet/airsigmet.geojson").zones[:2]
    assert (capped.ceiling_ft, open_topped.ceiling_ft, capped.floor_ft) == (43_000, None, None)
    assert f"{capped.valid_from:%d %H%M}-{capped.valid_until:%H%M}" == "14 0355-0555"
    assert (
        f"{read_areas(data / 'weather/sigmet/airsigmet.json').zones[0].valid_until:%d %H%M}"
        == "21 0355"
    )


def test_a_day_alone_is_the_whole_of_that_day(areas_of):
    noon = datetime(2026, 7, 21, 12, tzinfo=timezone.utc)
    for content in (
        feature(BOX, valid_from="2026-07-21", valid_until="2026-07-21"),
        feature(BOX, validTime="2026-07-21"),
        f"{HEAD}AA 2026-07-21/2026-07-21\nDC 1",
    ):
        (zone,) = areas_of(content).zones
        days = [noon.replace(day=day) for day in (20, 21, 22)]
        assert [zone.applies(None, (day, day)) for day in days] == [False, True, False]


def test_an_openair_area_that_ends_at_the_ground_is_no_hole(areas_of):
    (zone,) = areas_of(f"{BARE}AL GND\nAH GND\nDC 1").zones
    assert zone.applies((4000, 4000), None)


@pytest.mark.parametrize(
    ("unit", "datum", "ceiling_ft"), [("M", "MSL", 10_000), ("ft", "AGL", 4048), ("FT", None, 3048)]
)
def test_special_use_airspace_keeps_its_unit_and_its_type(areas_of, unit, datum, ceiling_ft):
    about = {"TYPE_CODE": "R", "UPPER_VAL": "3048", "UPPER_UOM": unit, "UPPER_CODE": datum}
    (zone,) = areas_of(feature(BOX, **about), ground_ft=1000).zones
    assert (zone.ceiling_ft, zone.category) == (pytest.approx(ceiling_ft), "R restricted")


FAR_BOX = [[lon + 1, lat] for lon, lat in BOX]
WIDE_BOX = [[-98, 34], [-96, 34], [-96, 36], [-98, 36]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"type": "Polygon", "coordinates": [BOX, FAR_BOX]}, "ring 2 is a hole, but is not inside"),
        ({"type": "Polygon", "coordinates": [BOX, WIDE_BOX]}, "need a MultiPolygon"),
        (feature(BOX, valid_until=20260721), "valid_until must be a time"),
        (feature(BOX, valid_from=202607210700), "valid_from must be a time"),
        (feature(BOX, ceiling_ft="5.000 ft"), "5.000 could be thousands"),
        ('{"type": "FeatureCollection", "features": [1], "features": []}', "two values"),
    ],
)
def test_a_file_that_would_leave_an_area_unavoided_is_refused(areas_of, content, words):
    with pytest.raises(InputError, match=words):
        areas_of(content)


def test_a_hole_is_kept_across_the_antimeridian(areas_of):
    rings = [
        [[179, 0], [-179, 0], [-179, 2], [179, 2]],
        [[-179.8, 0.5], [-179.2, 0.5], [-179.5, 1.5]],
    ]
    (zone,) = areas_of({"type": "Polygon", "coordinates": rings}).zones
    assert [bool(np.all(covers(zone, [(1, x)], (1, 180)))) for x in (179.5, -179.5)] == [
        True,
        False,
    ]
