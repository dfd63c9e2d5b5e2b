"""How each of ARINC 424's path terminators is flown from where the aircraft is."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from arinc_io import Leg
from arinc_io.legs import BEGINS_AT_FIX, HAS_NO_FIX
from arinc_io.wgs84 import geodesic
from fms_planner.flight import intercepts
from fms_planner.flight.holds import Hold, outbound_s, procedure_turn, timed_m
from fms_planner.flight.intercepts import Circle
from fms_planner.flight.manoeuvre import SIDES, Line, Manoeuvre
from fms_planner.flight.tracks import SAME_POINT_M
from fms_planner.units import KNOT_M_S, NAUTICAL_MILE_M
from fms_planner.weather.forecast import Drift

Given = TypeVar("Given")

HOLDS = ("HA", "HF", "HM")
FIRST_TURN_FT = 400.0  # above the runway
_TAKEOFF_M_S2 = 1.8  # about what both airliners and light aircraft gain on the runway
_OPEN_S = 30.0  # how much is drawn of a leg that the crew ends, to show where it leads
_MOST_CIRCUITS = 100
_TURN_LIMIT_M = 10 * NAUTICAL_MILE_M  # of a procedure turn that states none


class UnpredictableError(Exception):
    """A leg cannot be predicted. The message ends a sentence whose subject is the leg."""


@dataclass(frozen=True)
class Task:
    """One leg, with all that flying it depends on besides the aircraft's place and turns."""

    leg: Leg
    line: Line | None  # of a leg that follows a course to its fix
    onward: Line | Circle | None  # what the next leg follows
    is_onward_to_fix: bool  # whether the next leg leads to its fix, and not away from it
    altitude_ft: float | None  # where it begins
    climb_ft_per_m: float
    wind: Drift

    @property
    def side(self) -> int:
        return SIDES[self.leg.turn]

    @property
    def coded_deg(self) -> float:
        return _needed(self.leg.course_deg, "true course")

    @property
    def ray(self) -> Line:
        """The line on which the leg leaves its fix.

        A procedure turn is coded with the course of its second part, which is 45 degrees off.
        """
        if self.leg.path_terminator != "PI":
            return Line(self.leg.position, self.coded_deg)
        return Line(
            self.leg.position, self.coded_deg + 45 * _needed(self.side or None, "direction")
        )

    def track_deg(self, tas_kt: float) -> float:
        """The track over the ground. The wind drifts a heading, but the crew corrects a course."""
        if not self.leg.path_terminator.startswith("V"):
            return self.coded_deg
        off_rad, wind_kt = math.radians(self.wind.from_deg - self.coded_deg), self.wind.speed_kt
        drift_rad = math.atan2(-wind_kt * math.sin(off_rad), tas_kt - wind_kt * math.cos(off_rad))
        return self.coded_deg + math.degrees(drift_rad)

    def climb_m(self) -> float:
        """How far the leg must go to reach its altitude."""
        options_ft = self.leg.min_altitude_ft, self.leg.altitude_ft, self.leg.max_altitude_ft
        goal_ft = _needed(next((x for x in options_ft if x is not None), None), "altitude")
        if self.altitude_ft is None:
            raise UnpredictableError("ends at an altitude, and begins at one that is not known")
        return (goal_ft - self.altitude_ft) / self.climb_ft_per_m

    def hold(self, here: Manoeuvre) -> Hold:
        """The leg's holding pattern. Whatever is not coded is standard, with turns to the right."""
        feet = self.leg.altitude_ft or self.leg.min_altitude_ft or self.altitude_ft or 0
        time_s = self.leg.time_s or outbound_s(feet)
        leg_m = self.leg.distance_m or timed_m(here, time_s)
        return Hold(Line(self.leg.position, self.coded_deg), self.side or 1, leg_m)


def _needed(value: Given | None, what: str) -> Given:
    if value is None:
        raise UnpredictableError(f"has no {what} in the data")
    return value


def is_takeoff(leg: Leg) -> bool:
    on_runway = (leg.path_terminator, leg.kind, leg.phase) == ("IF", "runway", "departure")
    return on_runway and leg.course_deg is not None


def is_climb(leg: Leg) -> bool:
    """Whether it ends at an altitude."""
    return is_takeoff(leg) or leg.path_terminator in ("CA", "FA", "HA", "VA")


def circle_of(leg: Leg) -> Circle:
    centre = _needed(leg.centre, "centre")
    radius_m = geodesic(centre, leg.position).length_m
    return Circle(centre, radius_m, _needed(leg.turn or None, "direction"))


def first_course_deg(task: Task, here: Manoeuvre) -> float | None:
    """The course on which the leg would leave that place, if it has one of its own."""
    leg, kind = task.leg, task.leg.path_terminator
    if kind in HAS_NO_FIX:
        return task.track_deg(here.performance.tas_kt)
    way = geodesic(here.position, leg.position)
    if way.length_m >= SAME_POINT_M:
        return way.initial_course_deg
    if kind in BEGINS_AT_FIX:
        return task.ray.course_deg
    return leg.course_deg


