"""The setting that plans round areas alone, and the settings that it leaves with no meaning."""

from fms_planner.cli.kinds import SWITCH
from fms_planner.cli.settings import Setting
from fms_planner.cli.weather import WEATHER_SETTINGS

_FORECAST_KEYS = ("motion", "start_minutes", "margin_growth_kt", "echo_tops", "top_margin_ft")
_RISK_KEYS = ("max_risk", "hazard_weight", "graded_risk", "risk_weight")

NO_WEATHER_SETTING = Setting(
    "no_weather",
    SWITCH,
    "Plan round areas alone. Storms are not avoided.",
    rivals="weather",
    voids=(*(each.key for each in WEATHER_SETTINGS), *_FORECAST_KEYS, *_RISK_KEYS),
)
