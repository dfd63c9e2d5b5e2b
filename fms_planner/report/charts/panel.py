"""One map in a picture, with what gives it a sense of place."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from fms_planner.earth.geodesy import Floats
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.report import NOTICE
from fms_planner.report.charts.geography import (
    CREDIT,
    LAND_COLOUR,
    WATER_COLOUR,
    airports_in,
    geography_of,
)
from fms_planner.report.charts.hazards import zone_shapes
from fms_planner.report.charts.labels import Labels
from fms_planner.report.charts.painting import Codes, paint, rgba
from fms_planner.report.charts.scene import AIRPORT, Moment, Shape, Style
from fms_planner.report.charts.view import GridLine, View, graticule, round_down
from fms_planner.units import NAUTICAL_MILE_M

_MARKERS = {"triangle": "^", "dot": "o", "ring": "o", "square": "s", "airport": "P"}
_PIXELS_PER_IN = 110
_GRID_SPACING_IN = 0.8
_AREA_PER_AIRPORT_IN2 = 4.5
# What is drawn over what.
_GROUND, _WEATHER, _BORDERS, _SHAPES, _POINTS = range(1, 6)


def new_figure(width_in: float, height_in: float, *, arranges: bool = True) -> Figure:
    """Make a figure with the notice at its foot. Without `arranges`, the caller places axes."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained" if arranges else None)
    figure.supxlabel(f"{NOTICE} {CREDIT}", fontsize=8, color="#555555")
    return figure


class Panel:
    """Draws coasts, borders, the graticule and a scale at once, and the rest when asked.

    `width_in` is about how wide the map will be, which sets how much detail it gets.
    """

    def __init__(self, axes: Axes, view: View, width_in: float) -> None:
        self.axes, self.view, self._width_in = axes, view, width_in
        west_m, south_m, east_m, north_m = view.box
        axes.set(xlim=(west_m, east_m), ylim=(south_m, north_m), aspect="equal")
        self._labels = Labels(axes)
        self._draw_geography()
        self._draw_graticule()
        self._draw_scale()

    def paint(self, moment: Moment) -> tuple[Codes, Codes]:
        return paint(moment, self.view, round(self._width_in * _PIXELS_PER_IN))

    def draw_images(self, images: tuple[Codes, Codes]) -> Artist:
        extent = (*self.axes.get_xlim(), *self.axes.get_ylim())
        return self.axes.imshow(
            rgba(*images), origin="lower", extent=extent, interpolation="nearest", zorder=_WEATHER
        )

    def draw_hazards(self, hazards: DrawnHazards) -> None:
        self.draw_images(self.paint(Moment(hazards, hazards.start_ft)))
        self.draw(zone_shapes(hazards))

    def draw(self, shapes: Sequence[Shape], *, is_background: bool = False) -> list[Artist]:
        """Shapes of the background get no names, and other names may cover them."""
        for shape in () if is_background else shapes:
            self._note(shape)
        return [artist for shape in shapes for artist in self._draw(shape)]

    def draw_airports(self, route_deg: Floats, shapes: Sequence[Shape] = ()) -> list[Shape]:
        """Draw airports, except any named among `shapes`. Their names give way to earlier ones."""
        area_in2 = self._width_in**2 * self.view.height_m / self.view.width_m
        count = max(round(area_in2 / _AREA_PER_AIRPORT_IN2), 3)
        airports = airports_in(self.view, route_deg, count, {shape.name for shape in shapes})
        self.draw(airports)
        return airports

    def _draw(self, shape: Shape) -> list[Artist]:
        style, parts_m = shape.style, [self.view.points_m(part) for part in shape.parts_deg]
        if style.fill:
            outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in parts_m))
            return [self.axes.add_artist(PathPatch(outline, **_area_look(style), zorder=_SHAPES))]
        look, zorder = _line_look(style), _POINTS if style.marker else _SHAPES
        return [self.axes.add_line(Line2D(*x.T, **look, zorder=zorder)) for x in parts_m]

    def _note(self, shape: Shape) -> None:
        style, parts_m = shape.style, [self.view.points_m(part) for part in shape.parts_deg]
        if not (style.marker or style.fill):
            self._labels.lines_m += parts_m
        elif style.marker and self.view.contains(point_m := parts_m[0][0]):
            self._labels.markers_m.append(point_m)
            if shape.name:
                self._labels.add(shape.name, point_m, style.colour, is_minor=style is AIRPORT)

    def _draw_geography(self) -> None:
        geography = geography_of(self.view)
        self.axes.set_facecolor(WATER_COLOUR if geography.is_filled else LAND_COLOUR)
        for colour, rings_deg in geography.fills:
            rings_m = list(map(self.view.points_m, rings_deg))
            # An edge in the same colour hides the seam at the antimeridian.
            fills = PolyCollection(rings_m, color=colour, linewidth=0.3, zorder=_GROUND)
            self.axes.add_collection(fills, autolim=False)
        for style, lines_deg in geography.lines:
            draw_lines(self.axes, style, list(map(self.view.points_m, lines_deg)))

    def _draw_graticule(self) -> None:
        """A parallel is named where it meets the left edge, and a meridian at the bottom."""
        spacing_m = self.view.width_m * _GRID_SPACING_IN / self._width_in
        lines = graticule(self.view, spacing_m)
        draw_lines(self.axes, Style("", "#8c8c8c", 0.4, (1, 3)), [x.points_m for x in lines])
        for axis, is_parallel in ((self.axes.xaxis, False), (self.axes.yaxis, True)):
            ticks = self._crossings([x for x in lines if x.is_parallel == is_parallel], spacing_m)
            axis.set_ticks(list(ticks), list(ticks.values()), fontsize=8)

    def _crossings(self, lines: Sequence[GridLine], spacing_m: float) -> dict[float, str]:
        """The lines' names by their places along the edge. A name too near the last is left out."""
        west_m, south_m, east_m, north_m = self.view.box
        found = []
        for line in lines:
            far_m = (west_m, north_m) if line.is_parallel else (east_m, south_m)
            edge = shapely.LineString([(west_m, south_m), far_m])
            met_m = shapely.get_coordinates(edge.intersection(shapely.LineString(line.points_m)))
            found += [(at_m, line.text) for at_m in met_m[:, int(line.is_parallel)].tolist()]
        ticks: dict[float, str] = {}
        for at_m, text in sorted(found):
            if not ticks or at_m - max(ticks) > 0.75 * spacing_m:
                ticks[at_m] = text
        return ticks

    def _draw_scale(self) -> None:
        view = self.view
        stretch = float(view.stretch_at(np.add(view.box[:2], view.box[2:]) / 2))
        miles = round_down(view.width_m / stretch / 4 / NAUTICAL_MILE_M)
        varies = float(view.stretch_at(view.box[:2])) > 1.02 * stretch
        bar = AnchoredSizeBar(
            self.axes.transData,
            miles * NAUTICAL_MILE_M * stretch,
            f"{miles:,g} NM" + " at the centre" * varies,
            "lower right",
            pad=0.4,
            borderpad=0.5,
            sep=3,
            size_vertical=view.width_m * 0.02 / self._width_in,
            fontproperties=FontProperties(size=8),
        )
        bar.patch.set(alpha=0.8, linewidth=0)
        bar.set(zorder=8, in_layout=False)
        self._labels.fixed.append(self.axes.add_artist(bar))


