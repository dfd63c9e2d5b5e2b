"""How an aircraft gets from where it is to a fix, a course, an arc, a distance or a radial."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from arinc_io.wgs84 import Position, geodesic, swept_deg, tangent_deg, wrap_deg
from fms_planner.aircraft.turns import NO_TURN_DEG
from fms_planner.earth.geodesy import Floats, from_polar, to_polar
from fms_planner.flight.manoeuvre import SIDES, Line, Manoeuvre, Offset, turn_towards
from fms_planner.flight.tracks import ON_COURSE_DEG, SAME_POINT_M, arc_track

INTERCEPTS_DEG = (45.0, 90.0)  # the second is for a course that the first would reach too late
FARTHEST_M = 500_000.0  # a leg that has not met its end within this distance never does
_STEP_M = 100.0
_ON_LINE_M = 2.0
_ARC_INTERCEPTS_DEG = range(-180, 181, 5)


class _Join(NamedTuple):
    """A turn, a straight, and a turn that ends on a course or an arc."""

    first_deg: float
    straight_m: float
    last_deg: float

    @property
    def turning_deg(self) -> float:
        return abs(self.first_deg) + abs(self.last_deg)

    def flown_from(self, here: Manoeuvre) -> Manoeuvre:
        return here.arc(self.first_deg).straight(self.straight_m).arc(self.last_deg)


def direct_to(here: Manoeuvre, fix: Position, side: int = 0) -> Manoeuvre:
    """Turn once, and fly straight to the fix.

    A fix inside the turn is a fault, and the aircraft then flies past it before turning.
    """
    way = geodesic(here.position, fix)
    off_deg = turn_towards(way.initial_course_deg - here.course_deg, side)
    if abs(off_deg) <= NO_TURN_DEG:
        return here.on_to(fix)
    here, radius_m, sign = here.rolled(off_deg), here.radius_m, math.copysign(1, off_deg)
    way = geodesic(here.position, fix)
    off_rad = math.radians(way.initial_course_deg - here.course_deg)
    ahead_m, aside_m = way.length_m * math.cos(off_rad), sign * way.length_m * math.sin(off_rad)
    if (chord_m2 := radius_m**2 - (aside_m - radius_m) ** 2) > ahead_m**2:
        here = here.failing("fix-inside-turn", radius_m, way.length_m**2 / (2 * aside_m))
        here = here.straight(ahead_m + math.sqrt(chord_m2) + SAME_POINT_M)
    centre = here.centre(sign)
    out = geodesic(centre, fix)
    short_of_deg = math.degrees(math.acos(min(radius_m / out.length_m, 1)))
    gain_deg = out.initial_course_deg - geodesic(centre, here.position).initial_course_deg
    return here.arc(sign * ((sign * gain_deg - short_of_deg) % 360)).on_to(fix)


def onto_line(here: Manoeuvre, line: Line, side: int = 0, most_deg: float = 45.0) -> Manoeuvre:
    """Fly until established on the line, with an intercept of at most `most_deg`."""
    offset = here.offset(line)
    net_deg = turn_towards(-offset.angle_deg, side)
    if abs(offset.right_m) < _ON_LINE_M and abs(net_deg) <= 10 * NO_TURN_DEG:
        return here

    def least_turning(start: Manoeuvre) -> _Join:
        joins = _joins(start.offset(line), start.radius_m, most_deg)
        # Each join comes to the same course, so the turns add up to whole circles more or less.
        return min(joins, key=lambda x: (side and abs(x[0] + x[2] - net_deg) > 180, x.turning_deg))

    here = here.rolled(least_turning(here).turning_deg)
    return least_turning(here).flown_from(here)


def _joins(offset: Offset, radius_m: float, most_deg: float) -> Iterator[_Join]:
    """The possible joins, for each side of the first turn and each side of meeting the line."""
    most_rad, cosine = math.radians(most_deg), math.cos(math.radians(offset.angle_deg))
    for first, towards in product((1, -1), repeat=2):
        intercept_deg = most_deg
        turns = first * (cosine - math.cos(most_rad)) + towards * (1 - math.cos(most_rad))
        straight_m = -towards * (offset.right_m + radius_m * turns) / math.sin(most_rad)
        if straight_m < 0:  # the two turns alone cross too much, so they must be smaller
            reach = (towards * offset.right_m / radius_m + cosine + 1) / 2
            if first != towards or reach > 1:
                continue
            intercept_deg, straight_m = math.degrees(math.acos(reach)), 0
        first_deg = first * (towards * intercept_deg - offset.angle_deg) % 360
        yield _Join(first * first_deg, straight_m, -towards * intercept_deg)


def course_to(here: Manoeuvre, line: Line, side: int = 0) -> Manoeuvre:
    """Join the line and follow it to its fix. If the fix is too near, go direct with a fault."""
    for most_deg in INTERCEPTS_DEG:
        joined = onto_line(here, line, side, most_deg)
        if (past_m := joined.offset(line).past_m) <= 0:
            return joined.on_to(line.fix)
    direct = direct_to(here, line.fix, side)
    if not direct.fault and abs(wrap_deg(direct.course_deg - line.course_deg)) <= ON_COURSE_DEG:
        return direct
    return direct_to(too_late(here, past_m), line.fix, side)


def too_late(here: Manoeuvre, beyond_m: float) -> Manoeuvre:
    """Record the fault that the aircraft joins the course only that far beyond the leg's end."""
    return here.failing("joins-course", 0, beyond_m)


