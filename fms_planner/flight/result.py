"""What the flight planner answers."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property

from arinc_io import Leg
from fms_planner.display import Displayable
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.air import Air
from fms_planner.flight.expected import expected_track_deg
from fms_planner.flight.path import FlownPath
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.trajectory import Trajectory
from fms_planner.planning.request import TurnLimits
from fms_planner.planning.result import NoRoute
from fms_planner.weather.field import Sources
from fms_planner.weather.forecast import Drift
from fms_planner.weather.hazards import HazardMap


@dataclass(frozen=True, eq=False)
class Flight:
    """A route that has passed every check, with positions exactly as they are written."""

    legs: tuple[Leg, ...]  # the initial fix first
    path: FlownPath
    path_cost: float  # weighted metres along the flown path
    turn_cost: float
    clearances_m: tuple[float, ...]  # of each of path.legs, with its turns, from any obstacle
    highest_level: int  # of the weather, margins included, along the flown path
    timed_s: tuple[float, ...] = ()  # at each fix, by its speed schedule and the wind
    _: KW_ONLY
    headings_deg: tuple[float, ...] = ()  # true, at the beginning of each leg
    ground_speeds_kt: tuple[float, ...] = ()  # the mean over each leg
    fuels_kg: tuple[float, ...] = ()  # burnt up to each fix; none without a model of fuel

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

    @property
    def fuel_kg(self) -> float | None:
        return self.fuels_kg[-1] if self.fuels_kg else None

    @cached_property
    def expected_track_deg(self) -> Floats:
        """(n, 2) latitudes and longitudes as flown in the known wind. `path` has the widest."""
        schedule = self.schedule if isinstance(self, TimedFlight) else None
        trajectory = Trajectory(self.path, schedule.mission.air if schedule else Air(), schedule)
        return expected_track_deg(self.path, trajectory.motions)


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedFlight(Flight):
    """One from the planner, which knows the speeds at which it was checked."""

    schedule: Schedule


@dataclass(frozen=True)
class Proof:
    """The `end`, "start" or "goal", is walled in by the `walls`, or lies in them if `is_inside`."""

    end: str
    walls: tuple[str, ...]
    is_inside: bool


@dataclass(frozen=True, eq=False)
class FlightPlan(Displayable):
    """The best flight and those with fewer legs, most legs first; or why there is none.

    `hazards` has each cell as it is at about the time when the route is nearest to it. `work` is
    the units spent, and `complete` is False if the budget ran out first. `other_options` are plans
    that pass the storms on other sides, if more than one option was asked for.

    With no route, `proof` tells why none can exist, or is None if none was found within the limits.
    `relaxation` has the least looser limits that were found to have a route. If the plan has both a
    `relaxation` and a route, those are the limits of the route and of `request`.
    """

    request: FlightRequest
    weather: Sources
    hazards: HazardMap
    best: Flight | None
    alternatives: tuple[Flight, ...] = ()
    reason: NoRoute | None = None
    message: str = ""
    free_cost: float | None = None  # of the best flight with no regard to formats or named fixes
    # Whether some legs are clear at their times and altitudes.
    is_clear: Callable[[Sequence[Leg]], bool] | None = None
    _: KW_ONLY
    work: int = 0
    complete: bool = True
    other_options: "tuple[FlightPlan, ...]" = ()
    proof: Proof | None = None
    relaxation: TurnLimits | None = None

    @property
    def extra_cost(self) -> float | None:
        """The share that keeping to the formats' points, or to named fixes, adds to the cost."""
        return self.best.cost / self.free_cost - 1 if self.best and self.free_cost else None


@dataclass(frozen=True, eq=False)
class MissionPlan(FlightPlan):
    """With what a plan in time and altitude adds. docs/missions.md describes each field."""

    cruise_ft: float | None = None
    level_costs: dict[float, float | None] = field(default_factory=dict)  # with the climb's price
    cruise_from_m: float | None = None  # along the legs; None if the level is never reached
    cruise_until_m: float | None = None
    cruise_tas_kt: float | None = None
    window_s: tuple[float, float] | None = None  # of arrival, if one was required
    risk: float | None = None  # the probability of the members in which it meets a hazard
    motion: Drift | None = None  # of the first forecast
    storm_seconds: float | None = None  # expected in level 3 and up, if the risk is graded

    def as_flight_plan(self) -> FlightPlan:
        return FlightPlan(**{each.name: getattr(self, each.name) for each in fields(FlightPlan)})
