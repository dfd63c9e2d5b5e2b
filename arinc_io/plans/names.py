"""Identifiers that fit a format, with no two places under one name."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from arinc_io.legs import Leg


def fresh_names(taken: set[str], stem: str = "WPT") -> Iterator[str]:
    """Yield unused names of five characters: WPT01 to WPT99, then WP100 and so on."""
    for number in count(1):
        digits = f"{number:02}"
        name = stem[: max(5 - len(digits), 0)] + digits
        if name not in taken:
            yield name


def plain(text: str, kept: str = "") -> str:
    """Keep only capitals, digits and the `kept` characters, after taking off any accents."""
    return re.sub(f"[^A-Z0-9{kept}]", "", unicodedata.normalize("NFKD", text).upper())


def with_plain_names(legs: Sequence[Leg], longest: int) -> list[Leg]:
    """Make every name fit the format. A point that is renamed no longer counts as published."""
    wanted = [plain(leg.ident)[:longest] for leg in legs]
    fresh = fresh_names(set(wanted))
    # Names that fit as they are get the first claim.
    owners = {leg.ident: leg for leg in reversed(legs) if leg.ident == plain(leg.ident)[:longest]}
    given: dict[object, str] = {}
    renamed = []
    for leg, name in zip(legs, wanted, strict=True):
        key = leg.ident, leg.position
        if key not in given:
            owner = owners.setdefault(name, leg)
            given[key] = name if name and (owner.ident, owner.position) == key else next(fresh)
        same = given[key] == leg.ident
        renamed.append(leg if same else replace(leg, ident=given[key], kind="", region=""))
    return renamed


def is_published(leg: Leg) -> bool:
    """Whether another system can look the point up by its name."""
    return leg.kind not in ("", "runway") and bool(re.fullmatch("[A-Z0-9]{1,5}", leg.ident))
