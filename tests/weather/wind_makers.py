"""Small files of winds aloft, laid out as their producers lay them out."""

import struct
from datetime import datetime, timezone

import netCDF4
import numpy as np
from pyproj import Proj

RUN = datetime(2024, 5, 20, 12, tzinfo=timezone.utc)
FEET = {200: 38_661.6, 250: 33_999.1, 300: 30_065.5, 500: 18_288.8}  # by hPa
PARAMETERS = {"u": (2, 2), "v": (2, 3), "t": (0, 0), "rh": (1, 1), "refc": (16, 5)}
LATS, LONS = (50, 45, 40, 35), (250, 255, 260, 265, 270)


def at(winds, lat_deg, lon_deg, altitude_ft=FEET[250], time_s=0):
    places = winds.places(np.array([lat_deg], float), np.array([lon_deg], float))
    return winds.sampled(places, altitude_ft, time_s)[:, 0].tolist()


def _signed(number, size=4):
    return (abs(round(number)) | int(number < 0) << 8 * size - 1).to_bytes(size, "big")


def _angles(*degrees):
    return b"".join(_signed(1e6 * each) for each in degrees)


def _grid(template, rows, cols, rest):
    return struct.pack(">BIBBHB15xII", 0, rows * cols, 0, 0, template, 6, cols, rows) + rest


