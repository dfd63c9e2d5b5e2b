"""Winds from NetCDF, as ERA5, cfgrib and the CF conventions have them."""

import pickle
from datetime import timedelta

import h5py
import numpy as np
import pytest
from pyproj import CRS

from fms_planner import InputError
from fms_planner.weather import read_weather, read_winds
from fms_planner.weather.readers import limits
from tests.weather import wind_makers as make
from tests.weather.wind_makers import FEET, RUN, at, cfgrib_lambert, era5, old_era5, truth


@pytest.fixture
def read(tmp_path):
    return lambda *parts, **more: read_winds(make.netcdf(tmp_path / "w.nc", *parts, **more))


def setting(names, numbers=None, **attributes):
    """An edit of the file. None removes an attribute."""

    def edit(file):
        for variable in map(file.variables.get, names.split()):
            for key, value in attributes.items():
                variable.delncattr(key) if value is None else variable.setncattr(key, value)
            if numbers is not None:
                variable[...] = numbers

    return edit


def cf_lambert(names=("x_wind", "y_wind")):
    """The grid of `cfgrib_lambert`, by a grid mapping and kilometres."""
    coordinates, variables = cfgrib_lambert()
    for name, metres in (("x", make.XS_M), ("y", make.YS_M)):
        coordinates[name] = name, metres / 1000, {"units": "km"}
    mapping = CRS(make.LAMBERT).to_cf()
    keys = ("grid_mapping_name", "standard_parallel", "longitude_of_central_meridian")
    coordinates["crs"] = "", 0, {key: mapping[key] for key in keys}
    coordinates["crs"][2]["latitude_of_projection_origin"] = 25.0
    more = {"units": "m/s", "grid_mapping": "crs", "coordinates": "isobaricInhPa"}
    return coordinates, {
        part: ("y x", variables[part][1], more | {"standard_name": name})
        for part, name in zip("uv", names, strict=True)
    }


@pytest.mark.parametrize(("layout", "kind"), [(era5, "NETCDF4"), (old_era5, "NETCDF3_64BIT")])
def test_era5_is_read_in_both_layouts(read, layout, kind):
    winds = pickle.loads(pickle.dumps(read(*layout(), kind=kind)))
    assert (winds.times, winds.notes) == ((RUN, RUN + timedelta(hours=1)), ())
    assert winds.altitudes_ft == (FEET[300], FEET[250])
    assert at(winds, 41, -103, FEET[300], 1800) == pytest.approx(truth(0.5, 300, 41, 257))


@pytest.mark.parametrize(
    ("lats", "lons", "inside", "outside"),
    [
        ((30, 31, 39, 40), (-110, -109, -101, -100), (33, 257), (29.9, 257)),
        ((40, 35), (265, 260, 255), (36, 257), (36, 265.1)),
        ((40, 35), (170, 175, -180, -175), (36, 184), (36, 0)),
        ((40, 35), (-180, -175, 170, 175), (36, 177), (36, 0)),
        ((40, 35), np.arange(200, 560, 5), (36, 197), (41, 0)),
        (range(90, -91, -5), range(-180, 180, 5), (89, 178), (np.nan, 0)),
    ],
)
def test_the_nodes_are_where_the_coordinates_say(read, lats, lons, inside, outside):
    winds = read(*era5(lats=lats, lons=lons))
    assert at(winds, *inside) == pytest.approx(truth(0, 250, *inside))
    assert np.isnan(at(winds, *outside)).all()


def test_dimensions_may_come_in_any_order_and_names_stand_for_standard_names(read):
    coordinates, variables = era5()
    order = "longitude pressure_level member latitude valid_time"
    turned = {
        name: (order, numbers.transpose(3, 1, 2, 0)[:, :, None], {"units": about["units"]})
        for name, (_, numbers, about) in zip(("UGRD", "vwnd", "T"), variables.values(), strict=True)
    }
    assert at(read(coordinates, turned), 41, 257) == pytest.approx(truth(0, 250, 41, 257))


