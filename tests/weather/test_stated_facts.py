"""Times, shapes of the earth and codes, as files state them and as options correct them."""

import json
import zipfile
from datetime import datetime, timezone

import h5py
import netCDF4
import numpy as np
import pytest
from pyproj import Proj

from fms_planner import InputError
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import plan_flight
from fms_planner.weather import read_series, read_weather, save_weather, weather_from_raster
from fms_planner.weather.readers.files import read_sources
from tests.support import pilot
from tests.support.flights import EASTWARD
from tests.weather import makers
from tests.weather.makers import CLEAR, GAP, STORM, field, value_at

NOON = "hours since 2024-06-01 12:00"
RUN = {"units": NOON, "standard_name": "forecast_reference_time"}
VALID = {"units": NOON, "standard_name": "time"}
STEP = {"units": "hours", "standard_name": "forecast_period"}


def dataset(path, values, dimensions=(), coordinates=(), **attributes):
    """Stored as given. Each coordinate is (name, dimensions, numbers, attributes)."""
    axes = [
        ("lat", ("lat",), 35.095 - 0.01 * np.arange(20), {"units": "degrees_north"}),
        ("lon", ("lon",), -97.195 + 0.01 * np.arange(30), {"units": "degrees_east"}),
    ]
    with netCDF4.Dataset(path, "w") as file:
        for name, size in zip((*dimensions, "lat", "lon"), values.shape, strict=True):
            file.createDimension(name, size)
        for name, along, numbers, about in (*axes, *coordinates):
            file.createVariable(name, "f8", along).setncatts(about)
            file[name][...] = numbers
        fill = attributes.pop("fill", None)
        variable = file.createVariable("Z", values.dtype, tuple(file.dimensions), fill_value=fill)
        variable.set_auto_maskandscale(False)
        variable.setncatts({"units": "dBZ"} | attributes)
        variable[:] = values
    return path


@pytest.mark.parametrize(
    ("dimensions", "coordinates", "hours"),
    [
        ((), [("time", (), 0, RUN), ("step", (), 6, STEP), ("valid_time", (), 6, VALID)], [18]),
        ((), [("time", (), 0, RUN), ("valid_time", (), 6, {"units": NOON})], [18]),
        ((), [("time", (), 0, {"units": NOON}), ("step", (), 360, {"units": "minutes"})], [18]),
        ((), [("time", (), 0, RUN), ("step", (), 0, {})], [12]),
        ((), [("datetime", (), 3, {"units": NOON, "calendar": "noleap"})], [15]),
        ((), [("time", (), 3.6e12, {"units": NOON.replace("hours", "nanoseconds")})], [13]),
        (
            ("h",),
            [("time", (), 0, {"units": NOON}), ("h", ("h",), [5, 6], {"units": "h"})],
            [17, 18],
        ),
        (("step",), [("time", (), 0, RUN), ("step", ("step",), [1, 3], STEP)], [13, 15]),
        (
            ("step",),
            [("time", (), 0, RUN), ("valid_time", ("step",), [3, 1], VALID)],
            [15, 13],
        ),
        (
            ("time", "step"),
            [("time", ("time",), [0, 6], RUN), ("step", ("step",), [1, 2], STEP)],
            [13, 14, 19, 20],
        ),
    ],
)
def test_a_forecast_is_read_at_its_valid_times(tmp_path, dimensions, coordinates, hours):
    values = np.reshape([field(hour) for hour in hours], (*[2] * len(dimensions), 20, 30))
    frames = read_series(dataset(tmp_path / "f", values, dimensions, coordinates))
    assert [(x.time.hour, value_at(x, STORM)) for x in frames] == [(h, h) for h in sorted(hours)]
    is_assumed = len(coordinates) == 2 and all(x[3] not in (RUN, VALID) for x in coordinates)
    assert bool(frames[0].notes) == is_assumed
    assert frames[-1].minutes == 60 * (max(hours) - min(hours))


POLAR = {"proj": "stere", "lat_0": 90, "lon_0": 25, "lat_ts": 60}


