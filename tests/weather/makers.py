"""Small files of every kind, each with one storm at a known place."""

import bz2
import io
import struct
import warnings

import h5py
import netCDF4
import numpy as np
import rasterio
from PIL import Image
from pyproj import Proj
from rasterio.transform import Affine

from tests.support import pilot

SITE = (35.0, -97.0)
DAY = 15_846  # 2013-05-20, in NEXRAD's count from 1 on 1970-01-01
SECOND = 72_000  # 20:00

# Grids are 20 by 30 cells of 0.01 degrees, row 0 north, with the north-west corner at 35.1, -97.2.
TRANSFORM = Affine(0.01, 0, -97.2, 0, -0.01, 35.1)
STORM, GAP, CLEAR = (35.065, -96.945), (34.945, -97.155), (35.005, -97.045)


def field(storm=52.0, gap=np.nan, clear=-32.0, dtype=np.float32):
    values = np.full((20, 30), clear, dtype)
    values[3, 25], values[15, 4] = storm, gap
    return values


def value_at(weather, position):
    frame = weather.frame
    row, col = frame.from_earth(*np.array(position))
    i, j = np.searchsorted(frame.row_edges, row) - 1, np.searchsorted(frame.col_edges, col) - 1
    inside = 0 <= i < weather.values.shape[0] and 0 <= j < weather.values.shape[1]
    return weather.values[i, j] if inside else np.nan


def raster(path, bands, driver="GTiff", edit=lambda dataset: None, **profile):
    bands = np.reshape(bands, (-1, 20, 30))
    profile = {"crs": "EPSG:4326", "transform": TRANSFORM} | profile
    with (
        warnings.catch_warnings(),
        rasterio.Env(GDAL_PAM_ENABLED="NO"),
    ):
        warnings.simplefilter("ignore")
        with rasterio.open(
            path, "w", driver, 30, 20, len(bands), dtype=bands.dtype, **profile
        ) as out:
            out.write(bands)
            edit(out)
    return path


def geotiff(path):
    def describe(dataset):
        dataset.units, dataset.scales, dataset.offsets = ["dBZ"], [0.5], [-32]

    return raster(path, field(168, 255, 0, np.uint8), edit=describe, nodata=255, compress="deflate")


def png(path):
    """Indices as the Iowa Environmental Mesonet's, and 255 for unknown."""
    image = Image.fromarray(field(169, 255, 0, np.uint8))
    image.putpalette(bytes(range(256))[::-1] * 3)
    image.save(path, "PNG")
    path.with_suffix(".wld").write_text("0.01\n0\n0\n-0.01\n-97.195\n35.095\n")
    return path


PNG_OPTIONS = {
    "quantity": "dbz",
    "grid_crs": "EPSG:4326",
    "value_scale": 0.5,
    "value_offset": -32.5,
    "nodata": 255,
    "no_echo": 0,
}


def grib(path, values=None, parameter=(209, 10, 0), west_deg=262.805, as_png=True, **about):
    """GRIB2 by the WMO's templates 3.0, 4.0 and 5.41 or 5.0: 16-bit tenths above -999.

    `about` may give the centre, the forecast's hours, and the template of the product.
    """
    centre, hours, template = ({"centre": 161, "hours": 0, "template": 0} | about).values()
    values = field(52, -999, -99) if values is None else values
    first, last = (35.095, west_deg), (34.905, (west_deg + 0.29) % 360)
    corners = [round(deg * 1e6) for deg in (*first, *last)]
    grid = struct.pack(">BIBBHB15xIIII", 0, 600, 0, 0, 0, 6, 30, 20, 0, 2**32 - 1)
    grid += struct.pack(">IIBIIIIB", *corners[:2], 48, *corners[2:], 10_000, 10_000, 0)
    codes, packed = np.rint(values * 10 + 9990).astype(np.uint16), io.BytesIO()
    Image.fromarray(codes).save(packed, "PNG")
    sections = {
        1: struct.pack(">HHBBBH7B", centre, 0, 2, 1, 3, 2013, 5, 20, 20, 0, 0, 0, 7),
        3: grid,
        4: struct.pack(
            ">HH5BHBBIBBIBBI",
            0,
            template,
            *parameter[1:],
            8,
            0,
            0,
            0,
            0,
            1,
            hours,
            102,
            0,
            500,
            255,
            0,
            0,
        ),
        5: struct.pack(">IHfHHBB", 600, 41 * as_png, -9990, 0, 1, 16, 0),
        6: b"\xff",
        7: packed.getvalue() if as_png else codes.astype(">u2").tobytes(),
    }
    body = b"".join(struct.pack(">IB", len(s) + 5, n) + s for n, s in sections.items()) + b"7777"
    path.write_bytes(b"GRIB" + struct.pack(">2xBBQ", parameter[0], 2, len(body) + 16) + body)
    return path


