"""How far a flown path stays from obstacles. It shares no code with the core's own test."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from arinc_io.wgs84 import Position
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.curves import SAG_M
from fms_planner.flight.path import FlownLeg, FlownPath, Turn
from fms_planner.weather.hazards import HazardMap


@dataclass(frozen=True, eq=False)
class Ground:
    """A line, or the outline of an area. The true curve may lie `sag_m` beyond its chords."""

    points_deg: Floats
    is_area: bool = False
    sag_m: float = 0.0

    @classmethod
    def of_leg(cls, leg: FlownLeg) -> "Ground":
        """The whole track from fix to fix."""
        return cls(leg.track.points_deg(0, leg.length_m), False, SAG_M if leg.track.centre else 0)

    @classmethod
    def of_turn(cls, turn: Turn) -> "Ground":
        """All between a curve and its legs.

        The curve is for the highest ground speed. With less wind behind it, the aircraft flies
        a tighter one, anywhere in that ground.
        """
        if not turn.curve.length_m:
            return cls(np.array([turn.position]))
        return cls(np.vstack([turn.position, turn.track_deg]), True, SAG_M)

    def shape_on(self, area: Area) -> shapely.Geometry:
        points_m = area.track_m(self.points_deg)
        if len(points_m) == 1:
            return shapely.Point(points_m[0])
        return shapely.Polygon(points_m) if self.is_area else shapely.LineString(points_m)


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


def measure(path: FlownPath, clearance_m: Callable[[Ground, int, int], float]) -> Clearances:
    """`clearance_m` gets some ground, and the first and the last fix beside it."""
    legs_m = {leg.fix: clearance_m(Ground.of_leg(leg), leg.entry.fix, leg.fix) for leg in path.legs}
    turns_m: dict[int, float] = {}
    for turn in path.turns:  # a first leg that begins at its fix has two under one number
        found_m = clearance_m(Ground.of_turn(turn), turn.fix, turn.fix)
        turns_m[turn.fix] = min(found_m, turns_m.get(turn.fix, math.inf))
    return Clearances(legs_m, turns_m)


def boxes_of(cells: NDArray[np.bool_], cell_m: float) -> list[shapely.Geometry]:
    """A rectangle for each run of marked cells in a row."""
    steps = np.diff(np.pad(cells, ((0, 0), (1, 1))).astype(np.int8))
    (rows, wests), (_, easts) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    return list(shapely.box(wests * cell_m, rows * cell_m, easts * cell_m, (rows + 1) * cell_m))


class Obstacles:
    """The blocked cells and forbidden zones of a hazard map, as shapes on its plane."""

    def __init__(self, hazards: HazardMap) -> None:
        self._area = hazards.area
        zones = [region.shape for region in hazards.regions if region.weight == math.inf]
        self._tree = shapely.STRtree([*boxes_of(hazards.blocked, hazards.area.cell_m), *zones])

    def clearances(self, path: FlownPath) -> Clearances:
        return measure(path, lambda ground, _first, _last: self.clearance_m(ground))

    def is_clear(self, position: Position) -> bool:
        return self.clearance_m(Ground(np.array([position]))) > 0

    def clearance_m(self, ground: Ground) -> float:
        """Zero if it touches an obstacle; infinite if nothing is blocked."""
        area, shape = self._area, ground.shape_on(self._area)
        west, south, east, north = shapely.bounds(shape)
        if not (min(west, south) > 0 and east < area.width_m and north < area.height_m):
            return 0.0  # the weather outside the area is unknown
        _, distances = self._tree.query_nearest(shape, return_distance=True, all_matches=False)
        return max(float(min(distances, default=math.inf)) / area.stretch - ground.sag_m, 0)
