"""Level III products against MetPy's reading of them, and damaged ones."""

import bz2
import contextlib
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fms_planner import InputError
from fms_planner.weather import read_weather
from fms_planner.weather.quantities import QUANTITIES
from fms_planner.weather.readers.level3 import _PRODUCTS
from fms_planner.weather.readers.level3_message import message_in
from fms_planner.weather.readers.level3_packets import picture_in
from tests.weather import makers

HEADING = 30  # bytes before the message, in what `makers.level3` writes
CLASSES = (0x8002, *range(5, 80, 5))
CLEAR_AIR_MODE = (0x8002, *(0x100 + x for x in range(28, 0, -4)), 0, *range(0x204, 0x220, 4))
FRACTIONS = (0x8001, 0x4005, 0x2003, 0x1005, 0x0801, 0x8003, 0x8000, *range(2, 11))
VIL = (22955, 17408, 20, 21724, 22846)
RUNS = b"\x20\x19", b"\x30\x00", b"\x14\x20"  # three rows of three, of which one is padded


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scan"


def raster(rows=RUNS, kind=0xBA07):
    head = struct.pack(">11H", kind, 0x8000, 0xC0, 0, 0, 1, 0, 1, 0, len(rows), 2)
    return head + b"".join(struct.pack(">H", len(row)) + row for row in rows)


