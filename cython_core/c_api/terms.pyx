"""From bank angle and airspeed to the core's radius and limits."""

from libc.math cimport INFINITY
from libc.string cimport memset

from cython_core.c_api.frames cimport Weather, to_map
from cython_core.c_api.header cimport fms_aircraft, fms_end, fms_flight
from cython_core.flight cimport Aircraft, Airspeeds, Arrival, Buffers
from cython_core.geometry cimport Point, degrees, direction_of, distance, point
from cython_core.model cimport Request, Terminal
from cython_core.winds cimport Axis, WindGrid, WindNode

cdef const double GRAVITY_M_S2 = 9.80665
cdef const double SHORTEST_LEG_M = 1          # a shorter one has no course to speak of
cdef const double NARROWEST_CONE_DEG = 0.001  # rounded fixes cannot meet a cone of no width
cdef const double WIDEST_GOAL_TURN_DEG = 120  # a sharper fly-by begins absurdly far from the goal

# A path must be clear this much earlier and later than it is flown, and by this share of the time.
cdef const double GUARD_S = 5
cdef const double GUARD_SHARE = 0.002

# What a search keeps in hand, so that its routes still pass the check once they are in metres.
cdef const double SPARE_DEG = 0.0001
cdef const double SPARE_LENGTH_M = 0.01
cdef const double SPARE_CLEARANCE_M = 1


cdef inline double tangent_of(double angle_deg) noexcept nogil:
    cdef Point along = direction_of(angle_deg)
    return along.x / along.y


cdef Aircraft aircraft_in_cells(
    const fms_aircraft* aircraft, double wind_m_s, double cell_m
) noexcept nogil:
    cdef double ground_m_s = aircraft.tas_m_s + max(aircraft.max_wind_m_s, wind_m_s)
    cdef double banked_m_s2 = GRAVITY_M_S2 * tangent_of(degrees(aircraft.bank_rad))
    cdef double turn_rate = aircraft.turn_rate_rad_s if aircraft.turn_rate_rad_s else INFINITY
    cdef double radius_m = ground_m_s * ground_m_s / min(banked_m_s2, aircraft.tas_m_s * turn_rate)
    return Aircraft(
        radius_m / cell_m, ground_m_s * aircraft.roll_in_s / cell_m, banked_m_s2 / cell_m,
        turn_rate, aircraft.roll_in_s,
    )


cdef Terminal cone_at(const fms_end* end, double min_leg) noexcept nogil:
    """The end's cone of courses, as a terminal whose position is not yet set."""
    cdef Terminal terminal = Terminal(point(0, 0), point(0, 0), 0, 180, min_leg)
    if end.has_course:
        terminal.course_deg = degrees(end.course_rad)
        terminal.tolerance_deg = min(max(degrees(end.tolerance_rad), NARROWEST_CONE_DEG), 180.0)
    return terminal


cdef void state_air(Terms* terms, Point wind, double airspeed) noexcept nogil:
    """The wind is a grid of one square, which is larger than any map."""
    cdef Axis single = Axis(1, &terms.zero)
    cdef double strength = distance(point(0, 0), wind)
    cdef int node
    terms.zero, terms.airspeed = 0, airspeed
    terms.airspeeds = Airspeeds(single, &terms.airspeed)
    terms.winds = WindGrid(NULL, single, single, 2, 2, 1e9, strength, 1)
    for node in range(4 if strength else 0):
        terms.nodes[node] = WindNode(<float>wind.x, <float>wind.y, 1)
        terms.winds.nodes = terms.nodes


cdef void state_check(
    Terms* terms, const fms_flight* flight, const Weather* weather
) noexcept nogil:
    """State the flight for a check, with its limits exactly as they were given."""
    cdef double cell_m = weather.cell_m, min_leg = max(flight.min_leg_m, SHORTEST_LEG_M) / cell_m
    cdef Point wind_m_s = point(flight.wind_east_m_s, flight.wind_north_m_s)
    terms.request = Request(
        cone_at(&flight.start, min_leg), cone_at(&flight.goal, min_leg),
        degrees(flight.max_turn_rad), min_leg, flight.max_legs,
    )
    state_air(
        terms, point(wind_m_s.x / cell_m, wind_m_s.y / cell_m), flight.aircraft.tas_m_s / cell_m
    )
    memset(&terms.flight, 0, sizeof(terms.flight))  # flat, level, and priced by its length
    terms.flight.aircraft = aircraft_in_cells(
        &flight.aircraft, distance(point(0, 0), wind_m_s), cell_m
    )
    terms.flight.arrival = Arrival(0, 0, 1, 1)
    terms.flight.buffers = Buffers(0, 0, 1, GUARD_S, GUARD_SHARE, 0, INFINITY, True)
    terms.flight.drift, terms.flight.horizon_s = weather.environment.sheet.drift, INFINITY
    terms.flight.is_steady = not (
        terms.flight.drift.x or terms.flight.drift.y or weather.policy.margin_growth_m_s
    )
    terms.flight.joins_start = flight.start.has_course
    terms.flight.turns_at_goal = flight.goal.has_course


cdef void state_search(
    Terms* terms, const fms_flight* flight, const Weather* weather
) noexcept nogil:
    """State the flight for a search, with slightly tighter limits.

    If a route has several legs, each must be long enough for any two turns.
    """
    state_check(terms, flight, weather)
    cdef Request* request = &terms.request
    cdef Aircraft* aircraft = &terms.flight.aircraft
    cdef double spare = SPARE_LENGTH_M / weather.cell_m
    request.start.at = to_map(weather, flight.start.at)
    request.goal.at = to_map(weather, flight.goal.at)
    request.max_turn_deg -= SPARE_DEG
    if flight.start.has_course:
        request.start.tolerance_deg -= SPARE_DEG
    if flight.goal.has_course:
        request.goal.tolerance_deg = min(request.goal.tolerance_deg, WIDEST_GOAL_TURN_DEG)
        request.goal.tolerance_deg -= SPARE_DEG
    aircraft.roll += spare
    cdef double turns = 2 * (aircraft.radius * tangent_of(request.max_turn_deg / 2) + aircraft.roll)
    request.start.min_leg = request.goal.min_leg = request.min_leg + spare
    request.min_leg = max(request.min_leg, turns) + spare
    terms.flight.buffers.everywhere = SPARE_CLEARANCE_M / weather.cell_m
