"""A plan with no route finds the least looser limits that have one."""

import json
import math
import re
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from fms_planner import Capacity, InputError, TurnLimits
from fms_planner.airspace import Zone
from fms_planner.flight import Fix, FlightRequest, plan_flight
from fms_planner.flight.planner import solved, with_options
from fms_planner.flight.problem import Problem
from fms_planner.flight.search import Search
from fms_planner.flight.work import proving_work, worst_case_work
from fms_planner.mission import FlightPlanner, Forecast, Mission, plan_mission
from fms_planner.study import Study, run_study
from fms_planner.weather import no_weather
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, JET, assert_flyable, grid_with

SKY = no_weather()
DOWNWIND = FlightRequest(
    Fix(*CENTRE, course_deg=0, tolerance_deg=0),
    Fix(*pilot.walk(CENTRE, 90, 14_000), course_deg=180, tolerance_deg=0),
    JET,
    JET.limits(),
    8000,
    effort="fast",
)
MISSION = Mission(DOWNWIND, Forecast(SKY))
COMMAND = ["plan", "--no-weather", "--aircraft", "b738", "--altitude-ft", 8000, "--effort", "fast"]
COMMAND += ["--from", "35,-97", "--from-course-deg", 0, "--from-tolerance-deg", 0]
COMMAND += ["--to", "35,-96.846", "--to-course-deg", 180, "--to-tolerance-deg", 0]


def plain(request, weather=SKY):
    return solved(Problem.still(weather, request))


def answer(plan):
    return plan.best and plan.best.legs, plan.relaxation, plan.reason, plan.work, plan.complete


def test_the_relaxation_is_offered_and_taken_only_when_asked_for():
    offered, taken = (plan_flight(SKY, DOWNWIND, relax=relax) for relax in (False, True))
    assert (offered.best, offered.reason, offered.proof) == (None, "none_found", None)
    assert offered.request == DOWNWIND
    assert offered.relaxation == taken.relaxation == replace(DOWNWIND.limits, max_links=9)
    assert (taken.request, taken.reason) == (replace(DOWNWIND, limits=taken.relaxation), None)
    assert_flyable(taken.best, taken.request)


def test_a_plan_with_a_route_is_the_plain_plan():
    weather = grid_with((np.s_[95:105, 98:102], 45))
    assert answer(plan_flight(weather, EASTWARD, relax=True)) == answer(plain(EASTWARD, weather))


def test_a_problem_that_does_not_ask_pays_for_no_relaxation():
    plan = plain(DOWNWIND)
    assert (plan.best, plan.relaxation) == (None, None)
    assert 1.5 * plan.work < plan_flight(SKY, DOWNWIND).work


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--aircraft c172 --altitude-ft 4500 --to 35,-96.985 --max-links 3 --max-turn-deg 85",
        "--min-leg-m 4000",
        "--min-leg-m 30000 --max-turn-deg 45 --area 34.7,-97.3,35.3,-96.6",
        "--leg-floor-m 30000 --max-turn-deg 45 --area 34.7,-97.3,35.3,-96.6",
        "--max-turn-deg 10 --wind 270/90 --from-altitude-ft 5000 --cruise-levels-ft 8000,9000",
        "--max-turn-deg 10 -o route.fms -o route.gpx",
        "--to 35,-96.6 --max-turn-deg 40 --max-links 3 --from-tolerance-deg 40 "
        "--to-tolerance-deg 40 -o icao:route.txt",
    ],
)
def test_the_printed_flags_give_the_relaxed_route(run, options):
    words = [*COMMAND, *options.split(), "--json"]
    offered = run(*words)
    assert (offered.exit_code, list(Path().iterdir())) == (1, [])
    relaxation = json.loads(offered.stdout)["relaxation"]
    records, files = [], []
    for more in (["--relax"], re.search("these flags: (.*)", offered.stderr)[1].split()):
        records.append(json.loads(run(*words, *more).stdout))
        files.append({path.name: path.read_bytes() for path in Path().iterdir()})
    taken, again = records
    assert (taken["status"], taken["relaxation"], again["relaxation"]) == (
        "found",
        relaxation,
        None,
    )
    assert taken | {"work": 0, "relaxation": None} == again | {"work": 0}
    assert (files[0], len(files[0])) == (files[1], options.count("-o "))
    assert relaxation["max_turn_deg"] == taken["limits"]["max_turn_deg"]
    assert relaxation["min_leg_m"] == pytest.approx(taken["limits"]["min_leg_m"], rel=0.05)


def test_the_text_says_which_limits_are_relaxed(run):
    offered = run(*COMMAND).stdout
    assert "not proved impossible" in offered
    assert "--relax, or with these flags: --max-links 9\n" in offered
    Path("trip.toml").write_text("version = 1\nrelax = true\n")
    taken = run(*COMMAND, "trip.toml")
    assert taken.exit_code == 0
    assert "they are relaxed: at most 9 legs, not 8." in taken.stdout
    assert run(*COMMAND, "trip.toml", "--no-relax").exit_code == 1


