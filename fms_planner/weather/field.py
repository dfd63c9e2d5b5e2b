"""One picture of the weather, in the bins in which it came."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fms_planner.earth.geodesy import Position
from fms_planner.errors import FieldError, check_choice, check_type
from fms_planner.weather.frames import Frame, placed_grid
from fms_planner.weather.projected import placed_raster
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES

Values = NDArray[np.float32]


@dataclass(frozen=True)
class Peak:
    """The greatest value in a product, as its file gives it.

    Attributes:
        value: The value, in `unit`.
        unit: The file's own unit.
        position: The latitude and longitude of a bin with that value, in degrees.
        note: How the value was found, if it is not simply that of a bin.
    """

    value: float
    unit: str
    position: Position
    note: str = ""


@dataclass(frozen=True, eq=False)
class Weather:
    """One picture of the weather, in the bins (the cells or radar gates) of its source.

    Make one with `read_weather`, `weather_from_grid`, `weather_from_raster` or `synthetic_storms`,
    which check their input. This constructor checks nothing. The weather is unknown outside the
    frame.

    Args:
        values: A 2-D array of 32-bit floats, with the value of `quantity` in each bin. NaN is
            unknown.
        frame: Where the rows and columns lie on the earth. Take it from another `Weather`.
        source: The name of the product, for reports.
        time: When the picture is valid, in UTC. Default: None, for not stated.
        quantity: What the values measure. It is `"dbz"` for reflectivity, `"rain_mm_h"` for rain
            rate, `"vil"` for vertically integrated liquid in kg/m², `"level"` for levels from 0 to
            6, or `"echo_top_ft"` for echo tops above sea level. Default: `"dbz"`.
        synthetic: Whether the weather is made up, which reports then say. Default: False.
        minutes: The time of the picture within its series, in minutes. Default: 0.
        source_peak: The greatest value as the file gave it, if reading changed the unit, the values
            or the bins. Default: None.
        notes: Sentences on what reading assumed or changed. Default: none.
    """

    values: Values
    frame: Frame
    source: str
    time: datetime | None = None
    quantity: str = "dbz"
    synthetic: bool = False
    minutes: float = 0.0
    source_peak: Peak | None = None
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The source and the time, as reports show them."""
        when = f"{self.time:%Y-%m-%d %H:%M} UTC" if self.time else "time not stated"
        return self.source if self.synthetic else f"{self.source}, {when}"


class NoWeather(Weather):
    """What `no_weather` returns. It stands for a choice to ignore weather, not for a clear sky."""

    @property
    def label(self) -> str:
        return self.source


Sources = Weather | Sequence[Weather]


def as_sources(weather: Sources) -> tuple[Weather, ...]:
    sources = tuple(weather) if isinstance(weather, list | tuple) else (weather,)
    if not sources:
        raise FieldError("weather", "must hold at least one source")
    for source in sources:
        check_type("weather", source, Weather)
        # It covers the earth, so beside a real source it would make the unknown pass for clear.
        if isinstance(source, NoWeather) and len(sources) > 1:
            raise FieldError("weather", "cannot combine no_weather() with another source")
    return sources


def is_ignored(weather: Sources) -> bool:
    """Whether `no_weather` was given in place of weather."""
    return isinstance(as_sources(weather)[0], NoWeather)


def notes_of(weather: Sources) -> list[str]:
    """List what reading assumed or changed, once for each product."""
    notes = (f"{each.source}: {note}" for each in as_sources(weather) for note in each.notes)
    return list(dict.fromkeys(notes))


def worst_values(pictures: Sequence[Values], quantity: str) -> Values:
    """Combine pictures into the highest value of each bin.

    A bin that is unknown in any picture stays unknown. The exception is one that is heavy in
    another, which must still cast its margin.
    """
    if len(pictures) == 1:
        return pictures[0]
    values, gaps = reduce(np.fmax, pictures), reduce(np.logical_or, map(np.isnan, pictures))
    is_weak = values < QUANTITIES[quantity].heavy if quantity != ECHO_TOP else True
    return np.where(gaps & is_weak, np.float32(np.nan), values)


def peak_of(values: NDArray[Any], frame: Frame, unit: str, note: str = "") -> Peak | None:
    """Return the greatest finite value, placed at the middle of its first bin, or None."""
    greatest = np.max(values, where=np.isfinite(values), initial=-np.inf)
    if greatest == -np.inf:
        return None
    row, col = divmod(int(np.argmax(values == greatest)), values.shape[1])
    middle = frame.row_edges[row : row + 2].mean(), frame.col_edges[col : col + 2].mean()
    position = Position(*map(float, frame.to_earth(*middle)))
    return Peak(float(f"{greatest:.6g}"), unit, position, note)


