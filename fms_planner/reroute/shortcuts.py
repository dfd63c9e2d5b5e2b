"""Clear directs from one fix of a route to a later one."""

from collections.abc import Iterator, Sequence

from arinc_io.wgs84 import geodesic, wrap_deg
from fms_planner.reroute.amending import Step
from fms_planner.reroute.junctions import Junction, Junctions
from fms_planner.reroute.splice import Splice
from fms_planner.reroute.survey import Survey

MOST_SHORTCUTS = 3
_MOST_SKIPPED = 60
_MOST_CHECKS = 200
_ESTIMATE_SHARE = 0.8  # a direct is checked if its estimate reaches this share of the least saving


def shortcuts(
    survey: Survey, junctions: Junctions, steps: Sequence[Step], least_s: float
) -> list[Step]:
    """Find the clear directs that save at least `least_s`, the greatest saving first.

    None overlaps one of the `steps`, or lies within a direct that saves more.
    """
    taken = [(step.splice.leave.along_m, step.rejoin_m) for step in steps]
    directs = [
        (saved_s, leave, rejoin)
        for saved_s, leave, rejoin in _directs(survey, junctions)
        if saved_s >= _ESTIMATE_SHARE * least_s
        and not any(
            leave.along_m < last_m and first_m < rejoin.along_m for first_m, last_m in taken
        )
    ]
    found: list[Step] = []
    for _, leave, rejoin in sorted(directs, key=lambda direct: -direct[0])[:_MOST_CHECKS]:
        if len(found) == MOST_SHORTCUTS or any(
            x.splice.leave.fix <= leave.fix and rejoin.fix <= x.splice.rejoin.fix for x in found
        ):
            continue
        splice = Splice(survey.route, leave, rejoin)
        step = Step(survey, survey.of_route(splice.route), splice)
        saved_s = survey.trajectory.duration_s - step.after.trajectory.duration_s
        if saved_s >= least_s and step.after.is_clear and step.is_sound:
            found.append(step)
    return found


def _directs(survey: Survey, junctions: Junctions) -> Iterator[tuple[float, Junction, Junction]]:
    """Yield each direct whose turns have room, with an estimate of the seconds that it saves."""
    count, times_s = len(survey.path.legs), survey.trajectory.fixes_s
    rejoins = [None, *map(junctions.rejoining, range(1, count + 1))]
    for first in range(count):
        leave = junctions.leaving(first) if junctions.may_replace(first) else None
        for last in range(first + 2, min(first + _MOST_SKIPPED, count) + 1):
            if not (leave and junctions.may_skip(last - 1) and junctions.may_replace(last - 1)):
                break
            rejoin = rejoins[last]
            if rejoin and (share := _share_saved(leave, rejoin, junctions.limits.min_leg_m)):
                yield share * (times_s[last] - times_s[first]), leave, rejoin


def _share_saved(leave: Junction, rejoin: Junction, min_leg_m: float) -> float:
    """Return the share of the filed distance that a direct saves, or 0 if it breaks a limit."""
    line = geodesic(leave.position, rejoin.position)
    fits = _fits(leave, line.initial_course_deg) and _fits(rejoin, line.final_course_deg)
    if not fits or line.length_m < min_leg_m:
        return 0
    return 1 - line.length_m / (rejoin.along_m - leave.along_m)


def _fits(junction: Junction, course_deg: float) -> bool:
    own_deg = junction.course_deg
    return own_deg is None or abs(wrap_deg(course_deg - own_deg)) <= junction.tolerance_deg
