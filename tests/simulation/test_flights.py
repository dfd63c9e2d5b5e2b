import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from arinc_io import Leg
from fms_planner.aircraft import Handling
from fms_planner.mission import Drift, plan_mission
from fms_planner.simulation import Simulator, simulate, simulate_all
from tests.conftest import ROOT
from tests.mission.test_missions import BLOB, REQUEST, at
from tests.support import pilot
from tests.support.flights import grid_with
from tests.support.simulations import cycles, simulation


@pytest.mark.parametrize("wind", [Drift(0, 0), Drift(200, 55), Drift(90, 55)])
def test_its_own_guidance_flies_the_predicted_path_in_the_predicted_time(wind):
    request = replace(REQUEST, start=replace(REQUEST.start, course_deg=60))
    design = simulation(
        grid_with((np.s_[88:125, 97:103], 45)), None, request, {"wind": wind}, gust_kt=0
    )
    assessor, result = plan_mission(design.mission).is_clear, simulate(design)
    route = result.events[1]["route"]
    flight = assessor.admit([Leg("", *position) for position in route]).flight
    dense = pilot.track(route, 3000, 20)
    assert (result.arrived, result.hazard_seconds, result.replans) == (True, 0, 0)
    assert pilot.nearest_m(result.track[:-1, 1:3], dense).max() < 250
    assert result.time_s == pytest.approx(flight.time_s, abs=3)
    assert 2000 <= result.closest_approach_m < 2500
    banks_deg = [event["bank_deg"] for event in result.events if event["event"] == "state"]
    assert 15 < np.abs(banks_deg).max() <= result.peak_bank_deg + 0.05 <= 25.05


def test_bank_changes_no_faster_than_the_roll_rate():
    simulator, banks_deg = Simulator(simulation(grid_with((BLOB, 45)), roll_rate_deg_s=2)), []
    while not simulator.step():
        banks_deg.append(simulator.aircraft.bank_deg)
    assert np.abs(np.diff(banks_deg)).max() == pytest.approx(2)


def test_a_required_time_and_a_climb_are_flown():
    fields = {"handling": Handling(aircraft="b738"), "cruise_levels_ft": [12_000], "arrival_s": 600}
    fields |= {"to_altitude_ft": 9000, "wind": Drift(300, 30)}
    result = simulate(simulation(grid_with((BLOB, 45)), mission=fields, gust_kt=0))
    assert result.time_s == pytest.approx(600, abs=5)
    assert (result.track[:, 3].max(), result.track[-1, 3]) == pytest.approx((12_000, 9000), abs=75)


def test_motion_is_estimated_from_the_frames_seen():
    frames = [at(5 * i, (np.s_[116 - 6 * i : 124 - 6 * i, 112:118], 45)) for i in range(6)]
    result = simulate(simulation(frames, mission={"start_minutes": 11}))
    assert result.events[1]["motion"] == {"from_deg": 0, "speed_kt": pytest.approx(38.9, abs=1)}
    assert (result.events[1]["weather_age_s"], result.hazard_seconds) == (60, 0)


def test_a_drifting_storm_catches_only_the_flight_that_plans_once():
    weather = grid_with((np.s_[104:112, 112:118], 45))  # 4 km north of the way, and coming south
    once, motion = (
        simulate(simulation(weather, Drift(0, 40), strategy=s)) for s in ("once", "motion")
    )
    assert once.hazard_seconds == pytest.approx(6000 / (280 * 1852 / 3600), abs=2)
    assert (motion.arrived, motion.hazard_seconds, motion.closest_approach_m > 1500) == (
        True,
        0,
        True,
    )


def test_the_planner_sees_a_frame_only_after_its_delay_and_then_replans():
    frames = [at(0), at(1, (np.s_[95:105, 115:120], 45)), at(30, (np.s_[95:105, 115:120], 45))]
    result = simulate(simulation(frames, strategy="frozen", update_s=50, delay_s=70))
    assert (cycles(result), result.hazard_seconds) == ([(0, "plan"), (150, "replan")], 0)


