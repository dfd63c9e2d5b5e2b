"""The kinds of value that settings take."""

import datetime
import math
import re
from pathlib import Path
from typing import Any

from arinc_io.coordinates import parse_position
from arinc_io.magnetic import check_date
from fms_planner.aircraft.profile import is_shipped
from fms_planner.airspace import Zone, read_layer
from fms_planner.cli.settings import Kind
from fms_planner.errors import InputError
from fms_planner.flight import Fix
from fms_planner.tomlfile import check_keys

_NAME = re.compile(r"[A-Z0-9]+(/[A-Z0-9.-]+)?")
_PACKED = re.compile(r"\d+[NS]/?\d+[EW]|[NS]\d+/?[EW]\d+")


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
    if isinstance(value, list):
        value = "{:.10f},{:.10f}".format(*_numbers(value, 2))
    return parse_position(_text(value))


def _place(value: Any) -> tuple[float, float] | str:
    """A position, or else a name to look up."""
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
    """A TOML table, or text that stands for its main key, with "=WEIGHT" after it if wanted."""
    if not isinstance(value, dict):
        main, equals, weight = _text(value).rpartition("=")
        return {main_key: main, "weight": weight} if equals else {main_key: value}
    check_keys("its table", value, [main_key, *other_keys])
    if main_key not in value:
        raise InputError(f"its table lacks the key {main_key}")
    return value


def _ring(value: Any) -> list[tuple[float, float]]:
    return [
        _position(item) for item in (value if isinstance(value, list) else _text(value).split(";"))
    ]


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


def weighted(value: Any, folder: Path, key: str = "weight") -> tuple[Path, float]:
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


NUMBER = Kind("N", "a number", lambda value, _: _number(value))
WHOLE = Kind("N", "a whole number", lambda value, _: _whole(value))
NAME = Kind("NAME", "text", lambda value, _: _text(value))
CHOICE = Kind("NAME", "text", lambda value, _: str(value).lower())
FILE = Kind("FILE", "a file name", lambda value, folder: folder / _text(value))
AIRCRAFT = Kind("NAME|FILE", "a profile's name or file", _aircraft)
POSITION = Kind("LAT,LON", "a position such as 33.54,-96.23", lambda value, _: _position(value))
PLACE = Kind("LAT,LON|NAME", "a position or a name", lambda value, _: _place(value))
SWITCH = Kind("", "true or false", lambda value, _: _switch(value))
DATE = Kind("YYYY-MM-DD", "a date such as 2026-01-31", lambda value, _: _date(value))
TIME = Kind("TIME", "a time such as 2013-08-16T03:00Z", lambda value, _: _time(value))
BOX = Kind("S,W,N,E", "south,west,north,east in degrees", lambda value, _: _numbers(value, 4))
WEIGHTS = Kind("NAME|N,...", "a preset or a list of numbers", lambda value, _: _weights(value))
NUMBERS = Kind("N,...", "a list of numbers", lambda value, _: _numbers(value))
COUNTS = Kind("N,...", "a list of whole numbers", lambda value, _: _counts(value))
ZONE = Kind("P;P;P[=WEIGHT]", "a list of polygons", lambda value, _: _zone(value, False))
CORRIDOR = Kind("P;P;P[=WEIGHT]", "a list of polygons", lambda value, _: _zone(value, True))
LAYER = Kind(
    "FILE[=WEIGHT]", "a list of grid files", lambda v, folder: read_layer(*weighted(v, folder))
)
QUERY = Kind("LAT,LON", "a list of positions", lambda value, _: _query(value))
WEATHER_SET = Kind("FILE|SEED", "a list of files and seeds", _weather_set)
