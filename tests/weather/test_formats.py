"""Each reader, on files made here."""

import bz2
import gzip
import struct
import sys
import zipfile
import zlib
from datetime import datetime, timedelta, timezone

import h5py
import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.weather import read_series, read_weather
from fms_planner.weather.readers import limits
from fms_planner.weather.readers.files import read_sources
from fms_planner.weather.summary import summarise
from tests.support import pilot
from tests.weather import makers
from tests.weather.makers import CLEAR, GAP, PNG_OPTIONS, STORM, field, polar, value_at

EIGHT_PM = datetime(2013, 5, 20, 20, tzinfo=timezone.utc)
PLACED = {"quantity": "dbz", "grid_crs": "EPSG:4326", "grid_transform": makers.TRANSFORM}
PLACE = {"lat0": 35, "lon0": -97, "cell_km": 1}
ND = 0x8002  # a Level III class with no echo


def npy(path):
    with path.open("wb") as file:
        np.save(file, field())
    return path


def csv(path, mark=","):
    path.write_text("\r\n".join(mark.join(f"{v:g}" for v in row) for row in field()) + "\r\n")
    return path


def unplace(file):
    file.renameVariable("lat", "n")
    file["n"].units = "1"


GRIDS = {
    "grib": (makers.grib, {}, EIGHT_PM),
    "plain grib": (lambda path: makers.grib(path, as_png=False), {}, EIGHT_PM),
    "netcdf 5": (lambda path: makers.netcdf(path, kind="NETCDF3_64BIT_DATA"), {}, EIGHT_PM),
    "odim": (makers.odim, {}, EIGHT_PM),
    "older odim": (lambda path: makers.odim(path, "dataset1"), {}, EIGHT_PM),
    "netcdf": (makers.netcdf, {}, EIGHT_PM),
    "netcdf 3": (lambda path: makers.netcdf(path, kind="NETCDF3_CLASSIC"), {}, EIGHT_PM),
    "geotiff": (makers.geotiff, {}, None),
    "png": (makers.png, PNG_OPTIONS | {"weather_time": EIGHT_PM}, EIGHT_PM),
    "npy": (npy, PLACED, None),
    "csv": (csv, PLACED, None),
    "spaced": (lambda path: csv(path, "  "), PLACED, None),
}
BINARY = {name: GRIDS[name][:2] for name in GRIDS if name not in ("csv", "spaced")} | {
    "npz": (makers.npz, {}),
    "level 3": (makers.level3, {}),
    "packed level 3": (lambda path: makers.level3(path, packed=bz2.compress), {}),
    "level 2": (makers.level2, {}),
    "legacy level 2": (lambda path: makers.level2(path, True), {"radar_site": makers.SITE}),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "radar"


def assert_peak(weather, value, unit, position, within_m=30):
    peak = summarise(weather).peak
    assert (peak.value, peak.unit) == (pytest.approx(value, rel=1e-4), unit)
    assert pilot.nearest_m([peak.position], [position]) < within_m


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
@pytest.mark.parametrize("kind", GRIDS)
def test_storm_clear_air_and_unknown_are_read_where_they_were_written(path, kind, pack):
    make, options, time = GRIDS[kind]
    path.write_bytes(pack(make(path).read_bytes()))
    weather = read_weather(path, **options)
    np.testing.assert_equal([value_at(weather, p) for p in (STORM, CLEAR, GAP)], [52, -32, np.nan])
    assert_peak(weather, 52, "dBZ", STORM)
    assert summarise(weather).extent_deg == pytest.approx((34.9, -97.2, 35.1, -96.9))
    assert weather.time == time


@pytest.mark.parametrize("kind", BINARY)
def test_a_truncated_file_is_refused_with_nothing_else_said(path, kind, capfd):
    make, options = BINARY[kind]
    path = make(path)
    whole = path.read_bytes()
    for content in (
        *(whole[: int(s * len(whole))] for s in (0.3, 0.6, 0.9)),
        gzip.compress(whole)[:-9],
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"radar(\.npz)?: is truncated"):
            read_weather(path, **options)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("kind", "mark", "offset"),
    [("grib", b"IDAT", 20), ("geotiff", b"x\x9c", 20), ("netcdf 3", b"CDF", 12)],
)
def test_damage_that_a_library_would_overlook_or_hang_on_is_refused(
    path, kind, mark, offset, capfd
):
    content = bytearray(GRIDS[kind][0](path).read_bytes())
    content[content.index(mark) + offset] ^= 0x7F
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_weather(path)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("make", "module"),
    [
        (makers.grib, "rasterio"),
        (makers.geotiff, "rasterio"),
        (makers.odim, "h5py"),
        (makers.netcdf, "netCDF4"),
        (makers.level2, "metpy.io"),
    ],
)
def test_a_missing_library_gives_the_command_that_installs_it(path, monkeypatch, make, module):
    make(path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r"pip install 'fms-planner\[radar\]'"):
        read_weather(path)


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (makers.png, {}, "--quantity --value-scale --value-offset --grid-crs on"),
        (makers.png, PNG_OPTIONS | {"nodata": None, "no_echo": None}, "--nodata --no-echo"),
        (makers.png, PNG_OPTIONS | {"grid_crs": "EPSG:3857"}, "do not fit the CRS"),
        (makers.png, PNG_OPTIONS | {"value_scale": 1}, "must be from -64 to 100, not 136.5"),
        (lambda p: makers.raster(p, field(9, 0, 0, "u1"), "PNG"), PNG_OPTIONS, "no world file"),
        (lambda p: makers.raster(p, np.zeros(1800, "u1"), "PNG"), {}, "picture in colours"),
        (lambda p: makers.raster(p, np.zeros(1800, "u1")), {}, "picture in colours"),
        (lambda p: makers.raster(p, field(9, 0, 0, "u1")), {"quantity": "dbz"}, "--value-scale"),
        (lambda p: makers.raster(p, field(), crs=None), {"quantity": "dbz"}, "--grid-crs"),
        (lambda p: makers.raster(p, field()), {}, r"\(--quantity on"),
        (lambda p: makers.raster(p, [field()] * 2), {}, "which of its 2 bands"),
        (npy, {"grid_centre": (35, -97), "grid_cell_m": 1000}, r"\(--quantity on"),
        (npy, PLACED | {"grid_crs": None}, "--grid-crs"),
        (npy, PLACED | {"grid_crs": "EPSG:0"}, "grid_crs must be a CRS"),
        (npy, PLACED | {"grid_transform": (1, 2)}, "must be the six numbers"),
        (npy, PLACED | {"grid_transform": (1e3, 0, 5e5, 0, -1e3, 4e6)}, "do not fit the CRS"),
        (csv, {"quantity": "dbz", "grid_centre": (35, -97), "grid_cell_m": 50}, "--first-row"),
        (lambda p: makers.level2(p, True), {}, "where the radar stands.*--radar-site"),
        (makers.geotiff, {"radar_site": (0, 0)}, "no use for it.*--radar-site"),
        (makers.level2, {"sweep": 2}, "has sweeps 0 to 1"),
        (makers.level3, {"quantity": "vil"}, "is read as dbz, not as vil"),
        (makers.level3, {"grid_center": (0, 0)}, "each option must be one of"),
        (lambda p: makers.level3(p, 99), {}, r"holds Base Velocity.* \(product 99\)"),
        (makers.grib, {"value_scale": 2}, "states this itself.*--value-scale"),
        (makers.geotiff, {"weather_time": datetime(2013, 5, 20)}, "a time with its zone"),
        (lambda p: makers.grib(p, parameter=(0, 0, 0)), {}, r"holds only GRIB2 0/0/0"),
        (lambda p: makers.odim(p, kind="PVOL"), {}, "is an ODIM PVOL"),
        (lambda p: makers.odim(p, quantity="VRADH"), {}, "holds VRADH"),
        (lambda p: makers.netcdf(p, units="K"), {}, "the quantity of Z"),
        (makers.netcdf, {"variable": "Y"}, "has no grid named Y, only Z"),
        (
            lambda p: makers.netcdf(p, unplace),
            {},
            "not a grid on a",
        ),
    ],
)
def test_nothing_is_guessed_or_ignored(path, make, options, words):
    make(path)
    with pytest.raises(InputError, match=words):
        read_weather(path, **options)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2\n3\n", "line 2 has 1 values, not 2"),
        ("1,2\n3,x\n", "line 2: .*'x'"),
        ("1,2,\n3,4,\n", "ends every line with ','"),
        ("1,500;2\n3;4\n", "1,500 could be thousands"),
        ("lat,lon,dbz\n35,-97,50\n", "not in a format that can be read"),
        ('{"type": "FeatureCollection"}', "is JSON, not radar data"),
        ('<VRTDataset rasterXSize="1" rasterYSize="1"/>', "not in a format that can be read"),
    ],
)
def test_text_that_is_no_grid_is_refused(path, text, words):
    path.write_text(text)
    with pytest.raises(InputError, match=words):
        read_weather(path, **PLACED)


