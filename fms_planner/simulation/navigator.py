"""The onboard planner: it sees only past weather, and chooses the next move.

In order of preference it flies on, holds, turns back, diverts, does any of those after leaving a
margin, and last takes the way of least exposure. Only that last is not a checked move.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from arinc_io.wgs84 import geodesic
from fms_planner.flight.grading import ALWAYS, NEVER, Window
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.request import Fix
from fms_planner.simulation.cycle import Cycle, Move
from fms_planner.simulation.design import Simulation
from fms_planner.simulation.holding import best_hold, with_a_circuit_in_hand
from fms_planner.simulation.routing import Router
from fms_planner.units import KNOT_M_S

UNCHECKED = ("way_out", "press_on")

_AMEND_WITHIN = 2  # near parts: a conflict further along a filed plan may yet go away


@dataclass(frozen=True, eq=False)
class Decision:
    """`move` is what the aircraft flies from now on, and `is_new` unless it flies that already."""

    action: str
    reason: str
    move: Move | None
    is_new: bool = True
    is_waiting: bool = False  # for the way to open, in a hold or by turning back


class Navigator:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation, request = simulation, simulation.mission.request
        self._goal = self._destination = request.goal
        self._home = Fix(*request.start.position, request.start.ident or "START")
        self._next_filed = 1  # the first fix of the filed plan that is still ahead
        self._shut_m = math.inf
        self._out_by_s = -math.inf  # when the aircraft is to have left the margin that it is in
        self._was_checked = True

    def decide(self, cycle: Cycle, time_s: float, active: Move | None, may_wait: bool) -> Decision:
        """`active` is the rest of the move that is being flown, and `cycle` starts at that time."""
        filed = self._simulation.filed_legs
        if active and active.destination is self._goal and filed:
            self._next_filed = len(filed) - min(active.filed_legs + 1, len(active.legs) - 1)
        decision = self._checked(cycle, time_s, active, may_wait)
        cycle.budget.kept = 0
        decision = decision or self._last_resort(cycle, active, may_wait)
        self._was_checked, move = decision.action not in UNCHECKED, decision.move
        if decision.is_waiting:
            to_go_m = geodesic(cycle.here.position, self._goal.position).length_m
            self._shut_m = min(self._shut_m, to_go_m)
        elif move and move.destination:
            self._destination = move.destination
        if (
            move
            and decision.is_new
            and move.destination is self._goal
            and _is_off_time(cycle, move)
        ):
            return replace(decision, reason=f"{decision.reason}; it misses the required time")
        return decision

    def _checked(
        self, cycle: Cycle, time_s: float, active: Move | None, may_wait: bool
    ) -> Decision | None:
        if self._simulation.strategy == "once":
            return self._fly_on(Router(cycle, ALWAYS, math.inf), active)
        steps: list[Callable[[Router, Move | None], Decision | None]]
        steps = (
            [self._hold, self._turn_back, self._divert]
            if may_wait
            else [self._divert, self._return]
        )
        for window in self._windows(cycle, time_s):
            router = Router(cycle, window, self._simulation.near_s, self._shut_m)
            for step in (self._fly_on, *steps):
                if decision := step(router, active):
                    self._out_by_s = time_s + window.margins_from_s
                    return decision if window == ALWAYS else _as_exit(decision, window)
        return None

    def _windows(self, cycle: Cycle, time_s: float) -> Iterator[Window]:
        """With margins forbidden; then with the time left to leave one; then with that time anew."""
        yield ALWAYS
        if self._out_by_s > time_s:
            yield Window(self._out_by_s - time_s)
        request = cycle.mission.request
        # A quarter turn, and then straight out through the widest margin.
        way_m = math.pi / 2 * request.performance.radius_m + request.performance.roll_in_m
        way_m += max(request.policy.level4_margin_m, request.policy.heavy_margin_m)
        yield Window(way_m / (request.performance.tas_kt * KNOT_M_S))

    def _fly_on(self, router: Router, active: Move | None) -> Decision | None:
        destination, cycle = self._destination, router.cycle
        if self._simulation.filed_legs and destination is self._goal:
            return self._follow_filed(router, active)
        rest = _rest(router, active, destination)
        is_safe = rest is not None and router.is_safe(rest)
        best = router.best(destination, may_turn_back=not is_safe)
        if rest and is_safe:
            is_late = destination is self._goal and _is_off_time(cycle, rest)
            if best and destination is self._goal and is_late != _is_off_time(cycle, best):
                if is_late:
                    return Decision("replan", "a new route or speed meets the required time", best)
            elif best and self._is_better(best, rest):
                return Decision("replan", "a new route is cheaper by more than the margin", best)
            return Decision("keep", f"the active route is {_how_clear(rest)}", rest, is_new=False)
        return best and self._set_out(best, active)

    def _follow_filed(self, router: Router, active: Move | None) -> Decision | None:
        """A filed plan is left for a conflict that draws near, and never for a shorter way."""
        cycle, filed = router.cycle, self._simulation.filed_legs
        if active is None:
            schedule = cycle.schedule(cycle.mission, cycle.mission.request.altitude_ft or 0)
            whole = Move(filed, schedule, self._goal, filed_legs=len(filed) - 1)
            rest = cycle.checked(whole, router.window, is_begun=True)
        else:
            rest = _rest(router, active, self._goal)
        is_safe, first = rest is not None and router.is_safe(rest), self._next_filed
        if not (rest and is_safe and rest.conflict_s >= _AMEND_WITHIN * router.clear_s):
            if rest and not rest.is_clear:
                first = max(first, len(filed) - len(rest.legs) + rest.conflict_fix)
            amended = router.amended(filed, first)
            if amended and not (rest and is_safe and amended.conflict_s <= rest.conflict_s):
                rejoin = filed[-1 - amended.filed_legs].label
                action = "turn_back" if amended.turns_back else "amend"
                return Decision(
                    action, f"leaving the filed plan, to rejoin it at {rejoin}", amended
                )
        if not (rest and is_safe):
            return None
        if active is None:
            return Decision("plan", f"the filed plan is {_how_clear(rest)}", rest)
        return Decision("keep", f"the active route is {_how_clear(rest)}", rest, is_new=False)

    def _set_out(self, best: Move, active: Move | None) -> Decision:
        far = "" if best.is_clear else f"; it is {_how_clear(best)}"
        if active is None:
            return Decision("plan", f"the first route{far}", best)
        if active.destination is not self._destination:
            return Decision("resume", f"the way is open again{far}", best)
        why = "the active route is unsafe" if self._was_checked else "a clear route again"
        return Decision("turn_back" if best.turns_back else "replan", why + far, best)

    def _hold(self, router: Router, active: Move | None) -> Decision | None:
        cycle, shut = router.cycle, f"the way is shut ({_why(router.cycle)})"
        if active and active.hold:
            longer = with_a_circuit_in_hand(active)
            rest = cycle.checked(longer, router.window, is_begun=True)
            if rest and router.is_safe(rest):
                reason = f"{shut}; staying in the hold"
                return Decision("hold", reason, rest, longer is not active, is_waiting=True)
        if (move := best_hold(cycle, router.window, router.near_s)) is None:
            return None
        return Decision("hold", f"{shut}; holding, by a {move.entry} entry", move, is_waiting=True)

    def _turn_back(self, router: Router, active: Move | None) -> Decision | None:
        """Until there is room to hold, or the way opens."""
        decision = self._towards(router, active, [self._home])
        reason = f"the way is shut ({_why(router.cycle)}), with no room to hold; turning back"
        return decision and replace(decision, action="turn_back", reason=reason, is_waiting=True)

    def _return(self, router: Router, active: Move | None) -> Decision | None:
        decision = self._towards(router, active, [self._home])
        reason = f"the way is shut ({_why(router.cycle)}), and it can wait no longer; returning"
        return decision and replace(decision, action="turn_back", reason=reason)

    def _divert(self, router: Router, active: Move | None) -> Decision | None:
        decision = self._towards(router, active, [self._goal, *self._simulation.alternates])
        if not (decision and decision.move and decision.move.destination):
            return None
        reason = f"the way is shut ({_why(router.cycle)}); making for {self.name(decision.move)}"
        return replace(decision, action="divert", reason=reason)

    def _towards(
        self, router: Router, active: Move | None, places: Sequence[Fix]
    ) -> Decision | None:
        """The cheapest safe route to any of them but the present destination, which has none."""
        places = [place for place in places if place is not self._destination]
        for rest in (_rest(router, active, place) for place in places):
            if rest and router.is_safe(rest):
                return Decision("", "", rest, is_new=False)
        best = min(filter(None, map(router.best, places)), key=lambda x: x.cost, default=None)
        return best and Decision("", "", best)

    def _last_resort(self, cycle: Cycle, active: Move | None, may_wait: bool) -> Decision:
        """Weather forbids nothing. A zone is entered only if not even a hold keeps out of it."""
        router, shut = (
            Router(cycle, NEVER, self._simulation.near_s),
            f"no clear route ({_why(cycle)})",
        )
        places = [self._destination]
        if not may_wait and self._simulation.strategy != "once":
            places = list(dict.fromkeys([*places, self._goal, *self._simulation.alternates]))
        if decision := self._least_exposed(router, active, places, shut):
            return decision
        rest = active and cycle.checked(active, NEVER, is_begun=True)
        if rest and rest.destination and router.is_safe(rest):
            reason = f"{shut} and no way out; holding to the route"
            return Decision("press_on", reason, rest, False, rest.destination is not places[0])
        if decision := self._hold(router, active):
            reason = (
                f"{shut}, nor any that keeps out of the zones; holding where it is least exposed"
            )
            return replace(decision, action="way_out", reason=reason)
        router = replace(router, window=replace(NEVER, forbids_zones=False))
        if cycle.mission.request.zones and (
            decision := self._least_exposed(
                router, active, places, f"{shut}, nor any clear of zones"
            )
        ):
            return decision
        reason = f"{shut} and no way out; holding to the route"
        return Decision("press_on", reason, active, False, bool(active and active.hold))

    def _least_exposed(
        self, router: Router, active: Move | None, places: Sequence[Fix], shut: str
    ) -> Decision | None:
        rest = _rest(router, active, self._destination)
        rest = rest if rest and router.is_safe(rest) else None
        moves = (router.best(place, may_turn_back=rest is None) for place in places)
        best = min(filter(None, moves), key=lambda x: x.cost, default=None)
        if best and (rest is None or self._is_better(best, rest)):
            return Decision("way_out", f"{shut}; taking the route of least exposure", best)
        reason = f"{shut}; the active route is the least exposed"
        return Decision("way_out", reason, rest, is_new=False) if best else None

    def name(self, move: Move) -> str:
        """Of its destination."""
        alternates = [x is move.destination for x in self._simulation.alternates]
        unnamed = f"alternate {alternates.index(True) + 1}" if any(alternates) else "the goal"
        return (move.destination and move.destination.ident) or unnamed

    def _is_better(self, best: Move, rest: Move) -> bool:
        return best.cost < rest.cost * (1 - self._simulation.switch_margin)


def _rest(router: Router, active: Move | None, destination: Fix) -> Move | None:
    """The active move in the weather last seen, if it leads there."""
    if active is None or active.destination is not destination:
        return None
    return router.cycle.checked(active, router.window, is_begun=True)


def _as_exit(decision: Decision, window: Window) -> Decision:
    reason = f"no move keeps out of every margin; out within {window.margins_from_s:.0f} s"
    onward = "" if decision.action in ("plan", "keep", "replan") else f"; {decision.reason}"
    return replace(decision, action="leave", reason=reason + onward)


def _how_clear(move: Move) -> str:
    return "clear" if move.is_clear else f"clear for {move.conflict_s // 60:.0f} min"


def _why(cycle: Cycle) -> str:
    why = cycle.why or "the budget ran out"
    return why.replace("the start", "the aircraft")


def _is_off_time(cycle: Cycle, move: Move) -> bool:
    required_s = cycle.mission.arrival_s
    return required_s is not None and abs(move.duration_s - required_s) > GUARD_S
