"""The chart's plane, graticule and landmarks, against PROJ, GeographicLib and the atlas."""

import numpy as np
import pytest
import shapely
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Proj

from fms_planner.report.charts.geography import airports_in, geography_of
from fms_planner.report.charts.view import View, degrees_text, graticule

POSITIONS = st.tuples(st.floats(-90, 90), st.floats(-180, 180))


@given(POSITIONS, st.floats(0, 360), st.floats(0, 9e6))
def test_the_plane_is_the_stereographic_one_of_proj(centre, course_deg, distance_m):
    view, end = View.around([centre]), Geodesic.WGS84.Direct(*centre, course_deg, distance_m)
    lat_deg, lon_deg = view.centre
    proj = Proj(proj="stere", lat_0=lat_deg, lon_0=lon_deg, R=view.radius_m)
    point_m = view.points_m((end["lat2"], end["lon2"]))
    assert point_m == pytest.approx(proj(end["lon2"], end["lat2"]), abs=1)
    back = Geodesic.WGS84.Inverse(*view.positions_deg(point_m), end["lat2"], end["lon2"])
    assert back["s12"] < 1e-3


@given(POSITIONS, st.floats(0, 360), st.floats(0, 8e6))
def test_a_view_holds_its_points_and_its_bounds_hold_the_view(start, course_deg, distance_m):
    end = Geodesic.WGS84.Direct(*start, course_deg, distance_m)
    points_deg = [start, (end["lat2"], end["lon2"])]
    view = View.around(points_deg)
    assert view.contains(view.points_m(points_deg)).all()
    (south, west, north, east), (lat_deg, lon_deg) = view.bounds_deg, view.lattice_deg(50).T
    assert south <= lat_deg.min() <= lat_deg.max() <= north
    assert ((lon_deg - west) % 360 <= east - west).all()


@pytest.mark.parametrize(
    ("angle_deg", "sides", "text"),
    [
        (33.5, "NS", "33°30'N"),
        (-97, "EW", "97°W"),
        (-0.05, "NS", "0°03'S"),
        (10 + 2.5 / 60, "EW", "10°02.5'E"),
        (59.99999, "NS", "60°N"),
        (190, "EW", "170°W"),
        (0, "NS", "0°"),
        (180, "EW", "180°"),
    ],
)
def test_angles_are_degrees_and_minutes(angle_deg, sides, text):
    assert degrees_text(angle_deg, sides) == text.replace("'", "\N{PRIME}")


def test_meridians_go_on_across_the_antimeridian():
    view = View.around([(50, 172), (50, -172)])
    meridians = [line.text for line in graticule(view, 300_000) if not line.is_parallel]
    assert meridians == ["170°E", "175°E", "180°", "175°W", "170°W"]


def test_a_view_of_one_pole_does_not_hold_the_other():
    view = View.around([(85, 0), (85, 180)])
    south, *rest = view.bounds_deg
    assert 1e9 < np.hypot(*view.points_m((-90, 0))) < np.inf
    assert (south > 80, rest) == (True, [-180, 90, 180])


def is_land(view, position):
    point, land = shapely.Point(view.points_m(position)), False
    for is_dry, (_, rings) in zip((True, False, True), geography_of(view).fills, strict=True):
        if any(shapely.Polygon(view.points_m(ring)).contains(point) for ring in rings):
            land = is_dry
    return land


@pytest.mark.parametrize(
    ("land", "water"),
    [
        ([(41.88, -87.9)], [(43, -87)]),  # Chicago, and Lake Michigan
        ([(45.75, -82.2)], [(44.8, -82.4)]),  # Manitoulin Island, in Lake Huron
        ([(67, 177), (67, -177)], [(62, -178)]),  # Chukotka, on both sides of 180 degrees
        ([(78, -40), (79, 16)], [(89.9, 0), (85, 170)]),  # Greenland and Svalbard, and the pole
        ([(-89, 100), (-85, -100)], [(-65, -150)]),  # Antarctica
    ],
)
def test_land_and_water_are_where_the_atlas_has_them(land, water):
    view = View.around(land + water)
    assert [is_land(view, x) for x in land + water] == [True] * len(land) + [False] * len(water)


@pytest.mark.parametrize("inland", [(67, 180), (-85, 0), (-85, 180)])
def test_the_cuts_in_the_data_are_no_coasts(inland):
    view = View.around([inland], 100_000)
    assert is_land(view, (inland[0], inland[1] - 0.1))
    assert geography_of(view).coasts == []


def test_a_view_of_most_of_the_earth_has_coasts_but_no_fills():
    geography = geography_of(
        View.around([(0, -110), (0, 110), (70, 180), (-70, 180), *[(0, 0)] * 9])
    )
    assert (geography.is_filled, geography.land, len(geography.coasts) > 20) == (False, [], True)


def test_borders_are_where_the_atlas_has_them():
    view = View.around([(48.5, -105), (49.5, -103)])
    geography = geography_of(view)
    # Canada begins at 49 degrees north, and North Dakota at 104.05 degrees west.
    for lines, position in (geography.countries, (49, -104.5)), (geography.states, (48.7, -104.05)):
        border = shapely.MultiLineString([view.points_m(line) for line in lines])
        assert border.distance(shapely.Point(view.points_m(position))) < 2000


def test_the_main_airports_come_first_and_none_is_named_twice():
    route_deg = np.array([(32.9, -97.1), (33.6, -96.3)])
    view = View.around(route_deg)
    first, *others = airports_in(view, route_deg, 8, ())
    assert first.name == "KDFW"
    assert first.parts_deg[0][0] == pytest.approx((32.897, -97.038), abs=0.005)
    assert len(others) == 7
    assert "KDFW" not in [each.name for each in airports_in(view, route_deg, 8, {"KDFW"})]