@pytest.mark.parametrize(("first_row", "course_deg"), [("north", 45), ("south", 135)])
def test_the_rows_of_a_table_run_as_the_user_says(path, first_row, course_deg):
    path.write_text("\ufeff,50\n0,0\n", "utf-8")
    place = {"grid_centre": makers.SITE, "grid_cell_m": 2000, "first_row": first_row}
    weather = read_weather(path, quantity="dbz", **place)
    assert_peak(weather, 50, "dBZ", polar(course_deg, 2**0.5))
    assert np.isnan(value_at(weather, polar(-course_deg, 1)))


def test_shared_options_serve_only_the_files_that_need_them(tmp_path):
    files = [make(tmp_path / make.__name__) for make in (makers.png, makers.geotiff, makers.npz)]
    options = PNG_OPTIONS | {"grid_centre": (0, 0), "grid_cell_m": 50}
    sources = read_sources([*files, npy(tmp_path / "bare")], **options)
    assert [np.nanmax(source.values) for source in sources[:3]] == [52, 52, 52]
    assert [source.frame.centre for source in sources[2:]] == [(35, -97), (0, 0)]


@pytest.mark.parametrize(
    ("parameter", "quantity", "unit", "storm", "at_minus_one"),
    [
        ((209, 6, 1), "rain_mm_h", "mm/h", 12, np.nan),
        ((209, 3, 41), "vil", "kg/m²", 12, 0),
        ((209, 3, 44), "echo_top_ft", "km", 39_370.08, 0),
    ],
)
def test_other_mrms_products_have_their_own_codes(
    path, parameter, quantity, unit, storm, at_minus_one
):
    weather = read_weather(makers.grib(path, field(12, -3, -1), parameter))
    found = [value_at(weather, position) for position in (STORM, CLEAR, GAP)]
    np.testing.assert_allclose(found, [storm, at_minus_one, np.nan], rtol=1e-6)
    assert weather.quantity == quantity
    assert_peak(weather, 12, unit, STORM)


