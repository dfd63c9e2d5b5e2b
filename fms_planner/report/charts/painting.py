"""Weather as images of a view, and their legend."""

import io
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw

from cython_core.environment import draw_patches
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.planning.layers import polygons_in
from fms_planner.report.charts.hazards import outline_deg
from fms_planner.report.charts.scene import Moment, Style
from fms_planner.report.charts.view import View
from fms_planner.weather.field import Weather, is_ignored
from fms_planner.weather.hazards import LEAST_WITH_MARGIN
from fms_planner.weather.patches import Patches, Source, applies, changed, joined
from fms_planner.weather.quantities import LEVELS, QUANTITIES
from fms_planner.weather.resample import Mask

LEVEL_COLOURS = ("#ffffff", "#b5e8a8", "#3fa845", "#f7e93a", "#f9a825", "#ef6c00", "#d01c1c")

_LEVELS = [Style(f"Level {n}", x, 0, fill=float(n > 0)) for n, x in enumerate(LEVEL_COLOURS)]
_UNKNOWN = Style("Unknown weather", "#a9a9a9", 0, fill=0.55)
_OUTSIDE = Style("Hazards not drawn here", "#9c7c4e", 0, fill=0.45)
_MARGIN = Style("Safety margin", "#8a5fb5", 0, fill=0.3)
_BLOCKED = Style("Edge of what is blocked", "#8a5fb5", 0.9, fill=1)
PALETTE = (*_LEVELS, _UNKNOWN, _OUTSIDE, _MARGIN, _BLOCKED)

_NODES = 65  # along a side of the mesh over an area, between which values are interpolated
_ROUTE_SAMPLES = 200
_PASSES = 3  # a storm's place depends on the time of passing, which depends on its place
# Each corner of each quarter of a patch, as shares of the patch's own four corners.
_QUARTERS = [
    np.roll([[4, 0, 0, 0], [2, 2, 0, 0], [1, 1, 1, 1], [2, 0, 0, 2]], corner, axis=1) / 4
    for corner in range(4)
]

Codes = NDArray[np.uint8]  # an image of indices into the palette, with row 0 in the south


def paint(moment: Moment, view: View, width_px: int) -> tuple[Codes, Codes]:
    """An image of the weather, and one of its margins and obstacles.

    A pixel has the worst that lies at its centre.
    """
    canvas, weather = _Canvas(moment, view, width_px), moment.hazards.weather
    levels = canvas.levels(weather.compress(weather["source"] == Source.ECHO))
    is_unknown = canvas.covered(weather.compress(weather["source"] == Source.UNKNOWN))
    is_near = canvas.covered(weather.compress(weather["level"] >= LEAST_WITH_MARGIN))
    margins = np.zeros_like(levels)
    margins[is_near & (levels < LEAST_WITH_MARGIN)] = PALETTE.index(_MARGIN)
    is_outside, is_blocked = ~canvas.within_area(), canvas.covered(moment.hazards.obstacles)
    margins[is_blocked & _edges(is_blocked | is_outside)] = PALETTE.index(_BLOCKED)
    levels[is_unknown & (levels == 0)] = PALETTE.index(_UNKNOWN)
    levels[is_outside], margins[is_outside] = PALETTE.index(_OUTSIDE), 0
    return levels, margins


def _edges(mask: Mask) -> Mask:
    wider = np.pad(mask, 1, mode="edge")
    return mask & ~(wider[2:, 1:-1] & wider[:-2, 1:-1] & wider[1:-1, 2:] & wider[1:-1, :-2])


class _Canvas:
    """The pixels of a view, onto which patches are carried from the plane of their area."""

    def __init__(self, moment: Moment, view: View, width_px: int) -> None:
        (self._hazards, self._low_ft, self._time_s), self._view = moment, view
        self._shape = max(round(width_px * view.height_m / view.width_m), 1), width_px
        self._pixel_m = np.array([view.width_m / width_px, view.height_m / self._shape[0]])

    def levels(self, patches: Patches) -> Codes:
        """The highest level at each pixel, at any altitude and without the margins."""
        return self._painted(changed(patches, margin=0, growth=0))

    def covered(self, patches: Patches) -> Mask:
        """The pixels under any patch that reaches the flight's altitudes, or under its margin."""
        reaching = patches.compress(patches["ceiling_ft"] >= self._low_ft)
        return self._painted(changed(reaching, level=1)) > 0

    def within_area(self) -> Mask:
        """The pixels inside the area, which are the only ones where hazards were placed."""
        (rows, cols), outline_m = self._shape, self._view.points_m(outline_deg(self._hazards.area))
        # Cutting it to size keeps the corners of a close-up within the range of Pillow's integers.
        seen = shapely.clip_by_rect(shapely.Polygon(self._in_pixels(outline_m)), -2, -2, cols, rows)
        image = Image.new("1", (cols, rows))
        for part in polygons_in(seen):
            ImageDraw.Draw(image).polygon(list(part.exterior.coords), fill=1)
        return np.asarray(image) > 0

    def _painted(self, patches: Patches) -> Codes:
        area, least_px = self._hazards.area, 1e-6
        if self._time_s is None and patches["velocities"].any():
            patches = _split(patches, 2 * max(area.width_m, area.height_m) / _NODES)
            least_px = 0.5  # which closes the hairline cracks between patches that bend
        corners_s = self._corner_times_s(patches)
        times_s = corners_s.mean(axis=1)
        is_due = applies(patches, (times_s, times_s))
        due, times_s = patches.compress(is_due), times_s[is_due]
        corners_m = due["corners"] + due["velocities"] * corners_s[is_due, :, None]
        corners_m = on_chart_m(area, self._view, corners_m)
        margins_m = due["margin"] + due["growth"] * times_s
        margins = margins_m * self._view.stretch_at(corners_m[:, 0]) / self._pixel_m[0] + least_px
        due["corners"], due["velocities"] = self._in_pixels(corners_m), 0
        pixels = np.zeros(self._shape)
        draw_patches(due, times_s, margins, due["level"].astype(float), pixels)
        return pixels.astype(np.uint8)

    def _in_pixels(self, points_m: Floats) -> Floats:
        return np.asarray((points_m - self._view.box[:2]) / self._pixel_m)

    def _corner_times_s(self, patches: Patches) -> Floats:
        """In an overview each corner has its own time, so that neighbouring patches stay joined."""
        times_s = np.full((len(patches), 4), self._time_s or 0.0)
        if self._time_s is None and (route := self._hazards.route):
            for _ in range(_PASSES if patches["velocities"].any() else 1):
                corners_m = patches["corners"] + patches["velocities"] * times_s[..., None]
                times_s = _interpolated(self._passing_s, self._hazards.area, corners_m)[..., 0]
                times_s = times_s.clip(0, route.duration_s)
        return times_s

    @cached_property
    def _passing_s(self) -> Floats:
        """For each node of the mesh, about when the route is nearest to it.

        The nearest point itself jumps on the inside of a turn, which would tear a storm apart. So
        this is a mean along the route, with weights that fall steeply with distance.
        """
        area, route = self._hazards.area, self._hazards.route
        assert route is not None
        along_m = np.linspace(0, route.fixes_m[-1], _ROUTE_SAMPLES)
        offsets = (_mesh_m(area)[:, :, None] - area.track_m(route.places_deg(along_m)[0])) / (
            area.reach_m / _NODES
        )
        weights = (1 + np.square(offsets).sum(axis=-1)) ** -3.0
        return np.asarray(weights @ route.time_s(along_m) / weights.sum(axis=-1))[..., None]


