"""The weather of a chart lies where, and when, it is on the earth."""

import math
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from scipy import ndimage

from arinc_io import Leg
from fms_planner.airspace import Layer, Zone
from fms_planner.conformance import Criteria, check_route
from fms_planner.earth.area import Box
from fms_planner.flight import Fix, plan_flight
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.report.charts.files import scene_of
from fms_planner.report.charts.painting import PALETTE, hazard_keys, paint
from fms_planner.report.charts.scene import surroundings
from fms_planner.weather import WeatherPolicy, no_weather, weather_from_grid
from tests.charts import results
from tests.charts.results import REQUEST, STORM
from tests.support import pilot
from tests.support.flights import CENTRE, grid_with
from tests.support.simulations import place

DRIFT_KM_S = 30 * 1.852 / 3600


def reader(result, time_s=None, view=None, width_px=700):
    """Gives what is painted at a position: the label of the weather, and that of its margin."""
    scene = scene_of(result)
    view = view or surroundings(scene.view)
    images = paint(scene.hazards_at(time_s), view, width_px)

    def at(position):
        shares = (view.points_m(position) - view.box[:2]) / (view.width_m, view.height_m)
        col, row = (shares * images[0].shape[::-1]).astype(int)
        return tuple(PALETTE[image[row, col]].label for image in images)

    return at


def levels_along(at, north_km):
    return [at(place(0, km))[0] for km in north_km]


@pytest.mark.parametrize("result", [results.plan, results.reroute, results.check])
def test_a_storm_and_its_margin_of_4_km_are_in_their_places(result):
    at = reader(result())
    assert levels_along(at, (-3.5, -2.5, 6.5, 7.5)) == ["Level 0", "Level 5", "Level 5", "Level 0"]
    assert [at(place(km, 2))[1] for km in (-9.6, -8.2, 8.2, 9.6)] == [
        *("Level 0", "Safety margin", "Safety margin", "Level 0")
    ]
    assert "Edge of what is blocked" in {at(place(km, 2))[1] for km in np.arange(8.5, 9.4, 0.05)}


@pytest.mark.parametrize("result", [results.moving_plan, results.simulation])
def test_a_moving_storm_is_where_it_is_at_each_time(result):
    edge_km = 7 + 240 * DRIFT_KM_S
    assert levels_along(reader(result(), 240), (edge_km - 0.4, edge_km + 0.4)) == [
        *("Level 5", "Level 0")
    ]


def test_the_overview_has_a_moving_storm_where_it_is_when_it_is_passed():
    edge_km = -3 + results.moving_plan().best.time_s / 2 * DRIFT_KM_S
    at = reader(results.moving_plan())
    assert levels_along(at, (edge_km - 0.4, edge_km + 0.4)) == ["Level 0", "Level 5"]


def test_the_overview_of_a_simulation_is_at_its_closest_approach():
    result = results.simulation()
    scene = scene_of(result)
    time_s = int(scene.overview_s)
    aircraft = pilot.walk(result.track[time_s, 1:3], 180, 1000 * time_s * DRIFT_KM_S)
    # A bin's centre is up to half its diagonal further than its edge.
    apart_m = pilot.nearest_m(np.array([aircraft]), pilot.bin_points(STORM, 41))[0]
    assert apart_m == pytest.approx(result.closest_approach_m, abs=710)
    assert f"at {time_s // 60}:{time_s % 60:02}, the closest approach" in scene.overview


def test_far_from_the_centre_of_a_long_route_a_margin_keeps_its_width():
    far = pilot.walk(CENTRE, 80, 3_000_000)
    check = check_route([place(0, -30), far], Criteria(tas_kt=450, weather=STORM))
    view = scene_of(check).view
    view = replace(view, box=Box(*np.tile(view.points_m(CENTRE), 2)).widened(18_000))
    at = reader(check, view=view, width_px=2000)
    painted = {km: at(place(km, 2)) for km in np.arange(4.5, 9.5, 0.01)}
    storm_km, margin_km = (max(km for km in painted if painted[km][x] != "Level 0") for x in (0, 1))
    assert storm_km == pytest.approx(5, abs=0.15)  # a pixel of the whole chart is 3 km
    assert margin_km - storm_km == pytest.approx(4, abs=0.035)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_route_that_no_plane_holds_has_its_hazards_drawn_round_the_worst():
    moving, policy = Forecast(STORM, Drift(180, 1)), WeatherPolicy(unknown="clear")
    route = [place(-20), place(20), (0, 0), (0, 120)]
    scene = scene_of(check_route(route, Criteria(tas_kt=900, weather=moving, policy=policy)))
    assert scene.overview.startswith("The weather is drawn at 0:")
    assert scene.hazards_at(None).hazards.area.contains(CENTRE)


def test_on_a_route_that_doubles_back_the_storm_is_drawn_where_it_is_met():
    route = [place(-20), place(60), place(60, -8), place(-20, -8)]
    check = check_route(route, Criteria(tas_kt=120, weather=Forecast(STORM, Drift(180, 12))))
    assert check.clearances_m[1] < 0
    assert levels_along(reader(check), [2]) == ["Level 5"]
    assert "near the route's least clearance" in scene_of(check).overview


def checked_in_a_small_picture(route, tas_kt):
    """The weather is known up to 30 km from the centre at the start, and drifts east."""
    weather = weather_from_grid(np.zeros((60, 60)), CENTRE, 1000)
    return check_route(route, Criteria(tas_kt=tas_kt, weather=Forecast(weather, Drift(270, 40))))


