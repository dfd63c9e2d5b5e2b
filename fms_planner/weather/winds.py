"""Winds aloft: the wind and the temperature by place, pressure altitude and time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fms_planner.earth.geodesy import Floats
from fms_planner.errors import FieldError, check_sequence, check_type
from fms_planner.units import ZERO_C_K
from fms_planner.weather.field import Values, check_time
from fms_planner.weather.patches import Indices
from fms_planner.weather.projected import ProjectedFrame, check_crs, full_turn

# The top and bottom levels also hold this far beyond, so that 250 hPa alone covers FL340.
LEVEL_REACH_FT = 500.0
FASTEST_M_S = 200.0
TEMPERATURES_K = (150.0, 340.0)

_ON_NODE = 1e-6  # a point within this share of the spacing from a node is taken to be on it
_ROUNDING = 0.05  # a file may have rounded its longitudes by this share of their spacing
_CUT = 3  # a gap between columns that is this many times any other is outside the field
_WIDEST_CAP_DEG = 6.0


class Sheets(Protocol):
    """Gives one level at one time. A large file is unpacked only where a flight needs it."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of times, levels, parts, rows and columns."""

    def __getitem__(self, time_and_level: tuple[int, int], /) -> Values:
        """Return [part, row, col], whose parts are east and north in m/s and any kelvins."""


class Places(NamedTuple):
    """The four nodes round each of some points, and the weight of each node."""

    rows: Indices  # [point, corner]
    cols: Indices
    shares: Floats  # NaN for a point outside the field


