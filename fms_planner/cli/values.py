"""The types of value that settings take, each read from a flag's text or from TOML."""

import datetime
import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from arinc_io.coordinates import parse_position
from arinc_io.magnetic import check_date
from fms_planner.aircraft.profile import is_shipped
from fms_planner.airspace import Layer, Zone, read_layer
from fms_planner.cli.settings import ValueType
from fms_planner.errors import InputError
from fms_planner.flight import Fix
from fms_planner.tomlfile import check_keys
from fms_planner.weather.forecast import Drift

# An identifier such as BYP or KJFK/RW22L, and a position that looks like one, such as 3332N09614W.
_NAME = re.compile(r"[A-Z0-9]+(/[A-Z0-9.-]+)?")
_PACKED = re.compile(r"\d+[NS]/?\d+[EW]|[NS]\d+/?[EW]\d+")
_POLYGON = "three or more corners in quotes, such as '33,-97;33,-96;34,-96'"


def _number(value: Any) -> float:
    if isinstance(value, bool) or math.isnan(float(value)):
        raise ValueError
    return float(value)


def _whole(value: Any) -> int:
    if not isinstance(value, str) and type(value) is not int:
        raise TypeError
    return int(value)


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise TypeError
    return value


def _numbers(value: Any, count: int | None = None) -> tuple[float, ...]:
    items = value if isinstance(value, list) else _text(value).split(",")
    if count is not None and len(items) != count:
        raise ValueError
    return tuple(map(_number, items))


def _position(value: Any) -> tuple[float, float]:
    if isinstance(value, list):  # as text, a pair of numbers gets the parser's checks and messages
        value = "{:.10f},{:.10f}".format(*_numbers(value, 2))
    return parse_position(_text(value))


def _place(value: Any) -> tuple[float, float] | str:
    """A name to look up, or else a position."""
    name = value.strip().upper() if isinstance(value, str) else ""
    return name if _NAME.fullmatch(name) and not _PACKED.fullmatch(name) else _position(value)


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise TypeError
    return value


def _date(value: Any) -> datetime.date:
    day = datetime.date.fromisoformat(
        str(value)[:10] if isinstance(value, datetime.date) else value
    )
    check_date(day)
    return day


def _time(value: Any) -> datetime.datetime:
    return datetime.datetime.fromisoformat(str(value).upper().replace("Z", "+00:00"))


def _weights(value: Any) -> str | tuple[float, ...]:
    return value.lower() if isinstance(value, str) and "," not in value else _numbers(value)


def _aircraft(value: Any, folder: Path) -> str | Path:
    name = _text(value)
    return name if is_shipped(name) else folder / name


def _counts(value: Any) -> tuple[int, ...]:
    return tuple(map(_whole, value if isinstance(value, list) else _text(value).split(",")))


def _table(value: Any, main_key: str, *other_keys: str) -> dict[str, Any]:
    """A TOML table as it is. The text VALUE or VALUE=WEIGHT becomes one, under `main_key`."""
    if not isinstance(value, dict):
        main, equals, weight = _text(value).rpartition("=")
        return {main_key: main, "weight": weight} if equals else {main_key: value}
    check_keys("its table", value, [main_key, *other_keys])
    if main_key not in value:
        raise InputError(f"its table lacks the key {main_key}")
    return value


def _ring(value: Any) -> list[tuple[float, float]]:
    corners = value if isinstance(value, list) else _text(value).split(";")
    if len(corners) == 1:  # a shell ends the command at a semicolon that is not in quotes
        raise ValueError
    return [_position(corner) for corner in corners]


def _zone(value: Any, keep_inside: bool) -> Zone:
    table = _table(value, "points", "holes", "weight", "name", "floor_ft", "ceiling_ft")
    return Zone(
        _ring(table["points"]),
        _number(table.get("weight", math.inf)),
        [_ring(hole) for hole in table.get("holes", [])],
        keep_inside,
        table.get("name", "the corridor" if keep_inside else "a zone"),
        floor_ft=table.get("floor_ft"),
        ceiling_ft=table.get("ceiling_ft"),
    )


def _weighted_file(value: Any, folder: Path, key: str = "weight") -> tuple[Path, float]:
    """A file and its number, from FILE=NUMBER or a table. The number is 1 by default."""
    table = _table(value, "file", key)
    return folder / _text(table["file"]), _number(table.get(key, table.get("weight", 1)))


