"""The Optimal Path Map: one sweep, then routes to or from anywhere."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fms_planner.errors import check_count, check_type
from fms_planner.planning.problem import Problem
from fms_planner.planning.request import End, Endpoint, Gate
from fms_planner.planning.result import NoRoute, Route
from fms_planner.planning.workspace import UNLIMITED, Workspace

# On a map of obstacles alone, the core prices a blocked cell in the hundreds and a free cell at a
# thousandth. A route whose mean weight is below this has therefore touched no obstacle.
FREE_WEIGHT = 0.005


class PathMap:
    """The Optimal Path Map, which gives routes between one fixed end and any other point.

    `Planner.path_map` makes it. It lives in the planner's workspace, so its methods raise
    `StaleError` once the planner has begun anything else.

    Attributes:
        reason: The `NoRoute` that applies if the map's own end is blocked, and otherwise None.
    """

    def __init__(
        self, workspace: Workspace, problem: Problem, effort: dict[str, object], backward: bool
    ) -> None:
        self._workspace, self._effort, self._backward = workspace, effort, backward
        # Flying a route backwards changes neither its cost nor its turns.
        self._problem = replace(problem, start=self._oriented("end", problem.start))
        self.reason: NoRoute | None = None
        costs = problem.costs
        # The tables price a blocked cell highly, but not infinitely. A first sweep over the
        # obstacles alone tells which cells can truly be reached.
        obstacles = replace(self._problem, costs=costs.obstacles_only(), turn_cost=None)
        unreachable = self._sweep(obstacles) > FREE_WEIGHT * sum(costs.weights.shape)
        reach = np.where(unreachable | np.isinf(costs.weights), np.inf, self._sweep(self._problem))
        self._reach = np.minimum.accumulate(reach) * costs.cell_m
        self._reach.flags.writeable = False

    def query(self, other: End, max_links: int | None = None) -> Route | None:
        """Find a legal route between the map's end and another.

        Args:
            other: The goal, or the start if the map was made with `backward`.
            max_links: The most links, from 1 to the limit that the map was made with. Default:
                None, which takes that limit.

        Returns:
            The route, with its points in the order of flight, or None if none was found.
        """
        links, other = self._links(max_links), self._oriented("other", other)
        terminal = self._problem.core_terminal("other", other)
        with self._workspace.engine(self._key, "path map") as engine:
            if self.reason:
                return None
            engine.query(terminal, links)
            _, _, found = engine.result()
        route = self._problem.by_links(found, other)[links]
        return replace(route, points_m=route.points_m[::-1]) if route and self._backward else route

    def cost_to_reach(self, max_links: int | None = None) -> NDArray[np.float64]:
        """Estimate the cost between the map's end and every cell.

        Args:
            max_links: The most links, from 1 to the limit that the map was made with. Default:
                None, which takes that limit.

        Returns:
            A read-only `[row, col]` array in weighted metres. It is infinite where the search did
            not reach.
        """
        with self._workspace.engine(self._key, "path map"):
            return np.asarray(self._reach[self._links(max_links) - 1])

    def _links(self, max_links: int | None) -> int:
        most = self._problem.limits.max_links
        return most if max_links is None else check_count("max_links", max_links, 1, most)

    def _oriented(self, name: str, end: End) -> End:
        if not isinstance(end, Gate):
            check_type(name, end, Endpoint)
        return replace(end, course_deg=end.course_deg % 360 + 180) if self._backward else end

    def _sweep(self, problem: Problem) -> NDArray[np.float64]:
        """[links - 1, row, col]: the cost in weighted cells with exactly that many links."""
        reach = np.full((problem.limits.max_links, *problem.costs.weights.shape), np.inf)
        self._key = self._workspace.begin(problem, self._effort, survey=True)
        with self._workspace.engine(self._key, "path map") as engine:
            engine.run(UNLIMITED)
            if engine.result()[0] != "surveyed":
                self.reason = NoRoute.GOAL_BLOCKED if self._backward else NoRoute.START_BLOCKED
                return reach
            for links, grid in enumerate(reach, 1):
                engine.estimate_reach(links, grid)
        return reach
