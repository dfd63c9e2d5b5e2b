"""The versioned TOML files that users keep: aircraft profiles and scenarios."""

import difflib
import re
from collections.abc import Collection, Mapping
from typing import Any

import tomli

from arinc_io import FormatError
from arinc_io.errors import shown, within
from arinc_io.files import MIB, PathLike, read_text
from arinc_io.values import MAX_NESTING, check_nesting, too_deep
from fms_planner.errors import InputError, as_input_errors

VERSION = 1
MAX_FILE_BYTES = MIB

# The parser's time grows with the square of the parts in a dotted key, so long keys are refused.
_KEY_PART = r"""[ \t]*(?:[\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')[ \t]*"""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}\.){{{MAX_NESTING}}}", re.MULTILINE)
_MISTAKES = {
    "[\u201c\u201d\u2018\u2019]": "use plain quotation marks",
    r'"[^"]*\\': "write a path with / or in single quotes",
    r"^[^=]*=\s*-?\d+,\d+\s*(#|$)": "write numbers with a point, and no comma",
    r"^[^=]*=\s*(?!true|false)[A-Za-z]": (
        "text needs quotation marks, and true and false are in lower case"
    ),
}


def read_table(path: PathLike, keys: Collection[str]) -> dict[str, Any]:
    """The file's keys and values, without its version. A key outside `keys` is an error."""
    try:
        text = read_text(path, MAX_FILE_BYTES)
    except FormatError as error:
        raise InputError(f"{error}; a TOML file was expected here") from error
    with as_input_errors(), within(path):
        table = _parsed(text)
    version = table.pop("version", None)
    if version is None:
        raise InputError(f"{path}: lacks its first line, version = {VERSION}")
    if type(version) is not int or version != VERSION:
        raise InputError(f"{path}: has version {version!r}; this release reads version {VERSION}")
    check_keys(str(path), table, keys)
    return table


def _parsed(text: str) -> dict[str, Any]:
    if _LONG_KEY.search(text):
        raise too_deep()
    try:
        table = tomli.loads(text)
    except RecursionError as error:
        raise too_deep() from error
    except tomli.TOMLDecodeError as error:
        raise FormatError(f"is not valid TOML: {error}{_advice(text, str(error))}") from error
    except ValueError as error:
        raise FormatError("has a number with too many digits") from error
    check_nesting(table)
    _check_integers(table)
    return table


def _advice(text: str, complaint: str) -> str:
    """A hint about the line that the parser complains of, or about the last if it names none."""
    place = re.search(r"at line (\d+)", complaint)
    line = text.split("\n")[int(place[1]) - 1 if place else -1][:200]
    cures = (f"; {cure}" for sign, cure in _MISTAKES.items() if re.search(sign, line))
    return next(cures, "")


def _check_integers(value: Any) -> None:
    """Refuse integers beyond TOML's 64 bits, which can be too long for Python even to print."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_integers(item)
    elif isinstance(value, int) and value.bit_length() > 64:
        raise FormatError("has a number with too many digits")


def check_keys(where: str, table: Mapping[str, object], keys: Collection[str]) -> None:
    for key in table:
        if key not in keys:
            near = difflib.get_close_matches(key.lower(), keys, n=1)
            advice = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(keys)}"
            raise InputError(f"{where}: unknown key {shown(key)}; {advice}")
