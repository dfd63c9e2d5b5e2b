"""The path that an aircraft is expected to fly: each turn at its own speed, in the known wind."""

import math
from dataclasses import dataclass

import numpy as np

from fms_planner.earth.geodesy import Floats, from_local
from fms_planner.flight.motion import Motion
from fms_planner.flight.path import FlownPath, Turn

_LONGEST_STAGE_DEG = 90.0
_LONGEST_REACH = 8.0  # of a join, in the terms of `_join_stages_m`
_BISECTIONS = 26  # enough to end a join within a centimetre of its leg


@dataclass(frozen=True, eq=False)
class ExpectedTurn:
    """One turn as it is expected to be flown, in stages that each begin where the last ends.

    Points are in metres east and north of the fix. Each stage of a join is straight, or turns one
    way through at most a right angle.
    """

    widest: Turn
    motion: Motion
    stages_m: tuple[Floats, ...] = (np.zeros((1, 2)),)
    lead_m: float = 0.0  # how far before the fix it leaves its leg
    along_m: float = 0.0  # how far after the fix it is on the next

    @property
    def points_m(self) -> Floats:
        first_m, *others_m = self.stages_m
        return np.vstack([first_m, *(stage_m[1:] for stage_m in others_m)])

    @property
    def track_deg(self) -> Floats:
        return np.column_stack(from_local(self.widest.position, *self.points_m.T))


def expected_track_deg(path: FlownPath, motions: list[Motion]) -> Floats:
    """(n, 2) latitudes and longitudes of an unbroken path. There is a motion for each fix."""
    turns = expected_turns(path, motions)
    pieces = [turns[0].track_deg]
    for leg, entry, leaving in zip(path.legs, turns, turns[1:], strict=False):
        straight_deg = leg.track.points_deg(entry.along_m, leg.length_m - leaving.lead_m)
        pieces += [straight_deg[1:-1], leaving.track_deg]
    return np.vstack(pieces)


def expected_turns(path: FlownPath, motions: list[Motion]) -> list[ExpectedTurn]:
    """The expected turn at each fix of an unbroken path."""
    inbound_deg = [present_course_deg(path), *(leg.track.final_course_deg for leg in path.legs)]
    return list(map(expected_turn, path.turns, motions, inbound_deg))


def present_course_deg(path: FlownPath) -> float:
    """The course on which the aircraft arrives at the start."""
    return path.legs[0].course_deg - path.legs[0].entry.angle_deg


def expected_turn(widest: Turn, motion: Motion, inbound_deg: float) -> ExpectedTurn:
    if not widest.curve.length_m:
        return ExpectedTurn(widest, motion)
    return (_fly_by if widest.style == "fly-by" else _join)(widest, motion, inbound_deg)


def length_m(points_m: Floats) -> float:
    return float(np.hypot(*np.diff(points_m, axis=0).T).sum())


def _fly_by(widest: Turn, motion: Motion, inbound_deg: float) -> ExpectedTurn:
    """A fly-by turn, which in a wind takes more of one leg than of the other."""
    half_m = motion.at(0).radius_m * math.radians(abs(widest.angle_deg)) / 2
    arc_m = motion.arc_m(inbound_deg, widest.angle_deg, -half_m)
    inbound, outbound = _ahead(inbound_deg), _ahead(inbound_deg + widest.angle_deg)
    lead_m, along_m = np.linalg.solve(np.column_stack([inbound, outbound]), arc_m[-1]).tolist()
    return ExpectedTurn(widest, motion, (arc_m - lead_m * inbound,), lead_m, along_m)


def _join(widest: Turn, motion: Motion, present_deg: float) -> ExpectedTurn:
    """The manoeuvre of `curves.join`, with the reach that ends it on the leg."""
    leg_deg = present_deg + widest.angle_deg
    outward = _ahead(leg_deg - math.copysign(90, widest.angle_deg))
    short, far = 0.0, _LONGEST_REACH
    for _ in range(_BISECTIONS):
        reach = (short + far) / 2
        stages_m = _join_stages_m(widest, motion, present_deg, reach)
        short, far = (reach, far) if stages_m[-1][-1] @ outward > 0 else (short, reach)
    return ExpectedTurn(widest, motion, stages_m, 0.0, float(stages_m[-1][-1] @ _ahead(leg_deg)))


def _join_stages_m(
    widest: Turn, motion: Motion, present_deg: float, reach: float
) -> tuple[Floats, ...]:
    """Roll in, turn to an intercept, and turn back onto the leg's course.

    `reach` is the one number that the caller solves for. Up to 1, it is the intercept angle as a
    share of 90 degrees. Any excess is flown straight, and counts in radii of the widest turn.
    """
    back_deg = math.copysign(90 * min(reach, 1), widest.angle_deg)
    out_deg = widest.angle_deg + back_deg
    count = math.ceil(abs(out_deg) / _LONGEST_STAGE_DEG)
    moves = [  # each a straight distance or a turn
        (motion.roll_m(present_deg, widest.angle_deg), 0.0),
        *[(0.0, out_deg / count)] * count,
        (max(reach - 1, 0) * widest.performance.radius_m, 0.0),
        (0.0, -back_deg),
    ]
    stages_m, at_m, course_deg, flown_m = [], np.zeros(2), present_deg, 0.0
    for straight_m, turn_deg in filter(any, moves):
        stage_m = np.outer((0, straight_m), _ahead(course_deg))
        if turn_deg:
            stage_m = motion.arc_m(course_deg, turn_deg, flown_m)
        stages_m.append(at_m + stage_m)
        at_m, course_deg = stages_m[-1][-1], course_deg + turn_deg
        flown_m += length_m(stage_m)
    return tuple(stages_m)


def _ahead(course_deg: float) -> Floats:
    return np.array([math.sin(math.radians(course_deg)), math.cos(math.radians(course_deg))])
