"""The flown path: each leg's track on WGS-84, and the curves that lead from one to the next."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from arinc_io import Leg
from arinc_io.legs import ENDS_AT_FIX
from arinc_io.wgs84 import Position, wrap_deg
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.earth.geodesy import Floats, from_local
from fms_planner.flight.curves import AT_THE_FIX, Curve, fly_by, join
from fms_planner.flight.prediction import Prediction, predicted
from fms_planner.flight.rules import PHYSICS, Rules
from fms_planner.flight.tracks import PredictedTrack, Track, Unknown, comes_the_long_way, tracks_of
from fms_planner.units import KNOT_M_S

SHARPEST_FLY_BY_DEG = 179.0  # beyond it the legs are almost parallel, and no arc joins them
_ENDED_BY_CREW = ("FM", "HM", "VM")


@dataclass(frozen=True, eq=False)
class Turn:
    """The turn at one fix. Here and in FlownLeg, `fix` is an index into the list of legs."""

    fix: int
    position: Position
    performance: TurnPerformance
    # One of unknown, fly-by, fly-over, tangent (beside an RF leg), and continuous (the next leg's
    # own track includes the turn).
    style: str = "unknown"
    angle_deg: float = 0.0  # right is positive
    curve: Curve = AT_THE_FIX

    @property
    def track_deg(self) -> Floats:
        """(n, 2) latitudes and longitudes along the curve."""
        return np.column_stack(from_local(self.position, *self.curve.points_m.T))

    @property
    def lead_m(self) -> float:
        """How far before the fix the curve leaves its leg."""
        return self.curve.along_m if self.style == "fly-by" else 0.0

    def rooms_m(self, rules: Rules) -> tuple[float, float]:
        """The lengths that the turn needs on the leg before its fix, and on the leg after."""
        if self.style not in ("fly-by", "fly-over"):
            return 0.0, 0.0
        return rules.rooms_m(self.performance, _flyable_deg(self), self.style == "fly-over")


@dataclass(frozen=True, eq=False)
class FlownLeg:
    """One leg's track, with the turns at its two ends."""

    fix: int
    leg: Leg
    track: Track
    entry: Turn
    exit: Turn
    rules: Rules

    @property
    def length_m(self) -> float:
        """The length from fix to fix."""
        return self.track.length_m

    @property
    def course_deg(self) -> float:
        """The true course at the beginning of the leg."""
        return self.track.initial_course_deg

    @property
    def is_predicted(self) -> bool:
        return isinstance(self.track, PredictedTrack)

    @property
    def is_open(self) -> bool:
        """Whether the crew or a controller ends the leg. Its track then shows only its start."""
        return self.leg.path_terminator in _ENDED_BY_CREW

    @cached_property
    def required_m(self) -> float:
        """The length that the leg needs for its turns."""
        if isinstance(self.track, PredictedTrack):
            return self.track.turned_m + self.exit.rooms_m(self.rules)[0]
        return self.entry.rooms_m(self.rules)[1] + self.exit.rooms_m(self.rules)[0]

    @property
    def margin_m(self) -> float:
        return self.length_m - self.required_m

    @property
    def flown_m(self) -> float:
        """The distance flown from abeam one fix to abeam the next. Two legs share a fly-by."""
        entry_m = self.entry.curve.length_m * (0.5 if self.entry.style == "fly-by" else 1)
        exit_m = self.exit.curve.length_m / 2 if self.exit.style == "fly-by" else 0
        return self.length_m - self.entry.curve.along_m - self.exit.lead_m + entry_m + exit_m

    @property
    def time_s(self) -> float:
        """The time to fly `flown_m` in still air."""
        tas_kt = (self.entry.performance.tas_kt + self.exit.performance.tas_kt) / 2
        return self.flown_m / (tas_kt * KNOT_M_S)

    @property
    def fix_to_fix_deg(self) -> Floats:
        """(n, 2) latitudes and longitudes along the whole leg, without its turns."""
        return self.track.points_deg(0, self.length_m)

    @property
    def between_turns_deg(self) -> Floats:
        return self.track.points_deg(self.entry.curve.along_m, self.length_m - self.exit.lead_m)


@dataclass(frozen=True, eq=False)
class FlownPath:
    """A route with its widest turns, which are those at the highest ground speed.

    Attributes:
        legs: The legs that have a fixed or a predicted path.
        unknown: For each of the other legs, by its index, why it has no path.
    """

    legs: tuple[FlownLeg, ...]
    unknown: Mapping[int, str]

    @cached_property
    def turns(self) -> tuple[Turn, ...]:
        """The turn at each end of a leg, including the start and the goal."""
        return tuple(dict.fromkeys(turn for leg in self.legs for turn in (leg.entry, leg.exit)))

    @cached_property
    def first_untimed(self) -> float:
        """The index of the first leg whose duration cannot be known, or infinity."""
        return min([*self.unknown, *(x.fix for x in self.legs if x.is_open)], default=math.inf)

    @property
    def times_s(self) -> tuple[float, ...]:
        """The seconds from the start to each fix, in still air."""
        return tuple(accumulate((leg.time_s for leg in self.legs), initial=0.0))

    @property
    def start_turn(self) -> Turn | None:
        """The join onto the first leg, if that leg has a fixed path."""
        if self.legs and self.legs[0].fix <= min(self.unknown, default=math.inf):
            return self.legs[0].entry
        return None

    @property
    def goal_turn(self) -> Turn | None:
        if self.legs and self.legs[-1].fix >= max(self.unknown, default=0):
            return self.legs[-1].exit
        return None

    @property
    def track_deg(self) -> Floats:
        """(n, 2) latitudes and longitudes of the whole path, which must be unbroken."""
        pieces = [self.legs[0].entry.track_deg]
        for leg in self.legs:
            pieces += [leg.between_turns_deg, leg.exit.track_deg]
        return np.vstack(pieces)


