"""Echoes that are not weather, by the correlation coefficient of a dual-polarisation radar.

Rain correlates at 0.97 or more, and evenly. The ground, insects and birds scatter widely about 0.7.
Hail and a tornado's debris can be as low, but lie inside a storm, so nothing near rain is dropped.
The figures below are our own choices.
"""

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.weather.field import Values
from fms_planner.weather.quantities import QUANTITIES
from fms_planner.weather.readers.libraries import radar_library
from fms_planner.weather.resample import Mask

_WINDOW = 9, 9  # radials and gates, over which the coefficient is averaged
_CLUTTER_BELOW, _RAIN_FROM = 0.88, 0.93
_RAIN_DBZ = 25.0  # on average over the window
_NEAR_RAIN_M = 5000.0
_FARTHEST_M = 100_000.0  # beyond it the beam is over the ground, and noise lowers the coefficient


def clutter_in(dbz: Values, correlation: Values, azimuths_deg: Floats, ranges_m: Floats) -> Mask:
    """Mark, by [radial, gate], the echoes of level 1 and up that are not weather."""
    has_echo = dbz > QUANTITIES["dbz"].clear
    mean = _mean(correlation, has_echo & (correlation > 0))
    is_clutter = (mean < _CLUTTER_BELOW) & (ranges_m < _FARTHEST_M)
    is_clutter &= dbz >= QUANTITIES["dbz"].level_bounds[0]
    is_rain = (mean >= _RAIN_FROM) & (_mean(dbz, ~np.isnan(dbz)) >= _RAIN_DBZ)
    is_rain &= ranges_m < _FARTHEST_M + _NEAR_RAIN_M
    if is_clutter.any() and is_rain.any():
        rain_m, clutter_m = (_points_m(x, azimuths_deg, ranges_m) for x in (is_rain, is_clutter))
        tree = radar_library("scipy.spatial", "NEXRAD Level II").KDTree(rain_m)
        apart_m = tree.query(clutter_m, distance_upper_bound=_NEAR_RAIN_M)[0]
        is_clutter[is_clutter] = np.isinf(apart_m)
    return np.asarray(is_clutter)


def _mean(values: Values, counts: Mask) -> Floats:
    """Average the gates that count in the window round each gate. NaN if none counts."""
    smooth = radar_library("scipy.ndimage", "NEXRAD Level II").uniform_filter
    total, share = (
        smooth(np.where(counts, x, 0.0).astype(float), _WINDOW, mode=("wrap", "nearest"))
        for x in (values, 1)
    )
    return np.asarray(total / np.where(share > 1e-3, share, np.nan))


def _points_m(gates: Mask, azimuths_deg: Floats, ranges_m: Floats) -> Floats:
    rows, cols = np.nonzero(gates)
    azimuths_rad = np.radians(azimuths_deg[rows])
    return np.column_stack([ranges_m[cols] * turn(azimuths_rad) for turn in (np.sin, np.cos)])
