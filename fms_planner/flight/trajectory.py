"""A flown path with its times and altitudes, and the pieces in which it is checked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.earth.geodesy import Floats, courses_deg, from_local, geodesic
from fms_planner.flight.air import Air, Breeze
from fms_planner.flight.curves import SAG_M, Curve, join
from fms_planner.flight.expected import expected_turn, length_m
from fms_planner.flight.motion import Motion
from fms_planner.flight.path import FlownLeg, FlownPath, Turn
from fms_planner.flight.ribbon import ribbon_of
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.tracks import PredictedTrack
from fms_planner.units import KNOT_M_S

Band = tuple[float, float]  # the lowest and the highest altitude, in feet

GUARD_S = 5.0  # a piece must be clear this much earlier and later: the tolerance of an arrival
_SAMPLE_M = 250.0
_MOST_SAMPLES = 8000
_LEVEL_SAMPLE_M = 2000.0  # a wind changes more slowly than a climb's speed
_MOST_LEVEL_SAMPLES = 1000
_CLOCK_PASSES = 4  # in a wind that changes; each gains over a digit of the times
_DRIFTS_OUT_DEG = 90.0  # no smaller join leaves the widest one's ground, even in a gale
_MOST_PIECES = 2000  # of one leg
_LONGEST_PIECE_M = 190_000.0  # so that any piece of a leg fits one plane


@dataclass(frozen=True, eq=False)
class Piece:
    """A part of a leg from fix to fix, or a turn with all the ground between its curve and legs.

    The curve is for the highest ground speed. With less wind behind it, the aircraft flies a
    tighter one, anywhere in that ground. A turn's first point is its fix.

    The pieces of a predicted leg are ground too: all between its widest and its tightest track.
    """

    fix: int
    is_turn: bool
    points_deg: Floats
    along_m: Floats
    times_s: Floats
    slack_s: float  # by which those times may be wrong
    band_ft: Band
    sag_m: float  # how far the true curve may lie beyond the chords
    is_timed: bool  # False after a leg of unknown length: it may then be flown at any later time
    is_predicted: bool = False
    is_drifted: bool = False  # a second piece for a turn: the one expected in the known wind

    @property
    def is_of_leg(self) -> bool:
        """Rather than of the turn at a fix."""
        return self.is_predicted or not self.is_turn


class Trajectory:
    """Samples along a path, placed by `along_m`, which runs along its legs from fix to fix.

    The path has the widest turns. The times are for the turns that the aircraft makes at its speed
    there in the wind. Speeds and altitudes follow the schedule; without one, the speeds are those
    of the path's fixes, and the altitudes those in `fixes_ft`. With `bands_ft`, a leg may also be
    flown at any altitude between those of its two fixes. Both have an entry for each fix.

    Raises WindError if the wind does not cover the flight, or is too strong for it.
    """

    def __init__(
        self,
        path: FlownPath,
        air: Air,
        schedule: Schedule | None = None,
        bands_ft: Sequence[Band] = (),
        fixes_ft: Sequence[float] = (),
    ) -> None:
        self.path, self.air, self._schedule = path, air, schedule
        self._bands_ft, self._fixes_ft = bands_ft, fixes_ft
        self.fixes_m = np.cumsum([0, *(leg.length_m for leg in path.legs)])
        self._turns = [*(leg.entry for leg in path.legs), path.legs[-1].exit]
        self.along_m, self.times_s = self.fixes_m, np.zeros(len(self.fixes_m))
        for _ in range(1 if air.until_s == math.inf else _CLOCK_PASSES):
            self._fly()
        air.check_time(self.duration_s)
        self.fixes_s: list[float] = self.time_s(self.fixes_m).tolist()
        self._slacks_s = list(accumulate(map(_doubt_s, path.legs), initial=GUARD_S))

    def _fly(self) -> None:
        """Time the samples, with the wind as it is at their times so far."""
        self._excess_m = self._turn_excesses_m()
        knots_m, gains_m = self._knots_m()
        along_m = self._samples_m(knots_m)
        flown_m = np.maximum.accumulate(along_m + np.interp(along_m, knots_m, gains_m))
        altitudes_ft = self._altitudes_ft(along_m, flown_m)
        tas_kt = _middles(self.tas_kt(along_m, altitudes_ft))
        speeds_m_s = tas_kt * KNOT_M_S
        if not self.air.is_calm:
            points_deg, course_deg = self.places_deg(_middles(along_m))
            breeze = self._breeze(points_deg, _middles(altitudes_ft), _middles(along_m))
            speeds_m_s = breeze.triangle(tas_kt, course_deg)[0]
        self.along_m, self._flown_m, self.altitudes_ft = along_m, flown_m, altitudes_ft
        self.times_s = np.append(0, np.cumsum(np.diff(flown_m) / speeds_m_s))
        self._top_speed_m_s = float(speeds_m_s.max())

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])

    def time_s(self, along_m: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(along_m), self.along_m, self.times_s))

    def altitude_ft(self, along_m: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(along_m), self.along_m, self.altitudes_ft))

    def tas_kt(self, along_m: Floats, altitudes_ft: Floats) -> Floats:
        """Before any factor for the temperature of a field."""
        if self._schedule:
            return self._schedule.tas_kt(altitudes_ft)
        at_fixes_kt = [turn.performance.tas_kt for turn in self._turns]
        return np.asarray(np.interp(along_m, self.fixes_m, at_fixes_kt))

    def ground_speeds_kt(self) -> Floats:
        """The mean over each leg."""
        flown_m = np.diff(np.interp(self.fixes_m, self.along_m, self._flown_m))
        return np.asarray(flown_m / np.maximum(np.diff(self.fixes_s), 1e-9) / KNOT_M_S)

    def places_deg(self, along_m: Floats) -> tuple[Floats, Floats]:
        """(n, 2) latitudes and longitudes on the legs, and the true courses onward from them."""
        owners = np.searchsorted(self.fixes_m[1:-1], along_m, "right")
        pairs_deg = np.empty((2, len(along_m), 2))
        for index in np.unique(owners):
            within_m = along_m[owners == index] - self.fixes_m[index]
            points_deg = self.path.legs[index].track.at_deg(np.append(within_m, within_m + 1))
            pairs_deg[:, owners == index] = points_deg.reshape(2, -1, 2)
        return pairs_deg[0], courses_deg(*pairs_deg)

    def headings_deg(self) -> Floats:
        """True, at the beginning of each leg."""
        if self.air.is_calm:
            return np.array([leg.course_deg % 360 for leg in self.path.legs])
        along_m = self.fixes_m[:-1]
        (points_deg, course_deg), feet = self.places_deg(along_m), self.altitude_ft(along_m)
        breeze = self._breeze(points_deg, feet, along_m)
        return breeze.triangle(self.tas_kt(along_m, feet), course_deg)[1]

    @cached_property
    def motions(self) -> list[Motion]:
        """For each fix, in the air that is there at the time and altitude at which it is passed."""
        fixes_deg, fixes_m = np.array([turn.position for turn in self._turns]), self.fixes_m
        breeze = self._breeze(fixes_deg, self.altitude_ft(fixes_m), fixes_m)
        tas_kt = self.tas_kt(self.along_m, self.altitudes_ft)
        passed_m = np.interp(fixes_m, self.along_m, self._flown_m)
        return [
            Motion(turn.performance, np.array([self._flown_m - at_m, tas_kt * factor]), *wind_m_s)
            for turn, at_m, *wind_m_s, factor in zip(self._turns, passed_m, *breeze, strict=True)
        ]

    def pieces(self, longest_s: float) -> list[Piece]:
        """In the order of flight. A piece of a leg takes at most `longest_s`."""
        pieces: dict[object, Piece] = {}
        for index, leg in enumerate(self.path.legs):
            if leg.entry not in pieces:
                pieces[leg.entry] = self._turn_piece(leg.entry, index, leg)
            pieces |= {piece: piece for piece in self._drifted_pieces(index, leg)}
            pieces |= {piece: piece for piece in self._leg_pieces(leg, index, longest_s)}
            pieces[leg.exit] = self._turn_piece(leg.exit, index + 1, leg)
        return list(pieces.values())

    def parts_of(self, piece: Piece, longest_m: float) -> list[Piece]:
        """A piece of a straight leg in shorter ones. Any other stays whole."""
        index = next(at for at, leg in enumerate(self.path.legs) if leg.fix >= piece.fix)
        if piece.is_turn or piece.sag_m:
            return [piece]
        first_m, last_m = piece.along_m[[0, -1]]
        along_m = np.linspace(first_m, last_m, 1 + math.ceil((last_m - first_m) / longest_m))
        points_deg = self.path.legs[index].track.at_deg(along_m - self.fixes_m[index])
        times_s, about = self.time_s(along_m), (piece.slack_s, piece.band_ft, 0, piece.is_timed)
        parts = (slice(first, first + 2) for first in range(len(along_m) - 1))
        return [
            Piece(piece.fix, False, points_deg[x], along_m[x], times_s[x], *about) for x in parts
        ]

    def _leg_pieces(self, leg: FlownLeg, index: int, longest_s: float) -> Iterator[Piece]:
        duration_s = self.fixes_s[index + 1] - self.fixes_s[index]
        count = max(leg.length_m / _LONGEST_PIECE_M, min(duration_s / longest_s, _MOST_PIECES))
        count = math.ceil(count)
        if isinstance(leg.track, PredictedTrack):
            yield from self._ribbon_pieces(leg, index, *ribbon_of(leg.track, count))
            return
        chords = math.ceil(leg.length_m / count / leg.track.spacing_m)
        within_m = np.arange(count * chords + 1, dtype=float) * (leg.length_m / (count * chords))
        points_deg, along_m = leg.track.at_deg(within_m), self.fixes_m[index] + within_m
        times_s, sag_m = self.time_s(along_m), SAG_M if leg.track.centre else 0
        slack_s, is_timed = self._slacks_s[index + 1], self._is_timed(leg)
        for first in range(0, count * chords, chords):
            part = slice(first, first + chords + 1)
            band_ft = self._band_ft(along_m[part], leg.entry.fix, leg.fix)
            places = points_deg[part], along_m[part], times_s[part]
            yield Piece(leg.fix, False, *places, slack_s, band_ft, sag_m, is_timed)

    def _ribbon_pieces(
        self, leg: FlownLeg, index: int, within_m: Floats, corners_deg: Floats
    ) -> Iterator[Piece]:
        slack_s, is_timed = self._slacks_s[index + 1], self._is_timed(leg)
        for along_m, points_deg in zip(self.fixes_m[index] + within_m, corners_deg, strict=True):
            band_ft = self._band_ft(along_m, leg.entry.fix, leg.fix)
            places = points_deg, along_m, self.time_s(along_m)
            yield Piece(leg.fix, True, *places, slack_s, band_ft, SAG_M, is_timed, True)

    def _turn_piece(self, turn: Turn, index: int, leg: FlownLeg) -> Piece:
        fix_m, curve = self.fixes_m[index], turn.curve
        if not curve.length_m:
            points_deg, along_m = np.array([turn.position] * 2), np.full(2, fix_m)
            band_ft = self._band_ft(along_m, turn.fix, turn.fix)
        else:
            points_m = np.concatenate([[(0, 0)], curve.points_m])
            points_deg = np.array(from_local(turn.position, *points_m.T)).T
            drawn_m = np.hypot(*(points_m[2:] - points_m[1:-1]).T).cumsum()
            spanned_m = drawn_m * ((turn.lead_m + curve.along_m) / drawn_m[-1])
            along_m = fix_m - turn.lead_m + np.concatenate([(turn.lead_m, 0), spanned_m])
            # A turn reaches along both its legs, which may climb or descend.
            band_ft = self._band_ft(along_m, max(turn.fix - 1, 0), turn.fix + 1)
        places, sag_m = (points_deg, along_m, self.time_s(along_m)), SAG_M * bool(curve.length_m)
        slack_s = self._slacks_s[index] + abs(self._excess_m[index]) / self._top_speed_m_s
        return Piece(turn.fix, True, *places, slack_s, band_ft, sag_m, self._is_timed(leg))

    def _drifted_pieces(self, index: int, leg: FlownLeg) -> Iterator[Piece]:
        """A known wind can carry a large turn after a fix out of the ground of the widest."""
        turn = leg.entry
        if self.air.is_calm or turn.style != "fly-over" or abs(turn.angle_deg) < _DRIFTS_OUT_DEG:
            return
        drifted = expected_turn(turn, self.motions[index], leg.course_deg - turn.angle_deg)
        points_m = drifted.points_m
        curve = Curve(points_m, length_m(points_m), drifted.along_m, drifted.along_m)
        yield replace(self._turn_piece(replace(turn, curve=curve), index, leg), is_drifted=True)

    def _is_timed(self, leg: FlownLeg) -> bool:
        return leg.fix < self.path.first_untimed

    def _band_ft(self, along_m: Floats, first_fix: int, last_fix: int) -> Band:
        feet = [x for band_ft in self._bands_ft[first_fix : last_fix + 1] for x in band_ft]
        if self._schedule and self._schedule.is_level:
            feet.append(self._schedule.cruise_ft)
        elif self._schedule:
            ends_m = along_m.min(), along_m.max()
            between = self.altitudes_ft[slice(*np.searchsorted(self.along_m, ends_m))]
            feet += [*self.altitude_ft(ends_m).tolist(), *between.tolist()]
        return min(feet), max(feet)

    def _samples_m(self, knots_m: Floats) -> Floats:
        spacing_m, most = _SAMPLE_M, _MOST_SAMPLES
        has_one_speed = len({turn.performance.tas_kt for turn in self._turns}) == 1
        if self._schedule.is_level if self._schedule else has_one_speed:
            if self.air.is_calm:
                return knots_m
            spacing_m, most = _LEVEL_SAMPLE_M, _MOST_LEVEL_SAMPLES
        count = 2 + min(int(knots_m[-1] / spacing_m), most)
        return np.union1d(np.linspace(0, knots_m[-1], count), knots_m)

    def _breeze(self, points_deg: Floats, altitudes_ft: Floats, along_m: Floats) -> Breeze:
        """A first pass may overrun the wind's last time, and the true one still be within it."""
        times_s = np.minimum(self.time_s(along_m), self.air.until_s)
        return self.air.at(points_deg, altitudes_ft, times_s)

    def _altitudes_ft(self, along_m: Floats, flown_m: Floats) -> Floats:
        if self._schedule:
            return self._schedule.altitude_ft(flown_m, flown_m[-1] - flown_m)
        at_fixes_ft = [self._fixes_ft[turn.fix] if self._fixes_ft else 0 for turn in self._turns]
        return np.asarray(np.interp(along_m, self.fixes_m, at_fixes_ft))

    def _turn_excesses_m(self) -> list[float]:
        """What each turn adds to its legs, at the radius of the ground speed in its middle."""
        altitudes_ft = self._altitudes_ft(self.fixes_m, self.fixes_m)
        tas_kt = self.tas_kt(self.fixes_m, altitudes_ft)
        if self.air.is_calm:
            return list(map(_excess_m, self._turns, tas_kt.tolist(), tas_kt.tolist()))
        outbound_deg = [leg.course_deg for leg in self.path.legs]
        outbound_deg.append(self.path.legs[-1].track.final_course_deg + self._turns[-1].angle_deg)
        middles_deg = np.subtract(outbound_deg, [turn.angle_deg / 2 for turn in self._turns])
        fixes_deg = np.array([turn.position for turn in self._turns])
        breeze = self._breeze(fixes_deg, altitudes_ft, self.fixes_m)
        speeds_kt = breeze.triangle(tas_kt, middles_deg)[0] / KNOT_M_S
        return list(map(_excess_m, self._turns, tas_kt.tolist(), speeds_kt.tolist()))

    def _knots_m(self) -> tuple[Floats, Floats]:
        """The fixes and the ends of the curves, and what the turns have added up to each."""
        knots_m, gains_m = [0.0], [0.0]
        for index, leg in enumerate(self.path.legs):
            entry_m = min(leg.entry.curve.along_m, leg.length_m)
            exit_m = max(leg.length_m - leg.exit.lead_m, entry_m)
            knots_m += [self.fixes_m[index] + x for x in (entry_m, exit_m, leg.length_m)]
            after_m = self._excess_m[index] * (0.5 if leg.entry.style == "fly-by" else 1)
            before_m = self._excess_m[index + 1] / 2 if leg.exit.lead_m else 0
            gains_m += [gains_m[-1] + x for x in (after_m, after_m, after_m + before_m)]
        return np.array(knots_m), np.array(gains_m)


