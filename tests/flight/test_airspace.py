"""Zones, layers, gates and the path map, on the earth."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from fms_planner import InputError, TurnCost
from fms_planner.airspace import Layer, Zone
from fms_planner.flight import Fix, FlightMap, plan_flight
from tests.support import pilot
from tests.support.flights import CENTRE, EASTWARD, JET, assert_flyable, grid_with

CLEAR = grid_with()
COARSE = replace(EASTWARD, cell_m=1000)


def corners(*east_north_km):
    return [
        pilot.walk(CENTRE, np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north))
        for east, north in east_north_km
    ]


def outline(points):
    """In degrees, with sides close enough to geodesics."""
    sides = zip(points, [*points[1:], points[0]], strict=True)
    return shapely.Polygon(np.vstack([pilot.track(list(side), 0, 500) for side in sides]))


def flown(request, weather=CLEAR):
    flight = plan_flight(weather, request).best
    return flight, shapely.MultiPoint(assert_flyable(flight, request))


@pytest.mark.parametrize("method", ["lines", "action-grid"])
def test_the_arcs_clear_a_sliver_of_forbidden_airspace(method):
    sliver = corners((0, 15), (0.002, -90), (-0.002, -90))
    limits = JET.limits(max_turn_deg=70, max_links=3)
    flight, track = flown(replace(COARSE, zones=[Zone(sliver)], limits=limits, method=method))
    assert not shapely.LineString(flight.path.track_deg).intersects(outline(sliver))
    assert track.bounds[2] > sliver[0][0]
    assert flight.length_m < 88_000


def test_a_flight_keeps_inside_its_corridor():
    shell = corners((-45, 4), (0, 24), (45, 4), (45, -6), (0, 14), (-45, -6))
    _, track = flown(replace(COARSE, zones=[Zone(shell, keep_inside=True)]))
    assert outline(shell).contains(track)


def test_a_weighted_zone_costs_its_exact_crossing_less_its_hole():
    band = corners((-5.2, 90), (5.1, 90), (5.1, -90), (-5.2, -90))
    hole = corners((-1, 50), (1, 50), (1, -50), (-1, -50))
    flight, _ = flown(replace(COARSE, zones=[Zone(band, 0.5, [hole])]))
    assert flight.cost == pytest.approx(80_000 + 0.5 * 8300, abs=2)


def test_a_grid_layer_adds_its_weight_and_the_threshold_blocks_it():
    request = replace(COARSE, layers=[Layer(np.ones((1, 1)), CENTRE, 10_000, weight=0.01)])
    assert flown(request)[0].cost == pytest.approx(80_110, abs=15)
    assert flown(replace(request, block_from_weight=1.01))[0].links > 1


def test_a_start_in_a_zone_names_it_and_a_crossed_outline_is_refused():
    around_start = corners((-45, 5), (-35, 5), (-35, -5), (-45, -5))
    plan = plan_flight(CLEAR, replace(COARSE, zones=[Zone(around_start, name="R-5601")]))
    assert plan.message == "the start is on the forbidden side of R-5601"
    bow_tie = Zone(corners((0, 0), (9, 9), (9, 0), (0, 9)), name="R-1")
    with pytest.raises(InputError, match="R-1 must be simple"):
        plan_flight(CLEAR, replace(COARSE, zones=[bow_tie]))


def test_gates_are_crossed_at_their_best_ends_within_their_own_limit():
    start = Fix(*EASTWARD.start.position, "IN", 60, 10, gate_m=3700)
    goal = Fix(*EASTWARD.goal.position, "OUT", 45, 10, gate_m=8000)
    flight, _ = flown(replace(COARSE, start=start, goal=goal))
    for fix, leg, side in ((start, flight.legs[0], 1), (goal, flight.legs[-1], -1)):
        end = pilot.walk(fix.position, fix.course_deg + 90 * side, fix.gate_m / 2)
        assert pilot.nearest_m([(leg.lat_deg, leg.lon_deg)], [end]) < 50
        assert leg.ident != fix.ident


def test_turn_cost_is_reported_apart():
    storm = grid_with((np.s_[95:105, 95:105], 55))
    flight, _ = flown(replace(COARSE, turn_cost=TurnCost(1000, 10)), storm)
    _, turns = pilot.measure([(leg.lat_deg, leg.lon_deg) for leg in flight.legs])
    assert turns
    assert flight.turn_cost == pytest.approx(sum(1000 + 10 * abs(t) for t in turns), abs=0.1)
    flown_m = pilot.flown_m([leg.position for leg in flight.legs], COARSE.performance.radius_m)
    assert flight.path_cost == pytest.approx(flown_m, abs=1)


@pytest.mark.parametrize("backward", [False, True])
def test_a_flight_map_answers_with_checked_flights(backward):
    storm = grid_with((np.s_[92:108, 95:105], 55))
    paths = FlightMap(storm, COARSE, backward=backward)
    for north_km in (-20, 0, 20):
        other = Fix(*corners((-38 if backward else 38, north_km))[0], None, 90, 20)
        request = replace(COARSE, **{"start" if backward else "goal": other})
        flight = paths.query(other)
        pilot.assert_keeps_margins(assert_flyable(flight, request), storm)
        assert flight.cost < 1.03 * plan_flight(storm, request).best.cost
    assert paths.query(Fix(*CENTRE)) is None