def weather_from_grid(
    values: ArrayLike,
    centre: tuple[float, float],
    cell_m: float,
    *,
    quantity: str = "dbz",
    source: str = "NumPy grid",
) -> Weather:
    """Make weather from an array of square cells about a point.

    The cells lie on the WGS-84 azimuthal equidistant plane about `centre`.

    Args:
        values: A 2-D array, with row 0 in the south and column 0 in the west. It is copied. NaN or
            masked cells are unknown.
        centre: The latitude and longitude of the middle of the grid, in degrees.
        cell_m: The side of a cell, from 10 to 100,000 metres.
        quantity: What the values measure. It is `"dbz"` (from -64 to 100), `"rain_mm_h"` (0 to
            10,000), `"vil"` (0 to 500 kg/m²), `"level"` (0 to 6) or `"echo_top_ft"` (0 to 130,000).
            Default: `"dbz"`.
        source: What reports call the weather. Default: `"NumPy grid"`.

    Raises:
        InputError: A value is outside the range of its quantity, as a code for missing data may be.
    """
    grid = _copied(values, quantity)
    return Weather(grid, placed_grid(grid.shape, centre, cell_m), source, quantity=quantity)


def weather_from_raster(
    values: ArrayLike,
    crs: object,
    transform: Sequence[float],
    *,
    quantity: str,
    source: str = "array",
    time: datetime | None = None,
) -> Weather:
    """Make weather from an array in any coordinate reference system.

    Args:
        values: A 2-D array, which is copied. NaN or masked cells are unknown.
        crs: A geographic or projected system in any form that pyproj takes, such as `"EPSG:4326"`.
        transform: The six numbers (a, b, c, d, e, f), or rasterio's `Affine`. The corner of a cell
            lies at `x = a * col + b * row + c` and `y = d * col + e * row + f`, where x is the
            easting or the longitude.
        quantity: What the values measure. The choices and their ranges are those of
            `weather_from_grid`.
        source: What reports call the weather. Default: `"array"`.
        time: When the picture is valid, with its time zone. Default: None, for not stated.

    Raises:
        InputError: A value is outside the range of its quantity, or the coordinates do not fit the
            system.
    """
    grid = _copied(values, quantity)
    frame = placed_raster(grid.shape, crs, transform)
    return Weather(
        grid, frame, source, None if time is None else check_time("time", time), quantity
    )


def check_time(field: str, time: Any) -> datetime:
    """Return the same moment in UTC, or raise if the value is not a time with a zone."""
    if not isinstance(time, datetime) or time.utcoffset() is None:
        raise FieldError(field, f"must be a time with its zone, as 2013-08-16T03:00Z, not {time}")
    return time.astimezone(timezone.utc)


def check_numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    try:
        given = np.asanyarray(values)
    except ValueError as error:
        raise FieldError(name, "must be a 2-D array, with rows of equal length") from error
    if given.dtype.kind not in "fiu" or given.ndim != 2 or given.size == 0:
        shown = f"{given.dtype} of shape {given.shape}"
        raise FieldError(name, f"must be one 2-D array of numbers, not {shown}")
    return given


def check_range(values: Values, quantity: str, advice: str = "") -> Values:
    kind = QUANTITIES[quantity]
    least, greatest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if not (least < kind.least or greatest > kind.greatest):
        return values
    absurd = ((values < kind.least) & (values != -np.inf)) | (values > kind.greatest)
    if quantity == ECHO_TOP:
        absurd &= values != np.inf
    if absurd.any():
        row, col = divmod(int(np.argmax(absurd)), values.shape[1])
        raise FieldError(
            f"{quantity}[{row}, {col}]",
            f"must be from {kind.least:g} to {kind.greatest:g}, not {values[row, col]:g}: "
            + (advice or f"use {kind.clear:g} for clear air and NaN for unknown"),
        )
    return values


def _copied(values: ArrayLike, quantity: str) -> Values:
    given = check_numbers(check_choice("quantity", quantity, QUANTITIES), values)
    with np.errstate(over="ignore"):
        grid = np.array(given, np.float32)
    grid[np.ma.getmaskarray(given)] = np.nan
    return check_range(grid, quantity)