def test_unknown_weather_that_moves_is_not_torn():
    route = [place(-10, 80), place(15, 20), place(-15, -20), place(10, -80)]
    scene = scene_of(checked_in_a_small_picture(route, 150))
    levels, _ = paint(scene.hazards_at(None), surroundings(scene.view), 500)
    assert ndimage.label(levels == 0)[1] == 1


def test_unknown_weather_has_not_yet_drifted_where_the_route_starts():
    at = reader(checked_in_a_small_picture([place(-20), place(20, 5)], 100))
    assert [at(place(km))[0] for km in (-30.5, -28)] == ["Unknown weather", "Level 0"]


@pytest.mark.parametrize(
    ("unknown", "words"), [("blocked", "blocked"), ("clear", "taken as clear")]
)
def test_unknown_weather_is_never_blank(unknown, words):
    weather = grid_with((np.s_[110:120, 95:105], math.nan))
    plan = plan_flight(weather, replace(REQUEST, policy=WeatherPolicy(unknown=unknown)))
    assert levels_along(reader(plan), (9, 15)) == ["Level 0", "Unknown weather"]
    moment = (scene := scene_of(plan)).hazards_at(None)
    keys = hazard_keys(moment.hazards, scene.sources, paint(moment, scene.view, 200))
    assert f"Unknown weather ({words})" in [key.label for key in keys]


@pytest.mark.parametrize(
    ("policy", "beyond"),
    [(WeatherPolicy(), "Level 5"), (WeatherPolicy(growth="8"), "Hazards not drawn here")],
)
def test_ground_beyond_the_planning_area_is_never_blank(policy, beyond):
    weather = grid_with((np.s_[125:135, 95:105], 52))
    request = replace(REQUEST, policy=policy, area=(34.9, -97.5, 35.1, -96.5))
    assert levels_along(reader(plan_flight(weather, request)), (5, 30)) == ["Level 0", beyond]


def with_tops():
    tops = weather_from_grid(np.full((200, 200), 15_000), CENTRE, 1000, quantity="echo_top_ft")
    return Forecast(STORM, echo_tops=tops)


def planned_at(feet):
    return plan_mission(Mission(replace(REQUEST, altitude_ft=feet), with_tops()))


def checked_from(feet):
    route = [Leg("A", *place(-40), altitude_ft=feet), Leg("B", *place(9), altitude_ft=39_000)]
    return check_route(route, Criteria(aircraft="b738", weather=with_tops()))


@pytest.mark.parametrize("flown", [planned_at, checked_from])
@pytest.mark.parametrize(("feet", "margin"), [(8000, "Safety margin"), (30_000, "Level 0")])
def test_a_storm_below_the_flight_is_drawn_without_a_margin(flown, feet, margin):
    result = flown(feet)
    at = reader(result)
    assert (at(place(0, 2))[0], at(place(7, 2))[1]) == ("Level 5", margin)
    assert "lie below the flight" in scene_of(result).captions[-1]


@pytest.mark.parametrize(
    ("asked", "mission", "note"),
    [
        ({"zones": [Zone([place(-5, 20), place(5, 20), place(0, 25)], floor_ft=0)]}, {}, "A zone"),
        ({"layers": [Layer(np.ones((9, 9)), CENTRE, 1000)]}, {}, "Grid layers are not drawn"),
        ({}, {"graded_risk": True}, "The graded risk"),
    ],
)
def test_a_caption_says_what_the_chart_leaves_out(asked, mission, note):
    plan = plan_mission(Mission(replace(REQUEST, **asked), Forecast(STORM), **mission))
    assert [each for each in scene_of(plan).notes if not each.startswith(note)] == []
    assert len(scene_of(plan).notes) == 1


def test_a_route_through_an_unlikely_storm_gives_its_risk():
    members = [Forecast(STORM, probability=0.1), Forecast(grid_with(), probability=0.9)]
    plan = plan_mission(Mission(REQUEST, members, max_risk=0.2, hazard_weight=1.01))
    assert scene_of(plan).notes == [
        "The route meets a hazard in 10.0% of the forecasts, by probability.",
        "The worst of 2 forecasts is drawn.",
    ]


def test_a_zone_has_its_outline_its_hole_and_its_times():
    depart = datetime(2026, 7, 1, 12, tzinfo=timezone.utc)
    ring, hole = (
        [place(x, 20 + y) for x, y in ((-r, -r), (r, -r), (r, r), (-r, r))] for r in (9, 3)
    )
    zone = Zone(ring, holes=[hole], name="R-1", valid_from=depart + timedelta(minutes=4))
    scene = scene_of(plan_flight(no_weather(), replace(REQUEST, zones=[zone], depart=depart)))
    (shape,) = [each for each in scene.shapes if each.name == "R-1"]
    assert (shape.span_s, shape.figures["From"]) == ((240, math.inf), "2026-07-01 12:04 UTC")
    for corners, drawn in zip((ring, hole), shape.parts_deg, strict=True):
        assert pilot.nearest_m(np.array(corners), drawn).max() < 100
    assert scene.duration_s > 240  # so the page has a slider


def test_a_plan_with_no_route_shows_what_was_searched():
    plan = plan_flight(STORM, replace(REQUEST, goal=Fix(*CENTRE)))
    scene = scene_of(plan)
    assert scene.title.startswith("No route")
    assert {"START", "GOAL"} <= {shape.name for shape in scene.shapes}
    assert "Area that was searched" in {shape.style.label for shape in scene.shapes}
    assert levels_along(reader(plan), [2]) == ["Level 5"]
