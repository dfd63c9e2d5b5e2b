"""Routes for one programme: searched on guessed times, and admitted only by the audit."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from arinc_io import Leg
from arinc_io.plans.formats import format_named
from fms_planner.flight.files import Files, PacedFlight
from fms_planner.flight.inspector import Inspector
from fms_planner.flight.result import Flight, FlightPlan
from fms_planner.flight.router import plan_on
from fms_planner.flight.search import Core
from fms_planner.mission.audit import Audit, audit
from fms_planner.mission.composite import Guess, cells_of, composite, first_guess, guess_along
from fms_planner.mission.schedule import Programme, Schedule
from fms_planner.mission.sky import Sky
from fms_planner.mission.written import readings, with_level_fixes
from fms_planner.planning.result import NoRoute
from fms_planner.weather.field import as_sources
from fms_planner.weather.hazards import Region

_DETOURS = (1.05, 1.25, 1.6)  # over the straight line, of the first guesses
_MOST_ROUNDS = 5
_SETTLED_S = 45.0  # between the guessed duration and the route's
_MOST_BRANCHES = 24


@dataclass(frozen=True, eq=False)
class Voyage:
    """An audited flight. `plan` holds it as its best, with the map on which it was found."""

    plan: FlightPlan
    flight: Flight
    programme: Programme
    audit: Audit
    risk: float

    @property
    def hit(self) -> frozenset[int]:
        """The members in which it, or a file of it, meets a hazard."""
        return self.audit.hit

    @property
    def cost(self) -> float:
        climbed_ft = float(np.maximum(np.diff(self.audit.schedule.altitudes_ft), 0).sum())
        return self.flight.cost + climbed_ft * self.programme.mission.climb_cost_m_per_ft


class Solver:
    """`failure` is the first plan that came to nothing, with its reason."""

    def __init__(self, sky: Sky, core: Core) -> None:
        self.sky, self._core = sky, core
        self.failure: FlightPlan | None = None

    def solve(
        self, programme: Programme, walls: Sequence[Region] = (), spare: float = 1.0
    ) -> Voyage | None:
        """The cheapest found within the risk. Its turns hold at `spare` times the pace.

        A route over the risk meets hazards in some members, and any better one must avoid one of
        them. So the search branches on which, after a greedy descent for a first answer.
        """
        limit = self.sky.mission.max_risk + 1e-9
        root = frozenset(np.flatnonzero(self.sky.probabilities > limit).tolist())
        queue = [(0.0, sorted(root))]
        seen: set[frozenset[int]] = set()
        best: Voyage | None = None
        while queue and len(seen) < _MOST_BRANCHES:
            bound, members = heapq.heappop(queue)
            enforced = frozenset(members)
            if enforced in seen or (best and bound >= best.cost):
                continue
            seen.add(enforced)
            found = sorted(self._attempt(programme, enforced, walls, spare), key=lambda v: v.cost)
            allowed = [voyage for voyage in found if voyage.risk <= limit]
            best = min([*filter(None, [best]), *allowed[:1]], key=lambda v: v.cost, default=None)
            if found and found[0].risk > limit:
                self._fail(found[0].plan, f"none was found with a risk of {limit:.0%} or less")
                for member in found[0].hit:
                    heapq.heappush(queue, (found[0].cost, sorted(enforced | {member})))
                if best is None:
                    heapq.heappush(queue, (0.0, sorted(enforced | self._to_avoid(found[0].hit))))
        return best

    def _to_avoid(self, hit: frozenset[int]) -> set[int]:
        """All but the least likely members that the risk can bear."""
        order = sorted(hit, key=lambda member: (self.sky.probabilities[member], member))
        borne = np.cumsum(self.sky.probabilities[order]) <= self.sky.mission.max_risk + 1e-9
        return set(order[int(borne.sum()) :])

    def _attempt(
        self, programme: Programme, enforced: frozenset[int], walls: Sequence[Region], spare: float
    ) -> list[Voyage]:
        for detour in _DETOURS if self._depends_on_guess(programme) else _DETOURS[:1]:
            guess = first_guess(programme, self.sky, detour)
            if voyages := self._iterate(guess, programme, enforced, walls, spare):
                return voyages
        return []

    def _depends_on_guess(self, programme: Programme) -> bool:
        timed_zones = any(zone.valid_from or zone.valid_until for zone, _ in self.sky.regions)
        moving = any(timeline.span_s < math.inf for timeline in self.sky.timelines)
        return moving or timed_zones or not programme.is_level

    def _iterate(
        self,
        guess: Guess,
        programme: Programme,
        enforced: frozenset[int],
        walls: Sequence[Region],
        spare: float,
    ) -> list[Voyage]:
        """Each round guesses the times from the last one's route, and bars what that ran into."""
        sky, voyages = self.sky, []
        request = replace(programme, pace=programme.pace * spare).request()
        weather = [frame for member in sky.mission.members for frame in as_sources(member.frames)]
        barred = np.zeros((sky.area.rows, sky.area.cols), bool)
        for round_number in range(_MOST_ROUNDS):
            hazards = composite(guess, sky, enforced, barred)
            walled = replace(hazards, regions=(*hazards.regions, *walls))
            plan = replace(plan_on(walled, weather, request, self._core), hazards=hazards)
            if plan.best is None:
                self.failure = self.failure or plan
                break
            tried = [self.audited(plan, f, programme) for f in (plan.best, *plan.alternatives[:1])]
            passed = [v for v in tried if self.is_sound(v) and not v.hit & enforced]
            voyages += passed
            schedule = tried[0].audit.schedule
            settled = abs(schedule.duration_s - guess.duration_s) < _SETTLED_S or round_number
            if tried[0] in passed and (settled or not self._depends_on_guess(programme)):
                break
            if not schedule.has_room:
                self._fail(plan, "the route is too short for the climb or the descent")
                break
            for conflict in tried[0].audit.conflicts if round_number else ():
                if conflict.member is None or conflict.member in enforced:
                    barred |= cells_of(conflict, sky)
            guess = guess_along(schedule, programme, sky)
        else:
            self._fail(plan, "none was found that is clear at the times when it would be flown")
        return voyages

    def _fail(self, plan: FlightPlan, message: str) -> None:
        failed = replace(
            plan, best=None, alternatives=(), reason=NoRoute.NONE_FOUND, message=message
        )
        self.failure = self.failure or failed

    def is_sound(self, voyage: Voyage) -> bool:
        """Whatever the members hold."""
        schedule = voyage.audit.schedule
        return (
            schedule.has_room
            and schedule.duration_s <= self.sky.horizon_s
            and not voyage.audit.meets_a_zone
        )

    def audited(self, plan: FlightPlan, flight: Flight, programme: Programme) -> Voyage:
        sky, request = self.sky, plan.request

        flight = with_level_fixes(plan, flight, programme)
        schedule = Schedule(flight.legs, programme, request.performance)

        def audits_of(legs: Sequence[Leg]) -> list[Audit]:
            return [audit(x, sky) for x in readings(legs, programme, request.performance, schedule)]

        own = audit(schedule, sky)
        flight = _timed(flight, own, programme)
        others = [other for legs in _as_read(plan, flight) for other in audits_of(legs)]
        conflicts = own.conflicts + [conflict for other in others for conflict in other.conflicts]
        own = replace(own, conflicts=conflicts)

        def is_clear(legs: Sequence[Leg]) -> bool:
            return all(x.hit <= own.hit and not x.meets_a_zone for x in audits_of(legs))

        risk = float(sky.probabilities[sorted(own.hit)].sum())
        plan = replace(
            plan,
            best=flight,
            alternatives=(),
            is_clear=is_clear,
            free_cost=_free_cost(plan, flight),
        )
        return Voyage(plan, flight, programme, own, risk)


