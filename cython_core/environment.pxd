# The classes through which Python hands the core a flight's patches, layers and winds.

from cython_core.flight cimport Environment, Layer
from cython_core.plane cimport Plane
from cython_core.winds cimport WindGrid

cdef enum:
    MAX_LAYERS = 65  # the members of an ensemble, and the zones


cdef class PatchIndex:
    cdef const unsigned char[::1] items
    cdef double[::1] circles
    cdef Plane plane


cdef class Layers:
    cdef Environment environment
    cdef Layer layers[MAX_LAYERS]
    cdef tuple arrays  # keeps alive what the environment points at


cdef class WindIndex:
    cdef WindGrid grid
    cdef tuple arrays  # keeps alive what the grid points at
