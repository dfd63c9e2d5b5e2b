"""An argument of the wrong kind gets our own error, which names it."""

import math

import pytest

from arinc_io import FormatError, Leg, write_plan
from fms_planner import CostMap, Gate, InputError
from fms_planner.aircraft import load_aircraft
from fms_planner.airspace import Zone
from fms_planner.earth.area import area_of_box
from fms_planner.flight import Fix
from fms_planner.mission import Mission
from fms_planner.weather import WeatherPolicy, read_weather, synthetic_storms, weather_from_grid
from tests.support.flights import EASTWARD, grid_with


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: WeatherPolicy(None), "weights must be a list"),
        (lambda: weather_from_grid([[0]], 35, 1000), "centre must be a pair"),
        (lambda: weather_from_grid([[0], [0, 0]], (0, 0), 1000), "rows of equal length"),
        (lambda: synthetic_storms((0, 0), 1, [Fix(0, 0)]), "each of keep_clear must be a pair"),
        (lambda: area_of_box((34, -98, 36), None), "area must be south,west,north,east"),
        (lambda: area_of_box((35, -98, 35.001, -96), 10), "16,384 across"),
        (lambda: read_weather(None), "None is not the name of a file"),
        (lambda: load_aircraft(738), "aircraft must be of type str"),
        (lambda: Zone([1, 2, 3]), "each of points must be a pair"),
        (lambda: Gate(1, (2, 2), 0), "a_m must be a pair"),
        (lambda: CostMap([[1]], 1, layers=5), "layers must be a list"),
        (lambda: write_plan("plan.fms", Fix(0, 0)), "must be a list of Leg"),
        (lambda: Leg("A", 1, 2, "XX"), "path_terminator must be"),
        (lambda: Leg("A", 1, 2, "TF", math.nan), "altitude_ft must be"),
    ],
)
def test_the_argument_is_named(make, words):
    with pytest.raises((InputError, FormatError), match=words):
        make()


def test_a_large_value_is_named_by_its_type():
    with pytest.raises(InputError, match=r"must be a list, not a value of type Weather$"):
        Mission(EASTWARD, grid_with())
