"""Compare our least-fuel cruises with opentop's, at one level, Mach number and mass.

Run from the root of the repository as: python -m benchmarks.cruises

It needs the `bench` and `radar` extras. The cruises in wind need a GFS file in the folder
FMS_PLANNER_DATA, which is not in the repository. The figures are in docs/winds.md.
"""

import os
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import opentop
import pandas as pd

from arinc_io import Leg
from fms_planner.aircraft import Handling
from fms_planner.flight import Fix, FlightRequest
from fms_planner.flight.objective import burnt_kg
from fms_planner.flight.path import fly
from fms_planner.flight.trajectory import Trajectory
from fms_planner.mission import Drift, Forecast, Mission, plan_mission
from fms_planner.units import FOOT_M
from fms_planner.weather import no_weather, read_winds, winds_from_arrays

DATA = Path(os.environ.get("FMS_PLANNER_DATA", "../shared/data"))
GFS = DATA / "weather/model/gfs.t12z.pgrbf120.2p5deg.grib2"
AIRPORTS = {
    "KJFK": (40.6399, -73.7787),
    "KSEA": (47.4499, -122.3118),
    "KORD": (41.9769, -87.9082),
    "KLAX": (33.9425, -118.4080),
    "EGLL": (51.4706, -0.4619),
    "LGAV": (37.9364, 23.9445),
}
CRUISES = (("KJFK", "KSEA"), ("KLAX", "KORD"), ("EGLL", "LGAV"))
LEVEL_FT, MACH, MASS_KG = 34_000, 0.78, 67_000
MOST_APART, LEAST_RATIO = 0.01, 100
ROUTE_MARGIN_M = 800_000  # opentop's default of 10 km would hold it to the box round its ends


def our_plan(ends, wind):
    """The median of three runs. opentop flies at the standard temperature, so this does too."""
    tas_kt = Handling(mach=MACH).at(LEVEL_FT).tas_kt
    handling = Handling(aircraft="b738", tas_kt=tas_kt)
    flying = handling.at(LEVEL_FT)
    request = FlightRequest(*(Fix(*x) for x in ends), flying, flying.limits(), LEVEL_FT)
    aims = {"handling": handling, "wind": wind, "objective": "fuel", "mass_kg": MASS_KG}
    times_s = []
    for _ in range(3):
        began = time.perf_counter()
        flight = plan_mission(Mission(request, Forecast(no_weather()), **aims)).best
        times_s.append(time.perf_counter() - began)
    return flight, statistics.median(times_s)


def wind_table(winds):
    """The field's own nodes at the level, from which opentop fits a quadratic."""
    lat_deg, lon_deg = (x.ravel() for x in np.mgrid[10:80:2.5, -170:60:2.5])
    east_m_s, north_m_s = winds.sampled(winds.places(lat_deg, lon_deg), LEVEL_FT, 0)[:2]
    columns = {"latitude": lat_deg, "longitude": lon_deg, "u": east_m_s, "v": north_m_s}
    return pd.DataFrame(columns).assign(h=LEVEL_FT * FOOT_M, ts=0)


def their_plan(ends, table):
    height_m = LEVEL_FT * FOOT_M
    share = MASS_KG / opentop.Cruise("B738", *ends).aircraft["mtow"]
    began = time.perf_counter()
    # With no room at all between the bounds, its problem would have more equations than unknowns.
    level = {"h_min": height_m - 1, "h_max": height_m + 1, "mach_value": MACH}
    cruise = opentop.Cruise("B738", *ends, share, **level)
    if table is not None:
        cruise.enable_wind(table)
    track = cruise.trajectory(objective="fuel", route_margin_m=ROUTE_MARGIN_M)
    spent_s = time.perf_counter() - began
    if not cruise.success:
        sys.exit(f"opentop did not converge between {ends}")
    return cruise, track, spent_s


def fitted_winds(cruise):
    """The quadratic that opentop flew in, turned from the axes of its map to true."""
    lats_deg, lons_deg = np.arange(10, 80.1, 1), np.arange(-170, 60.1, 1)
    lon_deg, lat_deg = (x.ravel() for x in np.meshgrid(lons_deg, lats_deg))
    x_m, y_m = cruise.proj(lon_deg, lat_deg)
    north_x_m, north_y_m = cruise.proj(lon_deg, lat_deg + 0.01)
    north = north_y_m - y_m + 1j * (x_m - north_x_m)
    calls = cruise.wind.calc_u, cruise.wind.calc_v
    points = list(zip(x_m, y_m, strict=True))
    u, v = (np.array([call(*each, LEVEL_FT * FOOT_M, 0) for each in points]) for call in calls)
    true = ((u + 1j * v) * np.abs(north) / north).reshape(1, len(lats_deg), len(lons_deg))
    parts = (
        np.clip(x, -100, 100) for x in (true.real, true.imag)
    )  # it runs away far from the route
    return winds_from_arrays(lats_deg, lons_deg, [LEVEL_FT], *parts)


def flown_again_kg(track, flight):
    """opentop's track, in the wind that our flight had."""
    legs = [Leg("", *point) for point in zip(track.latitude, track.longitude, strict=True)]
    schedule = flight.schedule
    path = fly(legs, replace(schedule.request.performance, wind_kt=0))
    trajectory = Trajectory(path, schedule.mission.air, schedule)
    return burnt_kg(schedule.mission, trajectory, trajectory.fixes_m)[-1]


def compare(codes, winds):
    """Prints one cruise, and says whether it meets the targets where both have the same wind."""
    ends = [AIRPORTS[code] for code in codes]
    cruise, track, their_s = their_plan(ends, winds and wind_table(winds))
    flight, our_s = our_plan(ends, fitted_winds(cruise) if winds else Drift(0, 0))
    their_kg = MASS_KG - track.mass.iloc[-1]
    print(f"{'-'.join(codes)}, {'GFS' if winds else 'calm'}: opentop takes {their_s:.1f} s")
    show("in the wind that it models", flight, their_kg, their_s / our_s)
    is_met = abs(flight.fuel_kg / their_kg - 1) <= MOST_APART
    if winds:
        flight, our_s = our_plan(ends, winds)
        show(
            "both routes in the full field", flight, flown_again_kg(track, flight), their_s / our_s
        )
    return is_met and their_s / our_s >= LEAST_RATIO


def show(what, flight, their_kg, ratio):
    fuel = (
        f"{flight.fuel_kg:,.0f} kg against {their_kg:,.0f} ({flight.fuel_kg / their_kg - 1:+.2%})"
    )
    print(f"  {what}: {fuel}, {ratio:,.0f} times faster", flush=True)


def main():
    fields = [None, read_winds(GFS)] if GFS.exists() else [None]
    verdicts = [compare(codes, winds) for winds in fields for codes in CRUISES]
    outcome = "met" if all(verdicts) else "missed"
    print(f"Targets of {MOST_APART:.0%} and {LEAST_RATIO} times: {outcome}")
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
