"""From a product's bins to the planning grid. A cell gets the worst of all that touch it."""

import numpy as np
from numpy.typing import NDArray

from cython_core.hazards import paint_bins
from fms_planner.arrays import evenly, steps
from fms_planner.earth.area import Area, Box
from fms_planner.earth.geodesy import Floats
from fms_planner.weather.frames import Frame
from fms_planner.weather.projected import ProjectedFrame

Mask = NDArray[np.bool_]
Window = tuple[slice, slice]

_SAMPLES = 65


def window_over(frame: Frame, area: Area, box: Box, samples: int = _SAMPLES) -> tuple[Window, bool]:
    """Return the bins that a box on the area's plane can meet, and whether they surely fill it."""
    row_at, col_at = _in_frame(frame, area, box, samples, samples)
    window = _window(frame.row_edges, row_at), _window(frame.col_edges, col_at)
    is_filled = bool(_is_covered(frame, row_at, col_at).all())
    if isinstance(frame, ProjectedFrame):  # whose edge may curve in between the samples
        is_filled &= all(map(_is_interior, window, (frame.row_edges, frame.col_edges)))
    return window, is_filled


class Resampler:
    """Resamples a frame onto an area. `window` indexes the bins that the area can meet."""

    def __init__(self, frame: Frame, area: Area) -> None:
        self._frame, self._area = frame, area
        self.window, self._all_covered = window_over(frame, area, area.box)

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
        """Mark the cells with a corner outside the frame, which is convex at a cell's scale."""
        frame, area = self._frame, self._area
        if self._all_covered:
            return np.zeros((area.rows, area.cols), bool)
        corners = _in_frame(frame, area, area.box, area.rows + 1, area.cols + 1)
        return ~_all_corners(_is_covered(frame, *corners))


def _in_frame(frame: Frame, area: Area, box: Box, rows: int, cols: int) -> tuple[Floats, Floats]:
    """The frame's coordinates of a lattice over the box."""
    x_m, y_m = np.empty((2, rows, cols))
    x_m[:] = evenly(box.west_m, box.east_m, cols)
    y_m[:] = evenly(box.south_m, box.north_m, rows)[:, None]
    return frame.from_earth(*area.to_earth(x_m, y_m))


def _is_covered(frame: Frame, row_at: Floats, col_at: Floats) -> Mask:
    in_rows = (frame.row_edges[0] <= row_at) & (row_at <= frame.row_edges[-1])
    in_cols = (frame.col_edges[0] <= col_at) & (col_at <= frame.col_edges[-1])
    return np.asarray(in_rows & in_cols)


def _all_corners(corners: Mask) -> Mask:
    return corners[:-1, :-1] & corners[:-1, 1:] & corners[1:, :-1] & corners[1:, 1:]


def _window(edges: Floats, samples: Floats) -> slice:
    """Return the bins along one axis that hold the samples, and all points between them.

    Between samples, a coordinate strays beyond them only as far as its steps change. Twice that
    change also covers the sharp bend of the range at a radar's own site.
    """
    placed = np.isfinite(samples)
    if not placed.all():  # the area reaches where the frame's projection does not
        return slice(0, len(edges) - 1 if placed.any() else 0)
    stray = 2 * sum(np.abs(steps(steps(each))).max() for each in (samples, samples.T))
    first = int(edges.searchsorted(samples.min() - stray)) - 1
    last = int(edges.searchsorted(samples.max() + stray))
    return slice(max(first, 0), min(last, len(edges) - 1))


def _is_interior(window: slice, edges: Floats) -> bool:
    return bool(window.start > 0 and window.stop < len(edges) - 1)
