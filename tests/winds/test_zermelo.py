"""The least time against closed forms, best-known times, and a second integration."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq

from fms_planner.mission import Drift
from fms_planner.weather import WeatherPolicy, read_winds
from tests.mission.test_missions import REQUEST
from tests.support import pilot
from tests.support.flights import JET, grid_with
from tests.support.winds import GFS, KT, cruise, field, planned, seconds

METRES_A_DEGREE = 110_574  # of latitude, at the equator
WALL = grid_with((np.s_[85:115, 115:120], 50))
ROUND_THE_WALL = replace(REQUEST, policy=WeatherPolicy("default", 0, 0), effort="normal")


def uniform(drift):
    return lambda *_: drift.velocity_m_s


@pytest.mark.parametrize("as_field", [False, True])
@pytest.mark.parametrize("from_deg", [0, 50, 90, 180, 270])
def test_in_a_uniform_wind_the_straight_line_is_quickest(from_deg, as_field):
    drift = Drift(from_deg, 150)
    wind = field(uniform(drift), (-5, 5, 3), (-5, 5, 3)) if as_field else drift
    request = cruise((0, -2), (0, 2), 300)
    flight = planned(request, wind=wind, objective="time").best
    off_rad = math.radians(from_deg - 90)
    ground_kt = math.sqrt(300**2 - (150 * math.sin(off_rad)) ** 2) - 150 * math.cos(off_rad)
    assert flight.links == 1
    assert flight.time_s == pytest.approx(flight.length_m / (ground_kt * KT), rel=1e-6)
    assert flight.cost == pytest.approx(flight.time_s * 300 * KT)
    assert flight.ground_speeds_kt == pytest.approx([ground_kt])
    assert flight.headings_deg == pytest.approx(
        [90 + math.degrees(math.asin(math.sin(off_rad) / 2))]
    )
    assert planned(request, wind=wind).best.cost == pytest.approx(flight.length_m)


def least_in_shear(length_m, tas_m_s, shear):
    """Zermelo's time and greatest offset, between two points of the line where the wind is zero.

    The tangent of the heading falls at the rate of the shear, from t to -t.
    """

    def covered_m(t):
        return tas_m_s / shear * (t * math.hypot(1, t) + math.asinh(t))

    t = brentq(lambda t: covered_m(t) - length_m, 0, 10)
    return 2 * t / shear, tas_m_s / shear * (math.hypot(1, t) - 1)


@pytest.mark.parametrize("shear", [3e-4, -6e-4, 1e-3])
def test_in_a_linear_shear_it_finds_zermelos_curve(shear):
    def wind(lat_deg, *_):
        return np.clip(shear * lat_deg * METRES_A_DEGREE, -120, 120), 0

    request = cruise((0, -2), (0, 2), 300)
    plan = planned(request, wind=field(wind, (-4, 4, 161), (-6, 6, 3)), objective="time")
    length_m = pilot.EARTH.Inverse(0, -2, 0, 2)["s12"]
    least_s, offset_m = least_in_shear(length_m, 300 * KT, abs(shear))
    assert least_s < 0.98 * length_m / (300 * KT)
    assert 0.9995 < plan.best.time_s / least_s < 1.004
    furthest_deg = max((leg.lat_deg for leg in plan.best.legs), key=abs)
    assert furthest_deg * METRES_A_DEGREE == pytest.approx(math.copysign(offset_m, shear), rel=0.1)


def test_it_crosses_to_a_jet_that_no_small_step_would_find():
    def wind(lat_deg, *_):
        return 90 * (np.abs(lat_deg - 1.8) < 0.4), 0

    winds, request = field(wind, (-5, 5, 101), (-9, 9, 3)), cruise((0, -6), (0, 6), 300)
    flight = planned(request, wind=winds, objective="time").best
    assert flight.time_s < 0.85 * planned(request, wind=winds).best.time_s


@pytest.mark.parametrize("from_deg", [0, 50, 90, 180, 270])
def test_the_cores_cost_is_the_distance_through_the_air(from_deg, core):
    drift = Drift(from_deg, 100)
    flight = planned(ROUND_THE_WALL, WALL, wind=drift, objective="time").best
    air_m = seconds(flight, JET.tas_kt, uniform(drift)) * JET.tas_kt * KT
    # The arcs cut the corners a little.
    assert [core.costs_m[flight.links], flight.cost] == pytest.approx([air_m] * 2, rel=0.004)


@pytest.mark.parametrize("from_deg", [45, 135])
def test_the_wind_chooses_the_side(from_deg):
    drift = Drift(from_deg, 100)
    flight = planned(ROUND_THE_WALL, WALL, wind=drift, objective="time").best
    other_side = uniform(Drift(180 - from_deg, 100))
    assert seconds(flight, JET.tas_kt, uniform(drift)) < 0.999 * seconds(
        flight, JET.tas_kt, other_side
    )


def test_the_weathers_weight_multiplies_the_time():
    drizzle = grid_with((np.s_[:, :], 20))
    weight = REQUEST.policy.level_weights[1]
    flight = planned(REQUEST, drizzle, wind=Drift(90, 100), objective="time").best
    assert weight > 1
    assert flight.cost == pytest.approx(weight * flight.time_s * JET.tas_kt * KT)


@pytest.fixture(scope="module")
def gfs(data):
    """The field, and its wind at 250 hPa by rasterio and SciPy alone."""
    rasterio = pytest.importorskip("rasterio")
    with rasterio.open(data / GFS) as file:
        tags = {band: file.tags(band) for band in file.indexes}
        bands = {(x["GRIB_ELEMENT"], x["GRIB_SHORT_NAME"]): band for band, x in tags.items()}
        parts = [file.read(bands[name, "25000-ISBL"]) for name in ("UGRD", "VGRD")]
    values = np.pad(np.stack(parts, axis=-1)[::-1], [(0, 0), (0, 1), (0, 0)], "wrap")
    smooth = RegularGridInterpolator(
        (np.linspace(-90, 90, 73), np.linspace(-180, 180, 145)), values
    )
    return read_winds(data / GFS), lambda lat_deg, lon_deg, _: smooth((lat_deg, lon_deg))


@pytest.mark.parametrize(
    ("start", "goal", "best_s", "direct_s"),
    [
        ((40.639928, -73.778692), (51.4706, -0.46194), 20_297, 20_729),
        ((40.639928, -73.778692), (33.942496, -118.408049), 17_028, 17_541),
        ((61.174085, -149.998138), (35.5523, 139.78), 21_914, 22_984),
    ],
    ids=["KJFK-EGLL", "KJFK-KLAX", "PANC-RJTT"],
)
def test_times_in_a_real_forecast_are_near_the_best_known(gfs, core, start, goal, best_s, direct_s):
    winds, second = gfs
    flight = planned(cruise(start, goal), wind=winds, objective="time").best
    assert flight.time_s == pytest.approx(best_s, rel=0.003)
    assert core.costs_m[flight.links] == pytest.approx(flight.cost, rel=0.001)
    assert flight.time_s == pytest.approx(seconds(flight, 480, second), rel=0.0005)
    assert planned(cruise(start, goal), wind=winds).best.time_s == pytest.approx(direct_s, abs=3)


@pytest.mark.parametrize("ends", [((68, 10), (68, -170)), ((-90, 0), (-53, -71))])
def test_a_real_forecast_serves_over_a_pole(gfs, ends):
    winds, second = gfs
    flights = [planned(cruise(*ends), wind=winds, objective=x).best for x in ("time", "distance")]
    assert flights[0].time_s <= flights[1].time_s
    for flight in flights:
        assert flight.time_s == pytest.approx(seconds(flight, 480, second), rel=0.0005)
