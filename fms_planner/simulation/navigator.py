"""The onboard planner: it sees only past weather, and chooses the next move.

In order of preference it flies on, holds, turns back or diverts; then does any of those by way of
a margin; and last takes the way of least exposure. Only that last is not a checked move.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from arinc_io.wgs84 import geodesic
from fms_planner.flight.grading import ALWAYS, NEVER, Window
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.request import Fix
from fms_planner.simulation.amending import FiledPlan
from fms_planner.simulation.cycle import Cycle, Move
from fms_planner.simulation.decisions import Decision, how_clear, kept
from fms_planner.simulation.design import Simulation
from fms_planner.simulation.holding import best_hold, with_a_circuit_in_hand
from fms_planner.simulation.routing import Router
from fms_planner.units import KNOT_M_S


class Navigator:
    """Each method for a kind of move gives None if no move of that kind is safe."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, request = simulation, simulation.mission.request
        self._goal = self._destination = request.goal
        self._home = Fix(*request.start.position, request.start.ident)
        self._filed = (
            FiledPlan(simulation.filed_legs, self._goal) if simulation.filed_legs else None
        )
        self._shut_m: dict[Fix, float] = {}
        self._out_by_s = -math.inf  # when the aircraft is to have left the margin that it is in
        self._was_checked = True

    def decide(self, cycle: Cycle, time_s: float, may_wait: bool) -> Decision:
        """`cycle` starts at that time."""
        if self._filed:
            self._filed.note_progress(cycle.active)
        decision = self._checked(cycle, time_s, may_wait)
        decision = decision or self._last_resort(cycle, may_wait)
        self._remember(cycle, decision)
        if decision.move and decision.is_new and self._is_off_time(cycle, decision.move):
            return replace(decision, reason=f"{decision.reason}; it misses the required time")
        return decision

    def name_of(self, destination: Fix) -> str:
        numbers = [n for n, x in enumerate(self._simulation.alternates, 1) if x is destination]
        unnamed = "the goal" if destination is self._goal else "the start"
        return destination.ident or (f"alternate {numbers[0]}" if numbers else unnamed)

    def _remember(self, cycle: Cycle, decision: Decision) -> None:
        self._was_checked, bound_for = decision.is_checked, self._destination
        if decision.move and decision.move.destination and not decision.is_waiting:
            self._destination = decision.move.destination
        if decision.is_waiting or self._destination is not bound_for:
            to_go_m = geodesic(cycle.here.position, bound_for.position).length_m
            self._shut_m[bound_for] = min(self._shut_m.get(bound_for, math.inf), to_go_m)

    def _checked(self, cycle: Cycle, time_s: float, may_wait: bool) -> Decision | None:
        if self._simulation.strategy == "once":
            return self._fly_on(Router(cycle, ALWAYS, math.inf, {}))
        waiting = self._hold, self._turn_back, self._divert
        for window in self._windows(cycle, time_s):
            router = Router(cycle, window, self._simulation.near_s, self._shut_m)
            for move in (self._fly_on, *(waiting if may_wait else (self._divert, self._return))):
                if decision := move(router):
                    self._out_by_s = time_s + window.margins_from_s
                    return decision if window == ALWAYS else _as_exit(decision, router)
        return None

    def _windows(self, cycle: Cycle, time_s: float) -> Iterator[Window]:
        """Margins are forbidden; then after the time left to leave one; then after a new time."""
        yield ALWAYS
        if self._out_by_s > time_s:
            yield Window(self._out_by_s - time_s)
        performance, policy = cycle.mission.request.performance, cycle.mission.request.policy
        # A quarter turn, and then straight out through the widest margin.
        way_m = performance.roll_in_m + math.pi / 2 * performance.radius_m
        way_m += max(policy.level4_margin_m, policy.heavy_margin_m)
        yield Window(way_m / (performance.tas_kt * KNOT_M_S))

    def _fly_on(self, router: Router) -> Decision | None:
        if self._filed and self._destination is self._goal:
            return self._filed.follow(router)
        rest = router.safe_rest_of(self._destination)
        best = router.best(self._destination, may_turn_back=rest is None)
        if rest is None:
            return self._set_out(best, router.cycle.active) if best else None
        is_late = self._is_off_time(router.cycle, rest)
        if best and is_late != self._is_off_time(router.cycle, best):
            if is_late:
                return Decision("replan", "a new route or speed meets the required time", best)
        elif best and self._is_better(best, rest):
            return Decision("replan", "a new route is cheaper by more than the margin", best)
        return kept(rest)

    def _set_out(self, best: Move, active: Move | None) -> Decision:
        far = "" if best.is_clear else f"; the new route is {how_clear(best)}"
        if active is None:
            return Decision("plan", f"the first route{far}", best)
        if active.destination is not self._destination:
            return Decision("resume", f"the way is open again{far}", best)
        why = "the active route is unsafe" if self._was_checked else "a clear route again"
        return Decision("turn_back" if best.turns_back else "replan", why + far, best)

    def _hold(self, router: Router) -> Decision | None:
        shut, active = _shut(router), router.cycle.active
        if active and active.hold:
            longer = with_a_circuit_in_hand(active)
            rest = router.cycle.checked(longer, router.window, is_begun=True)
            if rest and router.is_safe(rest):
                is_new = longer is not active
                return Decision("hold", f"{shut}; still holding", rest, is_new, is_waiting=True)
        if (move := best_hold(router, router.gate(self._destination))) is None:
            return None
        return Decision("hold", f"{shut}; holding, by a {move.entry} entry", move, is_waiting=True)

    def _turn_back(self, router: Router) -> Decision | None:
        """Towards the start, until there is room to hold or the way opens."""
        move, is_new = self._towards(router, [self._home] if router.cycle.active else [])
        reason = f"{_shut(router)}, with no room to hold; turning back"
        return Decision("turn_back", reason, move, is_new, is_waiting=True) if move else None

    def _return(self, router: Router) -> Decision | None:
        move, is_new = self._towards(router, [self._home] if router.cycle.active else [])
        reason = f"{_shut(router)}, and it may wait no longer; returning to the start"
        return Decision("turn_back", reason, move, is_new) if move else None

    def _divert(self, router: Router) -> Decision | None:
        move, is_new = self._towards(router, [self._goal, *self._simulation.alternates])
        if move is None or move.destination is None:
            return None
        reason = f"{_shut(router)}; making for {self.name_of(move.destination)}"
        return Decision("divert", reason, move, is_new)

    def _towards(self, router: Router, places: Sequence[Fix]) -> tuple[Move | None, bool]:
        """A safe move to any of them but the present destination, and whether that is new."""
        places = [place for place in places if place is not self._destination]
        for place in places:
            if rest := router.safe_rest_of(place):
                return rest, False
        return _cheapest(map(router.best, places)), True

    def _last_resort(self, cycle: Cycle, may_wait: bool) -> Decision:
        """Weather forbids nothing. A zone is entered only if not even a hold keeps out of it."""
        cycle.budget.kept, active = 0, cycle.active
        router, places = Router(cycle, NEVER, math.inf, {}), [self._destination]
        if not may_wait:
            places = list(dict.fromkeys([*places, self._goal, *self._simulation.alternates]))
        none = f"no clear route ({cycle.why})"
        if decision := self._least_exposed(router, places, none):
            return decision
        is_going_back = may_wait and active and active.destination is not self._destination
        is_waiting = bool(active and (active.hold or is_going_back))
        reason = f"{none} and no way out; keeping to the route"
        pressing_on = Decision("press_on", reason, active, False, is_waiting)
        if active and active.destination and router.safe_rest_of(active.destination):
            return pressing_on
        if decision := self._hold(router):
            reason = f"{none}, nor any that keeps out of the zones; holding"
            return replace(decision, action="way_out", reason=reason)
        router = replace(router, window=replace(NEVER, forbids_zones=False))
        none += ", and no move keeps out of the zones"
        has_zones = bool(cycle.mission.request.zones)
        return self._least_exposed(router, places * has_zones, none) or pressing_on

    def _least_exposed(self, router: Router, places: Sequence[Fix], why: str) -> Decision | None:
        rest = router.safe_rest_of(self._destination) if places else None
        best = _cheapest(router.best(place, may_turn_back=rest is None) for place in places)
        if best is None:
            return None
        if rest is None or self._is_better(best, rest):
            return Decision("way_out", f"{why}; taking the route of least exposure", best)
        return Decision("way_out", f"{why}; the active route is the least exposed", rest, False)

    def _is_better(self, best: Move, rest: Move) -> bool:
        return best.cost < rest.cost * (1 - self._simulation.switch_margin)

    def _is_off_time(self, cycle: Cycle, move: Move) -> bool:
        required_s = cycle.mission.arrival_s if move.destination is self._goal else None
        return required_s is not None and abs(move.duration_s - required_s) > GUARD_S


def _cheapest(moves: Iterator[Move | None]) -> Move | None:
    return min(filter(None, moves), key=lambda move: move.cost, default=None)


def _shut(router: Router) -> str:
    return f"the way is shut ({router.cycle.why})"


def _as_exit(decision: Decision, router: Router) -> Decision:
    then = {"hold": ", to hold", "turn_back": ", by turning back", "divert": ", to divert"}
    reason = (
        f"no move keeps out of every margin ({router.cycle.why}); leaving them within "
        f"{router.window.margins_from_s:.0f} s{then.get(decision.action, '')}"
    )
    return replace(decision, action="leave", reason=reason)
