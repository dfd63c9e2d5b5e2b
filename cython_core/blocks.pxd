# Covering the cells of one label with few rectangles.

from libc.stdint cimport int32_t


cdef inline bint row_matches(const int32_t* labels, int count, int32_t label) noexcept nogil:
    cdef int col
    for col in range(count):
        if labels[col] != label:
            return False
    return True


cdef struct Block:
    int32_t row
    int32_t col
    int32_t past_row
    int32_t past_col
    int32_t label


cdef inline Block take_block(
    int32_t* labels, size_t stride, int row, int col, Block tile
) noexcept nogil:
    """The widest and then the tallest block of one label from that bin on. Its bins are zeroed."""
    cdef int32_t* first = labels + row * stride + col
    cdef int32_t label = first[0]
    cdef int wide = 1, high = 0, i
    while col + wide < tile.past_col and first[wide] == label:
        wide += 1
    while row + high < tile.past_row and row_matches(first + high * stride, wide, label):
        for i in range(wide):
            first[high * stride + i] = 0
        high += 1
    return Block(row, col, row + high, col + wide, label)
