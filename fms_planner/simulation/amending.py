"""Follows a filed plan, leaving it for a conflict that draws near but never for a shorter way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from arinc_io import Leg
from arinc_io.wgs84 import geodesic
from fms_planner.flight.grading import Window
from fms_planner.flight.request import Fix
from fms_planner.simulation.cycle import Move
from fms_planner.simulation.decisions import Decision, how_clear, kept
from fms_planner.simulation.routing import Router

_AMEND_WITHIN = 2  # times the near part, since a conflict that is further off may yet go away
_MOST_REJOINS = 3


class FiledPlan:
    def __init__(self, legs: Sequence[Leg], goal: Fix) -> None:
        self._legs, self._goal = legs, goal
        self._next = 1  # the first fix that has been neither passed nor given up

    def note_progress(self, active: Move | None) -> None:
        if active and active.destination is self._goal:
            self._next = len(self._legs) - min(active.filed_legs + 1, len(active.legs) - 1)

    def follow(self, router: Router) -> Decision | None:
        """Keep to the plan or amend it. Return None if neither is safe."""
        cycle = router.cycle
        if cycle.active:
            rest = router.rest_of(self._goal)
        else:
            rest = cycle.checked(cycle.unplanned(self._legs), router.window, is_begun=True)
        safe = rest if rest and router.is_safe(rest) else None
        if not safe or safe.conflict_s < _AMEND_WITHIN * router.clear_s:
            # While the present route is still safe, only one that is clear throughout replaces it.
            amended = self._amended(router, rest, [router.window] if safe else router.windows)
            if amended and not (safe and amended.conflict_s <= safe.conflict_s):
                rejoin = self._legs[-1 - amended.filed_legs].label
                return Decision("amend", f"off the filed plan, to rejoin it at {rejoin}", amended)
        if safe is None:
            return None
        first = Decision("plan", f"the filed plan is {how_clear(safe)}", safe)
        return kept(safe) if cycle.active else first

    def _amended(self, router: Router, rest: Move | None, windows: list[Window]) -> Move | None:
        """Find a route back onto the plan, at the earliest usable fix beyond the conflict."""
        legs, first = self._legs, self._next
        if rest and rest.conflict:
            first = max(first, len(legs) - len(rest.legs) + rest.conflict.fix)
        fixes = [x for x in range(first, len(legs) - 1) if _may_rejoin(*legs[x : x + 2])]
        for window in windows:
            for fix in fixes[:_MOST_REJOINS]:
                if move := router.cheapest(self._rejoining(router, fix, window)):
                    return move
            if move := router.cheapest(router.ways(router.cycle.mission, window)):
                return move
        return None

    def _rejoining(self, router: Router, fix: int, window: Window) -> Iterator[Move]:
        cycle, (rejoin, *onward) = router.cycle, self._legs[fix:]
        course_deg = geodesic(rejoin.position, onward[0].position).initial_course_deg
        end = Fix(*rejoin.position, None, course_deg, cycle.mission.request.limits.max_turn_deg)
        # Any descent comes at the end of the whole route, which is checked with it.
        for way in router.ways(replace(cycle.mission_to(end), to_altitude_ft=None), window):
            yield replace(
                way,
                legs=[*way.legs[:-1], rejoin, *onward],
                schedule=cycle.schedule(cycle.mission, way.schedule.cruise_ft, way.schedule.factor),
                destination=self._goal,
                filed_legs=len(onward),
            )


def _may_rejoin(leg: Leg, following: Leg) -> bool:
    """Whether the fix has a fly-by turn between straight legs, which rejoining there needs."""
    return not (leg.fly_over or leg.centre or following.centre)
