"""What users' programs rely on. A line of surface.txt may gain arguments, but is never taken away.

After adding to the surface, rewrite the record with: python -m tests.test_surface
The API reference is built from the record, by docs/conf.py.
"""

import importlib
import inspect
import json
import re
from enum import Enum
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from click.testing import CliRunner

from fms_planner.cli import main
from fms_planner.display import Displayable
from tests.c_library.binding import FMS, HEADER
from tests.conftest import ROOT

RECORD = Path(__file__).with_name("surface.txt")
STAGES = [
    "aircraft",
    "airspace",
    "conformance",
    "flight",
    "mission",
    "reroute",
    "simulation",
    "study",
]
MODULES = ["arinc_io", "fms_planner"]
MODULES += [f"fms_planner.{name}" for name in (*STAGES, "testing", "testing.strategies", "weather")]
# We make these, so their arguments are not public.
ONLY_RETURNED = ("FlightInProgress", "NavData", "PathMap", "PlanInProgress", "Winds")
# The other cached properties are internal, though the manual may use their names for other things.
CACHED_PROPERTIES = ("expected_track_deg",)


def arguments(function):
    """The names in order; * before those that are keywords only, and = after optional ones."""
    return " ".join(
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    )


def named_in_the_manual():
    """The words in backticks and in samples. What a sample prints is prose, and names nothing."""
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    code = re.findall(r"```text.*?```|(```.*?```|`[^`]+`)", manual, re.DOTALL)
    return set(re.findall(r"\w+", " ".join(code)))


def member_lines(cls, named):
    """The members that the manual names, and those of an enum."""
    inherited = vars(Displayable) if issubclass(cls, Displayable) else {}
    for member, part in {**inherited, **vars(cls)}.items():
        if isinstance(part, Enum):
            yield member
        elif member not in named or member.startswith("_"):
            continue
        elif inspect.isfunction(part) or isinstance(part, staticmethod):
            yield f"{member}({arguments(getattr(cls, member))})"
        elif isinstance(part, property) or member in CACHED_PROPERTIES:
            yield member


def python_lines():
    named = named_in_the_manual()
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            plain = name in ONLY_RETURNED or (
                inspect.isclass(value) and issubclass(value, Exception | str)
            )
            yield path if plain else f"{path}({arguments(value)})"
            if inspect.isclass(value):
                yield from (f"{path}.{line}" for line in member_lines(value, named))


def flag_lines():
    for name, command in main.commands.items():
        yield f"{name}: " + " ".join(sorted(flag for each in command.params for flag in each.opts))


def c_lines():
    yield from (f"C FMS_{name} = {value}" for name, value in vars(FMS).items())
    text = re.sub(r"/\*.*?\*/", "", HEADER.read_text(), flags=re.DOTALL)
    declarations = re.findall(r"typedef struct \{.*?\} \w+;|^\w[\w *]*\(.*?\);", text, re.S | re.M)
    yield from (f"C {' '.join(declaration.split())}" for declaration in declarations)


def keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{prefix}[]")}
    if not isinstance(value, dict):
        return set()
    return {
        k
        for key, item in value.items()
        for k in (f"{prefix}.{key}", *keys(item, f"{prefix}.{key}"))
    }


def json_lines(folder):
    grid, route, dfw = folder / "grid.npz", folder / "route.csv", ROOT / "examples/dfw.toml"
    np.savez(grid, dbz=np.zeros((300, 300)), lat0=33, lon0=-97, cell_km=1)
    route.write_text("lat,lon\n35,-97\n35,-96.99\n35.3,-96.99\n")
    quick = ["--effort", "fast", "--cell-m", 1000]
    for words in (
        ["plan", dfw, *quick],
        ["plan", dfw, *quick, "--weather", grid, "--motion", "0/5", "--cruise-levels-ft", 8000],
        ["check", route, "--tas-kt", 250],
        ["plan", dfw, *quick, "--options", 2],
        ["plan", dfw, *quick, "--max-links", 1],
        ["plan", dfw, *quick, "--level4-margin-m", 100_000],
        ["reroute", ROOT / "examples/filed.csv", "--scenario", ROOT / "examples/reroute.toml"],
        ["limits", "--tas-kt", 250],
        ["weather", grid],
        ["path-map", dfw, *quick, "--weather", grid],
        ["study", ROOT / "examples/dfw_study.toml", *quick, "--starts", 2, "--link-counts", 8],
        ["simulate", dfw, *quick, "--weather", grid],
    ):
        record = json.loads(CliRunner().invoke(main, [*map(str, words), "--json"]).stdout)
        yield from (f"{words[0]} --json {key}" for key in keys(record))


def surface(folder):
    return sorted({*python_lines(), *flag_lines(), *c_lines(), *json_lines(folder)})


def test_the_public_surface_is_as_recorded(tmp_path):
    assert surface(tmp_path) == RECORD.read_text().splitlines()


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        RECORD.write_text("\n".join([*surface(Path(name)), ""]))
