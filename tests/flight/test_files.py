"""The file is the route that was checked."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from arinc_io import Leg, read_navdata, read_plan
from fms_planner import InputError, TurnCost
from fms_planner.flight import Fix, plan_flight, write_flight
from fms_planner.flight.assessment import Candidate
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, JET, assert_flyable, grid_with
from tests.support.written import GROUPS, assert_file_is_flyable, seeded_flight

STORM = grid_with((np.s_[92:108, 95:105], 50))


@pytest.mark.parametrize("seed", [0, 2, 3, 19])
def test_every_file_of_a_plan_is_flyable_and_clear(tmp_path, seed):
    weather, request = seeded_flight(seed)
    for formats, options in GROUPS.values():
        plan = plan_flight(weather, replace(request, formats=formats, **options))
        assert_flyable(plan.best, request)
        for name in formats:
            write_flight(tmp_path / "plan", plan, format=name)
            assert_file_is_flyable(tmp_path / "plan", name, plan)


def test_a_route_that_rounding_would_break_is_not_written(tmp_path):
    plan = plan_flight(*seeded_flight(19))
    with pytest.raises(InputError, match=r"plan\.icao: as icao rounds it, the route breaks"):
        write_flight(tmp_path / "plan.icao", plan)
    assert list(tmp_path.iterdir()) == []


def test_all_the_files_of_one_plan_hold_the_same_turn_points(tmp_path):
    plan = plan_flight(STORM, replace(EASTWARD, formats=["icao", "fpn", "fms"]))
    for name in ("icao", "fpn", "fms"):
        write_flight(tmp_path / "plan", plan, format=name)
        read = [leg.position for leg in read_plan(tmp_path / "plan")[1:-1]]
        assert np.array(read) == pytest.approx(
            np.array([x.position for x in plan.best.legs[1:-1]]), abs=1e-6
        )
    assert plan.best.legs[0].position == EASTWARD.start.position


def test_an_end_is_not_rounded_into_a_hazard(tmp_path):
    # The nearest whole minute, 35 06 N, lies in the margin that reaches to 11.2 km north.
    weather = grid_with((np.s_[:107, :], 45))
    ends = [Fix(35.1075, lon_deg) for lon_deg in (-97.3, -96.7)]
    request = replace(EASTWARD, start=ends[0], goal=ends[1], formats=["icao"], cell_m=250)
    plan = plan_flight(
        weather,
        replace(
            request, policy=replace(request.policy, level3_margin_m=4200, level4_margin_m=4200)
        ),
    )
    write_flight(tmp_path / "plan.icao", plan)
    assert (tmp_path / "plan.icao").read_text().split() == ["3507N09718W", "3507N09642W"]


def test_what_cannot_be_rounded_is_refused_with_the_reason():
    start = replace(EASTWARD.start, course_deg=77.7, tolerance_deg=0)
    request = replace(EASTWARD, start=start, limits=JET.limits(max_links=4), formats=["icao"])
    plan = plan_flight(STORM, request)
    assert (plan.best, plan.reason, plan.free_cost > 80_000) == (None, "not_writable", True)
    assert "icao rounds positions by up to 1,308 m" in plan.message


def scattered_fixes(tmp_path, seed, count):
    rng = np.random.default_rng(seed)
    places = [
        (CENTRE[0] + rng.uniform(-0.25, 0.25), CENTRE[1] + rng.uniform(-0.4, 0.4))
        for _ in range(count)
    ]
    legs = [Leg(f"FIX{chr(65 + i)}", round(a, 6), round(b, 6)) for i, (a, b) in enumerate(places)]
    rows = (f"{leg.ident},{leg.lat_deg},{leg.lon_deg}" for leg in legs)
    (tmp_path / "fixes.csv").write_text("\n".join(["ident,lat,lon", *rows]))
    return legs, read_navdata(tmp_path / "fixes.csv")


@pytest.mark.parametrize(("seed", "turn_cost"), [(1, None), (2, None), (3, TurnCost(500, 40))])
def test_named_fixes_give_what_trying_every_chain_gives(tmp_path, seed, turn_cost):
    fixes, navdata = scattered_fixes(tmp_path, seed, 14)
    start = replace(EASTWARD.start, course_deg=80, tolerance_deg=60)
    limits = JET.limits(max_turn_deg=60, max_links=3)
    request = replace(
        EASTWARD, start=start, limits=limits, turn_cost=turn_cost, named_fixes=navdata
    )
    plan = plan_flight(STORM, request)
    assessor, verdicts = plan.is_clear, []
    for between in itertools.chain(*(itertools.permutations(fixes, count) for count in range(3))):
        legs = [Leg("START", *start.position), *between, Leg("GOAL", *request.goal.position)]
        verdicts.append(assessor.admit(legs))
    least = min(verdict.cost for verdict in verdicts if isinstance(verdict, Candidate))
    assert plan.best.cost == pytest.approx(least, rel=1e-3)
    assert {leg.position for leg in plan.best.legs[1:-1]} <= {leg.position for leg in fixes}
    assert plan.extra_cost == pytest.approx(
        least / plan_flight(STORM, replace(request, named_fixes=None)).best.cost - 1, abs=2e-3
    )
    pilot.assert_keeps_margins(assert_flyable(plan.best, request), STORM)


def test_too_few_fixes_are_said_to_be_the_cause(tmp_path):
    _, navdata = scattered_fixes(tmp_path, 1, 1)
    plan = plan_flight(
        STORM, replace(EASTWARD, named_fixes=navdata, limits=JET.limits(max_turn_deg=15))
    )
    assert plan.best is None
    assert "over the published fixes" in plan.message
