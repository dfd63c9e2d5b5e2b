"""How far a trajectory stays from obstacles. It shares no code with the core's own test."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
import shapely

from cython_core.separation import OUTLINE, Separation
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.path import FlownPath
from fms_planner.flight.pieces import Piece
from fms_planner.weather.patches import Indices, Patches, applies, changed
from fms_planner.weather.resample import Mask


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
        """The least clearance of each leg together with its two turns."""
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
        self.starts = list(accumulate((len(piece.times_s) for piece in pieces), initial=0))
        self.outlines = np.array(
            [
                (start, past, x.is_turn, x.slack_s, x.sag_m, *x.band_ft, x.is_timed)
                for x, (start, past) in zip(pieces, pairwise(self.starts), strict=True)
            ],
            OUTLINE,
        )

    def is_within_area(self) -> Mask:
        return np.logical_and.reduceat(self.area.holds(self.points_m), self.outlines["start"])


class Obstacles:
    """Forbidden patches, indexed for measuring the distance from them."""

    def __init__(self, patches: Patches, area: Area) -> None:
        self.patches, self._area = patches, area
        centre_m = area.width_m / 2, area.height_m / 2
        self._separation = Separation(patches, centre_m, area.earth_radius_m, area.stretch)

    def __reduce__(self) -> tuple[type["Obstacles"], tuple[Patches, Area]]:
        return Obstacles, (self.patches, self._area)

    def clearances_m(self, footprint: Footprint) -> Floats:
        """For each piece, the true distance beyond the nearest margin; negative inside one.

        It is infinite if no patch applies.
        """
        return self.nearest(footprint, math.inf)[0]

    def nearest(self, footprint: Footprint, within_m: float) -> tuple[Floats, Indices]:
        """The clearance of each piece, and the number of the patch that is nearest to it.

        A clearance above `within_m` may be overstated.
        """
        points = footprint.points_m, footprint.times_s
        return self._separation.nearest(footprint.outlines, *points, within_m)

    def covering(self, point_m: Floats, time_s: float, altitude_ft: float, by_m: float) -> Patches:
        """The patches whose margins come within `by_m` of a point.

        In the result, each patch's `margin` is replaced by its distance from the point.
        """
        patches = self.patches
        corners_m = patches["corners"] + patches["velocities"] * time_s
        margins_m = patches["margin"] + patches["growth"] * time_s
        reach_m = margins_m * self._area.stretch_near(point_m) + by_m
        outside_m = np.maximum(corners_m.min(axis=1) - point_m, point_m - corners_m.max(axis=1))
        is_due = applies(patches, (time_s, time_s), (altitude_ft, altitude_ft))
        near = np.flatnonzero(is_due & (outside_m.max(axis=1) <= reach_m))
        apart_m = shapely.distance(shapely.polygons(corners_m[near]), shapely.Point(point_m))
        return changed(patches.take(near), margin=apart_m).compress(apart_m <= reach_m[near])
