# What makes a planar request a flight: the environment, the aircraft, and the earth's curvature.
# Lengths are in cells, times in seconds after the start, and altitudes in feet.

from libc.math cimport sqrt

from cython_core.geometry cimport (
    Point, between, clamp, cross, direction_to, distance, dot, minus, moved, point, to_the_right,
)
from cython_core.patches cimport Patches


cdef struct Layer:
    # One forecast, or all the zones. The weight at a point is the sum over the layers.
    Patches obstacles
    Patches weighted
    double probability
    double clear_weight   # where it has no patch
    double hazard_weight  # in its obstacles; infinity forbids them
    bint adds             # whether weights add where its patches overlap, or the greatest counts


cdef struct Environment:
    # The caller owns these arrays, and leaves them alone until it is done with the search.
    int rows
    int cols
    int layer_count
    const Layer* layers
    const double* ground_weights  # NULL, or [row][col]: finite weights that never change


cdef struct Plane:
    # A gnomonic plane, on which geodesics are straight and lengths are overstated.
    Point centre
    double earth_radius
    double latitude_sine    # at the centre
    double latitude_cosine


cdef struct Aircraft:
    double radius        # of the widest turn, whose ground must be clear
    double roll          # the distance flown while rolling into it
    # The turn that it really makes at its speed decides the times:
    double acceleration  # sideways, at the full bank
    double turn_rate     # the cap on it, in radians a second
    double roll_s


cdef struct Profile:
    double from_ft
    double cruise_ft
    double to_ft
    double climb    # feet for each cell
    double descent
    bint by_fixes   # whether a leg may be flown at any altitude between those of its fixes


cdef struct Airspeeds:
    int count
    const double* altitudes_ft  # rising
    const double* speeds        # true, in cells a second


cdef struct Arrival:
    # Every airspeed is multiplied by one factor, chosen for each route to arrive on time.
    double required_s  # 0 if no time is required; the factor is then `fastest`
    double tolerance_s
    double slowest
    double fastest


cdef struct Buffers:
    # What the core keeps in hand, so that the check on the ellipsoid agrees with it.
    double everywhere
    double en_route        # more, reached gradually within `ramp` of each end
    double ramp
    double time_s          # the error in a time is this,
    double time_share      # and this share of the time
    double along           # an altitude may be reached this much sooner or later
    double longest_chord


cdef struct Flight:
    Plane plane
    Aircraft aircraft
    Profile profile
    Arrival arrival
    Buffers buffers
    Point wind          # east and north
    Point drift         # of most of the weather; the map of weights moves with it
    double horizon_s    # no route may take longer
    bint is_steady      # whether nothing depends on the time or the altitude of passing
    bint prices_time    # whether a length counts by the time that it takes in the wind
    bint joins_start    # whether the aircraft comes from the start cone's axis,
    bint turns_at_goal  # and goes on along the goal cone's
    bint is_reversed    # whether routes are flown from the request's goal to its start


cdef inline double stretch_at(const Plane* plane, Point at) noexcept nogil:
    """The most that the plane overstates a length by near the point."""
    cdef Point offset = minus(at, plane.centre)
    return 1 + dot(offset, offset) / (plane.earth_radius * plane.earth_radius)


cdef inline double scale_at(const Plane* plane, Point at, Point along) noexcept nogil:
    """The length on the earth of a unit length on the plane, in that direction."""
    cdef double aside = cross(along, minus(at, plane.centre)) / plane.earth_radius
    return sqrt(1 + aside * aside) / stretch_at(plane, at)


cdef inline double true_length(const Plane* plane, Point a, Point b) noexcept nogil:
    """By Simpson's rule."""
    cdef Point along = direction_to(a, b)
    cdef double ends = scale_at(plane, a, along) + scale_at(plane, b, along)
    return distance(a, b) * (ends + 4 * scale_at(plane, between(a, b, 0.5), along)) / 6


cdef inline Point wind_at(const Flight* flight, Point at) noexcept nogil:
    """On the plane, where meridians are straight lines through the pole."""
    cdef const Plane* plane = &flight.plane
    cdef Point pole = point(0, plane.earth_radius * plane.latitude_cosine)
    cdef Point north = direction_to(
        point(0, 0), moved(pole, minus(at, plane.centre), -plane.latitude_sine)
    )
    return moved(moved(point(0, 0), north, flight.wind.y), to_the_right(north), flight.wind.x)


cdef inline double ground_speed(double airspeed, Point wind, Point along) noexcept nogil:
    """By the wind triangle. The wind is slower than the aircraft."""
    cdef double across = cross(along, wind)
    return sqrt(airspeed * airspeed - across * across) + dot(along, wind)


cdef inline double altitude_at(const Profile* profile, double flown, double to_go) noexcept nogil:
    """The aircraft makes for its cruise level at once, and leaves it as late as it can."""
    flown, to_go = max(flown, 0.0), max(to_go, 0.0)
    cdef double early_ft = clamp(
        profile.cruise_ft,
        profile.from_ft - profile.descent * flown,
        profile.from_ft + profile.climb * flown,
    )
    return clamp(
        early_ft, profile.to_ft - profile.climb * to_go, profile.to_ft + profile.descent * to_go
    )


cdef inline bint is_level(const Profile* profile) noexcept nogil:
    return profile.from_ft == profile.cruise_ft == profile.to_ft


cdef inline double airspeed_at(const Airspeeds* table, double altitude_ft) noexcept nogil:
    cdef int low = 0, high = table.count - 1, middle
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table.altitudes_ft[middle] <= altitude_ft else (low, middle)
    if low == high:
        return table.speeds[0]
    cdef const double* feet = table.altitudes_ft + low
    cdef double share = clamp((altitude_ft - feet[0]) / (feet[1] - feet[0]), 0, 1)
    return table.speeds[low] + share * (table.speeds[high] - table.speeds[low])
