"""A weather product by latitude and longitude."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from fms_planner.report.charts.geography import geography_within
from fms_planner.report.charts.painting import LEVEL_COLOURS, level_keys
from fms_planner.report.charts.panel import draw_lines, legend_key, new_figure
from fms_planner.report.charts.view import degrees_text
from fms_planner.weather.field import Peak, Weather
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES
from fms_planner.weather.summary import unbroken_lattice

_BLOCKS_ACROSS = 800
_RIM_DEG = 0.05
_UNKNOWN_COLOUR = "#c4c4c4"
_TOPS_FT = (1, 10_000, 20_000, 30_000, 40_000, 50_000)


def draw_product(weather: Weather, peak: Peak | None) -> Figure:
    figure = new_figure(11, 8)
    axes, frame = figure.add_subplot(facecolor=_UNKNOWN_COLOUR), weather.frame
    rows, cols = (_block_edges(count) for count in weather.values.shape)
    lat_deg, lon_deg = unbroken_lattice(frame, frame.row_edges[rows], frame.col_edges[cols])
    shades = _shades(weather, rows[:-1], cols[:-1])
    # A block with a corner off the earth, or on both sides of the picture, cannot be drawn.
    corners = np.stack([lon_deg[:-1, :-1], lon_deg[1:, :-1], lon_deg[:-1, 1:], lon_deg[1:, 1:]])
    hidden = (shades < 0) | ~(np.ptp(corners, axis=0) < 180)
    middle_lat, middle_lon = float(np.nanmean(lat_deg)), float(np.nanmean(lon_deg))
    axes.pcolormesh(
        np.nan_to_num(lon_deg, nan=middle_lon),
        np.nan_to_num(lat_deg, nan=middle_lat),
        np.ma.masked_where(hidden, shades),
        cmap=ListedColormap(LEVEL_COLOURS),
        clim=(-0.5, 6.5),
        rasterized=True,
    )
    if not hidden.all():  # a cropped disc is mostly unknown
        for values, limit in ((lon_deg, axes.set_xlim), (lat_deg, axes.set_ylim)):
            shown = np.stack([values[:-1, :-1], values[1:, 1:]])[:, ~hidden]
            limit(shown.min() - _RIM_DEG, shown.max() + _RIM_DEG)
    _draw_borders(axes)
    keys = [*_legend(weather.quantity), Patch(color=_UNKNOWN_COLOUR, label="Unknown")]
    if peak:
        lon = middle_lon + (peak.position.lon_deg - middle_lon + 180) % 360 - 180
        label = f"Maximum, {peak.value:g} {peak.unit}"
        keys += axes.plot(lon, peak.position.lat_deg, "ko", mfc="none", ms=12, label=label)
    axes.set_aspect(1 / max(math.cos(math.radians(middle_lat)), 0.1))
    axes.xaxis.set_major_formatter(lambda deg, _: degrees_text(deg, "EW"))
    axes.yaxis.set_major_formatter(lambda deg, _: degrees_text(deg, "NS"))
    axes.set_title(weather.label, fontsize=11, parse_math=False)
    figure.legend(handles=keys, loc="outside right upper", frameon=False, fontsize=9)
    return figure


def _draw_borders(axes: Axes) -> None:
    """The axes' longitudes may run past 180 degrees, so the lines are repeated on either side."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    geography = geography_within((south, west, north, east), 111_000 * (north - south))
    turns_deg = [x for x in (-360, 0, 360) if west < x + 180 and east > x - 180]
    for style, lines_deg in geography.lines:
        draw_lines(axes, style, [line[:, ::-1] + (x, 0) for line in lines_deg for x in turns_deg])


def _block_edges(bins: int) -> NDArray[np.intp]:
    return np.append(np.arange(0, bins, math.ceil(bins / _BLOCKS_ACROSS)), bins)


def _shades(weather: Weather, rows: NDArray[np.intp], cols: NDArray[np.intp]) -> NDArray[np.intp]:
    """The worst level in each block of bins; -1 if it has no echo and some of it is unknown."""
    worst, gaps = (
        combine.reduceat(combine.reduceat(bins, cols, axis=1), rows)
        for combine, bins in ((np.fmax, weather.values), (np.logical_or, np.isnan(weather.values)))
    )
    bounds = np.array(QUANTITIES[weather.quantity].level_bounds or _TOPS_FT, np.float32)
    levels = np.where(np.isnan(worst), 0, np.digitize(worst, bounds))
    return np.where(gaps & (levels == 0), -1, levels)


def _legend(quantity: str) -> list[Artist]:
    if quantity != ECHO_TOP:
        return list(map(legend_key, level_keys(quantity)))
    labels = ["Under 10,000 ft", *(f"From {feet:,} ft" for feet in _TOPS_FT[1:])]
    labels[-1] += ", or topped"
    return [Patch(color=c, label=text) for c, text in zip(LEVEL_COLOURS[1:], labels, strict=True)]
