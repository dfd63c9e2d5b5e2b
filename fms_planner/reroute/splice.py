"""A route with a deviation in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from arinc_io import Leg, LegList
from arinc_io.legs import ALTITUDE_FIELDS, GROUND_KINDS
from arinc_io.plans.names import fresh_names
from arinc_io.wgs84 import geodesic
from fms_planner.reroute.junctions import Junction
from fms_planner.reroute.survey import direct_to


@dataclass(frozen=True)
class Splice:
    """A route with new points between two of its junctions."""

    filed: LegList
    leave: Junction
    rejoin: Junction
    points: Sequence[Leg] = ()

    @property
    def first(self) -> int:
        """The number of the leg at whose end the new route leaves the old."""
        return self.leave.fix

    @property
    def last(self) -> int:
        """The number of the leg at whose end it rejoins."""
        return self.first + len(self.points) + 1

    @property
    def skipped(self) -> tuple[Leg, ...]:
        return tuple(self.filed[self._kept_before : self.rejoin.fix])

    @cached_property
    def route(self) -> LegList:
        """The amended route. A leg beside a new point is off its airway, and loses that name."""
        leave, rejoin, onward = self.leave, self.rejoin, self.filed[self.rejoin.fix]
        ends = [[Leg("", *each.position)] * each.is_on_leg for each in (leave, rejoin)]
        new = self._named(self._at_altitudes([*ends[0], *self.points, *ends[1]]))
        onward = replace(onward, airway="") if rejoin.is_on_leg else direct_to(onward)
        legs = *self.filed[: self._kept_before], *new, onward, *self.filed[rejoin.fix + 1 :]
        return replace(self.filed, legs=legs)

    @property
    def _kept_before(self) -> int:
        return self.leave.fix + (not self.leave.is_on_leg)

    def _named(self, points: Sequence[Leg]) -> list[Leg]:
        names = fresh_names(
            {leg.ident.upper() for leg in (*self.filed, *(x for x in points if x.kind))}
        )
        return [leg if leg.kind else replace(leg, ident=next(names)) for leg in points]

    def _at_altitudes(self, points: Sequence[Leg]) -> list[Leg]:
        """Give each new point the altitude of the filed route at the same share of the way.

        An airport's elevation is ignored. After a fix that has only altitude limits, the new points
        get limits too.
        """
        filed = [x for x in self.filed[self._kept_before - 1 : self.rejoin.fix + 1] if x.is_placed]
        aloft = [leg for leg in filed if leg.kind not in GROUND_KINDS]
        points = [replace(leg, path_terminator="TF", altitude_ft=None) for leg in points]
        if filed[0].altitude_ft is None and filed[0].max_altitude_ft is not None:
            return [_within(aloft, leg) for leg in points]
        stated = [
            (share, leg)
            for share, leg in zip(_shares(filed), filed, strict=True)
            if leg in aloft and leg.altitude_ft is not None
        ]
        # If the only altitude is at an end of the route, it may well be an elevation.
        if len(stated) < 2 and all(x is self.filed[0] or x is self.filed[-1] for _, x in stated):
            return points
        profile = np.array([(share, leg.altitude_ft) for share, leg in stated]).T
        feet = np.interp(_shares([filed[0], *points, filed[-1]])[1:-1], *profile).round().tolist()
        assumptions = {leg.altitude_assumed for _, leg in stated}
        assumed = assumptions.pop() if len(assumptions) == 1 else ""
        return [
            replace(leg, altitude_ft=altitude_ft, altitude_assumed=assumed)
            for leg, altitude_ft in zip(points, feet, strict=True)
        ]


def _shares(legs: Sequence[Leg]) -> list[float]:
    """Return the distance to each fix as a share of the whole."""
    lengths_m = (geodesic(a.position, b.position).length_m for a, b in pairwise(legs))
    along_m = list(accumulate(lengths_m, initial=0.0))
    return [at_m / max(along_m[-1], 1) for at_m in along_m]


def _within(fixes: Sequence[Leg], point: Leg) -> Leg:
    """Give the point limits that span all the altitudes and limits of those fixes."""
    stated = [getattr(leg, name) for leg in fixes for name in ALTITUDE_FIELDS]
    feet = [each for each in stated if each is not None]
    has_floor = all((leg.altitude_ft, leg.min_altitude_ft) != (None, None) for leg in fixes)
    floor_ft = min(feet, default=None) if has_floor else None
    return replace(point, min_altitude_ft=floor_ft, max_altitude_ft=max(feet, default=None))
