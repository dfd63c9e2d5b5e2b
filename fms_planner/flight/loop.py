"""The loop that runs every search and check of a plan, under one budget.

An ordinary flight takes one search, and each cruise level has its own. A search may call for more:
on a wider area, round more of an ensemble's members, for a required time of arrival, or with a
larger buffer for a file's rounding. If none finds a route, the same attempts are made under looser
limits. `trial` defines an attempt, a trial, and the kinds of route that a trial collects.
"""

from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from arinc_io.wgs84 import geodesic
from cython_core.engine import PROOF_WORK, WORTH_A_LEG, Engine
from fms_planner.errors import InputError
from fms_planner.flight import fitting, reasons
from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.check import Finding
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.problem import Problem, reach_of
from fms_planner.flight.proof import proof_of
from fms_planner.flight.relaxation import Choice, Relaxer, link_counts
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.result import Proof
from fms_planner.flight.search import LEAST_ROUNDING_M, Search
from fms_planner.flight.trial import Attempt, Trial, at_level
from fms_planner.flight.work import (
    MOST_WIDENINGS,
    PLAIN_PLANS,
    RelaxationBudget,
    bytes_for,
    checking_work,
    placing_work,
    proving_work,
)
from fms_planner.planning.result import NoRoute
from fms_planner.planning.workspace import UNLIMITED, Workspace
from fms_planner.units import KNOT_M_S
from fms_planner.weather.patches import Source

_EDGE_CELLS = 2  # a route with a fix this near the edge of its area may do better in a wider one
_SPEED_RESERVE = 1.15  # a timed search may fly this much faster than the untimed route needs

Steps = Generator[None, None, None]


class _OutOfWorkError(Exception):
    """The search for a relaxation has spent all the work that it is allowed."""


