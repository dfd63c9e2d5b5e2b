# When and how high a route is likely to pass each point, before any route is known.

from cython_core.flight cimport airspeed_at, altitude_at, is_level
from cython_core.geometry cimport Point, between, clamp, direction_to, moved, point
from cython_core.model cimport Request
from cython_core.plane cimport Plane, stretch_at, true_length
from cython_core.trajectory cimport Flying, cruise_speed
from cython_core.winds cimport Breeze, breeze_at, ground_speed


cdef struct Guess:
    const Flying* flying
    Point start
    Point goal
    Plane plane     # flat, unless its stretch is enough to spoil a guess
    double speed    # over the ground, if that is the same all the way; otherwise 0
    double length   # of the whole route, on the earth
    double factor   # on every airspeed
    bint is_wary    # whether a zone counts if it applies at any plausible time of passing


cdef struct Passing:
    double time_s
    double altitude_ft


cdef inline double likely_speed(
    const Flying* flying, Point a, Point b, double airspeed, Passing halfway
) noexcept nogil:
    """The ground speed between two points, in the wind halfway between them."""
    if flying.winds.nodes == NULL:
        return airspeed
    cdef Point middle = between(a, b, 0.5)
    cdef Breeze breeze = breeze_at(&flying.winds, middle, halfway.altitude_ft, halfway.time_s)
    return ground_speed(&flying.flight.plane, middle, direction_to(a, b), airspeed, breeze)


cdef inline double length_to_be_on_time(const Flying* flying, Point a, Point b) noexcept nogil:
    """How far the slowest flight between two ends gets by the required time; 0 without one."""
    cdef double required_s = flying.flight.arrival.required_s
    cdef double airspeed = cruise_speed(flying, flying.flight.arrival.slowest)
    cdef Passing halfway = Passing(required_s / 2, flying.flight.profile.cruise_ft)
    return required_s * likely_speed(flying, a, b, airspeed, halfway)


cdef inline Guess guess_for(
    const Flying* flying, const Request* request, double length
) noexcept nogil:
    """The guess for a route of that length, or of a greater one if a required time needs it."""
    cdef Guess guess
    guess.flying, guess.start, guess.goal = flying, request.start.at, request.goal.at
    guess.length = max(length, length_to_be_on_time(flying, guess.start, guess.goal))
    guess.length = min(guess.length, 2.0 * (flying.environment.rows + flying.environment.cols))
    guess.factor, guess.is_wary = flying.flight.arrival.fastest, False
    guess.plane, guess.speed = flying.flight.plane, 0
    if stretch_at(&guess.plane, point(0, 0)) < 1.02:
        guess.plane.curvature = 0
    for _ in range(3 if flying.flight.arrival.required_s else 0):
        guess.factor = clamp(
            guess.factor * passing_at(&guess, guess.goal).time_s / flying.flight.arrival.required_s,
            flying.flight.arrival.slowest, flying.flight.arrival.fastest,
        )
    if flying.winds.nodes == NULL and is_level(&flying.flight.profile):
        guess.speed = cruise_speed(flying, guess.factor)
    return guess


cdef inline Passing passing_at(const Guess* guess, Point at) noexcept nogil:
    """The likely time and altitude at a point.

    The route is taken as two straight lines through it, scaled up to the guessed length.
    """
    cdef double flown = true_length(&guess.plane, guess.start, at)
    cdef double to_go = true_length(&guess.plane, at, guess.goal)
    cdef double detour = max(guess.length / max(flown + to_go, 1e-9), 1.0)
    flown, to_go = detour * flown, detour * to_go
    if guess.speed:
        return Passing(flown / guess.speed, guess.flying.flight.profile.cruise_ft)
    cdef double halfway_ft = altitude_at(&guess.flying.flight.profile, flown / 2, to_go + flown / 2)
    cdef double airspeed = guess.factor * airspeed_at(&guess.flying.airspeeds, halfway_ft)
    cdef Passing halfway = Passing(flown / airspeed / 2, halfway_ft)
    return Passing(
        flown / likely_speed(guess.flying, guess.start, at, airspeed, halfway),
        altitude_at(&guess.flying.flight.profile, flown, to_go),
    )


cdef inline Point on_moving_map(const Flying* flying, Point at, double time_s) noexcept nogil:
    """Where a point lies at that time on the map of weights, which moves with the weather."""
    return moved(at, flying.flight.drift, flying.map_s - time_s)
