"""Every sample in the manual prints what the manual says, and every link and setting is there.

`tests/samples.py` says how a sample is written.
"""

import re
from pathlib import Path

import numpy as np
import pytest

from fms_planner.aircraft import load_aircraft
from fms_planner.cli.pathmap import PATH_MAP_SETTINGS
from fms_planner.cli.plan import PLAN_SETTINGS
from fms_planner.cli.rerouting import REROUTE_SETTINGS
from fms_planner.cli.simulate import SIMULATE_SETTINGS
from fms_planner.cli.study import STUDY_SETTINGS
from tests.conftest import ROOT
from tests.samples import blocks, follow, matches

PAGES = {p.name: p for p in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
BLOCKS = {name: blocks(page.read_text("utf-8")) for name, page in PAGES.items()}


def pages_with(is_wanted):
    return [name for name, found in BLOCKS.items() if any(map(is_wanted, found))]


def is_loose_toml(block):
    """TOML that the reader saves is tested by the sample that uses it."""
    return block.language == "toml" and not block.saved_as


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", pages_with(lambda block: block.is_sample))
def test_the_samples_print_what_the_page_says(name, folder, request):
    try:
        data, why_not = request.getfixturevalue("data"), ""
    except pytest.skip.Exception as skipped:
        data, why_not = None, skipped.msg
    reports, left_out = follow(PAGES[name].read_text("utf-8"), data)
    if reports:
        pytest.fail("\n\n".join([name, *reports]), pytrace=False)
    if left_out:
        pytest.skip(f"the other samples pass, but those at lines {left_out} have {why_not}")


def test_no_sample_escapes_under_another_language():
    escaped = [
        (name, block.line)
        for name, found in BLOCKS.items()
        for block in found
        if block.language in ("", "bash", "shell", "py", "pycon")
        or (block.language == "console" and "$ fms-planner" in block.text)
    ]
    assert escaped == []


def fenced(language, text):
    return f"```{language}\n{text}\n```\n\n"


SUM = fenced("python", "print('sum', 2 + 2)")
VERSION = fenced("sh", "fms-planner --version")
REFUSED = "fms-planner limits --tas-kt -1"


@pytest.mark.parametrize(
    ("page", "fault"),
    [
        (SUM + fenced("text", "sum 5"), "not what is printed. It prints:\n```text\nsum 4\n```"),
        (VERSION + fenced("text", "fms-planner, version none"), "not what is printed"),
        (SUM, "No text block"),
        (VERSION + fenced("toml", "version = 1"), "No text block"),
        (SUM + "## Another subject\n" + fenced("text", "sum 4"), "No text block"),
        (SUM + fenced("text", "...\n..."), "expects nothing"),
        (fenced("python", "pass") + fenced("text", ""), "expects nothing"),
        (fenced("sh", REFUSED) + fenced("text", "... Error: ..."), "exits 2, not 0"),
        (fenced("sh", "echo done  # exits 1") + fenced("text", "done"), "exits 0, not 1"),
        (fenced("sh", "pip install x && echo a") + fenced("text", "b"), "not what is printed"),
        ("Save this as `a.py`:\n\n" + SUM, "nothing uses a.py"),
        ("# Tutorial\n![A chart](images/a.png)", "No sample writes the picture a.png"),
    ],
)
def test_a_faulty_sample_is_reported(page, fault, folder):
    (report,), _ = follow(page)
    assert fault in report


def test_a_page_is_followed_in_order_in_one_folder(folder):
    page = [
        "Save this as `a.txt`:\n\n" + fenced("text", "saved"),
        fenced("python", "word = open('a.txt').read()\nprint(1)") + fenced("text", "1"),
        fenced("python", "print(word)") + "It prints:\n\n" + fenced("text", "saved"),
        fenced("sh", f"cat a.txt\n{REFUSED}  # exits 2") + fenced("text", "saved ... Error: ..."),
    ]
    assert follow("".join(page)) == ([], [])


def test_without_real_files_only_the_samples_that_need_them_are_left_out(folder):
    page = fenced("sh", "fms-planner weather mosaic.grib2 -o a.npz")
    page += fenced("sh", "fms-planner weather a.npz") + SUM + fenced("text", "sum 5")
    reports, left_out = follow(page)
    assert (len(reports), left_out) == (1, [1, 5])


@pytest.mark.parametrize(
    ("expected", "is_match"),
    [
        ("3 legs,\n 12.5 NM", True),
        ("3 legs, ... 12.5 NM\n...", True),
        ("...\n...\n12... NM", True),
        ("3 legs,", False),
        ("legs, 12.5 NM", False),
        ("3 legs, 12 ...", False),
        ("... 2.5 NM", False),
        ("... NM ... legs, ...", False),
    ],
)
def test_only_dots_and_white_space_are_loose(expected, is_match):
    assert matches(expected, "3 legs,  12.5 NM\n") == is_match


@pytest.mark.parametrize("name", pages_with(is_loose_toml))
def test_the_toml_is_accepted(name, run):
    np.savez("noise.npz", values=np.ones((9, 9)), lat0=33.4, lon0=-96.5, cell_km=1)
    for block in (each.text for each in BLOCKS[name] if is_loose_toml(each)):
        if "cas_kt" in block:
            Path("jet.toml").write_text(block)
            assert load_aircraft("jet.toml").name == "My jet"
            continue
        head = "" if "version" in block else (ROOT / "examples/dfw.toml").read_text()
        Path("sample.toml").write_text(head + block)
        assert run("path-map", "sample.toml", "--effort", "fast").exit_code in (0, 1)


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_the_links_lead_somewhere(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    def is_broken(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return not target.exists() or (anchor and anchor not in anchors(target))

    links = re.findall(r"\]\((?!http)([^)]*)\)", page.read_text("utf-8"))
    assert ", ".join(filter(is_broken, links)) == ""


def test_the_readme_lists_every_page():
    listed = re.findall(r"\| \[.*?\]\(docs/(.*?)\)", PAGES["README.md"].read_text("utf-8"))
    assert sorted(listed) == sorted(set(PAGES) - {"README.md"})


def test_the_keys_of_reroute_are_documented():
    text = "".join(PAGES[name].read_text("utf-8") for name in ("scenario.md", "rerouting.md"))
    assert {each.key for each in REROUTE_SETTINGS} - set(re.findall(r"`(\w+)`", text)) == set()


def test_the_scenario_reference_has_every_key():
    settings = (*PLAN_SETTINGS, *PATH_MAP_SETTINGS, *STUDY_SETTINGS, *SIMULATE_SETTINGS)
    documented = set(re.findall(r"`(\w+)`", PAGES["scenario.md"].read_text("utf-8")))
    assert {setting.key for setting in settings} - documented == set()
