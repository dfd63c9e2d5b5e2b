import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fms_planner import (
    Capacity,
    CostMap,
    Endpoint,
    InputError,
    Planner,
    PolygonLayer,
    StaleError,
    TurnLimits,
)
from tests.support.problems import crossing, problems
from tests.support.verifier import faults, rounding_cost, route_cost

CAPACITY = Capacity(48, 48, 8)
PLANNER = Planner(CAPACITY)


@given(problems(), st.booleans())
def test_every_answer_is_legal_and_rightly_costed(problem, backward):
    costs, start, goal, limits = problem
    paths = PLANNER.path_map(costs, goal if backward else start, limits, backward=backward)
    for links in range(1, limits.max_links + 1):
        if route := paths.query(start if backward else goal, links):
            assert route.links <= links
            assert faults(route.points_m, *problem) == []
            true_cost = route_cost(costs, route.points_m)
            assert route.cost == pytest.approx(true_cost, rel=1e-7, abs=rounding_cost(costs))


@pytest.mark.parametrize("backward", [False, True])
def test_answers_and_estimates_are_close_to_fresh_plans(backward):
    gaps, errors, fresh = [], [], Planner(CAPACITY)
    for seed in range(6):
        costs, start, goal, limits = crossing(seed)
        paths = PLANNER.path_map(costs, goal if backward else start, limits, backward=backward)
        for row in range(4, 48, 8):
            col = 2 if backward else 45
            other = Endpoint(col * 1000 + 500, row * 1000 + 500)
            ends = (other, goal) if backward else (start, other)
            best = fresh.plan(costs, *ends, limits).best
            gaps.append(paths.query(other).cost / best.cost - 1)
            errors.append(abs(paths.cost_to_reach()[row, col] / best.cost - 1))
    assert np.mean(gaps) < 0.02
    assert np.mean(errors) < 0.04


def test_cost_to_reach_shows_the_cone_the_shadow_and_the_value_of_more_links():
    weights = np.ones((40, 40))
    weights[15:25, 20:22] = math.inf
    fence = PolygonLayer([(0, 36_100), (40_000, 36_100), (40_000, 36_101), (0, 36_101)])
    costs = CostMap(weights, 1000, layers=[fence])
    paths = PLANNER.path_map(costs, Endpoint(2500, 20_500, 90, 30), TurnLimits(45, 3000, 4))
    one, four = paths.cost_to_reach(1), paths.cost_to_reach(4)
    assert one[20, 15] == pytest.approx(13_000, abs=500)
    assert np.isinf([one[30, 5], one[20, 35], one[20, 3], four[20, 20], four[38, 30]]).all()
    assert 33_000 < four[20, 35] < 37_000
    assert (four <= one).all()


def test_queries_do_not_affect_each_other():
    costs, start, goal, limits = crossing(2)
    paths = PLANNER.path_map(costs, start, limits)
    first = paths.query(goal)
    assert paths.query(Endpoint(44_000, 5000), 3) != first
    assert paths.query(goal) == first


@pytest.mark.parametrize("reuse", ["plan", "begin", "path_map"])
def test_a_map_whose_workspace_was_reused_says_so(reuse):
    costs, start, goal, limits = crossing(1)
    paths = PLANNER.path_map(costs, start, limits)
    with pytest.raises(InputError):
        PLANNER.plan(costs, start, Endpoint(-1, 0), limits)
    assert paths.query(goal)  # a refused request uses nothing
    getattr(PLANNER, reuse)(costs, start, *[goal] * (reuse != "path_map"), limits)
    for ask in (lambda: paths.query(goal), paths.cost_to_reach):
        with pytest.raises(StaleError, match="path map is stale"):
            ask()


def test_a_map_from_inside_a_hazard_is_empty_and_says_why():
    costs = CostMap([[math.inf, 1]], 10)
    paths = PLANNER.path_map(costs, Endpoint(5, 5), TurnLimits(30, 1, 2), backward=True)
    assert (paths.reason, paths.query(Endpoint(15, 5))) == ("goal_blocked", None)
    assert np.isinf(paths.cost_to_reach()).all()


def test_a_map_is_stale_too_when_another_planner_has_used_its_buffer():
    costs, start, goal, limits = crossing(1)
    buffer = bytearray(Planner.bytes_needed(CAPACITY))
    paths = Planner(CAPACITY, workspace=buffer).path_map(costs, start, limits)
    Planner(CAPACITY, workspace=buffer).plan(*crossing(2))
    with pytest.raises(StaleError):
        paths.query(goal)
