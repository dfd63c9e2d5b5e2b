"""Numbers, XML and JSON as files hold them."""

import json
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import defusedxml.ElementTree
from defusedxml import DefusedXmlException

from arinc_io.errors import FormatError, shown

MAX_NESTING = 64

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_DECLARATION = re.compile(r"<\?xml[^>]*\?>")


def number(text: str, field: str) -> float:
    """Stricter than float(), which takes "nan", "1_0" and the digits of other scripts."""
    text = text.strip()
    if len(text) > 40 or not _NUMBER.fullmatch(text):
        raise FormatError(f"{field} must be a number, not {shown(text)}")
    return float(text)


def optional_number(text: str | None, field: str) -> float | None:
    return number(text, field) if text and text.strip() else None


def parse_json(text: str) -> Any:
    try:
        value = json.loads(text)
    except RecursionError as error:
        raise _too_deep() from error
    except ValueError as error:
        raise FormatError(f"is not valid JSON: {error}") from error
    level = [value]
    for _ in range(MAX_NESTING):
        groups = (item.values() if isinstance(item, dict) else item for item in level)
        level = [
            item
            for group in groups
            if not isinstance(group, str | int | float | None)
            for item in group
            if isinstance(item, list | dict)
        ]
    if level:
        raise _too_deep()
    return value


def json_text(value: object) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def parse_xml(text: str) -> Element:
    """The root, with tags stripped of their namespaces. Entities are refused, not expanded."""
    # The text is decoded already, and some files declare an encoding that they do not have.
    body = _DECLARATION.sub("", text, count=1)
    try:
        root: Element = defusedxml.ElementTree.fromstring(body)
    except DefusedXmlException as error:
        raise FormatError("declares XML entities, which are not expanded") from error
    except ElementTree.ParseError as error:
        raise FormatError(f"is not well-formed XML: {error}") from error
    level = [root]
    for _ in range(MAX_NESTING):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    if level:
        raise _too_deep()
    return root


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def add_element(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    child = ElementTree.SubElement(parent, tag, attributes)
    child.text = text
    return child


def xml_text(root: Element) -> str:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _too_deep() -> FormatError:
    return FormatError(f"is nested over {MAX_NESTING} levels deep, which is the limit")
