"""Budgets, slices, interruption and threads. Nothing here is timed."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fms_planner import ActionGrid, Capacity, InputError, Planner, StaleError
from tests.support.problems import crossing
from tests.support.verifier import assert_sound

CAPACITY = Capacity(48, 48, 5)
each_method = pytest.mark.parametrize("method", ["lines", "action-grid"])


@pytest.mark.parametrize("method", ["lines", ActionGrid(4)], ids=["lines", "action-grid"])
@settings(max_examples=20)
@given(st.integers(0, 99), st.lists(st.integers(1, 900), min_size=1, max_size=5))
def test_any_slicing_gives_the_plan_of_one_call_and_never_overspends(method, seed, budgets):
    planner = Planner(CAPACITY, method=method)
    whole = planner.plan(*crossing(seed))
    running, granted, done = planner.begin(*crossing(seed)), 0, False
    while not done:
        for budget in budgets:
            done, granted = running.step(budget), granted + budget
        assert running.result().work <= granted
    assert running.result() == whole


@each_method
def test_a_budget_that_runs_out_gives_the_best_legal_route_so_far(method):
    planner, problem = Planner(CAPACITY, method=method), crossing(3)
    whole = planner.plan(*problem)
    plans = [planner.plan(*problem, budget=whole.work * tenth // 10) for tenth in range(11)]
    for plan in plans:
        assert_sound(plan, *problem)
    assert [plan.status for plan in plans] == ["budget_exhausted"] * 10 + ["found"]
    assert (plans[0].reason, plans[-1]) == ("budget_exhausted", whole)
    costs = [plan.best.cost for plan in plans if plan.best]
    assert len(costs) > 1
    assert costs == sorted(costs, reverse=True)


def test_an_unfinished_plan_goes_stale_and_a_negative_budget_is_refused():
    planner = Planner(CAPACITY)
    running = planner.begin(*crossing(1))
    with pytest.raises(InputError, match="budget must be a whole number from 0"):
        running.step(-1)
    planner.plan(*crossing(2))
    for use in (running.result, lambda: running.step(1)):
        with pytest.raises(StaleError):
            use()


def long_plan():
    planner = Planner(Capacity(400, 400, 8), "thorough")
    return planner, planner.begin(*crossing(3, size=400, links=8))


@pytest.mark.skipif(sys.platform == "win32", reason="needs interval timers")
def test_ctrl_c_stops_a_long_plan_and_leaves_the_planner_usable():
    planner, running = long_plan()
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.02)
        with pytest.raises(KeyboardInterrupt):
            running.step(planner.worst_case_work)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert not running.result().complete
    assert planner.plan(*crossing(1)) == Planner(CAPACITY, "thorough").plan(*crossing(1))


def test_a_busy_planner_lets_other_threads_run_but_not_in_itself():
    planner, running = long_plan()
    worker = threading.Thread(target=running.step, args=[planner.worst_case_work])
    other = Planner(CAPACITY, "fast")
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # this thread now runs only when the worker lets go of the GIL
    try:
        worker.start()
        assert other.plan(*crossing(1)).best
        with pytest.raises(RuntimeError, match="another thread is using this planner"):
            planner.plan(*crossing(1))
    finally:
        sys.setswitchinterval(interval)
        worker.join()
    assert running.result().complete


def test_planners_in_separate_threads_give_their_usual_plans():
    def plan(seed):
        return Planner(CAPACITY).plan(*crossing(seed))

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(plan, range(16))) == list(map(plan, range(16)))
