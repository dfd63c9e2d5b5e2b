"""A route as the checker finds it: its path, its times, and each conflict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arinc_io import Leg, LegList
from arinc_io.legs import ENDS_AT_FIX
from arinc_io.wgs84 import Position
from fms_planner.conformance import speeds
from fms_planner.conformance.assumptions import widest_bands_ft
from fms_planner.conformance.checker import NO_LEG, checked
from fms_planner.conformance.criteria import Criteria
from fms_planner.conformance.hazards import Culprit, Hazards, Probe
from fms_planner.conformance.verdict import RouteCheck, Violation
from fms_planner.errors import InputError
from fms_planner.flight.path import FlownPath
from fms_planner.flight.pieces import Band, Piece, parts_of
from fms_planner.flight.trajectory import Trajectory
from fms_planner.reroute.result import Conflict
from fms_planner.weather.patches import Source

_PART_M = 4000.0  # how finely a conflict is placed
_SAME_CONFLICT_M = 10_000.0  # stretches in the same hazard that are nearer than this are merged
_KEPT_OF_A_FIX = (
    *("kind", "region", "phase", "altitude_assumed"),
    *("min_altitude_ft", "max_altitude_ft", "min_speed_kt", "max_speed_kt"),
)


@dataclass(frozen=True, eq=False)
class Survey:
    """A route with its check, its trajectory and its conflicts.

    `stand_ins` are the indices of the legs with no known path, for which the probe takes straight
    legs. Otherwise nothing after such a leg would have a time, and it could not be checked against
    changing weather. `check` is of the route as it really is.
    """

    route: LegList
    criteria: Criteria
    hazards: Hazards
    check: RouteCheck
    probe: Probe
    bands_ft: Sequence[Band]
    stand_ins: frozenset[int]

    @classmethod
    def of(cls, route: LegList, criteria: Criteria, hazards: Hazards) -> "Survey":
        view, stand_ins, checks = route, frozenset[int](), []
        while True:  # a stand-in can leave the leg after it with no fixed path either
            bands_ft = widest_bands_ft(view, speeds.bands_ft(view, criteria), criteria)
            check, probe = checked(view, bands_ft, criteria, hazards)
            checks.append(check)
            pathless = {*check.path.unknown, *(x.fix for x in check.path.legs if x.is_open)}
            if pathless <= stand_ins:
                break
            stand_ins |= pathless
            view = _with_stand_ins(route, stand_ins)
        if probe is None:
            raise InputError(NO_LEG)
        return cls(route, criteria, hazards, checks[0], probe, bands_ft, stand_ins)

    def of_route(self, route: LegList) -> "Survey":
        return Survey.of(route, self.criteria, self.hazards)

    @property
    def trajectory(self) -> Trajectory:
        return self.probe.trajectory

    @property
    def path(self) -> FlownPath:
        return self.trajectory.path

    @property
    def is_clear(self) -> bool:
        return not self.probe.culprits

    @property
    def faults(self) -> list[Violation]:
        """The findings other than conflicts, such as a leg that is too short for its turns."""
        return [x for x in self.check.findings if not x.rule.endswith("clearance")]

    @cached_property
    def begins_clear(self) -> bool:
        """Whether the start itself is clear, even if the turn onto the first leg is not."""
        turn = self.probe.pieces[0]
        places = turn.points_deg[[0, 0]], np.zeros(2), np.zeros(2)
        start = Piece(turn.fix, True, *places, turn.slack_s, turn.band_ft, 0, turn.is_timed)
        return not self.hazards.measured(
            self.trajectory, self.probe.conditions, [start], 0
        ).culprits

    def along_m(self, fix: int) -> float:
        """Return the distance from the start to the end of the leg with that index."""
        return float(self.trajectory.fixes_m[sum(leg.fix <= fix for leg in self.path.legs)])

    def place(self, along_m: float) -> tuple[int, Position]:
        """Return the index of the path's leg, and the position, at a distance from the start."""
        fixes_m = self.trajectory.fixes_m
        index = int(np.searchsorted(fixes_m[1:-1], along_m))
        within_m = np.array([min(max(along_m, 0), fixes_m[-1]) - fixes_m[index]])
        return index, Position(*self.path.legs[index].track.at_deg(within_m)[0].tolist())

    @cached_property
    def conflicts(self) -> tuple[Conflict, ...]:
        """The stretches that are not clear, in the order of flight."""
        runs: list[list[_Hit]] = []
        latest: dict[object, list[_Hit]] = {}
        for hit in sorted(self._hits(), key=lambda hit: hit.from_m):
            run = latest.get(hit.kind, [])
            if not run or hit.from_m > max(x.until_m for x in run[-3:]) + _SAME_CONFLICT_M:
                runs.append(run := [])
            latest[hit.kind] = run
            run.append(hit)
        return tuple(map(self._conflict, runs))

    def _hits(self) -> Iterator["_Hit"]:
        """Cut each piece that is not clear into short parts, and yield those that are not clear.

        A piece may fail by so little that all its parts pass. It then counts as a whole.
        """
        probe = self.probe
        groups = {at: parts_of(self.trajectory, probe.pieces[at], _PART_M) for at in probe.culprits}
        parts = [part for group in groups.values() for part in group]
        fine, first = self.hazards.measured(self.trajectory, probe.conditions, parts, 0), 0
        for at, group in groups.items():
            numbers = [n for n in range(first, first + len(group)) if n in fine.culprits]
            yield from [_Hit.of(fine, number) for number in numbers] or [_Hit.of(probe, at)]
            first += len(group)

    def _conflict(self, run: Sequence["_Hit"]) -> Conflict:
        from_m = max(run[0].from_m, 0)
        until_m = min(max(hit.until_m for hit in run), float(self.trajectory.fixes_m[-1]))
        (index, start), (_, end) = self.place(from_m), self.place(until_m)
        leg, worst = self.path.legs[index], max((hit.culprit for hit in run), key=lambda x: x.level)
        from_s, until_s = self.trajectory.time_s([from_m, until_m]).tolist()
        places = start, end, from_m, until_m, from_s, until_s
        least_m = min(hit.clearance_m for hit in run)
        return Conflict(leg.fix, self.route[leg.fix].label, _hazard(worst), *places, least_m)


