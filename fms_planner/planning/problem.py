"""Converts a planar request from metres to the core's cells, and the core's routes back."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cython_core.engine import TURN_PRICE_STEPS
from fms_planner.errors import check_number, check_type
from fms_planner.planning.costmap import CostMap
from fms_planner.planning.request import End, Endpoint, Gate, TurnCost, TurnLimits
from fms_planner.planning.result import NoRoute, Plan, Route

# The share of the cost that a further link must save, which is more than rounding errors could.
LEAST_SAVING = 1e-6

CoreRoutes = list[tuple[float, list[tuple[float, float]]]]


@dataclass(frozen=True)
class Problem:
    costs: CostMap
    start: End
    goal: End
    limits: TurnLimits
    turn_cost: TurnCost | None

    def __post_init__(self) -> None:
        check_type("costs", self.costs, CostMap)
        check_type("limits", self.limits, TurnLimits)
        if self.turn_cost is not None:
            check_type("turn_cost", self.turn_cost, TurnCost)

    def core_request(self) -> dict[str, object]:
        return {
            "start": self.core_terminal("start", self.start),
            "goal": self.core_terminal("goal", self.goal),
            "max_turn_deg": self.limits.max_turn_deg,
            "min_leg": self._leg_in_cells(self.limits.min_leg_m),
            "max_links": self.limits.max_links,
        }

    def core_terminal(self, name: str, end: End) -> dict[str, object]:
        if isinstance(end, Gate):
            ax, ay = self._in_cells(f"{name}.a_m[0]", f"{name}.a_m[1]", *end.a_m)
            bx, by = self._in_cells(f"{name}.b_m[0]", f"{name}.b_m[1]", *end.b_m)
        else:
            check_type(name, end, Endpoint)
            ax, ay = bx, by = self._in_cells(f"{name}.x_m", f"{name}.y_m", end.x_m, end.y_m)
        return {
            "at": {"x": (ax + bx) / 2, "y": (ay + by) / 2},
            "half_span": {"x": (bx - ax) / 2, "y": (by - ay) / 2},
            "course_deg": math.fmod(end.course_deg, 360),
            "tolerance_deg": end.tolerance_deg,
            "min_leg": self._leg_in_cells(max(end.min_leg_m, self.limits.min_leg_m)),
        }

    def plan_from(self, result: tuple[str, int, CoreRoutes]) -> Plan:
        outcome, work, found = result
        at_most, complete = self.by_links(found, self.goal), outcome != "searching"
        reason = None if found else NoRoute(outcome) if complete else NoRoute.BUDGET_EXHAUSTED
        return Plan(at_most, reason, complete, work)

    def by_links(self, found: CoreRoutes, goal: End) -> dict[int, Route | None]:
        """For each k, the best route with at most k links. The core's have exactly k."""
        exactly = {len(points) - 1: self._route(cost, points, goal) for cost, points in found}
        at_most: dict[int, Route | None] = {}
        best = None
        for links in range(1, self.limits.max_links + 1):
            route = exactly.get(links)
            if route and (best is None or route.cost < best.cost * (1 - LEAST_SAVING)):
                best = route
            at_most[links] = best
        return at_most

    def _in_cells(self, x_field: str, y_field: str, x_m: float, y_m: float) -> tuple[float, float]:
        (rows, cols), cell_m = self.costs.weights.shape, self.costs.cell_m
        return (
            check_number(x_field, x_m, 0, cols * cell_m) / cell_m,
            check_number(y_field, y_m, 0, rows * cell_m) / cell_m,
        )

    def _leg_in_cells(self, length_m: float) -> float:
        # No link is longer than the map, and one of a millionth of a cell has no reliable course.
        longest = float(sum(self.costs.weights.shape))
        return min(max(float(length_m) / self.costs.cell_m, 1e-6), longest)

    def _route(self, path_cost: float, points: list[tuple[float, float]], goal: End) -> Route:
        points_m = np.array(points) * self.costs.cell_m
        for index, end in ((0, self.start), (-1, goal)):
            if isinstance(end, Endpoint):
                points_m[index] = end.x_m, end.y_m
        points_m.flags.writeable = False
        turn_cost = sum(map(self.turn_cost.of, _turns_deg(points))) if self.turn_cost else 0.0
        return Route(points_m, path_cost * self.costs.cell_m, turn_cost)


def turn_prices(turn_cost: TurnCost | None, cell_m: float) -> NDArray[np.float64]:
    """The core's table of turn costs, in weighted cells. It is empty without a turn cost."""
    if turn_cost is None:
        return np.empty(0)
    return np.array([turn_cost.of(turn_deg) / cell_m for turn_deg in _priced_turns_deg()])


# Both functions round their angles, so that the last bit of the platform's trigonometry
# does not reach a result.


@lru_cache(1)
def _priced_turns_deg() -> list[float]:
    sines = (step / TURN_PRICE_STEPS for step in range(TURN_PRICE_STEPS + 1))
    return [round(2 * math.degrees(math.asin(sine)), 8) for sine in sines]


def _turns_deg(points: list[tuple[float, float]]) -> list[float]:
    spans = np.diff(points, axis=0)
    changes_deg = np.diff(np.degrees(np.arctan2(*spans.T)))
    return [round(abs(float(change + 180) % 360 - 180), 8) for change in changes_deg]