def _split(patches: Patches, longest_m: float) -> Patches:
    """Quarter patches until no side is too long, so that they bend as small neighbours do."""
    parts = []
    while len(patches):
        sides_m = np.linalg.norm(patches["corners"] - np.roll(patches["corners"], 1, 1), axis=2)
        is_long = sides_m.max(axis=1) > longest_m
        parts.append(patches.compress(~is_long))
        long = patches.compress(is_long)
        patches = joined(
            changed(long, corners=shares @ long["corners"], velocities=shares @ long["velocities"])
            for shares in _QUARTERS
        )
    return joined(parts)


def on_chart_m(area: Area, view: View, points_m: Floats) -> Floats:
    """(..., 2) points of an area's plane on the view's. Projecting each exactly is far slower."""
    return _interpolated(view.points_m(_mesh_deg(area)), area, points_m)


def _mesh_m(area: Area) -> Floats:
    axes_m = (np.linspace(0, side_m, _NODES) for side_m in (area.width_m, area.height_m))
    return np.stack(np.meshgrid(*axes_m), axis=-1)


@lru_cache(maxsize=4)
def _mesh_deg(area: Area) -> Floats:
    return np.stack(area.to_earth(*np.moveaxis(_mesh_m(area), -1, 0)), axis=-1)


def _interpolated(nodes: Floats, area: Area, points_m: Floats) -> Floats:
    """At (..., 2) points of the area, from values by [row, col, k] at the nodes of its mesh."""
    places = points_m / (area.width_m, area.height_m) * (_NODES - 1)
    corners = np.clip(np.floor(places), 0, _NODES - 2).astype(np.intp)
    (col, row), shares = np.moveaxis(corners, -1, 0), places - corners
    low, high = (
        nodes[at, col] + shares[..., :1] * (nodes[at, col + 1] - nodes[at, col])
        for at in (row, row + 1)
    )
    return np.asarray(low + shares[..., 1:] * (high - low))


def rgba(levels: Codes, margins: Codes) -> NDArray[np.uint8]:
    """The second image over the first, with a last axis of red, green, blue and opacity."""
    under, over = (_in_colour(codes).convert("RGBA") for codes in (levels, margins))
    return np.asarray(Image.alpha_composite(under, over))


def png_bytes(codes: Codes) -> bytes:
    _in_colour(codes[::-1]).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


def _in_colour(codes: Codes) -> Image.Image:
    image = Image.fromarray(codes)
    colours = [(*ImageColor.getrgb(style.colour), round(255 * style.fill)) for style in PALETTE]
    image.putpalette(np.array(colours, np.uint8).tobytes(), "RGBA")
    return image


def level_keys(quantity: str) -> list[Style]:
    kind = QUANTITIES[quantity]
    return [
        replace(style, label=style.label + (f", from {bound:g} {kind.unit}" if kind.unit else ""))
        for style, bound in zip(_LEVELS[1:], kind.level_bounds, strict=True)
    ]


def hazard_keys(
    hazards: DrawnHazards, sources: Sequence[Weather], images: Sequence[Codes]
) -> list[Style]:
    """The legend of some images. With no weather it has no levels, so blank is not "clear"."""
    keys = []
    if sources and not is_ignored(sources):
        quantities = {source.quantity for source in sources}
        keys = level_keys(quantities.pop() if len(quantities) == 1 else "level")
    treatment = "blocked" if hazards.unknown_blocks else "taken as clear"
    for code, style in enumerate(PALETTE[LEVELS:], LEVELS):
        if any((image == code).any() for image in images):
            label = f"{style.label} ({treatment})" if style is _UNKNOWN else style.label
            keys.append(replace(style, label=label, fill=0 if style is _BLOCKED else style.fill))
    return keys
