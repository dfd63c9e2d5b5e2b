# Finding the patches near a chord, by their index.

from libc.math cimport INFINITY

from cython_core.circles cimport (
    GROUP, GROUP_BITS, Circle, Probe, circle_in, is_near, rounding_of, size_of,
)
from cython_core.geometry cimport Point, minus, moved
from cython_core.patches cimport INDEX_LEVELS, Chord, Contact, Patches, contact_with


cdef struct Descent:
    # The state of a walk down the index. Each level has one current group of circles.
    const Patches* patches
    Probe probe
    int level
    int groups[INDEX_LEVELS]
    int nears[INDEX_LEVELS]  # a bit for each circle that is near and not yet looked into


cdef Descent descent_along(const Patches* patches, const Chord* chord) noexcept nogil
cdef int next_near(Descent* descent, double lookout) noexcept nogil


cdef inline Probe probe_of(const Chord* chord) noexcept nogil:
    cdef Point span = minus(chord.head, chord.tail)
    cdef double buffer = chord.buffer + 2e-6
    buffer += rounding_of(buffer + size_of(chord.tail) + size_of(span))
    return Probe(
        <float>chord.tail.x, <float>chord.tail.y, <float>span.x, <float>span.y, <float>chord.tail_s,
        <float>(chord.head_s - chord.tail_s), <float>chord.slack_s,
        <float>(chord.tail_s - chord.early_s), <float>(chord.head_s + chord.late_s), <float>buffer,
    )


cdef inline float reach_of(double lookout) noexcept nogil:
    return <float>(lookout + rounding_of(lookout))


cdef inline Point centre_of(const Patches* patches, int index, double time_s) noexcept nogil:
    """Roughly where the patch is at that time."""
    cdef Circle circle = circle_in(&patches.levels[0][index >> GROUP_BITS], index & GROUP - 1)
    return moved(circle.centre, circle.velocity, time_s)


cdef inline double spare_from(
    const Patches* patches, int index, const Chord* chord, double lookout, Contact* contact
) noexcept nogil:
    """As contact_with, but infinite, and with no contact, if that is surely beyond `lookout`."""
    cdef Probe probe = probe_of(chord)
    cdef int group = index >> GROUP_BITS
    if not is_near(&patches.levels[0][group], index & GROUP - 1, &probe, reach_of(lookout)):
        return INFINITY
    contact[0] = contact_with(patches, index, chord)
    return contact.spare
