# Local improvement of one route.

from libc.stdint cimport uint32_t

from cython_core.arena cimport Arena
from cython_core.costmap cimport CostMap
from cython_core.geometry cimport Point
from cython_core.kernels cimport Choices, Kernels, Links, Penalties
from cython_core.model cimport MAX_LINKS, Request, Route, Terminal


cdef struct Cone:
    # Courses leading away from a terminal, so the goal's are reversed.
    const Terminal* end
    Point axis
    Point left_edge
    Point right_edge
    double chord  # distance from the axis to an edge, as unit vectors
    double min_leg


cdef struct Draft:
    # A route being refined. It may break the limits, and its merit then includes penalties.
    Route route
    double merit                 # soft cost plus penalties; lower is better
    bint legal
    double reach                 # how far the next step moves a link, in cells
    double stiffness             # weight of the penalties, which rises with every step
    uint32_t dice                # state of a fixed pseudo-random sequence
    Point drift[MAX_LINKS + 1]   # recent movement of each point


cdef struct Refiner:
    const Request* request
    const CostMap* costs
    const Kernels* kernels
    Cone start
    Cone goal
    Penalties penalties
    double per_excess_chord      # penalty for a course outside its cone
    double turn_sine             # turns an excess of squared chord into one of angle
    Choices* choices             # for each point
    Links* links                 # for each link


cdef void reserve_refiner(Refiner* refiner, Arena* arena, int max_links) noexcept nogil
cdef void prepare_refiner(Refiner* refiner) noexcept nogil
cdef void begin_draft(
    const Refiner* refiner, Draft* draft, double reach, uint32_t dice
) noexcept nogil
cdef void refine_step(Refiner* refiner, Draft* draft) noexcept nogil
