"""Every sample in the manual runs, and every link and setting is there."""

import re
import shlex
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

PAGES = {p.name: p for p in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
# The real files that stand in for those which the manual names.
STAND_INS = {
    "FAACIFP18": "navdata/cifp_kjfk_and_friends.txt",
    "KOUN_SDUS54_N0QTLX_201305202016": "weather/nexrad_l3/KOUN_SDUS54_N0QTLX_201305202016",
    "gfs.grib2": "weather/model/gfs.t12z.pgrbf120.2p5deg.grib2",
    "mosaic.grib2": "weather/mrms/MRMS_MergedReflectivityQCComposite_00.50_20220704-110040.grib2",
    "n0q_201308160300.png": "weather/iem/n0q_201308160300.png",
}


def samples(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    found = {name: pattern.findall(page.read_text("utf-8")) for name, page in PAGES.items()}
    return [pytest.param(blocks, id=name) for name, blocks in found.items() if blocks]


def command_blocks():
    blocks = [
        (each.id, block.replace("\\\n", " ")) for each in samples("sh") for block in each.values[0]
    ]
    found = [
        (name, re.findall(r"(?:^|bin/)fms-planner (.*)", block, re.MULTILINE))
        for name, block in blocks
    ]
    return [pytest.param(commands, id=name) for name, commands in found if commands]


@pytest.mark.parametrize("blocks", samples("python"))
def test_the_python_runs(blocks, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks:
        exec(block, names)
    assert len(names) > 1


@pytest.mark.parametrize("commands", command_blocks())
def test_the_commands_run(commands, run, request):
    run("example", "examples")
    for command in commands:
        words = [
            request.getfixturevalue("data") / STAND_INS[word] if word in STAND_INS else word
            for word in shlex.split(command, comments=True)
        ]
        result = run(*words, *["--starts", 2] * (words[0] == "study"))
        # A published approach ends in a hold, which makes it incomplete unless that is predicted.
        is_incomplete = "--procedure" in words and "--predict" not in words
        assert result.exit_code == is_incomplete, result.output


@pytest.mark.parametrize("blocks", samples("toml"))
def test_the_toml_is_accepted(blocks, run):
    np.savez("noise.npz", values=np.ones((9, 9)), lat0=33.4, lon0=-96.5, cell_km=1)
    for block in blocks:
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

    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    assert [
        t for t, anchor in targets if not t.exists() or (anchor and anchor not in anchors(t))
    ] == []
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES["README.md"].read_text(
        "utf-8"
    )


def test_the_keys_of_reroute_are_documented():
    text = "".join(PAGES[name].read_text("utf-8") for name in ("scenario.md", "rerouting.md"))
    assert {each.key for each in REROUTE_SETTINGS} - set(re.findall(r"`(\w+)`", text)) == set()


def test_the_scenario_reference_has_every_key():
    settings = (*PLAN_SETTINGS, *PATH_MAP_SETTINGS, *STUDY_SETTINGS, *SIMULATE_SETTINGS)
    documented = set(re.findall(r"`(\w+)`", PAGES["scenario.md"].read_text("utf-8")))
    assert {setting.key for setting in settings} - documented == set()
