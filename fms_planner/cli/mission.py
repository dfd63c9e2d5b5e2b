"""The settings of a flight in time and altitude."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from fms_planner.cli.aircraft import Flying
from fms_planner.cli.kinds import CHOICE, FILE, NUMBER, NUMBERS, SWITCH, weighted
from fms_planner.cli.output import tell
from fms_planner.cli.scenario import weather_from
from fms_planner.cli.settings import Kind, Setting, Settings
from fms_planner.errors import InputError
from fms_planner.flight import FlightRequest
from fms_planner.mission import Drift, Forecast, Mission
from fms_planner.weather import Weather, read_weather, read_winds
from fms_planner.weather.quantities import ECHO_TOP
from fms_planner.weather.readers.coding import NO_UNIT
from fms_planner.weather.readers.files import read_each
from fms_planner.weather.readers.options import OPTION_NAMES


def _drift(value: Any, folder: Path) -> Drift:
    from_deg, speed_kt = NUMBERS.convert(
        value.replace("/", ",") if isinstance(value, str) else value, folder
    )
    return Drift(from_deg, speed_kt)


def _motion(value: Any, folder: Path) -> Drift | str:
    return "estimate" if str(value).lower() == "estimate" else _drift(value, folder)


def _duration_s(value: Any, folder: Path) -> float:
    """Seconds, or minutes:seconds, or hours:minutes:seconds."""
    parts = [NUMBER.convert(part, folder) for part in str(value).split(":", 2)]
    if parts[1:] and not (parts[0] >= 0 and all(0 <= part < 60 for part in parts[1:])):
        raise ValueError(value)
    return float(sum(part * 60**place for place, part in enumerate(reversed(parts))))


_DRIFT = Kind("DEG/KT", "a direction and a speed such as 270/30", _drift)
_MOTION = Kind("DEG/KT|estimate", "a direction and a speed such as 250/25, or estimate", _motion)
_DURATION = Kind("S|M:SS", "seconds, or a time such as 12:30", _duration_s)
_MEMBER = Kind(
    "FILE[=PROBABILITY]", "a list of files", lambda v, folder: weighted(v, folder, "probability")
)

_HIGHEST_TOP_M = 25_000
_PLACE_KEYS = ("grid_centre", "grid_cell_m", "first_row", "grid_crs", "grid_transform")

COURSE_SETTINGS = (
    Setting("series", FILE, "Frames of the weather at several times.", "weather", many=True),
    Setting("motion", _MOTION, "Where the storms come from, and how fast."),
    Setting("start_minutes", NUMBER, "The start, on the clock of the series. [default: its first]"),
    Setting("margin_growth_kt", NUMBER, "How fast margins grow with the weather's age."),
    Setting("graded_risk", SWITCH, "Price the forecast's error, in place of margins that grow."),
    Setting("risk_weight", NUMBER, "Weight of a storm that is certain. [default: 200]"),
    Setting("wind", _DRIFT, "One wind for the whole flight. [default: calm]", "wind"),
    Setting("winds", FILE, "Winds aloft, in GRIB2 or NetCDF.", "wind", many=True),
    Setting(
        "wind_margin_kt", NUMBER, "Turns allow for the wind and this. [default: 20 with --winds]"
    ),
    Setting("objective", CHOICE, "What to minimise: distance (default), time or fuel."),
    Setting("cost_index", NUMBER, "Kilograms of fuel that a minute is worth. [default: 0]"),
    Setting("mass_kg", NUMBER, "Mass at the start, for fuel by OpenAP."),
    Setting("from_altitude_ft", NUMBER, "Altitude at the start. [default: --altitude-ft]"),
    Setting("to_altitude_ft", NUMBER, "Altitude at the goal. [default: the cruise level]"),
    Setting("cruise_levels_ft", NUMBERS, "Levels to choose the best from."),
    Setting("climb_ft_per_nm", NUMBER, "Climb gradient. [default: 300]"),
    Setting("descent_ft_per_nm", NUMBER, "Descent gradient. [default: 300]"),
    Setting("climb_cost_m_per_ft", NUMBER, "Weighted metres for each foot climbed. [default: 1]"),
    Setting("echo_tops", FILE, "Echo tops, so that storms may be flown over."),
    Setting("top_margin_ft", NUMBER, "Height to keep above them. [default: 5000]"),
    Setting("arrival_s", _DURATION, "Required time of arrival, after the start."),
    Setting("min_tas_kt", NUMBER, "Least cruise speed for meeting it. [default: the profile's]"),
    Setting("max_tas_kt", NUMBER, "Greatest. [default: the profile's]"),
)
MISSION_SETTINGS = (
    *COURSE_SETTINGS,
    Setting("member", _MEMBER, "One forecast of an ensemble.", "weather", many=True),
    Setting("max_risk", NUMBER, "Share of the members that the route may meet a hazard in."),
    Setting("hazard_weight", NUMBER, "Weight of such a hazard in the expected cost. [default: 25]"),
)


def is_mission(settings: Settings) -> bool:
    return any(setting.key in settings for setting in MISSION_SETTINGS)


def mission_from(settings: Settings, request: FlightRequest, flying: Flying) -> Mission:
    for key, needed in (
        ("max_risk", "member"),
        ("hazard_weight", "member"),
        ("top_margin_ft", "echo_tops"),
    ):
        settings.require(key, needed)
    for key in ("climb_ft_per_nm", "descent_ft_per_nm", "climb_cost_m_per_ft"):
        settings.require(key, "cruise_levels_ft", "from_altitude_ft", "to_altitude_ft")
    for key in ("min_tas_kt", "max_tas_kt"):
        settings.require(key, "arrival_s")
    if "risk_weight" in settings and not settings.get("graded_risk"):
        raise InputError(f"{settings.name('risk_weight')} needs --graded-risk")
    if "climb_cost_m_per_ft" in settings and settings.get("objective", "distance") != "distance":
        raise InputError(f"{settings.name('climb_cost_m_per_ft')} needs the objective distance")
    members = forecasts_from(settings, lambda: weather_from(settings, request))
    with settings.blamed(forecasts="member"):
        given = settings.given(*(field.name for field in fields(Mission))) | wind_from(settings)
        return Mission(request, members, handling=flying.handling, **given)


def wind_from(settings: Settings) -> dict[str, Any]:
    """The argument `wind`, if it is to be read from files."""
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
    """Of the series; or without one, of the sources as one moment."""
    if "series" in settings:
        return _forecast(_frames(settings["series"], settings), settings)
    return _forecast(_as_one_moment(sources()), settings)


def _forecast(frames: Sequence[Weather], settings: Settings, probability: float = 1.0) -> Forecast:
    tops = _echo_tops(settings)
    return Forecast(frames, settings.get("motion"), echo_tops=tops, probability=probability)


def _echo_tops(settings: Settings) -> Weather | None:
    """A bare grid of tops lies where the weather's does."""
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
    """Sources that are given together combine. The oldest sets the time, which is cautious."""
    oldest = min((source.time for source in sources if source.time), default=None)
    return [replace(source, time=oldest, minutes=0) for source in sources]
