"""The rules of a route. Every planned route passes them, and `check` applies them to any other."""

from dataclasses import dataclass
from itertools import groupby

from arinc_io.wgs84 import geodesic
from fms_planner.aircraft.turns import NO_TURN_DEG, TurnPerformance
from fms_planner.flight.clearance import Clearances
from fms_planner.flight.path import SHARPEST_FLY_BY_DEG, FlownLeg, FlownPath
from fms_planner.flight.terminators import HOLDS
from fms_planner.flight.tracks import PredictedTrack
from fms_planner.planning.request import TurnLimits

# Published arcs are coded to 0.001 NM and their fixes to 0.3 m, but designed to looser figures.
TANGENT_DEG = 2.0
ON_ARC_M = 100.0


@dataclass(frozen=True)
class Finding:
    """A broken rule.

    Attributes:
        rule: The rule's name, such as "max-turn".
        fix: The number of the fix where it is broken, or that ends the leg on which it is. The
            start is fix 0.
        required: The limit, in the rule's own unit.
        actual: The route's figure, in the same unit.
    """

    rule: str
    fix: int
    required: float
    actual: float


def check_turns(path: FlownPath) -> list[Finding]:
    """Each leg must hold the turns at both its ends, and each arc must be one that can be flown."""
    findings = [finding for leg in path.legs for finding in check_leg(leg)]
    for turn in path.turns:
        if turn.style == "fly-by" and abs(turn.angle_deg) > SHARPEST_FLY_BY_DEG:
            findings.append(
                Finding("course-reversal", turn.fix, SHARPEST_FLY_BY_DEG, abs(turn.angle_deg))
            )
        if turn.style == "tangent" and abs(turn.angle_deg) > TANGENT_DEG:
            findings.append(Finding("arc-tangent", turn.fix, TANGENT_DEG, abs(turn.angle_deg)))
    return findings


def check_leg(leg: FlownLeg) -> list[Finding]:
    findings, track = [], leg.track
    if isinstance(track, PredictedTrack) and track.fault:
        return [Finding(track.fault.rule, leg.fix, track.fault.required, track.fault.actual)]
    if leg.margin_m < 0:
        findings.append(Finding("leg-holds-turns", leg.fix, leg.required_m, leg.length_m))
    if track.centre:
        least_m = leg.rules.least_arc_m(_faster(leg.entry.performance, leg.exit.performance))
        if track.radius_m < least_m:
            findings.append(Finding("arc-radius", leg.fix, least_m, track.radius_m))
        off_m = abs(geodesic(track.centre, track.start).length_m - track.radius_m)
        off_m = max(off_m, abs((leg.leg.radius_m or track.radius_m) - track.radius_m))
        if leg.leg.path_terminator == "RF" and off_m > ON_ARC_M:
            findings.append(Finding("arc-centre", leg.fix, ON_ARC_M, off_m))
    elif leg.exit.style in ("fly-by", "fly-over") and not leg.is_predicted:
        least_m = leg.rules.least_straight_m(leg.leg.phase, leg.exit.angle_deg)
        if leg.length_m < least_m:
            findings.append(Finding("straight-leg", leg.fix, least_m, leg.length_m))
    return findings


def _faster(a: TurnPerformance, b: TurnPerformance) -> TurnPerformance:
    return max(a, b, key=lambda performance: performance.radius_m)


@dataclass(frozen=True)
class Bounds:
    """Limits on a route's shape. Each that is None is not checked."""

    max_turn_deg: float | None = None
    min_leg_m: float | None = None
    max_links: int | None = None
    start_tolerance_deg: float | None = None
    goal_tolerance_deg: float | None = None

    @classmethod
    def of(cls, limits: TurnLimits, start_deg: float, goal_deg: float) -> "Bounds":
        return cls(limits.max_turn_deg, limits.min_leg_m, limits.max_links, start_deg, goal_deg)


def check_limits(path: FlownPath, bounds: Bounds) -> list[Finding]:
    """Check the largest turn, the shortest leg, the number of legs and the cones at the ends.

    An RF leg is a turn, so it neither counts as a link nor has a least length. Holds and procedure
    turns exist to turn back, so they are exempt from all limits, as a takeoff is.
    """
    limited = [x for x in path.legs if x.leg.path_terminator not in (*HOLDS, "PI", "IF")]
    links = [leg for leg in limited if leg.leg.path_terminator != "RF"]
    findings = [
        Finding("min-leg", leg.fix, bounds.min_leg_m, leg.length_m)
        for leg in links
        if bounds.min_leg_m is not None and leg.length_m < bounds.min_leg_m and not leg.is_open
    ]
    if bounds.max_links is not None and len(links) > bounds.max_links:
        findings.append(Finding("max-links", links[-1].fix, bounds.max_links, len(links)))
    start_turn, goal_turn = path.start_turn, path.goal_turn
    for turn in path.turns:
        rule, limit_deg = "max-turn", bounds.max_turn_deg
        if turn is start_turn:
            rule, limit_deg = "start-cone", bounds.start_tolerance_deg
        elif turn is goal_turn:
            rule, limit_deg = "goal-cone", bounds.goal_tolerance_deg
        # Rounded positions cannot meet a cone of zero width exactly.
        if limit_deg is not None and abs(turn.angle_deg) > max(limit_deg, NO_TURN_DEG):
            findings.append(
                Finding(rule, turn.fix, max(limit_deg, NO_TURN_DEG), abs(turn.angle_deg))
            )
    for leg in limited:
        swept_deg = _largest_turn_deg(leg)
        if bounds.max_turn_deg is not None and swept_deg > bounds.max_turn_deg:
            findings.append(Finding("max-turn", leg.fix, bounds.max_turn_deg, swept_deg))
    return findings


def _largest_turn_deg(leg: FlownLeg) -> float:
    """The largest turn within the leg itself. A DME arc is too wide to count as one."""
    parts = leg.track.parts[:-1] if leg.leg.path_terminator == "AF" else leg.track.parts
    runs = groupby((part.swept_deg for part in parts), lambda x: (x > 0) - (x < 0))
    return max((abs(sum(run)) for _, run in runs), default=0)


def check_clearance(clearances: Clearances) -> list[Finding]:
    """Neither a leg nor a turn may touch an obstacle or its margin."""
    return [
        Finding(rule, fix, 0, clearance_m)
        for rule, by_fix in (
            ("leg-clearance", clearances.legs_m),
            ("turn-clearance", clearances.turns_m),
        )
        for fix, clearance_m in by_fix.items()
        if clearance_m <= 0
    ]
