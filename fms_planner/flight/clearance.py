"""How far a flown path stays from obstacles. It shares no code with the core's own test."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from arinc_io.wgs84 import Position
from fms_planner.flight.curves import SAG_M
from fms_planner.flight.path import FlownLeg, FlownPath, Turn
from fms_planner.weather.hazards import HazardMap


@dataclass(frozen=True)
class Clearances:
    legs_m: Mapping[int, float]  # by the number of the fix
    turns_m: Mapping[int, float]

    def of_legs_m(self, path: FlownPath) -> tuple[float, ...]:
        """For each leg together with its two turns."""
        return tuple(
            min(self.legs_m[leg.fix], self.turns_m[leg.entry.fix], self.turns_m[leg.exit.fix])
            for leg in path.legs
        )


class Obstacles:
    """The blocked cells and forbidden zones of a hazard map, as shapes on its plane."""

    def __init__(self, hazards: HazardMap) -> None:
        area = self._area = hazards.area
        steps = np.diff(np.pad(hazards.blocked, ((0, 0), (1, 1))).astype(np.int8))
        (rows, wests), (_, easts) = np.nonzero(steps == 1), np.nonzero(steps == -1)
        west, south, east, north = np.multiply([wests, rows, easts, rows + 1], area.cell_m)
        zones = [region.shape for region in hazards.regions if region.weight == math.inf]
        self._tree = shapely.STRtree(
            [*np.atleast_1d(shapely.box(west, south, east, north)), *zones]
        )

    def clearances(self, path: FlownPath) -> Clearances:
        turns_m: dict[int, float] = {}
        for turn in path.turns:  # a first leg that begins at its fix has two under one number
            turns_m[turn.fix] = min(
                self._clearance_of_turn_m(turn), turns_m.get(turn.fix, math.inf)
            )
        return Clearances({leg.fix: self._clearance_of_leg_m(leg) for leg in path.legs}, turns_m)

    def is_clear(self, position: Position) -> bool:
        return self._clearance_m(shapely.Point(self._area.point_m(position))) > 0

    def _clearance_of_leg_m(self, leg: FlownLeg) -> float:
        """For the track from fix to fix. Zero if it touches; infinite if nothing is blocked."""
        line = shapely.LineString(self._area.track_m(leg.track.points_deg(0, leg.length_m)))
        return max(self._clearance_m(line) - (SAG_M if leg.track.centre else 0), 0)

    def _clearance_of_turn_m(self, turn: Turn) -> float:
        """For all the ground between a curve and its legs.

        The curve is for the highest ground speed. With less wind behind it, the aircraft flies
        a tighter one, anywhere in that ground.
        """
        outline = self._area.track_m(np.vstack([turn.position, turn.track_deg]))
        if len(outline) < 3:
            return self._clearance_m(shapely.Point(outline[0]))
        return max(self._clearance_m(shapely.Polygon(outline)) - SAG_M, 0)

    def _clearance_m(self, shape: shapely.Geometry) -> float:
        west, south, east, north = shapely.bounds(shape)
        if not (min(west, south) > 0 and east < self._area.width_m and north < self._area.height_m):
            return 0.0  # the weather outside the area is unknown
        _, distances = self._tree.query_nearest(shape, return_distance=True, all_matches=False)
        return float(distances[0]) / self._area.stretch if len(distances) else math.inf
