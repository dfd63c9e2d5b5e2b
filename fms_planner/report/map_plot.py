"""An Optimal Path Map, after Figure 5 of the paper: its routes, and its cost to reach each cell."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fms_planner.flight.pathmap import FlightMap
from fms_planner.flight.request import Fix
from fms_planner.flight.result import Flight
from fms_planner.report.charts.hazards import drawable, outline_deg, zone_shapes
from fms_planner.report.charts.painting import on_chart_m
from fms_planner.report.charts.panel import Panel, new_figure
from fms_planner.report.charts.scene import END, ROUTE_COLOUR, Shape, Style, point
from fms_planner.report.charts.view import View
from fms_planner.weather.field import as_sources

_TARGETS_ACROSS = 18
_MOST_CELLS_ACROSS = 400  # of the cost that is drawn
_MAP_IN = 5.3


def draw_path_map(paths: FlightMap, answers: Sequence[Flight]) -> Figure:
    hazards, links = drawable(paths.hazards), paths.request.limits.max_links
    view = View.around(outline_deg(hazards.area), border=0).squared()
    figure = new_figure(13.5, 6.5)
    routes, costs = (Panel(figure.add_subplot(1, 2, n), view, _MAP_IN) for n in (1, 2))
    routes.draw_hazards(hazards)
    _draw_flights(routes, paths, _sample_flights(paths), ROUTE_COLOUR, 0.4)
    _draw_flights(routes, paths, answers, "#e0218a", 2)
    _draw_costs(figure, costs, paths)
    costs.draw(zone_shapes(hazards))
    end = paths.request.goal if paths.backward else paths.request.start
    way = "to the goal" if paths.backward else "from the start"
    for panel, title in ((routes, f"Routes {way}"), (costs, f"Cost {way}")):
        panel.draw([mark := point(END, end.position, end.ident)])
        panel.draw_airports(np.array([end.position]), [mark])
        panel.axes.set_title(f"{title}, at most {links} legs")
    figure.suptitle("\n".join(s.label for s in as_sources(paths.weather)), parse_math=False)
    return figure


def _draw_costs(figure: Figure, panel: Panel, paths: FlightMap) -> None:
    area = paths.hazards.area
    step = max(area.rows, area.cols) // _MOST_CELLS_ACROSS + 1
    reach_km = np.ma.masked_invalid(paths.cost_to_reach()[::step, ::step]) / 1000
    edges_m = (np.append(np.arange(0, n, step), n) * area.cell_m for n in (area.cols, area.rows))
    corners_m = on_chart_m(area, panel.view, np.stack(np.meshgrid(*edges_m), axis=-1))
    highest_km = np.percentile(reach_km.compressed(), 98) if reach_km.count() else 1
    cells = panel.axes.pcolormesh(
        *np.moveaxis(corners_m, -1, 0), reach_km, vmin=0, vmax=highest_km, rasterized=True, zorder=2
    )
    figure.colorbar(cells, label="weighted km; blank is out of reach", shrink=0.8, extend="max")


def _sample_flights(paths: FlightMap) -> list[Flight]:
    area = paths.hazards.area
    rows, cols = (
        ((np.arange(_TARGETS_ACROSS) + 0.5) * count / _TARGETS_ACROSS).astype(int)
        for count in (area.rows, area.cols)
    )
    i, j = np.nonzero(np.isfinite(paths.cost_to_reach()[np.ix_(rows, cols)]))
    targets = area.to_earth((cols[j] + 0.5) * area.cell_m, (rows[i] + 0.5) * area.cell_m)
    return [f for target in zip(*targets, strict=True) if (f := paths.query(Fix(*target)))]


def _draw_flights(
    panel: Panel, paths: FlightMap, flights: Sequence[Flight], colour: str, width_pt: float
) -> None:
    """Each flight gets a dot at the end that was queried."""
    tracks_deg, dot = [x.path.track_deg for x in flights], Style("", colour, 2, marker="dot")
    ends = [point(dot, track_deg[0 if paths.backward else -1]) for track_deg in tracks_deg]
    panel.draw([Shape(Style("", colour, width_pt), tracks_deg), *ends], is_background=True)
