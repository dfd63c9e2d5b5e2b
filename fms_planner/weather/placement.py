"""Where a source's bins lie on an area's plane.

Projecting every corner would take most of a plan's time. So a polynomial through a few exact
points stands in for the projection, wherever other exact points show that it is close enough.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from cython_core.bins import place_corners
from fms_planner.arrays import paired
from fms_planner.earth.area import Area, Box
from fms_planner.earth.geodesy import Floats
from fms_planner.weather.frames import Frame, RadialFrame
from fms_planner.weather.patches import TILE, Indices, border_cells, cells_as_corners
from fms_planner.weather.resample import Resampler, window_over

_WINDOW_SAMPLES = 11
_NODE_COUNTS = (6, 12, 24)  # along each side of the window
_FIT_M = 0.1  # the error allowed in the polynomial; twice what is measured must be within it
_BULGE_M = 0.5  # the side of several merged bins may stray this far from a straight line
_NOWHERE = shapely.Polygon()


class Placement:
    """Projects the bins of a frame that can meet a box.

    `window` indexes those bins, and rows and columns count from its corner. A patch over at most
    `tile` bins lies within `error_m` of them.
    """

    def __init__(self, frame: Frame, area: Area, box: Box) -> None:
        self._frame, self._area, self._box = frame, area, box
        self.window, self._is_filled = window_over(frame, area, box, _WINDOW_SAMPLES)
        rows, cols = self.window
        self._row_edges = frame.row_edges[rows.start : rows.stop + 1]
        self._col_edges = frame.col_edges[cols.start : cols.stop + 1]
        self._is_empty = min(len(self._row_edges), len(self._col_edges)) < 2
        self._fit = None if self._is_empty else self._fitted()
        bulge_m = frame.bulge_m
        side = min(max(int(math.sqrt(_BULGE_M / max(bulge_m, 1e-9))), 1), TILE)
        self.tile = side, TILE if isinstance(frame, RadialFrame) else side  # a radial is straight
        self.error_m = bulge_m * side**2 + _FIT_M

    def corners_m(self, rows: Indices, cols: Indices) -> Floats:
        """Return the points where those edges meet. Any beyond the horizon is not finite."""
        if self._fit is None:
            return self._exact_m(self._row_edges[rows], self._col_edges[cols])
        return place_corners(*self._fit, rows.ravel(), cols.ravel()).reshape(*rows.shape, 2)

    def beyond(self) -> shapely.Geometry:
        """Return the part of the box that no bin covers, to within three times `error_m`."""
        if self._is_filled or self._is_empty:
            return shapely.box(*self._box) if self._is_empty else _NOWHERE
        if self._fit is None:  # the window may wrap round the earth, and has no outline then
            area = self._area
            border = border_cells(area, self._box)
            cells = Resampler(self._frame, area.with_border(border)).uncovered()
            return shapely.union_all(shapely.polygons(cells_as_corners(cells, area)[0]))
        # The buffer closes the seam where a radar's last radial meets its first. It takes time for
        # each corner, so the outline is simplified first.
        ring = shapely.simplify(self._outline(), self.error_m, preserve_topology=False)
        ring_m = shapely.get_coordinates(ring)
        within = shapely.Polygon(ring_m) if len(ring_m) > 3 else ring  # thinner than the error
        covered = shapely.buffer(within, self.error_m, join_style="mitre", mitre_limit=2)
        return shapely.difference(shapely.box(*self._box), covered)

    def _outline(self) -> shapely.Geometry:
        rows, cols = (
            np.append(np.arange(0, len(edges) - 1, step), len(edges) - 1)
            for edges, step in zip((self._row_edges, self._col_edges), self.tile, strict=True)
        )
        ring_rows = np.concatenate([0 * cols, rows, 0 * cols + rows[-1], rows[::-1]])
        ring_cols = np.concatenate([cols, 0 * rows + cols[-1], cols[::-1], 0 * rows])
        return shapely.LineString(self.corners_m(ring_rows, ring_cols))

    def _exact_m(self, row_at: Floats, col_at: Floats) -> Floats:
        return paired(*self._area.to_plane(*self._frame.to_earth(row_at, col_at)))

    def _fitted(self) -> tuple[Floats, Floats] | None:
        """Fit the polynomial with as few nodes as will do, or return None if none is close enough.

        The fit is its values at the column nodes for each row edge, and the weights of those nodes
        for each column edge.
        """
        edges = self._row_edges, self._col_edges
        for count in _NODE_COUNTS:
            probe = _probe(count)
            exact_m = self._exact_m(
                *(e[0] + x * (e[-1] - e[0]) for e, x in zip(edges, probe.shares, strict=True))
            )
            if not np.isfinite(exact_m).all():
                return None
            nodes_m = exact_m[: count**2].reshape(count, count, 2)
            by_row = np.einsum("ri,ijk->rkj", probe.test_weights, nodes_m)
            fitted_m = np.einsum("rkj,cj->rck", by_row, probe.test_weights).reshape(-1, 2)
            if 2 * np.abs(fitted_m - exact_m[count**2 :]).max() <= _FIT_M:
                rows, cols = (_weights(probe.nodes, (e - e[0]) / (e[-1] - e[0])) for e in edges)
                return np.ascontiguousarray(np.einsum("ri,ijk->rkj", rows, nodes_m)), cols
        return None


class _Probe(NamedTuple):
    """Where a fit is made and tested, in shares of the window's sides."""

    nodes: Floats  # along a side
    shares: tuple[Floats, Floats]  # the rows and the columns of every node, and then of every test
    test_weights: Floats


@cache
def _probe(count: int) -> _Probe:
    # Chebyshev's nodes lie at the odd places, and the error peaks at the even ones.
    shares = (1 - np.cos(np.linspace(0, np.pi, 2 * count + 1))) / 2
    nodes, tests = shares[1::2], shares[::2]
    rows = np.concatenate([x.repeat(len(x)) for x in (nodes, tests)])
    cols = np.concatenate([np.tile(x, len(x)) for x in (nodes, tests)])
    return _Probe(nodes, (rows, cols), _weights(nodes, tests))


def _weights(nodes: Floats, places: Floats) -> Floats:
    """Return the weight of each Chebyshev node at each place, by the barycentric formula."""
    order = np.arange(len(nodes))
    offsets = places[:, None] - nodes
    offsets[offsets == 0] = 1e-100
    terms = (1 - 2 * (order % 2)) * np.sin((order + 0.5) * np.pi / len(nodes)) / offsets
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))
