"""What a Level II volume lacks, and what it holds that is not weather."""

from dataclasses import replace

import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.flight import Fix, plan_flight
from fms_planner.weather import read_weather
from fms_planner.weather.readers.sweeps import fill_hole
from tests.support.flights import EASTWARD
from tests.weather.makers import SITE, polar, value_at, volume

SHAPE = 360, 480  # out to 122 km


def gates(first_deg, last_deg, first_km, last_km):
    return np.s_[first_deg:last_deg, 4 * (first_km - 2) : 4 * (last_km - 2)]


def painted(background, *patches):
    values = np.full(SHAPE, float(background))
    for where, value in patches:
        values[where] = value
    return values


def test_a_sector_that_one_sweep_lacks_is_unknown_but_for_its_storms(tmp_path):
    aloft = painted(-32, (gates(70, 80, 20, 30), 50))
    path = volume(tmp_path / "f", (0.5, painted(-32), None, range(60, 120)), (4, aloft, None, ()))
    weather = read_weather(path)
    found = [value_at(weather, polar(deg, 25)) for deg in (59, 65, 75, 119, 121)]
    assert found == pytest.approx([-32, np.nan, 50, np.nan, -32], nan_ok=True)
    assert "lacks the sector from 60 to 120 deg" in weather.notes[0]


def test_other_sweeps_stand_in_for_one_radial(tmp_path):
    path = volume(tmp_path / "f", (0.5, painted(-32), None, [60]), (1.5, painted(-32), None, ()))
    assert value_at(read_weather(path), polar(60.5, 25)) == -32


@pytest.mark.parametrize(("rim_dbz", "has_route"), [(-32, True), (50, False)])
def test_the_hole_over_the_radar_is_filled_from_its_rim(tmp_path, rim_dbz, has_route):
    dbz = painted(-32, (gates(180, 190, 2, 3), rim_dbz))
    weather = read_weather(volume(tmp_path / "f", (0.5, dbz, None, ()), (10, dbz, None, ())))
    assert value_at(weather, polar(10, 0.5)) == rim_dbz
    assert "filled from their rim" in weather.notes[0]
    request = replace(EASTWARD, start=Fix(*SITE), goal=Fix(*polar(0, 50)))
    assert bool(plan_flight(weather, request).best) == has_route


def test_clutter_is_dropped_and_hail_and_debris_are_not(tmp_path):
    clutter, storm, far = gates(0, 40, 3, 10), gates(170, 200, 20, 40), gates(90, 99, 105, 115)
    debris = gates(180, 190, 28, 32)
    dbz = painted(-32, (clutter, 55), (storm, 45), (debris, 60), (far, 50))
    scattered = np.random.default_rng(1).uniform(0.4, 1, SHAPE)
    correlation = painted(0.98, *((where, scattered[where]) for where in (clutter, debris, far)))
    # The lowest tilt is scanned twice, and the second scan has no correlation.
    weather = read_weather(
        volume(tmp_path / "f", (0.5, dbz, correlation, ()), (0.5, dbz, None, ()))
    )
    places = polar(20, 6), polar(175, 25), polar(185, 30), polar(95, 110)
    assert [value_at(weather, place) for place in places] == [-32, 45, 60, 50]
    assert "2,240 gates are dropped as clutter" in weather.notes[0]


def test_a_site_is_given_or_corrected(tmp_path):
    sweep = 0.5, painted(-32), None, ()
    with pytest.raises(InputError, match="does not state where the radar stands"):
        read_weather(volume(tmp_path / "f", sweep, site=(0, 0)))
    for stated in ((0, 0), (10, 10)):
        path = volume(tmp_path / "f", sweep, site=stated)
        assert read_weather(path, radar_site=SITE).frame.centre == SITE


def test_only_a_hole_with_a_rim_is_filled(tmp_path):
    lacking = read_weather(volume(tmp_path / "f", (0.5, painted(-32), None, range(60, 120))))
    assert np.isnan(value_at(lacking, polar(90, 1)))
    frame = lacking.frame
    wide = np.where(frame.col_edges[1:] < 5000, np.nan, np.zeros_like(lacking.values))
    assert (fill_hole(wide, frame), np.isnan(wide[:, 0]).all()) == ([], True)
