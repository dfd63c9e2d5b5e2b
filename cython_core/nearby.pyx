"""The descent through the index, depth first and so in the order of the patches."""

from cython_core.circles cimport GROUP, near_bits
from cython_core.patches cimport Chord, Patches, groups_on


cdef Descent descent_along(const Patches* patches, const Chord* chord) noexcept nogil:
    cdef Descent descent
    descent.patches, descent.probe, descent.level = patches, probe_of(chord), patches.top
    descent.groups[patches.top], descent.nears[patches.top] = -1, 0
    return descent


cdef inline void open_group(Descent* descent, int group, double lookout) noexcept nogil:
    descent.groups[descent.level] = group
    descent.nears[descent.level] = near_bits(
        &descent.patches.levels[descent.level][group], &descent.probe, reach_of(lookout)
    )


cdef inline int take_near(Descent* descent) noexcept nogil:
    """The number of the first circle in hand that is near. There must be one."""
    cdef int nears = descent.nears[descent.level], bit = nears & -nears
    descent.nears[descent.level] = nears ^ bit
    # Each mask holds the bits whose position has one binary digit set.
    cdef int position = (bit & 0xAA != 0) + 2 * (bit & 0xCC != 0) + 4 * (bit & 0xF0 != 0)
    return descent.groups[descent.level] * GROUP + position


cdef int next_near(Descent* descent, double lookout) noexcept nogil:
    """The next patch that the chord may come within `lookout` of, or -1 if there is none.

    The lookout may shrink from call to call.
    """
    cdef int top = descent.patches.top, circle
    while True:
        if descent.nears[descent.level]:
            circle = take_near(descent)
            if descent.level == 0:
                return circle
            descent.level -= 1
            open_group(descent, circle, lookout)
        elif descent.level < top:
            descent.level += 1
        elif descent.groups[top] + 1 < groups_on(descent.patches.count, top):
            open_group(descent, descent.groups[top] + 1, lookout)
        else:
            return -1
