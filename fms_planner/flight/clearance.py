"""How far a trajectory stays from obstacles. It shares no code with the core's own test."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.curves import SAG_M
from fms_planner.flight.path import FlownPath
from fms_planner.flight.pieces import Piece
from fms_planner.weather.patches import Indices, Patches, applies
from fms_planner.weather.resample import Mask

_PIECES_AT_ONCE = 32
_GROUP_M = 16_000.0
_MANY_PATCHES = 5000  # among more, looking near by first is quicker
_WIDENING_M = (10_000.0, 80_000.0)


@dataclass(frozen=True)
class Clearances:
    legs_m: Mapping[int, float]  # by the number of the fix
    turns_m: Mapping[int, float]

    @classmethod
    def of(cls, pieces: Sequence[Piece], clearances_m: Floats) -> "Clearances":
        legs_m: dict[int, float] = {}
        turns_m: dict[int, float] = {}
        for piece, clearance_m in zip(pieces, clearances_m.tolist(), strict=True):
            least_m = legs_m if piece.is_of_leg else turns_m
            least_m[piece.fix] = min(clearance_m, least_m.get(piece.fix, math.inf))
        return cls(legs_m, turns_m)

    def of_legs_m(self, path: FlownPath) -> tuple[float, ...]:
        """For each leg together with its two turns."""
        return tuple(
            min(self.legs_m[leg.fix], self.turns_m[leg.entry.fix], self.turns_m[leg.exit.fix])
            for leg in path.legs
        )


class Footprint:
    """Pieces on an area's plane. Piece i has the points from starts[i] to starts[i + 1]."""

    def __init__(self, pieces: Sequence[Piece], area: Area) -> None:
        self.pieces, self.area = pieces, area
        self.points_m = area.track_m(np.concatenate([piece.points_deg for piece in pieces]))
        self.times_s = np.concatenate([piece.times_s for piece in pieces])
        self.starts = np.cumsum([0, *(len(piece.times_s) for piece in pieces)])
        self.is_turn = np.array([piece.is_turn for piece in pieces])
        self.tails, self.heads = self.starts[:-1] + self.is_turn, self.starts[1:] - 1
        self.slack_s, self.sag_m, self.low_ft, self.high_ft = np.array(
            [(piece.slack_s, piece.sag_m, *piece.band_ft) for piece in pieces]
        ).T
        self.first_s = self.times_s[self.tails] - self.slack_s
        self.last_s = self.times_s[self.heads] + self.slack_s
        self.last_s[[not piece.is_timed for piece in pieces]] = math.inf
        self.widths_m = self._widths_m()

    def is_within_area(self) -> Mask:
        size_m = self.area.width_m, self.area.height_m
        inside = ((self.points_m > 0) & (self.points_m < size_m)).all(axis=1)
        return np.logical_and.reduceat(inside, self.starts[:-1])

    def shapes(self, pieces: Indices, velocities: Floats, at_s: Floats) -> NDArray[np.object_]:
        """Each piece as it is seen from something with that velocity, in its place at that time."""
        counts = np.diff(self.starts)[pieces]
        owners = np.repeat(np.arange(len(pieces)), counts)
        points = np.arange(len(owners)) + (self.starts[pieces] - np.cumsum(counts) + counts)[owners]
        seen_m = self.points_m[points]
        seen_m -= velocities[owners] * (self.times_s[points] - at_s[owners])[:, None]
        shapes = np.asarray(shapely.linestrings(seen_m, indices=owners))
        is_area = self.is_turn[pieces] & (counts > 2)
        if is_area.any():
            kept = is_area[owners]
            rings = shapely.linearrings(seen_m[kept], indices=(is_area.cumsum() - 1)[owners[kept]])
            shapes[is_area] = shapely.polygons(rings)
        return shapes

    def _widths_m(self) -> Floats:
        """How far each piece strays from flying straight and steadily between its ends."""
        counts = np.diff(self.starts)
        tails, heads = np.repeat(self.tails, counts), np.repeat(self.heads, counts)
        spans_s = np.maximum(self.times_s[heads] - self.times_s[tails], 1e-9)
        shares = np.clip((self.times_s - self.times_s[tails]) / spans_s, 0, 1)[:, None]
        steady_m = (1 - shares) * self.points_m[tails] + shares * self.points_m[heads]
        return np.maximum.reduceat(np.hypot(*(self.points_m - steady_m).T), self.starts[:-1])


class _Groups(NamedTuple):
    """Moving circles, each round the patches of one square with their margins."""

    numbers: Indices  # of each patch's group
    centres_m: Floats
    velocities: Floats
    radii_m: Floats
    spreads_m_s: Floats  # by which the radii grow


