"""Real products, against figures found with other libraries."""

from functools import cache

import numpy as np
import pytest
from pyproj import Geod

from fms_planner.earth.area import Area
from fms_planner.weather import WeatherPolicy, read_series, read_weather
from fms_planner.weather.hazards import map_hazards
from fms_planner.weather.quantities import QUANTITIES
from fms_planner.weather.summary import summarise
from tests.support import pilot

IEM = {"quantity": "dbz", "grid_crs": 4326, "value_scale": 0.5, "value_offset": -32.5, "no_echo": 0}
OPTIONS = {"iem/*.png": IEM, "nexrad_l2/KTLX*": {"radar_site": (35.333, -97.278)}}


@pytest.fixture(scope="module")
def sample(data):
    @cache
    def read(pattern, **options):
        (path,) = (data / "weather").glob(pattern)
        return read_weather(path, **OPTIONS.get(pattern, options))

    return read


@pytest.mark.parametrize(
    ("pattern", "options", "dbz", "position", "count"),
    [
        ("mrms/*Composite*", {}, 67.5, (41.825, -82.385), 25_462),  # by ecCodes and pygrib
        ("mrms/*Lowest*", {}, 60, (50.985, -102.985), 7_271),
        ("nexrad_l2/KFWS*", {"sweep": 0}, 65, (30.9037, -98.5719), None),  # by Py-ART
    ],
)
def test_maxima_are_where_other_readers_put_them(sample, pattern, options, dbz, position, count):
    weather = sample(pattern, **options)
    peak = summarise(weather).peak
    assert peak.value == dbz
    found = peak.position
    if options:  # Py-ART lays the same course and range out on a sphere
        site = weather.frame.centre
        course_deg, _, range_m = Geod(ellps="WGS84").inv(*site[::-1], *found[::-1])
        found = Geod(a=6_370_997, f=0).fwd(*site[::-1], course_deg, range_m)[1::-1]
    assert pilot.nearest_m([found], [position]) < 30
    assert count in (None, (weather.values >= 41).sum())


@pytest.mark.parametrize(
    "pattern",
    [
        "nexrad_l3/*N0RTLX*",
        "nexrad_l3/*DVL*",
        "nexrad_l3/*MCI_NVL*",
        "nexrad_l2/KFWS*",
        "nexrad_l2/KTLX*",
        "mrms/*Composite*",
        "mrms_series/*000000*",
        "odim/*",
        "netcdf/cpol*",
        "netcdf/66*",
        "geotiff/*",
        "iem/*.png",
    ],
)
def test_every_bin_of_level_3_or_more_lies_in_blocked_cells(sample, pattern):
    weather = sample(pattern)
    area = Area(summarise(weather).peak.position, 200, 200, 1700)
    policy = WeatherPolicy("default", 0, 0, unknown="clear")
    blocked = map_hazards(weather, area, policy).blocked
    points = pilot.bin_points(weather, QUANTITIES[weather.quantity].level_bounds[2])
    points = points[np.abs(points[:, 0] - area.centre.lat_deg) < 2.5]  # beyond the area's corners
    cells = np.array(area.to_plane(*points.T)) // area.cell_m
    cols, rows = cells[:, ((cells >= 0) & (cells < 200)).all(axis=0)].astype(int)
    assert len(rows) > 50
    assert blocked[rows, cols].all()
    assert blocked.mean() < 0.3


def test_a_volume_holds_the_gates_that_metpy_finds_in_its_lowest_sweep(data, sample):
    from metpy.io import Level2File

    weather = sample("nexrad_l2/KFWS*")
    points = [
        pilot.walk(weather.frame.centre, radial.header.az_angle, 2125 + 250 * int(gate))
        for radial in Level2File(data / "weather/nexrad_l2/KFWS20190609_222523.bin").sweeps[0]
        for gate in np.flatnonzero(radial.moments[b"REF"][1] >= 41)
    ]
    assert len(points) == 8122  # as Py-ART and xradar count them
    # The storms are over 80 km away, and whatever is nearer is ground clutter.
    is_storm = pilot.nearest_m(points, [weather.frame.centre]) > 80_000
    kept = pilot.bin_points(weather, 41)
    # Slant range exceeds ground range by 300 m at most, and the points sampled are 400 m apart.
    assert pilot.nearest_m(np.array(points)[is_storm], kept).max() < 400
    assert (~is_storm).sum() > 50
    assert pilot.nearest_m(kept, [weather.frame.centre]).min() > 80_000


def test_products_of_one_scan_agree(sample):
    fine, coarse = sample("nexrad_l3/*EETTLX*"), sample("nexrad_l3/*NETTLX*")
    assert np.isinf(fine.values).sum() == 5324
    peaks = [summarise(weather).peak for weather in (fine, coarse)]
    assert [(peak.value, peak.unit) for peak in peaks] == [(60, "kft"), (61, "kft")]
    assert pilot.nearest_m([peaks[0].position], pilot.bin_points(coarse, 60_000)) < 4000
    assert summarise(sample("nexrad_l3/*N0RTLX*")).peak.value == 68  # as in the N0Q


def test_the_european_composite_has_the_corners_that_it_states(sample):
    frame = sample("odim/*").frame
    upper_left = frame.to_earth(frame.row_edges[0], frame.col_edges[0])
    assert upper_left == pytest.approx((67.02283, -39.53579), abs=1e-4)


def test_every_prepared_grid_reads(data):
    frames = {path.stem: len(read_series(path)) for path in (data / "grids").glob("*.npz")}
    assert len(frames) > 20
    assert all(count == (8 if "series" in name else 1) for name, count in frames.items())
