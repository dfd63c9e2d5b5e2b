"""A field of winds between and beyond its nodes."""

from datetime import timedelta

import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.aircraft.airspeed import pressure_altitude_ft
from fms_planner.weather import winds_from_arrays
from tests.weather.wind_makers import RUN, at


def numbered(lats, lons):
    """The wind's east part is the number of the column, and its north part that of the row."""
    rows, cols = np.indices((1, len(lats), len(lons)))[1:]
    return winds_from_arrays(lats, lons, [30_000], cols, rows)


@pytest.mark.parametrize(
    ("hpa", "feet"),  # of the ICAO standard atmosphere
    [(1013.25, 0), (850, 4781), (500, 18_289), (250, 33_999), (200, 38_662), (100, 53_083)],
)
def test_pressure_altitudes_are_those_of_the_tables(hpa, feet):
    assert pressure_altitude_ft(100 * hpa) == pytest.approx(feet, abs=1)


@pytest.mark.parametrize("order", [1, -1])
def test_the_field_is_linear_along_every_uneven_axis(order):
    axes = [0, 1, 4], *(x[::order] for x in ([1000, 5000, 30_000], [30, 31, 40], [-99, -91, -90]))
    hours, feet, lat, lon = np.meshgrid(*axes, indexing="ij")
    times = [RUN + timedelta(hours=x) for x in axes[0]]
    winds = winds_from_arrays(
        *axes[2:], axes[1], lat + hours, lon + feet / 1000, temperature_c=-hours, times=times
    )
    assert at(winds, 33, -92.5, 12_000, 9000) == pytest.approx([35.5, -80.5, 270.65])
    assert at(winds, 40, -90, 50_000, 1e6) == pytest.approx([44, -60, 269.15])
    assert winds.label == "arrays, 2024-05-20 12:00 to 2024-05-20 16:00 UTC"


@pytest.mark.parametrize(
    ("lons", "cols_by_lon"),
    [
        ([0, 90, 180, 270], {-45: 1.5, 315: 1.5, 360: 0, 180: 2}),
        ([-180, 180], {0: 0.5, 90: 0.75}),
        ([170, -170], {175: 0.25, -175: 0.75, 0: np.nan}),
        ([350, 0, 10], {-5: 0.5, 5: 1.5, 11: np.nan, 180: np.nan}),
        ([-100, 100], {0: 0.5, 180: np.nan}),
        ([-130, 30], {-50: 0.5, 100: np.nan}),
        ([0, 1, 2, 170], {86: 2.5, -90: np.nan}),
        ([-180, -170, 160, 170], {165: 2.5, 175: 1.5, -175: 0.5, 0: np.nan}),
        ([-180, -170, 170, 180], {-175: 0.5, 170: 2, 0: np.nan}),
        ([0, 10, 340, 350], {-5: 1.5, 180: np.nan}),
        ([0, 120, 240, 360], {-60: 2.5, 60: 0.5}),
    ],
)
def test_longitudes_wrap_only_where_the_field_does(lons, cols_by_lon):
    found = {lon: at(numbered([0, 10], lons), 5, lon)[0] for lon in cols_by_lon}
    assert found == pytest.approx(cols_by_lon, nan_ok=True)


@pytest.mark.parametrize(
    ("lats", "lons", "north", "south"),
    [
        ([-88, -84, 84, 88], [0, 120, 240], 3, 0),
        ([88, 84, 0], [0, 120, 240], 0, np.nan),
        ([-50, 0, 50], [0, 120, 240], np.nan, np.nan),
        ([-88, -87, 87, 88], [0, 120, 240], np.nan, np.nan),
        ([-88, -84, 84, 88], [0, 10, 20], np.nan, np.nan),
    ],
)
def test_only_a_global_grid_that_nearly_reaches_a_pole_holds_there(lats, lons, north, south):
    found = [at(numbered(lats, lons), lat, 5)[1] for lat in (90, -90)]
    assert found == pytest.approx([north, south], nan_ok=True)


def test_what_is_unknown_spreads_to_its_own_cells_and_no_further():
    east = np.ma.masked_array(np.ones((2, 3, 3)))
    east[0, 0, 0] = np.ma.masked
    winds = winds_from_arrays([0, 1, 2], [0, 1, 2], [0, 1000], east, east)
    for place in ((0.5, 0.5, 0), (0, 0, 999), (2.01, 1, 0), (np.nan, 1, 0), (1, 1, np.nan)):
        assert np.isnan(at(winds, *place)).all()
    for place in ((1 - 1e-9, 0.5, 0), (0, 0, 1000), (2 + 1e-9, 1, 0)):
        assert at(winds, *place) == [1, 1]


def test_no_points_give_no_winds():
    winds = numbered([0, 1], [0, 1])
    places = winds.places(np.zeros(0), np.zeros(0))
    assert winds.sampled(places, 0, 0).shape == (2, 0)
    assert [len(each) for each in winds.nodes_round(places)] == [0, 0]


@pytest.mark.parametrize(("end", "seam"), [(360, [0]), (361, [36, 0])])
def test_a_block_of_nodes_may_cross_the_seam(end, seam):
    winds = numbered([0, 10, 20, 30], range(0, end, 10))
    rows, cols = winds.nodes_round(winds.places(np.array([5, 15, 60]), np.array([-15, 15, 90])))
    assert (rows.tolist(), cols.tolist()) == ([0, 1, 2], [34, 35, *seam, 1, 2])


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"lat_deg": [0, 91]}, "lat_deg must be 2 or more numbers from -90 to 90"),
        ({"lat_deg": [0, 0]}, "lat_deg must only rise or only fall"),
        ({"lon_deg": [0, 20, 10]}, "lon_deg must only rise or only fall"),
        ({"lon_deg": [0, 200, 400]}, "over at most 360 degrees"),
        ({"altitudes_ft": [0, 0]}, "altitudes_ft must only rise or only fall"),
        ({"east_m_s": np.ones((1, 3, 2))}, r"east_m_s must have the shape \(1, 2, 3\)"),
        ({"east_m_s": "calm"}, "east_m_s must be an array of numbers"),
        ({"east_m_s": [[1], [1, 2]]}, "rows of equal length"),
        ({"north_m_s": np.full((1, 2, 3), -999)}, "north_m_s must be from -200 to 200, not -999"),
        ({"temperature_c": np.full((1, 2, 3), 220)}, "temperature_c must be from -123 to 67"),
        ({"times": [RUN, RUN]}, "times must rise"),
        ({"times": [RUN.replace(tzinfo=None)]}, "with its zone"),
        ({"source": None}, "source must be of type str"),
    ],
)
def test_bad_arrays_are_refused(change, complaint):
    axes = {"lat_deg": [0, 1], "lon_deg": [0, 1, 2], "altitudes_ft": [0]}
    parts = dict.fromkeys(("east_m_s", "north_m_s"), np.ones((1, 2, 3)))
    with pytest.raises(InputError, match=complaint):
        winds_from_arrays(**axes | parts | change)
