"""Levels, resampling, margins and weights."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from cython_core.hazards import paint_bins
from fms_planner import InputError
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Position
from fms_planner.weather import WeatherPolicy, synthetic_storms, weather_from_grid
from fms_planner.weather.filters import widened
from fms_planner.weather.hazards import map_hazards
from tests.support import pilot

CENTRE = Position(35.0, -97.0)
AREA = Area(CENTRE, 60, 60, 500)
seeds = st.integers(0, 10**6)


def one_storm(dbz, col=30):
    grid = np.full((61, 61), -32.0)
    grid[30, col] = dbz
    return weather_from_grid(grid, CENTRE, 1000)


def cell_boxes(rows, cols):
    y, x = np.mgrid[:rows, :cols]
    return shapely.box(x, y, x + 1, y + 1)


@pytest.mark.parametrize(
    ("dbz", "default", "paper"),
    [
        (17.5, 1, 1),
        (18, 3, 3),
        (30, 7, 7),
        (40.5, 7, 7),
        (41, math.inf, 13),
        (46, math.inf, 21),
        (50, math.inf, math.inf),
        (math.nan, math.inf, math.inf),
    ],
)
def test_weights_follow_the_papers_levels(dbz, default, paper):
    for preset, weight in (("default", default), ("paper", paper)):
        assert map_hazards(one_storm(dbz), AREA, WeatherPolicy(preset)).weights[30, 30] == weight


@pytest.mark.parametrize(("dbz", "margin_m"), [(35, 0), (42, 2000), (47, 4000), (60, 4000)])
def test_margins_are_no_less_than_asked_and_within_two_cells_of_it(dbz, margin_m):
    weights = map_hazards(one_storm(dbz), AREA, WeatherPolicy()).weights
    storm = shapely.box(14_500, 14_500, 15_500, 15_500)
    gaps_m = 500 * shapely.distance(cell_boxes(60, 60), shapely.transform(storm, lambda p: p / 500))
    assert gaps_m[weights == 1].min() >= margin_m
    assert gaps_m[weights > 1].max() <= margin_m + 2 * 500


def test_a_storm_outside_the_area_casts_its_margin_in():
    hazards = map_hazards(one_storm(55, col=48), AREA, WeatherPolicy())
    assert hazards.levels.max() == 0
    assert hazards.blocked[30, -1]


def test_beyond_the_grid_is_unknown_and_an_unknown_bin_hides_no_storm():
    weather = weather_from_grid([[math.nan, 55], [-32, -32]], CENTRE, 3000)
    hazards = map_hazards(weather, Area(CENTRE, 9, 9, 2000), WeatherPolicy("default", 0, 0))
    assert (hazards.levels[4, 4], hazards.unknown[4, 4]) == (5, True)
    assert hazards.unknown[[0, 2, 6, 8], 4].all()


@given(seeds, st.floats(0.01, 9))
def test_growth_matches_the_distance_between_squares(seed, margin):
    rng = np.random.default_rng(seed)
    cells = rng.random(rng.integers(1, 16, 2)) < 0.05
    boxes = cell_boxes(*cells.shape)
    gaps = shapely.distance(boxes[..., None], boxes[cells]).min(axis=2, initial=math.inf)
    assert (widened(cells, margin) == (gaps < margin)).all()


@given(seeds)
def test_a_bin_is_painted_on_exactly_the_cells_it_meets(seed):
    rng = np.random.default_rng(seed)
    origin, (along, across) = rng.uniform(-2, 12, 2), rng.normal(0, 3, (2, 2))
    corners = origin + np.array([[[0, 0], along], [across, along + 1.3 * across]])
    cells = np.zeros((9, 11), np.float64)
    paint_bins(np.float64([[4]]), corners[..., 0].copy(), corners[..., 1].copy(), 0, cells)
    hull = shapely.MultiPoint(corners.reshape(4, 2)).convex_hull
    assert (cells == 4 * shapely.intersects(cell_boxes(9, 11), hull)).all()


@pytest.mark.parametrize("cell_m", [200, 1000, 7000])
@pytest.mark.parametrize("centre", [(35, -97), (-17, 179.9), (88.9, 10)])
def test_resampling_loses_no_hazardous_bin(centre, cell_m):
    rng = np.random.default_rng(5)
    weather = weather_from_grid(np.where(rng.random((45, 45)) < 0.04, 50, 0), centre, 700)
    cells = math.ceil(70_000 / cell_m)
    area = Area(Position(*pilot.walk(centre, 70, 10_000)), cells, cells, cell_m)
    levels = map_hazards(weather, area, WeatherPolicy()).levels
    cols, rows = (np.array(area.to_plane(*pilot.bin_points(weather, 41).T)) // cell_m).astype(int)
    assert (levels[rows, cols] == 5).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["strict"], "weights must be one of default, paper"),
        ([(1, 2, 3)], "weights must be 7 numbers"),
        ([(1, 3, 7, math.inf, 9, 9, 9)], "weights must not fall"),
        (["paper", 5000, 4000], "level4_margin_m must be at least the level 3 margin"),
    ],
)
def test_a_bad_policy_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        WeatherPolicy(*arguments)


def test_synthetic_storms_repeat_are_labelled_and_spare_the_ends():
    end = pilot.walk(CENTRE, 40, 50_000)
    first, again, other = (synthetic_storms(CENTRE, seed, [end]) for seed in (1, 1, 2))
    assert np.array_equal(first.values, again.values)
    assert not np.array_equal(first.values, other.values)
    assert first.synthetic
    assert "SYNTHETIC" in first.label
    assert pilot.nearest_m([end], pilot.bin_points(first, 41)) > 8000


@pytest.mark.parametrize(
    ("quantity", "values"),
    [
        ("rain_mm_h", [0.48, 0.49, 2.7, 13.3, 27.3, 48.6, 133.2]),
        ("vil", [0.1, 0.5, 3, 3.53, 10, 20, 60]),
        ("level", [0, 1, 2, 2.5, 4, 5, 6]),
    ],
)
def test_each_quantity_has_its_own_levels(quantity, values):
    weather = weather_from_grid([values] * 3, CENTRE, 5000, quantity=quantity)
    hazards = map_hazards(weather, Area(CENTRE, 1, 35, 1000), WeatherPolicy())
    assert hazards.levels[0, 2::5].tolist() == [0, 1, 2, 3, 4, 5, 6]


def test_smoothing_clears_a_speck_of_rain_and_keeps_a_speck_of_storm():
    policy = WeatherPolicy(smoothing_m=2000)
    assert map_hazards(one_storm(35), AREA, policy).levels.max() == 0
    assert map_hazards(one_storm(41), AREA, policy).levels.max() == 3
