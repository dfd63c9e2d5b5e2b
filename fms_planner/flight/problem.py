"""What the planner is asked: a mission, and the environment in which it is flown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from arinc_io.wgs84 import geodesic
from fms_planner.earth.area import MAX_REACH_M, Area, area_around, area_of_box
from fms_planner.errors import FieldError, InputError, check_type
from fms_planner.flight.environment import Conditions, Environment
from fms_planner.flight.mission import Mission
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.schedule import schedules_of
from fms_planner.flight.walls import Wall
from fms_planner.planning.method import ActionGrid
from fms_planner.weather.field import Sources, as_sources
from fms_planner.weather.forecast import Forecast
from fms_planner.weather.outlook import Observation, Outlook, check_age, outlook_of

_SPARE_S = 600.0
_LONGEST_HORIZON_S = 24 * 3600.0


@dataclass(frozen=True, eq=False)
class Problem:
    """`buffer_m` is kept from obstacles beyond their margins, away from the ends.

    With `may_widen`, a larger area is tried if the environment's proves too small. With
    `diagnoses`, one more search tells whether unknown weather is why there is no route.
    """

    mission: Mission
    weather: Sources  # for the result to name
    environment: Environment
    may_widen: bool = False
    buffer_m: float = 0.0
    walls: tuple[Wall, ...] = ()
    diagnoses: bool = True

    @classmethod
    def of(cls, mission: Mission) -> "Problem":
        check_type("mission", mission, Mission)
        ends = mission.request.start.position, mission.request.goal.position
        outlooks = [outlook_of(x, mission.start_on(x), ends) for x in mission.members]
        for outlook in outlooks:
            field = "depart" if mission.start_minutes is None else "start_minutes"
            check_age(outlook, mission.margin_growth_kt > 0, field)
        weather = [frame for member in mission.members for frame in as_sources(member.frames)]
        environment = environment_of(mission, outlooks, area_of(mission))
        return cls(mission, weather, environment, mission.request.area is None)

    @classmethod
    def still(cls, weather: Sources, request: FlightRequest) -> "Problem":
        """Level and in calm air, with all the sources as one picture whatever their times."""
        sources = as_sources(weather)
        mission = Mission(request, Forecast(sources[0]))
        environment = environment_of(
            mission, [Outlook([Observation(0, sources)])], area_of(mission)
        )
        return cls(mission, weather, environment, request.area is None)

    @property
    def methods(self) -> list[str | ActionGrid]:
        """Only the default search can stretch a route to a required time."""
        return [self.mission.request.method, *["lines"] * (self.mission.arrival_s is not None)]

    def asking(self, request: FlightRequest) -> "Problem":
        """Another request, in the same environment."""
        return replace(self, mission=replace(self.mission, request=request), may_widen=False)

    def widened(self, environment: Environment) -> Environment | None:
        """Twice as wide and as high, in as many cells; None if no plane reaches so far."""
        area = replace(environment.area, cell_m=2 * environment.area.cell_m)
        if not self.may_widen or math.hypot(area.width_m, area.height_m) / 2 > MAX_REACH_M:
            return None
        return environment_of(self.mission, environment.conditions.outlooks, area)


def environment_of(
    mission: Mission, outlooks: Sequence[Outlook], area: Area, *, is_exposed: bool = False
) -> Environment:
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
        is_exposed,
    )
    limit_s = horizon_s(mission, area)
    return Environment(conditions, area, limit_s if conditions.weather_changes else math.inf)


def horizon_s(mission: Mission, area: Area) -> float:
    """Time to fly halfway round the area's edge at the least speed, and to be on time."""
    least_kt = min(x.at(x.factors[0]).least_tas_kt for x in schedules_of(mission))
    line = geodesic(mission.request.start.position, mission.request.goal.position)
    here = np.array([mission.request.start.position])
    speed_m_s = float(mission.air.at(here, 0, 0).triangle(least_kt, line.initial_course_deg)[0][0])
    longest_s = max((area.width_m + area.height_m) / speed_m_s, mission.arrival_s or 0)
    return min(longest_s, _LONGEST_HORIZON_S) + _SPARE_S


def area_of(mission: Mission) -> Area:
    requests = (schedule.request for schedule in schedules_of(mission))
    request = max(requests, key=lambda request: request.limits.min_leg_m)
    start, goal, limits = request.start, request.goal, request.limits
    if request.area is None:
        # Space to turn right round, on the circle through legs that are as short as allowed.
        circle_m = limits.min_leg_m / math.sin(math.radians(limits.max_turn_deg) / 2)
        border_m = min(circle_m + 2 * limits.min_leg_m, 300_000) + max(start.gate_m, goal.gate_m)
        return _area_around_ends(request, border_m)
    area = area_of_box(request.area, request.cell_m)
    for name, fix in (("start", start), ("goal", goal)):
        if not all(map(area.contains, fix.gate_ends)):
            raise FieldError("area", f"does not contain the {name}")
    return area


def _area_around_ends(request: FlightRequest, border_m: float) -> Area:
    """If it is too large, the error speaks of the ends, since the user gave no area."""
    start, goal = request.start, request.goal
    try:
        return area_around(start.position, goal.position, border_m, request.cell_m)
    except FieldError:
        raise
    except InputError as error:
        names = f"{start.ident or 'the start'} and {goal.ident or 'the goal'}"
        apart_km = geodesic(start.position, goal.position).length_m / 1000
        raise InputError(f"{names} are {apart_km:,.0f} km apart, so {error}") from error
