"""A newcomer's usual mistakes are answered with what to do instead."""

from pathlib import Path

import pytest

from fms_planner.cli import main
from tests.cli.test_plan import EXAMPLE


def refusal(result):
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr.rstrip()


@pytest.mark.parametrize("name", [name for name in main.commands if name != "library"])
def test_a_command_with_no_arguments_shows_its_example(run, name):
    _, example = refusal(run(name)).split(f"{name} needs arguments. For example:\n")
    assert f"fms-planner {name} " in example


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        (("--from", "33.5,", "-96.2"), "write a position with no space: 33.5,-96.2"),
        (("--wind", "30"), "such as 270/30, not '30'; did you mean --wind-kt?"),
        (("--wind-kt", "270/30"), "must be a number, not '270/30'; did you mean --wind?"),
        (("--wind", "strong"), "such as 270/30, not 'strong'"),
        (("--zone", "33,-97"), "corners in quotes, such as '33,-97;33,-96;34,-96', not '33,-97'"),
        (("--member", "a=1", "--member", "b=x"), "or FILE=PROBABILITY, not 'b=x'"),
    ],
)
def test_a_wrong_value_gets_the_right_form(run, words, ending):
    assert refusal(run("plan", EXAMPLE, *words)).endswith(ending)


def test_a_flag_that_the_command_lacks_is_not_suggested(run):
    assert refusal(run("limits", "--wind-kt", "270/30")).endswith("not '270/30'")


def test_a_misspelt_flag_is_not_taken_for_a_number(run):
    assert "No such option" in refusal(run("plan", EXAMPLE, "--altitude", 8000))


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("update_s = 150", "unknown key 'update_s'; it is for `simulate`, not `plan`"),
        ("seed = 1", "unknown key 'seed'; it is for `simulate` or `study`, not `plan`"),
        ('plot = "a.png"', "unknown key 'plot'; --plot can only be given as a flag"),
        ("max-links = 3", "unknown key 'max-links'; did you mean max_links?"),
    ],
)
def test_a_misplaced_key_is_told_where_it_belongs(run, line, ending):
    Path("s.toml").write_text(f"{EXAMPLE.read_text()}\n{line}\n")
    assert refusal(run("plan", "s.toml")).endswith(ending)
