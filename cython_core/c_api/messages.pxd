from cython_core.c_api.header cimport fms_status


cdef const char* message_of(fms_status status) noexcept nogil
