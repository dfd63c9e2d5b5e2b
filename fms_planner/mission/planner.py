"""From a mission to its plan."""

from collections.abc import Iterable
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
    window_s, shown = None, None
    if mission.arrival_s is None:
        voyages = [solver.solve(programme) for programme in programmes]
    else:
        arrivals = [Arrival(solver, programme, mission.arrival_s) for programme in programmes]
        voyages = [arrival.meet() for arrival in arrivals]
        times_s = [time_s for arrival in arrivals for time_s in arrival.window_s() or ()]
        times_s += [voyage.flight.time_s for voyage in voyages if voyage]
        window_s = (min(times_s), max(times_s)) if times_s else None
        shown = next((voyage.plan for arrival in arrivals for voyage in arrival.found), None)
    best = cheapest(voyages)
    costs = {p.cruise_ft: v.cost if v else None for p, v in zip(programmes, voyages, strict=True)}
    about = MissionPlan(
        **vars(best.plan if best else shown or solver.failure),
        level_costs=costs if mission.cruise_levels_ft else {},
        window_s=window_s,
        motion=sky.timelines[0].motion,
    )
    if best:
        return _with_voyage(about, best)
    if mission.arrival_s is not None and window_s:
        return _out_of_reach(about, mission.arrival_s, window_s)
    return about


def cheapest(voyages: Iterable[Voyage | None]) -> Voyage | None:
    return min(filter(None, voyages), key=lambda voyage: voyage.cost, default=None)


def programmes_of(mission: Mission) -> list[Programme]:
    levels_ft = mission.cruise_levels_ft or [mission.request.altitude_ft or 0]
    return [Programme(mission, level_ft) for level_ft in dict.fromkeys(levels_ft)]


def area_of(mission: Mission) -> Area:
    requests = (programme.request() for programme in programmes_of(mission))
    return choose_area(max(requests, key=lambda request: request.limits.min_leg_m))


def horizon_s(mission: Mission) -> float:
    """The longest that a route may take."""
    programmes, request = programmes_of(mission), mission.request
    line = geodesic(request.start.position, request.goal.position)
    if mission.arrival_s is not None:
        programmes = [replace(each, pace=each.paces()[0]) for each in programmes]
    speed_m_s = min(
        float(each.ground_speed_m_s(each.band_ft[0], line.initial_course_deg))
        for each in programmes
    )
    return _LONGEST_DETOUR * line.length_m / speed_m_s + _SPARE_S


def _out_of_reach(
    about: MissionPlan, required_s: float, window_s: tuple[float, float]
) -> MissionPlan:
    message = (
        f"none was found that arrives after {required_s:.0f} s; "
        f"the window is {window_s[0]:.0f} to {window_s[1]:.0f} s"
    )
    return replace(
        about, best=None, free_cost=None, reason=NoRoute.TIME_OUT_OF_REACH, message=message
    )


def _with_voyage(about: MissionPlan, voyage: Voyage) -> MissionPlan:
    programme, schedule = voyage.programme, voyage.audit.schedule
    level_m = schedule.along_m[np.abs(schedule.altitudes_ft - programme.cruise_ft) < 1].tolist()
    return replace(
        about,
        cruise_ft=voyage.plan.request.altitude_ft,
        cruise_from_m=min(level_m, default=None),
        cruise_until_m=max(level_m, default=None),
        cruise_tas_kt=float(programme.tas_kt(programme.cruise_ft)),
        risk=voyage.risk,
    )
