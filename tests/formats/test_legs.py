"""The quick ways to a valid leg refuse all that the long way does."""

from dataclasses import fields, replace

import pytest

from arinc_io import FormatError, Leg
from arinc_io.legs import _check_field, restated

LEG = Leg("ABC", 48.0, 11.0, "CF", 5000, course_deg=90, fly_over=True)


def test_the_defaults_that_go_unchecked_are_valid():
    for each in fields(Leg)[3:]:
        _check_field(each.name, each.default)


@pytest.mark.parametrize("given", [{"fly_over": 0}, {"kind": None}, {"altitude_ft": ""}])
def test_a_value_that_is_only_like_a_default_is_checked(given):
    with pytest.raises(FormatError, match="must be"):
        Leg("ABC", 48, 11, **given)


def test_a_restated_leg_is_the_one_that_replace_makes():
    changes = {"ident": "XYZ", "lat_deg": -3.0, "altitude_ft": None}
    assert vars(restated(LEG, **changes)) == vars(replace(LEG, **changes))
    assert LEG.ident == "ABC"


@pytest.mark.parametrize(
    "change",
    [{"lat_deg": 91}, {"lon_deg": None}, {"altitude_ft": 1e6}, {"ident": "a\n"}, {"name": "a"}],
)
def test_a_restated_leg_is_checked(change):
    with pytest.raises(TypeError if "name" in change else FormatError):
        restated(LEG, **change)
