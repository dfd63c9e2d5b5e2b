"""Checked routes, with what fails marked."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fms_planner.conformance.verdict import RouteCheck
from fms_planner.earth.geodesy import Floats, to_local
from fms_planner.report.chart import new_figure

MOST_PANELS = 12
_FLOWN, _FAILED, _UNKNOWN = "#0b3d91", "#d01c1c", "#888888"
_LEG_RULES = (
    "leg-holds-turns",
    "arc-radius",
    "arc-centre",
    "straight-leg",
    "min-leg",
    "leg-clearance",
)


def draw_checks(checks: Sequence[tuple[str, RouteCheck]]) -> Figure:
    """Failures come first, should there be more routes than panels."""
    shown = sorted(checks, key=lambda pair: pair[1].verdict != "fail")[:MOST_PANELS]
    cols = math.ceil(math.sqrt(len(shown)))
    rows = math.ceil(len(shown) / cols)
    figure = new_figure(4 + 4 * cols, 3.5 + 3.5 * rows)
    for index, (source, check) in enumerate(shown, 1):
        axes = figure.add_subplot(rows, cols, index)
        axes.set_title(f"{source}: {check.verdict}", fontsize=10, parse_math=False)
        if any(leg.is_placed for leg in check.route):
            _draw_route(axes, check)
    keys = [
        Line2D([], [], color=_FLOWN, linewidth=2, label="Flown path"),
        Line2D([], [], color=_FAILED, linewidth=2, marker="o", mfc="none", ms=12, label="Fails"),
        Line2D([], [], color=_UNKNOWN, linestyle=":", label="Not checked"),
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=3, frameon=False)
    return figure


def _draw_route(axes: Axes, check: RouteCheck) -> None:
    placed = {fix: leg for fix, leg in enumerate(check.route) if leg.is_placed}
    centre = list(placed.values())[len(placed) // 2].position

    def in_km(track_deg: Floats | Sequence[tuple[float, float]]) -> Floats:
        return np.array(to_local(centre, *np.transpose(track_deg))) / 1000

    failed_legs = {finding.fix for finding in check.findings if finding.rule in _LEG_RULES}
    marked = {finding.fix for finding in check.findings}
    axes.plot(*in_km([leg.position for leg in placed.values()]), ":", color=_UNKNOWN)
    for leg in check.path.legs:
        failed = leg.fix in failed_legs
        track_km = in_km(leg.track.points_deg(0, leg.length_m))
        axes.plot(*track_km, color=_FAILED if failed else "black", linewidth=2.5 if failed else 0.6)
        if leg.margin_m >= 0 and not failed:
            axes.plot(*in_km(leg.between_turns_deg), color=_FLOWN, linewidth=2)
        if failed and abs(leg.entry.angle_deg) > 1:
            marked.add(leg.entry.fix)
    axes.set_aspect("equal", "datalim")
    for turn in check.path.turns:  # the arc of a hopeless turn must not set the scale
        colour = _FAILED if turn.fix in marked else _FLOWN
        axes.add_artist(Line2D(*in_km(turn.track_deg), color=colour, linewidth=2))
    for fix, point in placed.items():
        x_km, y_km = in_km([point.position])[:, 0]
        axes.plot(x_km, y_km, "^", color="black", markersize=4.5, mfc="white")
        if fix in marked:
            axes.plot(x_km, y_km, "o", color=_FAILED, markersize=14, mfc="none", mew=1.5)
        axes.annotate(
            point.ident,
            (x_km, y_km),
            (8, 6),
            textcoords="offset points",
            fontsize=7,
            parse_math=False,
        )
    axes.margins(0.1)
    axes.set(xlabel="km east", ylabel="km north")
