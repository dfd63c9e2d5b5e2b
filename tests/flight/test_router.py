"""Whole flights, held against a second flown path."""

import math
from dataclasses import replace

import numpy as np
import pytest

from fms_planner import InputError, TurnLimits
from fms_planner.aircraft import TurnPerformance, load_aircraft
from fms_planner.flight import Fix, FlightMap, FlightRequest, plan_flight
from fms_planner.weather import WeatherPolicy, synthetic_storms, weather_from_grid
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, JET, assert_flyable, grid_with


@pytest.mark.parametrize(
    ("seed", "centre", "aircraft", "course_deg", "tolerance_deg"),
    [
        (1, (33.3, -96.6), "b738", None, 10),
        (2, (-17.0, 179.95), "a320", 30, 10),
        (3, (78.0, 15.0), "c172", 150, 0),
        (4, (0.0, 0.0), "tbm9", -60, 90),
        (5, (-89.8, 40.0), "c172", 0, 180),
        (6, (52.0, -0.1), "b77w", -20, 30),
    ],
)
def test_every_flight_is_flyable_and_clear(seed, centre, aircraft, course_deg, tolerance_deg):
    ends = pilot.walk(centre, 250, 55_000), pilot.walk(centre, 70, 55_000)
    line = pilot.EARTH.Inverse(*ends[0], *ends[1])
    start, goal = (
        Fix(*end, None, None if course_deg is None else (along + course_deg) % 360, tolerance_deg)
        for end, along in zip(ends, (line["azi1"], line["azi2"]), strict=True)
    )
    profile = load_aircraft(aircraft)
    performance = profile.performance(5000)
    limits = performance.limits(max_turn_deg=profile.max_turn_deg, max_links=10)
    request = FlightRequest(start, goal, performance, limits, cell_m=800)
    weather = synthetic_storms(centre, seed, ends)
    plan = plan_flight(weather, request)
    flights = [plan.best, *plan.alternatives]
    for flight in flights:
        pilot.assert_keeps_margins(assert_flyable(flight, request), weather)
        pilot.assert_keeps_margins(flight.path.track_deg, weather)
    assert [f.links for f in flights] == sorted({f.links for f in flights}, reverse=True)
    assert [f.cost for f in flights] == sorted(f.cost for f in flights)


def test_wide_arcs_round_a_bare_storm_stay_out_of_it():
    weather = grid_with((np.s_[:125, 98:102], 55))
    performance = TurnPerformance(400, 20)
    limits = performance.limits(max_turn_deg=100, max_links=2)
    request = replace(EASTWARD, performance=performance, limits=limits, cell_m=500)
    track = assert_flyable(plan_flight(weather, request).best, request)
    pilot.assert_keeps_margins(track, weather)


def test_a_straight_gap_too_narrow_for_turns_is_still_used():
    weather = grid_with((np.s_[:, 98:102], 55), (np.s_[99:101, 98:102], 0))
    request = replace(EASTWARD, policy=WeatherPolicy("default", 0, 0), cell_m=400)
    request = replace(request, limits=JET.limits(max_turn_deg=90))
    assert plan_flight(weather, request).best.links == 1


def test_a_long_flight_keeps_its_limits_on_the_earth():
    centre = (60.0, 10.0)
    dbz = np.zeros((300, 300))
    dbz[130:190, 140:160] = 55
    weather = weather_from_grid(dbz, centre, 10_000)
    performance = load_aircraft("b77w").performance(35_000)
    start, goal = pilot.walk(centre, 270, 800_000), pilot.walk(centre, 90, 800_000)
    request = FlightRequest(
        Fix(*start, None, 20, 0), Fix(*goal, None, 45, 0), performance, performance.limits()
    )
    request = replace(request, area=(53, -8, 66, 28))
    pilot.assert_keeps_margins(assert_flyable(plan_flight(weather, request).best, request), weather)


def test_the_area_leaves_room_to_turn_round():
    start, goal = Fix(*CENTRE, None, 0, 0), Fix(*pilot.walk(CENTRE, 180, 6000))
    request = FlightRequest(start, goal, JET, JET.limits(max_links=12))
    flight = plan_flight(grid_with(), request).best
    assert_flyable(flight, request)
    assert sum(abs(turn.angle_deg) for turn in flight.path.turns) > 180


