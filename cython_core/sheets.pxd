# A grid of finite weights that add to a flight's others: the ground's, or a frame's rain.
#
# It takes far less memory than patches do, but has no margins, altitudes or times.

from libc.stdint cimport uint8_t

from cython_core.geometry cimport Point, clamp, moved, point


cdef struct Sheet:
    int rows                # 0 if there is none
    int cols
    double scale            # its cells for each of the map's
    Point drift             # in the map's cells a second; at time 0 the two share their corner
    const double* weights   # [row][col], or [level] if `levels` is set
    const uint8_t* levels   # NULL, or [row][col]


cdef inline Point on_sheet(const Sheet* sheet, Point at, double time_s) noexcept nogil:
    """The place on the sheet that is over a point of the map at that time, or the nearest."""
    at = moved(at, sheet.drift, -time_s)
    return point(
        clamp(at.x * sheet.scale, 0, sheet.cols - 1e-6),
        clamp(at.y * sheet.scale, 0, sheet.rows - 1e-6),
    )


cdef inline double sheet_weight(const Sheet* sheet, int row, int col) noexcept nogil:
    cdef size_t cell = <size_t>row * sheet.cols + col
    return sheet.weights[cell if sheet.levels == NULL else sheet.levels[cell]]
