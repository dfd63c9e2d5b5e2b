"""Scenes as a still picture, whose shape follows that of the route."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arinc_io.legs import one_line
from fms_planner.report.charts.painting import hazard_keys
from fms_planner.report.charts.panel import Panel, legend_key, new_figure
from fms_planner.report.charts.scene import AIRCRAFT, AIRPORT, Scene, Shape, Style, point
from fms_planner.report.charts.view import View

_WIDE_FROM = 1.45  # of width over height: a wider map has its legend below it, and not beside it
_WIDE_MAP_IN, _TALL_MAP_IN = 11.0, 7.5
_SIDE_IN = 2.8  # of the legend and the close-up
_SMALL_MAP_IN = 4.6  # of each among several
_LEGEND_IN, _KEYS_IN = 1.4, 2.4  # the height of a legend below a map, and the width of one alone
_AXIS_IN, _FOOT_IN = 0.8, 0.35  # for the latitudes; and for the longitudes, or one other line
_TITLE_LINE_IN = 0.19
_LETTERS_PER_IN = 12
_ROOMY_KEYS = 20  # a longer legend is set closer


class _Place(NamedTuple):
    """A rectangle in the picture, from its top left corner."""

    left_in: float
    top_in: float
    width_in: float
    height_in: float

    def moved(self, right_in: float, down_in: float) -> "_Place":
        return self._replace(left_in=self.left_in + right_in, top_in=self.top_in + down_in)


class _Layout(NamedTuple):
    """The parts of one scene's picture, placed from the top left corner of its map."""

    width_in: float
    height_in: float
    chart: _Place
    legend: _Place
    columns: int  # of the legend
    close_up: _Place


def draw_scenes(scenes: Sequence[Scene], note: str = "") -> Figure:
    """One scene gets the whole picture, and several get a panel each."""
    return _draw_several(scenes, note) if len(scenes) > 1 else _draw_one(scenes[0], note)


def _draw_one(scene: Scene, note: str) -> Figure:
    aspect = scene.view.width_m / scene.view.height_m
    layout = (_wide_layout if aspect >= _WIDE_FROM else _tall_layout)(aspect, bool(scene.close_up))
    title = _wrapped([scene.title, *scene.captions, scene.overview, note], layout.width_in)
    top_in = _title_in(title)
    size_in = _AXIS_IN + layout.width_in + _FOOT_IN, top_in + layout.height_in + 2 * _FOOT_IN
    figure = new_figure(*size_in, arranges=False)
    chart = _add_axes(figure, layout.chart.moved(_AXIS_IN, top_in))
    keys = _draw_map(chart, scene, scene.view, layout.chart.width_in)
    chart.set_title("\n".join(title), loc="left", fontsize=10.5, parse_math=False)
    _draw_legend(_add_axes(figure, layout.legend.moved(_AXIS_IN, top_in)), keys, layout.columns)
    if scene.close_up:
        (name, points_deg), place = scene.close_up, layout.close_up.moved(_AXIS_IN, top_in)
        axes, shape = _add_axes(figure, place), place.width_in / place.height_in
        view = View.around(points_deg, 1000, aspects=(shape, shape))
        _draw_map(axes, scene, view, place.width_in)
        axes.set_title(_wrapped([name], place.width_in)[0], fontsize=9, parse_math=False)
    return figure


def _wide_layout(aspect: float, has_close_up: bool) -> _Layout:
    """The legend and the close-up stand below the map."""
    chart, near_in = _Place(0, 0, _WIDE_MAP_IN, _WIDE_MAP_IN / aspect), 1.7 * _SIDE_IN
    legend = _Place(-_AXIS_IN / 2, chart.height_in + _FOOT_IN, _WIDE_MAP_IN / 2, _LEGEND_IN)
    close_up = _Place(_WIDE_MAP_IN - near_in, legend.top_in + _FOOT_IN, near_in, _SIDE_IN)
    height_in = close_up.top_in + _SIDE_IN if has_close_up else chart.height_in + _LEGEND_IN
    return _Layout(_WIDE_MAP_IN, height_in, chart, legend, 2 if has_close_up else 4, close_up)


