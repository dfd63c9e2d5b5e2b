"""The guarantees for a whole flight: one workspace, bounded work, slices, and the same answer."""

import functools
import json
import signal
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fms_planner import ActionGrid, Capacity, InputError, StaleError
from fms_planner.aircraft import Handling
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import plan_flight
from fms_planner.flight.search import Search
from fms_planner.mission import Drift, FlightPlanner, Forecast, Mission, plan_mission
from fms_planner.weather import WeatherPolicy
from tests.conftest import ROOT
from tests.support.flights import CENTRE, EASTWARD, JET, grid_with, stormy_mission
from tests.support.winds import cruise, field

REQUEST = replace(EASTWARD, altitude_ft=8000, cell_m=1000, limits=JET.limits(max_links=5))
CAPACITY = Capacity(200, 200, 5)
SPEEDS = {"min_tas_kt": 230, "max_tas_kt": 300}
RISING = field(
    lambda lat, lon, feet, hour: (20 * (lat - 35) + 10 * hour, feet / 1000),
    lats=(33, 37, 5),
    hours=(0, 2),
    start=datetime(2024, 5, 20, tzinfo=timezone.utc),
)
MISSIONS = {
    "moving": stormy_mission(1, REQUEST),
    "time": stormy_mission(2, REQUEST, arrival_s=800, **SPEEDS),
    "levels": stormy_mission(
        3, REQUEST, cruise_levels_ft=[8000, 12_000], handling=Handling(aircraft="b738")
    ),
    "formats": stormy_mission(4, replace(REQUEST, formats=["icao"])),
    "action grid": stormy_mission(
        5, replace(REQUEST, method="action-grid"), arrival_s=750, **SPEEDS
    ),
    "ensemble": Mission(
        REQUEST,
        [stormy_mission(seed).forecasts for seed in range(3)],
        max_risk=0.4,
        hazard_weight=1,
    ),
    "winds": stormy_mission(6, REQUEST, wind=RISING, objective="time", from_altitude_ft=6000),
    "none": Mission(REQUEST, Forecast(grid_with((np.s_[:, 100], np.nan)))),
}
each_mission = pytest.mark.parametrize("mission", MISSIONS.values(), ids=MISSIONS)


def planner_for(mission, **options):
    sizes = {
        x: FlightPlanner.bytes_needed(CAPACITY, method=x) for x in ("lines", mission.request.method)
    }
    return FlightPlanner(CAPACITY, method=max(sizes, key=sizes.get), **options)


@functools.cache
def whole_plan(mission):
    """By one call with no budget. Several tests compare their plans with it."""
    return plan_mission(mission)


def answer(plan):
    flights = [plan.best, *plan.alternatives] if plan.best else []
    return [(x.legs, x.cost, x.times_s) for x in flights], plan.message, plan.work, plan.complete


@each_mission
def test_a_flight_keeps_within_its_buffer_and_its_worst_case_whatever_the_buffer_held(mission):
    size = planner_for(mission).workspace_bytes
    memory = np.full(3 + size + 4096, 0xFF, np.uint8)
    planner = planner_for(mission, workspace=memory[3 : 3 + size])
    plans = [planner.plan(mission) for _ in range(2)]
    assert (memory[:3] == 0xFF).all()
    assert (memory[3 + size :] == 0xFF).all()
    assert (memory != 0xFF).any()
    assert answer(plans[0]) == answer(plans[1]) == answer(whole_plan(mission))
    assert bool(plans[0].best) == (mission is not MISSIONS["none"])
    assert 0 < plans[0].work <= FlightPlanner.worst_case_work(mission)


def test_a_mission_beyond_the_capacity_is_refused_before_any_work():
    with pytest.raises(InputError, match=r"mission needs a workspace of [\d,]+ bytes"):
        FlightPlanner(Capacity(20, 20, 2)).begin(MISSIONS["moving"])


@pytest.mark.parametrize("goal", [(30, -35), (70, -50), (-18, -97)])
def test_the_default_capacity_and_the_worst_case_hold_a_long_flight(goal):
    storms = grid_with((np.s_[90:110, 130:135], 50), (np.s_[60:65, 90:110], 50))
    request = cruise(CENTRE, goal, policy=WeatherPolicy(unknown="clear"))
    mission = Mission(
        request, Forecast(storms, Drift(200, 15)), wind=Drift(270, 60), objective="time"
    )
    plan = FlightPlanner().plan(mission)
    assert answer(plan) == answer(plan_mission(mission))
    assert plan.best is not None
    assert plan.work <= FlightPlanner.worst_case_work(mission)


def test_the_default_capacity_holds_any_automatic_area():
    assert FlightPlanner().plan(stormy_mission(1)).best


