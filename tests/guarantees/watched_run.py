"""Run with count_allocations.c preloaded: prints the allocations of each stage, as JSON."""

import ctypes
import json

import numpy as np

from cython_core.engine import Engine
from cython_core.hazards import paint_bins
from fms_planner import Capacity, CostMap, Planner, PolygonLayer, TurnCost
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.problem import Problem
from fms_planner.flight.search import Search
from fms_planner.flight.work import bytes_for
from fms_planner.mission import Drift
from fms_planner.weather.filters import grow, without_specks
from tests.support.flights import stormy_mission
from tests.support.problems import crossing


def flight_in_core(**fields):
    """A search through moving storms for a required time, begun but not run."""
    problem = Problem.of(stormy_mission(1, arrival_s=750, **fields))
    engine = Engine(np.empty(bytes_for(problem), np.uint8))
    (schedule,) = problem.schedules
    Search(Assessor(problem.environment, schedule, frozenset([0]), True)).begin(engine, "normal")
    return engine


def main():
    counter = ctypes.PyDLL(None)
    costs, start, goal, limits = crossing(3)
    zone = PolygonLayer([(20_000, 0), (21_000, 0), (20_000, 9000)])
    layered = CostMap(costs.weights, 1000, layers=[zone])
    lines, paper = (Planner(Capacity(48, 48, 5), method=m) for m in ("lines", "action-grid"))
    levels = np.random.default_rng(0).integers(0, 7, (90, 90), np.uint8)
    y, x = np.mgrid[:91, :91] * 0.7
    bins, cells = levels.astype(float), np.zeros((64, 64))
    turn_cost = TurnCost(100, 5)
    paths = Planner(Capacity(48, 48, 5)).path_map(costs, start, limits)
    calm, windy = flight_in_core(), flight_in_core(wind=Drift(0, 20), objective="time")
    stages = {
        "painting": lambda: paint_bins(bins, x, y, 0.1, cells),
        "smoothing": lambda: without_specks(levels, 2, 0.5),
        "growth": lambda: grow(levels, 6, 3.5, "distance", levels.copy()),
        "lines": lambda: lines.plan(layered, start, goal, limits, turn_cost=turn_cost),
        "action grid": lambda: paper.plan(layered, start, goal, limits),
        "query": lambda: paths.query(goal),
        "flight": lambda: calm.run(10**9),
        "flight in wind": lambda: windy.run(10**9),
        "one malloc": lambda: ctypes.CDLL(None).malloc(8),  # CDLL lets go of the GIL
    }
    counter.watch(ctypes.pythonapi.PyGILState_Check)
    counts = {}
    for name, stage in stages.items():
        before = counter.allocations()
        stage()
        counts[name] = counter.allocations() - before
    counter.watch(None)
    assert calm.result()[0] == windy.result()[0] == "found"
    print(json.dumps(counts))


if __name__ == "__main__":
    main()