class Obstacles:
    """Patches that forbid their ground. A circle round each rules the far ones out."""

    def __init__(self, patches: Patches, area: Area) -> None:
        self.patches, self._area = patches, area
        self._centres_m, self._radii_m = _circles(patches["corners"])
        self._velocities, self._spreads_m_s = _circles(patches["velocities"])
        self._speeds_m_s = np.hypot(*self._velocities.T) + patches["growth"]

    def clearances_m(self, footprint: Footprint) -> Floats:
        """For each piece, the true distance beyond the nearest margin; negative inside one.

        It is infinite if no patch applies.
        """
        least_m = np.full(len(footprint.pieces), math.inf)
        pieces = np.arange(len(least_m))
        for within_m in (*_WIDENING_M * (len(self.patches) > _MANY_PATCHES), math.inf):
            least_m[pieces] = self.nearest(footprint, within_m, pieces)[0][pieces]
            pieces = pieces[least_m[pieces] > within_m]
        return least_m

    def nearest(
        self, footprint: Footprint, within_m: float, chosen: Indices | None = None
    ) -> tuple[Floats, Indices]:
        """Also gives the number of that patch. Clearances over `within_m` may come out greater."""
        least_m = np.full(len(footprint.pieces), math.inf)
        numbers = np.zeros(len(least_m), np.intp)
        chosen = np.arange(len(least_m)) if chosen is None else chosen
        for first in range(0, len(chosen) if len(self.patches) else 0, _PIECES_AT_ONCE):
            pieces = chosen[first : first + _PIECES_AT_ONCE]
            due = self._due(footprint, pieces, within_m)
            if len(due) and len((pairs := self._near_pairs(footprint, pieces, due, within_m))[0]):
                exact_m = self._exact_m(footprint, *pairs)
                np.minimum.at(least_m, pairs[0], exact_m)
                is_least = exact_m == least_m[pairs[0]]
                numbers[pairs[0][is_least]] = pairs[1][is_least]
        return least_m, numbers

    def covering(self, point_m: Floats, time_s: float, altitude_ft: float, by_m: float) -> Patches:
        """Those that come that near to a point. The margin of each is its distance from it."""
        apart_m = np.hypot(*(self._centres_m + self._velocities * time_s - point_m).T)
        apart_m -= self._radii_m + self._spreads_m_s * time_s
        margins_m = self.patches["margin"] + self.patches["growth"] * time_s
        patches = self.patches[apart_m <= margins_m * self._area.stretch + by_m + SAG_M]
        patches = patches[applies(patches, (time_s, time_s), (altitude_ft, altitude_ft))]
        shapes = shapely.polygons(patches["corners"] + patches["velocities"] * time_s)
        stretch = self._area.stretch_near(point_m)
        reach_m = (patches["margin"] + patches["growth"] * time_s) * stretch + by_m
        patches["margin"] = shapely.distance(shapes, shapely.Point(point_m))
        return np.asarray(patches[patches["margin"] <= reach_m])

    def _due(self, footprint: Footprint, pieces: Indices, within_m: float) -> Indices:
        """The patches that may apply, and come that near, while any of the pieces is flown."""
        times_s = footprint.first_s[pieces].min(), footprint.last_s[pieces].max()
        if within_m == math.inf:
            return np.flatnonzero(applies(self.patches, times_s))
        groups, head_s = self._groups, footprint.times_s[footprint.heads[pieces], None]
        apart_m = _apart_m(footprint, pieces, groups.centres_m, groups.velocities)
        reach_m = groups.radii_m + groups.spreads_m_s * head_s
        kept_m = within_m + SAG_M + self._speeds_m_s.max() * footprint.slack_s[pieces, None]
        reach_m += kept_m * self._area.stretch + footprint.widths_m[pieces, None]
        near = np.flatnonzero(np.take((apart_m <= reach_m).any(axis=0), groups.numbers))
        return np.asarray(near[applies(self.patches[near], times_s)])

    @cached_property
    def _groups(self) -> _Groups:
        squares = np.floor(self._centres_m / _GROUP_M)
        _, firsts, numbers = np.unique(
            squares[:, 0] + 1j * squares[:, 1], return_index=True, return_inverse=True
        )
        centres_m, velocities = (squares[firsts] + 0.5) * _GROUP_M, self._velocities[firsts]
        margins_m, growths_m_s = (
            self.patches[x] * self._area.stretch for x in ("margin", "growth")
        )
        own_m = np.hypot(*(self._centres_m - centres_m[numbers]).T) + self._radii_m + margins_m
        own_m_s = np.hypot(*(self._velocities - velocities[numbers]).T)
        radii_m, spreads_m_s = np.zeros((2, len(firsts)))
        np.maximum.at(radii_m, numbers, own_m)
        np.maximum.at(spreads_m_s, numbers, own_m_s + 2 * self._spreads_m_s + growths_m_s)
        return _Groups(numbers, centres_m, velocities, radii_m, spreads_m_s)

    def _near_pairs(
        self, footprint: Footprint, pieces: Indices, due: Indices, within_m: float
    ) -> tuple[Indices, Indices]:
        """For each piece, those of the due patches among which the nearest must be."""
        times_s = footprint.first_s[pieces, None], footprint.last_s[pieces, None]
        band_ft = footprint.low_ft[pieces, None], footprint.high_ft[pieces, None]
        patches = self.patches if len(due) == len(self.patches) else self.patches.take(due)
        apart_m = _apart_m(footprint, pieces, self._centres_m[due], self._velocities[due])
        counts = applies(patches, times_s, band_ft)
        head_s = footprint.times_s[footprint.heads[pieces], None]
        margins_m = patches["margin"] + patches["growth"] * head_s
        widths_m = footprint.widths_m[pieces, None]
        nearest_m = np.min(apart_m - margins_m, axis=1, where=counts, initial=math.inf)[:, None]
        reach_m = self._radii_m[due] + 2 * self._spreads_m_s[due] * head_s.max()
        reach_m += self._speeds_m_s[due] * footprint.slack_s[pieces].max()
        least_m = (apart_m - reach_m - widths_m) / self._area.stretch - margins_m
        counts &= least_m <= np.minimum(nearest_m + widths_m, within_m + SAG_M)
        rows, cols = np.nonzero(counts)
        return pieces[rows], due[cols]

    def _exact_m(self, footprint: Footprint, pieces: Indices, chosen: Indices) -> Floats:
        """Each patch is held in its shape of the middle time, with the error of that in hand."""
        patches = self.patches[chosen]
        tail_s, head_s = (
            footprint.times_s[end[pieces]] for end in (footprint.tails, footprint.heads)
        )
        middle_s = (tail_s + head_s) / 2
        shapes = shapely.polygons(
            patches["corners"] + patches["velocities"] * middle_s[:, None, None]
        )
        lines = shapely.shortest_line(
            footprint.shapes(pieces, self._velocities[chosen], middle_s), shapes
        )
        ends_m = shapely.get_coordinates(lines)
        kept_m = patches["margin"] + patches["growth"] * head_s + footprint.sag_m[pieces]
        kept_m += self._spreads_m_s[chosen] * (head_s - middle_s)
        kept_m += self._speeds_m_s[chosen] * footprint.slack_s[pieces]
        return np.asarray(self._area.true_lengths_m(ends_m[::2], ends_m[1::2]) - kept_m)


