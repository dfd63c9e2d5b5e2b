"""fms-planner library"""

import shlex
from pathlib import Path

import click

from fms_planner.c_library import get_include, get_library_dir


def compiler_words() -> dict[str, str]:
    """By flag, quoted for a shell."""
    return {
        "cflags": shlex.quote(f"-I{get_include()}"),
        "libs": shlex.join([f"-L{get_library_dir()}", "-lfms_planner", "-lm"]),
        "source": shlex.quote(str(Path(get_library_dir(), "fms_planner.c"))),
    }


@click.command()
@click.option("--cflags", is_flag=True, help="The compiler's flag that finds the header.")
@click.option("--libs", is_flag=True, help="The linker's flags for the library.")
@click.option("--source", is_flag=True, help="The library as one C file, for another processor.")
def library(**flags: bool) -> None:
    """Print how to build a C or C++ program with the core."""
    words = compiler_words()
    if any(flags.values()):
        click.echo(" ".join(text for name, text in words.items() if flags[name]))
    else:
        click.echo("\n".join(f"--{name:<7} {text}" for name, text in words.items()))
