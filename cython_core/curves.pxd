# The lengths of the two curves that an aircraft flies at a fix.

from libc.math cimport fabs, sqrt

from cython_core.geometry cimport Point, angle_between, cross, dot, point


cdef struct Curve:
    double turn       # radians between the two courses
    double intercept  # of a join: radians by which it turns past the leg's course
    double straight   # of a join: flown on the intercept
    double reach      # from the fix to where the curve meets the leg
    double required   # the length that it needs on the leg, rolling included
    double length


cdef inline bint is_straight(Point before, Point after) noexcept nogil:
    """Whether the turn is under 0.005 degrees, half of what the check on the ellipsoid ignores."""
    return dot(before, after) > 0 and fabs(cross(before, after)) < 8.7e-5


cdef inline double roll_for(double turn, double radius, double whole_roll) noexcept nogil:
    """The distance flown while rolling in. It is less in a turn too small to reach full bank."""
    return min(whole_roll, sqrt(turn * radius * whole_roll))


cdef inline Curve fly_by(Point before, Point after, double radius, double roll) noexcept nogil:
    """The arc that is tangent to both legs. The directions are unit vectors."""
    if is_straight(before, after):
        return Curve(0, 0, 0, 0, 0, 0)
    cdef double turn = angle_between(before, after)
    cdef double reach = radius * fabs(cross(before, after)) / max(1 + dot(before, after), 1e-12)
    return Curve(turn, 0, 0, reach, reach + roll_for(turn, radius, roll), radius * turn)


cdef inline Curve join(Point before, Point after, double radius, double roll) noexcept nogil:
    """From over the fix: a roll, a turn to an intercept of at most 90 degrees, and a turn back."""
    if is_straight(before, after):
        return Curve(0, 0, 0, 0, 0, 0)
    cdef double sine = fabs(cross(before, after)), cosine = dot(before, after)
    cdef double turn = angle_between(before, after)
    roll = roll_for(turn, radius, roll)
    cdef double overshoot = roll * sine + radius * (1 - cosine)
    cdef Point intercept = point(0, max(1 - overshoot / (2 * radius), 0.0))
    intercept.x = sqrt(1 - intercept.y * intercept.y)
    cdef Curve curve
    curve.turn = turn
    curve.intercept = angle_between(point(0, 1), intercept)
    curve.straight = max(overshoot - 2 * radius, 0.0)
    curve.reach = roll * cosine + radius * (sine + 2 * intercept.x)
    curve.required = curve.reach + roll
    curve.length = roll + curve.straight + radius * (curve.turn + 2 * curve.intercept)
    return curve
