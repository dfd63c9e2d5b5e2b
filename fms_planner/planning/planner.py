"""The planner."""

from typing import Any

from cython_core.engine import bytes_needed, most_work
from fms_planner.errors import FieldError, check_count, check_type
from fms_planner.planning.costmap import CostMap
from fms_planner.planning.method import ActionGrid, action_grid_of, core_effort
from fms_planner.planning.pathmap import PathMap
from fms_planner.planning.problem import Problem
from fms_planner.planning.request import Capacity, End, TurnCost, TurnLimits
from fms_planner.planning.result import Plan
from fms_planner.planning.workspace import UNLIMITED, Workspace

_MOST_STATES = 2**31 - 1  # of one stage of the action grid, which indexes them in 32 bits


def action_grid_within(capacity: Capacity, method: str | ActionGrid) -> ActionGrid | None:
    """The method's action grid, if it has one, which must not be too large for the capacity."""
    check_type("capacity", capacity, Capacity)
    grid = action_grid_of(method)
    if grid:
        rows, cols = (n / grid.node_spacing_cells + 1 for n in (capacity.rows, capacity.cols))
        if rows * cols * grid.heading_cones > _MOST_STATES:
            raise FieldError("node_spacing_cells", f"gives over {_MOST_STATES:,} states a link")
    return grid


class PlanInProgress:
    """A plan that runs in slices. However it is sliced, it ends with the same routes."""

    def __init__(self, workspace: Workspace, problem: Problem, effort: dict[str, object]) -> None:
        self._workspace, self._problem = workspace, problem
        self._key = workspace.begin(problem, effort)

    def step(self, budget: int) -> bool:
        """Grant that many work units, and say whether the plan is finished.

        Units too few for the next task are kept for the next call.
        """
        budget = check_count("budget", budget, 0, UNLIMITED)
        with self._workspace.engine(self._key, "plan") as engine:
            return engine.run(budget)

    def result(self) -> Plan:
        """The best legal routes so far."""
        with self._workspace.engine(self._key, "plan") as engine:
            return self._problem.plan_from(engine.result())


class Planner:
    """Plans any request within its capacity in one workspace, allocated when it is made.

    `method` is "lines", "action-grid" (the paper's search, which has one effort) or an ActionGrid.
    `workspace` may be the caller's buffer of at least `bytes_needed`; nothing else may use it
    while the planner does. A planner serves one thread; separate planners run in parallel.
    """

    def __init__(
        self,
        capacity: Capacity,
        effort: str = "normal",
        method: str | ActionGrid = "lines",
        *,
        workspace: Any = None,
    ) -> None:
        self._bytes = self.bytes_needed(capacity, effort, method)
        self._capacity, self._effort, self._grid = capacity, effort, action_grid_of(method)
        self._workspace = Workspace(self._bytes, workspace)

    @staticmethod
    def bytes_needed(
        capacity: Capacity, effort: str = "normal", method: str | ActionGrid = "lines"
    ) -> int:
        grid = action_grid_within(capacity, method)
        return bytes_needed(vars(capacity), core_effort(effort, grid))

    @property
    def workspace_bytes(self) -> int:
        return self._bytes

    @property
    def worst_case_work(self) -> int:
        """No request within the capacity takes more work units."""
        return most_work(vars(self._capacity), core_effort(self._effort, self._grid))

    def plan(
        self,
        costs: CostMap,
        start: End,
        goal: End,
        limits: TurnLimits,
        *,
        turn_cost: TurnCost | None = None,
        budget: int | None = None,
    ) -> Plan:
        """Find the cheapest route for each number of links. Finding none is not an error.

        If a budget of work units runs out, the plan holds the best legal routes so far.
        """
        with self._workspace.alone():
            running = self.begin(costs, start, goal, limits, turn_cost=turn_cost)
            running.step(UNLIMITED if budget is None else budget)
            return running.result()

    def begin(
        self,
        costs: CostMap,
        start: End,
        goal: End,
        limits: TurnLimits,
        *,
        turn_cost: TurnCost | None = None,
    ) -> PlanInProgress:
        """Set a plan up without doing any of its work."""
        problem = self._within_capacity(Problem(costs, start, goal, limits, turn_cost))
        effort = core_effort(self._effort, self._grid, costs.cell_m)
        return PlanInProgress(self._workspace, problem, effort)

    def path_map(
        self,
        costs: CostMap,
        end: End,
        limits: TurnLimits,
        *,
        backward: bool = False,
        turn_cost: TurnCost | None = None,
    ) -> PathMap:
        """Sweep once from a start, or with `backward` to a goal, for queries at the other end.

        The map lives in the workspace, and goes stale when the planner begins anything else.
        """
        if self._grid:
            raise FieldError("method", "must be lines for a path map")
        problem = self._within_capacity(Problem(costs, end, end, limits, turn_cost))
        with self._workspace.alone():
            return PathMap(self._workspace, problem, core_effort(self._effort, None), backward)

    def _within_capacity(self, problem: Problem) -> Problem:
        rows, cols = problem.costs.weights.shape
        for field, asked, most in (
            ("rows", rows, self._capacity.rows),
            ("cols", cols, self._capacity.cols),
            ("max_links", problem.limits.max_links, self._capacity.links),
        ):
            if asked > most:
                complaint = f"must be from 1 to {most}, this planner's capacity, not {asked}"
                raise FieldError(field, complaint)
        return problem
