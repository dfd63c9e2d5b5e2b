"""A flight plan on its chart: the widest and the expected path, the alternatives and the cones."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats, from_polar
from fms_planner.flight.request import Fix
from fms_planner.flight.result import Flight, FlightPlan
from fms_planner.report.chart import (
    draw_graticule,
    draw_weather,
    frame_view,
    new_figure,
    to_km,
    weather_legend,
)
from fms_planner.report.text import weather_rows
from fms_planner.weather.field import as_sources

_FLOWN = "#0b3d91"
_ARC = "#e0218a"
_CONE = "#00a3c4"
_OTHER = "#555555"
_EXPECTED_LINE: dict[str, Any] = {"color": "black", "gapcolor": "white", "lw": 1.6, "ls": ":"}


def draw_plan(plan: FlightPlan) -> Figure:
    figure = new_figure(11, 8)
    panels = figure.add_gridspec(2, 2, width_ratios=(3, 1), height_ratios=(3, 2))
    chart, legend = figure.add_subplot(panels[:, 0]), figure.add_subplot(panels[0, 1])
    _draw_scene(chart, plan)
    if plan.best:  # otherwise the view is all that was searched
        flights = plan.best, *plan.alternatives, *_other_options(plan)
        routes_km = [_fixes_km(plan.hazards.area, flight) for flight in flights]
        frame_view(chart, plan.hazards.area, np.hstack(routes_km))
    draw_graticule(chart, plan.hazards.area)
    _label_fixes(chart, plan)
    legend.axis("off")
    sources = as_sources(plan.weather)
    keys = _route_legend(plan) + weather_legend(plan.hazards, sources)
    legend.legend(handles=keys, loc="upper left", frameon=False, fontsize=9)
    if plan.best and any(turn.curve.length_m for turn in plan.best.path.turns):
        _draw_close_up(figure.add_subplot(panels[1, 1]), plan, plan.best)
    # Names come from the user, so a dollar sign must not start a formula.
    lines = [_headline(plan), *(label for key, label in weather_rows(sources) if key != "Note")]
    chart.set_title("\n".join(lines), fontsize=11, parse_math=False)
    return figure


def _other_options(plan: FlightPlan) -> list[Flight]:
    return [other.best for other in plan.other_options if other.best]


def _headline(plan: FlightPlan) -> str:
    if not plan.best:
        return f"No route: {plan.message.partition(':')[0]}"
    best = plan.best
    legs = f"{best.links} leg{'s' * (best.links > 1)}"
    return f"{best.legs[0].ident} to {best.legs[-1].ident}: {legs}, {best.length_m / 1000:.1f} km"


def _fixes_km(area: Area, flight: Flight) -> Floats:
    return to_km(area, np.array([turn.position for turn in flight.path.turns]))


def _ends_km(plan: FlightPlan) -> Floats:
    ends = np.array([plan.request.start.position, plan.request.goal.position])
    return to_km(plan.hazards.area, ends)


def _draw_scene(axes: Axes, plan: FlightPlan) -> None:
    area, request = plan.hazards.area, plan.request
    draw_weather(axes, plan.hazards)
    _draw_cone(axes, area, request.start, 0)
    _draw_cone(axes, area, request.goal, 180)
    for flight in plan.alternatives:
        axes.plot(*_fixes_km(area, flight), color=_OTHER, linewidth=0.7, linestyle="--")
    for flight in _other_options(plan):
        axes.plot(*_fixes_km(area, flight), color=_CONE, linewidth=1.2)
    if plan.best:
        axes.plot(*to_km(area, plan.best.path.track_deg), color=_FLOWN, linewidth=2.2, zorder=3)
        for turn in plan.best.path.turns:
            axes.plot(*to_km(area, turn.track_deg), color=_ARC, linewidth=2.4, zorder=3)
        axes.plot(*to_km(area, plan.best.expected_track_deg), zorder=2.9, **_EXPECTED_LINE)
        fixes_km = _fixes_km(area, plan.best)
        axes.plot(*fixes_km, color="black", linewidth=0.6)
        axes.plot(*fixes_km, "^", color="black", markersize=4.5, mfc="white", zorder=4)
    axes.plot(*_ends_km(plan), "o", color="black", markersize=6, zorder=4)


def _draw_cone(axes: Axes, area: Area, fix: Fix, reverse_deg: float) -> None:
    if fix.course_deg is None:
        return
    courses_deg = fix.course_deg + reverse_deg + np.linspace(-1, 1, 31) * fix.tolerance_deg
    rim = from_polar(fix.position, courses_deg, 0.07 * max(area.width_m, area.height_m))
    outline = np.vstack([fix.position, np.column_stack(rim)])
    axes.fill(*to_km(area, outline), facecolor=(_CONE, 0.25), edgecolor=_CONE, linewidth=0.8)
    if fix.gate_m:
        axes.plot(*to_km(area, np.array(fix.gate_ends)), color="black", linewidth=2)


def _label_fixes(axes: Axes, plan: FlightPlan) -> None:
    """Names go on the outside of each turn, where the route is not."""
    if plan.best:
        names, points = (
            [leg.ident for leg in plan.best.legs],
            _fixes_km(plan.hazards.area, plan.best),
        )
        courses_deg = [leg.course_deg for leg in plan.best.path.legs]
        sides_deg = [
            course_deg + (-90 if turn.angle_deg > 0 else 90) - turn.angle_deg / 2
            for course_deg, turn in zip(courses_deg, plan.best.path.turns, strict=False)
        ] + [courses_deg[-1] + 45]
    else:
        names = [plan.request.start.ident or "START", plan.request.goal.ident or "GOAL"]
        points, sides_deg = _ends_km(plan), [0, 180]
    for name, point, side_deg in zip(names, points.T, sides_deg, strict=True):
        east, north = math.sin(math.radians(side_deg)), math.cos(math.radians(side_deg))
        axes.annotate(
            name,
            tuple(point),
            (26 * east, 13 * north),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
            parse_math=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )


def _draw_close_up(axes: Axes, plan: FlightPlan, flight: Flight) -> None:
    """At the chart's scale an arc hides its corner, so the sharpest turn is shown enlarged."""
    turns = flight.path.turns
    fix = max(range(len(turns)), key=lambda index: abs(turns[index].angle_deg))
    _draw_scene(axes, plan)
    x_km, y_km = _fixes_km(plan.hazards.area, flight)[:, fix]
    half_km = max(1.4 * float(np.hypot(*turns[fix].curve.points_m.T).max()) / 1000, 0.5)
    axes.set(xlim=(x_km - half_km, x_km + half_km), ylim=(y_km - half_km, y_km + half_km))
    axes.tick_params(labelsize=7)
    title = f"{abs(turns[fix].angle_deg):.0f}\N{DEGREE SIGN} turn at {flight.legs[fix].ident}"
    axes.set_title(title, fontsize=9, parse_math=False)
    axes.locator_params(nbins=4)  # on a wide plane the labels are long


def _route_legend(plan: FlightPlan) -> list[Artist]:
    keys: list[Artist] = []
    if plan.best:
        keys += [
            Line2D([], [], color=_FLOWN, linewidth=2, label="Widest path"),
            Line2D([], [], color=_ARC, linewidth=2.4, label="Its turn arcs"),
            Line2D([], [], label="Expected path", **_EXPECTED_LINE),
            Line2D([], [], color="black", lw=0.6, marker="^", mfc="white", label="Legs and fixes"),
        ]
    if plan.alternatives:
        keys.append(Line2D([], [], color=_OTHER, lw=0.7, linestyle="--", label="Fewer legs"))
    if plan.other_options:
        keys.append(Line2D([], [], color=_CONE, linewidth=1.2, label="Other options"))
    if (plan.request.start.course_deg, plan.request.goal.course_deg) != (None, None):
        keys.append(Patch(facecolor=(_CONE, 0.25), edgecolor=_CONE, label="Allowed courses"))
    return keys
