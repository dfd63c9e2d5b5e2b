"""The choice of looser limits to try, when a plan has no route within those that were asked for.

The choices form a ladder. One rung is less than another if it loosens fewer of the three limits,
or as many by a smaller product of factors. Every rung can be flown, and is in round numbers.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cython_core.engine import LINK_LIMIT
from fms_planner.flight.problem import Problem
from fms_planner.flight.result import Flight
from fms_planner.planning.request import TurnLimits

_MOST_TRIALS = 10
_MORE_LINKS = 8
_TURN_STEP_DEG = 5
# A larger turn needs longer legs, so the largest is not the most likely to have a route.
_GENEROUS_TURNS_DEG = (60.0, 90.0, 120.0)
_FLOOR_STEP = 1.1  # about the factor between two floors
_MOST_FLOORS = 8


class Ladder:
    """The looser limits that may be tried, as `rungs`, least first and up to `most_links` legs."""

    def __init__(self, problem: Problem, most_links: int) -> None:
        request = problem.mission.request
        self.asked = asked = request.limits
        # The schedule with the tightest turns is enough here. One with wider turns lengthens its
        # own legs, as it does in any plan.
        flown = (each.request.performance for each in problem.schedules)
        self._performances = request.performance, min(flown, key=lambda each: each.radius_m)
        steps_deg = range(_TURN_STEP_DEG, int(_GENEROUS_TURNS_DEG[-1]) + 1, _TURN_STEP_DEG)
        turns_deg = [asked.max_turn_deg, *(float(x) for x in steps_deg if x > asked.max_turn_deg)]
        self.wide_deg, self._floors_m = _generous_above(asked.max_turn_deg), self._floors()
        self._links = range(asked.max_links, most_links + 1)
        shapes = dict.fromkeys(self._shape(*x) for x in product(turns_deg, self._floors_m))
        rungs = (TurnLimits(*shape, x) for shape in shapes for x in self._links)
        self.rungs = sorted((each for each in rungs if each != asked), key=self.size)

    def size(self, limits: TurnLimits) -> tuple[int, float]:
        """How many limits are loosened, and by what factor in all."""
        factors = self.factors(limits)
        return sum(each > 1 for each in factors), math.prod(factors)

    def factors(self, limits: TurnLimits) -> tuple[float, float, float]:
        """The factor by which each limit is loosened. A leg that must grow counts as 1."""
        return (
            limits.max_turn_deg / self.asked.max_turn_deg,
            max(self.asked.min_leg_m / limits.min_leg_m, 1),
            limits.max_links / self.asked.max_links,
        )

    def generous(self) -> list[TurnLimits]:
        """The rungs most likely to have a route: each limit loosened alone, and then several."""
        turn_deg, floor_m, links = self.asked.max_turn_deg, self._floors_m[0], self._links[0]
        wide_deg, wider_deg = self.wide_deg, _generous_above(self.wide_deg)
        low_m, more = self._floors_m[-1], self._links[-1]
        choices = [
            (turn_deg, floor_m, more),
            (wide_deg, floor_m, links),
            (turn_deg, low_m, links),
            (wide_deg, low_m, more),
            (turn_deg, low_m, more),
            (wider_deg, low_m, more),
        ]
        rungs = (TurnLimits(*self._shape(*shape), count) for *shape, count in choices)
        return [each for each in dict.fromkeys(rungs) if each != self.asked]

    def _floors(self) -> list[float]:
        """The shortest legs to try, from the one asked for down to the least that holds turns."""
        asked_m, least_m = self.asked.min_leg_m, self._least_leg_m(self.asked.max_turn_deg)
        count = min(max(round(math.log(asked_m / least_m, _FLOOR_STEP)), 0), _MOST_FLOORS)
        shares = (step / count for step in range(count - 1, 0, -1))
        between_m = (math.ceil(least_m * (asked_m / least_m) ** x / 10) * 10.0 for x in shares)
        return [asked_m, *between_m, *[least_m] * (count > 0)]

    def _shape(self, turn_deg: float, floor_m: float) -> tuple[float, float]:
        """The largest turn, and the shortest leg that goes with it."""
        if turn_deg == self.asked.max_turn_deg:
            return turn_deg, floor_m
        return turn_deg, max(floor_m, self._least_leg_m(turn_deg))

    def _least_leg_m(self, turn_deg: float) -> float:
        legs_m = (each.limits(max_turn_deg=turn_deg).min_leg_m for each in self._performances)
        return float(math.ceil(max(legs_m)))


def _generous_above(turn_deg: float) -> float:
    return next((each for each in _GENEROUS_TURNS_DEG if each > turn_deg), turn_deg)


def link_counts(asked: TurnLimits) -> range:
    """The limits on legs that may be tried, from the one asked for."""
    return range(asked.max_links, min(asked.max_links + _MORE_LINKS, LINK_LIMIT) + 1)


class Choice(NamedTuple):
    """The limits for one trial.

    If it `widens`, a trial that finds no route goes on to a wider area. One that `is_draft` leaves
    the request's formats out, so its routes are never handed out.
    """

    limits: TurnLimits
    widens: bool = False
    is_draft: bool = False


class Relaxer:
    """Chooses each trial from the results of the earlier ones.

    It tries the generous rungs until one has a route. Then it tries the least rung that a route
    already found keeps to, or else the one that halves the rungs still in doubt. With `drafts`, all
    those trials ignore the formats, and the rungs that had a route are then tried with the formats,
    least first.
    """

    def __init__(self, problem: Problem, most_links: int, drafts: bool) -> None:
        self._ladder, self._may_widen = Ladder(problem, most_links), problem.may_widen
        self._found: list[TurnLimits] = []  # each is less than those before it
        self._flights: Sequence[Flight] = ()
        self._failed: list[TurnLimits] = []
        self._last, self._needs_width, self._trials_left = self._ladder.asked, False, _MOST_TRIALS
        self._choices = self._all_choices(drafts)

    def next_choice(self) -> Choice | None:
        if choice := next(self._choices, None):
            self._last = choice.limits
        return choice

    def note(self, flights: Sequence[Flight] = (), is_widened: bool = False) -> None:
        """Record the routes that the last choice gave, and whether they needed a wider area."""
        (self._found if flights else self._failed).append(self._last)
        if flights:
            self._flights, self._needs_width = flights, self._needs_width or is_widened

    def stop(self) -> None:
        """Choose no more trials, because the work allowed has been spent."""
        self._trials_left = 0

    def _all_choices(self, drafts: bool) -> Iterator[Choice]:
        for choice in self._search():
            if self._trials_left <= 0:
                break
            self._trials_left -= 1
            yield choice._replace(is_draft=drafts)
        if drafts:
            drafted, self._found, self._trials_left = self._found, [], _MOST_TRIALS
            while drafted and self._trials_left and not self._found:
                yield Choice(drafted.pop(), widens=True)

    def _search(self) -> Iterator[Choice]:
        """The choices in order. Widening costs several searches, so most do without it at first."""
        generous = self._ladder.generous()
        boldest = max(generous, key=lambda each: self._ladder.size(each)[0], default=None)
        for limits in generous:
            if not self._found:
                yield Choice(limits, widens=limits == boldest)
        while rungs := self._in_doubt():
            yield Choice(self._fitted() or self._halving(rungs), self._needs_width)
        if self._may_widen and not self._needs_width:
            self._failed = []
            while rungs := self._in_doubt():
                yield Choice(rungs[-1], widens=True)

    def _untried(self) -> list[TurnLimits]:
        """The untried rungs below the least that has a route, except those with needless turns."""
        if not self._found:
            return []
        most_deg = max(self._ladder.wide_deg, self._found[-1].max_turn_deg)
        below = self._ladder.rungs[: self._ladder.rungs.index(self._found[-1])]
        return [x for x in below if x.max_turn_deg <= most_deg and x not in self._failed]

    def _in_doubt(self) -> list[TurnLimits]:
        """The untried rungs that may have a route.

        A rung is taken to have none if another that is at least as loose in every limit had none.
        """
        rungs = self._untried()
        return [rungs[x] for x in np.flatnonzero(~self._within(rungs, self._failed).any(axis=1))]

    def _fitted(self) -> TurnLimits | None:
        """The least rung that one of the routes found last already keeps to."""
        rungs = (x for x in self._untried() if any(_keeps_to(x, each) for each in self._flights))
        return next(rungs, None)

    def _halving(self, rungs: list[TurnLimits]) -> TurnLimits:
        """The rung whose trial settles the most of these rungs, whichever way it ends."""
        settled_by_a_route = np.arange(len(rungs), 0, -1)
        settled_by_none = self._within(rungs, rungs).sum(axis=0)
        return rungs[int(np.minimum(settled_by_a_route, settled_by_none).argmax())]

    def _within(self, rungs: list[TurnLimits], others: list[TurnLimits]) -> NDArray[np.bool_]:
        """[rung, other]: whether the other is at least as loose in every limit."""
        factors = self._ladder.factors
        own, theirs = (np.reshape([*map(factors, x)], (-1, 3)) for x in (rungs, others))
        return np.asarray((own[:, None] <= theirs).all(axis=2))


def _keeps_to(limits: TurnLimits, flight: Flight) -> bool:
    return (
        flight.links <= limits.max_links
        and all(leg.length_m >= limits.min_leg_m for leg in flight.path.legs)
        and all(abs(turn.angle_deg) <= limits.max_turn_deg for turn in flight.path.turns[1:-1])
    )
