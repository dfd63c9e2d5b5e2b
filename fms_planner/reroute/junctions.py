"""Where a route may be left and rejoined."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from arinc_io.legs import APPROACH_PHASES, GROUND_KINDS
from arinc_io.named import Named, parts_of
from arinc_io.wgs84 import Position, geodesic
from fms_planner.flight.path import FlownLeg, Turn
from fms_planner.flight.request import rounded_deg
from fms_planner.planning.request import TurnLimits
from fms_planner.reroute.result import Conflict
from fms_planner.reroute.survey import Survey

FARTHEST_M = 800_000.0  # from a conflict to a junction
_TO_A_FIX = ("TF", "CF", "DF", "AF", "RF")
_LEAST_TURN_DEG = 2.0  # a junction that allows only a smaller turn is of no use
_ON_LEG_M = tuple(FARTHEST_M / 2**step for step in range(8))  # distances to try from a conflict


@dataclass(frozen=True)
class Junction:
    """A place where a deviation may leave or rejoin a route.

    It is the fix of leg number `fix`, or with `is_on_leg` a new point on that leg. The course is
    the route's own, inbound where it is left and onward where it is rejoined. The legs there have
    room for a turn of up to `tolerance_deg`.
    """

    fix: int
    is_on_leg: bool
    position: Position
    along_m: float
    course_deg: float | None
    tolerance_deg: float


class Junctions:
    """Finds the junctions of a surveyed route.

    No deviation may pass by an approach, a stop, or a fix that is named in `keep`. A boundary is
    the place between two legs of the path, and boundary 0 is its start.
    """

    def __init__(self, survey: Survey, keep: Collection[str], limits: TurnLimits) -> None:
        self._survey, self._keep, self.limits = survey, keep, limits
        self._legs, self._fixes_m = survey.path.legs, survey.trajectory.fixes_m.tolist()

    def before(self, conflict: Conflict, on_legs: bool) -> list[Junction]:
        """List the places to leave before a conflict, back to the nearest part that must stay."""
        junctions: list[Junction | None] = []
        places_m = [conflict.from_m - distance_m for distance_m in _ON_LEG_M] * on_legs
        for index in range(self._survey.place(conflict.from_m)[0], -1, -1):
            if not self.may_replace(index):
                break
            junctions += [*self._on_leg(index, places_m), self.leaving(index)]
            if not self.may_skip(index):
                break
        if conflict.from_m == 0:  # the route can be left only at its start
            return [x for x in junctions if x and self._survey.begins_clear]
        return [x for x in junctions if x and 0 < conflict.from_m - x.along_m <= FARTHEST_M]

    def after(self, conflicts: Sequence[Conflict], on_legs: bool) -> list[Junction]:
        """List the places to rejoin after the first conflict that are in no conflict.

        They go as far as the nearest part that must stay.
        """
        junctions: list[Junction | None] = []
        places_m = [x.until_m + distance_m for x in conflicts for distance_m in _ON_LEG_M] * on_legs
        for index in range(self._survey.place(conflicts[0].from_m)[0], len(self._legs)):
            is_too_far = self._fixes_m[index] > conflicts[-1].until_m + FARTHEST_M
            if is_too_far or not self.may_replace(index):
                break
            junctions += [*self._on_leg(index, places_m), self.rejoining(index + 1)]
            if not self.may_skip(index + 1):
                break
        return [
            each
            for each in junctions
            if each
            and conflicts[0].until_m < each.along_m
            and not any(x.from_m <= each.along_m <= x.until_m for x in conflicts)
        ]

    def may_replace(self, index: int) -> bool:
        """Whether that leg of the path may be replaced by another that leads to the same fix."""
        leg = self._survey.route[self._legs[index].fix]
        names = map(Named.of, parts_of(leg.unexpanded))
        is_plain = leg.path_terminator in _TO_A_FIX and leg.is_placed and leg.kind != "runway"
        names_no_procedure = all(x and x.kind == "airway" for x in names)
        return is_plain and leg.phase not in APPROACH_PHASES and names_no_procedure

    def may_skip(self, boundary: int) -> bool:
        """Whether the fix at that boundary may be passed by."""
        if not 0 < boundary < len(self._legs):
            return False
        return not any(
            leg.ident.upper() in self._keep
            or leg.kind in GROUND_KINDS
            or leg.phase in APPROACH_PHASES
            or leg.path_terminator not in (*_TO_A_FIX, "IF")
            for leg in self._survey.route[self._legs[boundary - 1].fix : self._legs[boundary].fix]
        )

    def leaving(self, boundary: int) -> Junction | None:
        """Return the junction for leaving at a boundary, or None if no turn can begin there."""
        onward = self._legs[boundary]
        fix, turn, most_deg = onward.fix - 1, onward.entry, self.limits.max_turn_deg
        if self._survey.route[fix].kind == "runway" or turn.style in ("tangent", "continuous"):
            return None
        if boundary:
            inbound = self._legs[boundary - 1]
            spare_m = inbound.margin_m + turn.rooms_m(inbound.rules)[0]
            course_deg: float | None = inbound.track.final_course_deg
            most_deg = min(most_deg, _sharpest_deg(turn, spare_m))
        else:  # the aircraft may turn as far as it must to follow the route
            course_deg = self._survey.criteria.from_course_deg
            most_deg = max(most_deg, abs(turn.angle_deg))
        along_m = self._fixes_m[boundary]
        return _if_usable(Junction(fix, False, turn.position, along_m, course_deg, most_deg))

    def rejoining(self, boundary: int) -> Junction | None:
        """Return the junction for rejoining at a boundary, or None if no turn can end there."""
        inbound = self._legs[boundary - 1]
        turn, most_deg = inbound.exit, self.limits.max_turn_deg
        course_deg = self._survey.criteria.to_course_deg
        if boundary < len(self._legs):
            onward = self._legs[boundary]
            if onward.leg.path_terminator == "RF":  # which must be met on its tangent
                return None
            course_deg = onward.course_deg
            if onward.is_predicted:
                course_deg = inbound.track.final_course_deg
            else:
                spare_m = onward.margin_m + turn.rooms_m(onward.rules)[1]
                most_deg = min(max(most_deg, abs(turn.angle_deg)), _sharpest_deg(turn, spare_m))
        along_m = self._fixes_m[boundary]
        return _if_usable(
            Junction(inbound.fix, False, turn.position, along_m, course_deg, most_deg)
        )

    def _on_leg(self, index: int, places_m: Sequence[float]) -> Iterator[Junction]:
        """Yield a junction at each of those distances that lies well inside a straight leg.

        Both parts of the leg must have room for their own turn and for the new one.
        """
        leg, least_m = self._legs[index], self.limits.min_leg_m
        if not _is_straight(leg) or leg.fix in self._survey.stand_ins:
            return
        first_m = self._fixes_m[index] + least_m + leg.entry.rooms_m(leg.rules)[1]
        last_m = self._fixes_m[index + 1] - least_m - leg.exit.rooms_m(leg.rules)[0]
        for along_m in (x for x in places_m if first_m <= x <= last_m):
            position = Position(*map(rounded_deg, self._survey.place(along_m)[1]))
            course_deg = geodesic(leg.track.start, position).final_course_deg
            yield Junction(leg.fix, True, position, along_m, course_deg, self.limits.max_turn_deg)


def _is_straight(leg: FlownLeg) -> bool:
    return leg.leg.path_terminator == "TF" and not leg.is_predicted


def _if_usable(junction: Junction) -> Junction | None:
    is_usable = junction.course_deg is None or junction.tolerance_deg >= _LEAST_TURN_DEG
    return junction if is_usable else None


def _sharpest_deg(turn: Turn, available_m: float) -> float:
    """Return the sharpest fly-by turn at that fix which takes at most `available_m` of a leg."""
    performance = turn.performance
    return 2 * math.degrees(math.atan((available_m - performance.roll_in_m) / performance.radius_m))
