"""Numbers, times, XML and JSON as files hold them."""

import json
import re
from datetime import datetime, time, timezone
from typing import Any, NoReturn
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from arinc_io.errors import FormatError, shown

MAX_NESTING = 64
MAX_JSON_VALUES = 4_000_000
MAX_XML_ELEMENTS = 500_000

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[,.]\d{3}")
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
_TIME = re.compile(r"(\d{4}-\d\d-\d\d)([T ]\d\d.*)?")


def number(text: str, field: str) -> float:
    """Read a number more strictly than float(), which takes "nan", "1_0" and foreign digits."""
    text = text.strip()
    if len(text) > 40 or not _NUMBER.fullmatch(text):
        raise FormatError(f"{field} must be a number, not {shown(text)}")
    return float(text)


def optional_number(text: str | None, field: str) -> float | None:
    return number(text, field) if text and text.strip() else None


def check_unambiguous(text: str, field: str) -> None:
    """Refuse feet or metres such as 5.000 or 5,000, which may mean five or five thousand."""
    if _THOUSANDS.fullmatch(text):
        raise FormatError(
            f"{field} of {text} could be thousands or a fraction: write it with no comma or point"
        )


def parse_time(text: str, field: str, *, is_end: bool) -> datetime:
    """Read ISO 8601, in UTC unless a zone is stated. With `is_end`, a bare date means its end."""
    try:
        if match := _TIME.fullmatch(text.strip().upper()):
            moment = datetime.fromisoformat(match[0].replace("Z", "+00:00"))
            if is_end and not match[2]:
                moment = datetime.combine(moment, time.max)
            if 1900 < moment.year < 9000:
                return moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)
    except ValueError:
        pass
    raise FormatError(f"{field} must be a time such as 2026-07-21T07:00Z, not {shown(text)}")


def is_json(text: str) -> bool:
    """Recognise JSON by its start. An INI file also begins with a bracket, but then has a word."""
    return bool(re.match(r'\s*(\{|\[\s*([][{"\d-]|\Z))', text))


def parse_json(text: str) -> Any:
    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise FormatError(f"has over {MAX_JSON_VALUES:,} values, which is the limit for JSON")
    try:
        value = json.loads(text, object_pairs_hook=_object_of)
    except RecursionError as error:
        raise too_deep() from error
    except ValueError as error:
        raise FormatError(f"is not valid JSON: {error}") from error
    check_nesting(value)
    return value


def check_nesting(value: Any) -> None:
    level: list[Any] = [[value]]
    for _ in range(MAX_NESTING + 1):
        groups = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in groups for item in group if isinstance(item, list | dict)]
    if level:
        raise too_deep()


def _object_of(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a key with two different values, of which json would silently keep the last."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) is not value and found[key] != value:
            raise FormatError(f"an object has two values for {shown(key)}")
    return found


def json_text(value: object) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def parse_xml(text: str) -> Element:
    """The root, with tags stripped of their prefixes.

    Nothing is expanded, neither entities nor default attributes nor namespaces, so that the
    work is in proportion to the text.
    """
    tree, parser = _Tree(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = tree.start, tree.end
    parser.CharacterDataHandler = tree.builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    parser.SkippedEntityHandler = _refuse_declaration
    try:
        # The text is decoded already, and some files declare an encoding that they do not have.
        parser.Parse(_DECLARATION.sub(lambda old: "\n" * old[0].count("\n"), text), True)
    except expat.ExpatError as error:
        raise FormatError(f"is not well-formed XML: {error}") from error
    return tree.builder.close()


class _Tree:
    """Stops the parser as soon as a limit is passed."""

    def __init__(self) -> None:
        self.builder = ElementTree.TreeBuilder()
        self._depth = self._count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth, self._count = self._depth + 1, self._count + 1
        if self._depth > MAX_NESTING:
            raise too_deep()
        if self._count > MAX_XML_ELEMENTS:
            raise FormatError(f"has over {MAX_XML_ELEMENTS:,} elements, which is the limit")
        self.builder.start(tag.rpartition(":")[2], attributes)

    def end(self, tag: str) -> None:
        self._depth -= 1
        self.builder.end(tag.rpartition(":")[2])


def _refuse_declaration(*_: object) -> NoReturn:
    raise FormatError("declares XML entities or attributes, which are not expanded")


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def add_element(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    child = ElementTree.SubElement(parent, tag, attributes)
    child.text = text
    return child


def xml_text(root: Element) -> str:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def too_deep() -> FormatError:
    return FormatError(f"is nested over {MAX_NESTING} levels deep, which is the limit")