def test_a_forecast_s_steps_are_added_to_its_run(read):
    coordinates, variables = era5(hours=(3, 6))
    coordinates["time"] = cfgrib_lambert()[0]["time"]
    coordinates["step"] = "step", [3, 6], {"units": "hours"}
    del coordinates["valid_time"], coordinates["expver"]
    stepped = {k: (x[0].replace("valid_time", "step"), *x[1:]) for k, x in variables.items()}
    assert read(coordinates, stepped).times_s.tolist() == [0, 10_800]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (setting("u v", 36, units="knots"), [18.52, 18.52, 225]),
        (setting("u v", 36, units="km/h"), [10, 10, 225]),
        (setting("u v", 36, units="ms-1"), [36, 36, 225]),
        (setting("t", -50, units="degC"), [26, 15, 223.15]),
        (setting("t", -50, units="degrees_Celsius"), [26, 15, 223.15]),
        (setting("pressure_level", [30_000, 25_000], units="Pa"), [26, 15, 225]),
        (setting("pressure_level", [300, 339.991], units="FL"), [26, 15, 225]),
        (
            setting("pressure_level", [0, FEET[250]], units="ft", long_name="Pressure altitude"),
            [26, 15, 225],
        ),
        (setting("u", -99, missing_value=-99), [np.nan, 15, 225]),
        (setting("u", valid_max=20), [np.nan, 15, 225]),
    ],
)
def test_units_and_fill_values_are_read(read, edit, expected):
    assert at(read(*era5(), edit=edit), 40, 260) == pytest.approx(expected, nan_ok=True)


def test_final_era5_comes_before_preliminary_and_neither_is_unknown(read):
    coordinates, variables = old_era5()
    codes = variables["u"][1]
    codes[0, 1], codes[0, :, :, 0, 0] = 0, -32_767
    winds = read(coordinates, variables)
    assert [at(winds, *x)[0] for x in ((40, 260), (50, 250))] == pytest.approx(
        [26, np.nan], nan_ok=True
    )


def test_versions_that_xarray_has_unpacked_are_joined_too(read):
    coordinates, variables = old_era5()
    parts = [
        np.where(codes == -32_767, np.nan, codes / 100 + 100) for _, codes, _ in variables.values()
    ]
    winds = read(coordinates, make.described(variables["u"][0], parts, _FillValue=np.nan))
    assert at(winds, 40, 260, time_s=3600) == pytest.approx(truth(1, 250, 40, 260))


def test_levels_that_are_not_flown_may_hold_anything(read):
    coordinates, variables = era5(levels=(250, 0.01))
    variables["t"][1][:, 1] = 120
    assert read(coordinates, variables).altitudes_ft == (FEET[250],)


@pytest.mark.parametrize(
    ("layout", "edit", "is_turned"),
    [
        (cfgrib_lambert(), setting(""), True),
        (cfgrib_lambert(ellps="WGS84"), setting(""), True),
        (cfgrib_lambert(), setting("u v", GRIB_uvRelativeToGrid=0), False),
        (cf_lambert(), setting(""), True),
        (cf_lambert(("eastward_wind", "northward_wind")), setting(""), False),
    ],
)
def test_winds_along_a_lambert_grid_are_turned_to_true(read, layout, edit, is_turned):
    winds = read(*layout, edit=edit)
    lat_deg, lon_deg = (layout[0][name][1][3, 4] for name in ("latitude", "longitude"))
    angle = is_turned * np.radians(np.sin(np.radians(25)) * (lon_deg - 265))
    expected = [10 * np.sin(angle), 10 * np.cos(angle)]
    assert at(winds, lat_deg, lon_deg)[:2] == pytest.approx(expected, abs=0.005)
    assert np.isnan(at(winds, lat_deg + 0.01, lon_deg)).all()
    assert (winds.times, winds.altitudes_ft) == ((RUN + timedelta(hours=6),), (FEET[250],))


def test_an_earth_that_is_not_stated_is_fitted_and_noted(read):
    assert "the earth is taken as a sphere of 6,371,229 m" in read(*cf_lambert()).notes


def test_a_wind_near_the_ground_is_not_on_the_level_that_it_names(read):
    coordinates, variables = cfgrib_lambert()
    dimensions, numbers, about = variables["u"]
    variables["u10"] = dimensions, numbers + 1, about | {"GRIB_typeOfLevel": "heightAboveGround"}
    variables["spread"] = dimensions, numbers + 1, about | {"standard_name": "eastward_wind error"}
    assert read(coordinates, variables).altitudes_ft == (FEET[250],)


def test_a_selected_level_may_be_named_by_the_file_alone(read):
    def edit(file):
        setting("u v t", coordinates=None)(file)
        file.setncattr("coordinates", "isobaricInhPa")

    assert read(*cfgrib_lambert(), edit=edit).altitudes_ft == (FEET[250],)


def test_netcdf_and_grib2_on_one_grid_go_together(tmp_path):
    (tmp_path / "a").write_bytes(make.message({"u": 1, "v": 1}, lead=2))
    other = make.netcdf(tmp_path / "b", *era5(levels=[250], lons=np.subtract(make.LONS, 360)))
    assert at(read_winds([tmp_path / "a", other]), 40, 260, time_s=5400) == pytest.approx([14, 8])


