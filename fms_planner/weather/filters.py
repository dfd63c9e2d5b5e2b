"""The two operations on a grid of levels: removing specks, and growing margins."""

import math

import numpy as np
from numpy.typing import NDArray

from cython_core.hazards import clear_specks, grow_level

Levels = NDArray[np.uint8]

GROWTHS = ("distance", "4", "8", "16")
_MIDDLE_TAP = 2**16


def blur_radius(sigma_cells: float) -> int:
    return int(4 * sigma_cells + 0.5)


def without_specks(levels: Levels, sigma_cells: float, threshold: float) -> Levels:
    """Clear levels 1 and 2 where the Gaussian blur of all levels is under the threshold."""
    offsets = range(blur_radius(sigma_cells) + 1)
    taps = [round(_MIDDLE_TAP * math.exp(-((i / sigma_cells) ** 2) / 2)) for i in offsets]
    total = 2 * sum(taps) - taps[0]
    cleared, scratch = np.empty_like(levels), np.empty(levels.shape[1], np.int32)
    clear_specks(levels, np.array(taps, np.int32), round(threshold * total**2), cleared, scratch)
    return cleared


def grow(levels: Levels, level: int, margin_cells: float, growth: str, grown: Levels) -> None:
    """Raise `grown` to the level within the margin of each cell of at least that level."""
    margin_cells = min(margin_cells, sum(levels.shape))
    if margin_cells > 0:
        half_widths = np.asarray(_half_widths(margin_cells, growth), np.int32)
        grow_level(levels, level, half_widths, grown, np.empty(levels.shape[1], np.int32))


def widened(cells: NDArray[np.bool_], margin_cells: float) -> NDArray[np.bool_]:
    """Return the cells, and all others that are within the margin of one of them."""
    marked = cells.astype(np.uint8)
    grown = marked.copy()
    grow(marked, 1, margin_cells, "distance", grown)
    return grown.astype(bool)


def _half_widths(margin_cells: float, growth: str) -> NDArray[np.number]:
    """Return how many columns a cell's margin reaches each way, by the number of rows away."""
    steps = math.ceil(margin_cells)
    rows = np.arange(steps + 1)
    if growth == "distance":  # between the nearest points of two cells
        gaps = np.maximum(rows - 1, 0)
        return np.asarray(np.ceil(np.sqrt(margin_cells * margin_cells - gaps * gaps)))
    if growth == "4":
        return steps - rows
    if growth == "8":
        return np.full(steps + 1, steps)
    # The shortest walk by side, diagonal and knight's steps, rounded to whole cells.
    long, short = np.maximum.outer(rows, rows), np.minimum.outer(rows, rows)
    knights = np.minimum(short, long - short)
    diagonals = short - knights
    walks = knights * math.sqrt(5) + diagonals * math.sqrt(2) + (long - 2 * knights - diagonals)
    return np.asarray((walks < steps + 0.5).sum(axis=1) - 1)
