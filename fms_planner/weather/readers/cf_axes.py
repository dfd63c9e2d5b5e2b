"""Places a NetCDF variable by its horizontal coordinates, checked against its own positions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import CRS

from fms_planner.arrays import midway
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.weather.field import Weather, peak_of, worst_values
from fms_planner.weather.patches import Indices
from fms_planner.weather.projected import ProjectedFrame
from fms_planner.weather.quantities import QUANTITIES
from fms_planner.weather.readers.cf_crs import Reading, readings_of
from fms_planner.weather.readers.cf_values import floats_of
from fms_planner.weather.readers.options import Options, spelled
from fms_planner.weather.readers.units import metres_in

# Marks of an axis, among a coordinate's attributes and its name.
_EAST = {"degrees_east", "degree_east", "degrees_e", "degree_e", "longitude", "lon"}
_NORTH = {"degrees_north", "degree_north", "degrees_n", "degree_n", "latitude", "lat"}
_X = {*_EAST, "x", "projection_x_coordinate", "grid_longitude"}
_Y = {*_NORTH, "y", "projection_y_coordinate", "grid_latitude"}
_SAMPLES = 5  # along each axis
AGREES_BINS = 0.75  # some producers give the position of a bin's corner


@dataclass(frozen=True)
class Grid:
    """Where a variable lies. `axes` are its dimensions along the frame's rows and columns.

    If the file does not state the shape of the earth, `frame` assumes WGS-84, and `on_sphere` is
    where the bins lie if a sphere was meant.
    """

    frame: ProjectedFrame
    axes: tuple[int, int]
    on_sphere: ProjectedFrame | None = None

    @cached_property
    def _sphere_bins(self) -> tuple[Indices, ...] | None:
        """The row and column in `on_sphere` of each bin's middle, counting a border of one bin."""
        if self.on_sphere is None:
            return None
        edges = self.frame.row_edges, self.frame.col_edges
        middles = np.meshgrid(*map(midway, edges), indexing="ij")
        there = self.on_sphere.from_earth(*self.frame.to_earth(*middles))
        return tuple(np.searchsorted(*pair) for pair in zip(edges, there, strict=True))

    def on_either_earth(self, weather: Weather) -> Weather:
        """Give each bin the worse of its values on the two shapes of the earth."""
        if self._sphere_bins is None:
            return weather
        moved = np.pad(weather.values, 1, constant_values=np.nan)[self._sphere_bins]
        unit = QUANTITIES[weather.quantity].unit
        peak = weather.source_peak or peak_of(weather.values, self.frame, unit)
        values = worst_values([weather.values, moved], weather.quantity)
        return replace(weather, values=values, source_peak=peak)


def is_position(variable: Any) -> bool:
    return bool(_marks(variable) & (_EAST | _NORTH))


def is_longitude(variable: Any) -> bool:
    return bool(_marks(variable) & _EAST)


def map_axes(file: Any, variable: Any) -> tuple[tuple[int, int], Any, Any]:
    """Which of the variable's axes run along y and x, and the coordinates of the two."""
    (row_axis, y), (col_axis, x) = _axis(file, variable, _Y), _axis(file, variable, _X)
    return (row_axis, col_axis), y, x


def grid_of(file: Any, variable: Any, options: Options) -> Grid:
    axes, y, x = map_axes(file, variable)
    readings = readings_of(file, variable, x, is_longitude(x))
    stated = readings[0].crs if readings else None
    (crs,) = options.fill({"grid_crs": stated}, grid_crs="its CRS")
    if crs is not stated:
        return Grid(_frame(file, y, x, crs), axes)
    frames = [_frame(file, y, x, each.crs) for each in readings]
    if (positions := positions_of(file, (*y.dimensions, *x.dimensions))) is not None:
        return Grid(_agreeing(frames, readings, positions, options), axes)
    if not readings[0].assumed_earth:
        return Grid(frames[0], axes)
    note = "states no shape of the earth, and WGS-84 is taken"
    samples = _samples(frames[0])
    on_earth = frames[0].to_earth(*_at(frames[0], *samples))
    if _apart_bins(frames[1], samples, on_earth) < 0.5:
        options.notes.append(note)
        return Grid(frames[0], axes)
    options.notes.append(
        f"{note}; each echo also counts where a sphere would put it, unless "
        f"{spelled('grid_crs')} settles that"
    )
    return Grid(frames[0], axes, frames[1])


def _frame(file: Any, y: Any, x: Any, crs: CRS) -> ProjectedFrame:
    (y_step, rows), (x_step, cols) = _edges(file, y, crs), _edges(file, x, crs)
    return ProjectedFrame(crs.to_wkt(), (x_step, 0.0, 0.0, 0.0, y_step, 0.0), rows, cols).checked()