def polar_grid(path, earth, with_positions=True, **attributes):
    """Its mapping states no earth. Also gives the place of its storm on that earth."""
    x_m, y_m = 1000.0 * np.arange(30), -3e6 + 1000.0 * np.arange(60)
    lon_deg, lat_deg = Proj(**POLAR, **earth)(*np.meshgrid(x_m, y_m), inverse=True)
    mapping = {"grid_mapping_name": "polar_stereographic", "standard_parallel": 60.0}
    mapping |= {"straight_vertical_longitude_from_pole": 25.0, "latitude_of_projection_origin": 90}
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(attributes)
        for name, numbers in (("y", y_m), ("x", x_m)):
            file.createDimension(name, len(numbers))
            file.createVariable(name, "f8", name).units, file[name][:] = "m", numbers
        for name, numbers in (("lat", lat_deg), ("lon", lon_deg)) * with_positions:
            file.createVariable(name, "f8", ("y", "x"))[:] = numbers
        file.createVariable("crs", "i1").setncatts(mapping)
        file.createVariable("Z", "f4", ("y", "x")).setncatts(
            {"units": "dBZ", "grid_mapping": "crs"}
        )
        file["Z"][:] = np.pad([[52.0]], ((30, 29), (15, 14)), constant_values=-32)
    return lat_deg[30, 15], lon_deg[30, 15]


@pytest.mark.parametrize("earth", [{"ellps": "WGS84"}, {"R": 6_371_288}, {"R": 6_378_137}])
def test_the_file_s_own_latitudes_settle_the_shape_of_the_earth(tmp_path, earth):
    storm = polar_grid(tmp_path / "f", earth)
    weather = read_weather(tmp_path / "f")
    assert (value_at(weather, storm), (weather.values > 40).sum()) == (52, 1)
    assert "fits its own latitudes" in weather.notes[0]


@pytest.mark.parametrize("meridian", [{}, {"longitude_of_prime_meridian": 10.0}])
def test_a_stated_earth_is_on_greenwich_unless_it_states_its_meridian(tmp_path, meridian):
    lat_deg, lon_deg = polar_grid(tmp_path / "f", {"R": 6_371_000}, with_positions=False)
    with netCDF4.Dataset(tmp_path / "f", "a") as file:
        file["crs"].setncatts({"earth_radius": 6_371_000.0} | meridian)
    storm = lat_deg, lon_deg + sum(meridian.values())
    assert value_at(read_weather(tmp_path / "f"), storm) == 52


def test_a_proj_string_settles_it_too(tmp_path):
    text = "+proj=stere +lat_0=90 +lon_0=25 +lat_ts=60 +a=6350000"
    storm = polar_grid(tmp_path / "f", {"R": 6_350_000}, False, projection=text)
    assert value_at(read_weather(tmp_path / "f"), storm) == 52


def test_a_projection_that_contradicts_the_latitudes_is_refused(tmp_path):
    polar_grid(tmp_path / "f", {"R": 6_350_000})
    with pytest.raises(InputError, match=r"cells from where its projection puts them.*--grid-crs"):
        read_weather(tmp_path / "f")


@pytest.mark.parametrize("earth", [{"ellps": "WGS84"}, {"R": 6_371_000}])
def test_on_an_unknown_earth_a_storm_counts_in_both_places(tmp_path, earth):
    storm = polar_grid(tmp_path / "f", earth, with_positions=False)
    weather = read_weather(tmp_path / "f")
    assert pilot.nearest_m([storm], pilot.bin_points(weather, 50))[0] < 800
    assert "where a sphere would put it" in weather.notes[0]
    settled = read_weather(tmp_path / "f", grid_crs=POLAR | earth)
    assert (value_at(settled, storm), np.isnan(settled.values).any()) == (52, False)


PACKED = {"scale_factor": 0.5, "add_offset": -32.5}


def kinds_at(weather):
    return [value_at(weather, place) for place in (STORM, GAP, CLEAR)]


