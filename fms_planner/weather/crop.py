"""Cuts a product down to a box, without making any ground look safer than it did."""

from dataclasses import replace

import numpy as np

from fms_planner.earth.area import Area, area_of_box
from fms_planner.errors import FieldError
from fms_planner.weather.field import Weather
from fms_planner.weather.frames import Frame, RadialFrame
from fms_planner.weather.policy import MAX_MARGIN_M
from fms_planner.weather.quantities import QUANTITIES
from fms_planner.weather.resample import Window, window_over

_RIM_M = 1.25 * MAX_MARGIN_M  # with room for the plane's stretch and for whole cells
_SPARE_PARTS = 32  # an area is widened on each side by one part in this many


def cropped(weather: Weather, box_deg: tuple[float, float, float, float]) -> Weather:
    """Keep the bins round the box unchanged, and in a rim beyond them keep only heavy echoes.

    Those echoes cast their margins into the box, as they do in the whole product. The rest of the
    rim is unknown.
    """
    frame, area = weather.frame, area_of_box(box_deg, None)
    inner = _window_round(frame, area)
    if np.isnan(weather.values[inner]).all():
        raise FieldError("area", f"is not covered by the weather ({weather.label})")
    values = np.where(weather.values >= QUANTITIES[weather.quantity].heavy, weather.values, np.nan)
    values[inner] = weather.values[inner]
    if isinstance(frame, RadialFrame):  # it stays a whole disc, but unknown bins compress well
        values[:, frame.col_edges[:-1] > frame.col_edges[inner[1].stop] + _RIM_M] = np.nan
        return replace(weather, values=values, source_peak=None)
    rows, cols = _window_round(frame, area.with_border(int(_RIM_M / area.cell_m) + 1))
    part = replace(  # type: ignore[type-var]
        frame,
        row_edges=frame.row_edges[rows.start : rows.stop + 1],
        col_edges=frame.col_edges[cols.start : cols.stop + 1],
    )
    return replace(weather, values=values[rows, cols].copy(), frame=part, source_peak=None)


def _window_round(frame: Frame, area: Area) -> Window:
    """Return the bins under the area, with some to spare, since larger cells reach further."""
    return window_over(frame, area, area.box.widened(2 * area.reach_m / _SPARE_PARTS))[0]
