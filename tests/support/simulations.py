"""Small simulations, and what their logs say."""

from itertools import groupby

import numpy as np

from fms_planner.flight import Fix
from fms_planner.mission import Forecast, Mission
from fms_planner.simulation import Simulation
from tests.mission.test_missions import REQUEST
from tests.support import pilot
from tests.support.flights import CENTRE


def simulation(frames, motion=None, request=REQUEST, mission=None, **fields):
    return Simulation(Mission(request, Forecast(frames, motion), **mission or {}), **fields)


def place(east_km, north_km=0):
    return pilot.walk(pilot.walk(CENTRE, 0, 1000 * north_km), 90, 1000 * east_km)


def fix(east_km, north_km=0, *about):
    return Fix(*place(east_km, north_km), *about)


def logged(result, kind="cycle"):
    return [event for event in result.events if event["event"] == kind]


def cycles(result):
    return [(event["t_s"], event["action"]) for event in logged(result)]


def actions(result):
    """Without repeats, and without the cycles that change nothing."""
    return [action for action, _ in groupby(x for _, x in cycles(result) if x != "keep")]


def storm_m(result, weather, until_s=np.inf):
    """The distance from level 3 at each second, measured apart from the product."""
    track = result.track[result.track[:, 0] < until_s]
    return pilot.nearest_m(track[:, 1:3], pilot.bin_points(weather, 41))
