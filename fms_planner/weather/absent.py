"""The stand-in for weather when a route is planned round areas alone."""

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.weather.field import NoWeather, Weather

NO_WEATHER = "Planned with no weather data: storms are not avoided"


class _WholeEarth:
    """The frame of one bin, whose rows are latitudes and whose columns are longitudes."""

    row_edges = np.array([-90.0, 90.0])
    col_edges = np.array([-180.0, 180.0])
    bulge_m = 0.0  # the bin has no echo and no unknown neighbour, so its sides are never placed

    def to_earth(self, row: Floats, col: Floats) -> tuple[Floats, Floats]:
        return row, col

    def from_earth(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
        return lat_deg, lon_deg


def no_weather() -> Weather:
    """Return a stand-in for weather, in order to plan round zones and layers alone.

    Nothing on the earth is then blocked by weather or unknown, and reports and files say that
    storms are not avoided. The stand-in is not an observation of a clear sky, so it cannot be saved
    or combined with real weather.
    """
    return NoWeather(np.zeros((1, 1), np.float32), _WholeEarth(), NO_WEATHER, quantity="level")
