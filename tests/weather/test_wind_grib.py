"""Winds from GRIB2, and from several files together."""

import bz2
import gzip
import pickle
import struct
from datetime import timedelta

import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.weather import read_weather, read_winds
from fms_planner.weather.bins import values_at
from fms_planner.weather.readers import limits, wind_grib
from tests.support import pilot
from tests.weather import wind_makers as make
from tests.weather.wind_makers import FEET, LATS, LONS, RUN, at, lat_lon_grid, message, truth

WIND = {"u": 10, "v": -5}
ALONG_Y = {"u": 0, "v": 10}

GAUSSIAN_DEG = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(32)[0]))[::-1]


@pytest.fixture
def read(tmp_path):
    def read(*contents):
        paths = [tmp_path / f"f{index}" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        return read_winds(paths)

    return read


@pytest.fixture
def unpacked(monkeypatch):
    """Grows by one for each layer that is unpacked."""
    fields, dataset_of = [], wind_grib.dataset_of
    monkeypatch.setattr(wind_grib, "dataset_of", lambda x: fields.append(x) or dataset_of(x))
    return fields


def hour(lead, levels=(300, 250), lats=LATS, lons=LONS):
    """As GFS has it, with u and v in one message."""
    place, grid = np.meshgrid(lats, lons, indexing="ij"), lat_lon_grid(lats, lons)
    parts = {hpa: truth(lead, hpa, *place) for hpa in levels}
    return b"".join(
        message({"t": t}, hpa, lead, grid) + message({"u": u, "v": v}, hpa, lead, grid)
        for hpa, (u, v, t) in parts.items()
    )


def test_a_file_for_each_hour_makes_one_field(read):
    winds = read(gzip.compress(hour(3)), bz2.compress(hour(0)), hour(1))
    assert winds.times == tuple(RUN + timedelta(hours=x) for x in (0, 1, 3))
    assert winds.altitudes_ft == (FEET[300], FEET[250])
    middle_ft = (FEET[300] + FEET[250]) / 2
    assert at(winds, 41, -103, middle_ft, 7200) == pytest.approx(truth(2, 275, 41, 257))
    assert (winds.source, winds.notes) == ("f0 and 2 more", ())


@pytest.mark.parametrize(
    ("lats", "lons", "inside", "outside"),
    [
        (LATS[::-1], LONS, (36, 251), (34.9, 251)),
        (LATS, (170, 175, 180, 185), (50, 184), (50, 186)),
        (LATS, (350, 355, 0, 5), (40, 4), (40, 6)),
        (range(90, -91, -5), range(0, 360, 5), (-89, 187), (np.nan, 0)),
        (np.arange(87.5, -90, -5), np.arange(2, 360, 5), (12, 181), (np.nan, 0)),
        (LATS, np.arange(202, 560, 5) % 360, (40, 175), (51, 0)),
    ],
)
def test_a_grid_lies_where_its_header_says(read, lats, lons, inside, outside):
    winds = read(hour(0, [250], lats, lons))
    assert at(winds, *inside) == pytest.approx(truth(0, 250, *inside), abs=1e-4)
    assert np.isnan(at(winds, *outside)).all()


def test_gaussian_rows_are_closer_than_the_columns(read):
    grid = lat_lon_grid(GAUSSIAN_DEG, np.arange(64) * 5.625, template=40)
    winds = read(message({"u": 0, "v": GAUSSIAN_DEG[:, None]}, grid=grid))
    assert at(winds, -60, 0)[1] == pytest.approx(-60, abs=0.15)


@pytest.mark.parametrize(
    ("grid", "row", "col", "place"),
    [
        (lat_lon_grid(np.arange(87.5, -90, -5), np.arange(2, 360, 5)), 15, 40, (12.5, 202)),
        (lat_lon_grid(range(85, -86, -5), range(0, 360, 5)), 15, 40, (10, 200)),
        (lat_lon_grid(GAUSSIAN_DEG, np.arange(64) * 5.625, template=40), 26, 8, (-58.14, 45)),
        (make.mercator_grid(172), 0, 3, (0, -174.51)),
    ],
    ids=["no node at 180", "global", "Gaussian", "Mercator"],
)
def test_an_echo_on_the_same_grids_lies_where_the_header_says(tmp_path, grid, row, col, place):
    dbz = np.zeros(struct.unpack_from(">II", grid, 25)[::-1])
    dbz[row, col] = 50
    (tmp_path / "echo.grib2").write_bytes(message({"refc": dbz}, grid=grid))
    weather = read_weather(tmp_path / "echo.grib2")
    assert pilot.nearest_m(pilot.bin_points(weather, 46, (0.5,)), np.array([place])) < 15_000
    assert values_at(weather, *np.array([place], float).T) == pytest.approx([50], abs=0.01)


def test_a_mercator_grid_may_cross_the_antimeridian(read):
    winds = read(message({"u": np.arange(5), "v": 0}, grid=make.mercator_grid(172)))
    assert at(winds, 5, -174.51) == pytest.approx([3, 0], abs=0.01)  # 4.4965 degrees apart


@pytest.mark.parametrize(
    ("grid", "place", "bearing_deg"),
    [  # On a cone, the sine of the parallel times the angle from the upright meridian.
        (make.plane_grid(30, (30, 235), 265, 25), (30, 235), -12.679),
        (make.plane_grid(30, (-45, 155), 175, -30), (-45, 155), 10),
        (make.plane_grid(20, (55, 175), 225, 60), (55, 175), -50),
        (make.plane_grid(20, (-60, 100), 140, -60), (-60, 100), 40),
        (make.rotated_grid(), (51.3565, 22.8685), 9.835),  # the bearing of its pole
        (make.plane_grid(30, (30, 235), 265, 25, flags=48), (30, 235), 0),
        (make.plane_grid(20, (55, 175), 225, 60, flags=48), (55, 175), 0),
        (make.rotated_grid(flags=48), (51, 20), 0),
        (lat_lon_grid(flags=56), (40, 260), 0),
    ],
)
def test_winds_along_a_grid_are_turned_to_true(read, grid, place, bearing_deg):
    winds = read(message({"u": 10, "v": 10}, grid=grid))
    east, north = at(winds, *place)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(45 + bearing_deg, abs=0.02)
    assert np.hypot(east, north) == pytest.approx(200**0.5, abs=0.001)
    assert ("winds along the grid are turned to true" in winds.notes) == bool(bearing_deg)


def test_a_bitmap_marks_the_unknown_for_each_field_that_uses_it(read):
    values = np.ones((4, 5))
    values[0, 0] = np.nan
    winds = read(message({"u": values, "v": 2 * values}))
    assert np.isnan(at(winds, 49, 251)).all()
    assert at(winds, 45, 251) == pytest.approx([1, 2])


@pytest.mark.parametrize(
    ("about", "minutes"),
    [({"unit": 0, "lead": 45}, 45), ({"unit": 11, "lead": 2}, 720), ({"lead": -1}, -60)],
)
def test_the_time_is_the_run_and_its_lead(read, about, minutes):
    assert read(message(WIND, **about)).times == (RUN + timedelta(minutes=minutes),)


@pytest.mark.parametrize("about", [{"power": -2}, {"power": 1}, {"template": 1}])
def test_a_scaled_level_or_one_member_is_read(read, about):
    assert read(message(WIND, **about)).altitudes_ft == (FEET[250],)


def test_only_pressure_levels_that_are_flown_count(read):
    others = [{"surfaces": (103, 255)}, {"surfaces": (100, 100)}, {"template": 8}, {"hpa": 50}]
    winds = read(message(WIND) + b"".join(message(ALONG_Y, **about) for about in others))
    assert (winds.altitudes_ft, at(winds, 40, 260)) == ((FEET[250],), [10, -5])


def test_what_only_some_times_have_is_left_out_with_a_note(read):
    winds = read(hour(0, (500, 300, 250)), message(WIND, 250, 12), message(WIND, 500, 12))
    assert (winds.altitudes_ft, len(at(winds, 40, 260))) == ((FEET[500], FEET[250]), 2)
    assert winds.notes == (
        "levels that some times lack are left out: 300 hPa",
        "there is no temperature at 500 hPa for 2024-05-21 00:00 UTC, so the standard one is taken "
        "throughout",
        "the wind is interpolated between times 12 h apart",
    )


def test_parts_may_come_in_their_own_files_and_twice(read):
    parts = [message({name: value}) for name, value in (WIND | {"t": 220}).items()]
    assert at(read(*parts, parts[0], message({"t": 230}, 300)), 40, 260) == [10, -5, 220]


def test_only_what_a_flight_uses_is_unpacked_and_only_once(read, unpacked):
    winds = read(*(hour(lead, (500, 300, 250)) for lead in range(3)))
    assert not unpacked
    places = winds.places(np.array([40.0, 41, 0]), np.array([260.0, 261, 0]))
    for _ in range(2):
        winds.sampled(places, [FEET[500], FEET[250], FEET[300]], [0, 7200, 0])
    assert len(unpacked) == 2 * 3


def test_the_sheets_that_are_kept_stay_within_the_limit(read, unpacked, monkeypatch):
    winds = read(hour(0, (500, 300, 250)))
    monkeypatch.setattr(limits, "MAX_BINS", 2 * 20)
    for level in (0, 1, 0, 2, 0, 1):
        winds.sheets[0, level]
    assert len(unpacked) == 4 * 3


def test_a_pickle_holds_neither_other_fields_nor_unpacked_sheets(read):
    winds = read(hour(0) + message({"rh": 50}) * 200)
    size = len(pickle.dumps(winds.sheets))
    expected = at(winds, 41, 257)
    assert len(pickle.dumps(winds.sheets)) == size < 10_000
    assert at(pickle.loads(pickle.dumps(winds)), 41, 257) == expected


def test_damage_that_shows_late_still_names_the_file(read):
    damaged = message({"u": 1}, 300) + message({"v": 1}, 300, packing=40)  # it is no JPEG 2000
    winds = read(message(WIND), damaged + message({"u": 900, "v": 0}, 500))
    assert at(winds, 40, 260) == [10, -5]
    with pytest.raises(InputError, match="f1: is truncated or damaged, and cannot be read as GRIB"):
        at(winds, 40, 260, FEET[300])
    with pytest.raises(InputError, match=r"f1: has a u of 900 m/s at 500 hPa .* from -200 to 200"):
        at(winds, 40, 260, FEET[500])


def without_data(whole):
    body = whole[16:-49] + b"7777"
    return whole[:8] + struct.pack(">Q", 16 + len(body)) + body


LAMBERTS = [make.plane_grid(30, (30, 235), 265, 25, flags) for flags in (48, 56)]
REDUCED = lat_lon_grid()[:5] + b"\2" + lat_lon_grid()[6:]
ONE_ROW = lat_lon_grid()[:29] + struct.pack(">I", 1) + lat_lon_grid()[33:]
REFUSED = {
    "f0: is empty": [b""],
    "f1: is neither GRIB2 nor NetCDF": [hour(0), b"lat,lon,u,v"],
    "f0: is truncated": [hour(0)[:-9]],
    "f0: is damaged: a GRIB2 message does not end with its data": [without_data(message(WIND))],
    "f0: .*only u at heights above the ground, statistics of v, GRIB2 0/1/1": [
        message({"rh": 1}) + message({"u": 1}, surfaces=(103, 255)) + message({"v": 1}, template=8)
    ],
    "f0: has no wind on levels up to 65,000 ft": [message(WIND, 10) + message({"t": 220})],
    "f0: has a level of 2500 hPa": [message(WIND, 2500)],
    "f0: has a level of 0 hPa": [message(WIND, 0)],
    "f1: has u but no v at 300 hPa for 2024-05-20 12:00": [message(WIND), message({"u": 1}, 300)],
    "f0: has v but no u": [message({"v": 1})],
    "f0, .*f1: u at 250 hPa .* twice and differs": [message(WIND), message(ALONG_Y)],
    "f1: v is on another grid than temperature in .*f0": [hour(0), hour(1, lats=(51, 46, 41, 36))],
    "f1: .* is on another grid": [hour(0), hour(1, lats=LATS[1:])],
    "f1: has no level with wind at all of its times": [hour(0, [250]), hour(1, [300])],
    "f1: only one of u and v is along the grid": [
        message({name: 1}, grid=grid) for name, grid in zip("uv", LAMBERTS, strict=True)
    ],
    "f0: has scanning mode 128": [message(WIND, grid=lat_lon_grid(scanning=128))],
    "f0: has a reduced grid": [message(WIND, grid=REDUCED)],
    "f0: must have two or more rows": [message(WIND, grid=ONE_ROW)],
    "f0: counts its forecast in a unit of time that is not read": [message(WIND, unit=3)],
    "f1: .*template that is not read: 5.42": [message(WIND), message(WIND, 300, packing=42)],
}


@pytest.mark.parametrize("complaint", REFUSED)
def test_bad_files_are_refused(read, complaint):
    with pytest.raises(InputError, match=complaint):
        read(*REFUSED[complaint])


@pytest.mark.parametrize(
    ("paths", "complaint"),
    [([], "at least one"), (None, "must be a list"), ([3], "not the name"), ("no", "no: cannot")],
)
def test_bad_paths_are_refused(paths, complaint):
    with pytest.raises(InputError, match=complaint):
        read_winds(paths)


@pytest.mark.parametrize(
    ("limit", "value", "complaint"),
    [("MAX_BINS", 79, "4 x 4 x 5 cells"), ("MAX_FRAMES", 1, "frames"), ("MAX_BYTES", 99, "limit")],
)
def test_the_limits_hold(read, monkeypatch, limit, value, complaint):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=complaint):
        read(hour(0) + hour(1))


def test_winds_are_not_taken_for_weather(tmp_path):
    (tmp_path / "f").write_bytes(hour(0))
    with pytest.raises(InputError, match="holds only GRIB2 0/0/0, 0/2/2, 0/2/3"):
        read_weather(tmp_path / "f")


@pytest.mark.parametrize(
    ("name", "time", "levels", "place", "expected"),
    [  # By ecCodes at a node of 250 hPa. NAM's (5.49, -13.07) is turned by -17.31 degrees.
        (
            "gfs.t12z.pgrbf120.2p5deg.grib2",
            "2011-01-15 12",
            22,
            (40.0, 287.5),
            (37.000, -13.900, 213.000),
        ),
        (
            "nam.t00z.awp21100.tm00.grib2",
            "2018-09-17 00",
            19,
            (48.84251, 224.04626),
            (9.132, -10.849, 220.800),
        ),
    ],
)
def test_real_models_agree_with_another_reader(data, name, time, levels, place, expected):
    winds = read_winds(data / "weather/model" / name)
    assert (f"{winds.times[0]:%F %H}", len(winds.altitudes_ft)) == (time, levels)
    assert at(winds, *place) == pytest.approx(expected, abs=0.005)