def intercept_line(here: Manoeuvre, line: Line, *, ends_at_fix: bool = True) -> Manoeuvre:
    """Fly straight on, and then turn once onto the line.

    The leg ends at once, and leaves the join to the next leg, in two cases: if the aircraft is too
    near for that turn, or if it runs within a turn's width of the line but would not meet it in
    time.
    """
    past_m, right_m, angle_deg = here.offset(line)
    angle_rad, radius_m = math.radians(angle_deg), here.radius_m
    closing = -math.copysign(1, right_m) * math.sin(angle_rad)
    is_beside = abs(right_m) <= 2 * radius_m
    if abs(right_m) >= closing * FARTHEST_M:
        return here if is_beside else never_meeting(here)
    if is_beside and ends_at_fix and past_m + abs(right_m) / closing * math.cos(angle_rad) > 0:
        return here
    turn_m = radius_m * (1 - math.cos(angle_rad))
    straight_m = (abs(right_m) - turn_m) / closing - here.performance.roll_m(angle_deg)
    return here.straight(straight_m).turn(-angle_deg) if straight_m > -SAME_POINT_M else here


def never_meeting(here: Manoeuvre) -> Manoeuvre:
    return here.failing("never-meets", FARTHEST_M, FARTHEST_M)


class Circle(NamedTuple):
    """The circle of a DME arc, which is flown in a turn to "L" or "R"."""

    centre: Position
    radius_m: float
    turn: str


def onto_circle(here: Manoeuvre, circle: Circle, *, holds_course: bool = False) -> Manoeuvre:
    """Join the circle as soon and with as little turning as can be.

    With `holds_course`, the aircraft flies straight on and turns only once.
    """
    if circle.radius_m <= here.radius_m:
        return here.failing("arc-radius", here.radius_m, circle.radius_m)
    distance_m = geodesic(circle.centre, here.position).length_m
    off_deg = wrap_deg(here.course_deg - tangent_deg(circle.centre, here.position, circle.turn))
    if abs(distance_m - circle.radius_m) < _ON_LINE_M and abs(off_deg) <= 10 * NO_TURN_DEG:
        return here
    rolled = here.rolled(90)
    joins = [
        join
        for first_deg in ([0] if holds_course else _ARC_INTERCEPTS_DEG)
        for join in _circle_joins(rolled.arc(first_deg), circle, first_deg)
    ]
    if not joins:
        is_near = abs(distance_m - circle.radius_m) <= 2 * here.radius_m
        return here if is_near else never_meeting(here)
    best = min(joins, key=lambda x: x.straight_m + 2 * here.radius_m * math.radians(x.turning_deg))
    return best.flown_from(rolled)


