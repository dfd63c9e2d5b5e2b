"""What the user says about a file that does not say it itself, or says it wrongly."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any

from fms_planner.errors import InputError, check_choice, check_count, check_number, check_pair
from fms_planner.weather.field import check_time
from fms_planner.weather.frames import checked_position
from fms_planner.weather.projected import check_crs, check_transform
from fms_planner.weather.quantities import QUANTITIES


def _check_code(name: str, code: Any) -> float:
    return math.nan if isinstance(code, Real) and math.isnan(code) else check_number(name, code)


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "quantity": partial(check_choice, choices=QUANTITIES),
    "variable": lambda _, name: str(name),
    "grid_centre": check_pair,
    "grid_cell_m": check_number,
    "first_row": partial(check_choice, choices=("north", "south")),
    "grid_crs": check_crs,
    "grid_transform": check_transform,
    "value_scale": partial(check_number, low=0, exclusive=True),
    "value_offset": check_number,
    "nodata": _check_code,
    "no_echo": _check_code,
    "radar_site": checked_position,
    "sweep": partial(check_count, low=0, high=255),
    "weather_time": check_time,
}
OPTION_NAMES = tuple(_CHECKS)


class Options:
    """The user's options, with a record of which were used, so that none is silently ignored.

    Options that are `shared` among several files never replace what one of them states. The files
    are `mixed` if they are in several formats. `notes` collects the remarks of the present reader.
    """

    def __init__(self, given: Mapping[str, Any], shared: bool = False, mixed: bool = False) -> None:
        self.shared, self.mixed = shared, mixed
        self.notes: list[str] = []
        self._values = {
            name: _CHECKS[check_choice("each option", name, _CHECKS)](name, value)
            for name, value in given.items()
            if value is not None
        }
        self._unused = dict.fromkeys(self._values)

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def peek(self, name: str) -> Any:
        """Return an option's value without counting it as used."""
        return self._values.get(name)

    def get(self, name: str, default: Any = None) -> Any:
        self._unused.pop(name, None)
        return self._values.get(name, default)

    def need(self, **what_by_name: str) -> list[Any]:
        """Return the options' values, or raise one error that asks for all that are missing."""
        if missing := [name for name in what_by_name if name not in self]:
            facts = ", ".join(dict.fromkeys(what_by_name[name] for name in missing))
            raise InputError(f"does not state {facts}: give {spelled(*missing)}")
        return [self.get(name) for name in what_by_name]

    def fill(self, stated: Mapping[str, Any], **what_by_name: str) -> list[Any]:
        """Return the facts that the file states, taking each missing one from its option."""
        gaps = {name: what for name, what in what_by_name.items() if stated.get(name) is None}
        given = dict(zip(gaps, self.need(**gaps), strict=True))
        return [given[x] if x in gaps else self.correct(x, stated[x]) for x in what_by_name]

    def correct(self, name: str, own: Any, *, is_stated: bool = True) -> Any:
        """Return the option in place of the file's own value, unless it may be for another file."""
        if name not in self or (is_stated and self.shared):
            return own
        if is_stated:
            self.notes.append(f"{name} is taken as given, in place of what the file states")
        return self.get(name)

    def check_all_used(self, quantities: list[str]) -> None:
        if self._values.get("quantity", quantities[0]) not in quantities:
            wanted = self.get("quantity")
            raise InputError(f"is read as {quantities[0]}, not as {wanted}")
        self.get("quantity")
        if self._unused:
            raise InputError(f"states this itself or has no use for it: {spelled(*self._unused)}")


def spelled(*names: str) -> str:
    flags = " ".join("--" + name.replace("_", "-") for name in names)
    return f"{', '.join(names)} ({flags} on the command line)"
