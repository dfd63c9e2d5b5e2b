"""--help begins with an example that works, and every flag is explained under a heading."""

import re
import shlex
from pathlib import Path

import click
import numpy as np
import pytest

from fms_planner.cli import main
from fms_planner.cli.help import Flag, Topic
from fms_planner.cli.settings import Setting
from fms_planner.cli.values import NUMBER

each_command = pytest.mark.parametrize("name", main.commands)
# The word that the help of a flag must have, by the end of the flag's name. The first match counts.
UNITS = {
    "-deg-s": "degrees a second",
    "-per-nm": "feet for each NM",
    "-per-ft": "metres",
    "-minutes": "minutes",
    "-deg": "degrees",
    "-ft": "feet",
    "-kt": "knots",
    "-kg": "kilograms",
    "-m": "metres",
    "-s": "seconds",
    "-c": "Celsius",
}


def sections(text):
    """The lines under each heading."""
    return dict(re.findall(r"^(\S.*):\n((?:(?: .*)?\n)*)", text, re.MULTILINE))


def flags_of(name):
    return [each for each in main.commands[name].params if isinstance(each, click.Option)]


@pytest.mark.parametrize("words", [[], *([name] for name in main.commands)], ids=" ".join)
def test_help_begins_with_an_example_that_works(run, words):
    heading, example = next(iter(sections(run(*words, "--help").stdout).items()))
    commands = [shlex.split(line) for line in example.replace("\\\n", "").strip().splitlines()]
    assert heading == "Example"
    assert commands[-1][: 1 + len(words)] == ["fms-planner", *words]
    with Path("radar_scan").open("wb") as scan:  # the one file that a user has to bring
        np.savez(scan, dbz=np.zeros((50, 50)), lat0=35, lon0=-97.5, cell_km=4)
    for _, *arguments in commands:
        result = run(*arguments)
        assert result.exit_code == 0, result.output


def test_a_setting_cannot_be_made_without_a_topic():
    with pytest.raises(TypeError):
        Setting(key="new_m", type=NUMBER, help="A new length, in metres.")


@each_command
def test_every_flag_is_listed_once_under_its_topic(run, name):
    found = sections(run(name, "--help").stdout)
    listed = [
        (heading, flag)
        for heading, lines in found.items()
        for flag in re.findall(r"^  (?:-o, )?(--[\w-]+)", lines, re.MULTILINE)
        if heading != "Description"
    ]
    assert [each.name for each in flags_of(name) if not isinstance(each, Flag)] == []
    expected = [(each.topic.value, each.opts[-1]) for each in flags_of(name)]
    assert sorted(listed) == sorted([*expected, ("Help", "--help")])
    assert [*found][2:] == [topic.value for topic in Topic if topic.value in found]


def test_plan_lists_what_every_flight_needs_first(run):
    headings = [*sections(run("plan", "--help").stdout)]
    assert headings[2:6] == ["Start and goal", "Aircraft", "Weather", "Output"]


def test_the_four_wind_flags_stand_together(run):
    lines = sections(run("plan", "--help").stdout)["Wind"]
    flags = re.findall(r"^  (--[\w-]+)", lines, re.MULTILINE)
    assert flags == ["--wind-kt", "--wind", "--winds", "--wind-margin-kt"]


@each_command
def test_each_flag_has_sentences_that_give_its_unit_and_name_only_real_flags(name):
    known = {flag for each in flags_of(name) for flag in each.opts}
    for each in flags_of(name):
        flag = each.opts[-1]
        assert re.fullmatch(r"(?!(Its|Their|That|And|For those)\b)[A-Z]\w*( \S+){3,}\.", each.help)
        assert set(re.findall(r"--[\w-]+", each.help)) <= known, flag
        assert next((unit for end, unit in UNITS.items() if flag.endswith(end)), "") in each.help


@each_command
def test_help_fits_a_terminal_and_never_splits_a_flag(run, name):
    lines = run(name, "--help").stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert [line for line in lines if re.search(r"--[\w-]*-$", line)] == []


def test_the_list_of_commands_has_whole_sentences_and_starts_with_example(run):
    rows = sections(run("--help").stdout)["Commands"].strip().splitlines()
    assert rows[0].startswith("example ")
    assert [row for row in rows if row.endswith("...")] == []
