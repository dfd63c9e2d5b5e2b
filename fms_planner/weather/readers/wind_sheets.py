"""The layers that wind files hold, and the sheets that are made of them when a flight needs one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from fms_planner.aircraft.airspeed import HIGHEST_FT, pressure_altitude_ft
from fms_planner.errors import InputError
from fms_planner.weather.field import Values
from fms_planner.weather.projected import ProjectedFrame
from fms_planner.weather.readers import limits
from fms_planner.weather.readers.libraries import named
from fms_planner.weather.winds import FASTEST_M_S, TEMPERATURES_K

U, V, TEMPERATURE = "u", "v", "temperature"

_HIGHEST_PA = 110_000
_NUDGE = 1e-3  # of the spacing


@dataclass(frozen=True, order=True)
class Level:
    altitude_ft: float
    name: str = field(compare=False)

    @property
    def is_flown(self) -> bool:
        return self.altitude_ft <= HIGHEST_FT

    @classmethod
    def of_pressure(cls, pressure_pa: float) -> "Level":
        name = f"{pressure_pa / 100:g} hPa"
        if not 0 < pressure_pa <= _HIGHEST_PA:
            raise InputError(f"has a level of {name}, which no air has")
        # Rounded, so that a level is the same whatever the precision of its file.
        return cls(round(pressure_altitude_ft(pressure_pa), 1), name)


@dataclass(frozen=True, eq=False)
class Layer:
    """One of u, v and temperature at one level and time.

    `unpack` can be pickled, and gives metres per second or kelvins.
    """

    path: str
    part: str
    level: Level
    time: datetime | None
    frame: ProjectedFrame  # whose edges are the nodes
    is_along_grid: bool  # u and v point along x and y, and not east and north
    unpack: Callable[[], Values]

    @property
    def where(self) -> str:
        return self.level.name + (f" for {self.time:%Y-%m-%d %H:%M} UTC" if self.time else "")

    def values(self) -> Values:
        with named(self.path):
            return self.checked(self.unpack())

    def checked(self, values: Values) -> Values:
        is_wind = self.part != TEMPERATURE
        (low, high), unit = (
            ((-FASTEST_M_S, FASTEST_M_S), "m/s") if is_wind else (TEMPERATURES_K, "K")
        )
        if (absurd := values[(values < low) | (values > high)]).size:
            raise InputError(
                f"has a {self.part} of {absurd[0]:g} {unit} at {self.where}, and it must be from "
                f"{low:g} to {high:g}: the file is damaged, or its unit or fill value is wrong"
            )
        return values


class LayerSheets:
    """Unpacks sheets on demand, and caches the latest up to the limit on cells.

    A pickle holds only the layers.
    """

    def __init__(self, layers: Mapping[tuple[int, int], tuple[Layer, ...]]) -> None:
        self._layers, self._frame = layers, layers[0, 0][0].frame
        self._kept: dict[tuple[int, int], Values] = {}
        times, levels = (last + 1 for last in max(layers))
        rows, cols = len(self._frame.row_edges), len(self._frame.col_edges)
        self.shape = times, levels, len(layers[0, 0]), rows, cols

    def __reduce__(self) -> tuple[Any, ...]:
        return LayerSheets, (self._layers,)

    def __getitem__(self, time_and_level: tuple[int, int], /) -> Values:
        if (sheet := self._kept.pop(time_and_level, None)) is None:
            sheet = self._sheet(self._layers[time_and_level])
        self._kept[time_and_level] = sheet
        for key in list(self._kept)[: -max(limits.MAX_BINS // sheet[0].size, 1)]:
            self._kept.pop(key, None)
        return sheet

    def _sheet(self, layers: tuple[Layer, ...]) -> Values:
        sheet = np.stack([layer.values() for layer in layers])
        if layers[0].is_along_grid:
            (u, v), (sin, cos) = sheet[:2], self._grid_north
            sheet[:2] = u * cos + v * sin, v * cos - u * sin
        return sheet

    @cached_property
    def _grid_north(self) -> Values:
        """At each node, the sine and the cosine of the true bearing of rising y.

        Models are drawn on conformal maps, where x is at a right angle to that.
        """
        rows, cols = self._frame.row_edges, self._frame.col_edges
        row, col = np.meshgrid(rows, cols, indexing="ij")
        nudge = _NUDGE * (rows[1] - rows[0]) * np.sign(self._frame.transform[4])
        lat, lon = np.radians(self._frame.to_earth(row, col))
        to_lat, to_lon = np.radians(self._frame.to_earth(row + nudge, col))
        east = np.cos(to_lat) * np.sin(to_lon - lon)
        north = np.cos(lat) * np.sin(to_lat) - np.sin(lat) * np.cos(to_lat) * np.cos(to_lon - lon)
        bearing_rad = np.arctan2(east, north).astype(np.float32)
        return np.stack([np.sin(bearing_rad), np.cos(bearing_rad)])