@pytest.mark.parametrize("course_deg", [0, 40, 90, 200])
def test_a_plans_area_holds_any_detour_as_short_as_one_half_the_distance_aside(course_deg):
    ends = [Fix(*pilot.walk(CENTRE, course_deg + x, 95_000)) for x in (180, 0)]
    request = FlightRequest(*ends, JET, JET.limits())
    area = plan_flight(grid_with(), request).hazards.area
    whole = FlightMap(grid_with(), replace(request, effort="fast")).hazards.area
    angles = np.linspace(0, 2 * np.pi, 73)
    along_m, aside_m = 95_000 * math.sqrt(2) * np.cos(angles), 95_000 * np.sin(angles)
    bearings_deg = course_deg + np.degrees(np.arctan2(aside_m, along_m))
    polar = zip(bearings_deg, 0.999 * np.hypot(along_m, aside_m), strict=True)
    assert all(area.contains(pilot.walk(CENTRE, *each)) for each in polar)
    # A path map is asked about any place, and so keeps the ground behind the ends as well.
    behind = pilot.walk(CENTRE, course_deg + 180, 185_000)
    assert (area.contains(behind), whole.contains(behind)) == (False, True)


def test_clear_air_costs_its_length_and_generated_names_avoid_the_users():
    assert plan_flight(grid_with(), EASTWARD).best.cost == pytest.approx(80_000, abs=0.2)
    request = replace(EASTWARD, goal=replace(EASTWARD.goal, ident="wpt01"))
    legs = plan_flight(grid_with((np.s_[95:105, 95:105], 55)), request).best.legs
    assert [leg.ident for leg in legs[:2]] == ["START", "WPT02"]
    assert [leg.path_terminator for leg in legs[:2]] == ["IF", "TF"]


@pytest.mark.parametrize(
    ("patch", "reason", "words"),
    [
        ((np.s_[98:102, 58:62], 55), "start_blocked", "start is inside a hazard (level 5)"),
        ((np.s_[103, 140], 47), "goal_blocked", "goal is inside the margin of a hazard (level 4)"),
        ((np.s_[:, :70], math.nan), "start_blocked", "weather at the start is unknown"),
        ((np.s_[:, 100], math.nan), "none_found", "the cause is unknown weather"),
        ((np.s_[:, 100], 41), "none_found", "none was found at this effort"),
    ],
)
def test_no_route_says_why(patch, reason, words):
    plan = plan_flight(grid_with(patch), replace(EASTWARD, cell_m=1000))
    assert (plan.best, plan.reason) == (None, reason)
    assert words in plan.message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"limits": TurnLimits(60, 5000, 5)}, "min_leg_m must be at least"),
        ({"area": (34, -97.2, 36, -96)}, "area does not contain the start"),
        ({"area": (36, -98, 34, -96)}, "area must be south,west,north,east"),
        ({"cell_m": 10}, "cell_m of 10 makes"),
        ({"goal": Fix(35, 97)}, "check the positions"),
        ({"start": Fix(-35, 97), "goal": Fix(-35, 98)}, "covers none of the planning area"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        plan_flight(grid_with((np.s_[:], 20)), replace(EASTWARD, **changes))


def test_room_for_arcs_does_not_close_a_gap_that_needs_no_turn():
    weather = grid_with((np.s_[80:120, 98:102], 41), (np.s_[97:103, 98:102], 0))
    request = replace(EASTWARD, limits=JET.limits(max_turn_deg=90))
    assert plan_flight(weather, request).best.links == 1


def test_cost_and_highest_level_count_what_an_arc_cuts_through():
    weather = grid_with((np.s_[:125, 99:101], 47))  # it ends 25 km north of the centre
    limits = JET.limits(max_turn_deg=120, max_links=2)
    policy = WeatherPolicy((1, 1, 1, 1, 999, 999, 999), 0, 0)
    plan = plan_flight(weather, replace(EASTWARD, limits=limits, policy=policy))
    assert plan.best.cost < plan.best.length_m
    start, corner, goal = plan.best.legs
    lat_deg, lon_deg = pilot.walk(CENTRE, 0, 25_700)  # the legs just miss it
    legs = [start, replace(corner, lat_deg=lat_deg, lon_deg=lon_deg), goal]
    cutting = plan.is_clear.admit(legs).flight
    assert cutting.highest_level == 4
    assert cutting.cost == pytest.approx(cutting.length_m + 998 * 2000, rel=0.05)


def test_a_goal_nearer_than_the_shortest_leg_is_named_as_the_cause():
    request = replace(EASTWARD, goal=Fix(*pilot.walk(EASTWARD.start.position, 0, 2000)))
    plan = plan_flight(grid_with(), replace(request, limits=JET.limits(max_links=5)))
    assert "2.0 km away, nearer than the shortest leg of 5.4" in plan.message
