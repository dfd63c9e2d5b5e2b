"""GRIB2 from models, and as it is broadcast."""

import numpy as np
import pytest

from fms_planner import InputError
from fms_planner.weather import read_series, read_weather
from fms_planner.weather.summary import summarise
from tests.weather import makers
from tests.weather.makers import CLEAR, STORM, field, value_at

REFC, REFD, RETOP, TEMPERATURE = (0, 16, 196), (0, 16, 195), (0, 16, 3), (0, 0, 0)
HEADING = b"\x01\r\r\n042 \r\r\nYAUC01 KWNR 202000\r\r\n"


@pytest.fixture
def joined(tmp_path):
    def join(*fields, before=b"", after=b""):
        """Each field is its parameter, its storm, its clear air, and more for `makers.grib`."""
        messages = [
            makers.grib(
                tmp_path / "f", field(storm, clear, clear), key, **{"centre": 7} | about
            ).read_bytes()
            for key, storm, clear, about in fields
        ]
        (tmp_path / "f").write_bytes(b"".join(before + each + after for each in messages))
        return tmp_path / "f"

    return join


def test_a_field_is_picked_by_name_or_by_quantity(joined):
    path = joined(
        (TEMPERATURE, 300, 280, {}),
        (REFD, 45, -20, {}),
        (REFD, 30, -20, {}),
        (RETOP, 3048, -999, {}),
        (REFC, 52, -10, {}),
    )
    for options, expected in (
        ({}, [52, -32]),
        ({"variable": "refd"}, [45, -32]),
        ({"variable": "RETOP"}, [10_000, 0]),
        ({"quantity": "echo_top_ft"}, [10_000, 0]),
    ):
        weather = read_weather(path, **options)
        assert [value_at(weather, x) for x in (STORM, CLEAR)] == pytest.approx(expected)
    assert "REFC is taken of REFC, REFD, RETOP" in read_weather(path).notes[0]
    with pytest.raises(InputError, match="has no weather named TMP, only REFC, REFD, RETOP"):
        read_weather(path, variable="TMP")


def test_forecast_steps_are_a_series_at_their_valid_times(joined):
    path = joined(*((REFC, 40 + hours, -10, {"hours": hours}) for hours in (3, 1, 2)))
    frames = [(x.time.hour, x.minutes, value_at(x, STORM)) for x in read_series(path)]
    assert frames == [(21, 0, 41), (22, 60, 42), (23, 120, 43)]


@pytest.mark.parametrize("about", [{"centre": 98}, {"template": 5}])
def test_another_centre_s_number_or_a_probability_is_not_reflectivity(joined, about):
    with pytest.raises(InputError, match="holds only GRIB2 0/16/196"):
        read_weather(joined((REFC, 52, -10, about)))


def test_fields_on_different_grids_are_refused(joined):
    with pytest.raises(InputError, match="on several grids"):
        read_weather(joined((REFC, 52, -10, {}), (REFC, 52, -10, {"west_deg": 200})))


@pytest.mark.parametrize("number", range(4))
def test_mrms_base_reflectivity_may_come_in_a_bulletin(joined, number):
    path = joined(((209, 11, number), 52, -99, {}), before=HEADING, after=b"\r\r\n\x03")
    assert [value_at(read_weather(path), x) for x in (STORM, CLEAR)] == [52, -32]


def test_a_file_whose_later_message_is_damaged_is_refused(joined):
    path = joined((REFC, 30, -10, {}), (REFC, 52, -10, {"hours": 1}))
    whole = path.read_bytes()
    for damaged in (whole[:-10], b"GRIX".join(whole.rsplit(b"GRIB", 1))):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"is (truncated|damaged)"):
            read_weather(path)


def test_the_hrrr_sample_lies_where_its_header_says(data):
    weather = read_weather(data / "weather/model/noaa-hrrr-conus-lambert-refc.grib2")
    south_west = weather.frame.to_earth(np.array(1058.5), np.array(0.5))
    assert south_west == pytest.approx((21.138123, -122.719528), abs=1e-5)
    assert (f"{weather.time:%F %H}", summarise(weather).peak.value) == ("2024-01-01 00", 60.625)


def test_the_gfs_sample_is_valid_ten_hours_after_its_run(data):
    weather = read_weather(data / "weather/model/gfs.t06z.pgrb2.10p0.f010.grib2")
    assert (f"{weather.time:%F %H}", weather.quantity) == ("2021-09-18 16", "dbz")


@pytest.mark.parametrize(
    ("name", "peak"),
    [
        ("MRMS_EchoTop_18_00.50_20161015-133230.grib2", (19, "km")),
        ("MRMS_VIL_00.50_20240509-082840.grib2.gz", (53.1, "kg/m\N{SUPERSCRIPT TWO}")),
    ],
)
def test_real_mrms_tops_and_vil(data, name, peak):
    found = summarise(read_weather(data / "weather/mrms" / name)).peak
    assert (found.value, found.unit) == peak