def _apart_m(
    footprint: Footprint, pieces: Indices, centres_m: Floats, velocities: Floats
) -> Floats:
    """[piece, centre]: the closest approach of each piece's chord to each moving centre."""
    tails, heads = footprint.tails[pieces, None], footprint.heads[pieces, None]
    x_m, y_m = (centres_m[:, i] - footprint.points_m[tails, i] for i in (0, 1))
    chords_m = footprint.points_m[heads] - footprint.points_m[tails]
    east_m, north_m = chords_m[..., 0], chords_m[..., 1]
    if velocities.any():
        tail_s, (east_m_s, north_m_s) = footprint.times_s[tails], velocities.T
        span_s = footprint.times_s[heads] - tail_s
        x_m, y_m = x_m + east_m_s * tail_s, y_m + north_m_s * tail_s
        east_m, north_m = east_m - east_m_s * span_s, north_m - north_m_s * span_s
    shares = np.clip((x_m * east_m + y_m * north_m) / (east_m**2 + north_m**2 + 1e-9), 0, 1)
    return np.asarray(np.sqrt((x_m - shares * east_m) ** 2 + (y_m - shares * north_m) ** 2))


def _circles(corners: Floats) -> tuple[Floats, Floats]:
    """The middle of each four points, and the distance to the furthest."""
    centres = (corners[:, 0] + corners[:, 1] + corners[:, 2] + corners[:, 3]) / 4
    squares = np.square(corners - centres[:, None])
    return centres, np.sqrt((squares[..., 0] + squares[..., 1]).max(axis=1, initial=0))
