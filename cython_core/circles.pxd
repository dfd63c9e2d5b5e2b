# The moving circles of the index over patches, kept eight to a group in single precision.
#
# They only rule patches out, so every rounding is allowed for by making a circle larger.

from libc.math cimport INFINITY, fabs, fabsf

from cython_core.geometry cimport Point, point

cdef enum:
    GROUP_BITS = 3
    GROUP = 1 << GROUP_BITS


cdef struct Circle:
    # It holds some patches and their margins at every time from first_s to last_s.
    Point centre    # at time 0
    Point velocity
    double radius   # at time 0
    double growth   # of the radius
    double first_s
    double last_s


cdef struct Circles:
    float x[GROUP]
    float y[GROUP]
    float east[GROUP]   # the velocity
    float north[GROUP]
    float radius[GROUP]
    float growth[GROUP]
    float speed[GROUP]  # the fastest that any point of the rim moves
    float first_s[GROUP]
    float last_s[GROUP]


cdef struct Probe:
    # A chord in single precision, for testing against circles.
    float x
    float y
    float east  # from its tail to its head
    float north
    float tail_s
    float duration_s
    float slack_s
    float earliest_s
    float latest_s
    float buffer


cdef inline double rounding_of(double value) noexcept nogil:
    """More than single precision loses in a dozen operations on a number of that size."""
    return 4e-6 * fabs(value)


cdef inline double size_of(Point vector) noexcept nogil:
    return fabs(vector.x) + fabs(vector.y)


cdef inline void put_circle(Circles* group, int i, Circle circle, double speed) noexcept nogil:
    """Store the circle, enlarged to cover rounding. `speed` is that of its centre."""
    circle.radius += rounding_of(fabs(circle.radius) + size_of(circle.centre))
    circle.growth += rounding_of(circle.growth + size_of(circle.velocity))
    group.x[i], group.y[i] = <float>circle.centre.x, <float>circle.centre.y
    group.east[i], group.north[i] = <float>circle.velocity.x, <float>circle.velocity.y
    group.radius[i], group.growth[i] = <float>circle.radius, <float>circle.growth
    group.speed[i] = <float>(speed + circle.growth)
    # Rounding keeps the order of two times, or makes them equal.
    group.first_s[i], group.last_s[i] = <float>circle.first_s, <float>circle.last_s


cdef inline Circle circle_in(const Circles* group, int i) noexcept nogil:
    return Circle(
        point(group.x[i], group.y[i]), point(group.east[i], group.north[i]), group.radius[i],
        group.growth[i], group.first_s[i], group.last_s[i],
    )


cdef inline Circle no_circle() noexcept nogil:
    """A circle that applies at no time, and so is near nothing."""
    return Circle(point(0, 0), point(0, 0), 0, 0, INFINITY, -INFINITY)


cdef inline bint is_near(
    const Circles* group, int i, const Probe* probe, float lookout
) noexcept nogil:
    """Whether circle i comes within `lookout` of the probe.

    There is no branch and no division, so that a group is tested in a few vector operations.
    """
    cdef float half = 0.5, nudge = 1e-6  # a chord of no length would be near everything
    cdef float reach = group.radius[i] + group.growth[i] * probe.latest_s
    reach += group.speed[i] * probe.slack_s + (probe.buffer + lookout)
    cdef float x = group.x[i] + group.east[i] * probe.tail_s - probe.x
    cdef float y = group.y[i] + group.north[i] * probe.tail_s - probe.y
    cdef float east = probe.east - group.east[i] * probe.duration_s + nudge
    cdef float north = probe.north - group.north[i] * probe.duration_s
    # The centre's distances beside the chord and beyond its ends, both times its length.
    cdef float square = east * east + north * north, aside = east * y - north * x
    cdef float beyond = fabsf(east * x + north * y - half * square) - half * square
    beyond = half * (beyond + fabsf(beyond))
    return (
        (aside * aside + beyond * beyond <= reach * fabsf(reach) * square)
        & (probe.latest_s >= group.first_s[i]) & (probe.earliest_s <= group.last_s[i])
    )


cdef inline int near_bits(const Circles* group, const Probe* probe, float lookout) noexcept nogil:
    """Bit i is set if circle i is near."""
    cdef int nears[GROUP]
    cdef int bits = 0, i
    for i in range(GROUP):
        nears[i] = is_near(group, i, probe, lookout)
    for i in range(GROUP):
        bits |= nears[i] << i
    return bits
