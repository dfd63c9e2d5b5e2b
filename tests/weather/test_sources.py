"""Grids in any CRS, several sources, unknown weather, the FAA's margin, and saved grids."""

import math
import time
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer
from rasterio.transform import Affine

from fms_planner import InputError
from fms_planner.earth.area import Area, area_of_box
from fms_planner.earth.geodesy import Position
from fms_planner.weather import (
    WeatherPolicy,
    read_weather,
    save_weather,
    weather_from_grid,
    weather_from_raster,
)
from fms_planner.weather.frames import RadialFrame
from fms_planner.weather.hazards import map_hazards
from fms_planner.weather.resample import Resampler
from tests.support import pilot

CENTRE = Position(35.0, -97.0)
BARE = WeatherPolicy("default", 0, 0)
# A CRS, a place in it, and a cell size in its unit and in metres.
PLACES = [
    ("EPSG:4326", (35, -97), 0.02, 2200),
    ("EPSG:4326", (-17, 180), 0.02, 2200),
    ("EPSG:4326", (70, 10), 0.4, 44_000),
    ("EPSG:3857", (60, 25), 3000, 1500),
    ("EPSG:3067", (65, 31), 900, 900),
    ("EPSG:3413", (89.9, 0), 2500, 2600),
    ("EPSG:2276", (33, -97), 5000, 1500),  # in feet
]


