import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Position
from fms_planner.weather import WeatherPolicy, read_weather
from fms_planner.weather.hazards import map_hazards
from fms_planner.weather.readers.level3 import _radials
from fms_planner.weather.readers.level3_packets import Sweep
from tests.support import pilot

N0Q = "KOUN_SDUS54_N0QTLX_201305202016"
PLACE = {"lat0": 35.0, "lon0": -97.0, "cell_km": 2.0}


@pytest.fixture
def level3(data):
    return data / "weather" / "nexrad_l3"


def strongest_point(weather):
    return pilot.bin_points(weather, np.nanmax(weather.values), shares=[0.5])


def test_row_zero_of_a_grid_is_south_and_a_bare_array_needs_its_place(tmp_path):
    dbz = np.zeros((3, 5))
    dbz[0, 4] = 50
    np.savez(tmp_path / "grid.npz", dbz=dbz, **PLACE)
    np.save(tmp_path / "grid.npy", dbz)
    expected = pilot.walk((35, -97), np.degrees(np.arctan2(4, -2)), np.hypot(4000, 2000))
    for weather in (
        read_weather(tmp_path / "grid.npz"),
        read_weather(
            tmp_path / "grid.npy", grid_centre=(35, -97), grid_cell_m=2000, quantity="dbz"
        ),
    ):
        assert strongest_point(weather)[0] == pytest.approx(expected)
    with pytest.raises(
        InputError, match=r"grid\.npy: does not state .*: give quantity, grid_centre"
    ):
        read_weather(tmp_path / "grid.npy")


@pytest.mark.parametrize(
    ("arrays", "words"),
    [
        ({"z": np.zeros((2, 2))}, "has no array named dbz"),
        ({"dbz": np.zeros((2, 2, 2))}, "dbz must be one 2-D array"),
        ({"dbz": [[0, -999]]}, r"dbz\[0, 1\] must be from -64 to 100, not -999"),
        ({"dbz": np.array([[None]])}, "is truncated or damaged, and cannot be read as NumPy"),
        ({"dbz": [[0]], "lat0": -97}, "the centre's latitude must be"),
        ({"dbz": [[0]], "cell_km": [1, 2]}, "cell_km must be one number"),
    ],
)
def test_a_bad_grid_is_refused_with_its_fault(tmp_path, arrays, words):
    np.savez(tmp_path / "grid.npz", **PLACE | arrays)
    with pytest.raises(InputError, match=f"grid.npz: {words}"):
        read_weather(tmp_path / "grid.npz")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"hello", "is not in a format that can be read"),
        (b"PK\x03\x04 and no more", "is truncated or damaged"),
        (b"SDUS54 KOUN 202016\r\r\nN0QTLX\r\r\n\0\0", "is truncated or damaged"),
    ],
)
def test_other_files_are_refused(tmp_path, content, words):
    (tmp_path / "radar").write_bytes(content)
    with pytest.raises(InputError, match=f"radar: {words}"):
        read_weather(tmp_path / "radar")


def test_radials_that_overlap_keep_the_worse_and_a_gap_is_unknown():
    sweep = Sweep(starts=np.array([3590, 5, 30]), widths=np.array([20, 15, 10]), first_bin=0)
    dbz, frame = _radials(np.float32([[50], [20], [30]]), Position(0, 0), 1000, sweep)
    assert frame.row_edges.tolist() == [359, 360.5, 361, 362, 363, 364, 719]
    np.testing.assert_array_equal(dbz[:, 0], [50, 50, 20, np.nan, 30, np.nan])


@pytest.mark.parametrize(
    ("name", "greatest_dbz", "position"),
    [(N0Q, 68, (35.3204, -97.5250)), ("EWX_N0B_2026_04_19_01_06_38", 67, (29.8906, -97.2337))],
)
def test_the_strongest_echo_is_where_other_readers_put_it(level3, name, greatest_dbz, position):
    weather = read_weather(level3 / name)
    assert np.nanmax(weather.values) == greatest_dbz
    assert pilot.nearest_m([position], strongest_point(weather)) < 80


@pytest.mark.parametrize("name", [N0Q.replace("N0Q", "N0R"), N0Q.replace("N0Q", "NCR")])
def test_sixteen_class_products_hold_the_storms_of_the_same_scan(level3, name):
    exact, classed = read_weather(level3 / N0Q), read_weather(level3 / name)
    storms = pilot.bin_points(exact, 41, shares=[0.5])
    storms = storms[pilot.nearest_m(storms, [exact.frame.centre]) < 225_000]
    assert np.mean(pilot.nearest_m(storms, pilot.bin_points(classed, 41)) < 800) > 0.99


def test_missing_bins_and_all_beyond_a_radars_range_are_unknown(level3):
    assert np.isnan(read_weather(level3 / "KLSX_SDUS53_DHRLSX_202112110215").values).sum() == 28
    for name, range_km in (
        ("KLSX_SDUS53_NCRLSX_202112110215", 230),
        ("Level3_MCI_NCR_20160526_2154.nids", 89),
    ):
        known_km2 = np.isfinite(read_weather(level3 / name).values).sum()
        assert known_km2 == pytest.approx(np.pi * range_km**2, rel=0.01)


@pytest.mark.parametrize(
    "name",
    [
        N0Q,
        "KLSX_SDUS53_NCRLSX_202112110215",
        "Level3_FFC_N0Q_20140407_1805.nids",
        "TBW_N0B_2022_09_28_19_08_22",
    ],
)
def test_every_hazardous_bin_of_a_real_scan_lies_in_blocked_cells(level3, name):
    weather = read_weather(level3 / name)
    area = Area(Position(*pilot.walk(weather.frame.centre, 200, 60_000)), 150, 150, 2000)
    blocked = map_hazards(weather, area, WeatherPolicy("default", 0, 0)).levels >= 3
    cells = (np.array(area.to_plane(*pilot.bin_points(weather, 41).T)) // 2000).astype(int)
    cols, rows = cells[:, ((cells >= 0) & (cells < 150)).all(axis=0)]
    assert len(rows) > 1000
    assert blocked[rows, cols].all()


@pytest.mark.parametrize("name", [N0Q, N0Q.replace("N0Q", "N0R"), N0Q.replace("N0Q", "NCR")])
@pytest.mark.parametrize("share", [0.002, 0.01, 0.3, 0.7])
def test_a_truncated_scan_is_refused(level3, tmp_path, name, share):
    whole = (level3 / name).read_bytes()
    (tmp_path / "cut").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match="cut: is"):
        read_weather(tmp_path / "cut")


def test_a_grid_is_read_as_the_quantity_that_its_array_is_named_for(tmp_path):
    np.savez(tmp_path / "both.npz", dbz=[[30]], vil=[[9]], **PLACE)
    np.savez(tmp_path / "rain.npz", rain_mm_h=[[4]], **PLACE)
    assert read_weather(tmp_path / "both.npz").values == 30
    assert read_weather(tmp_path / "both.npz", quantity="vil").values == 9
    assert read_weather(tmp_path / "rain.npz").quantity == "rain_mm_h"
    with pytest.raises(InputError, match="has no array named level"):
        read_weather(tmp_path / "rain.npz", quantity="level")
