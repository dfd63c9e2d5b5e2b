"""The weather on the planning grid, with its margins and its weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from cython_core.bins import rank_bins
from fms_planner.earth.area import MAX_CELLS, Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.weather.field import Sources, Values, Weather, as_sources
from fms_planner.weather.filters import Levels, blur_radius, grow, widened, without_specks
from fms_planner.weather.policy import WeatherPolicy, widest_margin_m
from fms_planner.weather.quantities import LEVELS, QUANTITIES
from fms_planner.weather.resample import Mask, Resampler

LEAST_WITH_MARGIN = 3


@dataclass(frozen=True, eq=False)
class Region:
    """A zone as it lies on the plane of a planning area.

    Attributes:
        shape: Where the weight applies, in metres on the plane.
        weight: The cost that is added to each metre flown there. Infinity forbids it.
        name: The name of the zone.
    """

    shape: shapely.Geometry
    weight: float
    name: str


@dataclass(frozen=True, eq=False)
class HazardMap:
    """The weather and the zones on the grid of a planning area, for drawing and inspection.

    Each array is indexed by [row, col], with row 0 in the south.

    Attributes:
        area: The planning area, which places the grid on the earth.
        levels: The level of the weather in each cell, from 0 to 6, after any smoothing.
        grown_levels: The same levels with their margins added.
        unknown: Where no source knows the weather.
        weights: The cost of a metre flown in each cell. It is infinite where the cell is blocked.
        regions: The zones, as polygons.
        unknown_blocks: Whether unknown weather is blocked.
    """

    area: Area
    levels: Levels
    grown_levels: Levels
    unknown: Mask
    weights: Floats
    regions: tuple[Region, ...] = ()
    unknown_blocks: bool = True

    @property
    def blocked(self) -> Mask:
        """A boolean array that is true where the weight is infinite."""
        return np.isinf(self.weights)


@dataclass(frozen=True, eq=False)
class Picture:
    """The weather on an area's grid, and on a border round it whose margins can reach in.

    A rank is twice the level, plus one for a heavy echo.
    """

    area: Area
    border: int
    ranks: Levels
    unknown: Mask


def map_hazards(weather: Sources, area: Area, policy: WeatherPolicy) -> HazardMap:
    return _hazards_of(picture_of(as_sources(weather), area, policy), policy)


def picture_of(sources: Sequence[Weather], area: Area, policy: WeatherPolicy) -> Picture:
    """Resample the sources onto the area, with a border wide enough for margins and the blur.

    A cell takes the worst that any source knows, and is unknown if no source knows all of it.
    """
    border = _border(area, policy)
    outer = area.with_border(border)
    if outer.rows * outer.cols > 4 * MAX_CELLS:
        raise InputError(f"cells of {area.cell_m:g} m are too small for margins this wide")
    ranks, unknown = zip(*(_resample(source, outer) for source in sources), strict=True)
    return Picture(area, border, np.maximum.reduce(ranks), np.logical_and.reduce(unknown))


def _hazards_of(picture: Picture, policy: WeatherPolicy) -> HazardMap:
    area, border = picture.area, picture.border
    inner = (slice(border, -border),) * 2
    levels, heavy = np.divmod(picture.ranks, np.uint8(2))
    if policy.smoothing_m:
        levels = without_specks(
            levels, policy.smoothing_m / area.cell_m, policy.smoothing_threshold
        )
    cells_per_m = area.with_border(border).stretch / area.cell_m
    grown = levels.copy()
    for level in range(LEAST_WITH_MARGIN, LEVELS):
        margin_m = policy.margin_m(level)
        # Growth by directions counts whole cells, and promises no distance.
        cells = margin_m * cells_per_m if policy.growth == "distance" else margin_m / area.cell_m
        grow(levels, level, cells, policy.growth, grown)
    grown, unknown = grown[inner], picture.unknown[inner]
    weights = np.array(policy.level_weights, float)[grown]
    if policy.heavy_margin_m:
        near = widened(heavy > 0, policy.heavy_margin_m * cells_per_m)[inner]
        grown[near], weights[near] = np.maximum(grown[near], LEAST_WITH_MARGIN), np.inf
    blocks = policy.unknown == "blocked"
    weights[unknown & blocks] = np.inf
    return HazardMap(area, levels[inner], grown, unknown, weights, unknown_blocks=blocks)


def _border(area: Area, policy: WeatherPolicy) -> int:
    margin_cells = math.ceil(widest_margin_m(policy) * area.stretch / area.cell_m) + 1
    return max(margin_cells, blur_radius(policy.smoothing_m / area.cell_m))


def _resample(weather: Weather, area: Area) -> tuple[NDArray[np.uint8], Mask]:
    """Return the highest rank in each cell, and whether any part of the cell is unknown."""
    resampler = Resampler(weather.frame, area)
    values = weather.values[resampler.window]
    unknown = (resampler.highest(np.isnan(values)) > 0) | resampler.uncovered()
    return resampler.highest(ranks_of(weather, values)).astype(np.uint8), unknown


def ranks_of(weather: Weather, values: Values) -> Levels:
    """Rank a row or a grid of values, as twice the level plus one if heavy. Unknown ranks as 0."""
    kind = QUANTITIES[weather.quantity]
    if not kind.level_bounds:
        raise InputError(
            f"the weather ({weather.label}) holds echo tops, which tell how high an echo is and "
            "not how strong: plan on reflectivity, rain rate or VIL"
        )
    bounds = np.array(kind.level_bounds, np.float32)
    grid = np.atleast_2d(np.asarray(values, np.float32))
    return rank_bins(grid, bounds, kind.heavy).reshape(values.shape)
