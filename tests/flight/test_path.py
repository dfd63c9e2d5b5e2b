"""The flown path and its checker."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arinc_io import Leg
from fms_planner.aircraft import TurnPerformance
from fms_planner.aircraft.turns import NO_TURN_DEG
from fms_planner.conformance import Criteria, check_route
from fms_planner.earth.geodesy import Position
from fms_planner.flight.check import Bounds, check_limits, check_turns
from fms_planner.flight.curves import join, join_room_m
from fms_planner.flight.path import fly
from fms_planner.weather import WeatherPolicy, weather_from_grid
from tests.support import pilot

JET = TurnPerformance(300, 25, wind_kt=50)


def dead_reckon(origin, course_deg, *steps):
    """Fixes from (length, turn after it) pairs."""
    fixes = [origin]
    for length_m, turn_deg in steps:
        end = pilot.EARTH.Direct(*fixes[-1], course_deg, length_m)
        fixes.append((end["lat2"], end["lon2"]))
        course_deg = end["azi2"] + turn_deg
    return fixes


def flown(fixes, performance=JET, **courses):
    return fly([Leg(f"P{i}", *fix) for i, fix in enumerate(fixes)], performance, **courses)


def rules(findings):
    return [(finding.rule, finding.fix) for finding in findings]


@pytest.mark.parametrize("origin", [(33, -97), (-45, 179.9), (89.5, 0)])
def test_the_path_matches_one_built_from_circle_centres(origin):
    fixes = dead_reckon(origin, 80, (30_000, 70), (40_000, -100), (25_000, 0))
    path, expected = flown(fixes), pilot.track(fixes, JET.radius_m, spacing_m=200)
    assert [turn.angle_deg for turn in path.turns] == pytest.approx([0, 70, -100, 0], abs=1e-6)
    assert pilot.nearest_m(path.track_deg, expected).max() < 200
    for turn in path.turns[1:-1]:
        corner = [turn.position]
        cut_m = pilot.nearest_m(corner, expected)
        assert pilot.nearest_m(corner, turn.track_deg) == pytest.approx(cut_m, abs=3)
    steps_m = np.linalg.norm(np.diff(pilot.in_space(path.track_deg), axis=0), axis=1)
    assert sum(leg.flown_m for leg in path.legs) == pytest.approx(steps_m.sum(), abs=2)


@given(st.floats(1, 179), st.sampled_from([-1, 1]), st.floats(0, 30))
def test_a_join_ends_on_the_leg_without_bending_too_sharply(angle_deg, side, roll_in_s):
    performance = TurnPerformance(120, 30, roll_in_s=roll_in_s)
    curve = join(performance, -side * angle_deg, side * angle_deg)  # the leg runs north
    assert curve.points_m[-1] == pytest.approx([0, curve.along_m], abs=1e-6)
    steps = np.diff(curve.points_m, axis=0)
    steps = steps[np.hypot(*steps.T) > 1e-6]
    lengths, courses = np.hypot(*steps.T), np.unwrap(np.arctan2(*steps.T))
    bends = np.abs(np.diff(courses)) / ((lengths[:-1] + lengths[1:]) / 2)
    assert bends.max() <= 1.001 / performance.radius_m
    assert abs(pilot.signed_deg(math.degrees(courses[0]) + side * angle_deg)) < 3
    assert abs(pilot.signed_deg(math.degrees(courses[-1]))) < 3
    assert lengths.sum() == pytest.approx(curve.length_m, rel=1e-3)


@pytest.mark.parametrize(("spare_m", "expected"), [(1, []), (-1, [("leg-holds-turns", 2)])])
def test_a_leg_must_hold_both_its_turns(spare_m, expected):
    needed_m = JET.radius_m * (1 + math.tan(math.radians(30)))
    fixes = dead_reckon((50, 8), 0, (20_000, 90), (needed_m + spare_m, -60), (20_000, 0))
    assert rules(check_turns(flown(fixes))) == expected


def test_the_first_leg_must_hold_the_join():
    fixes = dead_reckon((50, 8), 0, (5000, 0))
    assert rules(check_turns(flown(fixes, present_course_deg=5))) == []
    assert rules(check_turns(flown(fixes, present_course_deg=30))) == [("leg-holds-turns", 1)]


def test_each_limit_is_checked():
    fixes = dead_reckon((50, 8), 0, (20_000, 40), (9000, 0))
    path = flown(fixes, present_course_deg=12, onward_course_deg=60)
    assert rules(check_limits(path, Bounds(41, 8999, 2, 13, 21))) == []
    assert rules(check_limits(path, Bounds(39, 9001, 1, 11, 19))) == [
        ("min-leg", 2),
        ("max-links", 2),
        ("start-cone", 0),
        ("max-turn", 1),
        ("goal-cone", 2),
    ]


@pytest.mark.parametrize(
    ("storm_m", "expected"),
    [
        ((4000, -4000), []),
        ((-800, 800), []),
        ((2100, -2100), [("turn-clearance", 1)]),
        ((900, -900), [("turn-clearance", 1)]),
        ((15_000, 0), [("leg-clearance", 2)]),
    ],
)
def test_a_storm_inside_a_turn_is_found_though_the_legs_miss_it(storm_m, expected):
    corner = Position(40.0, -100.0)
    dbz = np.zeros((601, 601))
    dbz[300 + storm_m[1] // 100, 300 + storm_m[0] // 100] = 50
    weather, policy = weather_from_grid(dbz, corner, 100), WeatherPolicy("default", 0, 0)
    criteria = Criteria(tas_kt=300, bank_deg=25, wind_kt=50, weather=weather, policy=policy)
    fixes = [pilot.walk(corner, 180, 20_000), corner, pilot.walk(corner, 90, 20_000)]
    assert rules(check_route(fixes, criteria).findings) == expected
    beyond = [corner, pilot.walk(corner, 270, 31_000)]
    assert ("leg-clearance", 1) in rules(check_route(beyond, criteria).findings)


@given(st.floats(-180, 180), st.floats(0, 30))
def test_the_room_of_a_join_is_that_of_its_curve(angle_deg, roll_in_s):
    performance = TurnPerformance(120, 30, roll_in_s=roll_in_s)
    end_m = join(performance, -angle_deg, angle_deg).points_m[-1]
    roll_m = performance.roll_m(angle_deg) * (abs(angle_deg) > NO_TURN_DEG)
    assert join_room_m(performance, angle_deg) == pytest.approx(end_m[1] + roll_m, abs=1e-6)
