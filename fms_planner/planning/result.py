"""What a planner answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray


class NoRoute(str, Enum):
    """Why there is no route. Each member equals its value as a string."""

    START_BLOCKED = "start_blocked"
    GOAL_BLOCKED = "goal_blocked"
    CONES_OUT_OF_REACH = "cones_out_of_reach"
    NONE_FOUND = "none_found"
    BUDGET_EXHAUSTED = "budget_exhausted"
    NOT_WRITABLE = "not_writable"
    TIME_OUT_OF_REACH = "time_out_of_reach"

    @property
    def message(self) -> str:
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
    """A legal polyline: ``points_m`` is (links + 1, 2), and costs are in weighted metres."""

    points_m: NDArray[np.float64]
    path_cost: float  # of the weights along it
    turn_cost: float = 0.0

    @property
    def cost(self) -> float:
        return self.path_cost + self.turn_cost

    @property
    def links(self) -> int:
        return len(self.points_m) - 1

    @property
    def length_m(self) -> float:
        return float(np.hypot(*np.diff(self.points_m, axis=0).T).sum())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Route):
            return NotImplemented
        return self.cost == other.cost and np.array_equal(self.points_m, other.points_m)

    def __hash__(self) -> int:
        return hash((self.cost, self.points_m.tobytes()))


@dataclass(frozen=True)
class Plan:
    """``by_links[k]`` is the best route with at most k links, or None, for k from 1 to K.

    ``complete`` is False if the budget ran out first. ``work`` is the units spent.
    """

    by_links: Mapping[int, Route | None]
    reason: NoRoute | None
    complete: bool
    work: int

    @property
    def status(self) -> str:
        if not self.complete:
            return "budget_exhausted"
        return "found" if self.best else "no_route"

    @property
    def best(self) -> Route | None:
        return self.by_links[max(self.by_links)]