def _tall_layout(aspect: float, has_close_up: bool) -> _Layout:
    """The legend and the close-up stand beside the map, and may need more height than it has."""
    map_in = min(_TALL_MAP_IN * aspect, _WIDE_MAP_IN - _SIDE_IN)
    chart = _Place(0, 0, map_in, map_in / aspect)
    legend = _Place(map_in + 0.2, 0, _SIDE_IN, _TALL_MAP_IN - _SIDE_IN)
    width_in = map_in + (_AXIS_IN + _SIDE_IN if has_close_up else _KEYS_IN)
    height_in = max(chart.height_in, _TALL_MAP_IN if has_close_up else legend.height_in)
    close_up = _Place(width_in - _SIDE_IN, height_in - _SIDE_IN, _SIDE_IN, _SIDE_IN)
    return _Layout(width_in, height_in, chart, legend, 1, close_up)


def _draw_several(scenes: Sequence[Scene], note: str) -> Figure:
    columns = math.ceil(math.sqrt(len(scenes)))
    rows = math.ceil(len(scenes) / columns)
    titles = [_wrapped([x.title, *x.captions, x.overview], _SMALL_MAP_IN) for x in scenes]
    top_in = max(map(_title_in, titles))
    across_in, down_in = _AXIS_IN + _SMALL_MAP_IN, top_in + _SMALL_MAP_IN + _FOOT_IN
    figure = new_figure(across_in * columns + _SIDE_IN, down_in * rows + _FOOT_IN, arranges=False)
    keys = []
    for index, (scene, title) in enumerate(zip(scenes, titles, strict=True)):
        row, column = divmod(index, columns)
        corner_in = across_in * column + _AXIS_IN, down_in * row + top_in
        axes = _add_axes(figure, _Place(*corner_in, _SMALL_MAP_IN, _SMALL_MAP_IN))
        keys += _draw_map(axes, scene, scene.view.squared(), _SMALL_MAP_IN)
        axes.set_title("\n".join(title), loc="left", fontsize=9, parse_math=False)
    axes = _add_axes(figure, _Place(across_in * columns + 0.2, top_in, _SIDE_IN, _SMALL_MAP_IN))
    _draw_legend(axes, keys, 1)
    axes.set_title("\n".join(_wrapped([note], _SIDE_IN - 0.4)), loc="left", fontsize=9)
    return figure


def _add_axes(figure: Figure, place: _Place) -> Axes:
    left_in, top_in, width_in, height_in = place
    across_in, down_in = figure.get_size_inches()
    bottom = 1 - (top_in + height_in) / down_in
    return figure.add_axes((left_in / across_in, bottom, width_in / across_in, height_in / down_in))


def _draw_legend(axes: Axes, keys: Iterable[Style], columns: int) -> None:
    handles = list(map(legend_key, dict.fromkeys(keys)))
    spacing = 0.5 if len(handles) <= _ROOMY_KEYS else 0.15
    look = {"frameon": False, "fontsize": 8.5, "labelspacing": spacing, "borderaxespad": 0}
    axes.legend(handles=handles, loc="upper left", ncols=columns, **look)
    axes.axis("off")


def _title_in(lines: Sequence[str]) -> float:
    return _TITLE_LINE_IN * (len(lines) + 1)


def _draw_map(axes: Axes, scene: Scene, view: View, width_in: float) -> list[Style]:
    """Returns the styles that the legend must explain."""
    panel, keys = Panel(axes, view, width_in), []
    if scene.hazards_at:
        moment = scene.hazards_at(None)
        images = panel.paint(moment)
        panel.draw_images(images)
        keys = hazard_keys(moment.hazards, scene.sources, images)
    shapes = [
        shape
        for shape in _overview(scene)
        if not shape.style.marker or view.contains(view.points_m(shape.parts_deg[0][0]))
    ]
    panel.draw(shapes)
    has_airports = bool(panel.draw_airports(scene.route_deg, shapes))
    return [*(shape.style for shape in reversed(shapes)), *[AIRPORT] * has_airports, *keys]


def _overview(scene: Scene) -> list[Shape]:
    """Only the chosen route has its fixes marked, and the aircraft shows if there is one time."""
    shapes = [x for x in scene.shapes if not x.style.marker or x.route in (None, scene.chosen)]
    position_at = scene.routes[scene.chosen].position_at if scene.routes else None
    if position_at and scene.overview_s is not None:
        shapes.append(point(AIRCRAFT, position_at(scene.overview_s)))
    return shapes


def _wrapped(lines: Iterable[str], width_in: float) -> list[str]:
    """Capitals are about a third wider than other letters."""
    parts = []
    for line in filter(None, map(one_line, lines)):
        widening = 1 + sum(map(str.isupper, line)) / len(line) / 3
        parts += textwrap.wrap(line, int(width_in * _LETTERS_PER_IN / widening), max_lines=3)
    return parts
