"""GRIB2 fields that are packed as PNG, against GDAL's GRIB driver."""

import io
import struct
import zlib

import numpy as np
import pytest
import rasterio
from PIL import Image

from fms_planner import InputError
from fms_planner.weather import read_weather
from fms_planner.weather.readers import grib
from fms_planner.weather.readers.grib_messages import fields_in
from fms_planner.weather.readers.grib_png import image_values, is_plain_image
from tests.weather import makers

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

PIXELS = np.arange(600).reshape(20, 30) % 251


def field_with(path, changes, pixels=PIXELS, dtype="u2"):
    """Each change is a section, a place in it and the bytes to put there."""
    (field,) = fields_in(makers.grib(path).read_bytes())
    sections = {number: bytearray(body) for number, body in field.sections.items()}
    Image.fromarray(pixels.astype(dtype)).save(image := io.BytesIO(), "PNG")
    for number, at, put in [(5, 11, struct.pack(">f", 0.7)), *changes]:
        sections[number][at : at + len(put)] = put
    sections[7][5:] = image.getvalue()
    for body in sections.values():
        body[:4] = struct.pack(">I", len(body))
    path.write_bytes(field._replace(sections=sections).alone())
    return fields_in(path.read_bytes())[0]


def by_grib_driver(path):
    with rasterio.open(path) as dataset:
        return dataset.read(1, out_dtype=np.float32)


@pytest.mark.parametrize(
    ("changes", "dtype"),
    [
        ([], "u2"),
        ([(5, 19, b"\x08")], "u1"),
        ([(5, 15, b"\x00\x03\x00\x03")], "u2"),
        ([(5, 15, b"\x80\x07\x80\x01")], "u2"),
    ],
)
def test_pixels_are_scaled_as_the_grib_driver_scales_them(tmp_path, changes, dtype):
    field = field_with(tmp_path / "f", changes, dtype=dtype)
    assert is_plain_image(field)
    # A processor that fuses the multiplication and the addition rounds once less.
    np.testing.assert_allclose(image_values(field), by_grib_driver(tmp_path / "f"), rtol=2e-7)


def test_a_real_mosaic_is_read_as_an_image_and_as_the_grib_driver_reads_it(data, monkeypatch):
    path, images = data / "weather/mrms/MRMS_EchoTop_18_00.50_20161015-133230.grib2", []
    monkeypatch.setattr(grib, "image_values", lambda x: images.append(x) or image_values(x))
    read_weather(path)
    (field,) = images
    np.testing.assert_allclose(image_values(field), by_grib_driver(path), atol=2e-6)


@pytest.mark.parametrize(
    ("changes", "pixels", "dtype"),
    [
        pytest.param([(3, 71, b"\x40")], PIXELS, "u2", id="south first"),
        pytest.param([(3, 12, b"\x00\x01")], PIXELS, "u2", id="rotated"),
        pytest.param(
            [(3, 50, bytes(4)), (3, 59, struct.pack(">I", 348_000_000))], PIXELS, "u2", id="global"
        ),
        pytest.param(
            [(3, 50, bytes(4)), (3, 59, struct.pack(">I", 360_000_000))], PIXELS, "u2", id="closed"
        ),
        pytest.param([(6, 5, b"\x00" + b"\xff" * 75)], PIXELS, "u2", id="bitmap"),
        pytest.param([(5, 9, b"\x00\x28")], PIXELS, "u2", id="other packing"),
        pytest.param([(5, 20, b"\x01")], PIXELS, "u2", id="whole numbers"),
        pytest.param([(5, 19, b"\x01")], PIXELS, "?", id="one bit"),
        pytest.param([], PIXELS, "u1", id="other depth"),
        pytest.param([(5, 19, b"\x08")], np.dstack([PIXELS] * 3), "u1", id="colours"),
        pytest.param([], PIXELS.reshape(1, -1), "u2", id="one row"),
    ],
)
def test_any_other_field_is_left_to_the_grib_driver(tmp_path, changes, pixels, dtype):
    assert not is_plain_image(field_with(tmp_path / "f", changes, pixels, dtype))


def test_an_image_with_too_few_rows_is_refused_though_its_checksums_hold(tmp_path):
    field_with(path := tmp_path / "f", [], PIXELS[:10])
    content = bytearray(path.read_bytes())
    at = content.index(b"IHDR")
    content[at + 8 : at + 12] = struct.pack(">I", 20)
    content[at + 17 : at + 21] = struct.pack(">I", zlib.crc32(content[at : at + 17]))
    path.write_bytes(content)
    with pytest.raises(InputError, match="f: is truncated or damaged"):
        read_weather(path)
