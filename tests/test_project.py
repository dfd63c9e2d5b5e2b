"""The layers, the page that describes them, and what CI runs."""

import ast
import graphlib
import re
import runpy
import subprocess
import sys
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.conftest import ROOT

# Each may import only those before it.
STAGES = [
    ["units", "arrays", "errors", "executors", "c_library"],
    ["tomlfile", "planning", "display"],
    ["earth", "aircraft"],
    ["weather"],
    ["airspace"],
    ["flight"],
    ["conformance", "mission", "study"],
    ["reroute", "simulation", "testing"],
    ["report"],
    ["cli"],
    ["__main__"],
]


@cache
def imports_by_module():
    """Of our own modules, wherever in a file the import stands. The core counts as one module."""
    paths = [path for top in ("fms_planner", "arinc_io") for path in (ROOT / top).rglob("*.py")]
    names = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): p
        for p in paths
    }
    graph = {}
    for name, path in names.items():
        graph[name] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                member = f"{node.module}.{alias.name}"
                graph[name].add(member if member in names else node.module)
            graph[name] |= (
                {alias.name for alias in node.names} if isinstance(node, ast.Import) else set()
            )
        graph[name] = {re.sub(r"^cython_core\..*", "cython_core", used) for used in graph[name]}
        graph[name] &= {*names, "cython_core"}
    return graph


def test_no_import_goes_round_in_a_circle():
    order = list(graphlib.TopologicalSorter(imports_by_module()).static_order())
    assert order.index("arinc_io.legs") < order.index("fms_planner.cli.plan")


def test_data_goes_one_way_through_the_stages():
    rank = {name: index for index, stage in enumerate(STAGES) for name in stage}
    parts = [
        (module.split(".")[1], used.split(".")[1])
        for module, imported in imports_by_module().items()
        for used in imported
        if module.startswith("fms_planner.") and used.startswith("fms_planner.")
    ]
    assert ("cli", "flight") in parts
    assert {
        (user, used) for user, used in parts if user != used and rank[used] >= rank[user]
    } == set()


def diagram():
    """The names in the diagram's boxes, its solid arrows, and its dashed ones."""
    svg = ElementTree.parse(ROOT / "docs/images/architecture.svg")
    boxes = {
        group.findtext("{*}text"): [
            float(group.find("{*}rect").get(key)) for key in ("x", "y", "width", "height")
        ]
        for group in svg.iterfind("{*}g[@class='package']")
    }

    def box_at(point):
        x, y = map(float, point.split(","))
        (name,) = (n for n, (a, b, w, h) in boxes.items() if a <= x <= a + w and b <= y <= b + h)
        return name

    solid, dashed = set(), set()
    for line in svg.iterfind(".//{*}polyline"):
        first, *_, last = line.get("points").split()
        (dashed if line.get("stroke-dasharray") else solid).add((box_at(first), box_at(last)))
    return set(boxes), solid, dashed


def part_of(module):
    """The package or module directly under fms_planner, or else the top package."""
    return module.removeprefix("fms_planner.").partition(".")[0]


def with_indirect(pairs):
    while more := {(a, d) for a, b in pairs for c, d in pairs if b == c} - pairs:
        pairs = pairs | more
    return pairs


def test_the_diagram_shows_every_package_and_what_it_depends_on():
    boxes, arrows, _ = diagram()
    packages = {path.parent.name for path in ROOT.glob("fms_planner/*/__init__.py")}
    assert boxes == {*packages, "display", "arinc_io", "cython_core"}
    imports = {
        (part_of(module), part_of(used))
        for module, imported in imports_by_module().items()
        for used in imported
    }
    real = {(a, b) for a, b in with_indirect(imports) if a != b and {a, b} <= boxes}
    assert with_indirect(arrows) == real


def test_the_diagram_shows_the_one_import_that_is_made_by_name():
    by_name = {
        (part_of(".".join(path.relative_to(ROOT).with_suffix("").parts)), used)
        for path in (ROOT / "fms_planner").rglob("*.py")
        for used in re.findall(r'import_module\(f?"fms_planner\.(\w+)', path.read_text("utf-8"))
    }
    assert by_name == diagram()[2] == {("display", "report")}


@pytest.mark.parametrize(
    "package",
    [
        "fms_planner.flight",
        "fms_planner.simulation",
        "fms_planner.report.charts",
        "cython_core",
        "cython_core.c_api",
    ],
)
def test_the_architecture_page_lists_the_modules_that_there_are(package):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    table = page.partition(f"| Module of `{package}` |")[2].partition("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))
    folder = ROOT.joinpath(*package.split("."))
    found = {path.stem for kind in ("py", "pyx", "pxd") for path in folder.glob(f"*.{kind}")}
    assert set(listed) == found - {"__init__"}


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [("cython_core", "fms_planner|arinc_io"), ("arinc_io", "fms_planner|cython_core")],
)
def test_the_lower_layers_stand_alone(package, forbidden):
    sources = [
        p for p in (ROOT / package).rglob("*") if p.suffix in (".py", ".pyx", ".pxd", ".pxi")
    ]
    pattern = re.compile(rf"^\s*(from|c?import) ({forbidden})", re.MULTILINE)
    assert sources
    assert [path.name for path in sources if pattern.search(path.read_text("utf-8"))] == []


def test_the_build_refuses_two_modules_of_the_core_that_share_a_name(tmp_path):
    script = tmp_path / "tools" / "joining.py"
    script.parent.mkdir()
    script.write_bytes((ROOT / "cython_core/tools/joining.py").read_bytes())
    for module in ("first", "second"):
        (tmp_path / f"{module}.pyx").write_text("def price(links):\n    return 0\n")
    with pytest.raises(ValueError, match="the modules first and second both define price"):
        runpy.run_path(script)["join"](["first", "second"], tmp_path / "build" / "joined")


def test_planning_on_arrays_loads_nothing_heavier_than_numpy():
    script = "import sys, fms_planner; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "numpy" in loaded
    assert not {"pyproj", "shapely", "click", "matplotlib", "metpy", "scipy"} & set(loaded)


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(
        r"^.*bin/pytest$", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE
    )
    assert command in (ROOT / ".ci" / "run").read_text()


def test_the_module_runs_and_knows_its_version():
    (version,) = re.findall(
        r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.MULTILINE
    )
    words = [sys.executable, "-m", "fms_planner", "--version"]
    assert subprocess.check_output(words, text=True) == f"fms-planner, version {version}\n"


def test_the_examples_are_written_and_a_changed_one_is_kept(run):
    assert [run("example", "new/demo").exit_code for _ in range(2)] == [0, 0]
    assert (
        Path("new/demo/onboard.toml").read_bytes() == (ROOT / "examples/onboard.toml").read_bytes()
    )
    Path("new/demo/dfw.toml").write_text("mine")
    assert (run("example", "new/demo").exit_code, Path("new/demo/dfw.toml").read_text()) == (
        2,
        "mine",
    )