def fly(
    legs: Sequence[Leg],
    performance: TurnPerformance | Sequence[TurnPerformance],
    present_course_deg: float | None = None,
    onward_course_deg: float | None = None,
    rules: Rules = PHYSICS,
    prediction: Prediction | None = None,
    *,
    flies_by_start: bool = False,
) -> FlownPath:
    """Build the flown path of a list of legs, with one performance for all or one for each fix.

    Without a course at an end, the aircraft is taken to be on the leg's own course there. Without a
    prediction, only legs with a fixed path are flown.
    """
    each = [performance] * len(legs) if isinstance(performance, TurnPerformance) else performance
    tracks = tracks_of(legs)
    if prediction:
        tracks = predicted(legs, tracks, each, present_course_deg, prediction)
    steps = [(fix, track) for fix, track in enumerate(tracks) if track is not None]
    unknown = {fix: track.reason for fix, track in steps if isinstance(track, Unknown)}
    flown: list[FlownLeg] = []
    for count, (fix, track) in enumerate(steps):
        if isinstance(track, Unknown):
            continue
        if not count:
            entry = _first_turn(legs[fix], track, each[0], present_course_deg, flies_by_start)
        elif flown and flown[-1].fix == steps[count - 1][0] and not _is_apart(flown[-1]):
            entry = flown[-1].exit
        else:
            entry = _junction(legs, each, track.start, steps[count - 1], steps[count])
        if count + 1 < len(steps):
            leaving = _junction(legs, each, track.end, steps[count], steps[count + 1])
        else:
            leaving = _last_turn(fix, legs[fix], track, each[fix], onward_course_deg)
        if count and comes_the_long_way(legs[fix], steps[count - 1][1].final_course_deg, track):
            unknown[fix] = "begins with a turn the long way round, which the crew or FMS shapes"
        flown.append(FlownLeg(fix, legs[fix], track, entry, leaving, rules))
    return FlownPath(tuple(flown), dict(sorted(unknown.items())))


def _is_apart(before: FlownLeg) -> bool:
    """Whether the next leg is not joined to this one, as may happen after radar vectors."""
    return before.is_open and before.exit.style == "unknown"


def _first_turn(
    leg: Leg, track: Track, performance: TurnPerformance, present_deg: float | None, flies_by: bool
) -> Turn:
    if isinstance(track, PredictedTrack):  # its track already begins on the present course
        return Turn(0, track.start, performance, "continuous")
    inbound_deg = track.initial_course_deg if present_deg is None else present_deg
    style = "tangent" if leg.path_terminator == "RF" else "fly-by" if flies_by else "fly-over"
    return _turn(Turn(0, track.start, performance, style), inbound_deg, track.initial_course_deg)


def _last_turn(
    fix: int, leg: Leg, track: Track, performance: TurnPerformance, onward_deg: float | None
) -> Turn:
    outbound_deg = track.final_course_deg if onward_deg is None else onward_deg
    has_no_corner = isinstance(track, PredictedTrack) and leg.path_terminator not in ENDS_AT_FIX
    place = Turn(fix, track.end, performance, "fly-over" if has_no_corner else _style([leg]))
    return _turn(place, track.final_course_deg, outbound_deg)


def _junction(
    legs: Sequence[Leg],
    performances: Sequence[TurnPerformance],
    position: Position,
    before: tuple[int, Track | Unknown],
    after: tuple[int, Track | Unknown],
) -> Turn:
    (fix, inbound), (next_fix, outbound) = before, after
    if (
        inbound.final_course_deg is None
        or isinstance(outbound, Unknown)
        or comes_the_long_way(legs[next_fix], inbound.final_course_deg, outbound)
    ):
        return Turn(fix, position, performances[fix])
    if isinstance(outbound, PredictedTrack) and outbound.entry != "fly-by":
        return Turn(fix, position, performances[fix], outbound.entry)
    style = "tangent" if legs[next_fix].path_terminator == "RF" else _style(legs[fix:next_fix])
    place = Turn(fix, position, performances[fix], style)
    return _turn(place, inbound.final_course_deg, outbound.initial_course_deg)


def _style(arriving: Sequence[Leg]) -> str:
    """The style of the turn at the first leg's fix. Any further legs repeat that fix."""
    if arriving[0].path_terminator == "RF":
        return "tangent"
    return "fly-over" if any(leg.fly_over for leg in arriving) else "fly-by"


def _turn(place: Turn, inbound_deg: float, outbound_deg: float) -> Turn:
    angle_deg, curve = wrap_deg(outbound_deg - inbound_deg), AT_THE_FIX
    if place.style == "fly-over":
        curve = join(place.performance, inbound_deg, angle_deg)
    elif place.style == "fly-by" and abs(angle_deg) <= SHARPEST_FLY_BY_DEG:
        curve = fly_by(place.performance, inbound_deg, angle_deg)
    return Turn(place.fix, place.position, place.performance, place.style, angle_deg, curve)


def _flyable_deg(turn: Turn) -> float:
    sharpest_deg = SHARPEST_FLY_BY_DEG if turn.style == "fly-by" else 180
    return min(abs(turn.angle_deg), sharpest_deg)
