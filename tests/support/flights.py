"""A small flight, and an independent test of any flight's limits."""

import numpy as np

from fms_planner.aircraft import load_aircraft
from fms_planner.flight import Fix, FlightRequest
from fms_planner.mission import Drift, Forecast, Mission
from fms_planner.weather import weather_from_grid
from tests.support import pilot
from tests.support.written import assert_keeps_limits

CENTRE = (35.0, -97.0)
JET = load_aircraft("b738").performance(8000)
EASTWARD = FlightRequest(
    Fix(*pilot.walk(CENTRE, 270, 40_000)), Fix(*pilot.walk(CENTRE, 90, 40_000)), JET, JET.limits()
)


def grid_with(*patches):
    dbz = np.zeros((200, 200))
    for where, value in patches:
        dbz[where] = value
    return weather_from_grid(dbz, CENTRE, 1000)


def stormy_mission(seed, request=EASTWARD, **fields):
    """Drifting storms and rain across the way, with the ends clear."""
    rng = np.random.default_rng(seed)
    corners = [(99, 99), *rng.integers((75, 85), (125, 112), (7, 2))]
    cells = [np.s_[row : row + 3, col : col + 3] for row, col in corners]
    weather = grid_with(*zip(cells, [45, 45, 45, 50, 50, 20, 35, 35], strict=True))
    return Mission(request, Forecast(weather, Drift(rng.uniform(0, 360), 20)), **fields)


def assert_flyable(flight, request):
    fixes = [(leg.lat_deg, leg.lon_deg) for leg in flight.legs]
    assert fixes == [(round(lat, 6), round(lon, 6)) for lat, lon in fixes]
    assert_keeps_limits(fixes, request)
    return pilot.track(fixes, request.performance.radius_m, spacing_m=400)
