"""The last resort, for when no move passes the check. Weather is then costly but not forbidden."""

import math
from collections.abc import Sequence
from dataclasses import replace

from fms_planner.flight.grading import NEVER
from fms_planner.flight.request import Fix
from fms_planner.simulation.cycle import Cycle, Move
from fms_planner.simulation.decisions import Decision, escaping
from fms_planner.simulation.design import Simulation
from fms_planner.simulation.escapes import best_escape, is_better_than
from fms_planner.simulation.holding import holding
from fms_planner.simulation.routing import Router


class LastResort:
    def __init__(
        self, cycle: Cycle, simulation: Simulation, may_wait: bool, may_escape: bool
    ) -> None:
        self._cycle, self._simulation = cycle, simulation
        self._may_wait, self._may_escape = may_wait, may_escape
        self._as_it_goes = cycle.active or cycle.unplanned(simulation.filed_legs)
        self._router = Router(cycle, NEVER, math.inf, {})
        self._why = f"no clear route ({cycle.why})"

    def decide(self, places: Sequence[Fix]) -> Decision:
        """Choose the least exposed move to any of the places, the present destination being first.

        A zone is entered only if not even a hold or an escape keeps out of it.
        """
        cycle, router, why = self._cycle, self._router, self._why
        cycle.budget.reserve = 0
        # The checks come before the searches, which would use up a short budget.
        rest = cycle.checked(self._as_it_goes, NEVER, is_begun=True)
        rest = rest if rest and rest.is_clear and rest.destination else None
        escape = best_escape(router) if self._may_escape else None
        decision = self._least_exposed(router, places, rest, why)
        if decision is None and rest:
            decision = self._pressing_on(rest)
        other = decision.move if decision else None
        if escape and is_better_than(escape, other, router, self._simulation.near_s):
            reason = f"{why}; turning to where it is least exposed"
            return escaping("way_out", reason, escape, cycle, self._may_wait)
        return decision or self._among_zones(places) or self._pressing_on(self._as_it_goes)

    def _among_zones(self, places: Sequence[Fix]) -> Decision | None:
        if not self._cycle.mission.request.zones:
            return None
        why = f"{self._why}, nor any that keeps out of the zones"
        if decision := holding(self._router, places[0], why):
            return replace(decision, action="way_out")
        router = replace(self._router, window=replace(NEVER, forbids_zones=False))
        why = f"{self._why}, and no move keeps out of the zones"
        return self._least_exposed(router, places, router.safe_rest_of(places[0]), why)

    def _least_exposed(
        self, router: Router, places: Sequence[Fix], rest: Move | None, why: str
    ) -> Decision | None:
        if self._cycle.active is None or (rest and rest.destination is not places[0]):
            rest = None
        moves = filter(None, (router.best(place, may_turn_back=rest is None) for place in places))
        if (best := min(moves, key=lambda move: move.cost, default=None)) is None:
            return None
        if rest is None or best.beats(rest, self._simulation.switch_margin):
            return Decision("way_out", f"{why}; taking the route of least exposure", best)
        return Decision("way_out", f"{why}; the active route is the least exposed", rest, False)

    def _pressing_on(self, move: Move) -> Decision:
        reason = f"{self._why} and no way out; keeping to the route"
        is_new = self._cycle.active is None
        return Decision("press_on", reason, move, is_new, is_waiting=move.hold is not None)