def rungs_above_the_least(seed):
    """By a plain plan for each larger turn and each greater number of legs."""
    rng = np.random.default_rng(seed)
    goal = Fix(*pilot.walk(CENTRE, rng.uniform(60, 300), 15_000), course_deg=180, tolerance_deg=0)
    request = replace(DOWNWIND, goal=goal, limits=JET.limits(max_turn_deg=32, max_links=7))
    ladder = sorted([*product(range(35, 125, 5), [7]), *product([32], range(8, 16))], key=math.prod)
    rungs = (JET.limits(max_turn_deg=turn_deg, max_links=links) for turn_deg, links in ladder)
    least = next(index for index, x in enumerate(rungs) if plain(replace(request, limits=x)).best)
    relaxed = plan_flight(SKY, request).relaxation
    return ladder.index((relaxed.max_turn_deg, relaxed.max_links)) - least


def test_the_relaxation_is_the_least_that_brute_force_finds_or_the_next():
    gaps = [rungs_above_the_least(seed) for seed in range(4)]
    assert (min(gaps), sum(gaps) <= 1) == (0, True)


def test_a_floor_is_lowered_alone_and_never_below_what_the_turns_need():
    goal = Fix(*pilot.walk(CENTRE, 0, 14_000))
    request = replace(DOWNWIND, goal=goal, area=(34.9, -97.1, 35.2, -96.9))
    floored = replace(request, limits=JET.limits(leg_floor_m=20_000))
    relaxed = plan_flight(SKY, floored).relaxation
    assert (relaxed.max_turn_deg, relaxed.max_links) == (30, 8)
    assert 14_000 / 1.2 < relaxed.min_leg_m <= 14_000
    near = replace(floored, goal=Fix(*pilot.walk(CENTRE, 0, 0.95 * JET.limits().min_leg_m)))
    assert plan_flight(SKY, near).relaxation is None


def test_a_route_that_needs_a_wider_area_as_well_is_found():
    wall = Zone([(34.2, -97.01), (35.8, -97.01), (35.8, -96.99), (34.2, -96.99)])
    request = replace(EASTWARD, zones=[wall], effort="fast", limits=JET.limits(max_links=2))
    plan = plan_flight(SKY, request, relax=True)
    assert_flyable(plan.best, plan.request)
    assert max(abs(leg.lat_deg - 35) for leg in plan.best.legs) > 0.8


@pytest.mark.parametrize("effort", ["fast", "normal"])
def test_a_relaxation_costs_at_most_five_plain_plans(effort):
    # The start faces a zone that is too near to turn from, so every trial fails.
    ahead = Zone([pilot.walk(pilot.walk(CENTRE, 0, 1500), x, 1000) for x in (0, 120, 240)])
    hopeless = replace(DOWNWIND, effort=effort, zones=[ahead], area=(34.7, -97.3, 35.3, -96.6))
    plan = plan_flight(SKY, hopeless)
    assert (plan.relaxation, plan.proof, plan.complete) == (None, None, True)
    assert 5.5 < plan.work / plain(hopeless).work <= 6
    assert answer(plan_flight(SKY, hopeless, budget=plan.work)) == answer(plan)
    request = replace(DOWNWIND, effort=effort)
    assert plan_flight(SKY, request).work <= 6 * plain(request).work


def test_a_plan_that_is_refused_unsearched_is_allowed_five_of_its_first_search():
    request = replace(DOWNWIND, limits=JET.limits(max_links=2))
    refused, plan = plain(request), plan_flight(SKY, request)
    assert (refused.reason, plan.relaxation.max_links) == ("cones_out_of_reach", 9)
    searched = plain(replace(request, limits=JET.limits(max_links=10)))
    assert plan.work - refused.work <= 5 * searched.work


def test_no_limits_are_tried_for_a_time_that_is_out_of_reach():
    mission = Mission(EASTWARD, Forecast(SKY), arrival_s=50_000)
    assert answer(plan_mission(mission, relax=True)) == answer(solved(Problem.of(mission)))


def test_no_limits_are_tried_for_a_start_that_all_but_touches_a_zone():
    north_deg = pilot.walk(CENTRE, 0, 0.5)[0]
    zone = Zone([(north_deg, -97.001), (north_deg, -96.999), (35.1, -97)])
    problem = Problem.still(SKY, request := replace(DOWNWIND, zones=[zone]))
    plan = plan_flight(SKY, request)
    assert (plan.reason, plan.proof) == ("start_blocked", None)
    assert plan.work == solved(problem).work + proving_work(problem)


def test_a_budget_binds_the_relaxation_and_hands_out_only_what_its_limits_would_give():
    whole, least = plan_flight(SKY, DOWNWIND).work, plain(DOWNWIND).work
    budgets = np.linspace(least, whole - 1, 5).astype(int).tolist()
    plans = [plan_flight(SKY, DOWNWIND, budget=budget, relax=True) for budget in budgets]
    assert (plans[0].reason, plans[-1].reason) == ("none_found", None)
    for plan, budget in zip(plans, budgets, strict=True):
        assert (plan.work <= budget, plan.complete) == (True, False)
        assert plan.best is None or plan.best.legs == plain(plan.request).best.legs


