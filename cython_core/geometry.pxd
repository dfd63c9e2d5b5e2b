# Plane vectors and courses. x is east, y is north, courses are degrees clockwise from north.
#
# The trigonometry is written out because libm's differs between platforms in the last bit.
# floor, fabs and sqrt are exact under IEEE 754, so they are safe to borrow.

from libc.math cimport ceil, fabs, floor, sqrt


cdef struct Point:
    double x
    double y


cdef struct Span:
    # Empty if low is above high.
    double low
    double high


cdef inline Point point(double x, double y) noexcept nogil:
    cdef Point result
    result.x = x
    result.y = y
    return result


cdef inline Point minus(Point a, Point b) noexcept nogil:
    return point(a.x - b.x, a.y - b.y)


cdef inline Point moved(Point origin, Point direction, double distance) noexcept nogil:
    return point(origin.x + distance * direction.x, origin.y + distance * direction.y)


cdef inline double dot(Point a, Point b) noexcept nogil:
    return a.x * b.x + a.y * b.y


cdef inline double cross(Point a, Point b) noexcept nogil:
    """Positive when b lies to the left of a."""
    return a.x * b.y - a.y * b.x


cdef inline double distance(Point a, Point b) noexcept nogil:
    cdef Point span = minus(b, a)
    return sqrt(dot(span, span))


cdef inline Point direction_to(Point origin, Point target) noexcept nogil:
    """Unit vector; north when the points coincide."""
    cdef double length = distance(origin, target)
    if length == 0:
        return point(0, 1)
    return point((target.x - origin.x) / length, (target.y - origin.y) / length)


cdef inline double clamp(double value, double low, double high) noexcept nogil:
    return min(max(value, low), high)


cdef inline double radians(double angle_deg) noexcept nogil:
    return angle_deg * 0.017453292519943295


cdef inline double degrees(double angle_rad) noexcept nogil:
    return angle_rad / radians(1)


cdef inline double wrap_deg(double angle_deg) noexcept nogil:
    """The same angle in [-180, 180)."""
    return angle_deg - 360 * floor(angle_deg / 360 + 0.5)


cdef inline double apart_deg(double a_deg, double b_deg) noexcept nogil:
    return fabs(wrap_deg(a_deg - b_deg))


cdef inline Point direction_of(double course_deg) noexcept nogil:
    """Unit vector of a course, exact at the cardinal points."""
    cdef double quarters = floor(course_deg / 90 + 0.5)
    cdef double rest = radians(course_deg - 90 * quarters)
    cdef double sine = 1, cosine = 1
    cdef int term
    # Within 45 degrees, nine Taylor terms reach double precision.
    for term in range(16, 0, -2):
        sine = 1 - sine * (rest * rest * (1.0 / (term * (term + 1))))
        cosine = 1 - cosine * (rest * rest * (1.0 / (term * (term - 1))))
    sine *= rest
    cdef int quadrant = <int>quarters & 3
    if quadrant == 0:
        return point(sine, cosine)
    if quadrant == 1:
        return point(cosine, -sine)
    if quadrant == 2:
        return point(-sine, -cosine)
    return point(-cosine, sine)


cdef inline double course_to(Point origin, Point target) noexcept nogil:
    """Course in [-180, 180]; north when the points coincide."""
    cdef Point along = direction_to(origin, target)
    # The guess is within 4.1 degrees, and each correction cubes the error in radians.
    cdef double course_deg = 90 - 90 * along.y / (fabs(along.x) + fabs(along.y))
    if along.x < 0:
        course_deg = -course_deg
    for _ in range(3):
        course_deg += cross(along, direction_of(course_deg)) / radians(1)
    return course_deg


cdef inline Point between(Point a, Point b, double share) noexcept nogil:
    return moved(a, minus(b, a), share)


cdef inline Point to_the_right(Point direction) noexcept nogil:
    return point(direction.y, -direction.x)


cdef inline Point rotated(Point vector, Point spin) noexcept nogil:
    """The vector turned clockwise by the angle whose sine is spin.x and whose cosine is spin.y."""
    return moved(point(vector.x * spin.y, vector.y * spin.y), to_the_right(vector), spin.x)


cdef inline double share_nearest(Point at, Point a, Point b) noexcept nogil:
    """How far along the segment from a to b, from 0 to 1, its nearest point to `at` lies."""
    cdef Point span = minus(b, a)
    return clamp(dot(minus(at, a), span) / max(dot(span, span), 1e-300), 0, 1)


cdef inline double angle_between(Point a, Point b) noexcept nogil:
    """The angle between two unit vectors in radians, to one part in a million."""
    cdef double half_sine = distance(a, b) / 2
    cdef double tangent = half_sine / (1 + sqrt(max(1 - half_sine * half_sine, 0.0)))
    # A further halving brings the angle under 22.5 degrees, where the series converges quickly.
    tangent /= 1 + sqrt(1 + tangent * tangent)
    cdef double series = 0
    cdef int power
    for power in range(13, 0, -2):
        series = 1.0 / power - series * tangent * tangent
    return 8 * tangent * series


cdef inline void widen(Span* span, double value) noexcept nogil:
    span.low, span.high = min(span.low, value), max(span.high, value)


cdef inline int first_index(double low, int count) noexcept nogil:
    """Of the cells from 0 to count that a span covers any of: the first."""
    return <int>clamp(floor(low), 0, count)


cdef inline int past_index(double high, int count) noexcept nogil:
    """And the one after the last."""
    return <int>clamp(ceil(high), 0, count)
