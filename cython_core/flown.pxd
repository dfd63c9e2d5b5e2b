# What a flight adds to a step of refinement.

from cython_core.costmap cimport CostMap
from cython_core.kernels cimport Choices, Kernels, Links
from cython_core.model cimport Request, Route


cdef struct Step:
    const Request* request
    const CostMap* costs
    const Kernels* kernels
    const Route* route      # the draft before the step
    const Choices* choices  # for each of its points
    Links* links            # between them, already measured
    double reach
    double stiffness        # the penalty for each cell by which a limit is broken


cdef double price_as_flown(const Step* step) noexcept nogil
