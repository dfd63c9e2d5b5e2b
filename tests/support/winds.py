"""Made-up fields of wind, flights in them, and a timing of routes that shares nothing with ours."""

import math
from itertools import pairwise

import numpy as np

from fms_planner.aircraft import TurnPerformance
from fms_planner.flight import Fix, FlightRequest
from fms_planner.mission import Forecast, Mission, plan_mission
from fms_planner.weather import no_weather, winds_from_arrays
from tests.support import pilot

KT = 1852 / 3600
GFS = "weather/model/gfs.t12z.pgrbf120.2p5deg.grib2"


def field(wind, lats=(20, 50, 31), lons=(-115, -80, 36), feet=(0, 45_000), hours=(), start=None):
    """From wind(lat, lon, feet, hours), which gives east and north in m/s and perhaps Celsius."""
    lat_deg, lon_deg = np.linspace(*lats), np.linspace(*lons)
    hour, level, lat, lon = np.meshgrid(hours or [0], feet, lat_deg, lon_deg, indexing="ij")
    east, north, *celsius = (x + np.zeros(lat.shape) for x in wind(lat, lon, level, hour))
    times = [start + np.timedelta64(round(3600 * x), "s").item() for x in hours]
    return winds_from_arrays(
        lat_deg, lon_deg, feet, east, north, temperature_c=next(iter(celsius), None), times=times
    )


def cruise(start, goal, tas_kt=480, altitude_ft=34_000, **fields):
    flying = TurnPerformance(tas_kt)
    ends = (x if isinstance(x, Fix) else Fix(*x) for x in (start, goal))
    return FlightRequest(*ends, flying, flying.limits(), altitude_ft, **fields)


def planned(request, weather=None, **fields):
    forecast = weather if isinstance(weather, Forecast) else Forecast(weather or no_weather())
    return plan_mission(Mission(request, forecast, **fields))


def timed(fixes, tas_m_s, wind, step_m=5000):
    """Points along the geodesics and their times, in wind(lat, lon, seconds) east and north."""
    points, times_s, speed_m_s = [tuple(fixes[0])], [0.0], tas_m_s
    for a, b in pairwise(fixes):
        line = pilot.EARTH.InverseLine(*a, *b)
        count = math.ceil(line.s13 / step_m)
        for index in range(count):
            here, length_m = line.Position((index + 0.5) * line.s13 / count), line.s13 / count
            east, north = wind(here["lat2"], here["lon2"], times_s[-1] + length_m / speed_m_s / 2)
            sine, cosine = (
                math.sin(math.radians(here["azi2"])),
                math.cos(math.radians(here["azi2"])),
            )
            ahead_m_s = math.sqrt(tas_m_s**2 - (east * cosine - north * sine) ** 2)
            speed_m_s = ahead_m_s + east * sine + north * cosine
            times_s.append(times_s[-1] + length_m / speed_m_s)
            end = line.Position((index + 1) * length_m)
            points.append((end["lat2"], end["lon2"]))
    return np.array(points), np.array(times_s)


def seconds(flight, tas_kt, wind):
    return timed([leg.position for leg in flight.legs], tas_kt * KT, wind)[1][-1]
