"""Weather onto the planning grid, and margins around it. The caller provides every array."""

from libc.math cimport INFINITY, floor
from libc.stdint cimport int32_t, int64_t, uint8_t

from cython_core.geometry cimport Point, Span, clamp, first_index, point, widen

cdef enum:
    MANY_ROWS = 1 << 24  # more cells than any grid is across


cdef struct Grid:
    double* cells  # [row][col]
    int rows
    int cols


cdef Span span_in_strip(const Point* corners, double south, double north) noexcept nogil:
    """The x that a quadrilateral's sides cover between two values of y."""
    cdef Span span = Span(INFINITY, -INFINITY)
    cdef Point a, b
    cdef int side
    for side in range(4):
        a, b = corners[side], corners[(side + 1) % 4]
        if a.y > b.y:
            a, b = b, a
        if b.y < south or a.y > north:
            continue
        widen(&span, a.x if a.y >= south else a.x + (b.x - a.x) * (south - a.y) / (b.y - a.y))
        widen(&span, b.x if b.y <= north else a.x + (b.x - a.x) * (north - a.y) / (b.y - a.y))
    return span


cdef inline int past_last_cell(double high, int cells) noexcept nogil:
    return <int>clamp(floor(high) + 1, 0, cells)


cdef void paint_bin(Grid grid, const Point* corners, double value, double pad) noexcept nogil:
    cdef Span ys = Span(INFINITY, -INFINITY), xs
    cdef double* cell
    cdef int corner, row, col
    for corner in range(4):
        widen(&ys, corners[corner].y)
    for row in range(
        first_index(ys.low - pad, grid.rows), past_last_cell(ys.high + pad, grid.rows)
    ):
        xs = span_in_strip(corners, row - pad, row + 1 + pad)
        for col in range(
            first_index(xs.low - pad, grid.cols), past_last_cell(xs.high + pad, grid.cols)
        ):
            cell = &grid.cells[<size_t>row * grid.cols + col]
            cell[0] = max(cell[0], value)


def paint_bins(
    const double[:, ::1] bins, const double[:, ::1] x, const double[:, ::1] y, double pad,
    double[:, ::1] cells,
):
    """Raise to each bin's value every cell that it touches, or misses by less than pad.

    x and y hold the corners of the bins in cells, and must be finite around each bin above zero.
    """
    if not (
        x.shape[0] == y.shape[0] == bins.shape[0] + 1
        and x.shape[1] == y.shape[1] == bins.shape[1] + 1
    ):
        raise ValueError("corners must have one row and one column more than bins")
    cdef Grid grid = Grid(&cells[0, 0], cells.shape[0], cells.shape[1])
    cdef Point corners[4]
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(bins.shape[0]):
            for j in range(bins.shape[1]):
                if bins[i, j] > 0:
                    corners[0] = point(x[i, j], y[i, j])
                    corners[1] = point(x[i, j + 1], y[i, j + 1])
                    corners[2] = point(x[i + 1, j + 1], y[i + 1, j + 1])
                    corners[3] = point(x[i + 1, j], y[i + 1, j])
                    paint_bin(grid, corners, bins[i, j], pad)


cdef struct Footprint:
    # The margin of one cell: how many columns it reaches each way, by the number of rows away.
    const int32_t* half_widths  # never rising
    int rows


cdef inline int32_t columns_reached(Footprint footprint, int32_t rows_away) noexcept nogil:
    return footprint.half_widths[rows_away] if rows_away < footprint.rows else -1


cdef void raise_row(
    uint8_t* levels, const int32_t* rows_away, int cols, uint8_t level, Footprint footprint
) noexcept nogil:
    cdef int32_t eastward = -1, westward = -1  # further columns still within some margin
    cdef int col, mirrored
    for col in range(cols):
        mirrored = cols - 1 - col
        eastward = max(eastward - 1, columns_reached(footprint, rows_away[col]))
        westward = max(westward - 1, columns_reached(footprint, rows_away[mirrored]))
        if eastward >= 0:
            levels[col] = max(levels[col], level)
        if westward >= 0:
            levels[mirrored] = max(levels[mirrored], level)


def grow_level(
    const uint8_t[:, ::1] levels, uint8_t level, const int32_t[::1] half_widths,
    uint8_t[:, ::1] grown, int32_t[::1] scratch,
):
    """Raise `grown` to the level within the footprint of each cell that is at least that level.

    Scratch is one row long.
    """
    cdef int rows = levels.shape[0], cols = levels.shape[1], southward, step, row, col
    if not (grown.shape[0] == rows and grown.shape[1] == scratch.shape[0] == cols):
        raise ValueError("levels, grown and scratch must agree in shape")
    cdef Footprint footprint = Footprint(&half_widths[0], half_widths.shape[0])
    with nogil:
        # Each pass spreads the margins of the rows that it has already met.
        for southward in range(2):
            for col in range(cols):
                scratch[col] = MANY_ROWS
            for step in range(rows):
                row = rows - 1 - step if southward else step
                for col in range(cols):
                    scratch[col] = 0 if levels[row, col] >= level else scratch[col] + 1
                raise_row(&grown[row, 0], &scratch[0], cols, level, footprint)


def clear_specks(
    const uint8_t[:, ::1] levels, const int32_t[::1] taps, int64_t threshold,
    uint8_t[:, ::1] cleared, int32_t[::1] scratch,
):
    """Copy the levels, without those of 1 and 2 whose blurred value is under the threshold.

    The taps are one half of a separable kernel, from its middle out; whole numbers keep the sums
    exact. Beyond the grid is level 0. Scratch is one row long.
    """
    cdef int rows = levels.shape[0], cols = levels.shape[1], radius = taps.shape[0] - 1
    if not (cleared.shape[0] == rows and cleared.shape[1] == scratch.shape[0] == cols):
        raise ValueError("levels, cleared and scratch must agree in shape")
    cdef int row, col, other
    cdef int64_t blurred
    with nogil:
        for row in range(rows):
            for col in range(cols):
                scratch[col] = 0
            for other in range(max(row - radius, 0), min(row + radius + 1, rows)):
                for col in range(cols):
                    scratch[col] += taps[max(other - row, row - other)] * levels[other, col]
            for col in range(cols):
                cleared[row, col] = levels[row, col]
                if 1 <= levels[row, col] <= 2:
                    blurred = 0
                    for other in range(max(col - radius, 0), min(col + radius + 1, cols)):
                        blurred += <int64_t>taps[max(other - col, col - other)] * scratch[other]
                    if blurred < threshold:
                        cleared[row, col] = 0