def _query(value: Any) -> tuple[Fix, int | None]:
    if not isinstance(value, dict):
        return Fix(*_position(value)), None
    table = _table(value, "at", "name", "course_deg", "tolerance_deg", "max_links")
    cone = {key: table[key] for key in ("course_deg", "tolerance_deg") if key in table}
    return Fix(*_position(table["at"]), table.get("name"), **cone), table.get("max_links")


def _weather_set(value: Any, folder: Path) -> int | Path:
    return _whole(value) if str(value).isdecimal() else folder / _text(value)


def _layer(value: Any, folder: Path) -> Layer:
    return read_layer(*_weighted_file(value, folder))


def _member(value: Any, folder: Path) -> tuple[Path, float]:
    return _weighted_file(value, folder, "probability")


def _stored_number(value: Any) -> float:
    return math.nan if str(value).lower() == "nan" else _number(value)


def _drift(value: Any) -> Drift:
    return Drift(*_numbers(value.replace("/", ",") if isinstance(value, str) else value, 2))


def _motion(value: Any) -> Drift | str:
    return "estimate" if str(value).lower() == "estimate" else _drift(value)


def _duration_s(value: Any) -> float:
    """Seconds, or minutes:seconds, or hours:minutes:seconds."""
    parts = [_number(part) for part in str(value).split(":", 2)]
    if parts[1:] and not (parts[0] >= 0 and all(0 <= part < 60 for part in parts[1:])):
        raise ValueError(value)
    return float(sum(part * 60**place for place, part in enumerate(reversed(parts))))


def _plain(metavar: str, wanted: str, convert: Callable[[Any], Any]) -> ValueType:
    """A type that names no file, and so has no use for the scenario's folder."""
    return ValueType(metavar, wanted, lambda value, _: convert(value))


SWITCH = _plain("", "true or false", _switch)
NUMBER = _plain("N", "a number", _number)
WHOLE = _plain("N", "a whole number", _whole)
NUMBERS = _plain("N,...", "a list of numbers", _numbers)
COUNTS = _plain("N,...", "a list of whole numbers", _counts)
STORED_NUMBER = _plain("N|nan", "a number or nan", _stored_number)
TRANSFORM = _plain("A,B,C,D,E,F", "six numbers", _numbers)
WEIGHTS = _plain("NAME|N,...", "a preset or a list of numbers", _weights)

NAME = _plain("NAME", "text", _text)
LABEL = _plain("NAME", "text", str)  # a name that may be a number in TOML, as a band's is
CHOICE = _plain("NAME", "text", lambda value: str(value).lower())

DATE = _plain("YYYY-MM-DD", "a date such as 2026-01-31", _date)
TIME = _plain("TIME", "a time such as 2013-08-16T03:00Z", _time)
DURATION = _plain("S|M:SS", "seconds, or a time such as 12:30", _duration_s)
DRIFT = _plain("DEG/KT", "a direction and a speed such as 270/30", _drift)
MOTION = _plain("DEG/KT|estimate", "a direction and a speed such as 250/25, or estimate", _motion)

POSITION = _plain("LAT,LON", "a position such as 33.54,-96.23", _position)
PLACE = _plain("LAT,LON|NAME", "a position or a name", _place)
QUERY = _plain("LAT,LON", "a position such as 33.54,-96.23", _query)
BOX = _plain("S,W,N,E", "south,west,north,east in degrees", partial(_numbers, count=4))
ZONE = _plain("P;P;P[=WEIGHT]", _POLYGON, partial(_zone, keep_inside=False))
CORRIDOR = _plain("P;P;P[=WEIGHT]", _POLYGON, partial(_zone, keep_inside=True))

FILE = ValueType("FILE", "a file name", lambda value, folder: folder / _text(value))
AIRCRAFT = ValueType("NAME|FILE", "a profile's name or file", _aircraft)
LAYER = ValueType("FILE[=WEIGHT]", "a grid file, or FILE=WEIGHT", _layer)
MEMBER = ValueType("FILE[=PROBABILITY]", "a file, or FILE=PROBABILITY", _member)
WEATHER_SET = ValueType("FILE|SEED", "a file or a seed", _weather_set)
