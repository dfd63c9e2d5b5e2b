"""The results of planning on a plane."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray


class NoRoute(str, Enum):
    """Why a plan has no route. Each member equals its name in lower case, as a string.

    Attributes:
        START_BLOCKED: The start is inside a hazard, or touches one or the map's edge.
        GOAL_BLOCKED: The goal is inside a hazard, or touches one or the map's edge.
        CONES_OUT_OF_REACH: The turns allowed cannot lead from the start's courses to the goal and
            its courses.
        NONE_FOUND: The search found none, which does not prove that none exists.
        BUDGET_EXHAUSTED: The budget ran out before a route was found.
        NOT_WRITABLE: None was found that stays legal and clear once a file's format has rounded it.
        TIME_OUT_OF_REACH: None was found that meets the required time of arrival.
    """

    START_BLOCKED = "start_blocked"
    GOAL_BLOCKED = "goal_blocked"
    CONES_OUT_OF_REACH = "cones_out_of_reach"
    NONE_FOUND = "none_found"
    BUDGET_EXHAUSTED = "budget_exhausted"
    NOT_WRITABLE = "not_writable"
    TIME_OUT_OF_REACH = "time_out_of_reach"

    @property
    def message(self) -> str:
        """The reason in words."""
        return _MESSAGES[self]

    def __str__(self) -> str:
        return str(self.value)


_MESSAGES = {
    NoRoute.START_BLOCKED: "the start is inside a hazard, or touches one or the map's edge",
    NoRoute.GOAL_BLOCKED: "the goal is inside a hazard, or touches one or the map's edge",
    NoRoute.CONES_OUT_OF_REACH: (
        "the turns allowed cannot lead from the start cone to the goal and into its cone"
    ),
    NoRoute.NONE_FOUND: "none was found at this effort",
    NoRoute.BUDGET_EXHAUSTED: "the budget ran out before one was found",
    NoRoute.NOT_WRITABLE: "none was found that survives the rounding of the file's format",
    NoRoute.TIME_OUT_OF_REACH: "none was found that arrives at the required time",
}


@dataclass(frozen=True, eq=False)
class Route:
    """A polyline that keeps the limits and touches no obstacle.

    Attributes:
        points_m: A read-only (links + 1, 2) array of x and y in metres, from start to goal.
        path_cost: The cost of the map's weights along the links, in weighted metres.
        turn_cost: The charges for its turns, in weighted metres.
    """

    points_m: NDArray[np.float64]
    path_cost: float
    turn_cost: float = 0.0

    @property
    def cost(self) -> float:
        """The sum of `path_cost` and `turn_cost`, in weighted metres."""
        return self.path_cost + self.turn_cost

    @property
    def links(self) -> int:
        """The number of straight links."""
        return len(self.points_m) - 1

    @property
    def length_m(self) -> float:
        """The length of the polyline, in metres."""
        return float(np.hypot(*np.diff(self.points_m, axis=0).T).sum())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Route):
            return NotImplemented
        return self.cost == other.cost and np.array_equal(self.points_m, other.points_m)

    def __hash__(self) -> int:
        return hash((self.cost, self.points_m.tobytes()))


@dataclass(frozen=True)
class Plan:
    """The routes that a `Planner` found, or the reason why it found none.

    Attributes:
        by_links: For each k from 1 to the limit on links, the best `Route` with at most k links, or
            None.
        reason: Why there is no route, or None if there is one.
        complete: False if the search has not finished, as when its budget ran out.
        work: The work units spent.
    """

    by_links: Mapping[int, Route | None]
    reason: NoRoute | None
    complete: bool
    work: int

    @property
    def status(self) -> str:
        """One of "found", "no_route" and "budget_exhausted".

        A plan whose budget ran out may still have routes.
        """
        if not self.complete:
            return "budget_exhausted"
        return "found" if self.best else "no_route"

    @property
    def best(self) -> Route | None:
        """The cheapest route, or None if there is none."""
        return self.by_links[max(self.by_links)]
