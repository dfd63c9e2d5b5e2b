"""Patches hold every bin, and lie where the exact projection puts it."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Position
from fms_planner.flight import plan_flight
from fms_planner.weather import WeatherPolicy, weather_from_grid, weather_from_raster
from fms_planner.weather.echoes import echoes_in, patches_at_rest
from fms_planner.weather.frames import RadialFrame
from fms_planner.weather.hazards import map_hazards
from fms_planner.weather.patches import Source
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, assert_flyable, grid_with

BARE = WeatherPolicy("default", 0, 0)


def blocky(shape):
    coarse = np.random.default_rng(0).choice([0, 0, 0, 20, 45], (shape[0] // 5, shape[1] // 5))
    return np.kron(coarse, np.ones((5, 5)))


def radar(site):
    frame = RadialFrame(Position(*site), np.arange(361.0), np.arange(201) * 1000.0)
    return replace(weather_from_grid(blocky((360, 200)), site, 1000), frame=frame)


def degrees(step_deg, shape, west_deg, north_deg):
    transform = step_deg, 0, west_deg, 0, -step_deg, north_deg
    return weather_from_raster(blocky(shape), "EPSG:4326", transform, quantity="dbz")


SOURCES = {
    "grid": (weather_from_grid(blocky((200, 200)), (36, -96), 2000), CENTRE, 1000),
    "radar": (radar((35.2, -97.3)), CENTRE, 1000),
    "degrees": (degrees(0.02, (150, 150), -98.5, 36.5), CENTRE, 1000),
    "continent": (degrees(0.25, (120, 300), -135, 75), (62, -97), 10_000),
    "pole": (degrees(1, (20, 360), -180, 90), (89, 20), 5000),
}


@pytest.mark.parametrize(("weather", "centre", "cell_m"), SOURCES.values(), ids=SOURCES)
def test_obstacles_hold_every_storm_and_no_clear_bin(weather, centre, cell_m):
    area = Area(Position(*centre), 180, 180, cell_m)
    patches = patches_at_rest(echoes_in([weather], None, area, area.box), BARE, area, area.box)
    storms = patches[np.isinf(patches["weight"]) & (patches["source"] == Source.ECHO)]
    tree = shapely.STRtree(shapely.polygons(storms["corners"]))

    def beyond_m(points_deg):
        distinct = np.unique(points_deg @ [1, 1j])  # neighbouring bins share their corners
        points = shapely.points(area.track_m(np.column_stack([distinct.real, distinct.imag])))
        points = points[shapely.within(points, shapely.box(*area.box))]
        (_, nearest), apart_m = tree.query_nearest(points, return_distance=True, all_matches=False)
        assert len(points) > 100
        return apart_m - storms["margin"][nearest]

    assert beyond_m(pilot.bin_points(weather, 41, (0, 0.3, 1))).max() <= 0
    clear = replace(weather, values=41 * (weather.values < 41))
    assert beyond_m(pilot.bin_points(clear, 41, (0.5,))).min() > -10  # at a radar, bins are slivers


def test_a_seam_is_unknown_only_where_no_source_covers_it():
    west, east = (grid_with((side, np.nan)) for side in (np.s_[:, 100:], np.s_[:, :99]))
    assert plan_flight([west, east], EASTWARD).best.links == 1
    apart = grid_with((np.s_[:, :101], np.nan))
    assert "unknown" in plan_flight([west, apart], EASTWARD).message


@pytest.mark.parametrize(
    "fields", [{"growth": "4"}, {"growth": "8"}, {"growth": "16"}, {"smoothing_m": 1500}]
)
def test_a_route_misses_every_cell_that_the_papers_filters_block(fields):
    weather = grid_with((np.s_[95:104, 97:103], 47), (np.s_[110, 90], 20))
    request = replace(EASTWARD, policy=WeatherPolicy(**fields), cell_m=1000)
    plan = plan_flight(weather, request)
    area = plan.hazards.area
    cols, rows = (area.track_m(assert_flyable(plan.best, request)) // 1000).astype(int).T
    blocked = map_hazards(weather, area, request.policy).blocked
    assert not blocked[rows, cols].any()
    assert (plan.hazards.blocked == blocked).all()
    assert plan.best.cost < 83_500
