"""What a deviation between two junctions costs, and an estimate of that before any search."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fms_planner.earth.geodesy import Floats, travel
from fms_planner.planning.request import TurnLimits
from fms_planner.reroute.junctions import Junction
from fms_planner.reroute.offsets import Points, on_plane
from fms_planner.reroute.result import Conflict
from fms_planner.reroute.survey import Survey

# Prices in metres. Without them, the cheapest deviation would replace the whole route.
_PER_M_LEFT = 0.1  # for each metre of the filed route that is not flown
_ON_LEG_M = 40_000.0  # for an end that is not a filed fix
_PROCEDURE_FIX_M = 20_000.0  # for passing by a fix with a constraint or in a procedure
_DEVIATION_M = 25_000.0  # saved by also going round a conflict that would need its own
_APART_M = 100_000.0  # a conflict that is nearer to the one before shares its deviation anyway
_PER_DEG_M = 10_000.0  # in an estimate, for each degree by which a turn is too sharp
_LONGEST_M = 1_600_000.0  # between the ends, so that one plane holds them


@dataclass(frozen=True)
class Ends:
    """A pair of junctions, with the estimated cost of a deviation between them.

    `price_m` is the part of the cost that does not depend on the path between them.
    """

    leave: Junction
    rejoin: Junction
    covered: int  # how many conflicts lie between
    price_m: float
    estimate_m: float

    def cost_m(self, length_m: float, added_m: float) -> float:
        """Return the cost of a path of that length, which adds that many weighted metres.

        A path earns nothing for being shorter or drier than the filed route, since the least change
        is wanted.
        """
        return self.price_m + max(length_m - (self.rejoin.along_m - self.leave.along_m), added_m, 0)

    def is_within(self, other: "Ends") -> bool:
        """Whether both pairs go round the same conflicts, and this one lies between the other."""
        return (
            self.covered == other.covered
            and other.leave.along_m <= self.leave.along_m
            and self.rejoin.along_m <= other.rejoin.along_m
        )


class Ranking:
    """Estimates the cost of a deviation between each pair of junctions, without a search.

    Each storm is assumed to reach a given distance to both sides of the route. Arrays are indexed
    by [leave, rejoin].
    """

    def __init__(
        self,
        survey: Survey,
        conflicts: Sequence[Conflict],
        leaves: Sequence[Junction],
        rejoins: Sequence[Junction],
    ) -> None:
        self._conflicts, self._leaves, self._rejoins = conflicts, leaves, rejoins
        leave_m, rejoin_m = (np.array([x.along_m for x in each]) for each in (leaves, rejoins))
        self._replaced_m = rejoin_m - leave_m[:, None]
        self._covered = np.searchsorted([x.from_m for x in conflicts], rejoin_m)
        self._to_next_m = (
            np.array([*(x.from_m for x in conflicts), np.inf])[self._covered] - rejoin_m
        )
        self._prices_m = _PER_M_LEFT * self._replaced_m + _prices_m(survey, leaves, rejoins)
        are_apart = [b.from_m - a.until_m > _APART_M for a, b in pairwise(conflicts)]
        self._prices_m -= _DEVIATION_M * np.cumsum([0, 0, *are_apart])[self._covered]
        (tails, self._leave_deg), (heads, self._rejoin_deg) = map(self._on_plane, (leaves, rejoins))
        self._tails, self._chords = tails[:, None], heads - tails[:, None]
        self._stretches = self._points([x for each in conflicts for x in (each.start, each.end)])

    def cheapest(self, reaches_m: Floats, limits: TurnLimits, least: int) -> list[Ends]:
        """Rank the pairs that go round at least `least` conflicts, cheapest first.

        `reaches_m` is how far each storm is assumed to reach to the sides.
        """
        spans_m = np.abs(self._chords)
        ways = [self._way(side, reaches_m, limits) for side in (1, -1)]
        extra_m = np.minimum(
            *(np.maximum(way_m - self._replaced_m, 0) + _PER_DEG_M * deg for way_m, deg in ways)
        )
        needed_m = limits.min_leg_m + 2 * np.append(reaches_m, 0)[self._covered]
        extra_m += 5 * np.maximum(needed_m - self._to_next_m, 0)
        extra_m += 5 * np.maximum(2 * limits.min_leg_m - spans_m, 0)
        are_possible = (spans_m >= limits.min_leg_m) & (spans_m <= _LONGEST_M)
        estimates_m = np.where(
            are_possible & (self._covered >= least), self._prices_m + extra_m, np.inf
        )
        order = np.argsort(estimates_m, axis=None, kind="stable")[: np.isfinite(estimates_m).sum()]
        return [
            Ends(
                self._leaves[i],
                self._rejoins[j],
                int(self._covered[j]),
                float(self._prices_m[i, j]),
                float(estimates_m[i, j]),
            )
            for i, j in zip(*np.unravel_index(order, estimates_m.shape), strict=True)
        ]

    def _way(self, side: int, reaches_m: Floats, limits: TurnLimits) -> tuple[Floats, Floats]:
        """Estimate the path round the storms on one side as a trapezoid.

        Return its length, and the degrees by which its turns exceed their limits.
        """
        spans_m = np.maximum(np.abs(self._chords), 1)
        ahead = (self._stretches[:, None] - self._tails[:, None]).transpose(0, 2, 1)
        ahead = ahead * (self._chords.conj() / spans_m)[..., None]
        counts = np.arange(len(self._stretches)) // 2 < self._covered[:, None]
        aside_m = np.maximum(side * ahead.imag + np.repeat(reaches_m, 2), 0) * counts
        out_rad = (np.arctan2(aside_m, ahead.real) * counts).max(axis=2)
        back_rad = (np.arctan2(aside_m, spans_m[..., None] - ahead.real) * counts).max(axis=2)
        halves = np.tan(np.minimum(out_rad, 2) / 2) + np.tan(np.minimum(back_rad, 2) / 2)
        direct_deg = np.degrees(np.angle(self._chords))
        out_deg, out_excess_deg = _turn_deg(
            np.degrees(out_rad), side * (self._leave_deg[:, None] - direct_deg), self._leaves, 0
        )
        back_deg, back_excess_deg = _turn_deg(
            np.degrees(back_rad), side * (direct_deg - self._rejoin_deg), self._rejoins, 1
        )
        inner_deg = np.maximum(out_deg + back_deg - (limits.max_links - 1) * limits.max_turn_deg, 0)
        # With more legs, several turns can make up for one that would be too sharp.
        excess_deg = (out_excess_deg + back_excess_deg) / max(limits.max_links - 2, 1) ** 2
        return spans_m + aside_m.max(axis=2) * halves, excess_deg + inner_deg

    def _on_plane(self, junctions: Sequence[Junction]) -> tuple[Points, Floats]:
        """Return the junctions' places and courses on the plane. A missing course is NaN."""
        places = self._points([x.position for x in junctions])
        ahead = self._points([travel(x.position, x.course_deg or 0, 1000) for x in junctions])
        has_course = [x.course_deg is not None for x in junctions]
        return places, np.where(has_course, np.degrees(np.angle(ahead - places)), np.nan)

    def _points(self, positions: Sequence[tuple[float, float]]) -> Points:
        return on_plane(self._conflicts[0].start, positions)


