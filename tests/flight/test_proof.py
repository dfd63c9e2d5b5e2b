"""A plan says that no route exists only when none can."""

import json
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from scipy import ndimage

from fms_planner.airspace import Layer, Zone
from fms_planner.flight import Fix, loop, plan_flight
from fms_planner.flight.planner import solved
from fms_planner.flight.problem import Problem
from fms_planner.flight.result import Proof
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.weather import WeatherPolicy, no_weather, weather_from_grid
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, JET, grid_with

# With one leg, anything across the direct line leaves no route, and the search is brief.
REQUEST = replace(
    EASTWARD, altitude_ft=8000, cell_m=2000, effort="fast", limits=JET.limits(max_links=1)
)
GOAL, NOON = REQUEST.goal.position, datetime(2026, 7, 1, 12, tzinfo=timezone.utc)
BOX = (34.6, -97.7, 35.4, -96.3)
CLEAR = Forecast(no_weather())
NO_MARGINS = WeatherPolicy(level3_margin_m=0, level4_margin_m=0)
WALL = Zone([(30, -97.01), (40, -97.01), (40, -96.99), (30, -96.99)], name="R-1")


@pytest.fixture(autouse=True)
def no_looser_limits(monkeypatch):
    monkeypatch.setattr(loop.Relaxer, "next_choice", lambda _: None)


def arc(centre, radius_m, gap_deg=0):
    bearings_deg = np.linspace(gap_deg / 2, 360 - gap_deg / 2, 24, endpoint=gap_deg > 0)
    return [pilot.walk(centre, bearing_deg, radius_m) for bearing_deg in bearings_deg]


def ring(centre=GOAL, **fields):
    return Zone(arc(centre, 12_000), holes=[arc(centre, 9000)], name="P-40", **fields)


def storm_ring(gap_km=0, dbz=41):
    """A square round the goal, with a gap in its north side."""
    gap = np.s_[115, 135 : 135 + gap_km]
    return grid_with((np.s_[84:116, 124:156], dbz), (np.s_[85:115, 125:155], 0), (gap, 0))


def proof_for(forecast=CLEAR, mission=None, **changes):
    plan = plan_mission(Mission(replace(REQUEST, **changes), forecast, **(mission or {})))
    assert plan.best is None
    return plan.proof


@pytest.mark.parametrize("end", ["start", "goal"])
def test_a_ring_is_named_with_the_end_in_it_and_without_what_lies_apart(end):
    centre = getattr(REQUEST, end).position
    island = Zone(arc(pilot.walk(centre, 0, 4000), 1000), name="island")
    far = Zone(arc(pilot.walk(CENTRE, 0, 20_000), 1000), name="far")
    assert proof_for(zones=[island, ring(centre), far]) == Proof(end, ("P-40",), False)


@pytest.mark.parametrize(("dbz", "name"), [(41, "level 3 weather"), (np.nan, "unknown weather")])
def test_a_ring_of_weather_is_named(dbz, name):
    assert proof_for(Forecast(storm_ring(dbz=dbz))) == Proof("goal", (name,), False)


def test_margins_close_a_gap_only_if_they_meet():
    def proof(margin_m):
        return proof_for(Forecast(storm_ring(4)), policy=WeatherPolicy(level3_margin_m=margin_m))

    assert (proof(2020).end, proof(1995)) == ("goal", None)


def test_a_ring_with_a_gap_of_metres_is_no_proof():
    horseshoe = Zone(arc(GOAL, 12_000, gap_deg=0.05) + arc(GOAL, 9000, gap_deg=0.05)[::-1])
    assert proof_for(zones=[horseshoe]) is None


def test_a_ring_that_drifts_or_dies_away_is_no_proof():
    assert proof_for(Forecast(storm_ring(), Drift(0, 1))) is None
    frames = (storm_ring(), 0), (storm_ring(), 600), (grid_with(), 601)
    assert proof_for(Forecast([replace(x, minutes=minutes) for x, minutes in frames])) is None


@pytest.mark.parametrize(
    ("validity", "is_proved"),
    [
        ({"valid_from": NOON - timedelta(hours=1)}, True),
        ({"valid_from": NOON + timedelta(minutes=1)}, False),
        ({"valid_until": NOON + timedelta(hours=1)}, False),
    ],
)
def test_a_ring_must_be_in_force_throughout(validity, is_proved):
    assert bool(proof_for(zones=[ring(**validity)], depart=NOON)) == is_proved


