"""What a simulated flight does when the way is shut, or it is caught in a margin."""

import io
import json
import math
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

from fms_planner import InputError
from fms_planner.aircraft import TurnPerformance, load_aircraft
from fms_planner.airspace import Zone
from fms_planner.flight import Fix
from fms_planner.mission import Drift
from fms_planner.report.animation import animation_bytes
from fms_planner.simulation import Simulator, holding, simulate
from fms_planner.weather import WeatherPolicy
from tests.mission.test_missions import B738, BLOB, KT, NOON, REQUEST, WALL, ajar, at, shut
from tests.support import pilot
from tests.support.flights import CENTRE, JET, grid_with
from tests.support.simulations import actions, cycles, fix, logged, place, simulation, storm_m

OPENING = [shut(0), ajar(8), ajar(60)]
ZONE_WALL = Zone([(33, -97.2), (37, -97.2), (37, -97.199), (33, -97.199)], name="the wall")
THICK_WALL = np.s_[:, 99:130], 50
THIN_PLACE = grid_with(
    (np.s_[:, 94:106], 45), (np.s_[108:124, 94:99], 0), (np.s_[108:124, 100:106], 0)
)
NEAR_WALL = replace(REQUEST, start=fix(-25, 0, None, 90))


def frozen(frames, request=REQUEST, mission=None, **fields):
    """Few cycles, for speed."""
    design = {"strategy": "frozen", "cycle_s": 150} | fields
    return simulate(simulation(frames, None, request, mission, **design))


def test_it_holds_until_a_gap_opens_and_then_goes_through():
    result = frozen(OPENING, mission={"handling": B738})
    assert (result.outcome, result.way_outs, actions(result)[-2:]) == (
        "arrived",
        0,
        ["hold", "resume"],
    )
    held = next(x["from_s"] for x in logged(result) if x["action"] == "hold")
    resumed = next(x for x in logged(result) if x["action"] == "resume")
    assert (resumed["t_s"], result.hold_seconds) == (600, resumed["from_s"] - held)
    assert min(storm_m(result, shut(0), 600).min(), storm_m(result, ajar(0)).min()) > 2000
    # 230 kt calibrated is 258 kt true at 8,000 ft.
    speeds_kt = [x["ground_speed_kt"] for x in logged(result, "state") if held < x["t_s"] < 600]
    assert np.mean(speeds_kt) == pytest.approx(258, abs=3)


