"""From radar products to a map of costs."""

from fms_planner.weather.absent import no_weather
from fms_planner.weather.field import Weather, weather_from_grid, weather_from_raster
from fms_planner.weather.policy import WeatherPolicy
from fms_planner.weather.readers.files import read_series, read_weather
from fms_planner.weather.readers.saved import save_weather
from fms_planner.weather.readers.wind_files import read_winds
from fms_planner.weather.synthetic import synthetic_storms
from fms_planner.weather.winds import Winds, winds_from_arrays

__all__ = [
    "Weather",
    "WeatherPolicy",
    "Winds",
    "no_weather",
    "read_series",
    "read_weather",
    "read_winds",
    "save_weather",
    "synthetic_storms",
    "weather_from_grid",
    "weather_from_raster",
    "winds_from_arrays",
]
