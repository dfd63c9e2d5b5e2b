"""The parts that the scenes of plans, reroutes and checks share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from arinc_io.legs import HAS_NO_FIX
from arinc_io.wgs84 import Position, geodesic
from fms_planner.conformance import RouteCheck
from fms_planner.earth.geodesy import Floats, from_polar
from fms_planner.flight.trajectory import Trajectory
from fms_planner.report.charts.scene import FAULT_COLOUR, Figures, Shape, Style, point
from fms_planner.report.records import Record
from fms_planner.report.tables import as_text

_SPACING_M = 20_000.0  # of the points along a geodesic, which bends on the chart
LEGS = Style("Legs", "#000000", 0.6)
_PREDICTED = Style("Predicted", "#00897b", 2, (3, 1))
_PREDICTED_END = Style("Predicted end of a leg", _PREDICTED.colour, 4, marker="dot")
_FAILS = Style("Fails", FAULT_COLOUR, 2.5)
_FAILS_HERE = Style("Fails at this fix", FAULT_COLOUR, 14, marker="ring")
_NOT_CHECKED = Style("Not checked", "#777777", 1.5, (1, 2))
_LEG_RULES = (
    *("leg-holds-turns", "arc-radius", "arc-centre", "straight-leg", "fix-inside-turn"),
    *("joins-course", "never-meets", "turn-limit", "min-leg", "leg-clearance"),
)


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


def by_fix(rows: Sequence[Record]) -> dict[int, Figures]:
    """A checked route's table as text, by the number of each leg's fix."""
    return {row["leg"]: text for row, text in zip(rows, as_text(rows), strict=True)}


def corners(
    check: RouteCheck, legs: Mapping[int, Figures], style: Style = LEGS, route: int | None = None
) -> list[Shape]:
    """The legs from fix to fix, which show the corners that fly-by turns cut."""
    return [leg_shape(style, leg.fix_to_fix_deg, legs[leg.fix], route) for leg in check.path.legs]


def flown_path(
    check: RouteCheck, legs: Mapping[int, Figures], style: Style, route: int | None = None
) -> list[Shape]:
    """A checked path in that style, except for what fails, is predicted or was not checked."""
    shapes = [*gaps(check, legs), *_checked_path(check, legs, style)]
    return [replace(shape, route=route) for shape in shapes]


def gaps(check: RouteCheck, legs: Mapping[int, Figures]) -> Iterator[Shape]:
    """Straight lines between the fixes on either side of what was not checked."""
    placed = {fix: leg.position for fix, leg in enumerate(check.route) if leg.is_placed}
    for first, last in pairwise(placed):
        if unchecked := [fix for fix in check.not_checked if first <= fix <= last]:
            points_deg = along_geodesics([placed[first], placed[last]])
            yield leg_shape(_NOT_CHECKED, points_deg, legs.get(last, legs[unchecked[0]]), None)


def _checked_path(check: RouteCheck, legs: Mapping[int, Figures], style: Style) -> Iterator[Shape]:
    failed = {finding.fix for finding in check.findings if finding.rule in _LEG_RULES}
    marked = {finding.fix for finding in check.findings}
    for leg in check.path.legs:
        if leg.fix in failed:
            yield leg_shape(_FAILS, leg.fix_to_fix_deg, legs[leg.fix], None)
            marked |= {leg.entry.fix} if abs(leg.entry.angle_deg) > 1 else set()
        elif leg.margin_m >= 0:
            own = _PREDICTED if leg.is_predicted else style
            yield leg_shape(own, leg.between_turns_deg, legs[leg.fix], None)
        if leg.is_open or leg.leg.path_terminator in HAS_NO_FIX:
            name = leg.leg.path_terminator + ", open" * leg.is_open
            yield point(_PREDICTED_END, leg.fix_to_fix_deg[-1], name)
    for turn in check.path.turns:
        if turn.curve.length_m:
            yield Shape(_FAILS if turn.fix in marked else style, [turn.track_deg])
    for fix in sorted(marked):
        if check.route[fix].is_placed:
            yield point(_FAILS_HERE, check.route[fix].position)