def cells_of(area, lat_deg, lon_deg):
    cols, rows = (np.array(area.to_plane(lat_deg, lon_deg)) // area.cell_m).astype(int)
    inside = (rows >= 0) & (rows < area.rows) & (cols >= 0) & (cols < area.cols)
    return rows[inside], cols[inside]


@settings(max_examples=25)
@given(st.sampled_from(PLACES), st.integers(0, 10**6), st.sampled_from([400, 1500, 6000]))
def test_hazards_and_gaps_in_any_crs_reach_their_cells(place, seed, cell_m):
    (crs, centre, size, bin_m), rng = place, np.random.default_rng(seed)
    to_crs = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    transform = (
        Affine.translation(*to_crs.transform(*centre[::-1]))
        @ Affine.rotation(rng.choice([0, rng.uniform(0, 360)]))
        @ Affine.scale(size, rng.choice([-size, size]))
        @ Affine.translation(-20, -15)
    )
    values = rng.choice([0, 50, np.nan], (30, 40), p=[0.9, 0.05, 0.05])
    area = Area(Position(*centre), 70, 70, cell_m)
    hazards = map_hazards(weather_from_raster(values, crs, transform, quantity="dbz"), area, BARE)
    rows, cols = rng.uniform(-5, 35, 60_000), rng.uniform(-5, 45, 60_000)
    lon_deg, lat_deg = to_crs.transform(*(transform @ (cols, rows)), direction="INVERSE")
    found = np.pad(values, 5, constant_values=np.nan)[
        (rows + 5).astype(int), (cols + 5).astype(int)
    ]
    for mask, points in ((hazards.levels == 5, found == 50), (hazards.unknown, np.isnan(found))):
        assert mask[cells_of(area, lat_deg[points], lon_deg[points])].all()
    rows, cols = np.nonzero(hazards.levels)
    marked = np.column_stack(area.to_earth((cols + 0.5) * cell_m, (rows + 0.5) * cell_m))
    storms = np.column_stack([lat_deg, lon_deg])[found == 50]
    # No cell is marked for nothing: the points sampled lie within 0.6 bins of all of a storm.
    assert (pilot.nearest_m(marked, storms) < cell_m + 0.6 * bin_m).all()


def test_a_global_grid_from_0_to_360_has_no_seam():
    values = np.zeros((181, 360))
    values[39, 359] = 50
    weather = weather_from_raster(values, 4326, (1, 0, 0, 0, -1, 90.5), quantity="dbz")
    area = Area(Position(51, 0), 40, 40, 5000)
    hazards = map_hazards(weather, area, BARE)
    assert not hazards.unknown.any()
    assert hazards.levels[cells_of(area, [51, 51], [-0.5, 0.5])].tolist() == [5, 0]


def test_ground_that_a_projection_cannot_reach_is_unknown():
    crs = "+proj=ortho +lat_0=0 +lon_0=0 +ellps=WGS84"
    weather = weather_from_raster([[50]], crs, (1000, 0, 0, 0, 1000, 0), quantity="dbz")
    for lon_deg in (90, 180):
        assert map_hazards(weather, Area(Position(0, lon_deg), 9, 9, 5000), BARE).unknown.all()


def test_sources_combine_to_the_worst_that_is_known():
    nan = math.nan
    dbz = weather_from_grid([[nan, nan, 35, 47, 0, nan]], CENTRE, 5000)
    rain = weather_from_grid([[nan, 0, 60, 1, nan, 3]], CENTRE, 5000, quantity="rain_mm_h")
    for sources in ([dbz, rain], (rain, dbz)):
        hazards = map_hazards(sources, Area(CENTRE, 1, 30, 1000), BARE)
        assert hazards.levels[0, 2::5].tolist() == [0, 0, 5, 4, 0, 2]
        assert hazards.unknown[0, 2::5].tolist() == [True] + [False] * 5
    with pytest.raises(InputError, match="at least one source"):
        map_hazards([], Area(CENTRE, 1, 1, 1000), BARE)


def test_unknown_taken_as_clear_is_still_reported_and_still_gets_margins():
    weather = weather_from_grid([[50, math.nan, math.nan]], CENTRE, 10_000)
    area = Area(CENTRE, 1, 30, 1000)
    blocked, clear = (
        map_hazards(weather, area, WeatherPolicy(unknown=u)) for u in ("blocked", "clear")
    )
    assert (blocked.unknown == clear.unknown).all()
    assert blocked.blocked.all()
    assert clear.weights[0, [5, 13, 20]].tolist() == [math.inf, math.inf, 1]
    assert (blocked.unknown_blocks, clear.unknown_blocks) == (True, False)


@pytest.mark.parametrize(
    ("quantity", "heavy", "lighter"), [("dbz", 40, 39.5), ("rain_mm_h", 11.6, 11), ("level", 3, 2)]
)
@pytest.mark.parametrize(
    "policy", [WeatherPolicy(), WeatherPolicy("paper", growth="4", smoothing_m=3000)]
)
def test_the_faa_preset_keeps_20_miles_from_a_heavy_echo_outside_the_area(
    quantity, heavy, lighter, policy
):
    storm, area = pilot.walk(CENTRE, 60, 45_000), Area(CENTRE, 60, 60, 1000)
    policy = replace(policy, margins="faa", unknown="clear")
    strong, weak = (
        weather_from_grid([[v]], storm, 100, quantity=quantity) for v in (heavy, lighter)
    )
    blocked = map_hazards(strong, area, policy).blocked.ravel()
    middles_m = 1000 * (np.mgrid[:60, :60].reshape(2, -1) + 0.5)
    away_m = pilot.nearest_m(np.column_stack(area.to_earth(*middles_m[::-1])), [storm])
    assert away_m[~blocked].min() > 20 * 1852 + 500
    assert away_m[blocked].max() < 20 * 1852 + 3000
    assert not map_hazards(weak, area, policy).blocked.any()


def test_echo_tops_can_be_resampled_but_not_planned_on():
    tops = weather_from_grid([[0, 30_000, math.inf]], CENTRE, 5000, quantity="echo_top_ft")
    area = Area(CENTRE, 1, 15, 1000)
    resampler = Resampler(tops.frame, area)
    assert resampler.highest(tops.values[resampler.window])[0, 2::5].tolist() == [
        0,
        30_000,
        math.inf,
    ]
    with pytest.raises(InputError, match="holds echo tops"):
        map_hazards(tops, area, BARE)


def scattered(kind, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.choice([0, 25, 40, 55, np.nan], (180, 200), p=[0.9, 0.089, 5e-4, 5e-4, 0.01])
    weather = weather_from_grid(values, CENTRE, 3000)
    if kind == "projected":
        weather = weather_from_raster(values, 4326, (0.03, 0, 260, 0, -0.03, 37.7), quantity="dbz")
    elif kind == "radial":
        frame = RadialFrame(CENTRE, 123 + 2.0 * np.arange(181), 1500.0 * np.arange(201))
        weather = replace(weather, frame=frame)
    return replace(weather, time=datetime(2013, 5, 20, 20, 16, 43, tzinfo=timezone.utc))


@pytest.mark.parametrize("kind", ["grid", "projected", "radial"])
@pytest.mark.parametrize("seed", range(3))
def test_a_cropped_grid_is_the_same_in_its_box_and_never_bolder(tmp_path, kind, seed):
    weather, box = scattered(kind, seed), (35.2, -96.8, 35.7, -96.2)
    save_weather(tmp_path / "part.npz", weather, box)
    part = read_weather(tmp_path / "part.npz")
    assert (part.label, part.time) == (weather.label, weather.time)
    assert np.isfinite(part.values).sum() < weather.values.size / 10
    inside, around = area_of_box(box, 1500), Area(Position(35.45, -96.5), 100, 100, 3000)
    for policy in (BARE, WeatherPolicy(margins="faa"), WeatherPolicy("paper", 60_000, 100_000)):
        same, whole = (map_hazards(w, inside, policy) for w in (part, weather))
        assert (same.weights == whole.weights).all()
        assert (same.unknown == whole.unknown).all()
        cautious, whole = (map_hazards(w, around, policy) for w in (part, weather))
        assert (cautious.weights >= whole.weights).all()


def test_a_saved_grid_repeats_to_the_byte(tmp_path, monkeypatch):
    save_weather(tmp_path / "first.npz", scattered("projected"))
    monkeypatch.setattr(time, "time", lambda: 2e9)
    save_weather(tmp_path / "again.npz", read_weather(tmp_path / "first.npz"))
    assert (tmp_path / "first.npz").read_bytes() == (tmp_path / "again.npz").read_bytes()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fms_planner_weather": 2}, "is a saved grid of version 2; only 1"),
        ({"row_edges": np.arange(5)}, "row_edges must be 181 rising numbers"),
        ({"bins": np.full((180, 200), -999)}, "must be from -64 to 100"),
        ({"frame": "sphere"}, "frame must be one of"),
    ],
)
def test_a_saved_grid_is_checked(tmp_path, change, words):
    save_weather(tmp_path / "grid.npz", scattered("grid"))
    np.savez(tmp_path / "changed.npz", **dict(np.load(tmp_path / "grid.npz")) | change)
    with pytest.raises(InputError, match=words):
        read_weather(tmp_path / "changed.npz")