def test_a_field_with_no_time_is_steady_and_stays_alone(tmp_path):
    undated = make.netcdf(tmp_path / "a", *era5([0]), edit=setting("valid_time", units=None))
    assert read_winds(undated).label == "a, time not stated"
    with pytest.raises(InputError, match="a: states no time for"):
        read_winds([make.netcdf(tmp_path / "b", *era5()), undated])


def members():
    coordinates, variables = era5()
    coordinates["number"] = "number", [0, 1], {}
    return coordinates, {k: (f"number {x[0]}", [x[1]] * 2, x[2]) for k, x in variables.items()}


NO_LEVELS = r"has no wind or temperature on levels .* it holds u \(valid_time x pressure_level x"


@pytest.mark.parametrize(
    ("layout", "edit", "complaint"),
    [
        (era5, setting("u", units=None), "has u in no unit, and its units must be a speed"),
        (era5, setting("v", units="m"), "has v in m, and"),
        (era5, setting("t", units="degF"), "has t in degF, and its units must be K or degC"),
        (era5, setting("t", units="degC"), "has a temperature of 503.15 K at 300 hPa"),
        (era5, setting("u", -9999), "has a u of -9999 m/s"),
        (era5, setting("pressure_level", units=None), NO_LEVELS),
        (era5, setting("pressure_level", units="m"), NO_LEVELS),
        (era5, setting("pressure_level", [30_000, 25_000]), "has a level of 30000 hPa"),
        (era5, setting("pressure_level", [np.nan, 300], units="FL"), "missing or under -2,000 ft"),
        (era5, setting("pressure_level", 250), "v at 250 hPa .* is given twice and differs"),
        (era5, setting("latitude", [50, 40, 45, 35]), "latitude must be two or more numbers"),
        (era5, setting("longitude", [0, 2, 1, 3, 4]), "longitude must only rise or only fall"),
        (era5, setting("latitude", [95, 94, 93, 92]), "do not fit the CRS"),
        (members, setting(""), "has 2 values of u along number .* as an ensemble does"),
        (cfgrib_lambert, setting("u", GRIB_uvRelativeToGrid=None), "whether u is true or along"),
        (cfgrib_lambert, setting("u", GRIB_LoVInDegrees=None), "lacks GRIB_LoVInDegrees"),
        (cfgrib_lambert, setting("u", GRIB_LoVInDegrees=255), "cells from where its projection"),
        (cfgrib_lambert, setting("u", GRIB_gridType="polar_stereographic"), "give the GRIB2 file"),
        (cf_lambert, setting("u", standard_name=None), "whether u is true or along"),
        (cf_lambert, setting("u", grid_mapping=None), "does not state the projection of u"),
        (cf_lambert, setting("x", make.XS_M / 1000 + 900), "1.80 cells from where its projection"),
    ],
)
def test_bad_files_are_refused(read, layout, edit, complaint):
    with pytest.raises(InputError, match=rf"w\.nc: .*{complaint}"):
        read(*layout(), edit=edit)


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_64BIT"])
def test_a_truncated_file_is_refused(tmp_path, kind):
    path = make.netcdf(tmp_path / "w.nc", *old_era5(), kind=kind)
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(InputError, match=r"w\.nc: is truncated or damaged"):
        read_winds(path)


def test_no_other_file_is_read(tmp_path):
    path = make.netcdf(tmp_path / "w.nc", *era5())
    with h5py.File(path, "a") as file:
        file["more"] = h5py.ExternalLink(tmp_path / "other", "/")
    with pytest.raises(InputError, match="keeps more in another file"):
        read_winds(path)


@pytest.mark.parametrize(
    ("limit", "value", "edit", "complaint"),
    [
        ("MAX_BINS", 79, setting(""), "2 x 2 x 4 x 5 cells"),
        ("MAX_BINS", 159, setting("v", standard_name="eastward_wind"), "160 cells"),
        ("MAX_LAYERS", 11, setting(""), "over 11 layers"),
        ("MAX_LAYERS", 1, setting("pressure_level", 0), "over 1 layers"),
    ],
)
def test_the_limits_hold(read, monkeypatch, limit, value, edit, complaint):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=complaint):
        read(*era5(), edit=edit)


@pytest.mark.parametrize("options", [{}, {"variable": "u"}])
def test_winds_are_not_taken_for_weather(tmp_path, options):
    with pytest.raises(InputError, match=r"which of u, v, t is the weather|give quantity"):
        read_weather(make.netcdf(tmp_path / "w.nc", *era5()), **options)
