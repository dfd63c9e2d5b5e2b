"""An attempt is one search, and a trial is all the attempts under one set of limits."""

import heapq
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from fms_planner.flight.assessment import Assessor, Candidate
from fms_planner.flight.environment import Environment
from fms_planner.flight.problem import Problem
from fms_planner.flight.reasons import Failure
from fms_planner.flight.relaxation import Choice
from fms_planner.flight.work import most_searches
from fms_planner.planning.result import NoRoute
from fms_planner.planning.workspace import UNLIMITED


@dataclass(frozen=True, eq=False)
class Attempt:
    """One search to make.

    Attributes:
        assessor: What its routes must avoid, and the schedule on which they are flown.
        effort: The name of the core's effort.
        bound: A cost that it cannot beat. Attempts run in the order of their bounds.
        widenings: How many times the area has been doubled.
        roundings: How many of ROUNDING_SHARES have been tried, this one included.
        most_work: The most work units that it may spend in the core.
        diagnoses: Whether it takes unknown weather as clear, only to tell why there is no route.
    """

    assessor: Assessor
    effort: str
    bound: float = 0.0
    widenings: int = 0
    roundings: int = 0
    most_work: int = UNLIMITED
    diagnoses: bool = False

    @property
    def key(self) -> tuple[object, ...]:
        about = self.assessor.level_ft, self.assessor.avoided, self.assessor.keeps_time
        return *about, self.widenings, self.roundings, self.diagnoses

    def changed(self, **of_assessor: Any) -> "Attempt":
        return replace(self, assessor=replace(self.assessor, **of_assessor))


class Trial:
    """The attempts under one set of limits, and what they have found.

    Attributes:
        begun: The work that the plan had spent when the trial began.
        choice: The looser limits that it tries, or None for those that were asked for.
        candidates: The routes that may be handed out.
        free: The checked routes before they are fitted to formats or named fixes.
        off_time: The checked routes that ignore the required time of arrival.
        failure: The reason to give if it ends with no candidate.
        prepared: The environments whose placing has been paid for.
    """

    def __init__(self, problem: Problem, begun: int = 0, choice: Choice | None = None) -> None:
        self.problem, self.begun, self.choice = problem, begun, choice
        self.candidates: list[Candidate] = []
        self.free: list[Candidate] = []
        self.off_time: list[Candidate] = []
        self.failure: Failure | None = None
        self.prepared: set[Environment] = set()
        self.tried: list[Attempt] = []
        self.is_over = False
        self._queue: list[tuple[float, int, Attempt]] = []
        self._order = itertools.count()

    @property
    def is_refused(self) -> bool:
        """Whether the cones ruled out every route, so that no search was needed."""
        return self.failure is not None and self.failure.reason is NoRoute.CONES_OUT_OF_REACH

    @property
    def widest(self) -> Environment:
        """The environment with the largest area that has been searched."""
        searched = (each for each in self.tried if not each.diagnoses)
        return max(searched, key=lambda each: each.widenings).assessor.environment

    @property
    def needed_width(self) -> bool:
        """Whether every candidate came from a widened area."""
        return all(x.assessor.environment is not self.problem.environment for x in self.candidates)

    def add(self, attempts: Iterable[Attempt]) -> None:
        for attempt in attempts:
            heapq.heappush(self._queue, (attempt.bound, next(self._order), attempt))

    def next_attempt(self) -> Attempt | None:
        """The next attempt that is new and could improve on the candidates, or None at the end."""
        while self._queue:
            attempt = heapq.heappop(self._queue)[2]
            level_ft = attempt.assessor.level_ft
            earlier = [each.key for each in self.tried if each.assessor.level_ft == level_ft]
            is_beaten = any(x.cost <= attempt.bound for x in at_level(level_ft, self.candidates))
            is_spent = len(earlier) == most_searches(self.problem)
            if attempt.key in earlier or is_beaten or is_spent:
                continue
            if self._is_a_long_shot(attempt):
                self.abandon()
                break
            self.tried.append(attempt)
            return attempt
        self.is_over = True
        return None

    def abandon(self) -> None:
        """Give the trial up and drop its candidates.

        A plan that asked for these limits would have gone on, and might have ended with others.
        """
        self._queue, self.candidates = [], []

    def _is_a_long_shot(self, attempt: Attempt) -> bool:
        """Whether it is a further search under looser limits that have had no route so far.

        Those seldom find one, so only a choice that `widens` gets a wider area.
        """
        if self.choice is None or self.free or self.off_time:
            return False
        return attempt.diagnoses or (attempt.widenings > 0 and not self.choice.widens)


def at_level(level_ft: float, candidates: Iterable[Candidate]) -> list[Candidate]:
    return [each for each in candidates if each.assessor.level_ft == level_ft]
