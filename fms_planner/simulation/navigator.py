"""The onboard planner, which sees only past weather and chooses the next move.

In order of preference it flies on, holds, turns back, diverts or escapes. Next it tries each of
those by way of a storm's margin. If none passes the check, it takes the last resort.
docs/simulation.md describes the moves.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from arinc_io.wgs84 import geodesic
from fms_planner.flight.grading import ALWAYS, Window
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.request import Fix
from fms_planner.simulation.amending import FiledPlan
from fms_planner.simulation.cycle import Cycle, Move
from fms_planner.simulation.decisions import Decision, escaping, how_clear, kept
from fms_planner.simulation.design import Simulation
from fms_planner.simulation.escapes import best_escape, is_better_than, is_turning
from fms_planner.simulation.holding import holding
from fms_planner.simulation.last_resort import LastResort
from fms_planner.simulation.routing import Router
from fms_planner.units import KNOT_M_S
from fms_planner.weather.policy import widest_margin_m


class Navigator:
    """Chooses a move in each cycle.

    The method for each kind of move returns None if none is safe.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, request = simulation, simulation.mission.request
        self._goal = self._destination = request.goal
        self._home = Fix(*request.start.position, request.start.ident)
        filed = simulation.filed_legs
        self._filed = FiledPlan(filed, self._goal) if filed else None
        self._shut_m: dict[Fix, float] = {}
        self._out_by_s = -math.inf  # when the aircraft is to have left the margin that it is in
        self._was_checked = True

    def decide(self, cycle: Cycle, time_s: float, may_wait: bool) -> Decision:
        """Choose the move that begins at `time_s`, which is when the cycle's mission starts."""
        if self._filed:
            self._filed.note_progress(cycle.active)
        may_escape = self._may_escape(cycle.active, may_wait)
        decision = self._checked(cycle, time_s, may_wait, may_escape)
        if decision is None:
            places = [self._destination]
            if not (may_wait or self._simulation.strategy == "once"):
                places += [self._goal, *self._simulation.alternates, self._home]
            resort = LastResort(cycle, self._simulation, may_wait, may_escape)
            decision = resort.decide(list(dict.fromkeys(places)))
        self._remember(cycle, decision)
        if decision.is_new and self._is_off_time(cycle, decision.move):
            return replace(decision, reason=f"{decision.reason}; it misses the required time")
        return decision

    def name_of(self, destination: Fix) -> str:
        numbers = [n for n, x in enumerate(self._simulation.alternates, 1) if x is destination]
        unnamed = "the goal" if destination is self._goal else "the start"
        return destination.ident or (f"alternate {numbers[0]}" if numbers else unnamed)

    def _remember(self, cycle: Cycle, decision: Decision) -> None:
        self._was_checked, bound_for = decision.is_checked, self._destination
        if decision.move.destination and not decision.is_waiting:
            self._destination = decision.move.destination
        if decision.is_waiting or self._destination is not bound_for:
            to_go_m = geodesic(cycle.here.position, bound_for.position).length_m
            self._shut_m[bound_for] = min(self._shut_m.get(bound_for, math.inf), to_go_m)

    def _may_escape(self, active: Move | None, may_wait: bool) -> bool:
        """Whether an escape is allowed.

        With no time left to wait, one escape may not follow another, or they would never end.
        """
        if self._simulation.strategy == "once":
            return False
        if active and active.is_escape:
            return may_wait or is_turning(active)
        return may_wait or self._was_checked

    def _checked(
        self, cycle: Cycle, time_s: float, may_wait: bool, may_escape: bool
    ) -> Decision | None:
        """Return the most preferred move that passes the check, or None."""
        if self._simulation.strategy == "once":
            return self._fly_on(Router(cycle, ALWAYS, math.inf, {}))
        near_s, waiting = self._simulation.near_s, (self._hold, self._turn_back, self._divert)
        moves = self._fly_on, *(waiting if may_wait else (self._divert, self._return))
        for window in self._windows(cycle, time_s):
            router = Router(cycle, window, near_s, self._shut_m)
            decision = next(filter(None, (move(router) for move in moves)), None)
            # Any move that keeps out of the margins is better than an escape.
            if may_escape and not (decision and window == ALWAYS):
                escape, other = best_escape(router), decision.move if decision else None
                if escape and is_better_than(escape, other, router, near_s):
                    reason = f"{_shut(router)}, and it has no room for more than a turn away"
                    decision = escaping("turn_back", reason, escape, cycle, may_wait)
            if decision:
                self._out_by_s = time_s + window.margins_from_s
                return decision if window == ALWAYS else _as_exit(decision, router)
        return None

    def _windows(self, cycle: Cycle, time_s: float) -> Iterator[Window]:
        """Yield the times from which margins are forbidden, strictest first.

        That is at once, then from the deadline already set for leaving a margin, and then from a
        new deadline.
        """
        yield ALWAYS
        if self._out_by_s > time_s:
            yield Window(self._out_by_s - time_s)
        performance, policy = cycle.mission.request.performance, cycle.mission.request.policy
        # A quarter turn, and then straight out through the widest margin.
        way_m = performance.roll_in_m + math.pi / 2 * performance.radius_m
        way_m += widest_margin_m(policy)
        yield Window(way_m / (performance.tas_kt * KNOT_M_S))

    def _fly_on(self, router: Router) -> Decision | None:
        if self._filed and self._destination is self._goal:
            return self._filed.follow(router)
        rest = router.safe_rest_of(self._destination)
        best = router.best(self._destination, may_turn_back=rest is None)
        if rest is None:
            return self._set_out(best, router.cycle.active) if best else self._straight_on(router)
        is_late = self._is_off_time(router.cycle, rest)
        if best and is_late != self._is_off_time(router.cycle, best):
            if is_late:
                return Decision("replan", "a new route or speed meets the required time", best)
        elif best and best.beats(rest, self._simulation.switch_margin):
            return Decision("replan", "a new route saves more than the switch margin", best)
        return kept(rest)

    def _set_out(self, best: Move, active: Move | None) -> Decision:
        far = "" if best.is_clear else f"; the new route is {how_clear(best)}"
        if active is None:
            return Decision("plan", f"the first route{far}", best)
        if active.destination is not self._destination:
            why = "the way is open again" if best.is_clear else "it can go on for now"
            return Decision("resume", why + far, best)
        why = "the active route is unsafe" if self._was_checked else "a clear route again"
        return Decision("turn_back" if best.turns_back else "replan", why + far, best)

    def _straight_on(self, router: Router) -> Decision | None:
        """Head for the goal if no route was found at the start although the direct line is clear.

        Only the limits on turns and legs are then in the way, so waiting would not help.
        """
        cycle = router.cycle
        if cycle.active is None and router.window == ALWAYS:
            direct = cycle.checked(cycle.unplanned(), ALWAYS, is_begun=True)
            if direct and direct.is_clear:
                reason = f"no route keeps the limits ({cycle.why}); making straight for the goal"
                return Decision("press_on", reason, direct)
        return None

    def _hold(self, router: Router) -> Decision | None:
        return holding(router, self._destination, _shut(router))

    def _turn_back(self, router: Router) -> Decision | None:
        """Fly towards the start, until there is room to hold or the way opens."""
        move, is_new = self._towards(router, [self._home] if router.cycle.active else [])
        reason = f"{_shut(router)}, with no room to hold; turning back"
        return Decision("turn_back", reason, move, is_new, is_waiting=True) if move else None

    def _return(self, router: Router) -> Decision | None:
        """Give up and return to the start, since no time is left for waiting."""
        if router.cycle.active is None:  # with no time to wait, a hold ends the flight at once
            decision = self._hold(router)
            reason = f"{_shut(router)}, and it may not wait; it does not set out"
            return replace(decision, reason=reason) if decision else None
        move, is_new = self._towards(router, [self._home])
        reason = f"{_shut(router)}, and it may wait no longer; returning to the start"
        return Decision("turn_back", reason, move, is_new) if move else None

    def _divert(self, router: Router) -> Decision | None:
        move, is_new = self._towards(router, [self._goal, *self._simulation.alternates])
        if move is None or move.destination is None:
            return None
        reason = f"{_shut(router)}; making for {self.name_of(move.destination)}"
        return Decision("divert", reason, move, is_new)

    def _towards(self, router: Router, places: Sequence[Fix]) -> tuple[Move | None, bool]:
        """Find a safe move to any place but the present destination, and say whether it is new."""
        places = [place for place in places if place is not self._destination]
        for place in places:
            if rest := router.safe_rest_of(place):
                return rest, False
        moves = filter(None, map(router.best, places))
        # It goes back to a place that it has given up only by a route that is clear throughout.
        moves = filter(lambda x: x.is_clear or x.destination not in self._shut_m, moves)
        return min(moves, key=lambda x: (not x.is_clear, x.cost), default=None), True

    def _is_off_time(self, cycle: Cycle, move: Move) -> bool:
        required_s = cycle.mission.arrival_s if move.destination is self._goal else None
        return required_s is not None and abs(move.trajectory.duration_s - required_s) > GUARD_S


def _shut(router: Router) -> str:
    return f"the way is shut ({router.cycle.why})"


def _as_exit(decision: Decision, router: Router) -> Decision:
    then = {"hold": ", to hold", "turn_back": ", by turning back", "divert": ", to divert"}
    reason = (
        f"no move keeps out of every margin ({router.cycle.why}); leaving them within "
        f"{router.window.margins_from_s:.0f} s{then.get(decision.action, '')}"
    )
    return replace(decision, action="leave", reason=reason)