@dataclass(frozen=True)
class _Hit:
    from_m: float
    until_m: float
    clearance_m: float
    culprit: Culprit

    @classmethod
    def of(cls, probe: Probe, number: int) -> "_Hit":
        along_m = probe.pieces[number].along_m.tolist()
        clearance_m = float(probe.clearances_m[number])
        return cls(min(along_m), max(along_m), clearance_m, probe.culprits[number])

    @property
    def kind(self) -> str:
        return _hazard(self.culprit._replace(level=0))


def _hazard(culprit: Culprit) -> str:
    if culprit.source >= 0:
        return culprit.zone
    names = {Source.UNKNOWN: "unknown weather", Source.LAYER: "a blocked layer"}
    return names.get(Source(culprit.source), f"weather of level {culprit.level}")


def _with_stand_ins(route: LegList, stand_ins: frozenset[int]) -> LegList:
    """Replace each of those legs by a direct to its own fix or the next, keeping all indices."""
    legs = list(route)
    for at in stand_ins:
        legs[at] = direct_to(route[next_fix(route, at)])
    return replace(route, legs=tuple(legs), takeoffs=())


def next_fix(route: LegList, first: int) -> int:
    """Return the index of the first leg from `first` on that ends at a fix, or else of the last."""
    fixes = [at for at, x in enumerate(route) if x.is_placed and x.path_terminator in ENDS_AT_FIX]
    if not fixes:
        raise InputError("the route has no leg that ends at a fix")
    return next((fix for fix in fixes if fix >= first), fixes[-1])


def direct_to(leg: Leg) -> Leg:
    """Return a straight leg to the same fix, with the same constraints."""
    kept = {name: getattr(leg, name) for name in _KEPT_OF_A_FIX}
    return Leg(leg.ident, *leg.position, "TF", leg.altitude_ft, fly_over=leg.fly_over, **kept)