def _circle_joins(here: Manoeuvre, circle: Circle, first_deg: float) -> Iterator[_Join]:
    """The joins that fly straight on and then turn onto the circle.

    The turn touches the circle from inside if both go the same way, and otherwise from outside.
    """
    way, radius_m = geodesic(here.position, circle.centre), here.radius_m
    off_rad = math.radians(way.initial_course_deg - here.course_deg)
    ahead_m, right_m = way.length_m * math.cos(off_rad), way.length_m * math.sin(off_rad)
    for side in (1, -1):
        apart_m = circle.radius_m - side * SIDES[circle.turn] * radius_m
        across_m = right_m - side * radius_m
        if abs(across_m) > apart_m:
            continue
        half_chord_m = math.sqrt(apart_m**2 - across_m**2)
        for beyond_m in (-half_chord_m, half_chord_m):
            outward_deg = math.degrees(math.atan2(-across_m, beyond_m))
            last_deg = side * (side * (outward_deg + 90 * SIDES[circle.turn]) % 360)
            if ahead_m + beyond_m >= 0 and abs(last_deg) <= 180:
                yield _Join(first_deg, ahead_m + beyond_m, last_deg)


def arc_to(here: Manoeuvre, circle: Circle, fix: Position) -> Manoeuvre:
    """Join the circle and follow it to a fix. If the fix is too near, go direct with a fault."""
    joined = onto_circle(here, circle)
    before_deg = swept_deg(circle.centre, here.position, fix, circle.turn)
    bearings_deg = (geodesic(circle.centre, x.position).initial_course_deg for x in (joined, here))
    used_deg = SIDES[circle.turn] * wrap_deg(next(bearings_deg) - next(bearings_deg))
    if joined.fault:
        return direct_to(here.failing(*joined.fault), fix)
    if used_deg >= before_deg:
        return direct_to(too_late(here, circle.radius_m * math.radians(used_deg - before_deg)), fix)
    return joined.along(arc_track(joined.position, fix, circle.centre, circle.turn))


def to_distance(here: Manoeuvre, navaid: Position, distance_m: float) -> Manoeuvre:
    """Fly straight on to that distance from a navaid, over the ground and not as a slant range."""
    return _to_zero(here, navaid, lambda _, ranges_m: ranges_m - distance_m)


def to_radial(here: Manoeuvre, navaid: Position, radial_deg: float) -> Manoeuvre:
    def off_deg(bearings_deg: Floats, _: Floats) -> Floats:
        apart_deg = (bearings_deg - radial_deg + 180) % 360 - 180
        return np.where(np.abs(apart_deg) < 90, apart_deg, np.nan)  # the reciprocal is another

    return _to_zero(here, navaid, off_deg)


def _to_zero(
    here: Manoeuvre, navaid: Position, measure: Callable[[Floats, Floats], Floats]
) -> Manoeuvre:
    """Straight on until a measure of the bearing and the range from a navaid changes its sign.

    If that happens only behind the aircraft, within the span of its turn, the leg is over.
    """
    steps = np.arange(-math.ceil(2 * here.radius_m / _STEP_M), FARTHEST_M / _STEP_M)
    values = measure(
        *to_polar(navaid, *from_polar(here.position, here.course_deg, steps * _STEP_M))
    )
    at = np.flatnonzero((values[:-1] * values[1:] <= 0) & (values[:-1] != values[1:]))
    zeros_m = (steps[at] + values[at] / (values[at] - values[at + 1])) * _STEP_M
    if not len(zeros_m):
        return never_meeting(here)
    return here.straight(float(min(zeros_m[zeros_m >= 0], default=0)))
