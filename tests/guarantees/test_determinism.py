"""The same request gives the same bits. CI runs this file on several builds."""

import hashlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cython_core
from cython_core.dispatch import instruction_set
from fms_planner import Capacity, CostMap, Gate, Planner, PolygonLayer, TurnCost
from tests.support.problems import crossing

CAPACITY = Capacity(64, 64, 7)

# A deliberate change to a search changes these. Anything else that does is a fault.
DIGESTS = {
    ("fast", "lines"): "96d7d0d9e29840fb",
    ("normal", "lines"): "2ee7356c8aff5cc7",
    ("thorough", "lines"): "336dadae9387d5d6",
    ("small", "lines"): "f576675e29074903",
    ("normal", "action-grid"): "e43a9ef4ff926f6f",
}
each_search = pytest.mark.parametrize(("effort", "method"), DIGESTS)


def digest(planner, method):
    """Of routes, costs and work, over cases that between them use every feature."""
    routes, work = [], 0
    for seed in range(8):
        costs, start, goal, limits = crossing(seed, size=40 + 3 * seed, links=4 + seed % 4)
        zone = PolygonLayer(
            [(15_000, 9000), (19_000, 11_000), (16_500, 30_000)], [2, np.inf][seed % 2]
        )
        if seed >= 4:
            link_cost = ["exact", "scan"][seed // 7]
            costs = CostMap(costs.weights, 1000, layers=[zone], link_cost=link_cost)
        if seed % 3 == 2:
            start = Gate((1000, start.y_m - 2000), (1500, start.y_m + 2000), start.course_deg)
        turn_cost = TurnCost(200, 3, 0.5) if seed % 4 == 1 else None
        plan = planner.plan(costs, start, goal, limits, turn_cost=turn_cost)
        routes, work = [*routes, *plan.by_links.values()], work + plan.work
        if method == "lines":
            routes.append(planner.path_map(costs, start, limits).query(goal))
    numbers = [[*route.points_m.flat, route.cost] for route in routes if route]
    assert len(numbers) > 15
    return hashlib.sha256(np.hstack([work, *numbers]).astype("<f8").tobytes()).hexdigest()[:16]


@each_search
def test_seeded_cases_have_their_recorded_digest_time_after_time(effort, method):
    planner = Planner(CAPACITY, effort, method)
    assert [digest(planner, method) for _ in range(2)] == [DIGESTS[effort, method]] * 2


@each_search
@pytest.mark.parametrize("garbage", ["random", "ones"])
def test_garbage_and_spare_capacity_change_nothing(effort, method, garbage):
    capacity = Capacity(70, 90, 9)
    size = Planner.bytes_needed(capacity, effort, method)
    memory = np.random.default_rng(0).bytes(size) if garbage == "random" else b"\xff" * size
    planner = Planner(capacity, effort, method, workspace=bytearray(memory))
    assert digest(planner, method) == DIGESTS[effort, method]


@pytest.mark.parametrize("effort", ["fast", "normal", "thorough", "small"])
def test_the_portable_kernels_give_the_same_bits(effort, monkeypatch):
    monkeypatch.setenv("FMS_PLANNER_PORTABLE", "1")
    assert instruction_set() == "portable"
    assert digest(Planner(CAPACITY, effort), "lines") == DIGESTS[effort, "lines"]


@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("objdump"), reason="reads ELF files with objdump"
)
def test_the_core_has_no_inexact_libm_call_and_no_fused_multiply_add():
    modules = list(Path(cython_core.__file__).parent.glob("*.so"))
    listing = subprocess.check_output(["objdump", "-d", *modules], text=True)
    assert "@plt>" in listing
    inexact = r"<(a?sin|a?cos|a?tan|atan2|sincos|exp|log|pow|hypot|cbrt|fma)f?@plt>"
    assert re.findall(inexact, listing) == []
    assert re.findall(r"\tv?fn?m(?:add|sub|la|ls)\w*", listing) == []
