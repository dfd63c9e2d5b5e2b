"""The class, altitudes and times of an area, from the properties that each source gives it."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from typing import Any

from arinc_io import openair
from arinc_io.errors import FormatError, shown, within
from arinc_io.legs import one_line
from arinc_io.navdata.airspace import RESTRICTIONS
from arinc_io.plans.geojson import Json
from arinc_io.values import parse_time
from fms_planner.airspace import classes
from fms_planner.airspace.raw import limit_ft
from fms_planner.units import FOOT_M

TOP_MARGIN_FT = 5000.0  # over the stated top of a storm; our choice
# A convective forecast or a G-AIRMET holds for half its interval of issue on each side of its time.
_FORECAST_HOLDS, _AIRMET_HOLDS = timedelta(hours=1), timedelta(hours=1.5)
_SECONDS_1990, _SECONDS_2200 = 631_152_000, 7_258_118_400
_CATEGORIES = ("class", "CLASS", "category", "TYPE_CODE", "hazard", "data")
_TYPES = ("type", "TYPE", "LOCAL_TYPE")  # these count only if they hold a known class
_TEXTS = ("rawAirSigmet", "rawSigmet", "rawText", "cwaText")
# For the floor and the ceiling: our own key, the prefix of the FAA's, and openAIP's.
_LIMITS = {
    "floor_ft": ("LOWER", "lowerLimit", "lowerCeiling"),
    "ceiling_ft": ("UPPER", "upperLimit", "upperCeiling"),
}
_OPENAIP_UNITS = {"0": "M", "1": "FT", "6": "FL"}
_OPENAIP_DATUMS = {"0": "GND", "1": "MSL", "2": "STD"}
_OPENAIP_CLASSES = dict(enumerate("ABCDEFG"))
_OPENAIP_TYPES = {1: "restricted", 2: "danger", 3: "prohibited", 4: "CTR", 5: "TMZ", 6: "RMZ"}
_OPENAIP_TYPES |= {7: "TMA", 8: "TRA", 9: "TSA", 10: "FIR", 11: "UIR", 12: "ADIZ", 13: "ATZ"}
_OPENAIP_TYPES |= {14: "MATZ", 15: "AWY", 16: "MTR", 17: "alert", 18: "warning", 21: "GSEC"}
_OPENAIP_TYPES |= {23: "TIZ", 24: "TIA", 25: "MTA", 26: "CTA", 28: "ASRA", 33: "FIS"}


def fields_of(about: Json, ground_ft: float | None, faults: list[str]) -> dict[str, Any]:
    """Return the keywords for a Zone. An unreadable limit is dropped, and is added to `faults`."""
    category = _category(about)
    if is_report(about):
        limits = _reported_limits(about, "convective" in classes.classes_in(category))
    else:
        limits = {key: _limit_ft(about, key, ground_ft, faults) for key in _LIMITS}
    return {"category": category, **limits, **_times(about)}


def is_report(about: Json) -> bool:
    """Whether it is a SIGMET, an AIRMET, an advisory or a convective forecast."""
    is_own = any(about.get(key) is not None for key in _LIMITS)
    return not is_own and any(key in about for key in ("hazard", "altitudeHi1", "tops", *_TEXTS))


def text_of(about: Json) -> str:
    """Return a report's text on one line, without its outlook."""
    words = " ".join(str(about.get(key) or "") for key in _TEXTS).split()
    return " ".join(words).partition("OUTLOOK")[0]


def moves(about: Json) -> bool:
    speed = str(about.get("movementSpd") or about.get("spd") or 0)
    return is_report(about) and bool(re.fullmatch(r"0*[1-9]\d*", speed))


def _category(about: Json) -> str:
    parts = [str(about[key]) for key in _CATEGORIES if about.get(key)]
    parts += [str(about[key]) for key in _TYPES if classes.is_known(str(about.get(key)))]
    parts += [RESTRICTIONS.get(str(about.get("TYPE_CODE")), ""), "tfr" * ("NOTAM_KEY" in about)]
    if type(about.get("icaoClass")) is int and type(about.get("type")) is int:
        parts += [
            _OPENAIP_CLASSES.get(about["icaoClass"], ""),
            _OPENAIP_TYPES.get(about["type"], ""),
        ]
    return one_line(classes.category_of(parts))


def _limit_ft(about: Json, key: str, ground_ft: float | None, faults: list[str]) -> Any:
    if type(about.get(key)) in (int, float):
        return about[key]
    if about.get(key) is not None:  # the user wrote this key, so a fault in it is an error
        with within(key):
            return limit_ft(openair.level_of(str(about[key])), key, ground_ft)
    prefix, *others = _LIMITS[key]
    if stated := next(filter(None, map(about.get, others)), None):
        text = _openaip_text(stated)
    else:
        text = _spelt(*(about.get(f"{prefix}_{name}") for name in ("VAL", "UOM", "CODE")))
    try:
        return limit_ft(openair.level_of(text), key, ground_ft)
    except FormatError:
        faults.append(shown(stated or text))
        return None


