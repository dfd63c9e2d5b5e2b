"""The map that a route is planned on."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_core.pricing import price_links
from fms_planner.errors import FieldError, check_choice, check_number, check_sequence, check_type
from fms_planner.planning.layers import GridLayer, PolygonLayer, checked_grid, edges_of

LINK_COSTS = ("exact", "scan")
MAX_CELL_M = 1e9


class CostMap:
    """Cost per metre in square cells: ``weights[row, col]``, row 0 south, column 0 west.

    Weights are zero or more, and infinity blocks. Layers add to them. A cell whose grids sum to
    `block_from_weight` or more is blocked, as is a polygon of that weight. With
    ``link_cost="scan"`` a link's grid weight is the plain mean of the cells that it crosses, as in
    the paper, in place of the exact integral. The map keeps its own copies.
    """

    __slots__ = ("_cell_m", "_edges", "_link_cost", "_weights")

    def __init__(
        self,
        weights: ArrayLike,
        cell_m: float,
        *,
        layers: Sequence[GridLayer | PolygonLayer] = (),
        link_cost: str = "exact",
        block_from_weight: float | None = None,
    ) -> None:
        self._cell_m = check_number("cell_m", cell_m, 0, MAX_CELL_M, exclusive=True)
        self._link_cost = check_choice("link_cost", link_cost, LINK_COSTS)
        self._weights = checked_grid("weights", weights)
        self._edges = np.empty((0, 5))
        for index, layer in enumerate(check_sequence("layers", layers)):
            try:
                self._add(layer)
            except FieldError as error:
                raise FieldError(f"layers[{index}]: {error.field}", error.complaint) from error
        if block_from_weight is not None:
            check_number("block_from_weight", block_from_weight, 0, exclusive=True)
            for values in (self._weights, self._edges[:, 4]):
                values[values >= block_from_weight] = math.inf
        self._weights.flags.writeable = self._edges.flags.writeable = False

    def _add(self, layer: GridLayer | PolygonLayer) -> None:
        rows, cols = self._weights.shape
        if isinstance(layer, GridLayer):
            values = layer.weighted()
            if values.shape != (rows, cols):
                raise FieldError("values", f"must have shape {rows, cols}, not {values.shape}")
            self._weights = checked_grid("the sum", self._weights + values)
            return
        check_type("the layer", layer, PolygonLayer)
        sides = edges_of(layer.region(cols * self._cell_m, rows * self._cell_m)) / self._cell_m
        weighted = np.column_stack([sides, np.full(len(sides), float(layer.weight))])
        self._edges = np.vstack([self._edges, weighted])

    def obstacles_only(self) -> "CostMap":
        """The same map with every finite weight zero."""
        bare = CostMap(np.where(np.isinf(self._weights), np.inf, 0), self._cell_m)
        bare._edges = self._edges[np.isinf(self._edges[:, 4])]
        return bare

    def link_costs(self, tails_m: ArrayLike, heads_m: ArrayLike) -> NDArray[np.float64]:
        """Weighted metres along each of (n, 2) links; infinite if blocked or off the map."""
        links = np.hstack([np.reshape(ends, (-1, 2)) for ends in (tails_m, heads_m)]) / self._cell_m
        prices = np.empty(len(links))
        links = np.ascontiguousarray(np.nan_to_num(links, nan=-1, posinf=-1, neginf=-1))
        price_links(self._weights, self._edges, self._link_cost == "scan", links, prices)
        return prices * self._cell_m

    @property
    def weights(self) -> NDArray[np.float64]:
        """The sum of the grids."""
        return self._weights

    @property
    def edges(self) -> NDArray[np.float64]:
        """The polygons' sides, as the core takes them: tail and head in cells, and weight."""
        return self._edges

    @property
    def cell_m(self) -> float:
        return self._cell_m

    @property
    def link_cost(self) -> str:
        return self._link_cost

    def __repr__(self) -> str:
        rows, cols = self._weights.shape
        return f"CostMap({rows} x {cols} cells of {self._cell_m:g} m)"
