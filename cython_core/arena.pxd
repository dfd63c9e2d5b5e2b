# The workspace is carved up front to back and never freed piecemeal.
#
# An arena without memory only counts, so the code that lays a request out is also the code
# that says how much memory it needs.

# FMS_POISON_GAPS puts a poisoned gap after each block. The address sanitizer would otherwise see
# the workspace as one allocation, and miss an overrun from one block into the next.
cdef extern from *:
    """
    #ifdef FMS_POISON_GAPS
    #include <sanitizer/asan_interface.h>
    #define FMS_GAP_BYTES 64
    #else
    #define ASAN_POISON_MEMORY_REGION(at, size) ((void)(size))
    #define ASAN_UNPOISON_MEMORY_REGION(at, size) ((void)(size))
    #define FMS_GAP_BYTES 0
    #endif
    """
    const size_t GAP_BYTES "FMS_GAP_BYTES"
    void poison "ASAN_POISON_MEMORY_REGION"(void* at, size_t size) nogil
    void unpoison "ASAN_UNPOISON_MEMORY_REGION"(void* at, size_t size) nogil

cdef enum:
    ALIGNMENT = 64  # a cache line


cdef struct Arena:
    char* memory  # aligned, or NULL to measure
    size_t used


cdef inline Arena open_arena(void* memory, size_t size) noexcept nogil:
    """Up to ALIGNMENT bytes at the front are skipped."""
    unpoison(memory, size)
    return Arena(<char*>memory + -<size_t>memory % ALIGNMENT, 0)


cdef inline void* take(Arena* arena, size_t count, size_t item_bytes) noexcept nogil:
    cdef size_t offset = arena.used, size = count * item_bytes
    arena.used += (size + GAP_BYTES + ALIGNMENT - 1) // ALIGNMENT * ALIGNMENT
    if arena.memory == NULL:
        return NULL
    poison(arena.memory + offset + size, arena.used - offset - size)
    return arena.memory + offset
