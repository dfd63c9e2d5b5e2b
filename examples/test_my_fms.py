"""Conformance tests for an FMS of your own. Run with: pytest test_my_fms.py

Replace `my_fms_accepts` with a call to the system under test.
"""

import csv
import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from pyproj import Geod

from fms_planner.conformance import Criteria
from fms_planner.testing import assert_flyable, boundary_cases, strategies

CRITERIA = Criteria(tas_kt=250, bank_deg=25, max_turn_deg=120)
CASES = [case for case in boundary_cases(CRITERIA) if case.name.startswith(("fly-by", "max-turn"))]


def my_fms_accepts(points):
    """Whether the FMS would fly these (latitude, longitude) points.

    This stand-in accepts turns of under 120 degrees, if each leg is long enough for the fly-by
    turns at its ends. It sizes them for 250 kt and 25 degrees of bank, in calm air.
    """
    radius_m = (250 * 1852 / 3600) ** 2 / (9.80665 * math.tan(math.radians(25)))
    lines = [Geod(ellps="WGS84").inv(*a[::-1], *b[::-1]) for a, b in pairwise(points)]
    turns_deg = [abs((after[0] - before[1]) % 360 - 180) for before, after in pairwise(lines)]
    leads_m = [0, *(radius_m * math.tan(math.radians(turn) / 2) for turn in turns_deg), 0]
    fits = (line[2] >= sum(ends) for line, ends in zip(lines, pairwise(leads_m), strict=True))
    return max(turns_deg, default=0) < 119.99 and all(fits)


@settings(derandomize=True, deadline=None, database=None)
@given(strategies.routes())
def test_what_the_fms_accepts_can_be_flown(legs):
    if my_fms_accepts([leg.position for leg in legs]):
        assert_flyable(legs, CRITERIA)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_fms_agrees_at_the_boundary(case, tmp_path):
    case.write(tmp_path / "case.csv")
    rows = csv.DictReader((tmp_path / "case.csv").read_text().splitlines())
    accepted = my_fms_accepts([(float(row["lat"]), float(row["lon"])) for row in rows])
    assert accepted == (case.verdict == "pass")