@pytest.mark.parametrize(
    ("values", "attributes", "options"),
    [
        (field(169, 0, 1, np.uint8), PACKED, {"nodata": 0, "no_echo": 1}),
        (field(169, 0, 1, np.uint8), PACKED, {"nodata": -32.5}),  # no byte, and so a value
        (field(169, 0, 255, np.uint8), PACKED | {"fill": 255}, {"nodata": 0, "no_echo": 255}),
        (field(169, 255, 1, np.uint8), PACKED | {"valid_range": np.uint8([1, 250])}, {}),
        (
            field(169, 255, 1, np.uint8).view(np.int8),
            PACKED | {"_Unsigned": "true", "fill": -1},
            {},
        ),
        (field(52, -5, -32), {"missing_value": np.float32([-5, -6])}, {}),
        (field(52, -999, np.nan), {"fill": np.nan}, {"nodata": -999, "no_echo": np.nan}),
        (field(), {}, {"nodata": np.nan}),
        (field(169, 252, 1, np.uint8), PACKED | {"valid_max": np.uint8(250)}, {}),
        (field(169, 252, 1, np.uint8), PACKED | {"valid_range": [1.0, 250.0]}, {}),
        (field(169, 252, 1, np.uint8), PACKED | {"valid_range": [-32.0, 80.0]}, {}),
        (field(52, -5, -32), {"missing_value": "-5"}, {}),
        (field(), {"missing_value": "none"}, {}),
    ],
)
def test_codes_are_stored_numbers(tmp_path, values, attributes, options):
    weather = read_weather(dataset(tmp_path / "f", values, **attributes), **options)
    assert kinds_at(weather) == pytest.approx([52, np.nan, -32], nan_ok=True)


def test_nan_is_a_code_on_the_command_line(run, tmp_path):
    dataset(tmp_path / "f", field())
    assert json.loads(run("weather", "f", "--no-echo", "nan", "--json").stdout)["known_share"] == 1
    assert run("weather", "f", "--nodata", "NaN").exit_code == 0


@pytest.mark.parametrize(
    ("values", "attributes", "codes"),
    [(field(52, -999, -99), {}, (-999, -99)), (field(169, 0, 1, np.uint8), PACKED, (0, 1))],
)
def test_codes_serve_every_file_of_a_set(tmp_path, values, attributes, codes):
    paths = [dataset(tmp_path / name, values, **attributes) for name in "ab"]
    for weather in read_sources(paths, nodata=codes[0], no_echo=codes[1]):
        assert kinds_at(weather) == pytest.approx([52, np.nan, -32], nan_ok=True)


def test_a_code_for_an_image_leaves_a_file_that_needs_none_alone(tmp_path):
    paths = [makers.png(tmp_path / "a.png"), dataset(tmp_path / "b", field(52, 255, 0), fill=255)]
    for codes in ({}, {"nodata": 0, "no_echo": 255}):
        grid = read_sources(paths, **makers.PNG_OPTIONS | codes)[1]
        assert kinds_at(grid) == pytest.approx([52, np.nan, 0], nan_ok=True)


def test_an_option_corrects_one_file_and_says_so_wherever_it_is_used(run, tmp_path):
    noon = datetime(2020, 1, 1, 12, tzinfo=timezone.utc)
    weather = read_weather(makers.netcdf(tmp_path / "f"), weather_time=noon)
    (note,) = weather.notes
    assert (weather.time, "in place of what the file states" in note) == (noon, True)
    save_weather(tmp_path / "saved.npz", weather)
    ends = "--from", "35,-97.15", "--to", "35,-97.0", "--tas-kt", 60, "--weather", "saved.npz"
    assert note in run("weather", "saved.npz").stdout
    assert note in run("plan", *ends).stdout
    assert note in json.loads(run("plan", *ends, "--json").stdout)["weather"]["notes"][0]
    assert note in check_route([GAP, CLEAR], Criteria(tas_kt=60, weather=weather)).notes[0]


