"""The units that weather files state, and their conversion to ours.

Files spell units as UDUNITS does, as in kg m-2 s-1. Pint does not parse that, and cf-units needs a
compiled library, so the few symbols that weather uses are listed here.
"""

import math
import re
from dataclasses import dataclass

import numpy as np

from fms_planner.units import FOOT_M, KNOT_M_S, ZERO_C_K
from fms_planner.weather.quantities import ECHO_TOP, QUANTITIES

Powers = tuple[int, int, int]  # of metres, kilograms and seconds

_LENGTH, _MASS, _TIME = (1, 0, 0), (0, 1, 0), (0, 0, 1)
_SPELLINGS = {
    "mm millimeter millimetre": (0.001, _LENGTH),
    "cm centimeter centimetre": (0.01, _LENGTH),
    "m meter metre gpm": (1.0, _LENGTH),
    "km kilometer kilometre": (1000.0, _LENGTH),
    "in inch inche": (0.0254, _LENGTH),
    "ft foot feet": (FOOT_M, _LENGTH),
    "hft fl": (100 * FOOT_M, _LENGTH),
    "kft kilofoot kilofeet": (1000 * FOOT_M, _LENGTH),
    "g gram": (0.001, _MASS),
    "kg kilogram": (1.0, _MASS),
    "s sec second": (1.0, _TIME),
    "min minute": (60.0, _TIME),
    "h hr hour": (3600.0, _TIME),
    "d day": (86_400.0, _TIME),
}
_SYMBOLS = {name: meaning for names, meaning in _SPELLINGS.items() for name in names.split()}
_TERM = re.compile(r"[ .*]*(/ ?)?(\d{1,6}(?:\.\d{1,9})?(?:e-?\d)?)? ?([a-z]+)(?:\^?(-?\d))?")
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁶", "-1236", "[]{}")
_BLANKS = ("", "1", "-", "none", "unknown", "unitless", "dimensionless", "numeric")
_SPEEDS_M_S = {"ms-1": 1.0, "ms^-1": 1.0} | dict.fromkeys(
    ("kt", "kts", "kn", "knot", "knots"), KNOT_M_S
)
_PRESSURES_PA = {"pa": 1.0, "pascal": 1.0, "kpa": 1000.0}
_PRESSURES_PA |= dict.fromkeys(("hpa", "hectopascal", "mb", "mbar", "millibar"), 100.0)

# For each quantity, our own unit in SI, by the powers that a file's unit may have. A kilogram of
# water on a square metre is a millimetre deep.
_MILLIMETRE = {_LENGTH: 0.001, (-2, 1, 0): 1.0}
_OURS: dict[str, dict[Powers, float]] = {
    "dbz": {(3, 0, 0): 1e-18},
    "rain_mm_h": {(1, 0, -1): 0.001 / 3600, (-2, 1, -1): 1 / 3600, **_MILLIMETRE},
    "vil": _MILLIMETRE,
    ECHO_TOP: {_LENGTH: FOOT_M},
}
# Most units serve for other things too, so a field must also be named for its quantity.
_NAMED = {
    "dbz": r"(?<!differential )reflectivity(?!.*differential)|\bref[cd]\b",
    ECHO_TOP: r"echo ?tops?|storm top|\b(retop|eth)\b",
    "vil": r"vertically integrated liquid|\b(vil|veril)\b",
    "rain_mm_h": r"precip(?!itable)|rain|\b(pr|prate)\b",
}
_OTHER_THINGS = r"snow|evapo|\bevap\b|runoff|error|uncertain|\b(std|stdev|stddev|spread)\b"


@dataclass(frozen=True)
class Unit:
    """A file's unit. The factor turns a value into the unit of the quantity."""

    quantity: str
    name: str
    factor: float = 1.0
    is_linear: bool = False  # reflectivity that is not yet in decibels
    is_total: bool = False  # of rain; the factor then gives millimetres

    @classmethod
    def ours(cls, quantity: str) -> "Unit":
        return cls(quantity, QUANTITIES[quantity].unit)


def is_blank(text: str) -> bool:
    return _plain(text) in _BLANKS


