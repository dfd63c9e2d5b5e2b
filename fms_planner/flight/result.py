"""What the flight planner answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from arinc_io import Leg
from fms_planner.flight.path import FlownPath
from fms_planner.flight.request import FlightRequest
from fms_planner.planning.result import NoRoute
from fms_planner.weather.field import Sources
from fms_planner.weather.hazards import HazardMap


@dataclass(frozen=True, eq=False)
class Flight:
    """A route that has passed every check, with positions exactly as they are written."""

    legs: tuple[Leg, ...]  # the initial fix first
    path: FlownPath
    path_cost: float  # weighted metres
    turn_cost: float
    clearances_m: tuple[float, ...]  # of each of path.legs, with its turns, from any obstacle
    highest_level: int  # of the weather, margins included, along the flown path
    timed_s: tuple[float, ...] = ()  # at each fix, if it was flown in a known wind

    @property
    def times_s(self) -> tuple[float, ...]:
        """From the start to each fix; in still air unless it was timed."""
        return self.timed_s or self.path.times_s

    @property
    def cost(self) -> float:
        return self.path_cost + self.turn_cost

    @property
    def links(self) -> int:
        return len(self.path.legs)

    @property
    def length_m(self) -> float:
        return sum(leg.length_m for leg in self.path.legs)

    @property
    def time_s(self) -> float:
        return self.times_s[-1]


@dataclass(frozen=True, eq=False)
class FlightPlan:
    """The best flight and those with fewer legs, most legs first; or why there is none."""

    request: FlightRequest
    weather: Sources
    hazards: HazardMap
    best: Flight | None
    alternatives: tuple[Flight, ...] = ()
    reason: NoRoute | None = None
    message: str = ""
    free_cost: float | None = None  # of the best flight with no regard to formats or named fixes
    # Where `hazards` is only an estimate: whether some legs are clear at their times and altitudes.
    is_clear: Callable[[Sequence[Leg]], bool] | None = None

    @property
    def extra_cost(self) -> float | None:
        """The share that keeping to the formats' points, or to named fixes, adds to the cost."""
        return self.best.cost / self.free_cost - 1 if self.best and self.free_cost else None
