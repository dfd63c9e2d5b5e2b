"""A simulated flight that follows a filed plan, and amends it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from arinc_io import Leg
from fms_planner import InputError
from fms_planner.flight import Fix
from fms_planner.simulation import simulate
from tests.mission.test_missions import B738, REQUEST, at, shut
from tests.support import pilot
from tests.support.flights import grid_with
from tests.support.simulations import actions, logged, place, simulation, storm_m

POINTS_KM = {
    "A": (-90, 0),
    "B": (-60, 12),
    "C": (-30, 20),
    "D": (25, 20),
    "E": (55, 12),
    "F": (85, 0),
}
FILED = [Leg(name, *place(*km)) for name, km in POINTS_KM.items()]
ON_THE_WAY = np.s_[116:124, 97:103], 45


def following(frames, filed=FILED, mission=None, **fields):
    request = replace(REQUEST, start=Fix(*filed[0].position), goal=Fix(*filed[-1].position))
    design = {"strategy": "frozen", "cycle_s": 150} | fields
    return simulation(frames, None, request, mission, filed=filed, **design)


def passed(result, filed=FILED):
    """The names of the fixes that it flew by."""
    apart_m = pilot.nearest_m(np.array([leg.position for leg in filed]), result.track[:, 1:3])
    return "".join(leg.ident for leg, metres in zip(filed, apart_m, strict=True) if metres < 500)


def test_a_clear_plan_is_flown_as_filed_though_a_shorter_way_is_open():
    result = simulate(following([at(0), at(3), at(6), at(60)]))
    assert (result.outcome, actions(result), passed(result)) == ("arrived", ["plan"], "ABCDEF")


@pytest.mark.parametrize("strategy", ["frozen", "motion", "once"])
def test_a_conflict_is_amended_and_the_plan_rejoined_beyond_it(strategy):
    weather = grid_with(ON_THE_WAY)
    result = simulate(following(weather, strategy=strategy))
    (amendment,) = (x for x in logged(result) if x["action"] == "amend")
    assert amendment["reason"].endswith("rejoin it at D")
    assert (result.outcome, result.way_outs, passed(result)[-3:]) == ("arrived", 0, "DEF")
    assert storm_m(result, weather).min() > 2000


def test_a_far_conflict_that_goes_away_changes_nothing():
    frames = [at(0, (np.s_[102:110, 166:174], 45)), at(3), at(60)]
    result = simulate(following(frames))
    assert logged(result)[0]["reason"].startswith("the filed plan is clear for 1")
    assert (actions(result), passed(result)) == (["plan"], "ABCDEF")


def test_a_fix_in_a_storm_is_passed_by_and_the_descent_is_still_flown():
    weather = grid_with((np.s_[116:124, 121:129], 45))
    result = simulate(following(weather, mission={"handling": B738, "to_altitude_ft": 3000}))
    assert (passed(result)[-2:], "D" in passed(result)) == ("EF", False)
    assert result.track[-1, 3] == pytest.approx(3000, abs=75)


def test_after_a_hold_it_rejoins_ahead_and_not_at_a_fix_that_it_has_passed():
    result = simulate(following([shut(0), at(14), at(60)]))
    assert (actions(result)[-2:], result.outcome) == (["hold", "amend"], "arrived")
    assert logged(result)[-1]["reason"][-1] in "CD"
    assert passed(result)[-2:] == "EF"
    assert [x["action"] for x in logged(result) if x["t_s"] <= 300] == ["plan", "keep", "keep"]


def test_it_rejoins_neither_at_a_fix_to_fly_over_nor_where_the_next_leg_cannot_hold_the_turn():
    over = [replace(leg, fly_over=leg.ident == "D") for leg in FILED]
    assert rejoined_at(over) == ["E"]
    bend = [*FILED[:4], Leg("X", *place(27.9, 20)), *FILED[4:]]
    assert rejoined_at(bend, np.s_[112:128, 108:116]) == ["X"]


def rejoined_at(filed, cells=ON_THE_WAY[0]):
    result = simulate(following(grid_with((cells, 45)), filed))
    return [x["reason"][-1] for x in logged(result) if x["action"] == "amend"]


def test_arcs_and_fly_over_fixes_are_flown_as_filed():
    arc = {"turn": "R", "centre_lat_deg": place(0, -15)[0], "centre_lon_deg": place(0, -15)[1]}
    filed = [Leg("A", *place(-30), "IF"), Leg("B", *place(0))]
    filed += [Leg("C", *pilot.walk(place(0, -15), 90, 15_000), "RF", **arc)]
    filed += [Leg("D", *place(15, -40), fly_over=True), Leg("E", *place(50, -60))]
    result = simulate(following(grid_with(), filed, gust_kt=0))
    fixes = [filed[3].position, pilot.walk(place(0, -15), 45, 15_000)]
    assert (pilot.nearest_m(np.array(fixes), result.track[:, 1:3]) < 100).all()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"filed": FILED[1:]}, "filed has its start 32.3 km from the flight's"),
        ({"filed": [*FILED[:2], Leg("", None, None, "VM"), *FILED[2:]]}, "cannot be followed"),
        (
            {"filed": [*FILED[:2], Leg("X", *place(-60, 13)), *FILED[2:]]},
            "breaks leg-holds-turns at X",
        ),
        ({"filed": FILED[:1]}, "filed needs two points"),
        ({"filed": 7}, "must be a list"),
    ],
)
def test_a_plan_that_cannot_be_followed_is_refused(change, complaint):
    with pytest.raises(InputError, match=complaint):
        replace(following(grid_with()), **change)


def test_a_required_time_is_refused_and_not_ignored():
    with pytest.raises(InputError, match="arrival_s cannot go with a filed plan"):
        following(grid_with(), mission={"arrival_s": 1500})


def test_a_descent_that_the_plan_is_too_short_for_is_refused():
    with pytest.raises(InputError, match="filed is too short for the climb or the descent"):
        following(grid_with(), mission={"from_altitude_ft": 40_000, "to_altitude_ft": 0})


def test_from_the_command_line_its_ends_are_the_flights(run):
    rows = [f"{leg.ident},{leg.lat_deg:.6f},{leg.lon_deg:.6f}" for leg in FILED]
    Path("plan.csv").write_text("\n".join(["ident,lat,lon", *rows]))
    dbz = np.zeros((200, 200))
    dbz[ON_THE_WAY[0]] = 45
    np.savez("storm.npz", dbz=dbz, lat0=35, lon0=-97, cell_km=1)
    flags = (
        "--filed",
        "plan.csv",
        "--weather",
        "storm.npz",
        "--aircraft",
        "b738",
        "--effort",
        "fast",
    )
    result = run("simulate", *flags)
    assert (result.exit_code, "off the filed plan, to rejoin it at D" in result.stdout) == (0, True)
    refused = run("simulate", *flags, "--to", "35,-96.5")
    assert (refused.exit_code, "--filed has its goal" in refused.stderr) == (2, True)


def test_from_the_command_line_it_is_flown_at_its_highest_altitude(run):
    Path("plan.csv").write_text("ident,lat,lon,altitude_ft\nA,35,-97.2,12000\nB,35,-97,16000")
    np.savez("clear.npz", dbz=np.zeros((200, 200)), lat0=35, lon0=-97, cell_km=1)
    flags = "--filed", "plan.csv", "--weather", "clear.npz", "--aircraft", "b738", "--log", "log"
    assert (
        "its altitudes are not flown: the flight's is 16,000 ft" in run("simulate", *flags).stderr
    )
    assert json.loads(Path("log").read_text().splitlines()[-2])["altitude_ft"] == 16_000
