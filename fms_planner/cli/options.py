"""The settings that ask for routes on other sides of the storms, and choose one."""

from fms_planner.cli.help import Topic
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import WHOLE
from fms_planner.errors import check_count
from fms_planner.flight.sides import MOST_OPTIONS

# An --option up to this is accepted, so that one too many is "no route" and not bad input.
_HIGHEST_NUMBER = 100

OPTIONS_SETTING = Setting(
    "options",
    Topic.OUTPUT,
    WHOLE,
    f"Find up to this many routes that pass the storms on different sides, at most {MOST_OPTIONS}.",
    default=1,
)
OPTION_SETTINGS = (
    OPTIONS_SETTING,
    Setting(
        "option",
        Topic.OUTPUT,
        WHOLE,
        "Which of the routes that pass the storms on different sides to print and write.",
        default="1, the best",
    ),
)


def chosen_option(settings: Settings) -> int:
    with settings.blamed():
        return check_count("option", settings.get("option", 1), 1, _HIGHEST_NUMBER)


def options_wanted(settings: Settings, usual: int) -> int:
    """With --option 2 or more, all are searched for, so that the numbers are those of the list."""
    return int(settings.get("options", MOST_OPTIONS if chosen_option(settings) > 1 else usual))