def test_grids_may_cross_the_antimeridian(tmp_path):
    def move(file):
        file["lon"][:] = (179.905 + 0.01 * np.arange(30) + 180) % 360 - 180

    for file in (
        makers.grib(tmp_path / "a", west_deg=179.905),
        makers.netcdf(tmp_path / "b", move),
    ):
        weather = read_weather(file)
        assert (value_at(weather, (35.065, -179.845)), value_at(weather, (35, 179.93))) == (52, -32)
        assert summarise(weather).extent_deg == pytest.approx((34.9, 179.9, 35.1, -179.8))


def test_an_odim_code_for_both_no_data_and_no_echo_is_unknown(path):
    weather = read_weather(makers.odim(path, nodata=0, gain=0.25))
    assert np.isnan(value_at(weather, CLEAR))


def test_odim_corners_must_fit_the_cells(path):
    with h5py.File(makers.odim(path), "a") as file:
        file["where"].attrs["xscale"] = 2000
    with pytest.raises(InputError, match="corners that do not fit"):
        read_weather(path)


def test_a_short_total_of_rain_is_a_mean_rate_and_a_long_one_is_refused(path):
    total = {
        "quantity": "ACRR",
        "gain": 0.1,
        "offset": 0,
        "enddate": "20130520",
        "endtime": "200000",
    }
    weather = read_weather(makers.odim(path, **total, startdate="20130520", starttime="195500"))
    assert value_at(weather, STORM) == pytest.approx(12 * 16.7)
    assert_peak(weather, 16.7, "mm", STORM)
    with pytest.raises(InputError, match="holds the rain of 60 minutes"):
        read_weather(makers.odim(path, **total, startdate="20130520", starttime="190000"))


