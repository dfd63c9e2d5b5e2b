"""Made-up storms for examples and experiments. They resemble radar echoes and model nothing."""

import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fms_planner.earth.geodesy import Floats, Position, to_local
from fms_planner.errors import check_count, check_pair, check_sequence
from fms_planner.weather.field import Weather, weather_from_grid
from fms_planner.weather.quantities import NO_ECHO_DBZ

_CELLS = 400
_CELL_M = 1000.0
_CLUSTERS = 130
_CLEAR_KM = 22.0


def synthetic_storms(
    centre: tuple[float, float], seed: int, keep_clear: Sequence[tuple[float, float]] = ()
) -> Weather:
    """Make up clusters of storm cells over a 400 km square, for examples and tests.

    A seed gives the same storms on every platform, because only `random.random` and exactly rounded
    arithmetic shape them.

    Args:
        centre: The latitude and longitude of the middle of the square, in degrees.
        seed: A whole number from 0, which chooses the storms.
        keep_clear: Positions, such as the ends of a flight, within 22 km of which no storm cell is
            centred. Default: none.

    Returns:
        Reflectivity in cells of 1 km, marked as `synthetic`.
    """
    dice = random.Random(check_count("synthetic_seed", seed, 0, 2**63 - 1))
    middle = Position(*check_pair("centre", centre))
    spots = [check_pair("each of keep_clear", s) for s in check_sequence("keep_clear", keep_clear)]
    clear_km = [np.divide(to_local(middle, *spot), 1000) for spot in spots]
    across_km = np.arange(_CELLS) - (_CELLS - 1) / 2
    # Looking each cell up a little to one side makes round storms ragged.
    east_km = across_km + 3 * _noise(dice, 10) + 1.5 * _noise(dice, 4)
    north_km = across_km[:, None] + 3 * _noise(dice, 10) + 1.5 * _noise(dice, 4)
    dbz = np.zeros((_CELLS, _CELLS))
    for _ in range(_CLUSTERS):
        x_km, y_km = (_CELLS * (dice.random() - 0.5) for _ in "xy")
        for _ in range(1 + int(4 * dice.random())):
            peak_dbz, radius_km = 40 + 24 * dice.random(), 4 + 4 * dice.random()
            if all(np.hypot(x_km - x, y_km - y) > _CLEAR_KM for x, y in clear_km):
                away = np.square(east_km - x_km) + np.square(north_km - y_km)
                dbz = np.maximum(dbz, peak_dbz / (1 + away / (1.4 * radius_km * radius_km)))
            x_km, y_km = x_km + 3 + 6 * dice.random(), y_km + 14 * dice.random() - 7
    dbz = np.rint(2 * (dbz + 2.5 * _noise(dice, 5))) / 2
    weather = weather_from_grid(np.where(dbz < 10, NO_ECHO_DBZ, dbz), centre, _CELL_M)
    return replace(weather, source=f"SYNTHETIC storms, seed {seed}", synthetic=True)


def _noise(dice: random.Random, spacing: int) -> Floats:
    """Values from -1 to 1, drawn every `spacing` cells and blended in between."""
    count = _CELLS // spacing + 2
    knots = np.array([[2 * dice.random() - 1 for _ in range(count)] for _ in range(count)])
    knot, offset = np.divmod(np.arange(_CELLS), spacing)
    share = offset / spacing
    rows = knots[knot] + share[:, None] * (knots[knot + 1] - knots[knot])
    return np.asarray(rows[:, knot] + share * (rows[:, knot + 1] - rows[:, knot]))
