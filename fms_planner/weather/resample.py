"""From a product's bins to the planning grid. A cell gets the worst of all that touch it."""

import numpy as np
from numpy.typing import NDArray

from cython_core.hazards import paint_bins
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.weather.frames import Frame
from fms_planner.weather.projected import ProjectedFrame

Mask = NDArray[np.bool_]

_SAMPLES = 65


class Resampler:
    """`window` indexes the frame's bins that the area can meet."""

    def __init__(self, frame: Frame, area: Area) -> None:
        self._frame, self._area = frame, area
        row_at, col_at = self._in_frame(_SAMPLES, _SAMPLES)
        self.window = _window(frame.row_edges, row_at), _window(frame.col_edges, col_at)
        self._all_covered = bool(self._is_covered(row_at, col_at).all())
        if isinstance(frame, ProjectedFrame):  # whose edge may curve in between the samples
            self._all_covered &= all(
                map(_is_interior, self.window, (frame.row_edges, frame.col_edges))
            )

    def highest(self, bins: NDArray[np.generic]) -> Floats:
        """For each cell, the highest of the window's bins that touch it, or zero."""
        frame, area, (rows, cols) = self._frame, self._area, self.window
        values = np.array(bins, np.float64, order="C")
        cells = np.zeros((area.rows, area.cols), np.float64)
        if not values.any():
            return cells
        # Projecting is the slow part, so only the corners of bins above zero get it.
        i, j = np.nonzero(~_all_corners(np.pad(values <= 0, 1, constant_values=True)))
        earth = frame.to_earth(frame.row_edges[rows.start + i], frame.col_edges[cols.start + j])
        x, y = np.zeros((2, values.shape[0] + 1, values.shape[1] + 1))
        x[i, j], y[i, j] = np.divide(area.to_plane(*earth), area.cell_m)
        # What lies over the horizon has no place on the plane.
        values[~_all_corners(np.isfinite(x) & np.isfinite(y))] = 0
        paint_bins(values, x, y, (frame.bulge_m * area.stretch + 0.01) / area.cell_m, cells)
        return cells

    def uncovered(self) -> Mask:
        """The cells with a corner outside the frame, which is convex on the scale of a cell."""
        rows, cols = self._area.rows, self._area.cols
        if self._all_covered:
            return np.zeros((rows, cols), bool)
        return ~_all_corners(self._is_covered(*self._in_frame(rows + 1, cols + 1)))

    def _in_frame(self, rows: int, cols: int) -> tuple[Floats, Floats]:
        """The frame's coordinates of a lattice over the area."""
        area = self._area
        x_m, y_m = np.linspace(0, area.width_m, cols), np.linspace(0, area.height_m, rows)
        return self._frame.from_earth(*area.to_earth(*np.meshgrid(x_m, y_m)))

    def _is_covered(self, row_at: Floats, col_at: Floats) -> Mask:
        frame = self._frame
        in_rows = (frame.row_edges[0] <= row_at) & (row_at <= frame.row_edges[-1])
        in_cols = (frame.col_edges[0] <= col_at) & (col_at <= frame.col_edges[-1])
        return np.asarray(in_rows & in_cols)


def _all_corners(corners: Mask) -> Mask:
    return corners[:-1, :-1] & corners[:-1, 1:] & corners[1:, :-1] & corners[1:, 1:]


def _window(edges: Floats, samples: Floats) -> slice:
    """Between two samples, the area strays from them by no more than the steps between them."""
    placed = np.isfinite(samples)
    if not placed.all():  # the area reaches where the frame's projection does not
        return slice(0, len(edges) - 1 if placed.any() else 0)
    step = np.abs(np.diff(samples, axis=0)).max() + np.abs(np.diff(samples, axis=1)).max()
    first = int(np.searchsorted(edges, samples.min() - step)) - 1
    last = int(np.searchsorted(edges, samples.max() + step))
    return slice(max(first, 0), min(last, len(edges) - 1))


def _is_interior(window: slice, edges: Floats) -> bool:
    return bool(window.start > 0 and window.stop < len(edges) - 1)