@pytest.mark.parametrize(
    ("turn_deg", "entry", "first_turn"),
    [(0, "direct", 1), (135, "parallel", -1), (-135, "teardrop", 1)],
)
@pytest.mark.parametrize("wind", [Drift(0, 0), Drift(200, 50)])
def test_a_hold_is_entered_by_its_sector_and_flown_as_a_racetrack(
    monkeypatch, turn_deg, entry, first_turn, wind
):
    """The sectors are those of ICAO Doc 8168 for a hold that turns right, and mirrored for left."""
    monkeypatch.setattr(holding, "_INBOUND_TURNS_DEG", [turn_deg])
    monkeypatch.setattr(holding, "_FIX_RADII", [])
    patterns = holding._patterns
    monkeypatch.setattr(
        holding, "_patterns", lambda *x: (y for y in patterns(*x) if y.hold.side > 0)
    )
    request = replace(REQUEST, start=fix(-40, 0, None, 90))
    result = frozen(shut(0), request, {"wind": wind}, near_s=900, max_hold_s=1500, gust_kt=0)
    hold, states = logged(result)[0]["hold"], logged(result, "state")
    assert (hold["entry"], hold["turn"], hold["inbound_deg"]) == (entry, "R", (90 + turn_deg) % 360)
    assert first_turn * states[4]["bank_deg"] > 3
    apart_m = pilot.nearest_m(result.track[:1500, 1:3], np.array([hold["fix"]]))
    passes = [t for t in range(100, 1480) if apart_m[t] == apart_m[t - 20 : t + 20].min() < 150]
    assert len(passes) >= 2
    last = states[passes[-1] // 5]
    assert abs(pilot.signed_deg(last["track_deg"] - hold["inbound_deg"])) < 3
    circuit = states[passes[-2] // 5 : passes[-1] // 5 + 1]
    turned_deg = pilot.signed_deg(np.diff([x["track_deg"] for x in circuit])).sum()
    assert turned_deg == pytest.approx(360, abs=10)


def test_guidance_keeps_to_the_arcs_of_a_hold_with_no_wind_in_hand():
    calm = TurnPerformance(280, 25)
    request = replace(NEAR_WALL, performance=calm, limits=calm.limits())
    simulator = Simulator(simulation(shut(0), None, request, strategy="frozen", gust_kt=3))
    arcs, off_m = [leg for leg in simulator.route if leg.centre], []
    for _ in range(400):
        simulator.step()
        off_m.append(abs(simulator._flight.guidance.off_m))
    assert (len(arcs) >= 16, max(off_m) < 60) == (True, True)


def test_it_does_not_hold_round_a_storm():
    def racetrack(weather):
        simulator = Simulator(simulation(weather, None, NEAR_WALL, strategy="frozen"))
        circuit = [leg.position for leg in simulator.route[-10:]]
        return shapely.MultiPoint(pilot.on_plane(CENTRE, circuit)).convex_hull

    middle = racetrack(shut(0)).centroid
    cell = 100 + math.floor(middle.y / 1000), 100 + math.floor(middle.x / 1000)
    assert not racetrack(grid_with((WALL, 45), (cell, 45))).contains(middle)


def test_among_storms_it_would_rather_hold_round_one_than_cross_the_wall():
    cells = [((row, col), 45) for row in (92, 107) for col in (72, 84)]
    weather = grid_with((WALL, 45), *cells)
    result = frozen(weather, NEAR_WALL, max_hold_s=300)
    assert (actions(result)[0], storm_m(result, weather).min() > 2000) == ("hold", True)


def test_after_its_time_in_the_hold_it_diverts_to_the_best_alternate():
    # The nearest lies beyond the wall, and the next is in a storm.
    weather = grid_with((WALL, 45), (np.s_[66:74, 66:74], 45))
    alternates = [fix(10, 0), fix(-30, -30), fix(-80, 70, "FAR"), fix(-50, 30, "BEST")]
    result = frozen(weather, NEAR_WALL, alternates=alternates, max_hold_s=200)
    assert (result.outcome, result.arrived, result.destination) == ("diverted", False, "BEST")
    assert (actions(result), result.hold_seconds) == (["hold", "divert"], 200)
    assert pilot.nearest_m(result.track[-1:, 1:3], np.array([place(-50, 30)])) < 300
    assert storm_m(result, weather).min() > 2000


@pytest.mark.parametrize("planning_s", [0, 3])
def test_fuel_ends_a_hold_too(planning_s):
    fields = {"alternates": [fix(-50, 30)], "max_hold_kg": 100, "planning_s": planning_s}
    result = frozen(shut(0), NEAR_WALL, {"handling": B738}, **fields)
    assert result.hold_seconds == pytest.approx(100 / 2500 * 3600, abs=1)
    assert result.hold_seconds <= 144
    assert (result.outcome, result.destination) == ("diverted", "alternate 1")


def test_with_no_alternate_it_returns_and_never_flies_along_the_wall_instead():
    result = frozen(shut(0), replace(REQUEST, start=fix(-80)), max_hold_s=700)
    assert actions(result)[-2:] == ["hold", "turn_back"]
    assert (result.outcome, result.events[-1]["reason"]) == (
        "failed",
        "it turned back to the start",
    )
    assert (result.hold_seconds, result.way_outs, result.time_s < 1700) == (700, 0, True)
    assert storm_m(result, shut(0)).min() > 2000


def test_the_far_side_of_a_hold_is_no_reason_to_try_the_wall_again():
    result = frozen(shut(0), near_s=120, cycle_s=40, max_hold_s=500)
    assert actions(result)[-2:] == ["hold", "turn_back"]
    assert "resume" not in actions(result)


def test_a_storm_on_a_distant_goal_does_not_stop_it_setting_out():
    frames = [at(0, (np.s_[95:105, 175:185], 45)), at(4), at(60)]
    result = frozen(frames, replace(REQUEST, start=fix(-60), goal=fix(80)))
    assert "the new route is clear for 15 min" in logged(result)[0]["reason"]
    assert (result.outcome, result.hold_seconds, result.way_outs) == ("arrived", 0, 0)


def test_a_long_period_of_cycles_does_not_outlast_the_near_part_or_the_hold():
    request = replace(REQUEST, start=fix(-80))
    for near_s in 300, 3000:
        result = frozen(shut(0), request, cycle_s=86_400, near_s=near_s, max_hold_s=1500)
        assert (result.hazard_seconds, result.hold_seconds) == (0, 1500)


def test_it_turns_by_more_than_its_limit_when_a_storm_appears_close_ahead():
    bar = grid_with((np.s_[75:125, 95:97], 45))
    result = frozen([at(0), replace(bar, minutes=1), replace(bar, minutes=60)], delay_s=0)
    assert (cycles(result)[1], result.outcome, result.way_outs) == (
        (150, "turn_back"),
        "arrived",
        0,
    )
    assert storm_m(result, bar).min() > 2000


def test_it_turns_the_long_way_round_if_a_storm_lies_in_the_short_turn():
    weather = grid_with((np.s_[107:108, 107:108], 45), (np.s_[60:140, 114:116], 45))
    request = replace(REQUEST, start=fix(0, 0, None, 90), goal=fix(-60, 5, None, 270, 90))
    result = frozen(weather, request)
    assert (cycles(result), logged(result, "state")[4]["bank_deg"] > 5) == ([(0, "plan")], True)
    assert storm_m(result, weather).min() > 2000


def shut_lane(north_row, **design):
    """A wall is seen across a lane when the aircraft is 20 km from it."""
    lane = (np.s_[north_row : north_row + 2, 40:110], 45), (np.s_[93:95, 40:110], 45)
    closed = grid_with(*lane, (WALL, 45))
    frames = [at(0, *lane), replace(closed, minutes=1), replace(closed, minutes=60)]
    request = replace(REQUEST, start=fix(-85, -2), goal=fix(40, -2))
    result = frozen(frames, request, update_s=450, delay_s=0, **design)
    assert (result.way_outs, storm_m(result, closed).min() > 2000) == (0, True)
    return result


def test_with_no_room_to_hold_it_turns_back_until_there_is(monkeypatch):
    monkeypatch.setattr(holding, "_FIX_RADII", [3])
    monkeypatch.setattr(holding, "outbound_s", lambda _: 900)  # too long for the lane's hold
    result = shut_lane(116, max_hold_s=300)
    assert actions(result)[:2] == ["plan", "turn_back"]
    assert "no room to hold" in logged(result)[1]["reason"]


def test_with_no_room_to_turn_it_leaves_a_hold_by_the_pattern():
    result = shut_lane(115, max_hold_s=560)
    assert (actions(result), result.hold_seconds) == (["plan", "hold", "turn_back"], 560)


@pytest.mark.parametrize("growth", ["distance", "8"])
def test_it_leaves_a_margin_about_as_quickly_as_it_can_and_that_is_checked(growth):
    """It starts 1 km inside, along the storm's side: a full turn away is out in 28 s."""
    weather = grid_with((np.s_[90:100, 60:130], 45))
    request = replace(REQUEST, start=fix(-30, 1, None, 90), policy=WeatherPolicy(growth=growth))
    result = simulate(simulation(weather, None, request))
    assert "the aircraft is inside the margin" in logged(result)[0]["reason"]
    assert (cycles(result)[0], result.way_outs, result.outcome) == ((0, "leave"), 0, "arrived")
    apart_m = storm_m(result, weather)
    assert apart_m.min() > 950
    assert (apart_m < 2000).sum() <= 40
    assert apart_m[45:].min() > 2000


def test_the_time_to_leave_a_margin_runs_down_and_does_not_begin_anew():
    request = replace(REQUEST, start=fix(0, 10, None, 0), goal=fix(0, 70))
    result = frozen(
        grid_with((BLOB, 45)), replace(request, policy=WeatherPolicy(margins="faa")), cycle_s=60
    )
    leaving = [x for x in logged(result) if x["action"] == "leave"]
    deadlines_s = [x["from_s"] + int(x["reason"].split()[-2]) for x in leaving]
    assert (len(leaving) > 2, np.ptp(deadlines_s) <= 1) == (True, True)


def test_a_storm_in_a_stronger_ones_margin_is_not_crossed_on_the_way_out():
    weather = grid_with((np.s_[90:98, 60:130], 50), (np.s_[100:101, 70:110], 45))
    policy = WeatherPolicy(growth="8", level4_margin_m=5000, level3_margin_m=0)
    request = replace(REQUEST, start=fix(-25, -1, None, 90), policy=policy)
    result = simulate(simulation(weather, None, request))
    assert result.hazard_seconds == 0 or cycles(result)[0] == (0, "way_out")


def test_inside_a_storm_it_takes_the_way_of_least_exposure_and_says_that_is_unchecked():
    result = simulate(simulation(grid_with((BLOB, 45)), None, replace(REQUEST, start=fix(0, 4))))
    assert (cycles(result)[0], result.way_outs, result.outcome) == ((0, "way_out"), 1, "arrived")
    assert 0 < result.hazard_seconds <= 12


@pytest.mark.parametrize("max_hold_s", [0, 100])
def test_too_near_a_wall_for_any_route_it_turns_away_and_does_not_cross(max_hold_s):
    """At 25 degrees of bank in calm air the turn is 4.5 km wide, and the margin is 4 km."""
    frames = [at(0), at(1, THICK_WALL), at(60, THICK_WALL)]
    design = {"update_s": 195, "delay_s": 0, "alternates": [fix(-70)], "max_hold_s": max_hold_s}
    result = frozen(frames, mission={"handling": B738}, **design)
    assert "no room for more than a turn away" in logged(result)[1]["reason"]
    assert (result.outcome, result.way_outs) == ("diverted", 0)
    assert storm_m(result, frames[1]).min() > 4000


def test_just_inside_a_thick_wall_it_leaves_by_the_near_side():
    request = replace(REQUEST, start=fix(0))
    result = frozen(grid_with(THICK_WALL), request, alternates=[fix(-70)], max_hold_s=100)
    assert (result.outcome, result.hazard_seconds) == ("diverted", pytest.approx(7, abs=1))


def test_a_margin_that_cannot_be_missed_is_entered_no_deeper_than_it_must_be():
    slow = load_aircraft("c172").performance(5000)
    ends = {"start": fix(-3, 0, None, 90), "goal": fix(25)}
    request = replace(REQUEST, performance=slow, limits=slow.limits(), **ends)
    weather = grid_with((np.s_[99:101, 100:102], 45))
    result = frozen(weather, request)
    assert (cycles(result)[0], result.way_outs, result.outcome) == ((0, "leave"), 0, "arrived")
    assert storm_m(result, weather).min() > 1200


def test_with_nowhere_to_go_and_no_time_to_wait_it_escapes_only_once():
    """Storms cover its start behind it, and it must land somewhere."""
    shut_in = at(1, (WALL, 45), (np.s_[95:105, 55:65], 45))
    result = frozen([at(0), shut_in, replace(shut_in, minutes=60)], delay_s=0, max_hold_s=0)
    assert (actions(result)[:3], result.time_s < 1000) == (["plan", "turn_back", "way_out"], True)


def test_a_storm_that_appears_on_the_goal_at_the_last_is_not_flown_into():
    storm = np.s_[98:102, 138:142], 45
    request = replace(REQUEST, limits=JET.limits(leg_floor_m=20_000))
    design = {"update_s": 400, "delay_s": 0, "alternates": [fix(0, 40)], "max_hold_s": 0}
    result = frozen([at(0), at(1, storm), at(60, storm)], request, **design)
    assert (result.outcome, result.hazard_seconds) == ("diverted", 0)


def test_a_flight_that_may_not_wait_does_not_set_out_for_a_wall():
    result = frozen(shut(0), NEAR_WALL, max_hold_s=0)
    assert (result.outcome, result.time_s) == ("failed", 0)
    assert logged(result)[0]["reason"].endswith("it does not set out")
    assert (
        Image.open(
            io.BytesIO(animation_bytes(simulation(shut(0), None, NEAR_WALL), result))
        ).n_frames
        == 1
    )


def test_an_alternate_that_is_clear_is_preferred_to_a_nearer_one_in_a_margin():
    weather = grid_with((WALL, 45), (np.s_[163:164, 50:51], 45))
    alternates = [fix(-50, 61.2, "STORMY"), fix(-98, -98, "CLEAR")]
    result = frozen(weather, NEAR_WALL, alternates=alternates, max_hold_s=0)
    assert (actions(result), result.destination) == (["divert"], "CLEAR")


def test_it_does_not_swing_between_two_places_that_are_both_shut():
    result = frozen(shut(0), alternates=[fix(-130)], max_hold_s=0)
    assert (actions(result), result.hazard_seconds) == (["divert", "turn_back"], 0)


def test_limits_that_no_route_keeps_are_no_reason_to_hold():
    mission = {"handling": B738, "from_altitude_ft": 30_000, "to_altitude_ft": 2000}
    result = frozen(grid_with(), mission=mission)
    assert (cycles(result)[0], result.hold_seconds) == ((0, "press_on"), 0)
    assert "too short for the climb or the descent" in logged(result)[0]["reason"]


def test_even_a_short_budget_keeps_it_out_of_a_zone():
    result = frozen(grid_with(), replace(REQUEST, zones=[ZONE_WALL]), work_per_cycle=1000)
    assert (result.zone_seconds, result.way_outs > 0) == (0, True)


def test_planning_once_it_crosses_a_wall_where_that_is_thinnest():
    result = frozen(THIN_PLACE, strategy="once")
    assert (cycles(result), result.arrived) == ([(0, "way_out")], True)
    assert 0 < result.hazard_seconds < 10


@pytest.mark.parametrize(
    "design", [{"max_hold_s": 300}, {"max_hold_s": 0}, {"strategy": "once", "max_hold_s": 100}]
)
def test_it_never_enters_a_zone_while_it_has_another_move(design):
    result = frozen(grid_with(), replace(REQUEST, zones=[ZONE_WALL]), **design)
    assert (result.outcome, result.zone_seconds) == ("failed", 0)
    assert result.track[:, 2].max(initial=-180) < -97.2
    assert result.hold_seconds <= design.get("max_hold_s", 1200)


def test_it_would_rather_cross_a_storm_than_a_zone():
    """It starts in a storm, from which the shortest way out leads into the zone."""
    zone = Zone([place(-60, 7), place(20, 7), place(20, 30), place(-60, 30)])
    request = replace(REQUEST, start=fix(-20, 5), zones=[zone])
    result = frozen(grid_with((np.s_[90:106, 60:100], 45)), request)
    assert (result.outcome, result.zone_seconds, result.hazard_seconds > 7) == ("arrived", 0, True)


def test_it_waits_for_a_zone_to_end():
    zone = replace(ZONE_WALL, valid_until=NOON + timedelta(minutes=25))
    result = frozen(grid_with(), replace(REQUEST, zones=[zone], depart=NOON), max_hold_s=1800)
    assert (result.outcome, result.zone_seconds, result.way_outs) == ("arrived", 0, 0)
    assert result.track[result.track[:, 2] > -97.2, 0].min() > 1500


def test_time_in_a_zone_is_counted_and_fails_the_flight(run):
    corners = [place(-45, -20), place(-38, -20), place(-38, 20), place(-45, 20)]
    flags = ["--from", "{},{}".format(*place(-40)), "--to", "{},{}".format(*place(40))]
    flags += ["--zone", ";".join("{:.6f},{:.6f}".format(*x) for x in corners), "--tas-kt", 280]
    np.savez("clear.npz", dbz=np.zeros((200, 200)), lat0=35, lon0=-97, cell_km=1)
    result = run("simulate", *flags, "--weather", "clear.npz", "--json")
    record = json.loads(result.stdout)
    assert (result.exit_code, record["outcome"], record["arrived"]) == (1, "failed", False)
    assert record["zone_seconds"] == pytest.approx(2000 / (280 * KT), abs=1.5)
    assert (
        "it was in a forbidden zone (a zone)"
        in run("simulate", *flags, "--weather", "clear.npz").stdout
    )


def test_a_new_route_begins_only_when_the_cycle_is_done():
    frames = [at(0), at(1, (np.s_[95:105, 115:120], 45)), at(30, (np.s_[95:105, 115:120], 45))]
    for planning_s in 0, 40:
        result = frozen(frames, update_s=60, delay_s=0, planning_s=planning_s, gust_kt=0)
        replan = logged(result)[1]
        assert (replan["t_s"], replan["from_s"]) == (60, 60 + planning_s)
        turned = next(x["t_s"] for x in logged(result, "state") if abs(x["bank_deg"]) > 2)
        assert 60 + planning_s < turned <= 70 + planning_s
        there = result.track[None, 60 + planning_s, 1:3]
        assert pilot.nearest_m(there, np.array(replan["route"][:1])) < 1


def test_no_cycle_begins_before_the_last_is_done():
    result = simulate(simulation(grid_with(), Drift(0, 0), update_s=10, planning_s=45))
    assert set(np.diff([time_s for time_s, _ in cycles(result)[1:]])) == {45}


def test_a_budget_that_the_checked_moves_use_up_leaves_enough_for_the_last_resort():
    request = replace(REQUEST, effort="normal")
    needed = frozen(THIN_PLACE, request, strategy="once").work_per_cycle[0]
    for share in 0.85, 0.87, 0.9:
        result = frozen(THIN_PLACE, request, strategy="once", work_per_cycle=int(share * needed))
        assert (cycles(result), result.hazard_seconds < 10) == ([(0, "way_out")], True)


def test_the_check_of_the_active_route_and_the_estimate_of_motion_are_paid_for():
    frames = [at(0), at(1), at(2), at(30)]
    works = {}
    for name, motion in ("estimated", None), ("given", Drift(0, 0)):
        design = simulation(frames, motion, update_s=150, delay_s=0, gust_kt=0)
        works[name] = simulate(design).work_per_cycle
    assert works["estimated"][0] == works["given"][0] < works["given"][1] < works["estimated"][1]


@pytest.mark.parametrize("budget", [1, 1000, 10_000, 40_000])
def test_no_cycle_exceeds_its_budget(budget):
    result = frozen(shut(0), work_per_cycle=budget, max_hold_s=200)
    assert max(result.work_per_cycle) <= budget
    assert result.way_outs > 0 or result.hazard_seconds == 0
    assert "the budget ran out" in logged(result)[0]["reason"] or budget > 1000


def test_a_diversion_from_the_command_line(run):
    dbz = np.zeros((200, 200))
    dbz[WALL] = 45
    np.savez("wall.npz", dbz=dbz, lat0=35, lon0=-97, cell_km=1)
    flags = ["--from", "35,-97.3", "--to", "35,-96.56", "--aircraft", "b738", "--effort", "fast"]
    flags += ["--weather", "wall.npz", "--cell-m", 1000, "--max-hold-s", 100]
    flags += ["--alternate", "KOKC", "--alternate", "35,-96.7"]
    result = run("simulate", *flags, "--json", "--log", "log", "--animation", "a.gif")
    record = json.loads(result.stdout)
    assert (result.exit_code, record["outcome"], record["destination"]) == (0, "diverted", "KOKC")
    assert (record["hold_seconds"], record["zone_seconds"], record["arrived"]) == (100, 0, False)
    assert json.loads(Path("log").read_text().splitlines()[-1])["outcome"] == "diverted"
    assert Image.open("a.gif").n_frames > 30
    assert "--alternate must lie nearer" in run("simulate", *flags, "--alternate", "35,97").stderr
    once = run("simulate", *flags, "--strategy", "once").stderr
    assert "--alternate: has no effect under the strategy once" in once
    refused = run("simulate", *flags, "--area", "34.5,-97.5,35.3,-96.3")
    assert (refused.exit_code, "--area does not contain every alternate" in refused.stderr) == (
        2,
        True,
    )


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"alternates": [CENTRE]}, "each of alternates must be of type Fix"),
        ({"alternates": Fix(*CENTRE)}, "alternates must be a list"),
        ({"alternates": [Fix(*CENTRE)] * 9}, "alternates must number at most 8"),
        ({"max_hold_s": -1}, "max_hold_s must be"),
        ({"max_hold_kg": 100}, "max_hold_kg needs an aircraft with fuel_flow_kg_h"),
        ({"near_s": math.nan}, "near_s must be"),
        ({"planning_s": 1.5}, "planning_s must be"),
    ],
)
def test_bad_settings_are_refused(fields, complaint):
    with pytest.raises(InputError, match=complaint):
        simulation(grid_with(), **fields)
