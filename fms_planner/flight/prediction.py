"""Tracks for the legs that have no fixed path, each from where the one before it ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from arinc_io import Leg
from arinc_io.legs import BEGINS_AT_FIX, ENDS_AT_FIX, GROUND_KINDS, HAS_NO_FIX
from arinc_io.wgs84 import Position, geodesic, tangent_deg
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.flight.air import Air
from fms_planner.flight.intercepts import Circle
from fms_planner.flight.manoeuvre import Line, Manoeuvre, turn_towards
from fms_planner.flight.terminators import (
    FIRST_TURN_FT,
    HOLDS,
    Task,
    UnpredictableError,
    circle_of,
    first_course_deg,
    flown,
    is_takeoff,
)
from fms_planner.flight.tracks import (
    NOT_IN_DATA,
    SAME_POINT_M,
    Change,
    PredictedTrack,
    Track,
    Unknown,
    comes_the_long_way,
)
from fms_planner.units import NAUTICAL_MILE_M
from fms_planner.weather.forecast import CALM

CLIMBING = ("departure", "missed")
_SHARPEST_CORNER_DEG = 120.0  # at a sharper one, a fix is flown over even if it is not so marked
_SLOWEST_KT = 10.0
_INTERCEPTS = ("CI", "VI", "PI")

AnyTrack = Track | Unknown | None


@dataclass(frozen=True)
class Prediction:
    """What a predicted path depends on, besides how the aircraft turns."""

    climb_ft_per_nm: float
    air: Air
    level_ft: float | None = None  # of a point that has no altitude and is in no procedure


class _State(NamedTuple):
    """The aircraft between two legs. Whatever is not known is None."""

    position: Position | None = None
    course_deg: float | None = None
    altitude_ft: float | None = None
    may_fly_by: bool = False

    def is_at(self, position: Position) -> bool:
        return bool(self.position and geodesic(self.position, position).length_m < SAME_POINT_M)


def predicted(
    legs: Sequence[Leg],
    fixed: Sequence[AnyTrack],
    performances: Sequence[TurnPerformance],
    present_course_deg: float | None,
    prediction: Prediction,
) -> list[AnyTrack]:
    """The tracks of all the legs, with a prediction for each that needs one.

    `fixed` is the result of `tracks_of`. A fixed track is kept if the aircraft is at its start.
    """
    widest, tightest = (
        _flown_in_order(legs, fixed, each, present_course_deg, prediction)
        for each in (performances, list(map(_into_the_wind, performances)))
    )
    return [
        replace(track, tightest=tight)
        if isinstance(track, PredictedTrack) and isinstance(tight, Track)
        else track
        for track, tight in zip(widest, tightest, strict=True)
    ]


def _into_the_wind(performance: TurnPerformance) -> TurnPerformance:
    """The same bank at the lowest ground speed, which makes the tightest turns."""
    ground_speed_kt = max(performance.tas_kt - performance.wind_kt, _SLOWEST_KT)
    bank_deg = max(performance.bank_used_deg, 1)
    return TurnPerformance(ground_speed_kt, bank_deg, roll_in_s=performance.roll_in_s)


def _flown_in_order(
    legs: Sequence[Leg],
    fixed: Sequence[AnyTrack],
    performances: Sequence[TurnPerformance],
    present_course_deg: float | None,
    prediction: Prediction,
) -> list[AnyTrack]:
    """Fly the legs in order, each from the state in which the last one left the aircraft."""
    tracks: list[AnyTrack] = []
    state = _State(None, present_course_deg)
    for index, (leg, track) in enumerate(zip(legs, fixed, strict=True)):
        if _starts_over(legs, index, state):
            course_deg = leg.course_deg if is_takeoff(leg) else None if index else state.course_deg
            state = _State(leg.position, course_deg, _altitude_ft(leg, state, 0, prediction))
        if _is_passed(legs, index, state):
            track = None
        elif _is_to_predict(legs, index, track, state):
            task = _task(legs, index, track, state, prediction)
            # A leg begins with its turn, at the speed of the fix before. A pattern has its own.
            own = leg.path_terminator in (*HOLDS, "PI") or not index
            track = _track(task, state, performances[index if own else index - 1])
        elif isinstance(track, Unknown):
            track = replace(track, reason=_missing_position(leg, state) or track.reason)
        tracks.append(track)
        state = _after(leg, track, state, prediction)
    return tracks


def _starts_over(legs: Sequence[Leg], index: int, state: _State) -> bool:
    """Whether the aircraft is put at the leg's fix, with no path that leads there."""
    leg = legs[index]
    kinds = (*BEGINS_AT_FIX, *HOLDS) if index else (*BEGINS_AT_FIX, *HOLDS, "IF", "TF")
    from_fix = leg.path_terminator in kinds
    return leg.is_placed and (is_takeoff(leg) or (from_fix and state.position is None))


