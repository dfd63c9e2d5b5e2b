"""Where points lie beside a flown path."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arinc_io.wgs84 import Position
from fms_planner.earth.geodesy import Floats, to_local
from fms_planner.flight.path import FlownLeg
from fms_planner.weather.patches import Indices

Points = NDArray[np.complexfloating]  # north + east j in metres, so that an angle is a course


class Offsets(NamedTuple):
    """How far some points are from each of the straight chords that approximate some legs."""

    right_m: Floats  # [point, chord]: the distance from the chord, negative to its left
    legs: Indices  # the index of each chord's leg
    courses_deg: Floats  # of each chord on the plane, whose north is true at the centre


def on_plane(centre: Position, points_deg: ArrayLike) -> Points:
    """Project (n, 2) latitudes and longitudes onto the plane about the centre."""
    east_m, north_m = to_local(centre, *np.transpose(points_deg))
    return north_m + 1j * east_m


def offsets(points_deg: Floats, legs: Sequence[FlownLeg], centre: Position) -> Offsets:
    """Measure points against legs, on the plane about a centre that is near the points."""
    lines = [on_plane(centre, leg.fix_to_fix_deg) for leg in legs]
    tails = np.concatenate([line[:-1] for line in lines])
    chords = np.concatenate([np.diff(line) for line in lines])
    lengths_m = np.maximum(np.abs(chords), 1e-9)
    seen = (on_plane(centre, points_deg)[:, None] - tails) * chords.conj() / lengths_m
    beyond_m = seen.real - np.clip(seen.real, 0, lengths_m)
    return Offsets(
        np.copysign(np.hypot(beyond_m, seen.imag), seen.imag),
        np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines]),
        np.degrees(np.angle(chords)),
    )
