"""A product in a few figures."""

from dataclasses import dataclass

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.weather.field import Peak, Weather, peak_of
from fms_planner.weather.frames import Frame
from fms_planner.weather.quantities import QUANTITIES

_SAMPLES = 361


@dataclass(frozen=True)
class Summary:
    extent_deg: tuple[float, float, float, float]  # south, west, north, east; west may be greater
    known_share: float  # of the bins
    echo_share: float
    peak: Peak | None  # None if nothing is known


def summarise(weather: Weather) -> Summary:
    values, kind = weather.values, QUANTITIES[weather.quantity]
    return Summary(
        _extent_deg(weather.frame),
        1 - np.count_nonzero(np.isnan(values)) / values.size,
        np.count_nonzero(values > kind.clear) / values.size,
        weather.source_peak or peak_of(values, weather.frame, kind.unit),
    )


def unbroken_lattice(frame: Frame, rows: Floats, cols: Floats) -> tuple[Floats, Floats]:
    """Latitudes and longitudes by [row, col], with no jump at the antimeridian."""
    lat_deg, lon_deg = frame.to_earth(*np.meshgrid(rows, cols, indexing="ij"))
    middle_deg = frame.to_earth(rows[[0, -1]].mean(), cols[[0, -1]].mean())[1]
    return lat_deg, middle_deg + (lon_deg - middle_deg + 180) % 360 - 180


def _extent_deg(frame: Frame) -> tuple[float, float, float, float]:
    rows, cols = (np.linspace(e[0], e[-1], _SAMPLES) for e in (frame.row_edges, frame.col_edges))
    lat_deg, lon_deg = unbroken_lattice(frame, rows, cols)
    west, east = float(np.nanmin(lon_deg)), float(np.nanmax(lon_deg))
    if east - west > 358:
        west, east = -180, 180
    else:
        west, east = (west + 180) % 360 - 180, 180 - (180 - east) % 360
    return float(np.nanmin(lat_deg)), west, float(np.nanmax(lat_deg)), east