def flown(task: Task, here: Manoeuvre) -> tuple[Manoeuvre, str]:
    """Fly the leg. Returns its end and a remark, such as the entry to a hold.

    Raises UnpredictableError if the data is not enough.
    """
    leg, kind = task.leg, task.leg.path_terminator
    if kind in HOLDS:
        return _held(task, here)
    if is_takeoff(leg):
        return _taken_off(task, here), "takeoff"
    if kind == "PI":
        return _reversed(task, here), ""
    if kind in HAS_NO_FIX:
        here = here.turn_to(task.track_deg(here.performance.tas_kt), task.side)
    elif kind in BEGINS_AT_FIX:
        here = intercepts.onto_line(here, task.ray, task.side)
    else:
        return _to_fix(task, here), ""
    return _ENDINGS[kind[1]](task, here), ""


def _taken_off(task: Task, here: Manoeuvre) -> Manoeuvre:
    """The run from the threshold, and the climb to the first height at which it may turn."""
    run_m = (here.performance.tas_kt * KNOT_M_S) ** 2 / (2 * _TAKEOFF_M_S2)
    run_m = min(run_m, task.leg.distance_m or math.inf)
    return here.straight(run_m + FIRST_TURN_FT / task.climb_ft_per_m)


def _to_fix(task: Task, here: Manoeuvre) -> Manoeuvre:
    leg = task.leg
    if leg.path_terminator == "AF":
        return intercepts.arc_to(here, circle_of(leg), leg.position)
    if leg.path_terminator == "CF":
        _needed(leg.course_deg, "true course")
    if task.line:
        return intercepts.course_to(here, task.line, task.side)
    return intercepts.direct_to(here, leg.position, task.side)


def _held(task: Task, here: Manoeuvre) -> tuple[Manoeuvre, str]:
    hold, kind = task.hold(here), task.leg.path_terminator
    if geodesic(here.position, task.leg.position).length_m >= SAME_POINT_M:
        here = intercepts.direct_to(here, task.leg.position)
    remark = f"{hold.entry_from(here.course_deg)} entry"
    here = hold.circuit(here)
    if kind == "HM":
        here = hold.circuit(here)
    for _ in range(_MOST_CIRCUITS):
        if kind != "HA" or here.length_m >= task.climb_m():
            return here, remark
        here = hold.circuit(here)
    raise UnpredictableError(f"needs over {_MOST_CIRCUITS} circuits to reach its altitude")


def _reversed(task: Task, here: Manoeuvre) -> Manoeuvre:
    ray = task.ray
    inbound = task.onward if isinstance(task.onward, Line) else Line(ray.fix, ray.course_deg + 180)
    return procedure_turn(here, ray, task.side, inbound, task.leg.distance_m or _TURN_LIMIT_M)


def _at_altitude(task: Task, here: Manoeuvre) -> Manoeuvre:
    return here.straight(task.climb_m() - here.length_m)


def _at_length(task: Task, here: Manoeuvre) -> Manoeuvre:
    length_m, past_m = _needed(task.leg.distance_m, "distance"), here.offset(task.ray).past_m
    if past_m > length_m + SAME_POINT_M:
        return intercepts.too_late(here, past_m - length_m)
    return here.straight(length_m - past_m)


def _at_distance(task: Task, here: Manoeuvre) -> Manoeuvre:
    navaid, distance_m = _needed(task.leg.centre, "DME"), _needed(task.leg.distance_m, "distance")
    return intercepts.to_distance(here, navaid, distance_m)


def _at_radial(task: Task, here: Manoeuvre) -> Manoeuvre:
    navaid, radial_deg = _needed(task.leg.centre, "VOR"), _needed(task.leg.radial_deg, "radial")
    return intercepts.to_radial(here, navaid, radial_deg)


def _at_next_leg(task: Task, here: Manoeuvre) -> Manoeuvre:
    if task.onward is None:
        raise UnpredictableError("is not followed by a course or an arc to intercept")
    if isinstance(task.onward, Line):
        return intercepts.intercept_line(here, task.onward, ends_at_fix=task.is_onward_to_fix)
    return intercepts.onto_circle(here, task.onward, holds_course=True)


def _by_the_crew(_: Task, here: Manoeuvre) -> Manoeuvre:
    return here.straight(timed_m(here, _OPEN_S))


# The second letter of a terminator says what ends the leg.
_ENDINGS: dict[str, Callable[[Task, Manoeuvre], Manoeuvre]] = {
    "A": _at_altitude,
    "C": _at_length,
    "D": _at_distance,
    "I": _at_next_leg,
    "M": _by_the_crew,
    "R": _at_radial,
}
