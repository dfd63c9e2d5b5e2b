"""The wind on an area's plane: the core's grid of it, its extremes, and where it is not known."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from cython_core.environment import WindIndex
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats, Position, geodesic
from fms_planner.flight.air import Air, Breeze
from fms_planner.units import KNOT_M_S
from fms_planner.weather.patches import TILE, Patches, Source, blocks_of, joined, patches_of
from fms_planner.weather.winds import Places, Winds

_STEPS = (32, 160)  # the fewest and the most steps of the grid along the area's longer side
_STEPS_A_NODE = 3  # steps of the grid between two of the field's own nodes
_UNIFORM_STEPS = 8  # on a plane that is not wide, a uniform wind only turns with the meridians
_STRONGEST_SHARE = 0.95  # of the airspeed; a search keeps out of any wind beyond it


class Reach(NamedTuple):
    """Where a flight may go, and for how long."""

    area: Area
    until_s: float


class Extremes(NamedTuple):
    wind_kt: float
    tas_factor: float


class PlacedWind:
    """The wind as a grid for the search, between two altitudes. The check uses the field itself."""

    def __init__(self, air: Air, reach: Reach, band_ft: tuple[float, float]) -> None:
        self._air, self._area = air, reach.area
        self._times_s, self._altitudes_ft = np.zeros(1), np.array(band_ft[:1], float)
        if field := air.field:
            air.check_altitudes(band_ft)
            self._times_s = _between(field.times_s - air.start_s, 0, reach.until_s)
            self._altitudes_ft = _between(np.array(field.altitudes_ft), *band_ft)

    @cached_property
    def extremes(self) -> Extremes:
        """The strongest wind and the greatest factor on airspeed anywhere in the area.

        A field is linear between its own nodes, so it is enough to look at those.
        """
        if (field := self._air.field) is None:
            return Extremes(float(self._air.at(np.zeros((1, 2)), 0, 0).speed_kt[0]), 1)
        rows, cols = (x.reshape(-1, 1) for x in np.meshgrid(*field.nodes_round(self._places)))
        breezes = self._breezes(field, Places(rows, cols, np.ones(rows.shape)))
        return Extremes(
            max(float(np.fmax.reduce(x.speed_kt, initial=0)) for x in breezes),
            max(float(np.fmax.reduce(x.tas_factor, initial=1)) for x in breezes),
        )

    @property
    def index(self) -> WindIndex:
        if self._air.is_calm:
            return WindIndex()
        cell_m, (wind_kt, tas_factor) = self._area.cell_m, self.extremes
        axes = self._times_s, self._altitudes_ft, self._pitch_m / cell_m
        return WindIndex(self._nodes, *axes, wind_kt * KNOT_M_S / cell_m, tas_factor)

    def walls(self, least_tas_kt: float, ends: list[Position]) -> Patches:
        """Obstacles over the cells in which the field is unknown or too strong.

        Cells near the direct line stay open. That line is known to be in the field, however near it
        is to the edge.
        """
        if self._air.field is None:
            return joined([])
        east_m_s, north_m_s, tas_factor = np.moveaxis(self._sampled, -1, 0)
        limit_m_s = _STRONGEST_SHARE * least_tas_kt * KNOT_M_S * tas_factor
        is_good = (np.hypot(east_m_s, north_m_s) < limit_m_s).all(axis=(0, 1))
        if is_good.all():
            return joined([])
        line = shapely.LineString(self._area.track_m(ends))
        is_good |= shapely.dwithin(line, shapely.points(self._points_m), 2 * self._pitch_m)
        is_open = is_good[1:, 1:] & is_good[1:, :-1] & is_good[:-1, 1:] & is_good[:-1, :-1]
        rows, cols, _ = blocks_of(~is_open, (TILE, TILE))
        corners_m = np.asarray(np.stack([cols, rows], axis=-1) * self._pitch_m)
        return patches_of(corners_m, source=Source.LAYER)

    @cached_property
    def _pitch_m(self) -> float:
        area = self._area
        longer_m = max(area.width_m, area.height_m)
        if (field := self._air.field) is None:
            is_polar = abs(area.centre.lat_deg) > 70
            return longer_m / (_STEPS[1] if area.is_wide or is_polar else _UNIFORM_STEPS)
        steps = _STEPS_A_NODE * longer_m / _spacing_m(field)
        return longer_m / min(max(steps, _STEPS[0]), _STEPS[1])

    @cached_property
    def _points_m(self) -> Floats:
        """The grid's nodes on the plane, as [row, col, 2]."""
        sides_m = self._area.width_m, self._area.height_m
        axes_m = (np.arange(math.ceil(x / self._pitch_m - 1e-9) + 1) for x in sides_m)
        return np.asarray(np.stack(np.meshgrid(*axes_m), axis=-1) * self._pitch_m)

    @cached_property
    def _places(self) -> Places:
        assert self._air.field is not None
        return self._air.field.places(*self._area.to_earth(*self._points_m.reshape(-1, 2).T))

    def _breezes(self, field: Winds, places: Places) -> list[Breeze]:
        return [
            self._air.breeze_of(field.sampled(places, feet, time_s + self._air.start_s), feet)
            for time_s in self._times_s
            for feet in self._altitudes_ft
        ]

    @cached_property
    def _sampled(self) -> Floats:
        """The air at the grid's nodes, as [time, altitude, row, col, field of a Breeze]."""
        shape = len(self._times_s), len(self._altitudes_ft), *self._points_m.shape[:2], 3
        if field := self._air.field:
            return np.swapaxes(self._breezes(field, self._places), 1, 2).reshape(shape)
        return np.broadcast_to(np.ravel(self._air.at(np.zeros((1, 2)), 0, 0)), shape)

    @cached_property
    def _nodes(self) -> NDArray[np.float32]:
        filled = _filled(self._sampled)
        east, north = (self._area.on_plane(self._points_m, *unit) for unit in ((1, 0), (0, 1)))
        on_plane = (filled[..., :1] * east + filled[..., 1:2] * north) / self._area.cell_m
        return np.concatenate([on_plane, filled[..., 2:]], axis=-1, dtype=np.float32)


def _spacing_m(field: Winds) -> float:
    """The distance between two rows of nodes in the middle of the field."""
    rows, cols = field.frame.row_edges, field.frame.col_edges
    pair = rows[len(rows) // 2 - 1 :][:2], np.full(2, cols[len(cols) // 2])
    first, second = (Position(*each) for each in np.transpose(field.frame.to_earth(*pair)))
    return geodesic(first, second).length_m


def _between(nodes: Floats, low: float, high: float) -> Floats:
    """The two ends, clipped to the axis, and the nodes between them."""
    low, high = np.clip([low, high], nodes[0], nodes[-1])
    return np.unique([low, *nodes[(low < nodes) & (nodes < high)], high])


def _filled(sampled: Floats) -> Floats:
    """Give unknown nodes their neighbours' values. Those further out lie in walls, and get calm."""
    if not np.isnan(sampled).any():
        return sampled
    filled = sampled.copy()
    for axis in (2, 3, 2, 3):
        lines = np.moveaxis(filled, axis, 0)
        for to, source in ((lines[1:], lines[:-1]), (lines[:-1], lines[1:])):
            np.copyto(to, source.copy(), where=np.isnan(to))
    return np.where(np.isnan(filled), (0, 0, 1), filled)