def _turn_deg(
    needed_deg: Floats, own_deg: Floats, junctions: Sequence[Junction], axis: int
) -> tuple[Floats, Floats]:
    """Return the angle to the direct line at an end, and its excess over the end's tolerance."""
    tolerances_deg = np.expand_dims([x.tolerance_deg for x in junctions], 1 - axis)
    own_deg = (own_deg + 180) % 360 - 180
    excess_deg = np.fmax(needed_deg - own_deg - tolerances_deg, 0)
    return np.fmax(needed_deg, own_deg - tolerances_deg), excess_deg


def _prices_m(survey: Survey, leaves: Sequence[Junction], rejoins: Sequence[Junction]) -> Floats:
    """Price each pair for its ends on legs, and for the constrained fixes that it passes by."""
    limits = "min_altitude_ft", "max_altitude_ft", "min_speed_kt", "max_speed_kt"
    is_priced = [bool(x.phase) or any(getattr(x, name) for name in limits) for x in survey.route]
    before_m = _PROCEDURE_FIX_M * np.cumsum([0, *is_priced])
    leave_m = [_ON_LEG_M * x.is_on_leg - before_m[x.fix + (not x.is_on_leg)] for x in leaves]
    return np.add.outer(leave_m, [_ON_LEG_M * x.is_on_leg + before_m[x.fix] for x in rejoins])
