# What makes a planar request a flight: the environment, the aircraft, and the earth's curvature.
# Lengths are in cells, times in seconds after the start, and altitudes in feet.

from cython_core.geometry cimport Point, clamp
from cython_core.patches cimport Patches
from cython_core.plane cimport Plane
from cython_core.sheets cimport Sheet
from cython_core.winds cimport Axis, Bracket, bracket_on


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
    Sheet sheet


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
    Axis altitudes_ft
    const double* speeds  # true, in cells a second, at the standard temperature


cdef struct Arrival:
    # Every airspeed is multiplied by one factor, chosen for each route to arrive on time.
    double required_s  # 0 if no time is required; the factor is then `fastest`
    double tolerance_s
    double slowest
    double fastest


cdef struct Buffers:
    # The core's allowances for error, so that its routes pass the check on the ellipsoid.
    double everywhere      # added to every margin
    double en_route        # added as well, but falling to 0 within `ramp` of each end
    double ramp
    double time_s          # the error in a time is this,
    double time_share      # and this share of the time
    double along           # an altitude may be reached this much sooner or later
    double longest_chord
    bint times_widest      # whether times must also hold for a level flight on the widest curves


cdef struct Flight:
    Plane plane
    Aircraft aircraft
    Profile profile
    Arrival arrival
    Buffers buffers
    Point drift         # the velocity of most of the weather; the map of weights moves with it
    double horizon_s    # no route may take longer
    double time_price   # cells for each second flown; 0 if it is lengths that count
    bint is_steady      # whether nothing depends on the time or the altitude of passing
    bint joins_start    # whether the aircraft comes from the start cone's axis,
    bint turns_at_goal  # and goes on along the goal cone's
    bint is_reversed    # whether routes are flown from the request's goal to its start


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
    cdef Bracket level = bracket_on(&table.altitudes_ft, altitude_ft)
    cdef const double* speeds = table.speeds + level.before
    return speeds[0] + level.share * (speeds[1] - speeds[0]) if level.share else speeds[0]
