"""A study in pictures, after Figures 6 to 10 of the paper."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fms_planner.earth.geodesy import Floats
from fms_planner.report import NOTICE
from fms_planner.report.charts.hazards import drawable
from fms_planner.report.charts.panel import Panel, new_figure
from fms_planner.report.charts.scene import END, ROUTE_COLOUR, point
from fms_planner.report.charts.view import View
from fms_planner.report.study_tables import weights_label
from fms_planner.study.run import Spread, StudyResult
from fms_planner.weather.hazards import HazardMap

_PANEL_IN = 4.4


def study_figures(result: StudyResult) -> dict[str, Figure]:
    figures = {"weights": _weights(result)} if result.sensitivity else {}
    for weather in range(len(result.hazards)):
        figures[f"routes_{weather + 1}"] = _routes(result, weather)
        figures[f"links_{weather + 1}"] = _links(result, weather)
    return figures


def _panels(count: int, title: str) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = new_figure(max(_PANEL_IN * columns, 7), _PANEL_IN * rows + 0.6)
    figure.suptitle(title, parse_math=False)
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _draw_routes(axes: Axes, result: StudyResult, hazards: HazardMap, routes: list[Floats]) -> None:
    """Routes are faint, so that the line is dark where many agree."""
    request = result.study.request
    ends = [point(END, fix.position, fix.ident) for fix in (request.start, request.goal)]
    shown_deg = np.vstack([request.start.position, request.goal.position, *routes])
    panel = Panel(axes, View.around(shown_deg).squared(), _PANEL_IN - 1)
    panel.draw_hazards(drawable(hazards))
    for route_deg in routes:
        colour, points_m = (
            (ROUTE_COLOUR, max(1 / len(routes), 0.25)),
            panel.view.points_m(route_deg),
        )
        axes.plot(*points_m.T, ".-", color=colour, lw=0.7, ms=3, zorder=4)
    panel.draw(ends)
    panel.draw_airports(shown_deg, ends)


def _routes(result: StudyResult, weather: int) -> Figure:
    counts = result.study.link_counts
    figure, panels = _panels(len(counts), result.study.weathers[weather].label)
    for axes, links in zip(panels, counts, strict=True):
        routes = [np.array(trial.fixes) for trial in result.found(weather, links)]
        _draw_routes(axes, result, result.hazards[weather], routes)
        axes.set_title(f"K = {links}: {len(routes)} of {result.study.starts} found")
    return figure


def _weights(result: StudyResult) -> Figure:
    study = result.study
    title = f"{study.weathers[0].label}, K = {study.sensitivity_links}"
    figure, panels = _panels(len(result.sensitivity), title)
    for axes, plan in zip(panels, result.sensitivity, strict=True):
        routes = [np.array([turn.position for turn in plan.best.path.turns])] if plan.best else []
        _draw_routes(axes, result, plan.hazards, routes)
        outcome = f"{plan.best.length_m / 1000:.1f} km" if plan.best else "no route"
        axes.set_title(f"Weights {weights_label(plan)}: {outcome}", fontsize=10)
    return figure


def _links(result: StudyResult, weather: int) -> Figure:
    figure, (left, right) = _panels(2, result.study.weathers[weather].label)
    figure.supxlabel(NOTICE, fontsize=8)  # with no credit for a map
    rows = [row for row in result.summaries() if row.weather == weather]
    _draw_spreads(left, {row.max_links: row.length_m for row in rows}, "Length, km")
    _draw_spreads(right, {row.max_links: row.cost for row in rows}, "Cost, weighted km")
    return figure


def _draw_spreads(axes: Axes, spreads: dict[int, Spread | None], label: str) -> None:
    known = [(k, s.mean, s.deviation, s.least, s.greatest) for k, s in spreads.items() if s]
    links, mean, deviation, least, greatest = (np.reshape(known, (-1, 5)) / [1, *[1000] * 4]).T
    axes.fill_between(
        links, least, greatest, color=ROUTE_COLOUR, alpha=0.12, label="Least to greatest"
    )
    axes.errorbar(
        links, mean, deviation, fmt="o-", color=ROUTE_COLOUR, capsize=4, label="Mean, deviation"
    )
    axes.set(xlabel="Most links, K", ylabel=label, xticks=list(spreads))
    axes.legend(frameon=False)