def odim(path, group="dataset1/data1", kind="COMP", **what):
    """The same ground on an equirectangular plane, where a degree is 111,319.49 m."""
    what = {"quantity": "DBZH", "gain": 0.5, "offset": -31.5, "nodata": 255, "undetect": 0} | what
    where = {"LL_lat": 34.9, "LL_lon": -97.2, "UR_lat": 35.1, "UR_lon": -96.9}
    where |= {"projdef": "+proj=eqc +ellps=WGS84", "xscale": 1113.19, "yscale": 1113.19}
    top = {"object": kind, "date": "20130520", "time": "200000"}
    with h5py.File(path, "w") as file:
        file["dataset1/data1/data"] = field(167, 255, 0, np.uint8)
        for name, attributes in (("what", top), ("where", where), (f"{group}/what", what)):
            file.require_group(name).attrs.update(
                {k: np.bytes_(v) if isinstance(v, str) else v for k, v in attributes.items()}
            )
    return path


def netcdf(path, edit=lambda file: None, values=None, kind="NETCDF4", **attributes):
    """As [time, height, lon, lat], latitude rising, longitude from 0 to 360; the storm aloft."""
    values = np.stack([field(20), field()])[None] if values is None else values
    axes = {
        "time": (600.0 * np.arange(len(values)), "seconds since 2013-05-20 20:00:00"),
        "height": (1000.0 * np.arange(values.shape[1]), "m"),
        "lon": (262.805 + 0.01 * np.arange(30), "degrees_east"),
        "lat": (34.905 + 0.01 * np.arange(20), "degrees_north"),
    }
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, (numbers, unit) in axes.items():
            file.createDimension(name, len(numbers))
            file.createVariable(name, "f8", name).units = unit
            file[name][:] = numbers
        variable = file.createVariable("Z", "f4", tuple(axes), fill_value=-9999)
        variable.setncatts({"units": "dBZ"} | attributes)
        variable[:] = np.ma.masked_invalid(values[:, :, ::-1].swapaxes(2, 3))
        edit(file)
    return path


def projected_netcdf(path):
    """Kilometres, y falling, with a false origin. Also gives the storm's place."""
    mapping = {
        "grid_mapping_name": "lambert_azimuthal_equal_area",
        "latitude_of_projection_origin": 35.0,
        "longitude_of_projection_origin": -97.0,
        "false_easting": 100.0,
        "false_northing": 0.0,
    }
    with netCDF4.Dataset(path, "w") as file:
        for name, numbers in (("y", 10.0 - np.arange(20)), ("x", 90.0 + np.arange(30))):
            file.createDimension(name, len(numbers))
            file.createVariable(name, "f8", name).units = "km"
            file[name][:] = numbers
        file.createVariable("crs", "i1").setncatts(mapping)
        file.createVariable("Z", "f4", ("y", "x")).setncatts(
            {"units": "dBZ", "grid_mapping": "crs"}
        )
        file["Z"][:] = field()
    plane = Proj(proj="laea", lat_0=35, lon_0=-97, ellps="WGS84")
    return plane(15_000, 7_000, inverse=True)[::-1]


def polar(azimuth_deg, range_km):
    return pilot.walk(SITE, azimuth_deg, 1000 * range_km)


def level3(
    path, code=94, codes=(170, 1), thresholds=(-320, 5, 254), stated=0, packed=None, packet=None
):
    """360 radials of 40 bins from 123 degrees, clear but for `codes` at 40.5 and 200.5 degrees.

    A `packet` takes their place.
    """
    bins = np.zeros((360, 40), np.uint8)
    bins[40, 20], bins[200, 10] = codes
    packet = packet or struct.pack(">7h", 16, 0, 40, 0, 0, 999, 360) + b"".join(
        struct.pack(">3h", 40, 10 * az, 10) + bins[az].tobytes() for az in np.roll(range(360), -123)
    )
    block = struct.pack(">hhIHhI", -1, 1, len(packet) + 16, 1, -1, len(packet)) + packet
    levels = [t & 0xFFFF for t in (*thresholds, *[0] * 16)[:16]]
    about = struct.pack(">hiihhhhhh", -1, 35_000, -97_000, 1000, code, 2, 12, 1, 1)
    about += struct.pack(">HIHI4h16H", DAY, SECOND, DAY, SECOND, 0, 0, 1, 5, *levels)
    about += struct.pack(">5hI2B3I", stated, 0, 0, 0, bool(packed), len(block), 0, 0, 60, 0, 0)
    body = about + (packed(block) if packed else block)
    header = struct.pack(">hHIIhhh", code, DAY, SECOND, len(body) + 18, 1, 0, 3)
    path.write_bytes(b"SDUS54 KOUN 202000\r\r\nN0QTLX\r\r\n" + header + body)
    return path


