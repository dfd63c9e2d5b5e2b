# cython: language_level=3
"""Planning from Cython with no GIL and no Python objects, in a workspace that is never resized.

Build it beside an installed fms-planner with:  cythonize -i onboard.pyx
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from cython_core.dispatch cimport fastest_kernels
from cython_core.effort cimport NORMAL, effort_at
from cython_core.geometry cimport Point
from cython_core.kernels cimport Kernels
from cython_core.model cimport Effort, Extent, Request, Route, Scene, Terminal
from cython_core.search cimport Search, begin_search, run_search, workspace_size

cdef enum:
    CELLS = 64
    LINKS = 5
    WORKSPACE_BYTES = 6 << 20

cdef char workspace[WORKSPACE_BYTES]
cdef double weights[CELLS][CELLS]
cdef const Kernels* kernels = fastest_kernels()  # the one call that needs the GIL
cdef Effort effort = effort_at(NORMAL)

if workspace_size(Extent(CELLS, CELLS, LINKS), &effort) > WORKSPACE_BYTES:
    raise ImportError("the workspace is too small")


cdef Terminal eastbound_at(double x, double y) noexcept nogil:
    """An end of the route, flown eastwards. The core's positions and lengths are in cells."""
    cdef Terminal end
    end.at, end.half_span = Point(x, y), Point(0, 0)
    end.course_deg, end.tolerance_deg, end.min_leg = 90, 10, 4
    return end


cdef Search* begin() noexcept nogil:
    cdef int row, col
    for row in range(CELLS):
        for col in range(CELLS):
            weights[row][col] = INFINITY if 24 <= row < 40 and 28 <= col < 36 else 1
    cdef Scene scene = Scene(CELLS, CELLS, &weights[0][0], 0, NULL, False, NULL)
    cdef Request request
    request.start, request.goal = eastbound_at(4, 30), eastbound_at(60, 30)
    request.max_turn_deg, request.min_leg, request.max_links = 30, 4, LINKS
    return begin_search(workspace, &scene, &request, &effort, kernels)


def plan(int64_t work_per_cycle):
    """Search a little in each cycle, as a flight computer would. Return the cycles and cost."""
    cdef Search* search
    cdef const Route* best
    cdef int cycles = 1, links
    with nogil:
        search = begin()
        while not run_search(search, max(work_per_cycle, 1)):
            cycles += 1
        best = &search.best[1]
        for links in range(2, LINKS + 1):
            if search.best[links].cost < best.cost:
                best = &search.best[links]
    return cycles, best.cost
