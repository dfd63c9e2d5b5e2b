# One plan from request to answer, as a sequence of short tasks. None of this needs the GIL.
#
# Each task has a price in work units, fixed by the request before the task runs.

from libc.stdint cimport int64_t

from cython_core.actions cimport Actions
from cython_core.costmap cimport CostMap
from cython_core.drafts cimport Drafts
from cython_core.fields cimport Fields
from cython_core.flight cimport Airspeeds, Environment, Flight
from cython_core.kernels cimport Kernels
from cython_core.lines cimport Lines
from cython_core.model cimport Effort, Extent, Outcome, Request, Route, Scene
from cython_core.trajectory cimport Flying
from cython_core.winds cimport WindGrid

cdef enum:
    OPENING_WORK = 50  # the price of testing a flight's ends and its direct link


cdef enum Phase:
    LOADING
    PAINTING   # a flight's weights, a layer at a time
    MEASURING  # and its distances
    STARTING
    PROPOSING
    REFINING
    ACTING


cdef struct Search:
    # Lies at the front of the workspace, and points only into it and at the scene's arrays.
    int64_t stamp              # the caller's own, to tell whether the search is still there
    Request request
    Effort effort
    Outcome outcome
    Route* best                # [k]: the cheapest legal route of exactly k links so far
    int64_t work               # units spent
    int64_t credit             # units granted and not yet spent
    CostMap costs
    Flying flying              # this and the fields are used only for a flight
    Fields fields
    Lines lines
    Drafts drafts
    Actions actions
    int attempt
    Phase phase
    int round_index
    int next_draft
    int next_layer


cdef inline double worth_a_leg() noexcept nogil:
    """The share of a flight's cost that further legs must save."""
    return 0.001


cdef size_t workspace_size(Extent extent, const Effort* effort) noexcept nogil
cdef int64_t worst_case_work(Extent extent, const Effort* effort) noexcept nogil
cdef Search* begin_search(
    void* workspace, const Scene* scene, const Request* request, const Effort* effort,
    const Kernels* kernels,
) noexcept nogil

# For flights. Everything after the beginning is the same as on a bare plane.
cdef size_t flight_workspace_size(Extent extent, const Effort* effort) noexcept nogil
cdef int64_t worst_case_flight_work(Extent extent, const Effort* effort, int layers) noexcept nogil
cdef Search* begin_flight(
    void* workspace, const Scene* scene, const Environment* environment, const WindGrid* winds,
    const Flight* flight, const Airspeeds* airspeeds, const Request* request, const Effort* effort,
    const Kernels* kernels,
) noexcept nogil

cdef void make_survey(Search* search) noexcept nogil
cdef bint run_search(Search* search, int64_t budget) noexcept nogil

# For queries.
cdef void open_request(Search* search) noexcept nogil
cdef bint has_route(const Search* search) noexcept nogil
