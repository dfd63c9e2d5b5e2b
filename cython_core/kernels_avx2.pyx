"""The kernels built with AVX2. Import this only on a processor that has it."""

from cpython.pycapsule cimport PyCapsule_New

include "kernels.pxi"

cdef Kernels table = kernel_table()
KERNELS = PyCapsule_New(&table, "cython_core.Kernels", NULL)
