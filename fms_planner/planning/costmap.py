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
    """A map of square cells, each with the cost of flying one metre through it.

    That cost is the cell's weight, and a route's cost is in weighted metres. The map keeps its own
    copy of the weights and layers.

    Args:
        weights: The weights as `weights[row, col]`, with row 0 to the south and column 0 to the
            west. Each is from 0 to 1e200, or infinity to block the cell. NaN is refused.
        cell_m: The side of a cell in metres, above 0 and below 1e9.
        layers: Any `GridLayer` and `PolygonLayer`, whose weights add to those of the cells.
            Default: empty.
        link_cost: How the cells under a link are weighed. "exact" integrates their weight along the
            link, and "scan" takes the plain mean of the cells that it crosses, as the paper does.
            Default: "exact".
        block_from_weight: A cell is blocked if its grids add up to this weight or more, and so is a
            polygon of this weight or more. It must be above 0. Default: None, so that only infinity
            blocks.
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
        """Return the same map with every finite weight set to zero."""
        bare = CostMap(np.where(np.isinf(self._weights), np.inf, 0), self._cell_m)
        bare._edges = self._edges[np.isinf(self._edges[:, 4])]
        return bare

    def link_costs(self, tails_m: ArrayLike, heads_m: ArrayLike) -> NDArray[np.float64]:
        """Return the cost of each link in weighted metres, or infinity if blocked or off the map.

        Args:
            tails_m: The (n, 2) points where the links begin, in metres.
            heads_m: The (n, 2) points where they end, in metres.
        """
        links = np.hstack([np.reshape(ends, (-1, 2)) for ends in (tails_m, heads_m)]) / self._cell_m
        prices = np.empty(len(links))
        links = np.ascontiguousarray(np.nan_to_num(links, nan=-1, posinf=-1, neginf=-1))
        price_links(self._weights, self._edges, self._link_cost == "scan", links, prices)
        return prices * self._cell_m

    @property
    def weights(self) -> NDArray[np.float64]:
        """The read-only weights as `[row, col]`, with grid layers added but not polygons."""
        return self._weights

    @property
    def edges(self) -> NDArray[np.float64]:
        """The sides of the polygon layers, as a read-only (n, 5) array.

        Each row has the x and y of a side's two ends, in cells, and then the polygon's weight.
        """
        return self._edges

    @property
    def cell_m(self) -> float:
        """The side of a cell, in metres."""
        return self._cell_m

    @property
    def link_cost(self) -> str:
        """How the cells under a link are weighed, which is "exact" or "scan"."""
        return self._link_cost

    def __repr__(self) -> str:
        rows, cols = self._weights.shape
        return f"CostMap({rows} x {cols} cells of {self._cell_m:g} m)"
