"""One result of each kind, in one storm whose place and motion are known."""

from dataclasses import replace
from functools import cache

import numpy as np

from arinc_io import Leg, LegList
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import Fix, plan_flight
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.reroute import Rerouter, RerouteRequest
from fms_planner.simulation import Simulation, simulate
from tests.support.flights import EASTWARD, grid_with
from tests.support.simulations import place

# Level 5, from 5 km west of the centre to 5 km east, and from 3 km south to 7 km north.
STORM = grid_with((np.s_[97:107, 95:105], 52))
NORTHWARD = Drift(180, 30)
HOSTILE = "</script><img/src=x/onerror=alert(1)>$\\b{$&amp;"
REQUEST = replace(EASTWARD, altitude_ft=8000, effort="fast", cell_m=1000)
FILED = [Leg(name, *place(km)) for name, km in zip("ABCDE", (-80, -45, -10, 45, 80), strict=True)]


@cache
def plan():
    return plan_flight(STORM, REQUEST, options=2)


@cache
def moving_plan():
    return plan_mission(Mission(REQUEST, Forecast(STORM, NORTHWARD)))


@cache
def reroute():
    return rerouter().reroute(FILED)


@cache
def rerouter():
    criteria = Criteria(aircraft="b738", altitude_ft=8000, weather=STORM)
    return Rerouter(RerouteRequest(criteria, options=2, effort="fast"))


@cache
def check():
    return check_route(FILED, rerouter().request.criteria)


@cache
def hostile_check():
    legs = (replace(FILED[0], ident=HOSTILE), *FILED[1:])
    return check_route(LegList(legs, HOSTILE), Criteria(tas_kt=250))


@cache
def design():
    """The aircraft takes the storm to stand still, so it has to replan."""
    request = replace(REQUEST, start=Fix(*place(-30, 8)), goal=Fix(*place(20, 8)))
    return Simulation(Mission(request, Forecast(STORM, NORTHWARD)), strategy="frozen", update_s=60)


@cache
def simulation():
    return simulate(design())


EVERY_KIND = (plan, reroute, check, simulation)