def test_an_option_corrects_none_of_several(run, tmp_path):
    makers.netcdf(tmp_path / "a"), makers.netcdf(tmp_path / "b")
    ends = "--from", "35,-97.15", "--to", "35,-97.0", "--tas-kt", 60
    result = run(
        "plan", *ends, "--series", "a", "--series", "b", "--weather-time", "2020-01-01T00Z"
    )
    assert (result.exit_code, "states this itself" in result.stderr) == (2, True)


def test_odim_may_state_its_place_in_the_dataset_and_by_either_diagonal(tmp_path):
    with h5py.File(makers.odim(tmp_path / "f"), "a") as file:
        file.move("where", "dataset1/where")
        where = file["dataset1/where"].attrs
        where["UL_lon"], where["LR_lon"] = where.pop("LL_lon"), where.pop("UR_lon")
        where["UL_lat"], where["LR_lat"] = where.pop("UR_lat"), where.pop("LL_lat")
    assert kinds_at(read_weather(tmp_path / "f")) == pytest.approx([52, np.nan, -32], nan_ok=True)


@pytest.mark.parametrize(("code", "bin_km"), [(180, 0.15), (186, 0.3)])
def test_terminal_doppler_radar_has_its_own_bins(tmp_path, code, bin_km):
    weather = read_weather(makers.level3(tmp_path / "f", code))
    assert value_at(weather, makers.polar(40.5, 20.5 * bin_km)) == 52


def test_the_real_terminal_radar_reaches_as_far_as_its_product_says(data):
    weather = read_weather(data / "weather/nexrad_l3/Level3_MCI_TZL_20160526_2154.nids")
    assert np.nanmax(weather.values) == 57  # as in its header
    assert weather.frame.col_edges[-1] == pytest.approx(225 * 1852, abs=400)


def knmi(path):
    with h5py.File(path, "w") as file:
        file["image1/image_data"] = field()


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", "<kml/>")


@pytest.mark.parametrize(
    "make",
    [
        knmi,
        zipped,
        lambda path: path.write_bytes(b"TIGE01 KNES 190000\r\r\n" + bytes(range(200))),
        lambda path: path.write_text("[header]\nrows=3"),
    ],
)
def test_another_format_is_not_called_damaged(tmp_path, make):
    make(tmp_path / "f")
    with pytest.raises(InputError, match="not in a format that can be read: NEXRAD"):
        read_weather(tmp_path / "f")


@pytest.mark.parametrize("cell_deg", [0.01, 0.25])
@pytest.mark.parametrize(("gap_cells", "is_open"), [(0, True), (1e-4, True), (0.1, False)])
def test_tiles_that_touch_leave_no_seam(cell_deg, gap_cells, is_open):
    cells = np.zeros((int(6 / cell_deg), int(3 / cell_deg)))
    tiles = [
        weather_from_raster(
            cells, "EPSG:4326", (cell_deg, 0, west, 0, -cell_deg, 38), quantity="dbz"
        )
        for west in (-100, -97 + gap_cells * cell_deg)
    ]
    ends = [EASTWARD.start.position, EASTWARD.goal.position]
    assert bool(plan_flight(tiles, EASTWARD).best) == is_open
    assert (check_route(ends, Criteria(tas_kt=250, weather=tiles)).verdict == "pass") == is_open


def test_what_one_member_of_an_ensemble_does_not_know_is_unknown(tmp_path):
    weather = read_weather(dataset(tmp_path / "f", np.stack([field(), field(0, 0)]), ["number"]))
    assert kinds_at(weather) == pytest.approx([52, np.nan, -32], nan_ok=True)


def test_a_code_for_clear_air_does_not_replace_that_of_another_file(tmp_path):
    paths = makers.odim(tmp_path / "a"), makers.odim(tmp_path / "b")
    with h5py.File(paths[1], "a") as file:
        del file["dataset1/data1/what"].attrs["undetect"]
    assert np.isnan(value_at(read_sources(paths, no_echo=255)[0], GAP))
