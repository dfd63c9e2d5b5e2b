"""fms-planner library"""

import shlex
from pathlib import Path

import click

from fms_planner.c_library import get_include, get_library_dir
from fms_planner.cli.help import Topic, command, flag


def compiler_words() -> dict[str, str]:
    """What each flag of `library` prints, quoted for a shell."""
    return {
        "cflags": shlex.quote(f"-I{get_include()}"),
        "libs": shlex.join([f"-L{get_library_dir()}", "-lfms_planner", "-lm"]),
        "source": shlex.quote(str(Path(get_library_dir(), "fms_planner.c"))),
    }


@command("library", "fms-planner library --cflags --libs", needs_arguments=False)
@flag(
    "--cflags",
    topic=Topic.OUTPUT,
    is_flag=True,
    help="Print the compiler's flag that finds fms_planner.h.",
)
@flag(
    "--libs",
    topic=Topic.OUTPUT,
    is_flag=True,
    help="Print the linker's flags that link the library.",
)
@flag(
    "--source",
    topic=Topic.OUTPUT,
    is_flag=True,
    help="Print the path of the library as one C file, to compile for another processor.",
)
def library(**flags: bool) -> None:
    """Print the flags that build a C program with the planner.

    The planner's core is installed as a library for C and C++, which needs no Python. With no flag,
    all three answers are printed, each with its name.
    """
    words = compiler_words()
    if any(flags.values()):
        click.echo(" ".join(text for name, text in words.items() if flags[name]))
    else:
        click.echo("\n".join(f"--{name:<7} {text}" for name, text in words.items()))