def _is_passed(legs: Sequence[Leg], index: int, state: _State) -> bool:
    """Whether an intercept has already met the line beyond the initial fix that marks it."""
    if not _marks_intercept(legs, index) or state.position is None or state.course_deg is None:
        return False
    way = geodesic(state.position, legs[index].position)
    off_deg = turn_towards(way.initial_course_deg - state.course_deg, 0)
    return way.length_m < SAME_POINT_M or abs(off_deg) > 90


def _marks_intercept(legs: Sequence[Leg], index: int) -> bool:
    after_intercept = index > 0 and legs[index - 1].path_terminator in _INTERCEPTS
    return after_intercept and legs[index].path_terminator == "IF" and bool(_way_of(legs, index))


def _is_to_predict(legs: Sequence[Leg], index: int, track: AnyTrack, state: _State) -> bool:
    leg, kind = legs[index], legs[index].path_terminator
    if state.position is None or leg.unexpanded or _missing_position(leg, state):
        return False
    if kind == "IF":
        return is_takeoff(leg) or _marks_intercept(legs, index)
    if kind in ENDS_AT_FIX and kind not in HOLDS and state.is_at(leg.position):
        return False
    if isinstance(track, Track):
        return not state.is_at(track.start) or comes_the_long_way(leg, state.course_deg, track)
    if track is None:  # the point is repeated, or the next leg's track takes this one in
        return kind == "TF"
    return kind != "RF"


def _missing_position(leg: Leg, state: _State) -> str:
    """Why a leg cannot be predicted if a position is missing, and otherwise ""."""
    if leg.needs_position and not leg.is_placed:
        return NOT_IN_DATA
    is_lost = state.position is None and leg.path_terminator != "IF" and not leg.unexpanded
    return "begins at a place that is not known" * is_lost


def _task(
    legs: Sequence[Leg], index: int, track: AnyTrack, state: _State, prediction: Prediction
) -> Task:
    onward, following = _way_of(legs, index + 1), legs[index + 1 : index + 3]
    kinds = [leg.path_terminator for leg in following]
    if isinstance(onward, Line) and kinds in (["IF", "CF"], ["IF", "TF"]):
        way = geodesic(onward.fix, following[1].position)  # which may be met anywhere along it
        onward = Line(following[1].position, way.final_course_deg)
    wind = CALM
    if state.position and legs[index].path_terminator.startswith("V"):  # only a heading drifts
        feet = prediction.level_ft if state.altitude_ft is None else state.altitude_ft
        wind = prediction.air.drift_at(state.position, feet)
    return Task(
        legs[index],
        _line_of(legs, index, track),
        onward,
        is_onward_to_fix=bool(kinds) and kinds[0] in ENDS_AT_FIX,
        altitude_ft=state.altitude_ft,
        climb_ft_per_m=prediction.climb_ft_per_nm / NAUTICAL_MILE_M,
        wind=wind,
    )


def _line_of(legs: Sequence[Leg], index: int, track: AnyTrack) -> Line | None:
    leg = legs[index]
    if leg.path_terminator == "TF" and isinstance(track, Track):
        return Line(leg.position, track.final_course_deg)
    way = _way_of(legs, index) if leg.path_terminator in ("CF", "IF") else None
    return way if isinstance(way, Line) else None


def _way_of(legs: Sequence[Leg], index: int) -> Line | Circle | None:
    """The line or circle that a leg follows. An initial fix takes the course of the next leg."""
    if index >= len(legs) or not (leg := legs[index]).is_placed:
        return None
    kind, following = leg.path_terminator, legs[index + 1 : index + 2]
    if kind == "AF" and leg.centre and leg.turn:
        return circle_of(leg)
    if kind in ("CF", "FA", "FC", "FD", "FM") and leg.course_deg is not None:
        return Line(leg.position, leg.course_deg)
    if kind != "IF" or not following or not (onward := following[0]).is_placed:
        return None
    if onward.path_terminator in ("AF", "RF") and onward.centre and onward.turn:
        return Line(leg.position, tangent_deg(onward.centre, leg.position, onward.turn))
    way = geodesic(leg.position, onward.position)
    return Line(leg.position, way.initial_course_deg) if way.length_m >= SAME_POINT_M else None


