# The gnomonic plane, on which geodesics are straight and lengths are overstated: by the stretch
# towards the centre, and by its square root across.

from libc.math cimport sqrt

from cython_core.geometry cimport Point, angle_between, cross, distance, dot, minus, moved, point


cdef struct Plane:
    Point centre
    double curvature  # one over the earth's radius; 0 for a plane that is taken as flat


cdef inline Point offset_of(const Plane* plane, Point at) noexcept nogil:
    """The point's offset from the centre, in earth radii."""
    return moved(point(0, 0), minus(at, plane.centre), plane.curvature)


cdef inline double stretch_at(const Plane* plane, Point at) noexcept nogil:
    """The most that the plane overstates a length by near the point."""
    cdef Point offset = offset_of(plane, at)
    return 1 + dot(offset, offset)


cdef inline double scale_at(const Plane* plane, Point at, Point along) noexcept nogil:
    """The length on the earth of a unit length on the plane, in that direction."""
    cdef double aside = cross(along, offset_of(plane, at))
    return sqrt(1 + aside * aside) / stretch_at(plane, at)


cdef inline double true_length(const Plane* plane, Point a, Point b) noexcept nogil:
    """The distance on the earth, from the angle between the two points at its centre."""
    if plane.curvature == 0:
        return distance(a, b)
    cdef Point first = offset_of(plane, a), last = offset_of(plane, b), span = minus(last, first)
    cdef double aside = cross(first, span), ahead = 1 + dot(first, last)
    cdef double apart = sqrt(dot(span, span) + aside * aside), tangent = apart / ahead
    if tangent < 0.03:  # the next term of the series is under two parts in ten million
        return tangent * (1 - tangent * tangent / 3) / plane.curvature
    cdef double norm = sqrt(apart * apart + ahead * ahead)
    return angle_between(point(0, 1), point(apart / norm, ahead / norm)) / plane.curvature


cdef struct Lens:
    # A local correction that shortens radial lengths, so that all directions have the same scale.
    Point radial  # a unit vector
    double loss   # the share that a length along it loses
    double scale  # no length near there is then overstated by more


cdef inline Lens lens_for(const Plane* plane, Point at, double reach) noexcept nogil:
    """The lens for everything within `reach` of the point."""
    cdef Point offset = offset_of(plane, at)
    cdef double out = sqrt(dot(offset, offset)), furthest = out + reach * plane.curvature
    cdef double kept = 1 / sqrt(1 + out * out)
    return Lens(
        moved(point(0, 0), offset, 1 / max(out, 1e-300)), 1 - kept, kept * (1 + furthest * furthest)
    )


cdef inline Point through(const Lens* lens, Point vector) noexcept nogil:
    return moved(vector, lens.radial, -lens.loss * dot(vector, lens.radial))