@each_mission
@settings(max_examples=4)
@given(st.lists(st.integers(0, 3000), min_size=1, max_size=5))
def test_any_slicing_gives_the_flight_of_one_call_and_never_overspends(mission, slices):
    running, granted = planner_for(mission).begin(mission), 0
    for index in range(100_000):
        granted += (budget := [*slices, 500][index % (len(slices) + 1)])
        is_over = running.step(budget)
        assert running.work <= granted
        if is_over:
            break
        if index in (2, 7):
            assert not running.result().complete
    assert answer(running.result()) == answer(whole_plan(mission))


@each_mission
def test_a_budget_binds_all_the_searches_and_gives_the_best_checked_route_so_far(mission):
    whole = whole_plan(mission)
    budgets = [whole.work * tenths // 10 for tenths in (0, 3, 6, 8, 9)]
    plans = [plan_mission(mission, budget=budget) for budget in budgets]
    for plan, budget in zip(plans, budgets, strict=True):
        assert (plan.work <= budget, plan.complete) == (True, False)
        assert plan.best or plan.reason == "budget_exhausted"
        if plan.best and len(mission.members) == 1:
            flown = {"tas_kt": plan.cruise_tas_kt, "bank_deg": JET.bank_deg, "wind_kt": JET.wind_kt}
            criteria = Criteria(**flown, weather=mission.forecasts)
            assert plan.cruise_ft != 8000 or check_route(plan.best.legs, criteria).verdict == "pass"
    assert plans[0].best is None
    assert answer(plan_mission(mission, budget=whole.work)) == answer(whole)


def test_a_search_that_is_cut_short_has_a_route_near_the_best():
    weather = MISSIONS["moving"].forecasts.frames
    whole = plan_flight(weather, REQUEST)
    short = plan_flight(weather, REQUEST, budget=whole.work * 9 // 10)
    assert (short.complete, short.best.cost) == (False, pytest.approx(whole.best.cost, rel=0.03))


def test_an_interrupted_plan_does_not_pass_for_a_finished_one(monkeypatch):
    planner = FlightPlanner(CAPACITY)
    running = planner.begin(MISSIONS["moving"])
    with monkeypatch.context() as patch:
        patch.setattr(Search, "begin", lambda *_: signal.default_int_handler(signal.SIGINT, None))
        with pytest.raises(KeyboardInterrupt):
            running.step(10**6)
    with pytest.raises(StaleError, match="interrupted"):
        running.step(10**6)
    assert not running.result().complete
    assert planner.plan(MISSIONS["moving"]).best


def test_another_plan_in_the_workspace_makes_a_running_one_stale():
    planner = FlightPlanner(CAPACITY)
    running = planner.begin(MISSIONS["moving"])
    running.step(4000)
    planner.plan(MISSIONS["moving"])
    with pytest.raises(StaleError):
        running.step(1)


@pytest.mark.parametrize("effort", ["fast", "normal", "thorough", "small"])
@pytest.mark.parametrize("is_clear", [True, False])
@pytest.mark.parametrize(
    ("required_s", "words"), [(300, "s late"), (600, ""), (800, ""), (9000, "s early")]
)
def test_an_arrival_time_costs_at_most_five_plain_plans(effort, is_clear, required_s, words):
    plain = stormy_mission(
        1, replace(REQUEST, effort=effort, cell_m=None, limits=JET.limits(max_turn_deg=60))
    )
    plain = replace(plain, forecasts=Forecast(grid_with())) if is_clear else plain
    plan = plan_mission(replace(plain, arrival_s=required_s, **SPEEDS))
    assert plan.work <= 5 * plan_mission(plain).work
    if words:
        assert (plan.reason, words in plan.message) == ("time_out_of_reach", True)
    else:
        assert plan.best.time_s == pytest.approx(required_s, abs=5)


def test_a_search_for_a_time_is_cut_short_at_five_plain_plans():
    cheap = ActionGrid(node_spacing_cells=14, heading_cones=8)
    plain = stormy_mission(1, replace(REQUEST, effort="thorough", method=cheap))
    plan = plan_mission(replace(plain, arrival_s=800, **SPEEDS))
    assert 4.9 < plan.work / plan_mission(plain).work <= 5


def test_a_budget_from_the_command_line(run):
    scenario = ROOT / "examples/dfw.toml"
    whole = json.loads(run("plan", scenario, "--json").stdout)
    budget = whole["work"] * 9 // 10
    short = json.loads(run("plan", scenario, "--json", "--budget", budget).stdout)
    assert (whole["complete"], short["complete"], short["status"]) == (True, False, "found")
    assert short["work"] <= budget
    assert "budget" in run("plan", scenario, "--budget", budget).output
    result = run("plan", scenario, "--json", "--budget", 10)
    assert (result.exit_code, json.loads(result.stdout)["reason"]) == (1, "budget_exhausted")
