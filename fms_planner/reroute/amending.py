"""Clears a route of its conflicts, one deviation at a time in the order of flight."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from arinc_io.wgs84 import geodesic
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.flight.planner import solved
from fms_planner.flight.problem import Problem
from fms_planner.flight.result import FlightPlan
from fms_planner.flight.sides import gap_in, link_costs_of, other_ways
from fms_planner.flight.walls import Wall
from fms_planner.reroute.junctions import FARTHEST_M, Junction, Junctions
from fms_planner.reroute.problems import Problems
from fms_planner.reroute.ranking import Ends, Ranking
from fms_planner.reroute.request import RerouteRequest
from fms_planner.reroute.result import Conflict
from fms_planner.reroute.splice import Splice
from fms_planner.reroute.survey import Survey

_WIDEST_M = 500_000.0  # the farthest that a storm is assumed to reach to one side of the route
_MOST_CONFLICTS = 12  # the most that one deviation goes round
_MOST_MERGES = 3
_WORTH_A_SEARCH = 0.8  # an estimate must be under this share of the best cost so far


@dataclass(frozen=True, eq=False)
class Step:
    """One deviation, with the route as it was before and as it is after.

    `covered` is the number of conflicts that it goes round. A shortcut has no `plan`.
    """

    before: Survey
    after: Survey
    splice: Splice
    plan: FlightPlan | None = None
    covered: int = 0
    cost_m: float = 0.0

    @property
    def rejoin_m(self) -> float:
        return self.after.along_m(self.splice.last)

    @property
    def is_sound(self) -> bool:
        """Whether the route is clear up to where the deviation rejoins it, and has no new fault."""
        pieces = self.after.probe.pieces
        if any(pieces[at].fix <= self.splice.last for at in self.after.probe.culprits):
            return False
        return _faults(self.after) <= _faults(self.before)


def _faults(survey: Survey) -> set[tuple[str, str]]:
    return {(x.rule, survey.route[x.fix].ident) for x in survey.faults}


class NoDeviationError(Exception):
    """No deviation clears a conflict. The message, which is for the user, says why."""


class Amender:
    """Plans the deviations of a route, without passing by any fix that is named in `keep`."""

    def __init__(self, request: RerouteRequest, problems: Problems, keep: Collection[str]) -> None:
        self._request, self._problems, self._keep = request, problems, keep

    def options(self, filed: Survey) -> list[list[Step]]:
        """Return the steps of the best route, and of any that pass its costliest storm elsewhere.

        Raises NoDeviationError if there is no clear route.
        """
        # In still weather a later conflict cannot go away, so fail early if one has no junctions.
        if not filed.probe.conditions.weather_changes:
            for at in range(1, len(filed.conflicts)):
                self._junctions(filed, filed.conflicts[at : at + 1], 0)
        best = self._completed(filed, [])
        if self._request.options == 1:
            return [best]
        main = max(range(len(best)), key=lambda at: best[at].cost_m)
        before, floor_m = best[main].before, best[main - 1].rejoin_m if main else 0
        covered = before.conflicts[: best[main].covered]
        storm = max(covered, key=lambda each: each.until_m - each.from_m)
        centre = before.place((storm.from_m + storm.until_m) / 2)[1]
        section = Wall(centre, geodesic(centre, storm.end).initial_course_deg)

        # A further option may have more than `max_links` legs only if the best needed them too.
        is_short = len(best[main].splice.points) < self._request.max_links
        counts = self._request.links_to_try[: 1 if is_short else None]

        def search(walls: Sequence[Wall]) -> list[Step] | None:
            try:
                step = self._deviation(before, floor_m, covered.index(storm) + 1, counts, walls)
                return self._completed(step.after, [*best[:main], step], fixed=main + 1)
            except NoDeviationError:
                return None

        def gap_of(steps: list[Step]) -> Wall | None:
            return gap_in(section, plan) if (plan := steps[main].plan) else None

        others = other_ways(best, self._request.options - 1, search, gap_of)
        return [best, *sorted(others, key=lambda steps: sum(step.cost_m for step in steps))]

    def _completed(self, survey: Survey, steps: list[Step], fixed: int = 0) -> list[Step]:
        """Add steps until the route is clear. The first `fixed` steps must stay as they are.

        If there is no way round a conflict, the step before it is planned again to go round both.
        """
        least, merges, reasons = 1, 0, []
        while not survey.is_clear:
            try:
                floor_m = steps[-1].rejoin_m if steps else 0
                steps.append(self._deviation(survey, floor_m, least, self._request.links_to_try))
                survey, least = steps[-1].after, 1
            except NoDeviationError as reason:
                reasons.append(reason)
                if len(steps) == fixed or merges == _MOST_MERGES:
                    raise reasons[0] from None
                last = steps.pop()
                survey, least, merges = last.before, last.covered + least, merges + 1
        return steps

    def _deviation(
        self,
        survey: Survey,
        floor_m: float,
        least: int,
        link_counts: Sequence[int],
        walls: Sequence[Wall] = (),
    ) -> Step:
        """Go round at least the first `least` conflicts, leaving the route after `floor_m`."""
        conflicts = survey.conflicts[:_MOST_CONFLICTS]
        ranking = Ranking(survey, conflicts, *self._junctions(survey, conflicts, floor_m))
        for links in link_counts:
            if step := self._cheapest(survey, conflicts, ranking, links, least, walls):
                return step
        raise NoDeviationError(
            f"no deviation was found round {_about(conflicts[0])}: {_advice(conflicts[0])}"
        )

    def _cheapest(
        self,
        survey: Survey,
        conflicts: Sequence[Conflict],
        ranking: Ranking,
        links: int,
        least: int,
        walls: Sequence[Wall],
    ) -> Step | None:
        """Search between the most promising ends, and return the cheapest deviation found.

        Only a search tells how far a storm reaches to the side. So a guess at that reach doubles,
        until its estimate can no longer beat the best so far.
        """
        limits = self._request.turn_limits(_turning(survey, conflicts[0]), links)
        reaches_m = np.array([(x.until_m - x.from_m) / 4 - x.clearance_m for x in conflicts])
        reaches_m += limits.min_leg_m / 4
        best: Step | None = None
        tried: list[Ends] = []
        failed: list[Ends] = []
        while reaches_m[0] <= _WIDEST_M:
            ranked = ranking.cheapest(reaches_m, limits, least)
            ends = next((x for x in ranked if not any(map(x.is_within, failed))), None)
            if ends is None or (best and ends.estimate_m >= _WORTH_A_SEARCH * best.cost_m):
                break
            if not any(ends.is_within(x) and x.is_within(ends) for x in tried):
                tried.append(ends)
                step = self._planned(survey, ends, float(reaches_m[0]), links, walls)
                failed += [ends] * (step is None)
                best = min(filter(None, (best, step)), key=lambda x: x.cost_m, default=None)
            reaches_m *= 2
        return best

    def _planned(
        self, survey: Survey, ends: Ends, reach_m: float, links: int, walls: Sequence[Wall]
    ) -> Step | None:
        """Plan between two ends, and return the first flight that is sound in the whole route.

        The planner has checked each flight only on its own.
        """
        bare = Splice(survey.route, ends.leave, ends.rejoin)
        problem = self._problems.of(survey, bare, reach_m, links, walls)
        plan = solved(problem if links == self._request.max_links else self._trimmed(problem))
        flights = [plan.best, *plan.alternatives] if plan.best else []
        # If more legs are allowed than were asked for, the flight with the fewest comes first.
        for flight in flights if links == self._request.max_links else reversed(flights):
            splice = replace(bare, points=flight.legs[1:-1])
            after, own = survey.of_route(splice.route), replace(plan, best=flight)
            cost_m = ends.cost_m(flight.length_m, flight.cost - _filed_cost_m(survey, ends, own))
            step = Step(survey, after, splice, own, ends.covered, cost_m)
            if step.is_sound:
                return step
        return None

    def _trimmed(self, problem: Problem) -> Problem:
        """Lower the limit on legs to one more than a plan with free turn points needs.

        Fitting many legs to a coarse format or to named fixes is slow.
        """
        request = problem.mission.request
        if not (request.formats or request.named_fixes):
            return problem
        free = problem.asking(replace(request, formats=(), named_fixes=None))
        if (plan := solved(free)).best is None:
            return free
        needed = max(min(x.links for x in (plan.best, *plan.alternatives)), self._request.max_links)
        limits = replace(request.limits, max_links=min(needed + 1, request.limits.max_links))
        return problem.asking(replace(request, limits=limits))

    def _junctions(
        self, survey: Survey, conflicts: Sequence[Conflict], floor_m: float
    ) -> tuple[list[Junction], list[Junction]]:
        """Return the places to leave before the first conflict, and those to rejoin after it."""
        first, on_legs = conflicts[0], self._request.named_fixes is None
        limits = self._request.turn_limits(_turning(survey, first), self._request.max_links)
        junctions, holds = Junctions(survey, self._keep, limits), self._problems.holds
        leaves = [x for x in junctions.before(first, on_legs) if x.along_m >= floor_m]
        rejoins = junctions.after(conflicts, on_legs)
        if not (leaves and rejoins):
            raise NoDeviationError(_why_no_ends(survey, first, bool(leaves)))
        leaves, rejoins = list(filter(holds, leaves)), list(filter(holds, rejoins))
        if not (leaves and rejoins):
            raise NoDeviationError(f"the area is too small to go round {_about(first)}")
        return leaves, rejoins


def _filed_cost_m(survey: Survey, ends: Ends, plan: FlightPlan) -> float:
    """Price the filed route between the ends in weighted metres, as if nothing blocked it."""
    fixes = zip(survey.path.legs, survey.trajectory.fixes_m[1:], strict=True)
    between = [x.track.end for x, at_m in fixes if ends.leave.along_m < at_m < ends.rejoin.along_m]
    points_deg = np.array([ends.leave.position, *between, ends.rejoin.position])
    tails = np.arange(len(points_deg) - 1)
    return float(link_costs_of(plan).between(points_deg, tails, tails + 1, blocking=False).sum())


def _turning(survey: Survey, conflict: Conflict) -> TurnPerformance:
    """Return the performance of the wider turn on the leg where the conflict begins."""
    leg = survey.path.legs[survey.place(conflict.from_m)[0]]
    return max(leg.entry.performance, leg.exit.performance, key=lambda each: each.radius_m)


def _about(conflict: Conflict) -> str:
    return f"{conflict.hazard} on the leg to {conflict.to}"


def _advice(conflict: Conflict) -> str:
    if conflict.hazard == "unknown weather":
        return "add a source that covers it, or take it as clear with --unknown clear"
    return "allow larger turns or smaller margins, or keep fewer fixes"


def _why_no_ends(survey: Survey, conflict: Conflict, may_leave: bool) -> str:
    advice = f": {_advice(conflict)}" * (conflict.hazard == "unknown weather")
    if conflict.from_m == 0 and not survey.begins_clear:
        return f"the route begins in or too near {conflict.hazard}{advice}"
    if conflict.until_m >= survey.trajectory.fixes_m[-1]:
        return f"the route ends in or too near {conflict.hazard}{advice}"
    if conflict.fix in survey.stand_ins and survey.route[conflict.fix].unexpanded:
        return (
            f"the straight line for {survey.route[conflict.fix].unexpanded} meets "
            f"{conflict.hazard}: give --navdata, so that it can be expanded"
        )
    where = "rejoined after" if may_leave else "left before"
    return (
        f"the route cannot be {where} {_about(conflict)}: no place has room for a turn within "
        f"{FARTHEST_M / 1000:.0f} km and before an approach, a stop or a fix that must be kept"
    )
