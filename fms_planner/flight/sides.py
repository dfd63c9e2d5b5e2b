"""Routes that pass a storm on different sides.

A section runs through the storm, square to the way. Each route crosses it in a gap between
obstacles. A wall across that gap makes the next search take another.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from arinc_io.wgs84 import Position, geodesic, travel
from fms_planner.earth.geodesy import Floats, from_polar, to_polar
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.cost import LinkCosts
from fms_planner.flight.result import FlightPlan
from fms_planner.flight.trajectory import Trajectory
from fms_planner.flight.walls import Wall
from fms_planner.weather.resample import Mask

Way = TypeVar("Way")

MOST_OPTIONS = 3
_LEAST_APART_M = 15_000.0  # a gap that is nearer to a route than this is no real choice
_SAMPLES = 400


def other_ways(
    first: Way,
    count: int,
    search: Callable[[Sequence[Wall]], Way | None],
    gap_of: Callable[[Way], Wall | None],
) -> list[Way]:
    """Find up to `count` more ways: first on the opposite side, and then in any other gap.

    `search` plans with the given walls, and `gap_of` gives the wall that would close a way's gap.
    """
    ways: list[Way] = []
    gaps = [gap for gap in [gap_of(first) if count else None] if gap]
    for is_opposite in (True, *[False] * count) if gaps else ():
        walls = [gaps[0].whole_side] if is_opposite else list(gaps)
        way = search(walls) if len(ways) < count else None
        gap = None if way is None else gap_of(way)
        if way is not None and gap and not any(wall.covers(gap.crossing_m) for wall in walls):
            ways.append(way)
            gaps.append(gap)
        elif not is_opposite:
            break
    return ways


def section_of(plan: FlightPlan) -> Wall | None:
    """The section through the middle of the direct line's longest blocked stretch, or None."""
    start, goal = plan.request.start.position, plan.request.goal.position
    line = geodesic(start, goal)
    along_m = np.linspace(0, line.length_m, _SAMPLES)
    runs = _runs(_are_blocked(plan, start, line.initial_course_deg, along_m), along_m)
    if not runs:
        return None
    centre = travel(start, line.initial_course_deg, sum(max(runs, key=lambda x: x[1] - x[0])) / 2)
    return Wall(centre, geodesic(centre, goal).initial_course_deg)


def gap_in(section: Wall, plan: FlightPlan) -> Wall | None:
    """The wall from the obstacle on the route's left to the one on its right, or to infinity."""
    if (crossing_m := _crossing_m(section, plan)) is None:
        return None
    area = plan.hazards.area
    right_m = np.linspace(-1, 1, _SAMPLES) * math.hypot(area.width_m, area.height_m) / 2
    blocked = _are_blocked(plan, section.centre, section.course_deg + 90, right_m)
    middles_m = [sum(run) / 2 for run in _runs(blocked, right_m)]
    # The storm at the centre always counts, however near it is.
    ends_m = [0.0, *(x for x in middles_m if abs(x - crossing_m) > _LEAST_APART_M)]
    return replace(
        section,
        first_m=max((x for x in ends_m if x < crossing_m), default=-math.inf),
        last_m=min((x for x in ends_m if x > crossing_m), default=math.inf),
        crossing_m=crossing_m,
    )


def _crossing_m(section: Wall, plan: FlightPlan) -> float | None:
    """How far to the right of its centre the route first crosses the section."""
    assert plan.best is not None
    bearings_deg, ranges_m = to_polar(section.centre, *plan.best.path.track_deg.T)
    off_rad = np.radians(bearings_deg - section.course_deg)
    ahead_m, right_m = ranges_m * np.cos(off_rad), ranges_m * np.sin(off_rad)
    for at in np.flatnonzero((ahead_m[:-1] < 0) & (ahead_m[1:] >= 0)):
        return float(np.interp(0, ahead_m[at : at + 2], right_m[at : at + 2]))
    return None


def link_costs_of(plan: FlightPlan) -> LinkCosts:
    """Link costs with no walls, at about the times when the plan's route passes."""
    assessor = plan.is_clear
    assert isinstance(assessor, Assessor)
    assert plan.best is not None
    layers = (replace(assessor, walls=()) if assessor.walls else assessor).layers
    guide = Trajectory(plan.best.path, assessor.schedule.mission.air, assessor.schedule)
    return LinkCosts(assessor.environment, layers, guide, assessor.schedule.mission)


def _are_blocked(plan: FlightPlan, origin: Position, course_deg: float, along_m: Floats) -> Mask:
    """Whether each step along a geodesic is blocked. Steps beyond the area count as free."""
    points_deg, area = np.column_stack(from_polar(origin, course_deg, along_m)), plan.hazards.area
    is_inside = area.holds(area.track_m(points_deg))
    blocked = np.asarray(is_inside[:-1] & is_inside[1:])
    tails = np.flatnonzero(blocked)
    blocked[tails] = np.isinf(link_costs_of(plan).between(points_deg, tails, tails + 1))
    return blocked


def _runs(blocked: Mask, along_m: Floats) -> list[tuple[float, float]]:
    """Where each blocked stretch begins and ends."""
    edges_m = along_m[np.flatnonzero(np.diff(blocked, prepend=False, append=False))].tolist()
    return list(zip(edges_m[::2], edges_m[1::2], strict=True))
