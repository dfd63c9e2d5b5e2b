"""The weather's own bins, with no planning grid between."""

import numpy as np
import shapely
from numpy.typing import NDArray

from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.weather.field import Values, Weather
from fms_planner.weather.resample import Mask

Shapes = NDArray[np.object_]


def values_at(source: Weather, lat_deg: Floats, lon_deg: Floats) -> Values:
    """NaN outside the frame."""
    frame = source.frame
    row_at, col_at = frame.from_earth(lat_deg, lon_deg)
    rows = np.searchsorted(frame.row_edges, row_at, "right")
    cols = np.searchsorted(frame.col_edges, col_at, "right")
    inside = (rows > 0) & (rows < len(frame.row_edges)) & (cols > 0) & (cols < len(frame.col_edges))
    return np.where(inside, source.values[(rows - 1) * inside, (cols - 1) * inside], np.nan)


def bin_shapes(source: Weather, area: Area, window: tuple[slice, slice], chosen: Mask) -> Shapes:
    """The chosen bins of the window, as polygons on the area's plane."""
    frame, (rows, cols) = source.frame, np.nonzero(chosen)
    row_at = frame.row_edges[window[0].start + rows[:, None] + (0, 0, 1, 1)]
    col_at = frame.col_edges[window[1].start + cols[:, None] + (0, 1, 1, 0)]
    corners_m = np.stack(area.to_plane(*frame.to_earth(row_at, col_at)), axis=-1)
    return np.asarray(shapely.polygons(corners_m[np.isfinite(corners_m).all(axis=(1, 2))]))
