"""Each element of the paper's method is reachable by flag and by scenario key."""

import json
from pathlib import Path

import numpy as np
import pytest

BASE = """version = 1
from = "35,-97.4"
from_course_deg = 90
to = "35,-96.6"
tas_kt = 200
weather = "rain.npz"
cell_m = 1000
max_links = 4
"""
SQUARE = "34.8,-96.8; 35.2,-96.8; 35.2,-96.75; 34.8,-96.75"


@pytest.fixture(autouse=True)
def files(run):
    dbz = np.where(np.random.default_rng(1).random((150, 150)) < 0.03, 20, 0)
    dbz[70:79, 72:78] = 47
    place = {"lat0": 35, "lon0": -97, "cell_km": 1}
    np.savez("rain.npz", dbz=dbz, vil=dbz / 100, **place)
    np.savez("noise.npz", values=np.ones((150, 9)), **place)
    Path("base.toml").write_text(BASE)


def route(run, *words):
    return json.loads(run("plan", *words, "--json").stdout)["route"]


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        (["--method", "action-grid"], 'method = "action-grid"'),
        (
            ["--method", "action-grid", "--node-spacing-cells", 4, "--heading-cones", 12],
            'method = "action-grid"\nnode_spacing_cells = 4\nheading_cones = 12',
        ),
        (["--turn-cost-m", 900], "turn_cost_m = 900"),
        (["--turn-cost-per-deg2-m", 2], "turn_cost_per_deg2_m = 2"),
        (["--link-cost", "scan"], 'link_cost = "scan"'),
        (["--block-from-weight", 3], "block_from_weight = 3"),
        (["--quantity", "vil"], 'quantity = "vil"'),
        (["--smoothing-m", 1500], "smoothing_m = 1500"),
        (["--growth", 8], "growth = 8"),
        (["--from-gate-m", 3700], "from_gate_m = 3700"),
        (["--zone", SQUARE], f"[[zone]]\npoints = {json.dumps(SQUARE.split('; '))}"),
        (["--zone", f"{SQUARE}=0.2"], f'[[zone]]\npoints = "{SQUARE}"\nweight = 0.2'),
        (["--corridor", f"{SQUARE}=1"], f'corridor = [{{points = "{SQUARE}", weight = 1}}]'),
        (["--layer", "noise.npz=2"], '[[layer]]\nfile = "noise.npz"\nweight = 2'),
    ],
)
def test_a_flag_and_its_key_change_the_plan_alike(run, flags, keys):
    Path("more.toml").write_text(BASE + keys)
    assert route(run, "base.toml", *flags) == route(run, "more.toml") != route(run, "base.toml")


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("heading_cones = 12", "more.toml: heading_cones needs --method action-grid"),
        ("turn_cost_m = -1", "more.toml: turn_cost_m must be a number from 0"),
        ("to_gate_m = 3700", "more.toml: to_gate_m needs a course"),
        ('[[zone]]\npoint = "1,2"', "more.toml: zone: its table: unknown key 'point'"),
        ('zone = "35,-97; 36,-97"', "more.toml: zone: points must be three or more"),
        ('layer = "rain.npz"', "rain.npz: has no array named values"),
    ],
)
def test_a_bad_setting_is_named(run, keys, complaint):
    Path("more.toml").write_text(BASE + keys)
    assert complaint in run("plan", "more.toml").stderr


@pytest.mark.parametrize(("flags", "end"), [((), -1), (("--backward",), 0)])
def test_a_path_map_answers_each_query_and_is_drawn(run, flags, end, monkeypatch):
    # The picture's lattice of sample routes is most of the work, and a small one is drawn alike.
    monkeypatch.setattr("fms_planner.report.map_plot._TARGETS_ACROSS", 5)
    queries = 'query = ["35.2,-96.9", {at = "34.8,-97", max_links = 2}, "35,-97"]'
    Path("map.toml").write_text(f'{BASE}{queries}\nzone = "35.3,-97; 35.4,-97; 35.4,-96.9"')
    result = run("path-map", "map.toml", *flags, "--plot", "map.png", "--json")
    first, second, in_storm = (query["route"] for query in json.loads(result.stdout)["queries"])
    assert (first["waypoints"][end]["lat"], first["waypoints"][end]["lon"]) == (35.2, -96.9)
    assert second["links"] <= 2
    assert (in_storm, result.exit_code) == (None, 1)
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    assert "GOAL " in run("path-map", "base.toml", *flags).stdout
