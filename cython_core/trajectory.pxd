# A route as it is flown: straight pieces with their times and altitudes, curves included.

from cython_core.arena cimport Arena
from cython_core.curves cimport Curve
from cython_core.flight cimport Airspeeds, Environment, Flight
from cython_core.geometry cimport Point, direction_of
from cython_core.model cimport MAX_LINKS, Request, Route
from cython_core.patches cimport Chord
from cython_core.plane cimport scale_at
from cython_core.winds cimport Breeze, WindGrid, ground_speed

cdef enum:
    ARC_CHORDS = 16  # the most for one arc


cdef enum Part:
    LEG     # between two curves
    CORNER  # of a leg, beside a curve: not flown in the widest turn, but in a tighter one
    CURVE


cdef struct Piece:
    Chord chord
    Part part
    int fix        # of a corner or a curve
    int link       # the link that it lies along
    double length  # the length that is paid for, on the earth
    double spares[2]  # for refinement: the least clearance so far on its right and on its left


cdef struct Run:
    # The pieces of one leg or of one turn. One look for patches near its chord serves them all.
    int first
    int past
    Chord chord
    double width  # the furthest that any of them lies from the chord, at the same time


cdef struct Turn:
    Point before     # unit vectors on the plane
    Point after
    Curve widest
    double excess    # what the turn that is really flown adds to the length of its legs
    double time_s    # abeam the fix
    double flown     # from the start to there


cdef struct Trajectory:
    Route route      # in the order of flight
    Turn turns[MAX_LINKS + 1]
    double factor    # on every airspeed
    double duration_s
    int leg_chords   # as in Effort
    int most_pieces
    int count
    Piece* pieces


cdef struct Flying:
    # A flight's part of a search.
    Flight flight
    Environment environment
    Airspeeds airspeeds
    WindGrid winds
    int route_samples       # as in Effort
    Trajectory trajectory   # that of the route last flown
    double map_s            # the time at which the map of weights lies where the ground does
    bint estimates          # whether costs are read from that map, which is quicker than patches
    Route nearest_miss      # legal but for its time of arrival; its cost is the seconds it is off


cdef void reserve_trajectory(
    Trajectory* trajectory, Arena* arena, int max_links, int leg_chords
) noexcept nogil
cdef void set_flight(
    Flying* flying, const Environment* environment, const WindGrid* winds, const Flight* flight,
    const Airspeeds* airspeeds,
) noexcept nogil
cdef void time_route(Flying* flying, const Request* request, const Route* route) noexcept nogil
cdef void cut_into_pieces(Flying* flying) noexcept nogil
cdef Run run_from(const Trajectory* trajectory, int first) noexcept nogil
cdef Curve end_curve(
    const Flying* flying, const Request* request, bint at_goal, Point axis, Point along
) noexcept nogil
cdef double cruise_speed(const Flying* flying, double factor) noexcept nogil


cdef inline Point end_axis(const Request* request, bint at_goal) noexcept nogil:
    return direction_of(request.goal.course_deg if at_goal else request.start.course_deg)


cdef inline double length_weight(
    const Flight* flight, Point at, Point along, double airspeed, Breeze breeze
) noexcept nogil:
    """The cost of a unit length on the plane in that direction, before the weather's weight."""
    cdef double scale = scale_at(&flight.plane, at, along)
    if flight.time_price == 0:
        return scale
    return scale * flight.time_price / ground_speed(&flight.plane, at, along, airspeed, breeze)
