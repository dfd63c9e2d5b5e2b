"""An Optimal Path Map, after Figure 5 of the paper: its routes, and its cost to reach each cell."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fms_planner.flight.pathmap import FlightMap
from fms_planner.flight.request import Fix
from fms_planner.flight.result import Flight
from fms_planner.report.chart import draw_regions, draw_weather, extent_km, new_figure, to_km
from fms_planner.weather.field import as_sources

_TARGETS_ACROSS = 18


def draw_path_map(paths: FlightMap, answers: Sequence[Flight]) -> Figure:
    area, links = paths.hazards.area, paths.request.limits.max_links
    figure = new_figure(13, 6.5)
    routes, costs = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    draw_weather(routes, paths.hazards)
    for flight in _sample_flights(paths):
        _draw_flight(routes, paths, flight, "#0b3d91", 0.4)
    for flight in answers:
        _draw_flight(routes, paths, flight, "#e0218a", 2)
    reach_km = np.ma.masked_invalid(paths.cost_to_reach()) / 1000
    highest_km = np.percentile(reach_km.compressed(), 98) if reach_km.count() else 1
    image = costs.imshow(reach_km, origin="lower", extent=extent_km(area), vmin=0, vmax=highest_km)
    figure.colorbar(image, label="weighted km; white is out of reach", shrink=0.8, extend="max")
    draw_regions(costs, paths.hazards)
    end = paths.request.goal if paths.backward else paths.request.start
    way = "to the goal" if paths.backward else "from the start"
    for axes, title in ((routes, f"Routes {way}"), (costs, f"Cost {way}")):
        axes.plot(*to_km(area, np.array([end.position])), "o", color="black")
        axes.set(xlabel="km east", ylabel="km north", title=f"{title}, at most {links} legs")
    figure.suptitle("\n".join(s.label for s in as_sources(paths.weather)), parse_math=False)
    return figure


def _sample_flights(paths: FlightMap) -> list[Flight]:
    area = paths.hazards.area
    rows, cols = (
        ((np.arange(_TARGETS_ACROSS) + 0.5) * count / _TARGETS_ACROSS).astype(int)
        for count in (area.rows, area.cols)
    )
    i, j = np.nonzero(np.isfinite(paths.cost_to_reach()[np.ix_(rows, cols)]))
    targets = area.to_earth((cols[j] + 0.5) * area.cell_m, (rows[i] + 0.5) * area.cell_m)
    return [f for target in zip(*targets, strict=True) if (f := paths.query(Fix(*target)))]


def _draw_flight(axes: Axes, paths: FlightMap, flight: Flight, colour: str, width: float) -> None:
    track_km = to_km(paths.hazards.area, flight.path.track_deg)
    far_end = [0 if paths.backward else -1]
    axes.plot(*track_km, ".-", color=colour, linewidth=width, markersize=3, markevery=far_end)