def _track(task: Task, state: _State, performance: TurnPerformance) -> PredictedTrack | Unknown:
    try:
        return _drawn(task, state, performance, lambda same: same)
    except UnpredictableError as reason:
        return Unknown(str(reason))


def _drawn(
    task: Task, state: _State, performance: TurnPerformance, change: Change
) -> PredictedTrack:
    start, entry = _start(task, state, change(performance))
    end, remark = flown(task, start)
    end = end if end.tracks else end.straight(SAME_POINT_M)  # a leg that is over at once
    return PredictedTrack(
        end.tracks[0].start,
        end.position,
        end.length_m,
        end.tracks[0].initial_course_deg,
        end.course_deg,
        tracks=end.tracks,
        entry=entry,
        turned_m=end.turned_m,
        remark=remark,
        fault=end.fault,
        redrawn=partial(_drawn, task, state, performance),
    )


def _start(task: Task, state: _State, performance: TurnPerformance) -> tuple[Manoeuvre, str]:
    """The aircraft's state where the leg's own track begins, and the style of the turn there.

    A fly-by is left for `path` to draw, as at any other fix.
    """
    assert state.position is not None
    here = Manoeuvre(state.position, state.course_deg or 0, performance)
    own_deg = first_course_deg(task, here)
    if state.course_deg is None:
        return replace(here, course_deg=(own_deg or 0) % 360), "unknown"
    leg, kind = task.leg, task.leg.path_terminator
    leaves_fix = kind in HAS_NO_FIX or (kind in BEGINS_AT_FIX) == state.is_at(leg.position)
    if own_deg is not None and state.may_fly_by and leaves_fix and kind not in (*HOLDS, "AF"):
        turn_deg = turn_towards(own_deg - state.course_deg, 0 if kind == "PI" else task.side)
        if abs(turn_deg) <= _SHARPEST_CORNER_DEG:
            outbound = replace(here, course_deg=own_deg % 360)
            return outbound.straight(performance.room_m(turn_deg)).steadied(), "fly-by"
    return here, "continuous"


def _after(leg: Leg, track: AnyTrack, state: _State, prediction: Prediction) -> _State:
    kind = leg.path_terminator
    at_fix = kind in ENDS_AT_FIX and leg.is_placed
    may_fly_by = not leg.fly_over and kind != "RF"
    length_m = track.length_m if isinstance(track, Track) else 0
    altitude_ft = _altitude_ft(leg, state, length_m, prediction)
    if track is None:
        return state._replace(altitude_ft=altitude_ft, may_fly_by=state.may_fly_by and may_fly_by)
    if isinstance(track, Unknown):
        position = leg.position if at_fix else None
        return _State(position, track.final_course_deg, altitude_ft, may_fly_by)
    if kind in ("FM", "VM"):
        return _State(altitude_ft=altitude_ft)
    if is_takeoff(leg):
        altitude_ft = None if leg.altitude_ft is None else leg.altitude_ft + FIRST_TURN_FT
    is_corner = not isinstance(track, PredictedTrack) or (at_fix and not is_takeoff(leg))
    return _State(track.end, track.final_course_deg, altitude_ft, may_fly_by and is_corner)


def _altitude_ft(leg: Leg, state: _State, length_m: float, prediction: Prediction) -> float | None:
    """The altitude at the end of a leg.

    A departure or a missed approach climbs as far as its limits allow.
    """
    before_ft, low_ft, high_ft = state.altitude_ft, leg.min_altitude_ft, leg.max_altitude_ft
    if leg.path_terminator[1] == "A" and before_ft is not None:
        return max(before_ft, low_ft or leg.altitude_ft or high_ft or -math.inf)
    if leg.altitude_ft is not None:
        return leg.altitude_ft
    if leg.phase in CLIMBING and before_ft is not None:
        climbed_ft = before_ft + prediction.climb_ft_per_nm * length_m / NAUTICAL_MILE_M
        return min(max(climbed_ft, low_ft or -math.inf), high_ft or math.inf)
    is_cruising = not leg.phase and leg.kind not in GROUND_KINDS and before_ft is None
    options_ft = low_ft, high_ft, prediction.level_ft if is_cruising else before_ft
    return next((feet for feet in options_ft if feet is not None), None)
