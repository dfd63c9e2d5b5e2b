"""The weather on the planning grid, with its margins and its weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from fms_planner.earth.area import MAX_CELLS, Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.weather.field import Values, Weather, as_sources
from fms_planner.weather.filters import Levels, blur_radius, grow, widened, without_specks
from fms_planner.weather.policy import WeatherPolicy
from fms_planner.weather.quantities import LEVELS, QUANTITIES
from fms_planner.weather.resample import Mask, Resampler


@dataclass(frozen=True, eq=False)
class Region:
    """Ground on the area's plane where a weight is added."""

    shape: shapely.Geometry
    weight: float
    name: str


@dataclass(frozen=True, eq=False)
class HazardMap:
    """Arrays are [row, col] over the area."""

    area: Area
    levels: Levels  # as observed, less any specks
    grown_levels: Levels  # with margins
    unknown: Mask  # whether or not that blocks
    weights: Floats  # infinite where blocked
    regions: tuple[Region, ...] = ()
    unknown_blocks: bool = True

    @property
    def blocked(self) -> Mask:
        return np.isinf(self.weights)


def map_hazards(
    weather: Weather | Sequence[Weather], area: Area, policy: WeatherPolicy
) -> HazardMap:
    """A cell takes the worst that any source knows, and is unknown if none knows all of it."""
    # Weather just outside the area casts its margins, and its blur, into it.
    sigma_cells = policy.smoothing_m / area.cell_m
    widest_m = max(policy.level4_margin_m, policy.heavy_margin_m)
    border = max(math.ceil(widest_m * area.stretch / area.cell_m) + 1, blur_radius(sigma_cells))
    outer = area.with_border(border)
    if outer.rows * outer.cols > 4 * MAX_CELLS:
        raise InputError(f"cells of {area.cell_m:g} m are too small for margins this wide")
    levels, heavy, unknown = _combined(as_sources(weather), outer)
    if sigma_cells:
        levels = without_specks(levels, sigma_cells, policy.smoothing_threshold)
    inner = np.s_[border:-border, border:-border]
    grown = _with_margins(levels, outer, policy)[inner]
    weights = np.array(policy.level_weights, float)[grown]
    if policy.heavy_margin_m:
        near = widened(heavy, policy.heavy_margin_m * outer.stretch / area.cell_m)[inner]
        grown[near], weights[near] = np.maximum(grown[near], 3), np.inf
    blocks = policy.unknown == "blocked"
    weights[unknown[inner] & blocks] = np.inf
    return HazardMap(area, levels[inner], grown, unknown[inner], weights, unknown_blocks=blocks)


def _with_margins(levels: Levels, area: Area, policy: WeatherPolicy) -> Levels:
    grown = levels.copy()
    # Growth by directions counts whole cells, and promises no distance.
    stretch = area.stretch if policy.growth == "distance" else 1
    for level in range(LEVELS):
        grow(levels, level, policy.margin_m(level) * stretch / area.cell_m, policy.growth, grown)
    return grown


def _combined(sources: Sequence[Weather], area: Area) -> tuple[Levels, Mask, Mask]:
    """The highest level in each cell, whether it has a heavy echo, and whether it is unknown."""
    ranks, unknown = zip(*(_resample(source, area) for source in sources), strict=True)
    levels, heavy = np.divmod(np.maximum.reduce(ranks), 2)
    return levels, heavy > 0, np.logical_and.reduce(unknown)


def _resample(weather: Weather, area: Area) -> tuple[NDArray[np.uint8], Mask]:
    """Twice the highest level in each cell, plus one if heavy; and whether any of it is unknown."""
    resampler = Resampler(weather.frame, area)
    values = weather.values[resampler.window]
    levels, heavy = strength_of(weather, values)
    unknown = (resampler.highest(np.isnan(values)) > 0) | resampler.uncovered()
    return resampler.highest(2 * levels + heavy).astype(np.uint8), unknown


def strength_of(weather: Weather, values: Values) -> tuple[NDArray[np.intp], Mask]:
    """The level of each of some of its values, 0 if unknown; and whether it is a heavy echo."""
    kind = QUANTITIES[weather.quantity]
    if not kind.level_bounds:
        raise InputError(
            f"the weather ({weather.label}) holds echo tops, which tell how high an echo is and "
            "not how strong: plan on reflectivity, rain rate or VIL"
        )
    levels = np.digitize(values, np.array(kind.level_bounds, np.float32))
    return np.where(np.isnan(values), 0, levels), values >= np.float32(kind.heavy)
