"""The core can price a length by the time that it takes in the wind."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from fms_planner.flight.loop import Loop
from fms_planner.flight.search import Search
from fms_planner.mission import Drift, Forecast
from fms_planner.weather import WeatherPolicy
from tests.mission.test_missions import REQUEST, planned
from tests.support.flights import JET, grid_with

WIND_KT = 100


def air_distance(points, from_deg):
    """The airspeed times the time along the links, by the wind triangle."""
    total = 0
    for (x0, y0), (x1, y1) in pairwise(points):
        off_rad = math.atan2(x1 - x0, y1 - y0) - math.radians(from_deg)
        ahead_kt = math.sqrt(JET.tas_kt**2 - (WIND_KT * math.sin(off_rad)) ** 2)
        ground_kt = ahead_kt - WIND_KT * math.cos(off_rad)
        total += math.hypot(x1 - x0, y1 - y0) * JET.tas_kt / ground_kt
    return total


@pytest.fixture
def core_route(monkeypatch):
    """The core's cheapest route round a wall that lies square to the way, nearer to the goal."""
    flight, admitted, routes = Search._flight, Loop._admitted, []
    monkeypatch.setattr(Search, "_flight", lambda self: flight(self) | {"prices_time": True})

    def watched(self, attempt, engine):
        routes.append(min(engine.result()[2]))
        return admitted(self, attempt, engine)

    monkeypatch.setattr(Loop, "_admitted", watched)

    def route(from_deg):
        request = replace(REQUEST, policy=WeatherPolicy("default", 0, 0), effort="normal")
        forecast = Forecast(grid_with((np.s_[85:115, 115:120], 50)))
        planned(forecast, request, wind=Drift(from_deg, WIND_KT))
        return routes[-1]

    return route


@pytest.mark.parametrize("from_deg", [0, 50, 90, 180, 270])
def test_the_cost_is_the_distance_through_the_air(core_route, from_deg):
    cost, points = core_route(from_deg)
    # The arcs cut the corners a little.
    assert cost == pytest.approx(air_distance(points, from_deg), rel=0.004)


@pytest.mark.parametrize("from_deg", [45, 135])
def test_the_wind_chooses_the_side(core_route, from_deg):
    _, points = core_route(from_deg)
    mirrored = [(x, 2 * points[0][1] - y) for x, y in points]
    assert air_distance(points, from_deg) < 0.999 * air_distance(mirrored, from_deg)