def test_slices_give_the_same_relaxation_within_the_worst_case():
    running, granted = FlightPlanner(effort="fast").begin(MISSION, relax=True), 777
    while not running.step(777):
        assert running.work <= granted
        assert running.result().best is None or running.result().relaxation
        granted += 777
    assert answer(running.result()) == answer(plan_mission(MISSION, relax=True))
    assert running.work <= FlightPlanner.worst_case_work(MISSION)
    assert FlightPlanner.worst_case_work(MISSION) == 6 * worst_case_work(Problem.of(MISSION))


def test_a_fixed_workspace_relaxes_only_what_it_holds():
    mission = replace(MISSION, request=replace(DOWNWIND, area=(34.6, -97.5, 35.4, -96.4)))
    area = plain(mission.request).hazards.area
    planner = FlightPlanner(Capacity(area.rows, area.cols, 8), "fast")
    roomier = FlightPlanner(Capacity(area.rows, area.cols, 10), "fast")
    assert roomier.plan(mission).relaxation.max_links in (9, 10)
    plan = planner.plan(mission, relax=True)
    assert (plan.relaxation.max_links, plan.relaxation.max_turn_deg > 30) == (8, True)
    assert_flyable(plan.best, plan.request)


def test_limits_whose_area_the_workspace_cannot_hold_are_passed_over():
    request = replace(DOWNWIND, cell_m=500)
    area = plain(request).hazards.area
    planner = FlightPlanner(Capacity(area.rows, area.cols, 8), "fast")
    plan = planner.plan(replace(MISSION, request=request), relax=True)
    assert (plan.best, plan.reason, plan.complete) == (None, "none_found", True)


def test_limits_whose_area_would_have_too_many_cells_are_passed_over():
    limits = TurnLimits(30, JET.limits().min_leg_m, 1)
    with pytest.raises(InputError, match="cell_m"):
        plain(replace(DOWNWIND, cell_m=40, limits=JET.limits(max_turn_deg=60)))
    goal = replace(DOWNWIND.goal, course_deg=0, tolerance_deg=0)
    plan = plan_flight(SKY, replace(DOWNWIND, goal=goal, cell_m=40, limits=limits))
    assert (plan.reason, plan.complete) == ("cones_out_of_reach", True)


def test_a_trial_that_an_error_cuts_short_is_not_offered(monkeypatch):
    def begin(search, *arguments, real=Search.begin):
        if search.request.limits.max_links > 8 and search.assessor.level_ft == 9000:
            raise InputError("this area reaches too far")
        real(search, *arguments)

    monkeypatch.setattr(Search, "begin", begin)
    mission = replace(MISSION, cruise_levels_ft=[8000, 9000])
    assert plan_mission(mission).relaxation.max_links == 8
    with pytest.raises(InputError, match="too far"):
        plan_mission(replace(mission, request=replace(DOWNWIND, limits=JET.limits(max_links=9))))


def test_a_coarse_format_gets_a_relaxation_and_never_a_route_that_is_not_fitted_to_it():
    request = replace(EASTWARD, effort="fast", formats=["icao"], limits=JET.limits(max_links=1))
    weather = grid_with((np.s_[97:103, 98:102], 45))
    plan = plan_flight(weather, request, relax=True)
    assert plan.best.legs == plain(plan.request, weather).best.legs
    assert plan.work - plain(request, weather).work <= 5 * plain(plan.request, weather).work
    assert plan_flight(weather, request, relax=True, budget=plan.work - 1).best is None


def test_the_searches_for_other_options_look_for_no_relaxation():
    weather = grid_with((np.s_[:103, 98:102], 45))
    request = replace(EASTWARD, effort="fast")
    unhelped = with_options(Problem.still(weather, request), None, 2, solved)
    assert (unhelped.other_options, unhelped.work > plain(request, weather).work) == ((), True)
    assert answer(plan_flight(weather, request, options=2)) == answer(unhelped)


def test_a_study_looks_for_no_relaxation():
    request = replace(DOWNWIND, start=replace(DOWNWIND.start, gate_m=100))
    study = Study(request, [grid_with()], starts=1, link_counts=[2], sensitivity_links=2)
    assert {(x.best, x.relaxation) for x in run_study(study).sensitivity} == {(None, None)}


def test_other_options_keep_to_the_relaxed_limits():
    request = replace(EASTWARD, effort="fast", limits=JET.limits(max_links=1))
    plan = plan_flight(grid_with((np.s_[97:103, 98:102], 45)), request, options=2, relax=True)
    (other,) = plan.other_options
    assert other.relaxation == other.request.limits == plan.relaxation
    assert_flyable(other.best, plan.request)


def test_relax_must_be_true_or_false():
    with pytest.raises(InputError, match="relax"):
        plan_flight(SKY, DOWNWIND, relax="no")
