"""A product's bins on their way to patches: ranked, merged into rectangles, and placed."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t

from cython_core.blocks cimport Block, take_block

ctypedef fused BinLabel:
    uint8_t
    int32_t


cdef void add_where_reached(
    uint8_t* ranks, const float* values, Py_ssize_t count, float bound, uint8_t step
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        ranks[i] += step if values[i] >= bound else 0


def rank_bins(const float[:, :] values not None, const float[::1] bounds not None, float heavy):
    """For each value, two for each bound that it reaches, and one if it reaches `heavy`."""
    cdef Py_ssize_t rows = values.shape[0], cols = values.shape[1], row, i
    answer = np.zeros((rows, cols), np.uint8)
    cdef uint8_t[:, ::1] ranks = answer
    cdef float[::1] line = np.empty(cols, np.float32)  # the values may have any stride
    with nogil:
        for row in range(rows if cols else 0):
            for i in range(cols):
                line[i] = values[row, i]
            add_where_reached(&ranks[row, 0], &line[0], cols, heavy, 1)
            for i in range(bounds.shape[0]):
                add_where_reached(&ranks[row, 0], &line[0], cols, bounds[i], 2)
    return answer


cdef struct Strip:
    # One row of tiles, whose labels are zeroed as they are taken.
    int32_t* labels     # [row][col]
    int32_t* is_marked  # for each column, not zero if any of its labels is not
    int first_row
    int rows
    int cols


cdef void fill_strip(const Strip* strip, const BinLabel* labels) noexcept nogil:
    cdef Py_ssize_t cols = strip.cols, row, col
    for col in range(cols):
        strip.is_marked[col] = 0
    for row in range(strip.rows):
        for col in range(cols):
            strip.labels[row * cols + col] = labels[row * cols + col]
            strip.is_marked[col] |= labels[row * cols + col]


cdef int take_tile(const Strip* strip, Block tile, Block* blocks) noexcept nogil:
    cdef int count = 0, row, col
    for row in range(strip.rows):
        for col in range(tile.col, tile.past_col):
            if strip.labels[<size_t>row * strip.cols + col]:
                blocks[count] = take_block(strip.labels, strip.cols, row, col, tile)
                blocks[count].row += strip.first_row
                blocks[count].past_row += strip.first_row
                count += 1
    return count


cdef int take_strip(const Strip* strip, int tile_cols, Block* blocks) noexcept nogil:
    cdef int count = 0, col = 0
    while col < strip.cols:
        if not strip.is_marked[col]:
            col += 1
            continue
        col = col - col % tile_cols + tile_cols
        count += take_tile(
            strip, Block(0, col - tile_cols, strip.rows, min(col, strip.cols), 0), blocks + count
        )
    return count


def merge_bins(const BinLabel[:, ::1] labels not None, int tile_rows, int tile_cols):
    """Rectangles that cover the bins whose label is not zero, tile by tile.

    Each row of the answer has the first row and column, those past the last, and the label.
    """
    if min(tile_rows, tile_cols) < 1:
        raise ValueError("tiles must have bins")
    cdef int rows = labels.shape[0], cols = labels.shape[1], count = 0
    cdef Py_ssize_t most = np.count_nonzero(np.asarray(labels))
    answer = np.empty((most + 1, 5), np.int32)
    if not most:
        return answer[:0]
    cdef int32_t[:, ::1] blocks = answer, scratch = np.empty((tile_rows + 1, cols), np.int32)
    cdef Strip strip = Strip(&scratch[1, 0], &scratch[0, 0], 0, 0, cols)
    with nogil:
        while strip.first_row < rows:
            strip.rows = min(tile_rows, rows - strip.first_row)
            fill_strip(&strip, &labels[strip.first_row, 0])
            count += take_strip(&strip, tile_cols, <Block*>&blocks[count, 0])
            strip.first_row += strip.rows
    return answer[:count]


def place_corners(
    const double[:, :, ::1] by_row not None, const double[:, ::1] by_col not None,
    const Py_ssize_t[::1] rows not None, const Py_ssize_t[::1] cols not None,
):
    """(n, 2) points: for each row and column, by_row[row] times the vector by_col[col]."""
    cdef Py_ssize_t count = rows.shape[0], terms = by_col.shape[1], i, term
    if cols.shape[0] != count or by_row.shape[1] != 2 or by_row.shape[2] != terms:
        raise ValueError("the arrays must agree in shape")
    answer = np.empty((count, 2))
    cdef double[:, ::1] points = answer
    cdef double x, y
    for i in range(count):
        if not (0 <= rows[i] < by_row.shape[0] and 0 <= cols[i] < by_col.shape[0]):
            raise IndexError("there is no such row or column")
        x = y = 0
        for term in range(terms):
            x += by_row[rows[i], 0, term] * by_col[cols[i], term]
            y += by_row[rows[i], 1, term] * by_col[cols[i], term]
        points[i, 0], points[i, 1] = x, y
    return answer
