"""fms-planner example"""

import os
from pathlib import Path

import click

from arinc_io.files import check_writable, read_bytes
from fms_planner.cli.help import command
from fms_planner.cli.library import compiler_words
from fms_planner.cli.output import PATH, make_folder, write_and_tell
from fms_planner.errors import InputError

_PACKAGE = Path(__file__).parent.parent
_PATTERNS = ("*.toml", "*.py", "*.pyx", "*.csv", "main.c", "Makefile")


@command("example", "fms-planner example examples")
@click.argument("folder", metavar="DIR", type=PATH)
def example(folder: Path) -> None:
    """Write sample scenarios and programs to a folder.

    The folder DIR is made if need be. If it holds a sample that you have changed, nothing is
    written.
    """
    # A build copies the samples into the package. In a checkout they are beside it.
    shipped = next(p for p in (_PACKAGE / "examples", _PACKAGE.parent / "examples") if p.is_dir())
    sources = sorted(path for pattern in _PATTERNS for path in shipped.rglob(pattern))
    files = {folder / path.relative_to(shipped): path.read_bytes() for path in sources}
    files[folder / "embedding" / "location.mk"] = _location_for_make()
    for path, data in files.items():
        make_folder(path.parent)
        check_writable(path)
        if path.exists() and read_bytes(path) != data:
            raise InputError(f"{path}: is there already, and differs: choose another folder")
    write_and_tell(files)
    click.echo(f"Try: fms-planner plan {folder / 'dfw.toml'}", err=True)


def _location_for_make() -> bytes:
    """Tells the C sample's Makefile where the library is, in case fms-planner is not on PATH."""
    lines = ["# Where fms-planner was installed when it wrote this folder."]
    for name, words in compiler_words().items():
        lines.append(f"FMS_{name.upper()} ?= " + words.replace("$", "$$").replace("#", r"\#"))
    return os.fsencode("\n".join([*lines, ""]))
