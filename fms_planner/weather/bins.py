"""Looks up the weather in its own bins, with no planning grid in between."""

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.weather.field import Values, Weather


def values_at(source: Weather, lat_deg: Floats, lon_deg: Floats) -> Values:
    """Return the value of the bin under each point, or NaN outside the frame."""
    frame = source.frame
    row_at, col_at = frame.from_earth(lat_deg, lon_deg)
    rows = np.searchsorted(frame.row_edges, row_at, "right")
    cols = np.searchsorted(frame.col_edges, col_at, "right")
    inside = (rows > 0) & (rows < len(frame.row_edges)) & (cols > 0) & (cols < len(frame.col_edges))
    return np.where(inside, source.values[(rows - 1) * inside, (cols - 1) * inside], np.nan)
