"""The results of planning a flight."""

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
    """A route that has passed every check, with its positions exactly as they will be written.

    Attributes:
        legs: An `arinc_io.Leg` for each fix, beginning with the start as an initial fix. There is
            therefore one more than `links`.
        path: The legs with the widest turns that the aircraft may fly, which is the path that was
            checked. Its `track_deg` is an (n, 2) array of latitudes and longitudes.
        path_cost: The cost of the weights along that path, in weighted metres.
        turn_cost: The charges for its turns, in weighted metres.
        clearances_m: For each leg with its two turns, the least distance in metres beyond any
            obstacle and its margin. It is infinite if there is no obstacle.
        highest_level: The highest level of weather along the path, margins included.
        timed_s: The seconds from the start to each fix, by the speed schedule and the wind. It is
            empty unless the planner made the flight, so read `times_s`.
        headings_deg: The true heading at the beginning of each leg, in degrees.
        ground_speeds_kt: The mean ground speed over each leg, in knots.
        fuels_kg: The fuel burnt up to each fix, in kilograms. It is empty without a model of fuel.
    """

    legs: tuple[Leg, ...]
    path: FlownPath
    path_cost: float
    turn_cost: float
    clearances_m: tuple[float, ...]
    highest_level: int
    timed_s: tuple[float, ...] = ()
    _: KW_ONLY
    headings_deg: tuple[float, ...] = ()
    ground_speeds_kt: tuple[float, ...] = ()
    fuels_kg: tuple[float, ...] = ()

    @property
    def times_s(self) -> tuple[float, ...]:
        """The seconds from the start to each fix, which are in still air if `timed_s` is empty."""
        return self.timed_s or self.path.times_s

    @property
    def cost(self) -> float:
        """The sum of `path_cost` and `turn_cost`, in weighted metres."""
        return self.path_cost + self.turn_cost

    @property
    def links(self) -> int:
        """The number of legs that are flown, which is one less than the number of fixes."""
        return len(self.path.legs)

    @property
    def length_m(self) -> float:
        """The length from fix to fix along the legs, in metres."""
        return sum(leg.length_m for leg in self.path.legs)

    @property
    def time_s(self) -> float:
        """The time from the start to the goal, in seconds."""
        return self.times_s[-1]

    @property
    def fuel_kg(self) -> float | None:
        """The fuel burnt in kilograms, or None without a model of fuel."""
        return self.fuels_kg[-1] if self.fuels_kg else None

    @cached_property
    def expected_track_deg(self) -> Floats:
        """The path expected in the known wind, as (n, 2) latitudes and longitudes in degrees.

        `path.track_deg` is the widest path, which is the one that was checked.
        """
        schedule = self.schedule if isinstance(self, TimedFlight) else None
        trajectory = Trajectory(self.path, schedule.mission.air if schedule else Air(), schedule)
        return expected_track_deg(self.path, trajectory.motions)


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedFlight(Flight):
    """A flight that the planner made, with the schedule of speeds at which it was checked."""

    schedule: Schedule


@dataclass(frozen=True)
class Proof:
    """Why no route can exist, whatever the limits on turns and legs.

    Attributes:
        end: The end that is cut off, which is "start" or "goal".
        walls: The names of the obstacles that cut it off.
        is_inside: True if the end lies in those obstacles, and False if they surround it.
    """

    end: str
    walls: tuple[str, ...]
    is_inside: bool


@dataclass(frozen=True, eq=False)
class FlightPlan(Displayable):
    """The best flight and its alternatives, or the reason why there is none.

    Attributes:
        request: The request as it was planned. It has the chosen cruise level, the widest turn of
            the flight, and the looser limits if a relaxation was taken.
        weather: The weather that was planned round.
        hazards: A map of cells for display, each as it is at about the time when the route is
            nearest to it.
        best: The best `Flight`, or None if there is no route.
        alternatives: Dearer flights with fewer legs than the best, those with most legs first.
        reason: Why there is no route, or None if there is one.
        message: That reason in words, with advice. It is empty if there is a route.
        free_cost: The cost in weighted metres of the best flight that ignores the request's
            `formats` and `named_fixes`, or None if none was found.
        is_clear: A function that tells whether a list of legs is clear of the plan's hazards, at
            its times and altitudes. It is None if there is no route.
        work: The work units spent.
        complete: False if the search has not finished, as when its budget ran out.
        other_options: Plans that pass the storms on other sides, cheapest first, if more than one
            option was asked for.
        proof: With no route, a `Proof` that none can exist, or None if no proof was found.
        relaxation: If no route was found within the limits asked for, the least loosened
            `TurnLimits` that were found to have one, and otherwise None. If the plan has a route
            too, these are its limits.
    """

    request: FlightRequest
    weather: Sources
    hazards: HazardMap
    best: Flight | None
    alternatives: tuple[Flight, ...] = ()
    reason: NoRoute | None = None
    message: str = ""
    free_cost: float | None = None
    is_clear: Callable[[Sequence[Leg]], bool] | None = None
    _: KW_ONLY
    work: int = 0
    complete: bool = True
    other_options: "tuple[FlightPlan, ...]" = ()
    proof: Proof | None = None
    relaxation: TurnLimits | None = None

    @property
    def extra_cost(self) -> float | None:
        """The share of `free_cost` that keeping to the formats or to named fixes adds.

        It is None if there is no route, or no `free_cost`.
        """
        return self.best.cost / self.free_cost - 1 if self.best and self.free_cost else None


@dataclass(frozen=True, eq=False)
class MissionPlan(FlightPlan):
    """A `FlightPlan` with the results that a `Mission` adds.

    Attributes:
        request: As in `FlightPlan`.
        weather: The frames of all the forecasts.
        hazards: As in `FlightPlan`.
        best: The best `Flight`, or None if there is no route.
        alternatives: Dearer flights at the same cruise level with fewer legs, most legs first.
        reason: Why there is no route, or None if there is one.
        message: That reason in words, with advice.
        free_cost: As in `FlightPlan`.
        is_clear: As in `FlightPlan`.
        cruise_ft: The chosen cruise level in feet, or None without a route or an altitude.
        level_costs: For each of the mission's `cruise_levels_ft`, the least cost in weighted metres
            with the charge for the climb, or None if that level has no route.
        cruise_from_m: Where the cruise begins, in metres along the legs. It is None if the level is
            never reached.
        cruise_until_m: Where the cruise ends, in metres along the legs, or None likewise.
        cruise_tas_kt: The true airspeed in cruise, in knots.
        window_s: If an arrival time was required, the earliest and the latest arrival among the
            routes that were found, in seconds after the start. It is not a bound.
        risk: The total probability of the members in which the route meets a hazard.
        motion: The motion of the first forecast's storms, as given or estimated.
        storm_seconds: The seconds that the flight is expected to spend in level 3 and up. It is
            None unless the risk is graded.
        work: The work units spent.
        complete: False if the search has not finished, as when its budget ran out.
        other_options: As in `FlightPlan`.
        proof: As in `FlightPlan`.
        relaxation: As in `FlightPlan`.
    """

    cruise_ft: float | None = None
    level_costs: dict[float, float | None] = field(default_factory=dict)
    cruise_from_m: float | None = None
    cruise_until_m: float | None = None
    cruise_tas_kt: float | None = None
    window_s: tuple[float, float] | None = None
    risk: float | None = None
    motion: Drift | None = None
    storm_seconds: float | None = None

    def as_flight_plan(self) -> FlightPlan:
        """Return the same plan without the fields that a mission adds."""
        return FlightPlan(**{each.name: getattr(self, each.name) for each in fields(FlightPlan)})
