"""Flights over given legs, with a schedule and a wind, that no planner has had to find."""

from dataclasses import replace

import numpy as np

from arinc_io.wgs84 import Position
from fms_planner.aircraft.handling import Handling
from fms_planner.flight.path import fly
from fms_planner.flight.result import TimedFlight
from fms_planner.flight.schedule import Schedule
from fms_planner.mission import Forecast, Mission
from fms_planner.testing.shapes import walked
from fms_planner.weather.winds import winds_from_arrays
from tests.support.flights import CENTRE, EASTWARD, grid_with

CLEAR = Forecast(grid_with())


def flight_over(
    turns_deg,
    *,
    aircraft="b738",
    altitude_ft=8000,
    allowance_kt=80,
    start=CENTRE,
    course_deg=90,
    leg_m=60_000,
    **fields,
):
    """The turns include the join and that at the goal. Any other fields are the mission's."""
    handling = Handling(aircraft=aircraft, wind_kt=allowance_kt)
    widest = handling.at(altitude_ft)
    legs = walked(Position(*start), course_deg, [leg_m] * (len(turns_deg) - 1), turns_deg[1:-1])
    onward_deg = fly(legs, widest).legs[-1].track.final_course_deg + turns_deg[-1]
    path = fly(legs, widest, course_deg - turns_deg[0], onward_deg)
    request = replace(EASTWARD, performance=widest, limits=widest.limits(), altitude_ft=altitude_ft)
    schedule = Schedule(Mission(request, CLEAR, handling=handling, **fields), altitude_ft)
    legs = tuple(replace(leg, altitude_ft=altitude_ft) for leg in legs)
    return TimedFlight(legs, path, 0, 0, (), 0, schedule=schedule)


def sheared_wind(temperature_c=None):
    """At 8,000 ft, from the south: 10 m/s at CENTRE, and 10 more for each degree east."""
    lon_deg = CENTRE[1] + np.array([-1, 3])
    north_m_s = np.array([[[0, 40], [0, 40]]])
    warmth = None if temperature_c is None else np.full((1, 2, 2), temperature_c)
    return winds_from_arrays(
        [33, 37], lon_deg, [8000], 0 * north_m_s, north_m_s, temperature_c=warmth
    )
