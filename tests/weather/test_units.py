"""A unit that a file states is converted, or the file is refused."""

import json

import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.weather import read_weather
from fms_planner.weather.readers.units import unit_as
from tests.weather import makers
from tests.weather.makers import STORM, field, value_at

OURS = {"rain_mm_h": "mm/hour", "echo_top_ft": "foot", "vil": "kg/m^2"}
PLAN = ("plan", "--from", "35.065,-97.15", "--to", "35.065,-96.905", "--tas-kt", 60, "--json")


def grid(path, storm, **attributes):
    return makers.netcdf(path, values=field(storm, 0, 0)[None, None], **attributes)


@pytest.mark.parametrize(
    ("quantity", "text"),
    [
        *(("rain_mm_h", x) for x in ("mm h-1", "m s-1", "m/s", "inch/hr", "mm/day", "cm min^-1")),
        *(("rain_mm_h", x) for x in ("mm s**-1", "millimeters per hour")),
        *(("echo_top_ft", x) for x in ("m", "km", "meters", "kilometres", "kft", "feet")),
        *(("vil", x) for x in ("kg m-2", "g/m^2", "g cm-2")),
    ],
)
def test_factors_agree_with_pint(quantity, text):
    from metpy.units import units

    assert unit_as(quantity, text).factor == pytest.approx(units(text).m_as(OURS[quantity]))


@pytest.mark.parametrize(
    ("storm", "unit", "name", "quantity", "expected"),
    [
        (0.02, "kg m-2 s-1", "precipitation_flux", "rain_mm_h", 72),
        (0.02, "kg m**-2 s**-1", "Precipitation rate", "rain_mm_h", 72),
        (0.02, "kg/(m^2 s)", "rain", "rain_mm_h", 72),
        (12_192, "m above MSL", "Echo top", "echo_top_ft", 40_000),
        (50, "dBZH", "", "dbz", 50),
        (2e-5, "m s-1", "rainfall_rate", "rain_mm_h", 72),
        (6, "mm/5min", "rain", "rain_mm_h", 72),
        (720, "0.1 MM/H", "rain", "rain_mm_h", 72),
        (72, "mmh-1", "", "rain_mm_h", 72),
        (12_192, "m", "Echo top", "echo_top_ft", 40_000),
        (12.192, "km MSL", "echo_top_height", "echo_top_ft", 40_000),
        (1e5, "mm6 m-3", "equivalent_reflectivity_factor", "dbz", 50),
        (50, "dB", "Maximum/Composite radar reflectivity", "dbz", 50),
        (30, "kg m-2", "Vertically integrated liquid", "vil", 30),
    ],
)
@pytest.mark.parametrize("kind", ["NetCDF", "GeoTIFF"])
def test_a_stated_unit_is_used(tmp_path, kind, storm, unit, name, quantity, expected):
    def describe(dataset):
        dataset.units, dataset.descriptions = [unit], [name]

    if kind == "NetCDF":
        path = grid(tmp_path / "f", storm, units=unit, long_name=name)
    else:
        path = makers.raster(tmp_path / "f", field(storm, 0, 0), edit=describe)
    for options in ({}, {"quantity": quantity}):
        weather = read_weather(path, **options)
        assert (weather.quantity, value_at(weather, STORM)) == (quantity, pytest.approx(expected))


@pytest.mark.parametrize(
    ("attributes", "quantity", "words"),
    [
        ({"units": "K"}, "dbz", "has Z in K, which cannot be turned into dbz"),
        ({"units": "furlongs"}, "echo_top_ft", "in furlongs, which cannot"),
        ({"units": "m AGL"}, "echo_top_ft", "in m AGL, which cannot"),
        ({"units": "m", "long_name": "top above ground"}, "echo_top_ft", "not above sea level"),
        ({"units": ""}, "rain_mm_h", "states no unit, and its rain is at most 0.05"),
        ({"units": "mm"}, "rain_mm_h", "a total of rain, and does not state the period"),
        ({"units": "m s-1", "long_name": "wind"}, None, "does not state the quantity"),
        ({"units": "dB", "long_name": "differential reflectivity"}, None, "state the quantity"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(tmp_path, attributes, quantity, words):
    with pytest.raises(InputError, match=words):
        read_weather(grid(tmp_path / "f", 0.05, **attributes), quantity=quantity)


@pytest.mark.parametrize("unit", ["kg m-2 s-1", "K", "mm"])
def test_the_user_s_scale_may_do_the_conversion(tmp_path, unit):
    path = grid(tmp_path / "f", 0.02, units=unit)
    weather = read_weather(path, quantity="rain_mm_h", value_scale=3600)
    assert value_at(weather, STORM) == pytest.approx(72)


@pytest.mark.parametrize(("unit", "is_overflown"), [("ft", True), ("m", False)])
def test_tops_are_overflown_by_their_own_unit(run, tmp_path, unit, is_overflown):
    grid(tmp_path / "storm", 55)
    grid(tmp_path / "tops", 15_000, units=unit)
    files = "--weather", "storm", "--echo-tops", "tops", "--altitude-ft", 24_000
    record = json.loads(run(*PLAN, *files).stdout)
    assert (record["status"] == "found" and record["route"]["links"] == 1) == is_overflown


def test_tops_with_no_unit_are_refused_if_they_could_be_metres(run, tmp_path):
    grid(tmp_path / "storm", 55)
    files = "--weather", "storm", "--echo-tops", "tops", "--altitude-ft", 40_000
    grid(tmp_path / "tops", 15_000, units="")
    assert "could be feet or metres" in run(*PLAN, *files).stderr
    grid(tmp_path / "tops", 30_000, units="")
    result = run(*PLAN, *files)
    assert (result.exit_code, "is taken to be in ft" in result.stderr) == (0, True)


def test_reflectivity_is_preferred_to_tops_in_one_file(tmp_path):
    def add_tops(file):
        tops = file.createVariable("echo_top", "f4", ("lon", "lat"))
        tops.units, tops[:] = "km", np.full((30, 20), 3.048)

    path = makers.netcdf(tmp_path / "f", add_tops)
    assert read_weather(path).quantity == "dbz"
    assert value_at(read_weather(path, quantity="echo_top_ft"), STORM) == pytest.approx(10_000)


@pytest.mark.parametrize("other", ["snow_rate", "rain_rate_error", "R"])
def test_the_usual_unit_does_not_make_a_field_the_rain(tmp_path, other):
    def add(file):
        file.createVariable(other, "f4", ("lon", "lat")).units = "mm/h"

    path = grid(tmp_path / "f", 0.02, edit=add, units="", unit="kg m-2 s-1", long_name="rain")
    if other == "R":
        with pytest.raises(InputError, match="does not say which of Z, R is the weather"):
            read_weather(path)
    else:
        assert value_at(read_weather(path), STORM) == pytest.approx(72)


def test_a_top_that_is_ever_unknown_stays_so(tmp_path):
    values = np.stack([field(9000, np.nan, 0), field(9000, 3000, 0)])[:, None]
    path = makers.netcdf(tmp_path / "f", values=values, units="m", long_name="echo top")
    assert np.isnan(value_at(read_weather(path), makers.GAP))
