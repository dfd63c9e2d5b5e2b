"""The pieces in which a trajectory is checked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from fms_planner.arrays import steps
from fms_planner.earth.geodesy import Floats, Polar, Position, geodesic, placed_deg
from fms_planner.flight.curves import SAG_M, Curve
from fms_planner.flight.expected import expected_turn, length_m
from fms_planner.flight.path import FlownLeg, Turn
from fms_planner.flight.ribbon import ribbon_of
from fms_planner.flight.tracks import PredictedTrack
from fms_planner.flight.trajectory import Trajectory
from fms_planner.units import KNOT_M_S

Band = tuple[float, float]  # the lowest and the highest altitude, in feet

GUARD_S = 5.0  # a piece must also be clear this much earlier and later; an arrival's tolerance
_THE_FIX_M = np.zeros((1, 2))
_DRIFTS_OUT_DEG = 90.0  # no wind carries a smaller join outside the widest one's ground
_MOST_PIECES = 2000  # of one leg
_LONGEST_PIECE_M = 190_000.0  # so that any piece of a leg fits one plane


@dataclass(frozen=True, eq=False)
class Piece:
    """A part of a straight leg, or a turn with all the ground between its curve and its legs.

    The curve is for the highest ground speed. With less tailwind, the aircraft flies a tighter one,
    anywhere in that ground. A turn's first point is its fix.

    The pieces of a predicted leg are areas too, between its widest and its tightest track, so they
    also have `is_turn` set.
    """

    fix: int
    is_turn: bool
    points_deg: Floats
    along_m: Floats
    times_s: Floats
    slack_s: float  # the most that those times may be wrong by
    band_ft: Band
    sag_m: float  # how far the true curve may lie beyond the chords
    is_timed: bool  # False after a leg of unknown length: it may then be flown at any later time
    is_predicted: bool = False
    is_drifted: bool = False  # a second piece for a turn: the one expected in the known wind

    @property
    def start(self) -> Position:
        """The piece's first point, which for a turn is its fix."""
        return Position(*self.points_deg[0].tolist())

    @property
    def is_of_leg(self) -> bool:
        """Whether it belongs to a leg, and not to the turn at a fix."""
        return self.is_predicted or not self.is_turn


def pieces_of(
    trajectory: Trajectory, longest_s: float, bands_ft: Sequence[Band] = ()
) -> list[Piece]:
    """Cut a trajectory into pieces, in the order of flight.

    A piece of a leg takes at most `longest_s`. With `bands_ft`, one for each fix, a leg may be
    flown at any altitude between those of its two fixes.
    """
    return list(_Cutter(trajectory, bands_ft).pieces(longest_s))


def parts_of(trajectory: Trajectory, piece: Piece, longest_m: float) -> list[Piece]:
    """Cut a piece of a straight leg into shorter ones. Any other piece stays whole."""
    if piece.is_turn or piece.sag_m:
        return [piece]
    index = next(at for at, leg in enumerate(trajectory.path.legs) if leg.fix >= piece.fix)
    first_m, last_m = piece.along_m[[0, -1]]
    along_m = np.linspace(first_m, last_m, 1 + math.ceil((last_m - first_m) / longest_m))
    points_deg = trajectory.path.legs[index].track.at_deg(along_m - trajectory.fixes_m[index])
    times_s = trajectory.time_s(along_m)
    parts = (slice(first, first + 2) for first in range(len(along_m) - 1))
    return [
        replace(piece, points_deg=points_deg[x], along_m=along_m[x], times_s=times_s[x])
        for x in parts
    ]


class _Marks(NamedTuple):
    """The distances along a leg with a fixed path at which its chords end."""

    within_m: Floats
    chords: int  # in each piece


