"""Weather and zones on a chart. These are only pictures: no route is judged by them."""

import io
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw

from cython_core.environment import draw_patches
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.flight.environment import Conditions, Environment
from fms_planner.flight.trajectory import Trajectory
from fms_planner.planning.layers import polygons_in
from fms_planner.report.charts.scene import ALWAYS, Moment, Scene, Shape, Span, Style, surroundings
from fms_planner.report.charts.view import View
from fms_planner.weather.field import Weather, is_ignored
from fms_planner.weather.hazards import HazardMap
from fms_planner.weather.patches import Patches, Source, applies
from fms_planner.weather.quantities import LEVELS, QUANTITIES

LEVEL_COLOURS = ("#ffffff", "#b5e8a8", "#3fa845", "#f7e93a", "#f9a825", "#ef6c00", "#d01c1c")

_UNKNOWN = Style("Unknown weather", "#a9a9a9", 0, fill=0.55)
_OUTSIDE = Style("Hazards not drawn here", "#8a7f70", 0, fill=0.35)
_MARGIN = Style("Safety margin", "#8a5fb5", 0, fill=0.3)
_BLOCKED = Style("Edge of what is blocked", "#8a5fb5", 0.9, fill=1)
_FORBIDDEN = Style("Forbidden zone", "#7a4b12", 0.9, fill=0.15, hatch="///")
_COSTLY = Style("Costly zone", "#7a4b12", 0.9, (4, 2), fill=0.06, hatch="..")
_LEVELS = [Style(f"Level {n}", x, 0, fill=float(n > 0)) for n, x in enumerate(LEVEL_COLOURS)]
# The styles that the numbers in an image stand for.
_PALETTE = (*_LEVELS, _UNKNOWN, _OUTSIDE, _MARGIN, _BLOCKED)

_NODES = 65  # along a side of the mesh that carries patches from one plane to the other
_LARGEST_HALF_M = 3_900_000.0  # of a square area within the planner's limit
_CELLS_ACROSS = 900

Codes = NDArray[np.uint8]


def drawable(hazards: HazardMap) -> DrawnHazards:
    if not isinstance(hazards, DrawnHazards):
        raise InputError("only a plan that comes from the planner can be drawn")
    return hazards


def with_hazards(scene: Scene, hazards: DrawnHazards) -> Scene:
    """The scene with the hazards of its route, and a time slider if they change."""
    zones = zone_shapes(hazards)
    scene = replace(scene, shapes=[*zones, *scene.shapes], hazards_at=lambda x: Moment(hazards, x))
    changes = hazards.environment.conditions.weather_changes
    if not (changes or any(zone.span_s != ALWAYS for zone in zones)):
        return replace(scene, duration_s=0)
    when = "at the time when the route passes it" if hazards.route else "at the start"
    overview = (
        f"Each storm is drawn {when}." if changes else "Each zone is drawn, whatever its times."
    )
    return replace(scene, weather_moves=changes, overview=overview)


def hazards_over(
    view: View, conditions: Conditions, route: Trajectory, until_s: float
) -> DrawnHazards:
    """For a result that has no planning area: over all that a chart of the view can show."""
    whole = surroundings(view)
    width_m, height_m = (min(x, 2 * _LARGEST_HALF_M) for x in (whole.width_m, whole.height_m))
    cell_m = max(width_m, height_m) / _CELLS_ACROSS
    area = Area(view.centre, math.ceil(height_m / cell_m), math.ceil(width_m / cell_m), cell_m)
    environment = Environment(conditions, area, until_s if conditions.weather_changes else math.inf)
    is_on_plane = np.isfinite(area.track_m([x.position for x in route.path.turns])).all()
    return DrawnHazards(environment, route if is_on_plane else None)


