"""The cost map with room beside its obstacles, for arcs to cut into."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from fms_planner.flight.allowance import LEAST_SLACK, Slack, arc_room_m
from fms_planner.flight.request import FlightRequest
from fms_planner.planning.costmap import CostMap
from fms_planner.planning.layers import PolygonLayer, polygons_in
from fms_planner.planning.request import End, Gate
from fms_planner.weather.filters import widened
from fms_planner.weather.hazards import HazardMap


class Room:
    def __init__(
        self, request: FlightRequest, hazards: HazardMap, slack: Slack = LEAST_SLACK
    ) -> None:
        area = hazards.area
        self._hazards, self._link_cost = hazards, request.link_cost
        self._room_m = arc_room_m(request, area, slack)
        self._beside_blocked = np.nonzero(
            widened(hazards.blocked, self._room_m / area.cell_m) & ~hazards.blocked
        )

    def around(self, points_m: Sequence[Sequence[float]], reach_m: float = 0.0) -> shapely.Geometry:
        """The ground near a point or a segment."""
        reach_m += self._room_m + 3 * self._hazards.area.cell_m
        return shapely.MultiPoint(points_m).convex_hull.buffer(reach_m, quad_segs=2)

    def away_from(self, *ends: End) -> shapely.Geometry:
        """No arc comes near an end of the route, and room there could wall it in."""
        area = self._hazards.area
        ground: shapely.Geometry = shapely.box(0, 0, area.width_m, area.height_m)
        for end in ends:
            points_m = [end.a_m, end.b_m] if isinstance(end, Gate) else [(end.x_m, end.y_m)]
            ground = shapely.difference(ground, self.around(points_m))
        return ground

    def cost_map(self, roomy: shapely.Geometry) -> CostMap:
        """With every obstacle widened within the `roomy` ground."""
        cell_m, (rows, cols) = self._hazards.area.cell_m, self._beside_blocked
        chosen = shapely.contains_xy(roomy, (cols + 0.5) * cell_m, (rows + 0.5) * cell_m)
        weights = self._hazards.weights.copy()
        weights[rows[chosen], cols[chosen]] = math.inf
        layers = []
        for region in self._hazards.regions:
            shape = region.shape
            if region.weight == math.inf:
                wider = shapely.buffer(shape, self._room_m, join_style="mitre", mitre_limit=2)
                shape = shapely.union(shape, shapely.intersection(wider, roomy))
            layers += [
                PolygonLayer(p.exterior.coords, region.weight, [h.coords for h in p.interiors])
                for p in polygons_in(shape)
            ]
        return CostMap(weights, cell_m, layers=layers, link_cost=self._link_cost)
