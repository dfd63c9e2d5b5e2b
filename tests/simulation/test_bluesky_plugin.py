"""The example plugin in BlueSky itself, with no window and no network."""

import importlib.metadata
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from fms_planner.weather import read_series
from tests.conftest import ROOT
from tests.support import pilot

# BlueSky's navigation data alone makes a package of the same name.
if not any(importlib.metadata.distributions(name="bluesky-simulator")):
    pytest.skip("needs the bluesky extra", allow_module_level=True)

SCENARIO = """
PLUGINS LOAD FMSWX
WXSERIES storms.npz, 1
WXALTERNATE 34.6, -97.6
WIND 35, -97, 8000, 200, 25
CRE HOLDS, B738, 35.0, -97.44, 90, 8000, 250
ADDWPT HOLDS, 35.0, -96.56
CRE DIVERTS, B738, 34.8, -97.44, 90, 8000, 250
ADDWPT DIVERTS, 34.55, -96.5
CRE AMENDS, B738, 35.0, -97.7, 0, 8000, 250
ADDWPT AMENDS, 35.15, -97.7
ADDWPT AMENDS, 35.55, -97.7
ADDWPT AMENDS, 35.7, -97.6
CRE TOOFAR, B738, 34.4, -97.8, 180, 8000, 250
ADDWPT TOOFAR, -50, -97.8
CRE IDLE, B738, 34.4, -97.9, 180, 8000, 250
"""
DRIVER = """
import json, sys
from pathlib import Path
import bluesky

stock = (Path(bluesky.__file__).with_name("resources") / "default.cfg").read_text()
# The stock settings load a live data feed.
Path("settings.cfg").write_text(stock + "\\nenabled_plugins = []\\nsimdt = 0.25")
bluesky.init(mode="sim", detached=True, configfile="settings.cfg", workdir=".")
sim, traffic = bluesky.sim, bluesky.traf
for line in sys.argv[1].strip().splitlines():
    bluesky.stack.stack(line)
    sim.step()
sim.op()
from bluesky.plugins.fmswx import fleet

tracks = {callsign: [] for callsign in traffic.id}
while sim.simt < 20 or not all(each.is_over for each in fleet.flights.values()):
    sim.step()
    for index, callsign in enumerate(traffic.id if sim.simt % 2 < 0.25 else ()):
        if callsign in fleet.flights and not fleet.flights[callsign].is_over:
            tracks[callsign].append([sim.simt, traffic.lat[index], traffic.lon[index]])
Path("flown.json").write_text(json.dumps({"tracks": tracks, "report": list(fleet.lines())}))
"""


def test_every_aircraft_with_a_route_keeps_out_of_the_storms(tmp_path):
    dbz = np.zeros((3, 200, 200))
    dbz[:, :, 99:101] = dbz[:, 140:144, 34:40] = dbz[:, 40:60, 136:156] = 45
    dbz[1:, 85:115, 99:101] = 0  # a gap opens after ten minutes
    np.savez(tmp_path / "storms.npz", dbz=dbz, minutes=[0, 10, 60], lat0=35, lon0=-97, cell_km=1)
    (tmp_path / "plugins").mkdir()
    shutil.copy(ROOT / "examples/bluesky/fmswx.py", tmp_path / "plugins")
    subprocess.run([sys.executable, "-c", DRIVER, SCENARIO], cwd=tmp_path, check=True)

    flown = json.loads((tmp_path / "flown.json").read_text())
    outcomes = [line.partition(":")[0] for line in flown["report"]]
    assert outcomes[:3] == ["HOLDS arrived", "DIVERTS diverted", "AMENDS arrived"], flown["report"]
    assert outcomes[3:] == ["TOOFAR is NOT kept from the weather"]
    assert [": 0 s holding" in line for line in flown["report"][:3]] == [False, False, True]
    shut, ajar, _ = (pilot.bin_points(x, 41) for x in read_series(tmp_path / "storms.npz"))
    for callsign, end in (
        ("HOLDS", (35, -96.56)),
        ("DIVERTS", (34.6, -97.6)),
        ("AMENDS", (35.7, -97.6)),
    ):
        track = np.array(flown["tracks"][callsign])
        assert pilot.nearest_m(track[:, 1:], ajar).min() > 2000
        assert pilot.nearest_m(track[track[:, 0] < 540, 1:], shut).min() > 2000
        assert pilot.nearest_m(track[-1:, 1:], np.array([end])) < 500
