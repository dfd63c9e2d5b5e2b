"""The cost of a flown path, and estimates for links that may become part of one."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from arinc_io.wgs84 import WGS84
from cython_core.environment import CHORD, Layers
from fms_planner.arrays import evenly, merged, paired
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.clearance import Footprint
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.flight.environment import Environment
from fms_planner.flight.mission import Mission
from fms_planner.flight.objective import time_price_m_s
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.trajectory import Trajectory
from fms_planner.planning.costmap import CostMap
from fms_planner.weather.patches import Indices
from fms_planner.weather.resample import Mask

Chords = NDArray[np.void]
_Choice = Indices | slice

_CHORD_M = 4000.0  # the core takes the weights at 128 stations along each
_SIMPSON = tuple(zip(np.linspace(0, 1, 5), np.divide((1, 4, 2, 4, 1), 12), strict=True))


def flown_chords(trajectory: Trajectory, footprint: Footprint) -> tuple[Chords, Floats, Floats]:
    """Cut the path into straight chords, along the widest turns and up to abeam the goal.

    Returns the chords, the distances of their ends along the legs, and their true lengths.
    """
    turns = [i for i, x in enumerate(footprint.pieces) if x.is_turn and not x.is_drifted]
    starts = footprint.starts
    curves_m = np.concatenate([footprint.points_m[starts[i] + 1 : starts[i + 1]] for i in turns])
    curves_along_m = [footprint.pieces[i].along_m[1:] for i in turns]
    knots_m, total_m = np.maximum.accumulate(np.concatenate(curves_along_m)), trajectory.fixes_m[-1]
    steps_m = evenly(0, total_m, 2 + int(total_m / _CHORD_M))
    along_m = merged(knots_m[knots_m < total_m], steps_m)
    points_m = paired(*(np.interp(along_m, knots_m, x) for x in curves_m.T))
    if footprint.area.is_wide:  # even steps along a leg are then far from even on the plane
        in_turn = np.any([(x[0] <= along_m) & (along_m <= x[-1]) for x in curves_along_m], axis=0)
        points_m[~in_turn] = footprint.area.track_m(trajectory.places_deg(along_m[~in_turn])[0])
    tails, heads = slice(None, -1), slice(1, None)
    chords = _chords(points_m / footprint.area.cell_m, trajectory, along_m, tails, heads)
    return chords, along_m, footprint.area.true_lengths_m(points_m[tails], points_m[heads])


def scanned_cost(trajectory: Trajectory, environment: Environment) -> float:
    """The paper's cost: each leg's length times the plain mean of the cells that it crosses."""
    area, weights = environment.area, DrawnHazards(environment, trajectory).finite_weights
    fixes_m = area.track_m([turn.position for turn in trajectory.path.turns])
    costs = CostMap(weights, area.cell_m, link_cost="scan").link_costs(fixes_m[:-1], fixes_m[1:])
    return math.fsum(costs / np.hypot(*np.diff(fixes_m, axis=0).T) * np.diff(trajectory.fixes_m))


class LinkCosts:
    """Estimates the costs of links near a known trajectory, which is called the guide.

    Each point is taken to be passed at the time and altitude of the guide's nearest point.
    """

    def __init__(
        self, environment: Environment, layers: Layers, guide: Trajectory, mission: Mission
    ) -> None:
        self._time_price_m_s = time_price_m_s(mission)
        self._area, self._layers, self._guide = environment.area, layers, guide
        self._line = shapely.LineString(self._area.track_m([x.position for x in guide.path.turns]))

    def between(
        self, points_deg: Floats, tails: Indices, heads: Indices, *, blocking: bool = True
    ) -> Floats:
        """Weighted metres between pairs of (n, 2) points; if blocking, infinite if not clear."""
        points_m, guide = self._area.track_m(points_deg), self._guide
        shares = shapely.line_locate_point(self._line, shapely.points(points_m), normalized=True)
        along_m = shares * guide.fixes_m[-1]
        chords = _chords(points_m / self._area.cell_m, guide, along_m, tails, heads)
        chords["slack_s"] = chords["early_s"] = chords["late_s"] = GUARD_S
        if guide.altitudes_ft.min() < guide.altitudes_ft.max():
            # The link follows the guide's profile. Only the check can model that, so the estimate
            # takes the altitude halfway along.
            middles_ft = guide.altitude_ft((along_m[tails] + along_m[heads]) / 2)
            chords["low_ft"] = chords["high_ft"] = middles_ft
        weights = self._layers.weights(chords, blocking)
        return weights * np.maximum(
            self._counted_m(points_deg, points_m, along_m, tails, heads), 1e-9
        )

    def _counted_m(
        self, points_deg: Floats, points_m: Floats, along_m: Floats, tails: Indices, heads: Indices
    ) -> Floats:
        """The links' lengths, or their times as metres. A time is infinite outside the wind."""
        guide = self._guide
        if not len(tails) or not (self._time_price_m_s or self._area.is_wide):
            return self._area.true_lengths_m(points_m[tails], points_m[heads])
        (lat_deg, lon_deg), (to_lat_deg, to_lon_deg) = points_deg[tails].T, points_deg[heads].T
        first_deg, _, lengths_m = WGS84.inv(lon_deg, lat_deg, to_lon_deg, to_lat_deg)
        if not self._time_price_m_s:
            return np.asarray(lengths_m)
        paces_s_m = np.zeros(len(tails))
        for share, weight in _SIMPSON:
            *lon_lat_deg, back_deg = WGS84.fwd(lon_deg, lat_deg, first_deg, share * lengths_m)
            there_m = along_m[tails] + share * (along_m[heads] - along_m[tails])
            feet = guide.altitude_ft(there_m)
            there_deg = np.column_stack(lon_lat_deg[::-1])
            breeze = guide.air.where_known(there_deg, feet, guide.time_s(there_m))
            tas_kt = guide.tas_kt(there_m, feet)
            paces_s_m += weight / breeze.slower_than(tas_kt).triangle(tas_kt, back_deg + 180)[0]
        return np.asarray(
            np.nan_to_num(self._time_price_m_s * lengths_m * paces_s_m, nan=np.inf, posinf=np.inf)
        )

    def are_free(self, points_deg: Floats) -> Mask:
        each = np.arange(len(points_deg))
        return np.isfinite(self.between(points_deg, each, each))


def _chords(
    points: Floats, trajectory: Trajectory, along_m: Floats, tails: _Choice, heads: _Choice
) -> Chords:
    """Chords between points in cells, at the trajectory's times and altitudes for `along_m`."""
    times_s, feet = trajectory.time_s(along_m), trajectory.altitude_ft(along_m)
    tails_s, ends_ft = times_s[tails], (feet[tails], feet[heads])
    chords = np.zeros(len(tails_s), CHORD)
    chords["tail"], chords["tail_s"] = points[tails], tails_s
    chords["head"], chords["head_s"] = points[heads], np.maximum(times_s[heads], tails_s)
    chords["low_ft"], chords["high_ft"] = np.minimum(*ends_ft), np.maximum(*ends_ft)
    return chords
