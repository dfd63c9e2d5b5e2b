"""Directions on the earth, as they appear on a gnomonic plane that touches a sphere."""

import numpy as np

from libc.math cimport sqrt


def plane_vectors(
    const double[::1] xs not None, const double[::1] ys not None,
    const double[:] easts not None, const double[:] norths not None, double sine, double cosine,
):
    """(n, 2): at each point, the vector on the plane that has those true components.

    The points are in earth radii from the centre, whose latitude has that sine and cosine.
    """
    if not xs.shape[0] == ys.shape[0] == easts.shape[0] == norths.shape[0]:
        raise ValueError("each point needs two coordinates and two components")
    answer = np.empty((xs.shape[0], 2))
    cdef double[:, ::1] vectors = answer
    cdef double x, y, ex, ey, ez, scale, east, north, up
    cdef Py_ssize_t i
    with nogil:
        for i in range(xs.shape[0]):
            x, y = xs[i], ys[i]
            # In space, on the plane's axes: east is square to the earth's axis and to the point.
            ex, ey, ez = cosine - sine * y, sine * x, -cosine * x
            scale = 1 / max(sqrt(ex * ex + ey * ey + ez * ez), 1e-12)
            east, north = easts[i] * sqrt(1 + x * x + y * y) * scale, norths[i] * scale
            up = east * ez + north * (x * ey - y * ex)
            vectors[i, 0] = east * ex + north * (y * ez - ey) - x * up
            vectors[i, 1] = east * ey + north * (ex - x * ez) - y * up
    return answer
