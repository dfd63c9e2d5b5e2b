"""Turns the weather of one moment into patches, for its echoes and for the unknown ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from fms_planner.earth.area import Area, Box
from fms_planner.earth.geodesy import Floats
from fms_planner.weather.field import Weather
from fms_planner.weather.filters import Levels
from fms_planner.weather.frames import Frame, RadialFrame
from fms_planner.weather.hazards import LEAST_WITH_MARGIN, map_hazards, ranks_of
from fms_planner.weather.patches import (
    Indices,
    Patches,
    Source,
    blocks_of,
    border_cells,
    cells_as_corners,
    changed,
    joined,
    patches_of,
    triangles_of,
)
from fms_planner.weather.placement import Placement
from fms_planner.weather.policy import WeatherPolicy
from fms_planner.weather.quantities import LEVELS, QUANTITIES

_RANKS = 16  # a bin's label is its rank, plus this for each step of its top
_TOP_STEP_FT = 100
_NO_TOP = 10_000  # the number of steps for an unknown top, which is above any flight
_MOST_TOP_BINS = 24  # an echo's bin that spans this many bins of tops is given no top
_SEAM_M = 2.0  # coordinates in single precision may miss the edge of a tile by this much
_GRID_TOP_STEPS = 10  # on a grid each distinct top costs a pass, so tops are rounded up to this


@dataclass(frozen=True, eq=False)
class Echoes:
    """The bins of one source that can meet a box. A patch's ceiling is the top of its echo."""

    source: Weather
    placement: Placement
    tops: Weather | None

    @cached_property
    def ranks(self) -> Levels:
        return ranks_of(self.source, self.source.values[self.placement.window])

    @cached_property
    def top_steps(self) -> Indices:
        steps = np.zeros(self.ranks.shape, np.intp)
        rows, cols = np.nonzero(self.ranks)
        steps[rows, cols] = _NO_TOP
        if self.tops is not None and len(rows):
            first_row, first_col = (part.start for part in self.placement.window)
            tops_ft = _tops_ft(self.source.frame, rows + first_row, cols + first_col, self.tops)
            steps[rows, cols] = np.minimum(np.ceil(tops_ft / _TOP_STEP_FT), _NO_TOP)
        return steps

    def patches(self, policy: WeatherPolicy) -> Patches:
        # Whether an echo is heavy matters only under a margin of its own.
        ranks = self.ranks if policy.heavy_margin_m else self.ranks & 0xFE
        corners_m, labels = self._blocks(ranks + _RANKS * self.top_steps if self.tops else ranks)
        echoes = self._of_each_rank(policy).take(labels % _RANKS if self.tops else labels)
        echoes["corners"] = corners_m
        if self.tops:
            echoes["ceiling_ft"] = _ceilings_ft(labels // _RANKS)
        if not policy.heavy_margin_m:
            return echoes
        round_heavy = changed(
            echoes.compress(labels % 2 == 1),
            margin=policy.heavy_margin_m + self.placement.error_m,
            growth=1,
            weight=math.inf,
            level=LEAST_WITH_MARGIN,
            source=Source.MARGIN,
        )
        return joined([echoes, round_heavy])

    def unknown_corners_m(self) -> Floats:
        return self._blocks(np.isnan(self.source.values[self.placement.window]))[0]

    def above(self, top_steps: int) -> Weather:
        """Return the source without the echoes whose tops are lower than that."""
        values = self.source.values.copy()
        lower = (self.ranks > 0) & (self.top_steps < top_steps)
        values[self.placement.window][lower] = QUANTITIES[self.source.quantity].clear
        return replace(self.source, values=values)

    def _of_each_rank(self, policy: WeatherPolicy) -> Patches:
        """Return a template patch for each rank, which lacks only its corners and its top."""
        levels = np.arange(2 * LEVELS) // 2
        weights = np.array(policy.level_weights, float)[levels]
        margins_m = np.array([policy.margin_m(level) for level in range(LEVELS)])[levels]
        return patches_of(
            np.zeros((len(levels), 4, 2)),
            margin=margins_m + self.placement.error_m * np.isinf(weights),
            growth=levels >= LEAST_WITH_MARGIN,
            weight=weights,
            level=levels,
            source=Source.ECHO,
        )

    def _blocks(self, labels: ArrayLike) -> tuple[Floats, Indices]:
        rows, cols, kept = blocks_of(labels, self.placement.tile)
        corners_m = self.placement.corners_m(rows, cols)
        if np.isfinite(corners_m).all():
            return corners_m, kept
        placed = np.isfinite(corners_m).all(axis=(1, 2))  # the rest lie over the horizon
        return corners_m[placed], kept[placed]


def echoes_in(
    sources: Sequence[Weather], tops: Weather | None, area: Area, box: Box
) -> list[Echoes]:
    return [Echoes(source, Placement(source.frame, area, box), tops) for source in sources]


def patches_at_rest(
    echoes: Sequence[Echoes], policy: WeatherPolicy, area: Area, box: Box, with_unknown: bool = True
) -> Patches:
    """Return the patches of the echoes and, if wanted, of the unknown ground, with no motion.

    A patch's `growth` is 1 if its margin grows with age, and else 0.
    """
    if policy.growth == "distance" and not policy.smoothing_m:
        known = [each.patches(policy) for each in echoes]
    else:
        known = _on_grid(echoes, policy, area, border_cells(area, box))
    return joined([*known, _unknown(echoes)] if with_unknown else known)


def _on_grid(
    echoes: Sequence[Echoes], policy: WeatherPolicy, area: Area, border: int
) -> list[Patches]:
    """Make patches from the area's own cells, as smoothing and growth by directions require."""
    tops = np.concatenate([each.top_steps[each.ranks > 0] for each in echoes])
    parts = []
    for steps in np.unique(-(-tops // _GRID_TOP_STEPS) * _GRID_TOP_STEPS).tolist():
        sources = [each.above(steps - _GRID_TOP_STEPS + 1) for each in echoes]
        grid = map_hazards(sources, area.with_border(border), replace(policy, unknown="clear"))
        is_margin = grid.levels < grid.grown_levels
        corners_m, labels = cells_as_corners(
            4 * grid.grown_levels + 2 * is_margin + grid.blocked, area
        )
        levels = labels // 4
        parts.append(
            patches_of(
                corners_m,
                growth=levels >= LEAST_WITH_MARGIN,
                ceiling_ft=_ceilings_ft(np.array(steps)),
                weight=np.where(labels % 2, math.inf, np.array(policy.level_weights)[levels]),
                level=levels,
                source=np.where(labels & 2, Source.MARGIN, Source.ECHO),
            )
        )
        # A storm in the margin of a stronger one is still a storm to an aircraft that leaves it.
        is_hidden = is_margin & (grid.levels >= LEAST_WITH_MARGIN)
        corners_m, levels = cells_as_corners(grid.levels * is_hidden, area)
        weights = np.array(policy.level_weights)[levels]
        about = {"ceiling_ft": _ceilings_ft(np.array(steps)), "weight": weights, "level": levels}
        parts.append(patches_of(corners_m, growth=1, source=Source.ECHO, **about))
    return parts


def _unknown(echoes: Sequence[Echoes]) -> Patches:
    """Return patches for the ground that no source knows."""
    parts = [(each.unknown_corners_m(), each.placement.beyond()) for each in echoes]
    errors_m = [4 * each.placement.error_m for each in echoes]
    if any(len(bins_m) == 0 and shapely.is_empty(beyond) for bins_m, beyond in parts):
        return joined([])
    if len(parts) == 1:
        corners_m = np.concatenate([parts[0][0], triangles_of(parts[0][1])])
        return patches_of(corners_m, margin=errors_m[0], source=Source.UNKNOWN)
    # Each is widened, so that no crack between two of its bins passes for known ground.
    shapes = [np.append(np.asarray(shapely.polygons(x)), np.array([beyond])) for x, beyond in parts]
    unknown = shapely.intersection_all(
        [
            shapely.union_all(shapely.buffer(each, error_m, join_style="mitre"))
            for each, error_m in zip(shapes, errors_m, strict=True)
        ]
    )
    # Where two tiles touch, that widening alone leaves a sliver.
    seam_m = _SEAM_M + min(2 * sorted(errors_m)[-2], max(errors_m))
    solid = shapely.buffer(unknown, -seam_m, join_style="mitre")
    unknown = shapely.intersection(unknown, shapely.buffer(solid, seam_m, join_style="mitre"))
    return patches_of(triangles_of(unknown), source=Source.UNKNOWN)


def _ceilings_ft(top_steps: Indices) -> Floats:
    return np.where(top_steps < _NO_TOP, top_steps * _TOP_STEP_FT, math.inf)


def _tops_ft(frame: Frame, rows: Indices, cols: Indices, tops: Weather) -> Floats:
    """Return the highest echo top over each bin, or infinity if any is unknown or there is none."""
    # Sample inside the corners, so that a bin does not take a neighbour's top on the same grid.
    row_at, col_at = (
        edges[index, None] + np.diff(edges)[index, None] * shares
        for edges, index, shares in (
            (frame.row_edges, rows, (0.001, 0.001, 0.999, 0.999)),
            (frame.col_edges, cols, (0.001, 0.999, 0.999, 0.001)),
        )
    )
    row_at, col_at = tops.frame.from_earth(*frame.to_earth(row_at, col_at))
    i = np.searchsorted(tops.frame.row_edges, row_at) - 1
    j = np.searchsorted(tops.frame.col_edges, col_at) - 1
    high, wide = tops.values.shape
    known = ((i >= 0) & (i < high) & (j >= 0) & (j < wide)).all(axis=1)
    if isinstance(tops.frame, RadialFrame):  # a bin may lie across the first radial
        i = i[:, :1] + (i - i[:, :1] + high // 2) % high - high // 2
    known &= np.maximum(np.ptp(i, axis=1), np.ptp(j, axis=1)) < _MOST_TOP_BINS
    i, j = np.sort(i[known]), np.sort(j[known])
    highest_ft = np.zeros(len(i))
    for down in range(np.max(i[:, 3] - i[:, 0], initial=0) + 1):
        for across in range(np.max(j[:, 3] - j[:, 0], initial=0) + 1):
            bins = np.minimum(i[:, 0] + down, i[:, 3]) % high, np.minimum(j[:, 0] + across, j[:, 3])
            highest_ft = np.maximum(highest_ft, tops.values[bins])
    tops_ft = np.full(len(rows), math.inf)
    tops_ft[known] = np.where(highest_ft > 0, highest_ft, math.inf)
    return tops_ft
