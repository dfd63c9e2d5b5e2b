"""A leg as named values, for the two formats that can hold all of it."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from arinc_io.legs import Leg

DETAILS = {field.name: field.default for field in fields(Leg)[3:]}


def details_in_use(legs: Sequence[Leg]) -> list[str]:
    return [
        name
        for name, default in DETAILS.items()
        if name in ("path_terminator", "altitude_ft")
        or any(getattr(leg, name) != default for leg in legs)
    ]


def leg_from(
    ident: Any, position: tuple[Any, Any] | None, details: Mapping[str, Any], first: bool
) -> Leg:
    given = {name: details[name] for name in DETAILS if details.get(name) not in (None, "")}
    given.setdefault("path_terminator", "IF" if first else "TF")
    return Leg(ident, *(position or (None, None)), **given)
