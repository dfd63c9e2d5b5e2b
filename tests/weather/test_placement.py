"""The ground beyond a source, against the frame's own projection."""

import numpy as np
import pytest
import shapely

from arinc_io.wgs84 import Position
from fms_planner.earth.area import Area
from fms_planner.weather.frames import GridFrame, RadialFrame
from fms_planner.weather.placement import Placement

AREA = Area(Position(40, -100), 300, 300, 2000)


@pytest.mark.parametrize("seed", range(12))
def test_a_radar_has_no_seam_and_nothing_unknown_within_its_range(seed):
    rng = np.random.default_rng(seed)
    centre, first_m = Position(*rng.normal(AREA.centre, 0.3)), [0, 2125][seed % 2]
    radials_deg = rng.uniform(0, 360) + np.linspace(0, 360, rng.choice([361, 721]))
    frame = RadialFrame(centre, radials_deg, np.linspace(first_m, 150_000, 301))
    placement = Placement(frame, AREA, AREA.box)
    beyond, spare_m = placement.beyond(), 4 * placement.error_m

    def circle_m(range_m):
        return np.column_stack(AREA.to_plane(*frame.to_earth(np.arange(0, 360, 0.1), range_m)))

    known = shapely.Polygon(circle_m(150_000 - spare_m), [circle_m(first_m + spare_m)])
    assert not beyond.intersects(known)
    assert shapely.contains_xy(beyond, *circle_m(150_000 + spare_m).T).all()


def test_a_source_that_is_thinner_than_its_error_leaves_all_else_unknown():
    frame = GridFrame(AREA.centre, np.array([0, 50_000.0]), np.array([0, 10.0]))
    beyond = Placement(frame, AREA, AREA.box).beyond()
    assert beyond.area == pytest.approx(AREA.width_m * AREA.height_m, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_window_holds_every_bin_in_the_box_wherever_the_radar_stands(seed):
    rng = np.random.default_rng(seed)
    area = Area(AREA.centre, 50, 70, 2000)
    site_m = rng.uniform(-0.1, 1.1, 2) * (area.width_m, area.height_m)
    site = Position(*map(float, area.to_earth(*site_m)))
    frame = RadialFrame(site, np.linspace(0, 360, 721), np.linspace(0, 300_000, 1201))
    lattice_m = np.meshgrid(np.linspace(0, area.width_m, 141), np.linspace(0, area.height_m, 101))
    window = Placement(frame, area, area.box).window
    places = frame.from_earth(*area.to_earth(*lattice_m))
    for part, edges, at in zip(window, (frame.row_edges, frame.col_edges), places, strict=True):
        assert edges[part.start] <= at.min() <= at.max() <= edges[part.stop]
