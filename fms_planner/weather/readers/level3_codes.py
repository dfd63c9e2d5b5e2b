"""What each of a Level III product's 256 codes stands for, by the thresholds in its header.

Each scale gives the least and the most of every code in the product's unit, and NaN for unknown.
"""

from collections.abc import Callable, Sequence

import numpy as np

from fms_planner.earth.geodesy import Floats
from fms_planner.weather.field import Values
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES
from fms_planner.weather.readers.level3_message import damaged

Scale = Callable[[Sequence[int], str], tuple[Values, Values]]

_CODES = np.arange(256)
_FIRST_VALUE = 2  # except in classes, code 0 is no echo and code 1 is missing
_RESERVED_VIL = 255
# A class's threshold is a byte of flags and a byte that is a number, or else a word.
_IS_WORD, _IS_NEGATIVE = 0x8000, 0x0100
_FACTORS = {0x4000: 0.01, 0x2000: 0.05, 0x1000: 0.1}
_NO_ECHO_WORDS = (0x8001, 0x8002)  # "below threshold" and "no data"
_UNKNOWN_WORDS = (0x8000, 0x8003)  # blank, and "range folded"
# How far under the next class's lower bound a class ends.
_CLASS_GAP = {"dbz": 0.5, "vil": 0.01, ECHO_TOP: 0}


def classes(thresholds: Sequence[int], quantity: str) -> tuple[Values, Values]:
    """Decode sixteen classes, which the thresholds list by their lower bounds.

    The class from 40 to 45 dBZ may well hold level 3, so each counts as the top of its range.
    """
    clear = [0] if thresholds[0] in _NO_ECHO_WORDS else []
    least = np.full(len(_CODES), np.nan, np.float32)
    least[len(clear) : len(thresholds)] = [_lower_bound(each) for each in thresholds[len(clear) :]]
    _check_rising(least[~np.isnan(least)])
    above = np.roll(least, -1)
    open_ended = least + np.inf if quantity == ECHO_TOP else least
    most = np.where(above > least, above - _CLASS_GAP[quantity], open_ended)
    least[clear] = most[clear] = QUANTITIES[quantity].clear
    return least, most


def even_steps(thresholds: Sequence[int], quantity: str) -> tuple[Values, Values]:
    """Decode a linear scale, given as the first value and the step in tenths, and a count."""
    first, step, count = np.array(thresholds[:3], np.uint16).view(np.int16).tolist()
    steps = _CODES - _FIRST_VALUE
    values = np.where(steps < count, 0.1 * first + steps * (0.1 * step), np.nan)
    _check_rising(values[(steps >= 0) & (steps < count)])
    table = _table(values, quantity)
    return table, table


def linear_then_log(thresholds: Sequence[int], quantity: str) -> tuple[Values, Values]:
    """Decode digital VIL, whose scale is linear up to a given code and logarithmic from there."""
    if thresholds[2] >= _RESERVED_VIL:
        raise damaged("its scale has no logarithmic part")
    scale, offset, _, log_scale, log_offset = map(_short_float, thresholds[:5])
    linear, logarithmic = (_CODES - offset) / scale, np.exp((_CODES - log_offset) / log_scale)
    values = np.where(thresholds[2] > _CODES, linear, logarithmic)
    _check_rising(values[_FIRST_VALUE:_RESERVED_VIL])
    values[_RESERVED_VIL] = np.nan
    table = _table(values, quantity)
    return table, table


def flagged_heights(thresholds: Sequence[int], quantity: str) -> tuple[Values, Values]:
    """Decode echo tops in thousands of feet, rounded down, with a bit for "higher still"."""
    height_bits, scale, offset, topped_bit = thresholds[:4]
    if scale != 1:
        raise damaged("its heights are not in thousands of feet")
    heights_kft = (_CODES & height_bits) - float(offset)
    _check_rising(heights_kft[:128])
    most_kft = np.where(_CODES & topped_bit, np.inf, heights_kft + 1)
    return _table(heights_kft, quantity), _table(most_kft, quantity)


def _table(values: Floats, quantity: str) -> Values:
    table = values.astype(np.float32)
    table[:_FIRST_VALUE] = QUANTITIES[quantity].clear, np.nan
    return table


def _check_rising(values: Floats | Values) -> None:
    """Refuse a scale that is flat or falls, which would make a storm read as a weak echo."""
    if len(values) < 2 or not (np.diff(values) > 0).all():
        raise damaged("its values do not rise with its codes")


def _lower_bound(threshold: int) -> float:
    if threshold in _UNKNOWN_WORDS:
        return np.nan
    if threshold & _IS_WORD:
        raise damaged("a class of its values has no number")
    factor = next((factor for flag, factor in _FACTORS.items() if threshold & flag), 1)
    return (threshold & 0xFF) * (-factor if threshold & _IS_NEGATIVE else factor)


def _short_float(halfword: int) -> float:
    """Read a float that is laid out as in IEEE half precision, but with a bias of 16 and not 15."""
    exponent, fraction = halfword >> 10 & 0x1F, (halfword & 0x3FF) / 1024
    size = 2.0 ** (exponent - 16) * (1 + fraction) if exponent else 2 * fraction
    return -size if halfword & 0x8000 else size