@pytest.mark.parametrize(
    ("limits", "is_proved"),
    [
        ({"floor_ft": 8000, "ceiling_ft": 12_000}, True),
        ({"ceiling_ft": 10_000}, False),
        ({"floor_ft": 10_000}, False),
    ],
)
def test_a_ring_must_hold_at_every_altitude_of_the_flight(limits, is_proved):
    post, levels = Zone(arc(CENTRE, 2000)), {"cruise_levels_ft": [8000, 12_000]}
    assert bool(proof_for(mission=levels, zones=[post, ring(**limits)])) == is_proved


@pytest.mark.parametrize(("max_risk", "is_proved"), [(0.1, True), (0.3, False)])
def test_a_member_that_may_be_met_walls_nothing_in(max_risk, is_proved):
    members = [Forecast(storm_ring(), probability=0.2), Forecast(grid_with(), probability=0.8)]
    post = Zone(arc(CENTRE, 2000))
    assert bool(proof_for(members, {"max_risk": max_risk}, zones=[post])) == is_proved


def test_a_wall_proves_nothing_unless_the_user_gave_the_area():
    assert proof_for(zones=[WALL]) is None
    assert proof_for(zones=[WALL], area=BOX).walls == ("R-1", "the edge of the area")


def test_a_ring_larger_than_the_first_area_is_proved_on_a_wider_one():
    plan = plan_flight(grid_with((np.s_[:, 100], 41)), REQUEST)
    assert plan.proof.walls == ("level 3 weather", "unknown weather")
    assert plan.message.endswith("walled in by level 3 weather, ground with no weather data")


def test_a_gap_that_only_whole_cells_close_is_no_proof_where_other_cells_could_be_had():
    weather = storm_ring(3)
    layer = Layer(np.where(weather.values > 0, np.inf, 0), CENTRE, 1000)
    assert proof_for(layers=[layer]) is None
    assert proof_for(Forecast(weather), policy=replace(NO_MARGINS, growth="8")) is None
    assert proof_for(layers=[layer], area=BOX, cell_m=4000).walls == ("a blocked layer",)


def test_an_end_inside_a_storm_is_proved_only_where_time_does_not_matter():
    over_start, over_goal = (grid_with((np.s_[90:110, x : x + 20], 41)) for x in (50, 130))
    inside = ("level 3 weather",), True
    assert proof_for(Forecast(over_goal)) == Proof("goal", *inside)
    assert proof_for(Forecast(over_start, Drift(0, 5))) == Proof("start", *inside)
    assert proof_for(Forecast(over_goal, Drift(0, 5))) is None


def test_a_gate_is_cut_off_only_if_all_of_it_is():
    def proof(zone, gate_m):
        return proof_for(zones=[zone, WALL], goal=Fix(*GOAL, course_deg=90, gate_m=gate_m))

    for zone in (ring(), Zone(arc(GOAL, 12_000))):
        assert (proof(zone, 10_000).end, proof(zone, 30_000)) == ("goal", None)


@pytest.mark.parametrize("seed", range(8))
def test_a_proof_agrees_with_a_flood_fill(seed):
    blocked = np.random.default_rng(seed).random((15, 15)) < 0.4
    blocked[7, [3, 11]], blocked[7, 7] = False, True
    labels = ndimage.label(~blocked)[0]
    weather = Forecast(weather_from_grid(41.0 * blocked, CENTRE, 10_000))
    assert bool(proof_for(weather, policy=NO_MARGINS)) == (labels[7, 3] != labels[7, 11])


def test_a_proved_plan_tries_no_other_limits(monkeypatch):
    monkeypatch.undo()
    request = replace(REQUEST, zones=[ring()])
    plan, plain = plan_flight(no_weather(), request), solved(Problem.still(no_weather(), request))
    assert (plan.relaxation, plan.reason, plain.proof) == (None, plain.reason, None)
    assert plain.work < plan.work < 1.5 * plain.work


def test_the_command_says_what_walls_it_in(run):
    words = ["plan", "--no-weather", "--from", "35,-97.4", "--to", "35,-96.5", "--tas-kt", 250]
    words += ["--zone", "30,-97;40,-97;40,-96.9", "--area", "34.6,-97.7,35.4,-96.3", "--relax"]
    result, record = run(*words), json.loads(run(*words, "--json").stdout)
    walls = ["a zone", "the edge of the area"]
    assert (result.exit_code, record["reason"], record["relaxation"]) == (1, "none_found", None)
    assert record["proof"] == {"end": "goal", "walls": walls, "is_inside": False}
    assert "the goal is walled in by a zone, the edge of the area" in result.stdout
    assert "is proved impossible" in result.stdout
