"""The parts that the scenes of plans, reroutes and checks share."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from arinc_io.wgs84 import Position, geodesic
from fms_planner.earth.geodesy import Floats, from_polar
from fms_planner.flight.path import FlownLeg
from fms_planner.flight.trajectory import Trajectory
from fms_planner.report.charts.scene import Figures, Shape, Style

_SPACING_M = 20_000.0  # of the points along a geodesic, which bends on the chart


def leg_deg(leg: FlownLeg) -> Floats:
    """From fix to fix, without the turns."""
    return leg.track.points_deg(0, leg.length_m)


def leg_shape(style: Style, points_deg: Floats, row: Figures, route: int | None) -> Shape:
    """A leg's line, with its row of the table to show on hover."""
    figures = {heading: text for heading, text in row.items() if heading not in ("From", "To")}
    name = " to ".join(filter(None, (row.get("From"), row.get("To"))))
    return Shape(style, [points_deg], name, figures, route)


def along_geodesics(points_deg: Sequence[Sequence[float]]) -> Floats:
    parts = []
    for first, last in pairwise(Position(*each) for each in points_deg):
        line = geodesic(first, last)
        along_m = np.linspace(0, line.length_m, 2 + int(line.length_m / _SPACING_M))
        parts.append(np.column_stack(from_polar(first, line.initial_course_deg, along_m)))
    return np.vstack(parts)


def position_on(trajectory: Trajectory) -> Callable[[float], ArrayLike]:
    """Where the aircraft is along the legs at a time. After it has arrived, it stays."""

    def position_deg(time_s: float) -> ArrayLike:
        along_m = np.interp([time_s], trajectory.times_s, trajectory.along_m)
        return np.asarray(trajectory.places_deg(along_m)[0][0])

    return position_deg
