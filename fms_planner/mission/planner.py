"""From a mission to its plan."""

from dataclasses import dataclass, field, replace

import numpy as np

from arinc_io.wgs84 import geodesic
from fms_planner.earth.area import Area
from fms_planner.errors import check_type
from fms_planner.flight.result import FlightPlan
from fms_planner.flight.scene import choose_area
from fms_planner.flight.search import Core
from fms_planner.mission.arrival import Arrival
from fms_planner.mission.request import Drift, Mission
from fms_planner.mission.schedule import Programme
from fms_planner.mission.sky import Sky
from fms_planner.mission.solver import Solver, Voyage
from fms_planner.mission.timeline import timeline_of
from fms_planner.planning.result import NoRoute

_LONGEST_DETOUR = 2.5
_SPARE_S = 600.0


@dataclass(frozen=True, eq=False)
class MissionPlan(FlightPlan):
    """`hazards` has each cell as it is at about the time when the route is nearest to it."""

    cruise_ft: float | None = None
    level_costs: dict[float, float | None] = field(default_factory=dict)  # with the climb's price
    cruise_from_m: float | None = None  # along the legs; None if the level is never reached
    cruise_until_m: float | None = None
    cruise_tas_kt: float | None = None
    window_s: tuple[float, float] | None = None  # of arrival, if one was required
    risk: float | None = None  # the probability of the members in which it meets a hazard
    motion: Drift | None = None  # of the first forecast


def plan_mission(mission: Mission) -> MissionPlan:
    """Plan in time and altitude. The flight has passed the checker and the audit."""
    check_type("mission", mission, Mission)
    programmes, limit_s = programmes_of(mission), horizon_s(mission)
    area = area_of(mission)
    sky = Sky(mission, [timeline_of(mission, m, area, limit_s) for m in mission.members], limit_s)
    solver = Solver(sky, Core(mission.request, area))
    voyages = {programme: solver.solve(programme) for programme in programmes}
    best = min(filter(None, voyages.values()), key=lambda voyage: voyage.cost, default=None)
    about = MissionPlan(**vars(best.plan if best else solver.failure))
    costs = {programme.cruise_ft: v.cost if v else None for programme, v in voyages.items()}
    about = replace(
        about, level_costs=costs if mission.cruise_levels_ft else {}, motion=sky.timelines[0].motion
    )
    if mission.arrival_s is not None:
        arrival = Arrival(solver, best.programme if best else programmes[0], mission.arrival_s)
        best, window_s = arrival.meet(), arrival.window_s()
        if best and window_s:
            window_s = min(window_s[0], best.flight.time_s), max(window_s[1], best.flight.time_s)
        about = replace(about, window_s=window_s)
        if window_s and not best:
            return _out_of_reach(about, mission.arrival_s, window_s)
    return _with_voyage(about, best) if best else about


def programmes_of(mission: Mission) -> list[Programme]:
    levels_ft = mission.cruise_levels_ft or [mission.request.altitude_ft or 0]
    return [Programme(mission, level_ft) for level_ft in dict.fromkeys(levels_ft)]


def area_of(mission: Mission) -> Area:
    requests = (programme.request() for programme in programmes_of(mission))
    return choose_area(max(requests, key=lambda request: request.limits.min_leg_m))


def horizon_s(mission: Mission) -> float:
    """The longest that a route may take."""
    programme, request = programmes_of(mission)[0], mission.request
    line = geodesic(request.start.position, request.goal.position)
    if mission.arrival_s is not None:
        programme = replace(programme, pace=programme.paces()[0])
    speed_m_s = float(programme.ground_speed_m_s(programme.band_ft[0], line.initial_course_deg))
    return _LONGEST_DETOUR * line.length_m / speed_m_s + _SPARE_S


def _out_of_reach(
    about: MissionPlan, required_s: float, window_s: tuple[float, float]
) -> MissionPlan:
    message = (
        f"none was found that arrives after {required_s:.0f} s; "
        f"the window is {window_s[0]:.0f} to {window_s[1]:.0f} s"
    )
    return replace(about, best=None, reason=NoRoute.TIME_OUT_OF_REACH, message=message)


def _with_voyage(about: MissionPlan, voyage: Voyage) -> MissionPlan:
    programme, schedule = voyage.programme, voyage.audit.schedule
    level_m = schedule.along_m[np.abs(schedule.altitudes_ft - programme.cruise_ft) < 1].tolist()
    return replace(
        about,
        **vars(voyage.plan),
        cruise_ft=voyage.plan.request.altitude_ft,
        cruise_from_m=min(level_m, default=None),
        cruise_until_m=max(level_m, default=None),
        cruise_tas_kt=float(programme.tas_kt(programme.cruise_ft)),
        risk=voyage.risk,
    )