def test_a_netcdf_total_needs_its_period(path):
    def bound(file):
        file.createDimension("ends", 2)
        file.createVariable("span", "f8", ("time", "ends"))[:] = [[-600, 0]]
        file["time"].bounds = "span"

    total = {
        "values": field(5, 0, 0)[None, None],
        "units": "mm",
        "standard_name": "rainfall_amount",
    }
    assert value_at(read_weather(makers.netcdf(path, bound, **total)), STORM) == 30
    with pytest.raises(InputError, match="does not state the period"):
        read_weather(makers.netcdf(path, **total))


def test_netcdf_in_kilometres_lies_where_its_mapping_puts_it(path):
    storm = makers.projected_netcdf(path)
    assert_peak(read_weather(path), 52, "dBZ", storm)


def test_the_user_picks_among_variables_and_bands(tmp_path):
    def add(file):
        file.createVariable("raw", "f4", ("lat", "lon")).units = "dBZ"
        file["raw"][:] = 7

    both = makers.netcdf(tmp_path / "both.nc", add)
    with pytest.raises(InputError, match=r"which of Z, raw is the weather.*--variable"):
        read_weather(both)
    assert (read_weather(both, variable="raw").values == 7).all()
    bands = makers.raster(tmp_path / "bands.tif", [field(20), field(60)])
    assert value_at(read_weather(bands, variable=2, quantity="dbz"), STORM) == 60


def test_a_geotiff_may_describe_its_codes_in_xml(path):
    items = {"Gain": 0.5, "Offset": -30, "Nodata": 255, "Undetect": 0}
    xml = "".join(f'<Item name="{name}">{value}</Item>' for name, value in items.items())
    xml = f'<GDALMetadata>{xml}<Item name="Quantity" unit="dBZ">Z</Item></GDALMetadata>'
    makers.raster(path, field(164, 255, 0, "u1"), edit=lambda d: d.update_tags(GDAL_METADATA=xml))
    np.testing.assert_equal(read_weather(path).values, field())


def test_no_other_file_is_consulted(tmp_path):
    image = makers.geotiff(tmp_path / "radar.tif")
    moved = "<PAMDataset><GeoTransform>0, 0.01, 0, 0, 0, -0.01</GeoTransform></PAMDataset>"
    (tmp_path / "radar.tif.aux.xml").write_text(moved)
    assert value_at(read_weather(image), STORM) == 52
    other = makers.odim(tmp_path / "other.h5")
    with h5py.File(makers.odim(tmp_path / "radar.h5"), "a") as file:
        file["dataset2"] = h5py.ExternalLink(other, "dataset1")
    with pytest.raises(InputError, match="keeps dataset2 in another file"):
        read_weather(tmp_path / "radar.h5")


def test_a_series_gives_its_frames_or_the_worst_of_them(tmp_path):
    frames = np.stack([field(np.nan, 10), field(52, np.nan, 5), field(30, 10)])
    np.savez(tmp_path / "series.npz", dbz=frames, minutes=[0, 10, 20], **PLACE)
    for file, options in (
        (tmp_path / "series.npz", {"weather_time": EIGHT_PM}),
        (makers.netcdf(tmp_path / "series.nc", values=frames[:, None]), {}),
    ):
        series = read_series(file, **options)
        assert [frame.minutes for frame in series] == [0, 10, 20]
        assert series[2].time == EIGHT_PM + timedelta(minutes=20)
        assert [np.nanmax(frame.values) for frame in series] == [10, 52, 30]
        worst = read_weather(file)
        np.testing.assert_equal(np.unique(worst.values), [5, 52, np.nan])
        assert "worst of 3 frames over 20 min" in worst.label
    np.savez(tmp_path / "series.npz", dbz=frames, minutes=[0, 10, 10], **PLACE)
    with pytest.raises(InputError, match="minutes must be 3 rising numbers"):
        read_series(tmp_path / "series.npz")


