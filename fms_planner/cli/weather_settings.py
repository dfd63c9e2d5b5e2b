"""The settings that name the weather, say how to read it, and set its weights and margins."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from fms_planner.cli.help import Topic
from fms_planner.cli.settings import Setting, Settings, keys_of
from fms_planner.cli.values import (
    CHOICE,
    FILE,
    LABEL,
    NAME,
    NUMBER,
    POSITION,
    STORED_NUMBER,
    SWITCH,
    TIME,
    TRANSFORM,
    WEIGHTS,
    WHOLE,
)
from fms_planner.earth.geodesy import Position, midpoint
from fms_planner.errors import InputError
from fms_planner.weather import Weather, WeatherPolicy, no_weather, synthetic_storms
from fms_planner.weather.readers.files import read_sources
from fms_planner.weather.readers.options import OPTION_NAMES

WEATHER_FILE_SETTINGS = (
    Setting(
        "quantity",
        Topic.WEATHER_FILE,
        CHOICE,
        "What the weather file's values measure: dbz, rain_mm_h, vil, level or echo_top_ft.",
    ),
    Setting(
        "variable",
        Topic.WEATHER_FILE,
        LABEL,
        "Which variable, field, array or band to read from a weather file that holds several.",
    ),
    Setting(
        "grid_centre",
        Topic.WEATHER_FILE,
        POSITION,
        "The position of the middle of a NumPy or CSV grid.",
    ),
    Setting(
        "grid_cell_m",
        Topic.WEATHER_FILE,
        NUMBER,
        "The cell size of a NumPy or CSV grid, in metres.",
    ),
    Setting(
        "first_row",
        Topic.WEATHER_FILE,
        CHOICE,
        "Which edge of a NumPy or CSV grid its first row is: north or south.",
        default="south for NumPy; CSV has none",
    ),
    Setting(
        "grid_crs",
        Topic.WEATHER_FILE,
        NAME,
        "The coordinate reference system of a grid or an image, such as EPSG:4326.",
    ),
    Setting(
        "grid_transform",
        Topic.WEATHER_FILE,
        TRANSFORM,
        "Where a grid lies in its reference system: a cell's corner is at x = A col + B row + C, "
        "y = D col + E row + F.",
    ),
    Setting(
        "value_scale",
        Topic.WEATHER_FILE,
        NUMBER,
        "The factor that turns a stored number into a value, before --value-offset is added.",
    ),
    Setting(
        "value_offset",
        Topic.WEATHER_FILE,
        NUMBER,
        "What is added to a stored number, after --value-scale, to give its value.",
    ),
    Setting(
        "nodata", Topic.WEATHER_FILE, STORED_NUMBER, "The stored number that means unknown weather."
    ),
    Setting(
        "no_echo", Topic.WEATHER_FILE, STORED_NUMBER, "The stored number that means clear air."
    ),
    Setting(
        "radar_site",
        Topic.WEATHER_FILE,
        POSITION,
        "The position of the radar, for a NEXRAD Level II volume from before 2008.",
    ),
    Setting(
        "sweep",
        Topic.WEATHER_FILE,
        WHOLE,
        "Read only this sweep of a NEXRAD Level II volume, counting from 0.",
        default="all sweeps",
    ),
    Setting(
        "weather_time",
        Topic.WEATHER_FILE,
        TIME,
        "The time of the weather, or of the first frame of a series, such as 2013-08-16T03:00Z.",
    ),
)
WEATHER_SETTINGS = (
    Setting(
        "weather",
        Topic.WEATHER,
        FILE,
        "A radar product or a grid of the storms to avoid. Where files overlap, the worst counts.",
        group="weather",
        many=True,
    ),
    Setting(
        "unknown",
        Topic.MARGINS,
        CHOICE,
        "How to treat places that the weather does not cover: blocked or clear.",
        default=WeatherPolicy.unknown,
    ),
    Setting(
        "margins",
        Topic.MARGINS,
        CHOICE,
        "Which margins to keep from storms: terminal for those of levels 3 and 4 alone, or faa "
        "to stay 20 NM from echoes of 40 dBZ or more as well.",
        default=WeatherPolicy.margins,
    ),
    Setting(
        "level3_margin_m",
        Topic.MARGINS,
        NUMBER,
        "The distance to keep from weather of level 3, in metres.",
        default=WeatherPolicy.level3_margin_m,
    ),
    Setting(
        "level4_margin_m",
        Topic.MARGINS,
        NUMBER,
        "The distance to keep from weather of level 4 and up, in metres.",
        default=WeatherPolicy.level4_margin_m,
    ),
    Setting(
        "weights",
        Topic.MARGINS,
        WEIGHTS,
        "The weights of levels 0 to 6: seven numbers, of which inf blocks a level; or the preset "
        "default (1,3,7,inf,inf,inf,inf) or paper (1,3,7,13,21,inf,inf).",
        default="the preset default",
    ),
    *WEATHER_FILE_SETTINGS,
)
# These work on planning cells, so `check`, which has none, does not take them.
FILTER_SETTINGS = (
    Setting(
        "growth",
        Topic.PAPER,
        CHOICE,
        "How margins are measured: distance for true distance, or 4, 8 or 16 for steps between "
        "cells in that many directions, as in the paper.",
        default=WeatherPolicy.growth,
    ),
    Setting(
        "smoothing_m",
        Topic.PAPER,
        NUMBER,
        "Clear specks of light rain (levels 1 and 2) with a Gaussian blur whose standard "
        "deviation is this many metres.",
        default="no blur",
    ),
    Setting(
        "smoothing_threshold",
        Topic.PAPER,
        NUMBER,
        "Light rain is cleared where --smoothing-m blurs its level to less than this.",
        default=WeatherPolicy.smoothing_threshold,
    ),
)
SYNTHETIC_SETTING = Setting(
    "synthetic_seed",
    Topic.WEATHER,
    WHOLE,
    "Make up storms from this random seed, in place of a weather file.",
    group="weather",
)
NO_WEATHER_SETTING = Setting(
    "no_weather",
    Topic.WEATHER,
    SWITCH,
    "Use no weather, and go round airspace alone. Storms are not avoided.",
    group="weather",
    voids=(
        *keys_of((*WEATHER_SETTINGS, *FILTER_SETTINGS)),
        *("motion", "start_minutes", "margin_growth_kt", "echo_tops", "top_margin_ft"),
        *("max_risk", "hazard_weight", "graded_risk", "risk_weight"),
    ),
)


def policy_from(settings: Settings) -> WeatherPolicy:
    with settings.blamed():
        return WeatherPolicy(**settings.given(*(field.name for field in fields(WeatherPolicy))))


def read_files(paths: Sequence[Path], settings: Settings) -> tuple[Weather, ...]:
    with settings.blamed():
        return read_sources(paths, **settings.given(*OPTION_NAMES))


def weather_between(settings: Settings, ends: Sequence[Position]) -> tuple[Weather, ...]:
    """The sources of weather for a flight. `ends` only places synthetic storms."""
    if settings.get("no_weather"):
        return (no_weather(),)
    if settings.get("weather"):
        return read_files(settings["weather"], settings)
    if "synthetic_seed" not in settings:
        neither = ", or --no-weather to plan round areas alone" * settings.knows("no_weather")
        raise InputError(f"give --weather, or --synthetic-seed for made-up storms{neither}")
    return (synthetic_between(settings["synthetic_seed"], settings, ends),)


def synthetic_between(seed: int, settings: Settings, ends: Sequence[Position]) -> Weather:
    """Made-up storms round the midpoint of the ends, with none on the ends themselves."""
    with settings.blamed():
        return synthetic_storms(midpoint(*ends), seed, keep_clear=ends)