def zone_shapes(hazards: DrawnHazards) -> list[Shape]:
    shapes, depart = [], hazards.environment.conditions.depart
    for zone, region in hazards.environment.zones:
        if region not in hazards.regions:
            continue
        first, last = (
            (time - depart).total_seconds() if depart and time else bound_s
            for time, bound_s in zip((zone.valid_from, zone.valid_until), ALWAYS, strict=True)
        )
        figures = {
            "Weight": "forbidden" if region.weight == math.inf else f"{region.weight:g}",
            "Floor ft": "" if zone.floor_ft is None else f"{zone.floor_ft:,.0f}",
            "Ceiling ft": "" if zone.ceiling_ft is None else f"{zone.ceiling_ft:,.0f}",
            "From": f"{zone.valid_from:%Y-%m-%d %H:%M%z}" if zone.valid_from else "",
            "Until": f"{zone.valid_until:%Y-%m-%d %H:%M%z}" if zone.valid_until else "",
        }
        style = _FORBIDDEN if region.weight == math.inf else _COSTLY
        span_s: Span = first, last
        for polygon in polygons_in(region.shape):
            rings = _rings_deg(hazards.area, polygon)
            shapes.append(Shape(style, rings, region.name, figures, span_s=span_s))
    return shapes


def outline_deg(area: Area) -> Floats:
    return _rings_deg(area, shapely.box(*area.box))[0]


def _rings_deg(area: Area, polygon: shapely.Polygon) -> list[Floats]:
    """Holes run the other way round. Long edges are split, since they bend on the chart."""
    fine = shapely.orient_polygons(shapely.segmentize(polygon, area.reach_m / 50))
    return [np.column_stack(area.to_earth(*x.xy)) for x in (fine.exterior, *fine.interiors)]


def paint(moment: Moment, view: View, width_px: int) -> tuple[Codes, Codes]:
    """Images of the weather, and of its margins and obstacles. Row 0 is south.

    A pixel has the worst that lies at its centre.
    """
    canvas = _Canvas(moment, view, width_px)
    weather = moment.hazards.weather
    echoes, unknown = (
        weather.compress(weather["source"] == x) for x in (Source.ECHO, Source.UNKNOWN)
    )
    levels = canvas.painted(echoes, with_margins=False)
    margins = np.zeros_like(levels)
    margins[(canvas.painted(weather.compress(weather["level"] >= 3)) > 0) & (levels < 3)] = (
        _PALETTE.index(_MARGIN)
    )
    obstacles = moment.hazards.obstacles
    margins[_edges(canvas.painted(obstacles, level=1) > 0)] = _PALETTE.index(_BLOCKED)
    levels[(canvas.painted(unknown, level=1) > 0) & (levels == 0)] = _PALETTE.index(_UNKNOWN)
    outside = ~canvas.area_mask()
    levels[outside], margins[outside] = _PALETTE.index(_OUTSIDE), 0
    return levels, margins


