# The two grids that steer a flight's search: the weights, and the distance to spare from the
# obstacles. Each patch is drawn as it is at the likely time of passing it. Neither grid decides
# whether a route is legal.

from cython_core.arena cimport Arena
from cython_core.timing cimport Guess


cdef struct Fields:
    Guess guess
    int rows
    int cols
    double* weights  # [row][col]; infinite where no route can pass
    float* spare     # cells beyond the nearest margin; use spare_row, since the rows are padded


cdef enum:
    RIM = 2  # rows and columns of padding round the field of distances


cdef void reserve_fields(Fields* fields, Arena* arena, int rows, int cols) noexcept nogil
cdef void paint_layer(Fields* fields, int index) noexcept nogil
cdef void measure_clearance(Fields* fields) noexcept nogil
cdef void block_within(Fields* fields, double buffer) noexcept nogil


cdef inline float* spare_row(const Fields* fields, int row) noexcept nogil:
    return fields.spare + <size_t>(row + RIM) * (fields.cols + 2 * RIM) + RIM
