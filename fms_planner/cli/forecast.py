"""The settings of what changes along a route: the wind, moving storms and their tops."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fms_planner.cli.help import Topic
from fms_planner.cli.output import tell
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import DRIFT, FILE, MEMBER, MOTION, NUMBER
from fms_planner.errors import InputError
from fms_planner.flight.air import FIELD_MARGIN_KT
from fms_planner.mission import Forecast, Mission
from fms_planner.weather import Weather, read_weather, read_winds
from fms_planner.weather.quantities import ECHO_TOP
from fms_planner.weather.readers.coding import NO_UNIT
from fms_planner.weather.readers.files import read_each
from fms_planner.weather.readers.options import OPTION_NAMES

_HIGHEST_TOP_M = 25_000  # no storm is higher, so a greater value must be in feet
_PLACE_KEYS = ("grid_centre", "grid_cell_m", "first_row", "grid_crs", "grid_transform")

WIND_SETTINGS = (
    Setting(
        "wind",
        Topic.WIND,
        DRIFT,
        "One wind that the whole flight is flown in, such as 270/30: from 270 degrees true at "
        "30 kt. Unlike --wind-kt, it sets times and headings. Turns are sized for the stronger "
        "of the two.",
        default="calm",
        lookalike="wind_kt",
        group="wind",
    ),
    Setting(
        "winds",
        Topic.WIND,
        FILE,
        "A GRIB2 or NetCDF forecast of the winds aloft. It takes the place of --wind, and varies "
        "with place, altitude and time.",
        group="wind",
        many=True,
    ),
    Setting(
        "wind_margin_kt",
        Topic.WIND,
        NUMBER,
        "Size turns for the wind of --wind or --winds plus this many knots. That replaces the "
        "default of --wind-kt, but a --wind-kt that you give still holds if it is more.",
        default=f"{FIELD_MARGIN_KT:g} with --winds; otherwise not used",
    ),
)
FORECAST_SETTINGS = (
    Setting(
        "series",
        Topic.MOVING,
        FILE,
        "Weather at several times, in place of --weather: a file that holds a series of frames, "
        "or one of several files that state their times.",
        group="weather",
        many=True,
    ),
    Setting(
        "motion",
        Topic.MOVING,
        MOTION,
        "How the storms move, such as 250/25: from 250 degrees true at 25 kt. Give estimate to "
        "work it out from --series.",
        default="no motion",
    ),
    Setting(
        "start_minutes",
        Topic.MOVING,
        NUMBER,
        "When the flight starts, in minutes on the clock of the weather's frames.",
        default="at the first frame, or with --motion estimate at the last",
    ),
    Setting(
        "margin_growth_kt",
        Topic.MOVING,
        NUMBER,
        "How fast the margins round storms widen as the weather ages, in knots.",
        default=Mission.margin_growth_kt,
    ),
    Setting(
        "echo_tops",
        Topic.ALTITUDE,
        FILE,
        "A file of the heights of the storms' tops, so that the route may pass over them.",
        default="no storm is overflown",
    ),
    Setting(
        "top_margin_ft",
        Topic.ALTITUDE,
        NUMBER,
        "The height to keep above --echo-tops, in feet.",
        default=Mission.top_margin_ft,
    ),
)
MEMBER_SETTING = Setting(
    "member",
    Topic.RISK,
    MEMBER,
    "One forecast of an ensemble, in place of --weather. The probabilities are scaled to add up "
    "to 1, and are equal if none is given.",
    group="weather",
    many=True,
)


def wind_from(settings: Settings) -> dict[str, Any]:
    """The keyword argument `wind` as read from --winds, or nothing without that flag."""
    settings.require("wind_margin_kt", "wind", "winds")
    return {"wind": read_winds(settings["winds"])} if "winds" in settings else {}


def forecasts_from(settings: Settings, sources: Callable[[], Sequence[Weather]]) -> list[Forecast]:
    """The members of an ensemble, or else the one forecast."""
    with settings.blamed(probability="member"):
        return [
            _forecast(_frames([path], settings), settings, probability)
            for path, probability in settings.get("member", ())
        ] or [forecast_from(settings, sources)]


def forecast_from(settings: Settings, sources: Callable[[], Sequence[Weather]]) -> Forecast:
    """The forecast of --series, or else of the weather that `sources` reads."""
    if "series" in settings:
        return _forecast(_frames(settings["series"], settings), settings)
    return _forecast(_as_one_moment(sources()), settings)


def _forecast(frames: Sequence[Weather], settings: Settings, probability: float = 1.0) -> Forecast:
    tops = _echo_tops(settings)
    return Forecast(frames, settings.get("motion"), echo_tops=tops, probability=probability)


def _echo_tops(settings: Settings) -> Weather | None:
    """An .npy or CSV grid of tops states no position, so it is placed as the weather's grid is."""
    if (path := settings.get("echo_tops")) is None:
        return None
    place = settings.given(*_PLACE_KEYS) if path.suffix.lower() in (".npy", ".csv") else {}
    tops = read_weather(path, quantity=ECHO_TOP, **place)
    if any(NO_UNIT in note for note in tops.notes) and not (tops.values > _HIGHEST_TOP_M).any():
        raise InputError(
            f"{path}: {NO_UNIT}, and its echo tops could be feet or metres: save them in feet with "
            "`fms-planner weather --quantity echo_top_ft --value-scale FEET_PER_UNIT -o tops.npz`"
        )
    tell(tops.notes, path)
    return tops


def _frames(paths: list[Path], settings: Settings) -> list[Weather]:
    frames = [f for each in read_each(paths, **settings.given(*OPTION_NAMES)) for f in each]
    if len(paths) > 1 and not all(frame.time for frame in frames):
        raise InputError(
            f"{settings.name('series')}: frames in several files must state their times"
        )
    return frames


def _as_one_moment(sources: Sequence[Weather]) -> list[Weather]:
    """Makes the sources parts of one frame. It takes the oldest time, which is the cautious one."""
    oldest = min((source.time for source in sources if source.time), default=None)
    return [replace(source, time=oldest, minutes=0) for source in sources]
