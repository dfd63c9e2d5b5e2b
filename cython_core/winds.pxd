# The wind on the plane by place, altitude and time, and the wind triangle.

from libc.math cimport sqrt

from cython_core.geometry cimport Point, clamp, cross, dot, point
from cython_core.plane cimport Plane, offset_of


cdef struct WindNode:
    float x           # the wind as it appears on the plane, in cells a second
    float y
    float tas_factor  # on the true airspeed, for the temperature


cdef struct Axis:
    int count
    const double* values  # rising


cdef struct WindGrid:
    # The caller owns these arrays. Beyond the end of an axis, the value at that end applies.
    const WindNode* nodes  # [time][altitude][row][col]; NULL in calm air
    Axis times_s
    Axis altitudes_ft
    int rows               # two or more, as are the columns
    int cols
    double pitch           # cells between nodes; the first lies at the map's corner
    double strongest       # no wind in it is faster on the earth,
    double warmest         # and no factor is greater


cdef struct Breeze:
    Point wind
    double tas_factor


cdef struct Bracket:
    int before
    double share  # of the way to the next value


cdef struct Blend:
    # The sheets of nodes that make up one altitude at one time, and what each counts for.
    int count
    const WindNode* sheets[4]
    double weights[4]


cdef inline Bracket bracket_on(const Axis* axis, double value) noexcept nogil:
    cdef int low = 0, high = axis.count - 1, middle
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if axis.values[middle] <= value else (low, middle)
    if low == high:
        return Bracket(0, 0)
    cdef const double* pair = axis.values + low
    return Bracket(low, clamp((value - pair[0]) / (pair[1] - pair[0]), 0, 1))


cdef inline void fill_blend(
    Blend* blend, const WindGrid* grid, double altitude_ft, double time_s
) noexcept nogil:
    blend.count = 0
    if grid.nodes == NULL:
        return
    cdef Bracket time = bracket_on(&grid.times_s, time_s)
    cdef Bracket level = bracket_on(&grid.altitudes_ft, altitude_ft)
    cdef size_t sheet
    cdef double weight
    cdef int later, higher
    for later in range(2):
        for higher in range(2):
            weight = time.share if later else 1 - time.share
            weight *= level.share if higher else 1 - level.share
            if weight > 0:
                sheet = (time.before + later) * grid.altitudes_ft.count + level.before + higher
                blend.sheets[blend.count] = grid.nodes + sheet * grid.rows * grid.cols
                blend.weights[blend.count] = weight
                blend.count += 1


cdef inline void add_node(Breeze* sum, const WindNode* node, double weight) noexcept nogil:
    sum.wind.x += weight * node.x
    sum.wind.y += weight * node.y
    sum.tas_factor += weight * node.tas_factor


cdef inline Breeze breeze_in(const WindGrid* grid, const Blend* blend, Point at) noexcept nogil:
    if blend.count == 0:
        return Breeze(point(0, 0), 1)
    cdef double x = clamp(at.x / grid.pitch, 0, grid.cols - 1.000001)
    cdef double y = clamp(at.y / grid.pitch, 0, grid.rows - 1.000001)
    cdef int col = <int>x, row = <int>y, i
    cdef double east = x - col, north = y - row, below, above
    cdef Breeze sum = Breeze(point(0, 0), 0)
    cdef const WindNode* node
    for i in range(blend.count):
        node = blend.sheets[i] + <size_t>row * grid.cols + col
        below, above = blend.weights[i] * (1 - north), blend.weights[i] * north
        add_node(&sum, node, below * (1 - east))
        add_node(&sum, node + 1, below * east)
        add_node(&sum, node + grid.cols, above * (1 - east))
        add_node(&sum, node + grid.cols + 1, above * east)
    return sum


cdef inline Breeze breeze_at(
    const WindGrid* grid, Point at, double altitude_ft, double time_s
) noexcept nogil:
    cdef Blend blend
    fill_blend(&blend, grid, altitude_ft, time_s)
    return breeze_in(grid, &blend, at)


cdef inline double ground_speed(
    const Plane* plane, Point at, Point along, double airspeed, Breeze breeze
) noexcept nogil:
    """The ground speed on the earth, in the direction of a unit vector on the plane.

    It is at least 1/64 of the airspeed however strong the wind, so that every time is finite.
    """
    airspeed *= breeze.tas_factor
    if breeze.wind.x == 0 and breeze.wind.y == 0:
        return airspeed
    cdef Point offset = offset_of(plane, at)
    cdef double aside = cross(along, offset), stretch = 1 + dot(offset, offset)
    cdef double per_length = 1 / (stretch * sqrt(1 + aside * aside))
    cdef double tail = (dot(along, breeze.wind) + aside * cross(breeze.wind, offset)) * per_length
    cdef double across = cross(along, breeze.wind) * per_length
    cdef double ahead = sqrt(max(airspeed * airspeed - stretch * across * across, 0.0))
    return max(ahead + tail, airspeed / 64)