def radials(rows, bins=3, kind=16, first=0, width=10):
    head = struct.pack(">7H", kind, first, bins, 0, 0, 999, len(rows))
    return head + b"".join(
        struct.pack(">3H", len(row) // (1 if kind == 16 else 2), 10 * index, width) + row
        for index, row in enumerate(rows)
    )


def assert_as_metpy_reads(path):
    from metpy.io import Level3File

    theirs, message = Level3File(str(path)), message_in(path.read_bytes())
    weather, packet = read_weather(path), theirs.sym_block[0][0]
    assert weather.source == f"{getattr(theirs, 'siteID', 'NEXRAD')} {theirs.product_name}"
    assert weather.frame.centre == (theirs.lat, theirs.lon)
    assert weather.time.replace(tzinfo=None) == theirs.metadata["vol_time"]
    assert message.scan_pattern == theirs.prod_desc.vcp
    codes, sweep = picture_in(message.symbology)
    np.testing.assert_array_equal(codes, np.array(packet["data"], np.uint8))
    if sweep:
        np.testing.assert_allclose(sweep.starts / 10, packet["start_az"])
        np.testing.assert_allclose((sweep.starts + sweep.widths) / 10, packet["end_az"])
        assert sweep.first_bin == packet["first"]
    least, _ = _PRODUCTS[message.code].scale(message.thresholds, weather.quantity)
    expected = np.full(256, np.nan, np.float32)
    expected[: len(theirs.map_data.lut)] = theirs.map_data.lut
    expected[0] = QUANTITIES[weather.quantity].clear  # which MetPy does not tell from unknown
    np.testing.assert_array_equal(least, expected)


def test_every_real_product_is_read_as_metpy_reads_it(data):
    paths = sorted((data / "weather/nexrad_l3").iterdir())
    assert paths
    for path in paths:
        assert_as_metpy_reads(path)


@pytest.mark.parametrize(
    "about",
    [
        {"code": 180, "packed": bz2.compress},
        {"thresholds": (-300, 10, 100), "codes": (90, 200)},
        {"code": 181, "thresholds": CLASSES, "packet": radials(RUNS, kind=0xAF1F, first=2)},
        {"code": 19, "thresholds": CLEAR_AIR_MODE, "packet": radials(RUNS, kind=0xAF1F)},
        {"code": 57, "thresholds": FRACTIONS, "packet": raster()},
        {"code": 134, "thresholds": (VIL[0], 0x8200, 10, *VIL[3:])},
    ],
)
def test_kinds_with_no_real_sample_are_read_as_metpy_reads_them(path, about):
    assert_as_metpy_reads(makers.level3(path, **about))


def test_each_wrapping_holds_the_same_picture(path):
    whole, expected = makers.level3(path).read_bytes(), read_weather(path).values
    start, inner = b"\x01\r\r\n916 \r\r\n" + whole[:HEADING], b"\x40\x0c" + bytes(22) + whole
    parts = b"".join(zlib.compress(inner[at : at + 4000]) for at in range(0, len(inner), 4000))
    for content, site in (
        (whole[HEADING:], "NEXRAD"),
        (whole.replace(b"202000", b"202000 RRA"), "TLX"),
        (start + whole[HEADING:] + b"\r\r\n\x03", "TLX"),
        (start + parts + b"\r\r\n\x03", "TLX"),
    ):
        path.write_bytes(content)
        weather = read_weather(path)
        np.testing.assert_array_equal(weather.values, expected)
        assert weather.source.split()[0] == site


@pytest.mark.parametrize("kind", [0xBA07, 0xBA0F])
def test_a_raster_s_first_row_is_north(path, kind):
    weather = read_weather(makers.level3(path, 37, thresholds=CLASSES, packet=raster(kind=kind)))
    assert weather.values.tolist() == [[24.5, -32, -32], [-32] * 3, [-32, -32, 49.5]]


def test_padding_and_what_lies_before_the_first_bin_are_not_clear_air(path):
    weather = read_weather(makers.level3(path, packet=radials([b"\xaa\x00\x01\x00"], first=1)))
    np.testing.assert_array_equal(weather.values[0], [np.nan, 52, -32, np.nan])


@pytest.mark.parametrize(
    ("about", "words"),
    [
        ({"packet": radials([b"ab"])}, "wrong length"),
        ({"packet": radials([b"abcde"])}, "wrong length"),
        ({"packet": radials([b"\x10\x00"], kind=0xAF1F)}, "wrong length"),
        ({"packet": raster(RUNS[:2])}, "wrong length"),
        ({"packet": raster()[:-1]}, "ends early"),
        ({"packet": radials([])}, "no bins"),
        ({"packet": radials([b"abc"], width=0)}, "impossible width"),
        ({"packet": radials([b"abc"], width=51)}, "impossible width"),
        ({"packet": raster(kind=1)}, "neither radials nor a raster"),
        ({"packet": struct.pack(">7H", 16, 0, 60_000, 0, 0, 0, 60_000)}, "is too large"),
        ({"thresholds": (-320, 0, 254)}, "do not rise"),
        ({"thresholds": (-320, 5, 0)}, "do not rise"),
        ({"code": 19, "thresholds": (*CLASSES[:15], 7)}, "do not rise"),
        ({"code": 134, "thresholds": (*VIL[:3], VIL[3] | 0x8000, VIL[4])}, "do not rise"),
        ({"code": 135, "thresholds": (15, 1, 2, 128)}, "do not rise"),
        ({"code": 19, "thresholds": (*CLASSES[:15], 0x8002)}, "has no number"),
        ({"code": 19, "thresholds": (*CLASSES[:15], 0x8000 + 75)}, "has no number"),
        ({"code": 134, "thresholds": (*VIL[:2], 276, *VIL[3:])}, "no logarithmic part"),
        ({"code": 135, "thresholds": (127, 257, 2, 128)}, "thousands of feet"),
        ({"code": 2}, "no radar picture"),
        ({"code": 58}, r"holds other data \(product 58\)"),
    ],
)
def test_a_product_that_cannot_be_right_is_refused(path, about, words):
    with pytest.raises(InputError, match=f"scan: .*{words}"):
        read_weather(makers.level3(path, **about))


@pytest.mark.parametrize(
    ("at", "put", "words"),
    [
        (-HEADING, b"NOUS64 KOUN 202000\r\r\nFTMTLX\r\r\nThe radar is down.", "no radar picture"),
        (8, b"\x01", "has 16,710 of 16,793,926 bytes"),
        (18, b"\x00", "headers do not agree"),
        (31, b"\x99", "headers do not agree"),
        (20, b"\x01", "position is impossible"),
        (24, b"\x01", "position is impossible"),
        (42, b"\x01", "time is impossible"),
        (111, b"\x00", "no radar picture"),
        (111, b"\x3d", "not where its header says"),
    ],
)
def test_a_damaged_header_is_refused(path, at, put, words):
    content = bytearray(makers.level3(path).read_bytes())
    content[HEADING + at : HEADING + at + len(put)] = put
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"scan: .*{words}"):
        read_weather(path)


def test_a_product_that_is_cut_anywhere_is_refused(path):
    whole = makers.level3(path, 37, thresholds=CLASSES, packet=raster()).read_bytes()
    for size in range(HEADING, len(whole)):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"scan: is truncated.* its Level III"):
            read_weather(path)


@given(st.sampled_from([raster(), radials(RUNS, kind=0xAF1F)]), st.data())
def test_any_wrong_byte_gives_weather_or_an_input_error(tmp_path_factory, packet, data):
    path = tmp_path_factory.getbasetemp() / "scan"
    content = bytearray(makers.level3(path, 19, thresholds=CLASSES, packet=packet).read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        assert read_weather(path).quantity == "dbz"
