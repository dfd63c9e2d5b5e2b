"""Names on a picture, placed so that they cover neither each other nor any marker."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation, Text

from arinc_io.legs import one_line
from fms_planner.earth.geodesy import Floats

_SIDES_DEG = (90, 270, 45, 225, 135, 315, 0, 180)  # from the point, clockwise from up
_GAPS_PT = (5, 16, 28)  # beyond the first, a thin line leads to the name
_MARKER_PT = 3.5
_PADDING_PT = 1.0


class Labels(Artist):
    """Places the names of one panel each time that it is drawn, when their sizes are known.

    Earlier names choose first. A name avoids the routes if it can, and is left out if it has no
    free place at all.
    """

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        self._panel = axes
        self._names: list[tuple[Annotation, bool]] = []
        self.markers_m: list[Floats] = []
        self.lines_m: list[Floats] = []
        self.fixed: list[Artist] = []  # other things that no name may cover
        self.set(zorder=9, in_layout=False)  # just before the names themselves
        axes.add_artist(self)

    def add(self, text: str, point_m: Floats, colour: str, *, is_minor: bool = False) -> None:
        """A minor name is smaller, stays next to its point, and never covers a route."""
        name = self._panel.annotate(
            one_line(text),
            (point_m[0], point_m[1]),
            (0, 0),
            textcoords="offset points",
            arrowprops={"arrowstyle": "-", "linewidth": 0.4, "shrinkA": 0, "shrinkB": 3},
            ha="center",
            va="center",
            color=colour,
            fontsize=7 if is_minor else 8,
            parse_math=False,  # names are the user's, and a dollar sign must not start a formula
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            in_layout=False,
            zorder=10,
        )
        self._names.append((name, is_minor))

    def draw(self, renderer: RendererBase) -> None:
        to_pixels, point_px = self._panel.transData.transform, self._panel.figure.dpi / 72
        frame = shapely.box(*self._panel.bbox.extents)
        routes = shapely.MultiLineString([to_pixels(x) for x in self.lines_m if len(x) > 1])
        shapely.prepare(routes)
        markers_px, half_px = map(to_pixels, self.markers_m), _MARKER_PT * point_px
        taken = [shapely.box(*(at_px - half_px), *(at_px + half_px)) for at_px in markers_px]
        taken += [shapely.box(*each.get_window_extent(renderer).extents) for each in self.fixed]
        for name, is_minor in self._names:
            name.set_visible(True)  # a hidden text has no size
            size_pt = (
                np.array(Text.get_window_extent(name, renderer).size) / point_px + 2 * _PADDING_PT
            )
            at_px, free = to_pixels(name.xy), []
            for gap_pt, offset_pt in _offsets_pt(size_pt, _GAPS_PT[: 1 if is_minor else None]):
                low_px, high_px = (
                    at_px + (offset_pt + x * size_pt) * point_px for x in (-0.5, 0.5)
                )
                box = shapely.box(*low_px, *high_px)
                if frame.contains(box) and not shapely.intersects(box, taken).any():
                    free.append((routes.intersects(box), gap_pt, offset_pt, box))
                    if not free[-1][0]:
                        break
            best = min(free, key=lambda place: place[0], default=None)
            if best is None or (is_minor and best[0]):
                name.set_visible(False)
                continue
            _, gap_pt, offset_pt, box = best
            name.xyann = tuple(offset_pt)
            assert name.arrow_patch is not None
            name.arrow_patch.set_visible(gap_pt > _GAPS_PT[0])
            taken.append(box)


def _offsets_pt(size_pt: Floats, gaps_pt: tuple[int, ...]) -> Iterator[tuple[float, Floats]]:
    """From the point to the middle of its name, for each gap and side."""
    for gap_pt in gaps_pt:
        for side_rad in map(math.radians, _SIDES_DEG):
            way = np.array([math.sin(side_rad), math.cos(side_rad)])
            yield gap_pt, way * gap_pt + np.round(way) * size_pt / 2
