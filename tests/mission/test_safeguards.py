"""Each test here fails if the safeguard that it names is taken out."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from arinc_io import Leg
from fms_planner.airspace import Zone
from fms_planner.conformance import check_route
from fms_planner.flight import Fix, plan_flight
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.search import Search
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.simulation import Simulation, simulate
from fms_planner.weather import WeatherPolicy, weather_from_grid
from tests.mission.test_agreement import criteria_of
from tests.mission.test_missions import BLOB, KT, NOON, REQUEST, ajar, at, planned, shut
from tests.support import pilot
from tests.support.flights import CENTRE, JET, grid_with, stormy_mission

SPEED_M_S = JET.tas_kt * KT
DIRECT = replace(REQUEST, limits=JET.limits(max_links=1))


def legs_over(*fixes):
    return [Leg(f"P{index}", *fix) for index, fix in enumerate(fixes)]


def rules(findings):
    return [finding.rule for finding in findings]


@pytest.mark.parametrize(("late_s", "expected"), [(0, ["turn-clearance"]), (150, [])])
def test_a_turn_is_checked_at_its_own_time(late_s, expected):
    # A speck drifts east, and is on the arc of a right angle when the aircraft is, or later.
    fixes = [pilot.walk(CENTRE, 180, 30_000), CENTRE, pilot.walk(CENTRE, 270, 30_000)]
    points, times_s = pilot.timed_track(fixes, JET.radius_m, SPEED_M_S)
    middle = np.argmin(pilot.nearest_m(points, [CENTRE]))
    origin = pilot.walk(points[middle], 90, 60 * KT * (times_s[middle] + late_s))
    dbz = np.zeros((801, 801))
    dbz[400, 400] = 50
    forecast = Forecast(weather_from_grid(dbz, origin, 200), Drift(90, 60))
    request = replace(REQUEST, start=Fix(*fixes[0]), goal=Fix(*fixes[2]))
    request = replace(request, policy=WeatherPolicy("default", 0, 0))
    request = replace(request, limits=JET.limits(max_turn_deg=91))
    check = check_route(fixes, criteria_of(request, weather=forecast))
    assert rules(check.findings) == expected
    assert planned(forecast, request).is_clear(legs_over(*fixes)) == (not expected)


@pytest.mark.parametrize(("spare_s", "is_clear"), [(3, False), (20, True)])
@pytest.mark.parametrize("edge", ["valid_from", "valid_until"])
def test_a_route_is_clear_five_seconds_earlier_and_later(edge, spare_s, is_clear):
    ring = [pilot.walk(pilot.walk(CENTRE, 90, x), 0, y) for x, y in [(0, -900), (0, 900), (9, 0)]]
    time_s = 40_000 / SPEED_M_S + (spare_s if edge == "valid_from" else -spare_s)
    zone = Zone(ring, **{edge: NOON + timedelta(seconds=time_s)})
    request = replace(DIRECT, zones=[zone], depart=NOON)
    ends = [request.start.position, request.goal.position]
    assert bool(plan_flight(grid_with(), request).best) == is_clear
    assert (check_route(ends, criteria_of(request)).verdict == "pass") == is_clear


@pytest.mark.parametrize(("spare_m", "is_clear"), [(50, False), (250, True)])
def test_a_moving_storm_is_cleared_five_seconds_earlier_and_later(spare_m, is_clear):
    # It draws away to the north at 31 m/s, and is nearest as the aircraft starts.
    dbz = np.zeros((400, 400))
    dbz[200:202, :] = 42
    weather = weather_from_grid(dbz, pilot.walk(DIRECT.start.position, 0, 2000 + spare_m), 1000)
    goal = pilot.walk(DIRECT.start.position, 180, 50_000)
    criteria = criteria_of(DIRECT, weather=Forecast(weather, Drift(180, 60)))
    assert (check_route([DIRECT.start.position, goal], criteria).verdict == "pass") == is_clear


@pytest.fixture
def refusals(monkeypatch):
    """The findings on every route that the check refuses."""
    findings, admit = [], Assessor.admit

    def watched(assessor, points):
        verdict = admit(assessor, points)
        findings.extend(verdict if isinstance(verdict, list) else [])
        return verdict

    monkeypatch.setattr(Assessor, "admit", watched)
    return findings


@pytest.mark.parametrize(("inside_m", "is_found"), [(1000, False), (4500, True)])
def test_the_core_finds_a_speck_between_an_arc_and_its_legs(inside_m, is_found, refusals):
    start, goal = (pilot.walk(CENTRE, deg, 30_000) for deg in (180, 270))
    (first, last), _ = pilot.measure([start, CENTRE, goal])
    ends = {"start": Fix(*start, None, first["azi1"] % 360, 0)}
    ends["goal"] = Fix(*goal, None, last["azi2"] % 360, 0)
    ring = [pilot.walk(pilot.walk(CENTRE, 225, inside_m), deg, 50) for deg in (0, 120, 240)]
    limits = JET.limits(max_turn_deg=95, max_links=2)
    plan = plan_flight(grid_with(), replace(REQUEST, **ends, limits=limits, zones=[Zone(ring)]))
    assert (bool(plan.best), refusals) == (is_found, [])


@pytest.mark.parametrize("seed", range(8))
def test_one_search_serves_and_the_check_finds_nothing_in_its_routes(seed, monkeypatch, refusals):
    searches, begin = [], Search.begin
    monkeypatch.setattr(Search, "begin", lambda *given: searches.append(begin(*given)))
    request = replace(REQUEST, start=replace(REQUEST.start, course_deg=50, tolerance_deg=70))
    request = replace(request, limits=JET.limits(max_turn_deg=80), effort="normal")
    assert plan_mission(stormy_mission(seed, request, margin_growth_kt=5)).best
    assert (len(searches), refusals) == (1, [])


def test_a_route_that_the_check_refuses_is_never_handed_out(monkeypatch):
    ends = [REQUEST.start.as_leg("START"), REQUEST.goal.as_leg("GOAL")]
    monkeypatch.setattr(Search, "legs_of", lambda *_: ends)
    assert planned(Forecast(grid_with((BLOB, 45)))).best is None


def test_the_search_guesses_again_when_its_times_of_passing_are_wrong():
    # A barrier forces a detour, so the one gap is passed long after the first guess, when it opens.
    def frame(minutes, *gap):
        return at(minutes, (np.s_[55:145, 84:86], 42), (np.s_[:, 118:120], 42), *gap)

    gap = (np.s_[118:130, 118:120], 0)
    frames = [frame(0), frame(10.9), frame(11, gap), frame(14, gap), frame(14.1), frame(99)]
    request = replace(REQUEST, limits=JET.limits(max_turn_deg=75), area=(34.4, -97.6, 35.6, -96.4))
    assert planned(Forecast(frames), request).best.time_s > 11 * 60


def test_the_area_is_widened_for_a_way_round_that_lies_outside_it():
    plan = plan_flight(
        grid_with((np.s_[45:155, 99:101], 42)), replace(REQUEST, limits=JET.limits(max_turn_deg=75))
    )
    first = plan_flight(grid_with(), REQUEST).hazards.area
    assert (plan.best.length_m > 130_000, plan.hazards.area.cell_m) == (True, 2 * first.cell_m)


def test_the_area_is_widened_for_a_route_that_leans_on_its_edge():
    request = replace(REQUEST, limits=JET.limits(max_turn_deg=75))
    edge = plan_flight(grid_with(), request).hazards.area.rows // 2
    rain, wall = np.s_[97 - edge : 103 + edge, 90:110], np.s_[103 - edge : 97 + edge, 99:101]
    best = plan_flight(grid_with((rain, 35), (wall, 42)), request).best
    assert best.cost < 1.05 * best.length_m  # through the rain it would be nearly twice


def test_no_route_leaves_the_area_beyond_which_nothing_was_placed():
    plan = planned(Forecast(grid_with()), replace(REQUEST, area=(34.9, -97.6, 35.1, -96.4)))
    start, goal = REQUEST.start.position, REQUEST.goal.position
    verdicts = [
        plan.is_clear(legs_over(start, pilot.walk(CENTRE, 0, m), goal)) for m in (9000, 14_000)
    ]
    assert verdicts == [True, False]


def test_no_route_outlasts_the_weather_that_was_placed():
    request = replace(REQUEST, limits=JET.limits(max_turn_deg=120, max_links=32))
    plan = planned(Forecast(grid_with(), Drift(0, 5)), request)
    lap = [pilot.walk(CENTRE, deg, 35_000) for deg in (0, 90, 180, 270)]
    start, goal = request.start.position, request.goal.position
    assert plan.is_clear.admit(legs_over(start, *lap, lap[0], goal)).flight.time_s > 1800
    assert rules(plan.is_clear.admit(legs_over(start, *lap * 4, lap[0], goal))) == ["horizon"]


def test_a_storm_that_drifts_in_from_far_outside_the_area_is_met():
    dbz = np.zeros((500, 500))
    dbz[305:311, 240:260] = 45  # 58 km north of the way, which it reaches as the aircraft does
    forecast = Forecast(weather_from_grid(dbz, CENTRE, 1000), Drift(0, 58_000 / 877 / KT))
    request = replace(DIRECT, area=(34.9, -97.6, 35.1, -96.4))
    plans = [planned(forecast, request, start_minutes=minutes) for minutes in (0, 10)]
    assert [bool(plan.best) for plan in plans] == [True, False]


def test_the_risk_is_that_of_the_speed_at_which_the_route_is_on_time():
    closing = Forecast([ajar(0), ajar(4.8), shut(4.9), shut(60)], probability=0.2)
    members = [Forecast(grid_with(), probability=0.8), closing]
    fields = {"min_tas_kt": 200, "max_tas_kt": 400, "max_risk": 0.1}
    early, late = (planned(members, DIRECT, arrival_s=s, **fields) for s in (420, 560))
    assert (early.risk, late.best) == (0, None)
    assert planned(members, DIRECT, arrival_s=560, **fields | {"max_risk": 0.2}).risk == 0.2


def test_a_file_may_not_meet_a_member_that_the_route_avoids():
    storm = Forecast(grid_with((np.s_[110:113, 99:101], 45)), probability=0.1)
    plan = planned([Forecast(grid_with(), probability=0.9), storm], max_risk=0.1)
    through = legs_over(
        REQUEST.start.position, pilot.walk(CENTRE, 0, 11_000), REQUEST.goal.position
    )
    assert (plan.risk, plan.is_clear(through)) == (0, False)


def test_a_simulated_flight_keeps_clear_of_a_margin_by_its_errors_of_tracking():
    storm = Forecast(grid_with((np.s_[95:105, 85:115], 45)), Drift(0, 0))
    mission = Mission(replace(REQUEST, effort="normal"), storm)
    result = simulate(Simulation(mission, gust_kt=6, update_s=10, delay_s=0, strategy="frozen"))
    assert (result.way_outs, result.closest_approach_m > 2050) == (0, True)
