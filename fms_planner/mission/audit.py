"""The final check: each piece of a route against the weather of its own time and altitude."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from fms_planner.earth.geodesy import Floats, from_polar
from fms_planner.flight.clearance import Ground
from fms_planner.mission.schedule import Schedule
from fms_planner.mission.sky import Sky
from fms_planner.mission.timeline import Key, Timeline

_PIECE_M = 2000.0
_MOST_PIECES = 200  # of a leg
_GUARD_S = 5.0  # to each side of a piece's time: the tolerance of an arrival time


@dataclass(frozen=True, eq=False)
class Piece:
    ground: Ground
    legs: slice  # that it lies beside
    times_s: tuple[float, float]
    band_ft: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Conflict:
    """`member` is None for a zone."""

    member: int | None
    shape: shapely.Geometry  # of the piece, on the area's plane
    key: Key | None = None


@dataclass(frozen=True, eq=False)
class Audit:
    schedule: Schedule
    conflicts: list[Conflict]
    clearances_m: Floats  # [member, leg]
    cost: float  # expected, in weighted metres
    highest_levels: list[int]  # of each member

    @property
    def hit(self) -> frozenset[int]:
        """The members in which the route meets a hazard anywhere."""
        return frozenset(c.member for c in self.conflicts if c.member is not None)

    @property
    def meets_a_zone(self) -> bool:
        return any(conflict.member is None for conflict in self.conflicts)


def audit(schedule: Schedule, sky: Sky) -> Audit:
    pieces = list(_pieces(schedule))
    conflicts: list[Conflict] = []
    clearances_m = np.full((len(sky.timelines), len(schedule.path.legs)), math.inf)
    for member, timeline in enumerate(sky.timelines):
        for piece in pieces:
            for key in _keys(piece, timeline):
                found_m = timeline.obstacles(key).clearance_m(piece.ground)
                beside = clearances_m[member, piece.legs]
                np.minimum(beside, found_m, out=beside)
                if found_m <= 0:
                    conflicts.append(Conflict(member, piece.ground.shape_on(sky.area), key))
    conflicts += _zone_conflicts(pieces, sky, clearances_m)
    return Audit(schedule, conflicts, clearances_m, *_cost_and_levels(schedule, sky))


def _pieces(schedule: Schedule) -> Iterator[Piece]:
    fixes_m = schedule.fixes_m
    for index, leg in enumerate(schedule.path.legs):
        count = min(math.ceil(leg.length_m / _PIECE_M), _MOST_PIECES)
        sag_m = Ground.of_leg(leg).sag_m
        for first_m, last_m in pairwise(np.linspace(0, leg.length_m, count + 1)):
            ground = Ground(leg.track.points_deg(first_m, last_m), False, sag_m)
            span_m = fixes_m[index] + first_m, fixes_m[index] + last_m
            yield _piece(schedule, ground, slice(index, index + 1), *span_m)
    for index, turn in enumerate(schedule.path.turns):
        span_m = fixes_m[index] - turn.lead_m, fixes_m[index] + turn.curve.along_m
        yield _piece(schedule, Ground.of_turn(turn), slice(max(index - 1, 0), index + 1), *span_m)


def _piece(schedule: Schedule, ground: Ground, legs: slice, first_m: float, last_m: float) -> Piece:
    first_m, last_m = first_m - schedule.slack_m, last_m + schedule.slack_m
    between = (schedule.along_m > first_m) & (schedule.along_m < last_m)
    times_s, altitudes_ft = schedule.at([first_m, *schedule.along_m[between], last_m])
    guarded_s = float(times_s[0]) - _GUARD_S, float(times_s[-1]) + _GUARD_S
    return Piece(ground, legs, guarded_s, (float(altitudes_ft.min()), float(altitudes_ft.max())))


def _keys(piece: Piece, timeline: Timeline) -> list[Key]:
    first, last = timeline.spans(piece.times_s)
    band = int(timeline.bands(piece.band_ft[0]))
    return [Key(span, band) for span in range(first, last + 1)]


def _zone_conflicts(pieces: list[Piece], sky: Sky, clearances_m: Floats) -> list[Conflict]:
    forbidden = [(zone, region) for zone, region in sky.regions if region.weight == math.inf]
    if not forbidden:
        return []
    shapes = np.array([piece.ground.shape_on(sky.area) for piece in pieces])
    limits = np.array([(*piece.band_ft, *piece.times_s) for piece in pieces]).T
    conflicts = []
    for zone, region in forbidden:
        for index in np.flatnonzero(sky.applies(zone, *limits)):
            piece = pieces[index]
            found_m = (
                shapely.distance(shapes[index], region.shape) / sky.area.stretch
                - piece.ground.sag_m
            )
            beside = clearances_m[:, piece.legs]
            np.minimum(beside, found_m, out=beside)
            conflicts += [Conflict(None, shapes[index])] * bool(found_m <= 0)
    return conflicts


def samples_m(schedule: Schedule, sky: Sky, along_m: Floats) -> Floats:
    """(n, 2) places on the area's plane."""
    legs = np.searchsorted(schedule.fixes_m[1:-1], along_m)
    points_m = np.empty((len(along_m), 2))
    for index, leg in enumerate(schedule.path.legs):
        within_m = along_m[legs == index] - schedule.fixes_m[index]
        track_deg = np.column_stack(from_polar(leg.track.start, leg.course_deg, within_m))
        points_m[legs == index] = sky.area.track_m(track_deg)
    return points_m


def _cost_and_levels(schedule: Schedule, sky: Sky) -> tuple[float, list[int]]:
    """By samples along the legs. Where a member is blocked, the hazard's weight stands in."""
    area, total_m = sky.area, float(schedule.fixes_m[-1])
    count = math.ceil(min(8 * total_m / area.cell_m, 20_000))
    along_m = (np.arange(count) + 0.5) * total_m / count
    points_m, (times_s, altitudes_ft) = samples_m(schedule, sky, along_m), schedule.at(along_m)
    cols, rows = np.clip(points_m // area.cell_m, 0, (area.cols - 1, area.rows - 1)).astype(int).T
    weights, highest = np.nan_to_num(sky.layer_weights[rows, cols], posinf=0), []
    for zone, region in sky.regions:
        if region.weight < math.inf:
            inside = shapely.contains_xy(region.shape, *points_m.T)
            weights += region.weight * (
                inside & sky.applies(zone, altitudes_ft, altitudes_ft, times_s, times_s)
            )
    for timeline, probability in zip(sky.timelines, sky.probabilities, strict=True):
        keys, which = np.unique(
            [timeline.spans(times_s), timeline.bands(altitudes_ft)], axis=1, return_inverse=True
        )
        highest.append(0)
        for index, key in enumerate(keys.T.tolist()):
            hazards, chosen = timeline.hazards(Key(*key)), which.ravel() == index
            cells = rows[chosen], cols[chosen]
            weights[chosen] += probability * np.nan_to_num(
                hazards.weights[cells], posinf=sky.mission.hazard_weight
            )
            highest[-1] = max(highest[-1], int(hazards.grown_levels[cells].max()))
    return float(weights.mean() * total_m), highest
