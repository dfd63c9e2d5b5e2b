"""Points and vectors placed in bulk, against GeographicLib; and weights taken with their levels."""

import numpy as np
import pytest
from pyproj import Proj

from arinc_io.wgs84 import Position
from cython_core.environment import CHORD, Layers, PatchIndex
from cython_core.gnomonic import plane_vectors
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Polar, placed_deg
from fms_planner.weather.patches import patches_of
from tests.support import pilot


def reached(position, course_deg, distance_m):
    end = pilot.EARTH.Direct(*position, course_deg, distance_m)
    return end["lat2"], end["lon2"]


@pytest.mark.parametrize("counts", [[1], [0], [3, 0, 1, 5]])
def test_each_group_of_points_is_placed_from_its_own_centre(counts):
    rng = np.random.default_rng(0)
    groups = [
        Polar(Position(*rng.uniform(-80, 80, 2)), *rng.uniform(0, [[360], [1e6]], (2, count)))
        for count in counts
    ]
    for (centre, *polar), points_deg in zip(groups, placed_deg(groups), strict=True):
        expected_deg = [reached(centre, *each) for each in zip(*polar, strict=True)]
        assert points_deg == pytest.approx(np.reshape(expected_deg, (-1, 2)), abs=1e-9)


@pytest.mark.parametrize("lat_deg", [-60, 0, 35])
def test_a_true_vector_on_the_plane_is_a_short_geodesic_there(lat_deg):
    area, rng = Area(Position(lat_deg, 20), 200, 200, 10_000), np.random.default_rng(1)
    points_m, courses_deg = rng.uniform(0, 2e6, (20, 2)), rng.uniform(0, 360, 20)
    tails_deg = np.column_stack(area.to_earth(*points_m.T))
    heads_m = area.track_m([reached(*x, 100) for x in zip(tails_deg, courses_deg, strict=True)])
    east_m, north_m = 100 * np.sin(np.radians(courses_deg)), 100 * np.cos(np.radians(courses_deg))
    assert area.on_plane(points_m, east_m, north_m) == pytest.approx(heads_m - points_m, abs=0.2)


def test_vectors_need_a_point_each():
    with pytest.raises(ValueError, match="each point needs"):
        plane_vectors(np.zeros(2), np.zeros(2), np.zeros(2), np.zeros(3), 0, 1)


def test_weighing_gives_the_weights_and_the_highest_level_of_each_layer():
    def rain(west, level):
        corners = np.array([[(west, 0), (west + 2, 0), (west + 2, 9), (west, 9)]], float)
        return patches_of(corners, weight=5, level=level)

    nothing = PatchIndex(rain(0, 0)[:0])
    members = np.concatenate([rain(1, 2), rain(5, 1), rain(12, 4)]), rain(5, 1), rain(12, 3)
    layers = [(nothing, PatchIndex(each), 0.25, 1, np.inf, False) for each in members]
    chords = np.zeros(2, CHORD)
    chords["tail"], chords["head"] = [(0, 4.5), (4, 4.5)], [(4, 4.5), (8, 4.5)]
    weights, levels = Layers(20, 20, layers, np.full((20, 20), 2.0)).weigh(chords)
    assert levels == [2, 1, 0]
    assert weights == pytest.approx([2 + (3 + 1 + 1) / 4, 2 + (3 + 3 + 1) / 4])


@pytest.mark.parametrize("centre", [(1e-7, -3e-5), (90, 0), (-90, 0), (33.123456789012, 180)])
def test_the_plane_is_projs_gnomonic_one(centre):
    area, there = Area(Position(*centre), 0, 0, 1), reached(centre, 40, 500_000)
    expected_m = Proj(proj="gnom", ellps="WGS84", lat_0=centre[0], lon_0=centre[1])(*there[::-1])
    assert area.point_m(Position(*there)) == pytest.approx(expected_m, abs=1e-6)
    assert area.track_m([there]) == pytest.approx(np.array([expected_m]), abs=1e-6)
    assert area.to_earth(*expected_m) == pytest.approx(there, abs=1e-9)
