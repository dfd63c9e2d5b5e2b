# The choice, at run time, of the build of the kernels that suits the processor.

from cython_core.kernels cimport Kernels


cdef const Kernels* fastest_kernels() except NULL
