"""The layout of --help: an example first, and then the flags under the headings of their topics."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, TypeVar

import click

Function = TypeVar("Function", bound=Callable[..., Any])

_TEXT_COLUMN = 26  # where the text about each flag begins, after the indent


class Topic(Enum):
    """The headings of --help and of docs/scenario.md, in order: the most used come first."""

    INPUT = "Input"
    ENDS = "Start and goal"
    AIRCRAFT = "Aircraft"
    WEATHER = "Weather"
    OUTPUT = "Output"
    REROUTING = "Rerouting"
    CHECKING = "Checking"
    SIMULATION = "Simulated flight"
    ONBOARD = "Onboard planner"
    STUDY = "Study"
    PATH_MAP = "Path map"
    LIMITS = "Limits on turns and legs"
    WIND = "Wind"
    AIRSPACE = "Airspace"
    MARGINS = "Weights and margins"
    MOVING = "Moving weather"
    ALTITUDE = "Climb, descent and overflight"
    TIME = "Time and fuel"
    RISK = "Uncertain forecasts"
    WEATHER_FILE = "What a weather file does not state"
    SEARCH = "Search"
    PAPER = "Methods of the paper"
    BATCH = "Parallel work"
    HELP = "Help"


# Terms that several flags of a topic use are defined once, under its heading.
_TERMS = {
    Topic.MARGINS: (
        "Weather is graded in levels from 0 (clear) to 6. Level 3 begins at 41 dBZ, and level 4 at "
        "46 dBZ. A route costs its length in metres times the weight of what it crosses."
    ),
    Topic.PAPER: "The paper is Krozel, Lee and Mitchell (2006), whose problem the planner solves.",
}


class Flag(click.Option):
    """An option that knows its heading, and whether it is a scenario key as well."""

    def __init__(self, *args: Any, topic: Topic, is_setting: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.topic, self.is_setting = topic, is_setting


def flag(*names: str, topic: Topic, help: str, **details: Any) -> Callable[[Function], Function]:
    """Like `click.option`, but a topic and a help text are required."""
    return click.option(*names, cls=Flag, topic=topic, help=help, **details)


class Command(click.Command):
    """A command whose help begins with an example, given as the lines to type in a shell."""

    def __init__(
        self, *args: Any, example: Iterable[str], needs_arguments: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.example, self.needs_arguments = tuple(example), needs_arguments

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args and self.needs_arguments and not ctx.resilient_parsing:
            example = "".join(_shell_line(line, 80) for line in self.example).rstrip()
            ctx.fail(f"{self.name} needs arguments. For example:\n{example}")
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if not error.option_name[1:2].isdigit():
                raise
            # The shell has split "33.5, -96.2", and click takes the second half for flags.
            ctx.fail("a negative number stands alone; write a position with no space: 33.5,-96.2")

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            for line in self.example:
                formatter.write(_shell_line(line, formatter.width))
        with formatter.section("Description"):
            formatter.write_text(inspect.cleandoc(self.help or ""))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[Topic, list[tuple[str, str]]] = {topic: [] for topic in Topic}
        for option in self.get_params(ctx):
            if row := option.get_help_record(ctx) if isinstance(option, click.Option) else None:
                # Only click's own --help and --version are not a Flag.
                rows[option.topic if isinstance(option, Flag) else Topic.HELP].append(row)
        for topic in filter(rows.get, Topic):
            with formatter.section(topic.value):
                if topic in _TERMS:
                    formatter.write_text(_TERMS[topic])
                    formatter.write_paragraph()
                for name, text in rows[topic]:
                    formatter.write(_flag_lines(name, text, formatter.width))


def command(
    name: str, *example: str, needs_arguments: bool = True
) -> Callable[[Callable[..., Any]], Command]:
    """Like `click.command`, with the lines of the example that its help begins with."""
    return click.command(name, cls=Command, example=example, needs_arguments=needs_arguments)


def _shell_line(line: str, width: int) -> str:
    """Breaks a long command only before a flag, with backslashes so that it can be pasted."""
    first, *flags = line.split(" -")
    lines = [f"  {first}"]
    for words in flags:
        if len(f"{lines[-1]} -{words} \\") > width:
            lines.append(" " * 5)
        lines[-1] += f" -{words}"
    return " \\\n".join(lines) + "\n"


def _flag_lines(name: str, text: str, width: int) -> str:
    """Unlike click's own layout, this never breaks a flag that the text names at a hyphen."""
    indent = " " * (2 + _TEXT_COLUMN)
    is_long = len(name) + 2 > _TEXT_COLUMN
    lines = textwrap.wrap(
        text,
        width,
        initial_indent=indent if is_long else f"  {name:<{_TEXT_COLUMN}}",
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
    return "\n".join([f"  {name}", *lines] if is_long else lines) + "\n"