def _edges(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    wider = np.pad(mask, 1, mode="edge")
    return mask & ~(wider[2:, 1:-1] & wider[:-2, 1:-1] & wider[1:-1, 2:] & wider[1:-1, :-2])


class _Canvas:
    """The pixels of a view, onto which patches are carried from the plane of their area."""

    def __init__(self, moment: Moment, view: View, width_px: int) -> None:
        self._moment, self._view, self._pixel_m = moment, view, view.width_m / width_px
        self._shape = max(round(view.height_m / self._pixel_m), 1), width_px
        # The rows are a whole number, so they may be a little higher or lower than a pixel is wide.
        self._sides_m = np.array([self._pixel_m, view.height_m / self._shape[0]])

    def painted(self, patches: Patches, *, level: int = 0, with_margins: bool = True) -> Codes:
        """The highest level over each pixel; or `level`, if one is given, under any patch."""
        times_s, altitudes_ft = self._times(patches)
        is_due = applies(patches, (times_s, times_s), (altitudes_ft, altitudes_ft))
        patches, times_s = patches.compress(is_due), times_s[is_due]
        corners_m = patches["corners"] + patches["velocities"] * times_s[:, None, None]
        corners_m = on_chart_m(self._moment.hazards.area, self._view, corners_m)
        margins_m = (patches["margin"] + patches["growth"] * times_s) * with_margins
        margins = margins_m * self._view.stretch_at(corners_m[:, 0]) / self._pixel_m + 1e-6
        patches["corners"], patches["velocities"] = self._in_pixels(corners_m), 0
        values = np.full(len(patches), float(level)) if level else patches["level"].astype(float)
        pixels = np.zeros(self._shape)
        draw_patches(patches, times_s, margins, values, pixels)
        return pixels.astype(np.uint8)

    def area_mask(self) -> NDArray[np.bool_]:
        """The pixels within the area, which are the only ones whose hazards were placed."""
        area, image = self._moment.hazards.area, Image.new("1", self._shape[::-1])
        outline = shapely.Polygon(self._in_pixels(self._view.points_m(outline_deg(area))))
        # Cutting it to size keeps the corners of a close-up within the range of Pillow's integers.
        seen = shapely.clip_by_rect(outline, -2, -2, self._shape[1] + 2, self._shape[0] + 2)
        for part in polygons_in(seen):
            ImageDraw.Draw(image).polygon(list(part.exterior.coords), fill=1)
        return np.asarray(image) > 0

    def _in_pixels(self, points_m: Floats) -> Floats:
        return np.asarray((points_m - self._view.box[:2]) / self._sides_m)

    def _times(self, patches: Patches) -> tuple[Floats, Floats]:
        hazards, time_s = self._moment
        if time_s is None or (route := hazards.route) is None:
            times_s, altitudes_ft = hazards.passing(patches)
            return times_s + (time_s or 0), altitudes_ft
        altitude_ft = np.interp(time_s, route.times_s, route.altitudes_ft)
        return np.full(len(patches), float(time_s)), np.full(len(patches), altitude_ft)


def on_chart_m(area: Area, view: View, points_m: Floats) -> Floats:
    """(..., 2) points of an area's plane on the view's, interpolated in a mesh of exact ones."""
    nodes_m = view.points_m(_mesh_deg(area))
    places = points_m / (area.width_m, area.height_m) * (_NODES - 1)
    corners = np.clip(np.floor(places), 0, _NODES - 2).astype(np.intp)
    (col, row), shares = np.moveaxis(corners, -1, 0), places - corners
    low, high = (
        nodes_m[at, col] + shares[..., :1] * (nodes_m[at, col + 1] - nodes_m[at, col])
        for at in (row, row + 1)
    )
    return np.asarray(low + shares[..., 1:] * (high - low))


@lru_cache(maxsize=4)
def _mesh_deg(area: Area) -> Floats:
    axes_m = (np.linspace(0, side_m, _NODES) for side_m in (area.width_m, area.height_m))
    return np.stack(area.to_earth(*np.meshgrid(*axes_m)), axis=-1)


def rgba(codes: Codes) -> Codes:
    """The image in colour, with a last axis of red, green, blue and opacity."""
    return _colours()[codes]


def png_bytes(codes: Codes) -> bytes:
    image, buffer = Image.fromarray(codes[::-1]), io.BytesIO()
    image.putpalette(_colours().tobytes(), "RGBA")
    image.save(buffer, "PNG")
    return buffer.getvalue()


def _colours() -> Codes:
    return np.array([(*ImageColor.getrgb(x.colour), round(255 * x.fill)) for x in _PALETTE], "u1")


def level_keys(quantity: str) -> list[Style]:
    kind = QUANTITIES[quantity]
    return [
        replace(style, label=style.label + (f", from {bound:g} {kind.unit}" if kind.unit else ""))
        for style, bound in zip(_LEVELS[1:], kind.level_bounds, strict=True)
    ]


def hazard_keys(
    hazards: DrawnHazards, sources: Sequence[Weather], images: Sequence[Codes]
) -> list[Style]:
    """The legend of some images. With no weather it has no levels, lest blank be read as clear."""
    keys = []
    if sources and not is_ignored(sources):
        quantities = {source.quantity for source in sources}
        keys = level_keys(quantities.pop() if len(quantities) == 1 else "level")
    treatment = "blocked" if hazards.unknown_blocks else "taken as clear"
    for code, style in enumerate(_PALETTE[LEVELS:], LEVELS):
        if any((image == code).any() for image in images):
            label = f"{style.label} ({treatment})" if style is _UNKNOWN else style.label
            keys.append(replace(style, label=label, fill=0 if style is _BLOCKED else style.fill))
    return keys
