"""What the planner is asked: a mission, and the environment in which it is flown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arinc_io.wgs84 import Position, geodesic
from fms_planner.aircraft.handling import Handling
from fms_planner.earth.area import MAX_REACH_M, Area, area_around, area_of_box
from fms_planner.earth.drift import Progress
from fms_planner.earth.geodesy import courses_deg, from_polar
from fms_planner.errors import FieldError, InputError, check_type
from fms_planner.flight.environment import Conditions, Environment
from fms_planner.flight.mission import Mission
from fms_planner.flight.path import fly
from fms_planner.flight.placed_wind import Reach
from fms_planner.flight.request import FlightRequest, direct_legs
from fms_planner.flight.schedule import Schedule, schedules_of
from fms_planner.flight.trajectory import Trajectory
from fms_planner.flight.walls import Wall
from fms_planner.planning.method import ActionGrid
from fms_planner.planning.request import TurnLimits
from fms_planner.units import KNOT_M_S
from fms_planner.weather.field import Sources, as_sources
from fms_planner.weather.forecast import Forecast
from fms_planner.weather.outlook import Observation, Outlook, check_age, outlook_of

_SPARE_S = 600.0
_LONGEST_HORIZON_S = 24 * 3600.0
_LINE_SAMPLES = 17
_WIND_BORDER = 0.2  # of the distance: how far to one side a better wind is looked for


@dataclass(frozen=True, eq=False)
class Problem:
    """A mission with its environment, and how far the planner may go to solve it.

    Attributes:
        mission: What the user asked for.
        weather: The sources that the result names.
        environment: The hazards, on the first area to be searched.
        may_widen: Whether a larger area is tried if that one proves too small.
        buffer_m: A distance to keep beyond the obstacles' margins, except near the two ends.
        walls: Barriers that keep the search out of gaps which other options have used.
        diagnoses: Whether one more search tells if unknown weather is why there is no route.
        seeks_relaxation: Whether a plan with no route looks for a proof that there is none, or else
            for looser limits that have one.
        takes_relaxation: Whether the route under those limits is then the answer.
    """

    mission: Mission
    weather: Sources
    environment: Environment
    may_widen: bool = False
    buffer_m: float = 0.0
    walls: tuple[Wall, ...] = ()
    diagnoses: bool = True
    seeks_relaxation: bool = False
    takes_relaxation: bool = False

    @classmethod
    def of(cls, mission: Mission) -> "Problem":
        check_type("mission", mission, Mission)
        area = area_of(mission, trims=True)
        check_wind_covers(mission)
        ends = mission.request.start.position, mission.request.goal.position
        outlooks = [outlook_of(x, mission.start_on(x), ends) for x in mission.members]
        for outlook in outlooks:
            field = "depart" if mission.start_minutes is None else "start_minutes"
            check_age(outlook, bool(mission.margin_growth_kt or mission.graded_risk), field)
        weather = [frame for member in mission.members for frame in as_sources(member.frames)]
        environment = environment_of(mission, outlooks, area)
        return cls(mission, weather, environment, mission.request.area is None)

    @classmethod
    def still(
        cls,
        weather: Sources,
        request: FlightRequest,
        handling: Handling | None = None,
        *,
        trims: bool = True,
    ) -> "Problem":
        """A level flight in calm air, with all the sources as one picture whatever their times."""
        sources = as_sources(weather)
        mission = Mission(request, Forecast(sources[0]), handling=handling)
        outlooks = [Outlook([Observation(0, sources)])]
        environment = environment_of(mission, outlooks, area_of(mission, trims=trims))
        return cls(mission, weather, environment, request.area is None)

    @property
    def methods(self) -> list[str | ActionGrid]:
        """The searches that may run. Only "lines" can stretch a route to a required time."""
        return [self.mission.request.method, *["lines"] * (self.mission.arrival_s is not None)]

    @property
    def schedules(self) -> list[Schedule]:
        """One for each cruise level, with turns that hold anywhere in the area."""
        return schedules_of(self.mission, reach_of(self.mission, self.environment.area))

    def asking(self, request: FlightRequest) -> "Problem":
        """The same problem with another request, in the same area and with no widening."""
        return replace(self, mission=replace(self.mission, request=request), may_widen=False)

    def for_user(self, relax: bool = False) -> "Problem":
        """The same problem, set to explain a failure by a proof or a relaxation.

        With `relax`, the relaxed route becomes the answer.
        """
        check_type("relax", relax, bool)
        return replace(self, seeks_relaxation=True, takes_relaxation=relax)

    def under(self, limits: TurnLimits, **changes: Any) -> "Problem":
        """The problem as if those limits had been asked for, in the area that they would get.

        `changes` replace other fields of the request.
        """
        request = replace(self.mission.request, limits=limits, **changes)
        mission = replace(self.mission, request=request)
        outlooks = self.environment.conditions.outlooks
        environment = environment_of(mission, outlooks, area_of(mission, trims=True))
        return replace(self, mission=mission, environment=environment, seeks_relaxation=False)

    def widened(self, environment: Environment) -> Environment | None:
        """The environment on an area twice as wide and high, or None if that is not allowed.

        The cells double in size, so that their number and the workspace stay the same.
        """
        area = replace(environment.area, cell_m=2 * environment.area.cell_m)
        if not self.may_widen or area.reach_m > MAX_REACH_M:
            return None
        return environment_of(self.mission, environment.conditions.outlooks, area)


def environment_of(mission: Mission, outlooks: Sequence[Outlook], area: Area) -> Environment:
    request, feet = mission.request, [x for each in schedules_of(mission) for x in each.band_ft]
    conditions = Conditions(
        outlooks,
        request.policy,
        request.zones,
        None if request.altitude_ft is None else (min(feet), max(feet)),
        request.depart,
        mission.margin_growth_kt,
        mission.top_margin_ft,
        request.layers,
        request.block_from_weight or math.inf,
        mission.hazard_weight,
        mission.risk_weight if mission.graded_risk else 0,
        _progress_of(mission) if area.is_wide else None,
    )
    limit_s = horizon_s(mission, area)
    return Environment(conditions, area, limit_s if conditions.weather_changes else math.inf)


def horizon_s(mission: Mission, area: Area) -> float:
    """The longest that a route may take, and so how far ahead changing weather is placed.

    That is the time to fly halfway round the area's edge at the least speed, or the required time
    of arrival if it is later, and a little more.
    """
    slowest = (each.at(each.factors[0]) for each in schedules_of(mission))
    # The least airspeed is that of the lowest altitude.
    speed_m_s = min(_direct_m_s(mission, x.least_tas_kt, x.band_ft[0]) for x in slowest)
    longest_s = max((area.width_m + area.height_m) / speed_m_s, mission.arrival_s or 0)
    return min(longest_s, _LONGEST_HORIZON_S) + _SPARE_S


def _progress_of(mission: Mission) -> Progress:
    start, goal = mission.request.start.position, mission.request.goal.position
    if mission.arrival_s is not None and start != goal:
        return Progress(start, geodesic(start, goal).length_m / mission.arrival_s)
    speeds_m_s = [_direct_m_s(mission, x.cruise_tas_kt, x.cruise_ft) for x in schedules_of(mission)]
    return Progress(start, float(np.mean(speeds_m_s)))


def _direct_m_s(mission: Mission, tas_kt: float, altitude_ft: float) -> float:
    """The mean ground speed along the direct line, in what is known of the wind there."""
    air, request = mission.air, mission.request
    if air.is_calm:
        return tas_kt * KNOT_M_S
    line = geodesic(request.start.position, request.goal.position)
    along_m = np.linspace(0, line.length_m, _LINE_SAMPLES)
    points_deg, ahead_deg = (
        np.column_stack(from_polar(request.start.position, line.initial_course_deg, along_m + x))
        for x in (0, 1)
    )
    breeze = air.where_known(points_deg, altitude_ft, 0)
    speeds_m_s = breeze.triangle(tas_kt, courses_deg(points_deg, ahead_deg))[0]
    return float(1 / np.nan_to_num(1 / speeds_m_s, nan=1 / (tas_kt * KNOT_M_S)).mean())


def reach_of(mission: Mission, area: Area) -> Reach:
    """Where and for how long to place the wind.

    One that changes is placed up to the horizon, or to its own last time if that is sooner.
    """
    until_s = mission.air.until_s
    return Reach(area, min(until_s, horizon_s(mission, area)) if until_s < math.inf else until_s)


def check_wind_covers(mission: Mission) -> None:
    """Raise WindError unless winds aloft cover the direct line, at each level and top speed."""
    request, air = mission.request, mission.air
    if air.field is None:
        return
    air.check_time(mission.arrival_s or 0)
    path = fly(direct_legs(request), request.performance)
    for schedule in schedules_of(mission):
        air.check_altitudes(schedule.band_ft)
        air.at(np.array([request.start.position]), schedule.from_ft, 0)
        if path.legs:
            Trajectory(path, air, schedule.at(schedule.factors[1]))


def area_of(mission: Mission, others: Sequence[Position] = (), *, trims: bool = False) -> Area:
    """The request's area, or else an automatic one that holds the ends and the `others`.

    With `trims` an automatic area is smaller, which suits a single plan that can widen it.
    """
    requests = (schedule.request for schedule in schedules_of(mission))
    request = max(requests, key=lambda request: request.limits.min_leg_m)
    start, goal = request.start, request.goal
    if request.area is not None:
        area = area_of_box(request.area, request.cell_m)
        for name, fix in (("start", start), ("goal", goal)):
            if not all(map(area.contains, fix.gate_ends)):
                raise FieldError("area", f"does not contain the {name}")
        return area
    ends, border_m = (start.position, goal.position), _least_border_m(mission, request.limits)
    try:
        return area_around(*ends, border_m, request.cell_m, others, trims=trims)
    except FieldError:
        raise
    except InputError as error:  # it is too large, and the user gave the ends but no area
        names = f"{start.ident or 'the start'} and {goal.ident or 'the goal'}"
        apart_km = geodesic(*ends).length_m / 1000
        raise InputError(f"{names} are {apart_km:,.0f} km apart, so {error}") from error


def _least_border_m(mission: Mission, limits: TurnLimits) -> float:
    """Enough to turn right round on the shortest legs allowed, and to look for a better wind."""
    start, goal = mission.request.start, mission.request.goal
    circle_m = limits.min_leg_m / math.sin(math.radians(limits.max_turn_deg) / 2)
    border_m = min(circle_m + 2 * limits.min_leg_m, 300_000) + max(start.gate_m, goal.gate_m)
    if mission.objective == "distance" or mission.air.is_calm:
        return border_m
    return max(border_m, _WIND_BORDER * geodesic(start.position, goal.position).length_m)
