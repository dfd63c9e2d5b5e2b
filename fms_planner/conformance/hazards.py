"""The clearance of a route of any length, measured on one tile of the earth at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fms_planner.airspace.layers import Layer
from fms_planner.conformance.criteria import Criteria
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats, Position, to_polar
from fms_planner.flight.clearance import Obstacles
from fms_planner.flight.environment import Conditions, Environment
from fms_planner.flight.path import FlownPath
from fms_planner.flight.pieces import Band, Piece, pieces_of
from fms_planner.flight.tiles import LOOKOUT_M, tiled
from fms_planner.flight.trajectory import Trajectory
from fms_planner.weather.forecast import start_among
from fms_planner.weather.outlook import Observation, Outlook, check_age, outlook_of

_FARTHEST_TURN_M = 500_000.0  # a turn of nearly 180 degrees may begin too far ahead for one plane
_FEWEST_POINTS = 40  # a turn that is drawn with fewer points cannot reach that far
_MOST_TILES = 400  # in the cache


class Culprit(NamedTuple):
    """The hazard that a piece is nearest to, by its source, its level and any zone's name."""

    source: int
    level: int
    zone: str


@dataclass(frozen=True, eq=False)
class Probe:
    """A route's pieces, and the clearance of each from the hazards.

    `culprits` has an entry for each piece that is not clear, by the piece's index. `omitted` says
    why a leg was not checked in full, by the leg's index.
    """

    trajectory: Trajectory
    conditions: Conditions
    pieces: Sequence[Piece]
    clearances_m: Floats
    culprits: Mapping[int, Culprit]
    omitted: Mapping[int, str]


class _Tile(NamedTuple):
    obstacles: list[Obstacles]
    zones: list[str]


class Hazards:
    """The hazards of one set of criteria, projected onto tiles as routes come to need them.

    Tiles are cached, so routes near each other share that work. They are fixed to the earth, so a
    route's result does not depend on the routes before it.
    """

    def __init__(
        self, criteria: Criteria, layers: Sequence[Layer] = (), block_from_weight: float = math.inf
    ) -> None:
        self._criteria, self._layers, self._block_from_weight = criteria, layers, block_from_weight
        self._outlooks = lru_cache(4)(self._outlooks_for)
        self._conditions = lru_cache(64)(self._conditions_for)
        self._tile = lru_cache(_MOST_TILES)(_placed)

    def probe(
        self, path: FlownPath, bands_ft: Sequence[Band], fixes_ft: Sequence[float] = ()
    ) -> Probe:
        """Time a path, cut it into pieces and measure the clearance of each.

        `fixes_ft` are the altitudes at which the wind of a field is taken.
        """
        criteria = self._criteria
        band_ft = min(low_ft for low_ft, _ in bands_ft), max(high_ft for _, high_ft in bands_ft)
        zones = tuple(
            number
            for number, zone in enumerate(criteria.zones)
            if zone.weight >= self._block_from_weight and zone.applies(band_ft, None)
        )
        is_estimated = any(each.motion == "estimate" for each in criteria.forecasts)
        ends = (path.legs[0].track.start, path.legs[-1].track.end) if is_estimated else ()
        conditions = self._conditions(ends, zones)
        trajectory = Trajectory(path, criteria.air, fixes_ft=fixes_ft)
        pieces = pieces_of(trajectory, conditions.longest_piece_s, bands_ft)
        return self.measured(trajectory, conditions, pieces)

    def measured(
        self,
        trajectory: Trajectory,
        conditions: Conditions,
        pieces: Sequence[Piece],
        lookout_m: float = LOOKOUT_M,
    ) -> Probe:
        """Measure the clearance of the given pieces, up to `lookout_m`."""
        least_m, culprits, omitted = np.full(len(pieces), lookout_m), {}, {}
        changes, checked = conditions.weather_changes, []
        for number, piece in enumerate(pieces):
            if _is_too_long(piece):
                omitted[piece.fix] = "ends in a turn too long to check against hazards"
                continue
            if changes and piece.is_of_leg and not piece.is_timed:
                omitted[piece.fix] = (
                    "is flown at an unknown time, and so is not checked against changing weather"
                )
            checked.append(number)
        for numbers, footprint, horizon_s, is_timed in tiled(pieces, checked, changes):
            tile = self._tile(conditions, footprint.area, horizon_s)
            # With no known time, only the last set of obstacles, the airspace, can be checked.
            for obstacles in tile.obstacles[-1 if changes and not is_timed else 0 :]:
                own_m, patches = obstacles.nearest(footprint, lookout_m)
                for at in np.flatnonzero(own_m <= np.minimum(least_m[numbers], 0)):
                    source, level = obstacles.patches[patches[at]][["source", "level"]].item()
                    zone = tile.zones[source] if source >= 0 else ""
                    culprits[numbers[at]] = Culprit(source, level, zone)
                least_m[numbers] = np.minimum(least_m[numbers], own_m)
        return Probe(trajectory, conditions, pieces, least_m, culprits, omitted)

    def _conditions_for(self, ends: Sequence[Position], zones: Sequence[int]) -> Conditions:
        """A check has no planning grid, so margins are true distances and nothing is smoothed."""
        criteria = self._criteria
        return Conditions(
            self._outlooks(ends),
            replace(criteria.policy, growth="distance", smoothing_m=0),
            [criteria.zones[number] for number in zones],
            (-math.inf, math.inf),
            criteria.depart,
            criteria.margin_growth_kt,
            criteria.top_margin_ft,
            self._layers,
            self._block_from_weight,
        )

    def _outlooks_for(self, ends: Sequence[Position]) -> list[Outlook]:
        criteria, members = self._criteria, self._criteria.forecasts
        if not members:
            return [Outlook([Observation(0, criteria.all_frames)])] if criteria.all_frames else []
        outlooks = [
            outlook_of(x, start_among(members, x, criteria.start_minutes, criteria.depart), ends)
            for x in members
        ]
        for outlook in outlooks:
            field = "depart" if criteria.start_minutes is None else "start_minutes"
            check_age(outlook, criteria.margin_growth_kt > 0, field)
        return outlooks


def _placed(conditions: Conditions, area: Area, horizon_s: float) -> _Tile:
    environment = Environment(conditions, area, horizon_s)
    return _Tile(environment.obstacles, [region.name for _, region in environment.zones])


def _is_too_long(piece: Piece) -> bool:
    if not piece.is_turn or len(piece.points_deg) < _FEWEST_POINTS:
        return False
    reach_m = to_polar(Position(*piece.points_deg[0]), *piece.points_deg.T)[1].max()
    return bool(reach_m > _FARTHEST_TURN_M)
