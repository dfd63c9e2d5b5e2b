# All that lies in a C caller's workspace, and what is done with it once the arguments are checked.

from libc.stdint cimport int64_t

from cython_core.c_api.arguments cimport Complaint
from cython_core.c_api.frames cimport Weather
from cython_core.c_api.header cimport fms_capacity, fms_flight, fms_route, fms_status
from cython_core.c_api.terms cimport Terms
from cython_core.c_api.verdicts cimport Checker
from cython_core.kernels cimport Kernels
from cython_core.search cimport Search


cdef struct Planner:
    const void* address  # the planner's own address, which shows up a copy or stray memory
    fms_capacity capacity
    Complaint last_error
    Kernels kernels
    Weather weather
    Checker checker
    fms_flight flight    # the flight being planned
    Terms terms          # that flight in the core's terms
    void* search_memory
    Search* search       # NULL until one is begun in the weather that is loaded


cdef size_t planner_size(const fms_capacity* capacity) noexcept nogil
cdef int64_t most_planner_work(const fms_capacity* capacity) noexcept nogil
cdef Planner* make_planner(void* workspace, const fms_capacity* capacity) noexcept nogil
cdef void begin_planning(Planner* planner, const fms_flight* flight) noexcept nogil
cdef fms_status step_planning(Planner* planner, int64_t budget) noexcept nogil
cdef fms_status read_route(Planner* planner, int max_legs, fms_route* route) noexcept nogil