def lat_lon_grid(lats=LATS, lons=LONS, flags=48, scanning=0, template=0, more=b""):
    """Section 3 by template 3.0, or by one that extends it."""
    steps_deg = (lons[1] - lons[0]) % 360, abs(lats[1] - lats[0])
    rest = struct.pack(">II", 0, 2**32 - 1) + _angles(lats[0], lons[0]) + bytes([flags])
    rest += _angles(lats[-1], lons[-1], steps_deg[0])
    rest += _signed(len(lats) // 2) if template == 40 else _angles(steps_deg[1])
    rest += bytes([scanning | 64 * (lats[1] > lats[0])]) + more
    return _grid(template, len(lats), len(lons), rest)


def rotated_grid(flags=56):
    """Its north pole is at 40 N, 170 W, so that its middle is at 50 N, 10 E."""
    more = _angles(-40, 10, 0)
    return lat_lon_grid((-6, -2, 2, 6), (352, 356, 0, 4, 8), flags, template=1, more=more)


def plane_grid(template, first_deg, meridian_deg, parallel_deg, flags=56):
    """Polar stereographic (20) or Lambert (30), of 4 by 5 nodes 500 km apart."""
    rest = _angles(*first_deg) + bytes([flags]) + _angles(parallel_deg, meridian_deg, 500, 500)
    rest += bytes([128 * (parallel_deg < 0), 64])
    return _grid(template, 4, 5, rest + _angles(*[parallel_deg] * 2, 0, 0) * (template == 30))


def mercator_grid(west_deg):
    rest = _angles(0, west_deg) + bytes([56]) + _angles(0, 13.4, west_deg + 18) + bytes([64])
    return _grid(10, 4, 5, rest + _angles(0, 500, 500))


def message(fields, hpa=250, lead=0, grid=None, **about):
    """GRIB2 with a field for each name: 16-bit tenths above -999, and a bitmap for NaN.

    `about` may give the product's template, its unit of time, its two surfaces, the power of ten
    that divides its level, and the template of the packing.
    """
    usual = {"template": 0, "unit": 1, "surfaces": (100, 255), "power": 0, "packing": 0}
    template, unit, surfaces, power, packing = (usual | about).values()
    grid, bitmap = grid or lat_lon_grid(), None
    cols, rows = struct.unpack_from(">II", grid, 25)
    sections = [(1, struct.pack(">HHBBBH7B", 7, 0, 2, 1, 1, *RUN.timetuple()[:6], 0, 1)), (3, grid)]
    for name, given in fields.items():
        values = np.broadcast_to(given, (rows, cols)).ravel()
        is_known, earlier = ~np.isnan(values), bitmap
        bitmap = b"\xff" if is_known.all() else b"\0" + np.packbits(is_known).tobytes()
        product = struct.pack(">HH5BHBB", 0, template, *PARAMETERS[name], 2, 0, 96, 0, 0, unit)
        product += _signed(lead) + bytes([surfaces[0]]) + _signed(power, 1)
        product += _signed(hpa * 100 * 10**power) + bytes([surfaces[1], 0, 0, 0, 0, 0])
        sections += [
            (4, product + bytes(3 * (template == 1))),
            (5, struct.pack(">IHfHHBB", is_known.sum(), packing, -9990, 0, 1, 16, 0)),
            (6, b"\xfe" if bitmap == earlier != b"\xff" else bitmap),
            (7, np.rint(values[is_known] * 10 + 9990).astype(">u2").tobytes()),
        ]
    body = b"".join(struct.pack(">IB", len(s) + 5, n) + s for n, s in sections) + b"7777"
    return b"GRIB" + struct.pack(">2xBBQ", 0, 2, len(body) + 16) + body


def truth(hours, hpa, lat_deg, lon_deg):
    """u, v and kelvins, which differ along every axis. Longitudes are from 0 to 360."""
    return lon_deg / 10 + hours, lat_deg - hpa / 10, 200 + hpa / 10 + hours


def netcdf(path, coordinates, variables, kind="NETCDF4", edit=lambda file: None):
    """Each coordinate and variable is its dimensions, its stored numbers and its attributes."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, (dimensions, given, attributes) in (coordinates | variables).items():
            numbers, attributes = np.asarray(given), dict(attributes)
            for dimension, size in zip(dimensions.split(), numbers.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            dtype = str if numbers.dtype.kind == "U" else numbers.dtype
            fill = attributes.pop("_FillValue", None)
            variable = file.createVariable(name, dtype, dimensions.split(), fill_value=fill)
            variable[...] = numbers
            variable.setncatts(attributes)
        edit(file)
    return path


def described(dimensions, parts, **more):
    """The variables u, v and t, as ECMWF's programs name them."""
    names = {"u": "eastward_wind", "v": "northward_wind", "t": "air_temperature"}
    return {
        name: (dimensions, part, {"standard_name": names[name], "units": unit} | more)
        for name, part, unit in zip(names, parts, ("m s**-1", "m s**-1", "K"), strict=False)
    }


def _lat_lon(lats, lons, dtype=float):
    return {
        "latitude": ("latitude", np.array(lats, dtype), {"units": "degrees_north"}),
        "longitude": ("longitude", np.array(lons, dtype), {"units": "degrees_east"}),
    }


def _cube(hours, levels, lats, lons):
    return truth(*np.meshgrid(hours, levels, lats, np.mod(lons, 360), indexing="ij"))


def era5(hours=(0, 1), levels=(300, 250), lats=LATS, lons=LONS):
    """The coordinates and variables that the Climate Data Store has given since 2024."""
    clock = {"standard_name": "time", "units": "seconds since 1970-01-01"}
    coordinates = {
        "number": ("", 0, {"standard_name": "realization", "units": "1"}),
        "valid_time": ("valid_time", int(RUN.timestamp()) + 3600 * np.array(hours), clock),
        "pressure_level": ("pressure_level", np.array(levels, float), {"units": "hPa"}),
        **_lat_lon(lats, lons),
        "expver": ("valid_time", ["0001"] * len(hours), {}),
    }
    more = {"_FillValue": np.nan, "coordinates": "number expver", "GRIB_gridType": "regular_ll"}
    parts = np.float32(_cube(hours, levels, lats, lons))
    return coordinates, described("valid_time pressure_level latitude longitude", parts, **more)


def old_era5():
    """Packed in 16 bits. The first hour is final and the second preliminary, each in its expver."""
    clock = {"units": "hours since 1900-01-01 00:00:00.0", "calendar": "gregorian"}
    coordinates = {
        **_lat_lon(LATS, LONS, np.float32),
        "level": ("level", np.int32([250, 300]), {"units": "millibars"}),
        "expver": ("expver", np.int32([1, 5]), {}),
        "time": ("time", np.int32([1_090_332, 1_090_333]), clock),
    }
    codes = np.full((3, 2, 2, 2, 4, 5), -32_767, np.int16)
    packed = np.rint((np.array(_cube((0, 1), (250, 300), LATS, LONS)) - 100) / 0.01)
    codes[:, 0, 0], codes[:, 1, 1] = packed[:, 0], packed[:, 1]
    more = {"scale_factor": 0.01, "add_offset": 100.0, "_FillValue": np.int16(-32_767)}
    return coordinates, described("time expver level latitude longitude", codes, **more)


LAMBERT = {"proj": "lcc", "lat_0": 25, "lat_1": 25, "lat_2": 25, "lon_0": -95, "R": 6_371_229}
XS_M, YS_M = 5e5 * np.arange(-6, -1), 5e5 * np.arange(1, 5)


def cfgrib_lambert(**earth):
    """One level, 6 hours into a forecast, with 10 m/s along y."""
    plane = Proj({key: x for key, x in LAMBERT.items() if key != "R" or not earth} | earth)
    lon_deg, lat_deg = plane(*np.meshgrid(XS_M, YS_M), inverse=True)
    run = {"standard_name": "forecast_reference_time", "units": "hours since 2024-05-20 12:00:00"}
    coordinates = {
        "time": ("", 0, run),
        "step": ("", 6, {"standard_name": "forecast_period", "units": "hours"}),
        "isobaricInhPa": ("", 250.0, {"units": "hPa"}),
        "latitude": ("y x", lat_deg, {"units": "degrees_north"}),
        "longitude": ("y x", lon_deg % 360, {"units": "degrees_east"}),
        "valid_time": ("", 6, run | {"standard_name": "time"}),
    }
    more = {"coordinates": " ".join(coordinates), "GRIB_typeOfLevel": "isobaricInhPa"}
    more |= {"GRIB_gridType": "lambert", "GRIB_uvRelativeToGrid": 1, "GRIB_LoVInDegrees": 265.0}
    more |= {"GRIB_Latin1InDegrees": 25.0, "GRIB_Latin2InDegrees": 25.0}
    return coordinates, described("y x", np.multiply.outer((0, 10, 220), np.ones((4, 5))), **more)