def positions_of(file: Any, dimensions: tuple[str, ...]) -> tuple[Floats, Floats] | None:
    """Return the file's own latitude and longitude of each bin by [row, col], if it has them."""
    found = []
    for marks in (_NORTH, _EAST):
        for each in file.variables.values():
            if _marks(each) & marks and each.dimensions in (dimensions, dimensions[::-1]):
                angles_deg = floats_of(each)
                found.append(angles_deg if each.dimensions == dimensions else angles_deg.T)
                break
    return (found[0], found[1]) if len(found) == 2 and np.isfinite(found).any() else None


def _agreeing(
    frames: list[ProjectedFrame],
    readings: list[Reading],
    positions: tuple[Floats, Floats],
    options: Options,
) -> ProjectedFrame:
    """Choose the frame that puts the bins where the file says they are, preferring a stated one."""
    samples = _samples(frames[0])
    on_earth = positions[0][samples], positions[1][samples]
    apart = [_apart_bins(frame, samples, on_earth) for frame in frames]
    is_stated = apart[0] <= AGREES_BINS and not readings[0].assumed_earth
    best = 0 if is_stated else int(np.argmin(apart))
    if apart[best] > AGREES_BINS:
        raise InputError(
            f"has latitudes and longitudes that are {apart[best]:,.1f} cells from where its "
            f"projection puts them: give {spelled('grid_crs')}"
        )
    if earth := readings[best].assumed_earth:
        options.notes.append(f"the earth is taken as {earth}, which fits its own latitudes")
    return frames[best]


def _samples(frame: ProjectedFrame) -> tuple[Any, Any]:
    """The rows and columns of bins all over the grid."""
    edges = frame.row_edges, frame.col_edges
    rows, cols = np.meshgrid(*(np.linspace(0, len(e) - 2, _SAMPLES).astype(int) for e in edges))
    return rows, cols


def _at(frame: ProjectedFrame, rows: Any, cols: Any) -> tuple[Floats, Floats]:
    return midway(frame.row_edges)[rows], midway(frame.col_edges)[cols]


def _apart_bins(
    frame: ProjectedFrame, samples: tuple[Any, Any], on_earth: tuple[Floats, Floats]
) -> float:
    """The most by which the frame puts any of those positions away from its bin's middle."""
    sizes = np.diff(frame.row_edges).max(), np.diff(frame.col_edges).max()
    apart = np.abs(np.subtract(frame.from_earth(*on_earth), _at(frame, *samples)))
    return float(np.nanmax(apart.T / sizes, initial=0))


def _marks(coordinate: Any) -> set[str]:
    keys = ("name", "axis", "standard_name", "units")
    return {str(getattr(coordinate, key, "")).lower() for key in keys}


def _axis(file: Any, variable: Any, marks: set[str]) -> tuple[int, Any]:
    for index, name in enumerate(variable.dimensions):
        for coordinate in file.variables.values():
            is_own = coordinate.name == name or name not in file.variables
            if is_own and coordinate.dimensions == (name,) and _marks(coordinate) & marks:
                return index, coordinate
    raise InputError(
        f"{variable.name} is not a grid on a map: its dimensions ({', '.join(variable.dimensions)})"
        " lack coordinates of x and y, or of longitude and latitude"
    )


def axis_scale(coordinate: Any, crs: CRS) -> float:
    """Return the factor that turns a coordinate's numbers into the unit of the CRS."""
    unit = str(getattr(coordinate, "units", "no unit"))
    unit_m = metres_in(unit)
    if bool(unit_m) == crs.is_geographic or unit.startswith("rad"):
        raise InputError(f"has {coordinate.name} in {unit}, which does not fit its CRS")
    return unit_m / crs.axis_info[0].unit_conversion_factor if unit_m else 1.0


def direction_of(name: str, numbers: Floats) -> float:
    """Return 1 if the numbers rise, and -1 if they fall."""
    sign = 1.0 if numbers[-1] > numbers[0] else -1.0
    if len(numbers) < 2 or not (sign * np.diff(numbers) > 0).all():
        raise InputError(f"{name} must be two or more numbers that only rise or only fall")
    return sign


def _edges(file: Any, coordinate: Any, crs: CRS) -> tuple[float, Floats]:
    """Return the factor that turns the edges into the CRS's coordinates, and the rising edges."""
    scale, middles = axis_scale(coordinate, crs), floats_of(coordinate)
    if crs.is_geographic:
        middles = np.unwrap(middles, period=360)
    sign = direction_of(coordinate.name, middles)
    return sign * scale, _bounds(file, coordinate, sign, sign * middles)


def _bounds(file: Any, coordinate: Any, sign: float, middles: Floats) -> Floats:
    """Return the stated edges if they lie between the middles, and else edges halfway between."""
    if getattr(coordinate, "bounds", None) in file.variables:
        pairs = np.sort(sign * np.asarray(file[coordinate.bounds][...], np.float64))
        edges = np.append(pairs[:, 0], pairs[-1, 1])
        if ((edges[:-1] <= middles) & (middles <= edges[1:]) & (np.diff(edges) > 0)).all():
            return edges
    return midway(np.pad(middles, 1, "reflect", reflect_type="odd"))
