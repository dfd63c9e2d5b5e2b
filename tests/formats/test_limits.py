"""Each stated limit is enforced."""

import gzip
import json
import random

import pytest

from arinc_io import FormatError, read_navdata, read_plans
from fms_planner import InputError
from fms_planner.aircraft import load_aircraft
from fms_planner.airspace import read_areas
from fms_planner.weather import read_weather

CIRCLE = "AC R\nV X=35:00:00 N 097:00:00 W\n"


def scribble():
    rng = random.Random(1)
    ring = [[rng.random() / 30, rng.random() / 30] for _ in range(750)]
    return json.dumps({"type": "Polygon", "coordinates": [ring]})


CASES = {
    "xml depth": (read_plans, lambda: "<gpx>" + "<a>" * 10**6, "over 64 levels"),
    "xml elements": (read_plans, lambda: "<gpx>" + "<a/>" * 500_000, "over 500,000 elements"),
    "xml defaults": (
        read_plans,
        lambda: '<!DOCTYPE gpx [<!ATTLIST a b CDATA "c">]><gpx/>',
        "not expanded",
    ),
    "xml outside": (read_plans, lambda: '<!DOCTYPE gpx SYSTEM "x"><gpx>&y;</gpx>', "not expanded"),
    "xml declarations": (read_plans, lambda: "<gpx " + "<?xml " * 10**6, "not well-formed"),
    "json values": (read_areas, lambda: "[" + "[]," * 2_000_000, "over 4,000,000 values"),
    "routes": (read_plans, lambda: "<gpx>" + "<rte/>" * 50_001 + "</gpx>", "over 100,000 points"),
    "icao words": (read_plans, lambda: "A " + "J1 " * 40_000, "over 10,000 points"),
    "airways": (read_plans, lambda: "FPN/RI:F:A" + ".J1" * 20_000, "over 10,000 points"),
    "csv lines": (read_navdata, lambda: "ident,lat,lon" + "\n" * 300_001, "over 300,000 lines"),
    "records": (read_navdata, lambda: "HDR01" + "\n" * 2_000_001, "file.toml: has over 2,000,000"),
    "openair lines": (read_areas, lambda: CIRCLE + "\n" * 10**6, "over 1,000,000 lines"),
    "areas": (read_areas, lambda: "AC R\n" * 50_001, "over 50,000 areas"),
    "openair line": (read_areas, lambda: CIRCLE + "DC " + "1," * 5000, "over 10,000 characters"),
    "circles": (read_areas, lambda: CIRCLE + "DC 1\n" * 50_001, "line 50003: has over 50,000"),
    "holes": (
        read_areas,
        lambda: f'{{"type": "Polygon", "coordinates": {[[]] * 1002}}}',
        "1,000 holes",
    ),
    "arcs": (read_areas, lambda: CIRCLE + "DA 1000,0,359\n" * 500, "over 200,000 corners"),
    "crossings": (read_areas, scribble, "cross too often"),
    "streams": (read_weather, lambda: gzip.compress(b"") * 20_001, "over 20,000 compressed parts"),
    "grid line": (read_weather, lambda: "1," * 500_001, "over 1,000,000 characters"),
    "toml size": (load_aircraft, lambda: "\n" * (2**20 + 1), "over 1 MiB"),
    "toml key": (load_aircraft, lambda: "a." * 400_000 + "a = 1", "over 64 levels"),
    "toml depth": (load_aircraft, lambda: f"a = {'[' * 70}{']' * 70}", "over 64 levels"),
    "toml abyss": (load_aircraft, lambda: "a = " + "[" * 100_000, "over 64 levels"),
    "toml digits": (load_aircraft, lambda: "version = " + "9" * 5000, "too many digits"),
    "toml hex": (load_aircraft, lambda: "version = 0x" + "f" * 5000, "too many digits"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_past_a_limit_is_refused(tmp_path, name):
    read, make, words = CASES[name]
    content = make()
    (tmp_path / "file.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(
        FormatError if read in (read_plans, read_navdata) else InputError, match=words
    ):
        read(tmp_path / "file.toml")


def test_too_many_namesakes_are_refused(tmp_path):
    rows = "".join(f"{name},{n / 10},0\n" for name in "AB" for n in range(500))
    (tmp_path / "fixes").write_text(f"ident,lat,lon\n{rows}")
    (tmp_path / "route").write_text("A DCT B")
    with pytest.raises(FormatError, match="too many namesakes"):
        read_plans(tmp_path / "route", read_navdata(tmp_path / "fixes"))