def _as_read(plan: FlightPlan, flight: Flight) -> list[Sequence[Leg]]:
    """The legs as the request's formats have them."""
    if not plan.request.formats:
        return []
    files = Files(plan.request, Inspector(plan.hazards))
    written = (files.write(flight, format_named(name))[0] for name in plan.request.formats)
    distinct = {tuple((x.position, x.altitude_ft) for x in w.as_read): w.as_read for w in written}
    return list(distinct.values())


def _free_cost(plan: FlightPlan, flight: Flight) -> float | None:
    """So that the extra cost of formats or named fixes stays the share that the search found."""
    return None if plan.extra_cost is None else flight.cost / (1 + plan.extra_cost)


def _timed(flight: Flight, found: Audit, programme: Programme) -> Flight:
    """With the audit's figures. Clearance and level are of the members that it avoids."""
    times_s, altitudes_ft = found.schedule.at(found.schedule.fixes_m)
    with_altitudes = programme.mission.request.altitude_ft is not None
    legs = tuple(
        replace(leg, altitude_ft=float(round(feet))) if with_altitudes else leg
        for leg, feet in zip(flight.legs, altitudes_ft, strict=True)
    )
    avoided = [
        member for member in range(len(found.highest_levels)) if member not in found.hit
    ] or [0]
    timed = replace(
        flight,
        legs=legs,
        path_cost=found.cost,
        clearances_m=tuple(found.clearances_m[avoided].min(axis=0).tolist()),
        highest_level=max(found.highest_levels[member] for member in avoided),
        timed_s=tuple(times_s.tolist()),
    )
    return PacedFlight(
        **vars(timed),
        cruise_tas_kt=float(programme.tas_kt(programme.cruise_ft)),
        steady_cas_kt=programme.least_cas_kt if with_altitudes else None,
        conditions=_conditions(programme),
    )


def _conditions(programme: Programme) -> tuple[str, ...]:
    if programme.mission.arrival_s is None:
        return ()
    tas_kt = float(programme.tas_kt(programme.cruise_ft))
    return (
        f"the route is on time, and is checked, only at a cruise speed of {tas_kt:.1f} kt true",
    )