def test_echo_tops_in_a_grid_are_feet_and_infinite_where_topped(tmp_path):
    tops = {"echo_top_kft": [[0, 31, 20, np.nan]], "echo_top_topped": [[False, False, True, False]]}
    np.savez(tmp_path / "tops.npz", dbz=[[0] * 4], **tops, **PLACE)
    weather = read_weather(tmp_path / "tops.npz", quantity="echo_top_ft")
    np.testing.assert_equal(weather.values, [[0, 31_000, np.inf, np.nan]])
    assert_peak(weather, 31, "kft", polar(270, 0.5))


@pytest.mark.parametrize(
    ("code", "thresholds", "codes", "expected", "peak"),
    [
        (94, (-320, 5, 254), (170, 1), (52, np.nan, -32), (52, "dBZ")),
        (19, (ND, *range(5, 80, 5)), (8, 7), (44.5, 39.5, -32), (43, "dBZ")),
        (134, (22955, 17408, 20, 21724, 22846), (254, 1), (79.536, np.nan, 0), (79.536, "kg/m²")),
        (135, (127, 1, 2, 128), (42, 128 + 22), (41_000, np.inf, 0), (40, "kft")),
    ],
)
def test_level_3_codes_have_their_meanings(path, code, thresholds, codes, expected, peak):
    weather = read_weather(makers.level3(path, code, codes, thresholds, stated=43))
    places = polar(40.5, 20.5), polar(200.5, 10.5), polar(300, 5)
    np.testing.assert_allclose([value_at(weather, p) for p in places], expected, rtol=1e-4)
    assert_peak(weather, *peak, places[0])
    assert weather.time == EIGHT_PM


@pytest.mark.parametrize("legacy", [False, True])
def test_level_2_is_the_highest_echo_over_the_ground(path, legacy):
    options = {"radar_site": makers.SITE} if legacy else {}
    weather = read_weather(makers.level2(path, legacy, skip=[300]), **options)
    aloft = polar(100.5, 47.51)  # 50.5 km at 19.5 degrees, less 90 m for the beam's height
    places = polar(40.5, 20.5), aloft, polar(100.5, 50.5), polar(200.5, 59.5), polar(300.5, 9)
    np.testing.assert_equal([value_at(weather, p) for p in places], [45, 52, -32, np.nan, np.nan])
    assert_peak(weather, 52, "dBZ", aloft)
    assert_peak(read_weather(path, sweep=0, **options), 45, "dBZ", places[0])
    assert weather.time == EIGHT_PM
    assert "part of a volume" not in weather.label
    part = read_weather(makers.level2(path, legacy, whole=False), **options)
    assert "part of a volume" in part.label


def test_files_that_unpack_to_too_much_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    zeros = bytes(17 * 2**20)
    packed = bz2.compress(zeros)
    for name, content in {
        "plain": zeros[: 2**20 + 1],
        "gzip": gzip.compress(zeros, 1),
        "members": gzip.compress(zeros[: 2**19]) * 3,
        "bzip2": packed,
        "level2": b"AR2V0006.".ljust(24) + struct.pack(">i", len(packed)) + packed,
        "level3": b"SDUS54 KOUN 202000\r\r\nN0QTLX\r\r\n" + zlib.compress(zeros, 1),
    }.items():
        (tmp_path / name).write_bytes(content)
    makers.level3(tmp_path / "packed level3", packed=lambda _: packed)
    with zipfile.ZipFile(tmp_path / "zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("dbz.npy", zeros[: 2**21])
    for file in tmp_path.iterdir():
        with pytest.raises(InputError, match=r"(is over|the limit is) (1|16) MiB"):
            read_weather(file)


@pytest.mark.parametrize("kind", [*GRIDS, "npz", "level 3", "level 2"])
def test_too_many_cells_are_refused(path, monkeypatch, kind):
    monkeypatch.setattr(limits, "MAX_BINS", 599)
    make, options = (GRIDS | BINARY)[kind][:2]
    with pytest.raises(InputError, match="cells, and the limit is 599"):
        read_weather(make(path), **options)