class Loop:
    """One plan's progress. `steps` runs it, and yields whenever it needs more work to be granted.

    Attributes:
        granted: The work units granted so far. The caller raises it between steps.
        work: The work units spent so far.
        asked: The trial of the problem's own limits.
        relaxed: The trial of the least loosened limits that has ended with a route. It has made
            exactly the attempts of a plan that asks for those limits.
        proof: Why no route can exist, if that has been proved.
        running: The attempt whose search is unfinished in the core.
    """

    def __init__(self, problem: Problem, workspace: Workspace) -> None:
        self.problem, self.granted, self.work = problem, 0, 0
        self.asked = self._trial = Trial(problem)
        self.relaxed: Trial | None = None
        self.proof: Proof | None = None
        self.running: Attempt | None = None
        self._workspace, self._risk = workspace, problem.mission.max_risk + 1e-9
        self._relaxer: Relaxer | None = None
        self._relaxation_budget: RelaxationBudget | None = None

    @property
    def _problem(self) -> Problem:
        return self._trial.problem

    @property
    def _request(self) -> FlightRequest:
        return self._problem.mission.request

    @property
    def _most_work(self) -> int:
        return self._relaxation_budget.until if self._relaxation_budget else UNLIMITED

    def steps(self) -> Steps:
        self._trial.add(self._first_attempts())
        while attempt := self._trial.next_attempt() or (yield from self._for_limits()):
            try:
                self._trial.add((yield from self._try(attempt)))
            except (_OutOfWorkError, InputError) as error:
                # Only a trial of looser limits can be given up. Its larger area may be more than
                # the input allows, which is no fault of the request.
                if self._relaxer is None:
                    raise
                if isinstance(error, _OutOfWorkError):
                    self._relaxer.stop()
                self.running = None
                self._trial.abandon()

    def so_far(self, engine: Engine) -> tuple[list[Candidate], list[Candidate]]:
        """The candidates and free routes of `asked`, with those of its unfinished search.

        A route of the unfinished search counts only if it passes the check without being moved.
        """
        attempt = self.running
        if attempt is None or attempt.diagnoses or self.asked.is_over:
            return self.asked.candidates, self.asked.free
        free = self._within_risk(self._admitted(attempt, engine)[0])
        if self._is_plain_for_time(attempt):
            free = self._on_time(free)
        fitted = [] if self._request.named_fixes else free
        fitted = [y for x in fitted for y in fitting.Fitter(x.assessor, x.trajectory).as_it_is(x)]
        return self.asked.candidates + fitted, self.asked.free + free

    def _first_attempts(self) -> Iterator[Attempt]:
        """One for each cruise level. It avoids every member that alone would exceed the risk."""
        environment = self._problem.environment
        avoided = frozenset(np.flatnonzero(environment.probabilities > self._risk).tolist())
        for schedule in self._problem.schedules:
            fastest = schedule.at(schedule.factors[1])
            assessor = Assessor(environment, fastest, avoided, walls=self._problem.walls)
            yield Attempt(assessor, self._request.effort)

    def _pay(self, price: int) -> Steps:
        """Wait until enough work has been granted for a task, and then count it as spent."""
        if self.work + price > self._most_work:
            raise _OutOfWorkError
        while self.work + price > self.granted:
            yield
        self.work += price

    def _try(self, attempt: Attempt) -> Generator[None, None, list[Attempt]]:
        """Run one search and check its routes. Returns the further attempts that it calls for."""
        begun, engine = self.work, self._workspace.holding(bytes_for(self._problem))
        if (environment := attempt.assessor.environment) not in self._trial.prepared:
            yield from self._pay(placing_work(environment))
            self._trial.prepared.add(environment)
        # The checks are paid first, so that the routes so far can be handed out at any time.
        yield from self._pay(checking_work(self._problem))
        yield from self._search(attempt, engine)
        legal, findings = self._admitted(attempt, engine)
        if attempt.diagnoses:
            self._trial.failure = reasons.UNKNOWN_WEATHER if legal else self._trial.failure
            return []
        if not (legal or attempt.roundings or self._trial.failure):
            self._trial.failure = reasons.failure_of(engine.result()[0], findings, attempt.assessor)
        free, onward = self._within_risk(legal), self._for_risk(attempt, legal)
        if self._problem.mission.arrival_s is not None and not attempt.roundings:
            self._note_window(attempt, engine, free)
        if self._is_plain_for_time(attempt):
            onward = self._for_time(attempt, legal, self.work - begun, engine.work)
            self._trial.off_time, free = self._trial.off_time + free, self._on_time(free)
        elif not (attempt.roundings or attempt.assessor.keeps_time):
            onward += self._for_area(attempt, legal)
        self._trial.free += free
        yield from self._fit(attempt, free)
        return onward + self._for_rounding(attempt, free)

    def _search(self, attempt: Attempt, engine: Engine) -> Steps:
        """Run the core's search in as many slices as the grants of work call for."""
        self._search_of(attempt).begin(engine, attempt.effort)
        self.running, before, given = attempt, self.work, 0
        allowed = self._most_work - before
        while True:
            due = min(self.granted - before, attempt.most_work, allowed)
            is_over, given = engine.run(due - given) or due == attempt.most_work, due
            self.work = before + engine.work
            if is_over:
                break
            if due == allowed:
                # Report all that was allowed, so that a budget of the reported work gets this far.
                self.work = before + allowed
                raise _OutOfWorkError
            yield
        self.running = None

    def _search_of(self, attempt: Attempt) -> Search:
        rounding_m = max(fitting.rounding_m(self._request, attempt.roundings), LEAST_ROUNDING_M)
        return Search(attempt.assessor, rounding_m, self._problem.buffer_m, attempt.roundings > 0)

    def _admitted(self, attempt: Attempt, engine: Engine) -> tuple[list[Candidate], list[Finding]]:
        """The search's routes that pass the check, cheapest first; and the findings on the rest."""
        search, admitted, findings, to_beat = self._search_of(attempt), [], [], np.inf
        # The check allows more of an error in time than the core does, so a near miss may pass.
        misses = [(0.0, points) for points in [engine.nearest_miss()] if points]
        for cost, points in engine.result()[2] or misses:
            if self._request.turn_cost or cost < to_beat:
                verdict = attempt.assessor.admit(search.legs_of(points))
                if isinstance(verdict, Candidate):
                    admitted.append(verdict)
                    to_beat = cost * (1 - WORTH_A_LEG)
                else:
                    findings += verdict
        return sorted(admitted, key=lambda each: each.cost), findings

    def _within_risk(self, verdicts: Iterable[Candidate | list[Finding]]) -> list[Candidate]:
        return [x for x in verdicts if isinstance(x, Candidate) and x.risk <= self._risk]

    def _fit(self, attempt: Attempt, free: list[Candidate]) -> Steps:
        """Make candidates that keep to the request's named fixes and formats."""
        request, trial = self._request, self._trial
        if request.named_fixes:
            is_hopeless = trial.failure and trial.failure.reason is not NoRoute.NONE_FOUND
            if free or not (is_hopeless or attempt.widenings or self._is_plain_for_time(attempt)):
                yield from self._pay(fitting.fitting_work(request))
                fitted = fitting.by_named_fixes(request.named_fixes, attempt.assessor, free)
                trial.candidates += self._within_risk(fitted)
                trial.failure = reasons.too_few_fixes(fitting.MOST_FIXES, bool(trial.free))
        elif request.formats:
            for each in worth_their_legs(free)[: 2 if attempt.roundings else None]:
                yield from self._pay(fitting.fitting_work(request))
                fitter = fitting.Fitter(each.assessor, each.trajectory)
                trial.candidates += self._within_risk(fitter.representable(each))
                trial.failure = reasons.not_writable(request.formats, fitter.objections)
        else:
            trial.candidates += free

    def _for_rounding(self, attempt: Attempt, free: list[Candidate]) -> list[Attempt]:
        """Search again with a larger buffer, if fitting the formats failed or cost too much."""
        level_ft = attempt.assessor.level_ft
        if self._request.named_fixes or not (free or attempt.roundings):
            return []
        best = min(at_level(level_ft, self._trial.free), key=lambda each: each.cost)
        is_last = attempt.roundings == len(fitting.ROUNDING_SHARES)
        if is_last or fitting.is_good_enough(at_level(level_ft, self._trial.candidates), best):
            return []
        further = replace(attempt, roundings=attempt.roundings + 1)
        return [further.changed(avoided=best.assessor.avoided, keeps_time=best.assessor.keeps_time)]

    def _for_risk(self, attempt: Attempt, legal: list[Candidate]) -> list[Attempt]:
        """If the best route is too risky, search again with more of the members avoided.

        A route within the risk must avoid at least one of the members that this one meets, so each
        of those gets an attempt. Until there is a route, an attempt that greedily avoids enough of
        them comes first, to give an early answer.
        """
        if not legal or legal[0].risk <= self._risk:
            return []
        trial = self._trial
        trial.failure = trial.failure or reasons.too_risky(trial.problem.mission.max_risk)
        probabilities = attempt.assessor.environment.probabilities
        hit = sorted(legal[0].hit, key=lambda member: (probabilities[member], member))
        borne = int((np.cumsum(probabilities[hit]) <= self._risk).sum())
        branches = [(legal[0].cost, [member]) for member in hit]
        branches += [(0.0, hit[borne:])] * (not trial.free)
        return [
            replace(attempt, bound=bound).changed(avoided=attempt.assessor.avoided.union(members))
            for bound, members in branches
        ]

    def _for_area(self, attempt: Attempt, legal: list[Candidate]) -> list[Attempt]:
        """Widen the area if the route runs along its edge, or if there is no route.

        If it can be widened no further, a last search takes unknown weather as clear, to tell
        whether that is why there is no route.
        """
        failure = self._trial.failure
        may_help = not self._trial.free and failure is not None and failure.may_be_the_area
        if not (_is_near_edge(legal[0]) if legal else may_help):
            return []
        wider = self._problem.widened(attempt.assessor.environment)
        if wider and attempt.widenings < MOST_WIDENINGS:
            reach = reach_of(self._problem.mission, wider.area)
            schedule = replace(attempt.assessor.schedule, reach=reach)
            further = replace(attempt, widenings=attempt.widenings + 1)
            return [further.changed(environment=wider, schedule=schedule)]
        first = self._problem.environment
        if legal or not self._problem.diagnoses:
            return []
        if not any(Source.UNKNOWN in each.obstacles["source"] for each in first.members):
            return []
        policy = replace(first.conditions.policy, unknown="clear")
        known = replace(first, conditions=replace(first.conditions, policy=policy))
        return [replace(attempt, diagnoses=True).changed(environment=known)]

    def _for_limits(self) -> Generator[None, None, Attempt | None]:
        """End a trial, and return the first attempt under looser limits if any are to be tried."""
        if self._trial is self.asked:
            yield from self._begin_relaxing()
        if self._relaxer is None or self._relaxation_budget is None:
            return None
        if (trial := self._trial).choice:
            self._relaxation_budget.end_trial(self.work - trial.begun, trial.is_refused)
            self._relaxer.note([each.flight for each in trial.candidates], trial.needed_width)
            if trial.candidates and not trial.choice.is_draft:
                self.relaxed = trial
        while choice := self._relaxer.next_choice():
            if attempt := self._begin_trial(choice):
                self._relaxation_budget.begin_trial(choice.is_draft)
                return attempt
            self._relaxer.note()
        return None

    def _begin_relaxing(self) -> Steps:
        """Prepare to try looser limits, unless there is a route or a proof that none exists."""
        problem, asked, plain_work = self.problem, self.asked, self.work
        if asked.candidates or not (problem.seeks_relaxation and asked.failure):
            return
        if asked.off_time and not asked.free:  # there are routes, but none is on time
            return
        if not asked.free:
            yield from self._pay(proving_work(problem))
            self.proof = proof_of(problem, asked.tried[0].assessor, asked.widest)
        if self.proof or asked.failure.reason is NoRoute.START_BLOCKED:
            return
        request = self._request
        drafts = fitting.moves_points(request) and not (asked.free or request.named_fixes)
        counts = link_counts(request.limits)
        held = (x for x in counts if self._workspace.can_hold(bytes_for(problem, x)))
        self._relaxer = Relaxer(problem, max(held), drafts)
        self._relaxation_budget = RelaxationBudget(problem, plain_work, asked.is_refused, drafts)

    def _begin_trial(self, choice: Choice) -> Attempt | None:
        """Return its first attempt, or None if the input or the workspace cannot hold its area."""
        formats = () if choice.is_draft else self.problem.mission.request.formats
        with suppress(InputError):
            problem = self.problem.under(choice.limits, formats=formats)
            if self._workspace.can_hold(bytes_for(problem)):
                self._trial = Trial(problem, self.work, choice)
                self._trial.add(self._first_attempts())
                return self._trial.next_attempt()
        return None

    def _is_plain_for_time(self, attempt: Attempt) -> bool:
        """Whether this is the first, untimed search of a mission with a required time.

        Such a mission is first planned without that time, at the highest speed.
        """
        return self._problem.mission.arrival_s is not None and not attempt.assessor.keeps_time

    def _on_time(self, plain: list[Candidate]) -> list[Candidate]:
        """The routes that a change of speed alone brings in on time, checked at that speed."""
        verdicts = (replace(x.assessor, keeps_time=True).admit(x.flight.legs) for x in plain)
        return self._within_risk(verdicts)

    def _for_time(
        self, attempt: Attempt, plain: list[Candidate], plain_work: int, core_work: int
    ) -> list[Attempt]:
        """The attempt that searches for the required time, unless no route could be so early."""
        schedule, mission = attempt.assessor.schedule, self._problem.mission
        (slowest, fastest), required_s = schedule.factors, mission.arrival_s or 0
        start, goal = self._request.start, self._request.goal
        direct_m = geodesic(start.position, goal.position).length_m - start.gate_m - goal.gate_m
        wind_kt, tas_factor = schedule.extremes
        top_kt = fastest * tas_factor * schedule.usual_speeds[1].max() + wind_kt
        if direct_m > top_kt * KNOT_M_S * (required_s + GUARD_S):
            return []
        if plain:  # lower the top speed, so that turns are not sized for one that is not needed
            needed = _SPEED_RESERVE * fastest * plain[0].flight.time_s / required_s
            fastest = min(max(needed + wind_kt / top_kt, slowest), fastest)
        # The timed search gets a multiple of the untimed one's work. If that proved the direct link
        # best at once, only the effort "fast" fits. The effort "small" costs about the same, and
        # its workspace could not hold a fast search.
        effort = "fast" if core_work == PROOF_WORK and attempt.effort != "small" else attempt.effort
        most_work = (PLAIN_PLANS - 1) * plain_work - checking_work(self._problem)
        timed = replace(attempt, effort=effort, most_work=most_work)
        return [timed.changed(schedule=schedule.at(fastest), keeps_time=True)]

    def _note_window(self, attempt: Attempt, engine: Engine, free: list[Candidate]) -> None:
        """Record how early and how late the best route, or the nearest miss, can arrive."""
        if free:
            assessor, legs = free[0].assessor, list(free[0].flight.legs)
        elif points := engine.nearest_miss():
            assessor, legs = attempt.assessor, self._search_of(attempt).legs_of(points)
        else:
            return
        schedules = map(assessor.schedule.at, dict.fromkeys(assessor.schedule.factors))
        assessors = (replace(assessor, schedule=x, keeps_time=False) for x in schedules)
        self._trial.off_time += self._within_risk(each.admit(legs) for each in assessors)


def worth_their_legs(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The candidates that are clearly cheaper than all with fewer legs, cheapest first."""
    kept: list[Candidate] = []
    for each in sorted(candidates, key=lambda each: (each.links, each.cost)):
        if not kept or each.cost < kept[-1].cost * (1 - WORTH_A_LEG):
            kept.append(each)
    return kept[::-1]


def _is_near_edge(candidate: Candidate) -> bool:
    area = candidate.assessor.environment.area
    cells = area.track_m([leg.position for leg in candidate.flight.legs]) / area.cell_m
    return bool(np.minimum(cells, (area.cols, area.rows) - cells).min() < _EDGE_CELLS)
