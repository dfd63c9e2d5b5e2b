"""docs/scenario.md agrees with the table of settings that --help is made from."""

import re

import pytest

from fms_planner.cli.help import Topic
from fms_planner.cli.pathmap import PATH_MAP_SETTINGS
from fms_planner.cli.plan import PLAN_SETTINGS
from fms_planner.cli.rerouting import REROUTE_SETTINGS
from fms_planner.cli.simulate import SIMULATE_SETTINGS
from fms_planner.cli.study import STUDY_SETTINGS
from tests.conftest import ROOT

TABLES = {
    "plan": PLAN_SETTINGS,
    "reroute": REROUTE_SETTINGS,
    "simulate": SIMULATE_SETTINGS,
    "path-map": PATH_MAP_SETTINGS,
    "study": STUDY_SETTINGS,
}
PAGE = (ROOT / "docs" / "scenario.md").read_text("utf-8")
SECTIONS = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", PAGE, re.MULTILINE))


def rows_for(command):
    """The heading and the default of each key that the page gives to the command."""
    rows = {}
    for heading, text in SECTIONS.items():
        for keys, default, takers in re.findall(r"^\| (`.*?) \|.*\|(.*)\|(.*)\|$", text, re.M):
            if (command in takers) != ("all" in takers):  # "all but" names those that do not
                rows |= dict.fromkeys(re.findall(r"\w+", keys), (heading, default))
    return rows


def test_the_headings_are_those_of_help_in_the_same_order():
    assert [*SECTIONS] == [topic.value for topic in Topic if topic.value in SECTIONS]


@pytest.mark.parametrize("command", TABLES)
def test_each_key_has_its_commands_its_heading_and_its_default(command):
    rows = rows_for(command)
    assert set(rows) == {setting.key for setting in TABLES[command]}
    for setting in TABLES[command]:
        heading, default = rows[setting.key]
        if setting.topic is not Topic.INPUT:  # the page has no such section
            assert heading == setting.topic.value, setting.key
        if isinstance(setting.default, int | float):
            assert f"{setting.default:g}" in re.findall(r"[\d.]+", default), setting.key