def test_a_replan_in_mid_turn_is_flown():
    request = replace(REQUEST, start=replace(REQUEST.start, course_deg=20, tolerance_deg=80))
    frames = [at(0), at(0.25, (np.s_[90:112, 95:100], 45)), at(30, (np.s_[90:112, 95:100], 45))]
    result = simulate(simulation(frames, None, request, strategy="frozen", update_s=15, delay_s=0))
    banked = next(e for e in result.events if e["event"] == "state" and e["t_s"] == 15)
    assert (cycles(result)[1], banked["bank_deg"] > 20) == ((15, "replan"), True)
    assert (result.arrived, result.closest_approach_m > 1900) == (True, True)


@pytest.mark.parametrize(("margin", "action"), [(0.02, "replan"), (0.5, "keep")])
def test_a_better_route_must_beat_the_margin(margin, action):
    frames = [at(0, (np.s_[75:125, 99:101], 45)), at(1), at(30)]
    result = simulate(
        simulation(frames, strategy="frozen", update_s=60, delay_s=0, switch_margin=margin)
    )
    assert cycles(result)[1] == (60, action)


def test_a_seed_repeats_exactly_on_any_executor_and_another_differs():
    batch = [simulation(grid_with((BLOB, 45)), seed=seed) for seed in (1, 2)]
    with ThreadPoolExecutor(2) as threads:
        logs = [[result.log for result in simulate_all(batch, each)] for each in (None, threads)]
    assert logs[0] == logs[1]
    assert logs[0][0].partition("\n")[2] != logs[0][1].partition("\n")[2]


def test_the_shipped_scenario(run):
    result = run(
        "simulate", ROOT / "examples/onboard.toml", "--json", "--log", "log", "--animation", "a.gif"
    )
    record = json.loads(result.stdout)
    events = [json.loads(line) for line in Path("log").read_text().splitlines()]
    assert (result.exit_code, record["arrived"], record["hazard_seconds"]) == (0, True, 0)
    assert sum(record["level_seconds"]) == record["time_s"] == events[-1]["t_s"]
    assert Image.open("a.gif").n_frames > 30


def test_a_mission_from_the_command_line(run):
    dbz = np.zeros((2, 200, 200))
    dbz[0][:, 99:101] = 45
    np.savez("series.npz", dbz=dbz, minutes=[0, 2], lat0=35, lon0=-97, cell_km=1)
    ends = ("--from", "35,-97.44", "--to", "35,-96.56", "--aircraft", "b738", "--altitude-ft", 8000)
    assert run("plan", *ends, "--weather", "series.npz").exit_code == 1
    flags = (
        "--series",
        "series.npz",
        "--wind",
        "270/20",
        "--arrival-s",
        "9:30",
        "--effort",
        "fast",
    )
    record = json.loads(run("plan", *ends, *flags, "--json", "--plot", "plan.png").stdout)
    assert record["route"]["time_s"] == pytest.approx(570, abs=5)
    assert record["mission"]["window_s"][0] < 570 < record["mission"]["window_s"][1]
    assert "Window    arrival from 8:4" in run("plan", *ends, *flags).stdout
    assert "--max-risk needs --member" in run("plan", *ends, *flags, "--max-risk", 0.1).stderr
    np.savez("clear.npz", dbz=dbz[1], lat0=35, lon0=-97, cell_km=1)
    np.savez("wall.npz", dbz=dbz[0], lat0=35, lon0=-97, cell_km=1)
    members = ("--member", "clear.npz=0.9", "--member", "wall.npz=0.1", "--json", "--max-risk")
    assert json.loads(run("plan", *ends, *members, 0.1).stdout)["mission"]["risk"] == 0.1
    assert run("plan", *ends, *members, 0.05).exit_code == 1