def metres_in(text: str) -> float | None:
    """Return the metres in a unit, or None if it is not a length."""
    factor, powers = _in_si(text) or (None, None)
    return factor if powers == _LENGTH else None


def seconds_in(text: str) -> float | None:
    """Return the seconds in a unit, or None if it is not a time."""
    factor, powers = _in_si(text) or (None, None)
    return factor if powers == _TIME else None


def metres_a_second_in(text: str) -> float | None:
    """Return the metres per second in a unit, or None if it is not a speed."""
    factor, powers = _in_si(text) or (None, None)
    return factor if powers == (1, 0, -1) else _SPEEDS_M_S.get(_plain(text))


def pascals_in(text: str) -> float | None:
    """Return the pascals in a unit, or None if it is not a pressure."""
    return _PRESSURES_PA.get(_plain(text).removesuffix("s"))


def kelvins_at_zero(text: str) -> float | None:
    """Return the kelvins at the zero of a scale, or None unless it is kelvins or Celsius."""
    scale = re.sub("^(deg(rees?)?|°)[ _]?", "", _plain(text))
    return {"k": 0.0, "kelvin": 0.0, "kelvins": 0.0, "c": ZERO_C_K, "celsius": ZERO_C_K}.get(scale)


def unit_as(quantity: str, text: str) -> Unit | None:
    """Read a unit as one of that quantity, or return None if it cannot measure it."""
    if quantity == "dbz" and re.fullmatch("db(z[ehv]?)?", _plain(text)):
        return Unit.ours(quantity)
    factor, powers = _in_si(text) or (0.0, (0, 0, 0))
    if quantity == "level" and not factor:
        return Unit.ours(quantity)
    if powers not in _OURS.get(quantity, ()):
        return None
    factor = float(f"{factor / _OURS[quantity][powers]:.12g}")
    is_total = quantity == "rain_mm_h" and powers in _MILLIMETRE
    return Unit(quantity, text.strip("[] "), factor, quantity == "dbz", is_total)


def unit_of(text: str, names: str) -> Unit | None:
    """Infer the quantity from a field's unit and names, or return None if it is none of ours.

    A description may follow the names after " | ". It may mention other things, such as snow,
    without ruling the field out.
    """
    words, rain = re.sub("[_-]", " ", names.lower()), unit_as("rain_mm_h", text)
    if re.search(_OTHER_THINGS, words.partition(" | ")[0]):
        return None
    if rain and rain.factor == 1 and not rain.is_total:
        return rain
    if _plain(text).startswith("dbz"):
        return unit_as("dbz", text)
    units = (unit_as(quantity, text) for quantity, sign in _NAMED.items() if re.search(sign, words))
    return next(filter(None, units), None)


def _plain(text: str) -> str:
    plain = " ".join(text[:100].translate(_SUPERSCRIPTS).lower().replace("**", "^").split())
    plain = re.sub(r" \(?(above )?(a?msl|asl|(mean )?sea level)\)?$", "", plain)
    plain = re.sub(r"/ ?\((.*)\)$", _each_dividing, plain.replace(" per ", "/"))
    return re.sub(r"\b(mm|kg)(?=(h|hr|hour|m)\^?-)", r"\1 ", plain)


def _each_dividing(bracket: re.Match[str]) -> str:
    return _TERM.sub(lambda term: "/" + term[0].lstrip(" .*"), bracket[1])


def _in_si(text: str) -> tuple[float, Powers] | None:
    """The size of the unit, and its powers. A slash divides by the one term after it."""
    plain, at, factor, powers = _plain(text), 0, 1.0, np.zeros(3, int)
    while term := _TERM.match(plain, at):
        divides, count, name, exponent = term.groups()
        name = name.removesuffix("s") if len(name) > 2 else name
        if name not in _SYMBOLS or not float(count or 1):
            return None
        power = int(exponent or 1) * (-1 if divides else 1)
        factor *= (float(count or 1) * _SYMBOLS[name][0]) ** power
        powers, at = powers + power * np.array(_SYMBOLS[name][1]), term.end()
    length, mass, time = powers.tolist()
    is_whole = 0 < at == len(plain) and 0 < factor < math.inf
    return (factor, (length, mass, time)) if is_whole else None
