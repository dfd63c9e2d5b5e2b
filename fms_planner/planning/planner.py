"""The planner on a plane of weights."""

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
    """The method's action grid, or None. Raises FieldError if it has too many states to index."""
    check_type("capacity", capacity, Capacity)
    grid = action_grid_of(method)
    if grid:
        rows, cols = (n / grid.node_spacing_cells + 1 for n in (capacity.rows, capacity.cols))
        if rows * cols * grid.heading_cones > _MOST_STATES:
            raise FieldError("node_spacing_cells", f"gives over {_MOST_STATES:,} states per link")
    return grid


class PlanInProgress:
    """A plan that runs in slices of work, as `Planner.begin` returns it.

    However the work is sliced, the plan ends with the same routes. Its methods raise `StaleError`
    once the planner has begun anything else.
    """

    def __init__(self, workspace: Workspace, problem: Problem, effort: dict[str, object]) -> None:
        self._workspace, self._problem = workspace, problem
        self._key = workspace.begin(problem, effort)

    def step(self, budget: int) -> bool:
        """Do some more of the plan's work.

        Args:
            budget: The work units to grant, 0 or more. Units that are too few for the next task are
                kept for the next call.

        Returns:
            True if the plan is finished.
        """
        budget = check_count("budget", budget, 0, UNLIMITED)
        with self._workspace.engine(self._key, "plan") as engine:
            return engine.run(budget)

    def result(self) -> Plan:
        """Return a `Plan` with the best legal routes so far."""
        with self._workspace.engine(self._key, "plan") as engine:
            return self._problem.plan_from(engine.result())


class Planner:
    """Plans routes on a `CostMap`, in one workspace that is allocated when the planner is made.

    A planner serves one thread at a time. Separate planners run in parallel.

    Args:
        capacity: The largest map and the most links that it will be asked for.
        effort: How hard the search tries, which is "fast", "normal", "thorough" or "small" (the
            least memory). The action grid has only one effort. Default: "normal".
        method: The search, which is "lines", "action-grid" (the paper's) or an `ActionGrid`.
            Default: "lines".
        workspace: A writable, contiguous buffer of at least `bytes_needed` bytes. Nothing else may
            use it while the planner does. Default: None, which allocates one.

    Example:
        >>> import numpy as np
        >>> from fms_planner import Capacity, CostMap, Endpoint, Planner, TurnLimits
        >>> weights = np.ones((64, 64))
        >>> weights[20:40, 28:36] = np.inf  # a storm across the direct line
        >>> plan = Planner(Capacity(rows=64, cols=64, links=4)).plan(
        ...     CostMap(weights, cell_m=1000),
        ...     Endpoint(4000, 32_000),
        ...     Endpoint(60_000, 32_000),
        ...     TurnLimits(max_turn_deg=30, min_leg_m=5000, max_links=4),
        ... )
        >>> plan.status, plan.best.links, round(plan.best.length_m / 1000)
        ('found', 3, 59)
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
        """Return the size in bytes of the workspace that such a planner needs.

        Args:
            capacity: The largest map and the most links.
            effort: As for `Planner`. Default: "normal".
            method: As for `Planner`. Default: "lines".
        """
        grid = action_grid_within(capacity, method)
        return bytes_needed(vars(capacity), core_effort(effort, grid))

    @property
    def workspace_bytes(self) -> int:
        """The size of the workspace, in bytes."""
        return self._bytes

    @property
    def worst_case_work(self) -> int:
        """The most work units that any request within the capacity can take."""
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
        """Search for the cheapest legal route with each number of links.

        Args:
            costs: The map, which must be within the planner's capacity.
            start: An `Endpoint` or a `Gate` on the map.
            goal: An `Endpoint` or a `Gate` on the map.
            limits: The largest turn, the shortest link and the most links.
            turn_cost: The charge for each turn. Default: None, which makes turns free.
            budget: The most work units to spend. If they run out, the plan holds the best legal
                routes so far. Default: None, which sets no limit.

        Returns:
            The routes, or the reason why there are none. Finding none is not an error.

        Raises:
            InputError: If an argument is out of range, or beyond the planner's capacity.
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
        """Set a plan up without doing any of its work, so that it can run in slices.

        Args:
            costs: The map, which must be within the planner's capacity.
            start: An `Endpoint` or a `Gate` on the map.
            goal: An `Endpoint` or a `Gate` on the map.
            limits: The largest turn, the shortest link and the most links.
            turn_cost: The charge for each turn. Default: None, which makes turns free.
        """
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
        """Search the whole map once from one end, so that routes to any other end are quick.

        The planner's method must be "lines". The result goes stale when the planner begins anything
        else.

        Args:
            costs: The map, which must be within the planner's capacity.
            end: The `Endpoint` or `Gate` that all the routes share.
            limits: The largest turn, the shortest link and the most links.
            backward: Whether `end` is the goal, and not the start. Default: False.
            turn_cost: The charge for each turn. Default: None, which makes turns free.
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
