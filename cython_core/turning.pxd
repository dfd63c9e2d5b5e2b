# What a turn at a constant bank adds to a flight: a circle in the air, carried along by the wind.
#
# The leg after the turn runs north, and the turn is to the right. Angles are in radians. What a
# turn adds is given as the length of its legs that would take as long.

from libc.math cimport copysign, sqrt

from cython_core.geometry cimport (
    Point, angle_between, cross, degrees, direction_of, dot, point, radians,
)

cdef enum:
    JOIN_STEPS = 4  # of Newton's method, from a guess that is exact for a small join


cdef struct Banking:
    double airspeed
    double rate    # the rate of change of heading
    double roll_s  # the time to reach the full bank
    Point wind     # slower than the airspeed


cdef struct Crab:
    # How one course is made good.
    double heading
    Point nose     # the heading as a unit vector
    double speed   # over the ground


cdef inline Crab crab_for(const Banking* banking, double course) noexcept nogil:
    cdef Point along = direction_of(degrees(course))
    cdef double sine = cross(along, banking.wind) / banking.airspeed, cosine = sqrt(1 - sine * sine)
    cdef double angle = copysign(angle_between(point(0, 1), point(sine, cosine)), sine)
    return Crab(
        course + angle,
        point(along.x * cosine + along.y * sine, along.y * cosine - along.x * sine),
        banking.airspeed * cosine + dot(along, banking.wind),
    )


cdef inline double fly_by_excess(const Banking* banking, double turn) noexcept nogil:
    """The length that a fly-by adds, which is negative because it cuts the corner.

    The turn begins early enough for the wind to carry it onto the next leg.
    """
    cdef Crab before = crab_for(banking, -turn), after = crab_for(banking, 0)
    cdef Point half = direction_of(degrees(after.heading - before.heading) / 2)
    cdef Point inbound = direction_of(degrees(-turn))
    cdef double cut = 2 * half.x / max(half.y, 1e-12) - (after.heading - before.heading)
    cdef double saved_s = cut / banking.rate
    cdef double shift = saved_s * banking.wind.x / min(inbound.x, -1e-12)  # along the leg before
    cdef double ahead = shift * inbound.y - saved_s * banking.wind.y
    cdef double lost_s = shift / before.speed - ahead / after.speed - saved_s
    return 2 * lost_s / (1 / before.speed + 1 / after.speed)


cdef inline Point slip_on(const Crab* leg, Point nose) noexcept nogil:
    """How fast a heading moves the aircraft from where the leg's would, as a share of airspeed."""
    return point(nose.x - leg.nose.x, nose.y - leg.nose.y)


cdef inline Point slip_turning(const Crab* leg, double heading, Point nose) noexcept nogil:
    """The integral of slip_on over the headings from the leg's to that one."""
    cdef double swept = heading - leg.heading
    return point(leg.nose.y - nose.y - swept * leg.nose.x, nose.x - leg.nose.x - swept * leg.nose.y)


cdef inline double join_excess(const Banking* banking, double turn) noexcept nogil:
    """The length that the manoeuvre of curves.join adds. Slips are in radii of the turn."""
    cdef Crab first = crab_for(banking, -turn), leg = crab_for(banking, 0)
    cdef Crab square = crab_for(banking, radians(90))
    cdef double turning_s = turn * first.speed / (banking.airspeed * banking.rate)
    cdef double roll = banking.rate * min(banking.roll_s, sqrt(turning_s * banking.roll_s))
    cdef Point rolling = slip_on(&leg, first.nose)
    cdef Point back = slip_turning(&leg, first.heading, first.nose)
    cdef Point overshoot = point(roll * rolling.x - back.x, roll * rolling.y - back.y)
    cdef double heading = leg.heading + sqrt(max(-overshoot.x, 1e-18) / leg.nose.y), left, slope
    cdef Point nose, intercept
    for _ in range(JOIN_STEPS):
        heading = min(heading, square.heading)
        nose = direction_of(degrees(heading))
        intercept, slope = slip_turning(&leg, heading, nose), max(slip_on(&leg, nose).x, 1e-12)
        left = -overshoot.x - 2 * intercept.x  # to the leg; it is flown straight
        heading += left / (2 * slope)
    cdef double slip = overshoot.y + 2 * intercept.y + left / slope * slip_on(&leg, nose).y
    return -slip * banking.airspeed / banking.rate