@dataclass(frozen=True, eq=False)
class Winds:
    """A field of winds aloft, from `read_winds` or `winds_from_arrays`.

    The wind is interpolated linearly between its nodes, levels and times, and is unknown beyond
    them. A field with one time is steady.

    Attributes:
        sheets: The values, for one level and time at once.
        frame: Where the nodes lie on the earth. They are the edges of this frame.
        altitudes_ft: The pressure altitudes of the levels in feet, rising.
        times: The valid times in UTC, rising. It is empty if the field's one time is not stated.
        source: What reports call the field.
        notes: Sentences on what reading assumed or changed.
    """

    sheets: Sheets
    frame: ProjectedFrame
    altitudes_ft: tuple[float, ...]
    times: tuple[datetime, ...]
    source: str
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The source and the span of times, as reports show them."""
        ends = dict.fromkeys(self.times[:1] + self.times[-1:])
        when = " to ".join(f"{time:%Y-%m-%d %H:%M}" for time in ends)
        return f"{self.source}, {f'{when} UTC' if when else 'time not stated'}"

    @cached_property
    def times_s(self) -> Floats:
        """The valid times, in seconds after the first."""
        return np.array([(time - self.times[0]).total_seconds() for time in self.times] or [0.0])

    def places(self, lat_deg: Floats, lon_deg: Floats) -> Places:
        """Find the four nodes round each point, and their weights, for `sampled`.

        Args:
            lat_deg: The latitudes of the points, in degrees.
            lon_deg: Their longitudes, in degrees.
        """
        row, col = self.frame.from_earth(lat_deg, lon_deg)
        rows, cols = self.frame.row_edges, self.frame.col_edges
        if self._ring is not None:
            cols = self._ring
            col = cols[0] + (col - cols[0]) % (cols[-1] - cols[0])
            row = np.clip(row, *self._rows_that_reach_poles)
        (i, down), (j, across) = _bracket(rows, row), _bracket(cols, col)
        shares = [a * b for a in (1 - down, down) for b in (1 - across, across)]
        return Places(
            np.add.outer(i, (0, 0, 1, 1)),
            np.add.outer(j, (0, 1, 0, 1)) % len(self.frame.col_edges),
            np.column_stack(shares),
        )

    def sampled(self, places: Places, altitudes_ft: ArrayLike, times_s: ArrayLike) -> Floats:
        """Interpolate the field. Beyond its levels and times, the nearest ones hold.

        Args:
            places: The points, from `places`.
            altitudes_ft: The pressure altitude of each point or of all, in feet.
            times_s: The time of each point or of all, in seconds after the field's first.

        Returns:
            An array with a column for each point. Its rows are the east and the north component in
            metres per second, and then the temperature in kelvins if the field has one. NaN is
            unknown.
        """
        count = len(places.shares)
        feet, seconds = np.broadcast_to(altitudes_ft, count), np.broadcast_to(times_s, count)
        is_known = ~np.isnan(places.shares[:, 0] + feet + seconds)
        total = np.tile(np.where(is_known, 0.0, np.nan), (self.sheets.shape[2], 1))
        levels = _weights(np.array(self.altitudes_ft), feet, is_known)
        for time, of_time in _weights(self.times_s, seconds, is_known).items():
            for level, of_level in levels.items():
                used = np.flatnonzero(weights := of_time * of_level)
                if len(used):
                    corners = self.sheets[time, level][:, places.rows[used], places.cols[used]]
                    shares = places.shares[used]
                    total[:, used] += weights[used] * (corners * shares).sum(2, where=shares > 0)
        return total

    def nodes_round(self, places: Places) -> tuple[Indices, Indices]:
        """Return the rows and the columns of the smallest block of nodes round some points.

        Args:
            places: The points, from `places`. Those outside the field are ignored.
        """
        known = np.isfinite(places.shares[:, 0])
        rows, cols = np.unique(places.rows[known]), np.unique(places.cols[known])
        if not len(rows):
            return rows, cols
        count, first, last = len(self.frame.col_edges), cols[0], cols[-1]
        if self._ring is not None:  # the block is all but the widest gap
            gap = np.diff(cols, append=cols[0] + count).argmax()
            first, last = cols[(gap + 1) % len(cols)], cols[gap]
        width = (last - first) % count + 1
        return np.arange(rows[0], rows[-1] + 1), (first + np.arange(width)) % count

    @cached_property
    def _ring(self) -> Floats | None:
        """The columns, and the first again one turn later.

        None unless the field circles the earth.
        """
        turn, (a, b, _, d, _, _) = full_turn(self.frame.crs_wkt), self.frame.transform
        if not turn or b or d or len(cols := self.frame.col_edges) < 3:
            return None
        end, spacing = cols[0] + turn / abs(a), np.diff(cols)[[0, -1]].min()
        if end - cols[-1] > (1 + _ROUNDING) * spacing:
            return None
        return np.append(cols[cols < end - _ROUNDING * spacing], end)

    @cached_property
    def _rows_that_reach_poles(self) -> tuple[float, float]:
        """The first row and the last, or an infinity in place of one that is far from its pole.

        Many global grids stop just short of each pole, and their last row then holds up to it.
        """
        rows = self.frame.row_edges[[0, 1, -1, -2]]
        ends_deg, inner_deg = self.frame.to_earth(rows, 0 * rows)[0].reshape(2, 2).T
        reach_deg = np.minimum(np.abs(ends_deg) - np.abs(inner_deg), _WIDEST_CAP_DEG)
        first, last = np.where(90 - np.abs(ends_deg) <= reach_deg, rows[::2], (-np.inf, np.inf))
        return first, last


def _bracket(nodes: Floats, values: Floats) -> tuple[Indices, Floats]:
    """Return the node before each value, and the share of the way to the next, or NaN outside."""
    before = np.clip(np.searchsorted(nodes, values, "right") - 1, 0, len(nodes) - 2)
    shares = (values - nodes[before]) / (nodes[before + 1] - nodes[before])
    shares = np.where(np.abs(shares - shares.round()) <= _ON_NODE, shares.round(), shares)
    return before, np.where((shares >= 0) & (shares <= 1), shares, np.nan)


def _weights(nodes: Floats, values: Floats, is_known: NDArray[np.bool_]) -> dict[int, Floats]:
    """Return the interpolation weights at each value, for each node that is needed."""
    at = np.interp(values, nodes, np.arange(len(nodes)))
    needed = np.union1d(np.floor(at[is_known]), np.ceil(at[is_known])).astype(int).tolist()
    return {node: np.where(is_known, np.maximum(1 - np.abs(at - node), 0), 0) for node in needed}


def eastward(lon_deg: Floats) -> tuple[Indices, Floats] | None:
    """Order the columns from west to east, and return that order and their rising longitudes.

    Return None if they are in no order. A region that is cut at 0 or 180 degrees, with its eastern
    part first, is joined again.
    """
    order = np.arange(len(lon_deg))
    for turned in (lon_deg, np.unwrap(lon_deg, period=360)):
        if (np.diff(turned) > 0).all():
            break
    else:
        order, turned = order[::-1], turned[::-1]
    gaps = np.diff(turned, append=turned[0] + 360)
    if not ((gaps[:-1] > 0).all() and gaps[-1] > -_ROUNDING * gaps[0]):
        return None
    if len(order) > 2 and gaps[:-1].max() > _CUT * np.sort(gaps)[-2]:
        from_west_deg = (turned - (west_deg := turned[gaps.argmax() + 1])) % 360
        from_west_deg, columns = np.unique(from_west_deg.round(9), return_index=True)
        return order[columns], west_deg + from_west_deg
    return order, turned


def winds_from_arrays(
    lat_deg: ArrayLike,
    lon_deg: ArrayLike,
    altitudes_ft: ArrayLike,
    east_m_s: ArrayLike,
    north_m_s: ArrayLike,
    *,
    temperature_c: ArrayLike | None = None,
    times: Sequence[datetime] = (),
    source: str = "arrays",
) -> Winds:
    """Make winds aloft from arrays on a grid of latitudes and longitudes.

    Each of the three axes must only rise or only fall. NaN or masked values are unknown.

    Args:
        lat_deg: Two or more latitudes, in degrees.
        lon_deg: Two or more longitudes, in degrees. They may step across 0 or 180.
        altitudes_ft: The pressure altitudes of one or more levels, in feet.
        east_m_s: The component of the wind towards the east, from -200 to 200 metres per second. It
            is indexed by `[level, lat, lon]`, or with several `times` by `[time, level, lat, lon]`.
        north_m_s: The component towards the north in metres per second, with the same shape and
            range.
        temperature_c: The air temperature, with the same shape, from -123 to 66 degrees Celsius.
            Default: None, for the standard atmosphere.
        times: The valid times, rising, each with its time zone. Default: none, for a steady field.
        source: What reports call the field. Default: `"arrays"`.

    Raises:
        InputError: An axis is out of order, a shape does not fit the axes, or a value is out of its
            range.
    """
    check_type("source", source, str)
    moments = tuple(check_time("each of times", time) for time in check_sequence("times", times))
    if any(a >= b for a, b in pairwise(moments)):
        raise FieldError("times", "must rise")
    lat, feet = _axis("lat_deg", lat_deg, 2, 90), _axis("altitudes_ft", altitudes_ft, 1, 200_000)
    lon = _axis("lon_deg", lon_deg, 2, 720)
    for name, axis in (("lat_deg", lat), ("altitudes_ft", feet)):
        if not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
            raise FieldError(name, "must only rise or only fall")
    if (columns := eastward(lon)) is None:
        raise FieldError("lon_deg", "must only rise or only fall, over at most 360 degrees")
    shape = len(moments) or 1, len(feet), len(lat), len(lon)
    parts = [
        _part(name, values, shape, -FASTEST_M_S, FASTEST_M_S)
        for name, values in (("east_m_s", east_m_s), ("north_m_s", north_m_s))
    ]
    if temperature_c is not None:
        low_c, high_c = np.subtract(TEMPERATURES_K, ZERO_C_K)
        parts.append(_part("temperature_c", temperature_c, shape, low_c, high_c) + ZERO_C_K)
    sheets = np.stack(parts, axis=2)[:, feet.argsort()][..., columns[0]]
    north, wkt = float(np.sign(lat[1] - lat[0])), check_crs("crs", "EPSG:4326").to_wkt()
    frame = ProjectedFrame(wkt, (1, 0, 0, 0, north, 0), north * lat, columns[1])
    return Winds(sheets, frame, tuple(np.sort(feet).tolist()), moments, source)


def _numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    try:
        given = np.asanyarray(values)
    except ValueError as error:
        raise FieldError(name, "must be an array, with rows of equal length") from error
    if given.dtype.kind not in "fiu":
        raise FieldError(name, f"must be an array of numbers, not of {given.dtype}")
    return np.asarray(np.ma.filled(given.astype(float), np.nan))


def _axis(name: str, values: ArrayLike, fewest: int, limit: float) -> Floats:
    axis = np.atleast_1d(_numbers(name, values))
    if axis.ndim != 1 or len(axis) < fewest or not (np.abs(axis) <= limit).all():
        raise FieldError(name, f"must be {fewest} or more numbers from {-limit} to {limit}")
    return axis


def _part(name: str, values: ArrayLike, shape: tuple[int, ...], low: float, high: float) -> Values:
    given = _numbers(name, values)
    if given.shape != shape and (1, *given.shape) != shape:
        wanted = shape[1:] if shape[0] == 1 else shape
        raise FieldError(name, f"must have the shape {wanted} of the axes, not {given.shape}")
    if (absurd := given[(given < low) | (given > high)]).size:
        raise FieldError(name, f"must be from {low:.0f} to {high:.0f}, not {absurd[0]:g}")
    return given.astype(np.float32).reshape(shape)
