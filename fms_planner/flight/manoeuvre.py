"""A path that is built up piece by piece from where the aircraft is, in turns and straights."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from arinc_io.wgs84 import Position, geodesic, tangent_deg, travel, wrap_deg
from fms_planner.aircraft.turns import NO_TURN_DEG, TurnPerformance
from fms_planner.flight.tracks import EITHER_WAY_DEG, SAME_POINT_M, Fault, Track

SIDES = {"L": -1, "": 0, "R": 1}


class Line(NamedTuple):
    """The geodesic through a fix, and its true course there."""

    fix: Position
    course_deg: float


class Offset(NamedTuple):
    """Where an aircraft is beside a line, and where it points."""

    past_m: float  # negative before the fix
    right_m: float
    angle_deg: float  # to the right of the line's course


@dataclass(frozen=True)
class Manoeuvre:
    """The tracks flown so far, with the position and the true course at their end.

    Turns have the radius of the highest ground speed, and right turns are positive.
    """

    position: Position
    course_deg: float
    performance: TurnPerformance
    tracks: tuple[Track, ...] = ()
    turned_m: float = 0.0  # how far it had gone when its last turn ended
    fault: Fault | None = None

    @property
    def length_m(self) -> float:
        return sum(track.length_m for track in self.tracks)

    @property
    def radius_m(self) -> float:
        return self.performance.radius_m

    def offset(self, line: Line) -> Offset:
        """The offset from a line, on the azimuthal plane about its fix, where it is straight."""
        out = geodesic(line.fix, self.position)
        off_rad = math.radians(out.initial_course_deg - line.course_deg)
        convergence_deg = out.convergence_deg if out.length_m else 0
        angle_deg = wrap_deg(self.course_deg - convergence_deg - line.course_deg)
        return Offset(out.length_m * math.cos(off_rad), out.length_m * math.sin(off_rad), angle_deg)

    def along(self, track: Track) -> "Manoeuvre":
        return replace(
            self,
            position=track.end,
            course_deg=track.final_course_deg,
            tracks=(*self.tracks, track),
        )

    def straight(self, length_m: float) -> "Manoeuvre":
        """Fly straight on. A length of zero or less adds nothing."""
        if length_m < SAME_POINT_M / 100:
            return self
        end = travel(self.position, self.course_deg, length_m)
        final_deg = geodesic(self.position, end).final_course_deg
        return self.along(Track(self.position, end, length_m, self.course_deg, final_deg))

    def on_to(self, fix: Position) -> "Manoeuvre":
        """Fly to a fix that is straight ahead. A very near one's bearing is only noise."""
        line = geodesic(self.position, fix)
        if line.length_m < SAME_POINT_M:
            return replace(self, position=fix)
        courses_deg = line.initial_course_deg, line.final_course_deg
        if line.length_m < 100 * SAME_POINT_M:
            return replace(self.straight(line.length_m), position=fix)
        return self.along(Track(self.position, fix, line.length_m, *courses_deg))

    def centre(self, side: float) -> Position:
        return travel(self.position, self.course_deg + math.copysign(90, side), self.radius_m)

    def arc(self, turn_deg: float) -> "Manoeuvre":
        """Turn through that angle, with the bank already established."""
        if abs(turn_deg) <= NO_TURN_DEG / 10:
            return self
        centre, radius_m = self.centre(turn_deg), self.radius_m
        bearing_deg = geodesic(centre, self.position).initial_course_deg + turn_deg
        end, length_m = (
            travel(centre, bearing_deg, radius_m),
            radius_m * math.radians(abs(turn_deg)),
        )
        courses_deg = self.course_deg, tangent_deg(centre, end, "R" if turn_deg > 0 else "L")
        track = Track(self.position, end, length_m, *courses_deg, centre, radius_m, turn_deg)
        return self.along(track).steadied()

    def rolled(self, turn_deg: float) -> "Manoeuvre":
        """Fly straight for the distance that it takes to roll into a turn of that size."""
        return self.straight(self.performance.roll_m(turn_deg))

    def turn(self, turn_deg: float) -> "Manoeuvre":
        return self.rolled(turn_deg).arc(turn_deg) if abs(turn_deg) > NO_TURN_DEG else self

    def turn_to(self, course_deg: float, side: int = 0) -> "Manoeuvre":
        return self.turn(turn_towards(course_deg - self.course_deg, side))

    def steadied(self) -> "Manoeuvre":
        """Mark the present point as the end of the last turn."""
        return replace(self, turned_m=self.length_m)

    def failing(self, rule: str, required: float, actual: float) -> "Manoeuvre":
        """Record a fault. Only the first is kept, since it may well cause any others."""
        return replace(self, fault=self.fault or Fault(rule, required, actual))


def turn_towards(change_deg: float, side: int) -> float:
    """The turn that makes a change of course: to that side, or with none the short way round."""
    short_deg = wrap_deg(change_deg)
    return short_deg + 360 * side if short_deg * side < -EITHER_WAY_DEG else short_deg