def level2(path, legacy=False, skip=(), whole=True):
    """Sweeps at 0.5 and 19.5 degrees, of 1 km gates from 0.5 km out.

    The low one has 45 dBZ at 40.5 degrees and 20.5 km, and is range-folded at 200.5 degrees and
    59.5 km. The high one has 52 dBZ at 100.5 degrees and 50.5 km along the beam.
    """
    gates = np.zeros((2, 360, 60), np.uint8)
    gates[0, 40, 20], gates[0, 200, 59], gates[1, 100, 50] = 156, 1, 170
    records = []
    for sweep, tilt_deg in enumerate((0.5, 19.5)[: 1 + whole]):
        ends = {0: (3, 0)[sweep], 359: (2, 4)[sweep]}
        radial = _legacy_radial if legacy else _radial
        records.append(
            b"".join(
                radial(az + 0.5, ends.get(az, 1), sweep + 1, tilt_deg, gates[sweep, az].tobytes())
                for az in range(360)
                if az not in skip
            )
        )
    if not legacy:
        records = [struct.pack(">i", len(r)) + r for r in map(bz2.compress, records)]
    version, name = (b"ARCHIVE2.001", bytes(4)) if legacy else (b"AR2V0006.001", b"KTLX")
    path.write_bytes(version + struct.pack(">II", DAY, 1000 * SECOND) + name + b"".join(records))
    return path


def volume(path, *sweeps, site=SITE):
    """Each sweep is (tilt_deg, dbz, correlation or None, azimuths left out), by [degree, gate].

    The gates are 250 m long, from 2 km out.
    """
    records = []
    for number, (tilt_deg, dbz, correlation, skip) in enumerate(sweeps, 1):
        ends = {0: 3 * (number == 1), 359: 4 if number == len(sweeps) else 2}
        radials = []
        for azimuth in sorted({*range(360)} - {*skip}):
            moments = [(b"DREF", 2, 66, np.where(dbz > -32, 2 * dbz + 66, 0)[azimuth])]
            if correlation is not None:
                moments.append((b"DRHO", 300, -60.5, (300 * correlation - 60.5)[azimuth]))
            blocks = [struct.pack(">4sHBBff28x", b"RVOL", 44, 1, 0, *site)] + [
                struct.pack(">4sIHHHHhBBff", name, 0, len(codes), 2125, 250, 0, 0, 0, 8, *coding)
                + codes.round().astype(np.uint8).tobytes()
                for name, *coding, codes in moments
            ]
            starts = np.cumsum([32 + 4 * len(blocks), *map(len, blocks)])
            body = struct.pack(">4sIHHf", b"KTLX", 1000 * SECOND, DAY, 1, azimuth + 0.5)
            body += struct.pack(">BxH4B", 0, starts[-1], 2, ends.get(azimuth, 1), number, 1)
            body += struct.pack(f">fBBH{len(blocks)}I", tilt_deg, 0, 0, len(blocks), *starts[:-1])
            radials.append(_message(31, body + b"".join(blocks)))
        records.append(bz2.compress(b"".join(radials)))
    header = b"AR2V0006.001" + struct.pack(">II", DAY, 1000 * SECOND) + b"KTLX"
    path.write_bytes(header + b"".join(struct.pack(">i", len(r)) + r for r in records))
    return path


def _message(kind, body):
    header = struct.pack(">HBBHHIHH", len(body) // 2 + 8, 0, kind, 0, DAY, 1000 * SECOND, 1, 1)
    return bytes(12) + header + body


def _radial(azimuth_deg, status, sweep, tilt_deg, gates):
    header = struct.pack(">4sIHHfBxH", b"KTLX", 1000 * SECOND, DAY, 1, azimuth_deg, 0, 172)
    header += struct.pack(">4BfBBH2I", 2, status, sweep, 1, tilt_deg, 0, 0, 2, 40, 84)
    site = struct.pack(">4sHBBff28x", b"RVOL", 44, 1, 0, *SITE)
    moment = struct.pack(">4sIHHHHhBBff", b"DREF", 0, len(gates), 500, 1000, 0, 0, 0, 8, 2, 66)
    return _message(31, header + site + moment + gates)


def _legacy_radial(azimuth_deg, status, sweep, tilt_deg, gates):
    azimuth, tilt = (round(deg * 2**16 / 360) for deg in (azimuth_deg, tilt_deg))
    header = struct.pack(">I7H", 1000 * SECOND, DAY, 4660, azimuth, 1, status, tilt, sweep)
    header += struct.pack(">7HfH", 500, 0, 1000, 250, len(gates), 0, 1, 0, 100)
    return _message(1, (header.ljust(100, b"\0") + gates).ljust(2404, b"\0"))


def npz(path):
    np.savez_compressed(path, dbz=field(), lat0=35, lon0=-97, cell_km=1)
    return path.with_suffix(".npz")