def draw_lines(axes: Axes, style: Style, lines: Sequence[Floats]) -> None:
    """Draw lines of the background, such as borders, over the weather and under the routes."""
    look = {"color": style.colour, "linewidth": style.width_pt, "linestyle": _dashes(style)}
    axes.add_collection(LineCollection(lines, **look, zorder=_BORDERS), autolim=False)


def legend_key(style: Style) -> Artist:
    if style.fill:
        return Patch(label=style.label, **_area_look(style))
    return Line2D([], [], label=style.label, **_line_look(style))


def _dashes(style: Style) -> Any:
    return (0, style.dashes) if style.dashes else "solid"


def _area_look(style: Style) -> dict[str, Any]:
    edge = {"edgecolor": (style.colour, 0.7), "linewidth": style.width_pt, "ls": _dashes(style)}
    return {"facecolor": (style.colour, style.fill), "hatch": style.hatch or None, **edge}


def _line_look(style: Style) -> dict[str, Any]:
    if not style.marker:
        return {"color": style.colour, "linewidth": style.width_pt, "linestyle": _dashes(style)}
    inside = {"triangle": "white", "square": "white", "ring": "none"}.get(
        style.marker, style.colour
    )
    return {
        "color": style.colour,
        "linestyle": "none",
        "marker": _MARKERS[style.marker],
        "markersize": style.width_pt,
        "markerfacecolor": inside,
        "markeredgewidth": {"ring": 1.5, "airport": 0}.get(style.marker, 1),
    }