def _middles(values: Floats) -> Floats:
    return np.asarray((values[1:] + values[:-1]) / 2)


def _doubt_s(leg: FlownLeg) -> float:
    """A predicted leg is timed along its widest turns. In still air it takes this much less."""
    if not isinstance(track := leg.track, PredictedTrack):
        return 0.0
    widest = leg.entry.performance
    detour_m = max(track.length_m - geodesic(track.start, track.end).length_m, 0)
    share = 1 - (widest.tas_kt / widest.ground_speed_kt) ** 2
    return detour_m * share / (widest.tas_kt * KNOT_M_S)


def _excess_m(turn: Turn, tas_kt: float, ground_speed_kt: float) -> float:
    if not turn.curve.length_m:
        return 0.0
    widest = turn.performance
    bank_deg = max(replace(widest, tas_kt=tas_kt).bank_used_deg, 1)
    flown = TurnPerformance(
        min(max(ground_speed_kt, 10), 1500), bank_deg, 0, None, widest.roll_in_s
    )
    if turn.style == "fly-over":
        curve = join(flown, 0, turn.angle_deg)
        return curve.length_m - curve.along_m
    length_m = flown.radius_m * math.radians(abs(turn.angle_deg))
    return length_m - 2 * flown.anticipation_m(turn.angle_deg)