class _Cutter:
    def __init__(self, trajectory: Trajectory, bands_ft: Sequence[Band]) -> None:
        self._flown, self._bands_ft = trajectory, bands_ft
        self._slacks_s = list(accumulate(map(_doubt_s, trajectory.path.legs), initial=GUARD_S))

    def pieces(self, longest_s: float) -> Iterator[Piece]:
        legs, turns = self._flown.path.legs, self._flown.path.turns
        counts = [self._count(index, leg, longest_s) for index, leg in enumerate(legs)]
        marks = {x: _marks(x, n) for x, n in zip(legs, counts, strict=True) if not x.is_predicted}
        polars = [leg.track.polar(each.within_m) for leg, each in marks.items()]
        places_deg = dict(zip([*marks, *turns], placed_deg(polars + _outlines(turns)), strict=True))
        for index, leg in enumerate(legs):
            if not index or leg.entry is not legs[index - 1].exit:
                yield self._turn_piece(leg.entry, places_deg[leg.entry], index, leg)
            yield from self._drifted_pieces(index, leg)
            if isinstance(leg.track, PredictedTrack):
                yield from self._ribbon_pieces(leg, index, *ribbon_of(leg.track, counts[index]))
            else:
                yield from self._leg_pieces(leg, index, marks[leg], places_deg[leg])
            yield self._turn_piece(leg.exit, places_deg[leg.exit], index + 1, leg)

    def _count(self, index: int, leg: FlownLeg, longest_s: float) -> int:
        """The number of pieces to cut a leg into."""
        duration_s = self._flown.fixes_s[index + 1] - self._flown.fixes_s[index]
        return math.ceil(
            max(leg.length_m / _LONGEST_PIECE_M, min(duration_s / longest_s, _MOST_PIECES))
        )

    def _leg_pieces(
        self, leg: FlownLeg, index: int, marks: _Marks, points_deg: Floats
    ) -> Iterator[Piece]:
        along_m = self._flown.fixes_m[index] + marks.within_m
        times_s, sag_m = self._flown.time_s(along_m), SAG_M if leg.track.centre else 0
        slack_s, is_timed = self._slacks_s[index + 1], self._is_timed(leg)
        for first in range(0, len(along_m) - 1, marks.chords):
            part = slice(first, first + marks.chords + 1)
            places = points_deg[part], along_m[part], times_s[part]
            band_ft = self._band_ft(places[1], leg.entry.fix, leg.fix)
            yield Piece(leg.fix, False, *places, slack_s, band_ft, sag_m, is_timed)

    def _ribbon_pieces(
        self, leg: FlownLeg, index: int, within_m: Floats, corners_deg: Floats
    ) -> Iterator[Piece]:
        slack_s, is_timed = self._slacks_s[index + 1], self._is_timed(leg)
        for along_m, points_deg in zip(
            self._flown.fixes_m[index] + within_m, corners_deg, strict=True
        ):
            band_ft = self._band_ft(along_m, leg.entry.fix, leg.fix)
            places = points_deg, along_m, self._flown.time_s(along_m)
            yield Piece(leg.fix, True, *places, slack_s, band_ft, SAG_M, is_timed, True)

    def _turn_piece(self, turn: Turn, points_deg: Floats, index: int, leg: FlownLeg) -> Piece:
        fix_m, curve = float(self._flown.fixes_m[index]), turn.curve
        if not curve.length_m:
            points_deg, along_m = np.array([turn.position] * 2), np.array([fix_m, fix_m])
            band_ft = self._band_ft(along_m, turn.fix, turn.fix)
        else:
            chords_m, lead_m = steps(curve.points_m), turn.lead_m
            drawn_m = np.hypot(chords_m[:, 0], chords_m[:, 1]).cumsum()
            spanned_m = drawn_m * ((lead_m + curve.along_m) / drawn_m[-1])
            along_m = fix_m - lead_m + np.concatenate([(lead_m, 0), spanned_m])
            # A turn reaches along both its legs, which may climb or descend.
            band_ft = self._band_ft(along_m, max(turn.fix - 1, 0), turn.fix + 1)
        places = points_deg, along_m, self._flown.time_s(along_m)
        sag_m = SAG_M if curve.length_m else 0
        slack_s = self._slacks_s[index] + self._flown.turn_doubt_s(index)
        return Piece(turn.fix, True, *places, slack_s, band_ft, sag_m, self._is_timed(leg))

    def _drifted_pieces(self, index: int, leg: FlownLeg) -> Iterator[Piece]:
        """A second piece for a large join, which a known wind can carry outside the widest."""
        turn = leg.entry
        is_large_join = turn.style == "fly-over" and abs(turn.angle_deg) >= _DRIFTS_OUT_DEG
        if self._flown.air.is_calm or not is_large_join:
            return
        drifted = expected_turn(turn, self._flown.motions[index], leg.course_deg - turn.angle_deg)
        points_m = drifted.points_m
        curve = Curve(points_m, length_m(points_m), drifted.along_m, drifted.along_m)
        turn = replace(turn, curve=curve)
        (points_deg,) = placed_deg(_outlines([turn]))
        yield replace(self._turn_piece(turn, points_deg, index, leg), is_drifted=True)

    def _is_timed(self, leg: FlownLeg) -> bool:
        return leg.fix < self._flown.path.first_untimed

    def _band_ft(self, along_m: Floats, first_fix: int, last_fix: int) -> Band:
        feet = [x for band_ft in self._bands_ft[first_fix : last_fix + 1] for x in band_ft]
        if self._flown.schedule and self._flown.schedule.is_level:
            feet.append(self._flown.schedule.cruise_ft)
        elif self._flown.schedule:
            ends_m = along_m.min(), along_m.max()
            between = self._flown.altitudes_ft[slice(*np.searchsorted(self._flown.along_m, ends_m))]
            feet += [*self._flown.altitude_ft(ends_m).tolist(), *between.tolist()]
        return min(feet), max(feet)


def _marks(leg: FlownLeg, count: int) -> _Marks:
    chords = math.ceil(leg.length_m / count / leg.track.spacing_m)
    step_m = leg.length_m / (count * chords)
    return _Marks(np.arange(count * chords + 1, dtype=float) * step_m, chords)


def _outlines(turns: Sequence[Turn]) -> list[Polar]:
    """The outline of each turn, which is its fix and then its curve."""
    local_m = np.concatenate([x for turn in turns for x in (_THE_FIX_M, turn.curve.points_m)])
    east_m, north_m = local_m[:, 0], local_m[:, 1]
    courses_deg, distances_m = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
    spans = pairwise(accumulate((1 + len(turn.curve.points_m) for turn in turns), initial=0))
    return [
        Polar(turn.position, courses_deg[first:past], distances_m[first:past])
        for turn, (first, past) in zip(turns, spans, strict=True)
    ]


def _doubt_s(leg: FlownLeg) -> float:
    """How much less time a predicted leg takes in still air than along its widest turns."""
    if not isinstance(track := leg.track, PredictedTrack):
        return 0.0
    widest = leg.entry.performance
    detour_m = max(track.length_m - geodesic(track.start, track.end).length_m, 0)
    share = 1 - (widest.tas_kt / widest.ground_speed_kt) ** 2
    return detour_m * share / (widest.tas_kt * KNOT_M_S)
