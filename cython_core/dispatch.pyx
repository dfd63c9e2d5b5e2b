"""Choosing the build of the kernels that suits this processor."""

import os
from importlib import import_module

from cpython.pycapsule cimport PyCapsule_GetPointer

from cython_core.kernels cimport Kernels
from cython_core.kernels_portable cimport kernel_table

cdef extern from *:
    """
    #ifdef FMS_HAVE_AVX2_KERNELS
    #define runs_avx2() __builtin_cpu_supports("avx2")
    #else
    #define runs_avx2() 0
    #endif
    """
    bint runs_avx2()

cdef Kernels portable_kernels = kernel_table()


def instruction_set():
    """The build that new planners get. FMS_PLANNER_PORTABLE=1 rules vector instructions out."""
    return "avx2" if runs_avx2() and os.environ.get("FMS_PLANNER_PORTABLE") != "1" else "portable"


cdef const Kernels* fastest_kernels() except NULL:
    if instruction_set() == "portable":
        return &portable_kernels
    build = import_module("cython_core.kernels_avx2")
    return <const Kernels*>PyCapsule_GetPointer(build.KERNELS, "cython_core.Kernels")
