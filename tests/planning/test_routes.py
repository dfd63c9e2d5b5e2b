"""Every route against the independent verifier, and small cases against brute force."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fms_planner import Capacity, CostMap, Endpoint, NoRoute, Planner, TurnLimits
from tests.support.brute_force import least_costs
from tests.support.problems import Problem, crossing, problems
from tests.support.verifier import assert_sound, faults

EFFORTS = ("fast", "normal", "thorough", "small")
PLANNERS = {effort: Planner(Capacity(64, 64, 8), effort) for effort in EFFORTS}
CLEAR = CostMap(np.ones((40, 40)), 1000)


def sound_plan(*problem, effort="normal"):
    plan = PLANNERS[effort].plan(*problem)
    assert_sound(plan, *problem)
    return plan


@given(problems(), st.sampled_from(["normal", "fast"]))
def test_every_route_is_legal_and_rightly_costed(problem, effort):
    assert_sound(PLANNERS[effort].plan(*problem), *problem)


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("seed", range(6))
def test_storms_are_crossed_at_every_effort(effort, seed):
    assert sound_plan(*crossing(seed), effort=effort).best


def small_problem(seed):
    rng = np.random.default_rng(seed)
    weights = rng.choice([1, 3, 7, math.inf], (7, 7), p=[0.5, 0.25, 0.15, 0.1])
    weights[:, 0] = weights[:, -1] = 1
    start_y, goal_y = rng.uniform(500, 6500, 2)
    return Problem(
        CostMap(weights, 1000),
        Endpoint(400, start_y, rng.uniform(50, 130), rng.choice([20, 60, 180])),
        Endpoint(6600, goal_y, rng.uniform(50, 130), rng.choice([20, 60, 180])),
        TurnLimits(rng.choice([30, 60, 100]), rng.uniform(700, 2000), 3),
    )


@given(st.integers(0, 10**6))
def test_no_lattice_route_is_clearly_better(seed):
    problem = small_problem(seed)
    plan = sound_plan(*problem, effort="thorough")
    for links, least in least_costs(*problem).items():
        if least < math.inf:
            assert plan.by_links[links], f"brute force found a route of {links} links"
            assert plan.by_links[links].cost <= least * 1.01


def test_brute_force_finds_routes_in_most_small_problems():
    found = [least_costs(*small_problem(seed))[3] < math.inf for seed in range(12)]
    assert sum(found) > 6


def test_the_verifier_sees_each_kind_of_fault():
    weights = np.ones((10, 10))
    weights[5, 5] = math.inf
    rules = (
        CostMap(weights, 1),
        Endpoint(1, 1, 90, 50),
        Endpoint(9, 1, 90, 50),
        TurnLimits(60, 2, 2),
    )
    assert faults([(1, 1), (5, 2), (9, 1)], *rules) == []
    assert faults([(1, 1), (2, 1), (9, 1)], *rules) == ["leg"]
    assert faults([(1, 1), (5, 5), (9, 1)], *rules) == ["turn", "blocked"]
    assert faults([(1, 1), (3, 1), (6, 1), (9, 2)], *rules) == ["ends", "links"]
    assert faults([(1, 1), (1.5, 3), (9, 1)], *rules) == ["turn", "start cone"]
    assert faults([(1, 1), (8.5, 3), (9, 1)], *rules) == ["turn", "goal cone"]


def test_clear_air_is_crossed_in_one_link():
    plan = sound_plan(
        CLEAR, Endpoint(2000, 3000), Endpoint(26_000, 35_000), TurnLimits(30, 2000, 6)
    )
    assert plan.best.links == 1
    assert plan.best.cost == pytest.approx(40_000)


def test_a_route_refracts_as_snells_law_says():
    weights = np.ones((40, 40))
    weights[20:] = 2
    ends = Endpoint(5000, 5000), Endpoint(35_000, 35_000)
    a, b, c = sound_plan(CostMap(weights, 1000), *ends, TurnLimits(90, 1000, 2)).best.points_m
    sines = [(q[0] - p[0]) / math.dist(p, q) for p, q in ((a, b), (b, c))]
    assert b[1] == pytest.approx(20_000, abs=30)
    assert sines[0] / sines[1] == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_route_hugs_the_corners_of_a_block(effort):
    weights = np.ones((40, 40))
    weights[:25, 15:25] = math.inf
    ends = Endpoint(5000, 15_000), Endpoint(35_000, 15_000)
    plan = sound_plan(CostMap(weights, 1000), *ends, TurnLimits(100, 1000, 3), effort=effort)
    assert plan.by_links[1] is None
    assert plan.by_links[2].cost == pytest.approx(2 * math.hypot(15_000, 15_000), rel=3e-3)
    assert plan.by_links[3].cost == pytest.approx(10_000 + 2 * math.hypot(10_000, 10_000), rel=3e-3)


def test_zero_width_cones_meet_at_their_crossing():
    ends = Endpoint(5000, 5000, 0, 0), Endpoint(30_000, 28_000, 90, 0)
    plan = sound_plan(CLEAR, *ends, TurnLimits(90, 2000, 2))
    assert plan.best.points_m[1] == pytest.approx([5000, 28_000])


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize(("turns", "total_deg"), [(3, 90), (2, 90), (2, 180), (6, 180), (7, 119)])
def test_a_turn_budget_that_is_exactly_enough_is_enough(effort, turns, total_deg):
    goal = Endpoint(30_000, 27_000 if total_deg < 180 else 9000, total_deg, 0)
    limits = TurnLimits(total_deg / turns, 2000, turns + 1)
    plan = sound_plan(CLEAR, Endpoint(6000, 7000, 0, 0), goal, limits, effort=effort)
    assert plan.best.links == turns + 1


def test_start_and_goal_in_one_place_give_a_loop():
    here = Endpoint(20_000, 20_000)
    plan = sound_plan(CLEAR, here, here, TurnLimits(90, 3000, 5))
    assert plan.by_links[2] is None
    assert plan.by_links[4].cost == pytest.approx(12_000, rel=0.01)


def test_an_end_may_ask_for_a_longer_link():
    start, goal = Endpoint(5000, 5000, 0, 0, min_leg_m=15_000), Endpoint(30_000, 30_000)
    plan = sound_plan(CLEAR, start, goal, TurnLimits(90, 1000, 2))
    assert plan.best.points_m[1] == pytest.approx([5000, 20_000], abs=20)


def test_blocked_cells_that_meet_at_a_corner_leave_no_gap():
    weights = np.where(np.eye(20)[::-1], math.inf, 1)
    ends = Endpoint(5000, 5000), Endpoint(15_000, 15_000)
    plan = sound_plan(CostMap(weights, 1000), *ends, TurnLimits(90, 1000, 4))
    assert plan.reason is NoRoute.NONE_FOUND


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_gap_one_cell_wide_is_found(effort):
    weights = np.ones((64, 64))
    weights[:, 30:33] = math.inf
    weights[45, 30:33] = 1
    ends = Endpoint(5000, 20_000), Endpoint(60_000, 25_000)
    assert sound_plan(CostMap(weights, 1000), *ends, TurnLimits(45, 3000, 5), effort=effort).best


@pytest.mark.parametrize(
    ("start", "goal", "reason"),
    [
        (Endpoint(10_500, 10_500), Endpoint(30_000, 5000), "start_blocked"),
        (Endpoint(11_000, 11_000), Endpoint(30_000, 5000), "start_blocked"),
        (Endpoint(0, 5000), Endpoint(30_000, 5000), "start_blocked"),
        (Endpoint(30_000, 5000), Endpoint(10_000, 10_500), "goal_blocked"),
        (Endpoint(5000, 5000, 0, 5), Endpoint(9000, 30_000, 180, 5), "cones_out_of_reach"),
        (Endpoint(5000, 30_000, 0, 5), Endpoint(5000, 5000, 0, 5), "cones_out_of_reach"),
        (Endpoint(5000, 5000), Endpoint(5500, 5000), "none_found"),
    ],
)
def test_no_route_says_why(start, goal, reason):
    weights = np.ones((40, 40))
    weights[10, 10] = math.inf
    plan = sound_plan(CostMap(weights, 1000), start, goal, TurnLimits(30, 2000, 4))
    assert (plan.best, plan.reason) == (None, reason)
    assert plan.reason.message


@given(st.integers(0, 10**6))
def test_cones_are_never_called_out_of_reach_of_a_route_that_exists(seed):
    rng = np.random.default_rng(seed)
    links, turn_deg = int(rng.integers(1, 7)), rng.uniform(1, 179)
    courses = rng.uniform(0, 360) + np.cumsum(rng.choice([-1, 1, 1, 0.3], links) * turn_deg)
    lengths = rng.uniform(1000, 3000, links)
    x_m, y_m = (
        20_000 + np.array([np.sin(np.radians(courses)), np.cos(np.radians(courses))]) @ lengths
    )
    ends = Endpoint(20_000, 20_000, courses[0], 0), Endpoint(x_m, y_m, courses[-1], 0)
    plan = sound_plan(CLEAR, *ends, TurnLimits(turn_deg, 1000, links), effort="fast")
    assert plan.reason is not NoRoute.CONES_OUT_OF_REACH


@given(st.integers(0, 23), st.integers(-6, 6).filter(bool), st.sampled_from([0, 0.1]), st.data())
def test_thin_cones_always_meet_where_a_route_was_planted(first, turn, tolerance_deg, data):
    courses_deg = np.array([first, first + turn]) * 15.0
    lengths_m = [data.draw(st.sampled_from([150, 3000, 5000 * math.sqrt(2), 9000])) for _ in "ab"]
    steps = np.array([np.sin(np.radians(courses_deg)), np.cos(np.radians(courses_deg))])
    start = Endpoint(20_000, 20_000, courses_deg[0], tolerance_deg)
    goal = Endpoint(*(20_000 + steps @ lengths_m), courses_deg[1], tolerance_deg)
    route = sound_plan(CLEAR, start, goal, TurnLimits(100, 100, 3)).by_links[2]
    assert route.cost <= sum(lengths_m) * (1 + 1e-9)
