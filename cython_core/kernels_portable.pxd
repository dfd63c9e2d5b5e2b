from cython_core.kernels cimport Kernels


cdef Kernels kernel_table() noexcept nogil