def _openaip_text(limit: Any) -> str:
    """Spell an openAIP limit as OpenAir would. A bare number has no unit, and is ignored."""
    if not isinstance(limit, dict):
        return str(limit) if re.search("[A-Za-z]", str(limit)) else ""
    unit, datum = (str(limit.get(name)) for name in ("unit", "referenceDatum"))
    return _spelt(
        limit.get("value"), _OPENAIP_UNITS.get(unit, unit), _OPENAIP_DATUMS.get(datum, datum)
    )


def _spelt(*parts: Any) -> str:
    """Join a value, its unit and its datum as OpenAir writes them."""
    value, unit, datum = ("" if part is None else str(part).upper() for part in parts)
    value = value.removesuffix(".0")
    if not value or value.startswith(("-", "UNL")) or datum == "UNLTD":
        return "UNL"
    return f"FL{value}" if unit == "FL" else f"{value} {unit} {datum}"


def _reported_limits(about: Json, is_storm: bool) -> dict[str, float | None]:
    """Return a report's floor and ceiling.

    A storm gets no floor, since it must not be underflown. With TOPS ABV FL450 and the like, no
    ceiling is known.
    """
    text = text_of(about)
    in_text_ft = list(_levels_ft(text))  # the fields may have only the first of several layers
    tops_ft = _reported_ft(about, "altitudeHi1", "altitudeHi2", "top", "tops")
    is_open = not tops_ft or re.search(r"ABV ?(FL|\d)", text)
    top_ft = None if is_open else max(tops_ft + in_text_ft)
    if is_storm or "hazard" not in about:
        return {"ceiling_ft": top_ft and top_ft + TOP_MARGIN_FT}
    bases_ft = _reported_ft(about, "altitudeLow1", "altitudeLow2", "base")
    is_open = not bases_ft or re.search(r"BLW ?(FL|\d)|SFC ?/", text)
    base_ft = None if is_open else min(bases_ft + in_text_ft)
    if base_ft and top_ft and base_ft >= top_ft:  # one level, or the two exchanged
        base_ft, top_ft = top_ft - TOP_MARGIN_FT, base_ft + TOP_MARGIN_FT
    return {"floor_ft": base_ft or None, "ceiling_ft": top_ft or None}


def _levels_ft(text: str) -> Iterator[float]:
    """Yield the altitudes in a text, such as FL070/200, 9000FT or SFC/3000M.

    Metres that stand alone are a visibility, and are ignored.
    """
    for levels in re.findall(r"FL(\d{3})(?:/(\d{3})\b)?", text):
        yield from (100.0 * int(level) for level in levels if level)
    yield from map(float, re.findall(r"\b(\d{3,5})FT\b", text))
    yield from (int(metres) / FOOT_M for metres in re.findall(r"/(\d{3,5})M\b", text))


def _reported_ft(about: Json, *keys: str) -> list[float]:
    """Read the altitudes under those keys, which are in feet or in hundreds of feet.

    A word such as FZL is ignored. A number under 1,000 is hundreds if it is a top or is given as
    text, and else is feet.
    """
    found = []
    for key in keys:
        if match := re.fullmatch(r"(FL)?(\d{1,5})(\.0)?", str(about.get(key))):
            is_top, is_text = key.startswith(("top", "altitudeHi")), isinstance(about[key], str)
            is_level = int(match[2]) < 1000 and (is_top or is_text)
            found.append(float(match[2]) * (100 if is_level else 1))
    return [feet for feet in found if feet] if "top" in keys else found


def _times(about: Json) -> dict[str, datetime | None]:
    if first := _time(about, "validTime"):
        holds = _AIRMET_HOLDS if "hazard" in about else _FORECAST_HOLDS
        last = (_time(about, "validTime", is_end=True) or first) + holds
        expires = _time(about, "expireTime", is_end=True) or last
        return {"valid_from": first - holds, "valid_until": max(last, expires)}
    return {
        "valid_from": _time(about, "valid_from") or _time(about, "validTimeFrom"),
        "valid_until": _time(about, "valid_until", is_end=True)
        or _time(about, "validTimeTo", is_end=True),
    }


def _time(about: Json, key: str, *, is_end: bool = False) -> datetime | None:
    """Read a time that is in seconds since 1970, in ISO 8601, or like 20260721_0700."""
    if (value := about.get(key)) is None:
        return None
    # Outside these years, a number is more likely a date in digits, such as 20260721.
    if type(value) in (int, float) and _SECONDS_1990 <= value <= _SECONDS_2200:
        return datetime.fromtimestamp(value, timezone.utc)
    text = re.sub(r"\A(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)\Z", r"\1-\2-\3T\4:\5", str(value))
    return parse_time(text, key, is_end=is_end)
