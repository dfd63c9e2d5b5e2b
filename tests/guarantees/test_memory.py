"""One workspace of a known size, and nothing else."""

import json
import math
import os
import platform
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fms_planner import Capacity, CostMap, Endpoint, InputError, Planner, TurnLimits
from tests.conftest import ROOT
from tests.support.problems import crossing, problems
from tests.support.verifier import assert_sound

SEARCHES = [
    ("fast", "lines"),
    ("normal", "lines"),
    ("thorough", "lines"),
    ("small", "lines"),
    ("normal", "action-grid"),
]
each_search = pytest.mark.parametrize(("effort", "method"), SEARCHES)


@pytest.mark.skipif(
    platform.libc_ver()[0] != "glibc" or "LD_PRELOAD" in os.environ,
    reason="the counter replaces glibc's allocator",
)
def test_no_stage_of_the_core_allocates_and_the_counter_can_fire(tmp_path):
    source, library = Path(__file__).with_name("count_allocations.c"), tmp_path / "count.so"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library], check=True)
    printed = subprocess.check_output(
        [sys.executable, "-m", "tests.guarantees.watched_run"],
        cwd=ROOT,
        env=os.environ | {"LD_PRELOAD": str(library)},
    )
    counts = json.loads(printed)
    assert counts.pop("one malloc") == 1
    assert list(counts.values()) == [0] * 8


def test_the_small_effort_holds_128_cells_across_and_8_links_in_a_mebibyte():
    assert Planner.bytes_needed(Capacity(128, 128, 8), "small") <= 2**20


def test_python_holds_only_the_answer_however_large_the_map():
    problem = crossing(1, size=256)
    planner = Planner(Capacity(256, 256, 5))
    tracemalloc.start()
    assert planner.plan(*problem).best
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 256 * 256  # under a byte for each cell


@each_search
@given(*[st.integers(1, 2000)] * 2, st.integers(1, 31), st.sampled_from(["rows", "cols", "links"]))
def test_a_larger_capacity_never_needs_less(effort, method, rows, cols, links, grown):
    sizes = {"rows": rows, "cols": cols, "links": links}
    smaller, larger = Capacity(**sizes), Capacity(**sizes | {grown: sizes[grown] + 1})
    assert Planner.bytes_needed(smaller, effort, method) <= Planner.bytes_needed(
        larger, effort, method
    )


@given(problems(most_links=12), st.sampled_from(SEARCHES[:2]), st.integers(0, 63))
def test_a_request_keeps_within_a_buffer_of_exactly_its_size(problem, search, offset):
    capacity = Capacity(*problem.costs.weights.shape, problem.limits.max_links)
    size = Planner.bytes_needed(capacity, *search)
    memory = np.full(offset + size + 4096, 0xA5, np.uint8)
    planner = Planner(capacity, *search, workspace=memory[offset : offset + size])
    plan = planner.plan(*problem)
    assert planner.workspace_bytes == size
    assert (memory[:offset] == 0xA5).all()
    assert (memory[offset + size :] == 0xA5).all()
    assert plan.work <= planner.worst_case_work
    assert_sound(plan, *problem)


@each_search
@pytest.mark.parametrize("turn_deg", [1, 3.7, 11.3, 90, 179])
def test_the_hungriest_requests_fit(effort, method, turn_deg):
    planner = Planner(Capacity(24, 24, 32), effort, method)
    ends = Endpoint(2000, 3000), Endpoint(22_000, 20_000)
    problem = CostMap(np.ones((24, 24)), 1000), *ends, TurnLimits(turn_deg, 300, 32)
    plan = planner.plan(*problem)
    assert plan.best.cost == pytest.approx(math.hypot(20_000, 17_000))
    assert plan.work <= planner.worst_case_work


@pytest.mark.parametrize(
    ("buffer", "words"),
    [
        (bytearray(100), "not one of 100"),
        (bytes(2**22), "not a read-only one"),
        (np.zeros(2**23, np.uint8)[::2], "contiguous"),
        (7, "contiguous buffer"),
    ],
    ids=["small", "read-only", "strided", "number"],
)
def test_an_unusable_buffer_is_refused(buffer, words):
    with pytest.raises(InputError, match=f"workspace must be .*{words}"):
        Planner(Capacity(8, 8, 2), workspace=buffer)


@each_search
@pytest.mark.parametrize("weight", [0, 5e-324, 1e-30, 1e30, 1e200])
@pytest.mark.parametrize("shape", [(1, 1), (1, 700), (700, 1), (3, 17)])
def test_extreme_weights_on_odd_maps(effort, method, weight, shape):
    weights = np.ones(shape)
    weights.flat[::2] = weight
    rows, cols = shape
    ends = Endpoint(0.1, 0.2), Endpoint(cols - 0.2, rows - 0.1)
    problem = CostMap(weights, 1), *ends, TurnLimits(120, 0.3, 4)
    plan = Planner(Capacity(rows, cols, 4), effort, method).plan(*problem)
    assert plan.best
    assert_sound(plan, *problem)


@pytest.mark.parametrize("weight", [1e-30, 1e30])
def test_one_extreme_cell_does_not_blind_the_search(weight):
    costs, *rest = crossing(4)
    weights = costs.weights.copy()
    weights[0, 0] = weight
    planner = Planner(Capacity(48, 48, 5))
    usual = planner.plan(costs, *rest).best.cost
    assert planner.plan(CostMap(weights, 1000), *rest).best.cost == pytest.approx(usual, rel=0.01)


@each_search
@pytest.mark.parametrize("x", [0, 1e-9, 2e-7, 1, 4, 8 - 2e-7, 8])
@pytest.mark.parametrize("y", [0, 2e-7, 4, 8 - 2e-7, 8])
def test_points_on_edges_and_corners_and_start_equal_to_goal(effort, method, x, y):
    weights = np.ones((8, 8))
    weights[1, 1] = math.inf
    problem = CostMap(weights, 1), Endpoint(x, y), Endpoint(4, 4), TurnLimits(130, 1, 4)
    plan = Planner(Capacity(8, 8, 4), effort, method).plan(*problem)
    assert_sound(plan, *problem)
    assert (plan.reason == "start_blocked") == (min(x, y, 8 - x, 8 - y) < 1e-7)
