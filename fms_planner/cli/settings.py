"""Settings: each is a command-line flag, and a scenario key of the same name."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from arinc_io import FormatError
from fms_planner.errors import FieldError, InputError
from fms_planner.tomlfile import read_table

Command = TypeVar("Command", bound=Callable[..., Any])


@dataclass(frozen=True)
class Kind:
    """`convert` takes a flag's text or a TOML value, and the folder that paths start from."""

    metavar: str
    wanted: str
    convert: Callable[[Any, Path], Any]


@dataclass(frozen=True)
class Setting:
    key: str
    kind: Kind
    help: str
    rivals: str = ""  # settings that share this name exclude each other
    many: bool = False  # the flag may be repeated, and the key takes a list
    voids: Sequence[str] = ()  # the keys that mean nothing while this switch is on

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")

    def convert(self, value: Any, folder: Path) -> Any:
        if not self.many:
            return self.kind.convert(value, folder)
        items = value if isinstance(value, list | tuple) else [value]
        return [self.kind.convert(item, folder) for item in items]


def with_flags(settings: Sequence[Setting]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for setting in reversed(settings):
            if setting.kind.metavar == "":  # a switch, which is None unless it is given
                off = "" if setting.key.startswith("no_") else f"/--no-{setting.flag[2:]}"
                switch = click.option(
                    setting.flag + off, is_flag=True, default=None, help=setting.help
                )
                command = switch(command)
                continue
            option = click.option(
                setting.flag,
                metavar=setting.kind.metavar,
                multiple=setting.many,
                help=setting.help + " Repeatable." * setting.many,
            )
            command = option(command)
        return command

    return decorate


class Settings:
    """A scenario's values with the flags laid over them. Each remembers where it came from."""

    def __init__(
        self, known: Sequence[Setting], flags: Mapping[str, Any], scenario: Path | None
    ) -> None:
        self._known = {setting.key: setting for setting in known}
        self._values: dict[str, Any] = {}
        self._origins: dict[str, str] = {}
        if scenario is not None:
            table = read_table(scenario, self._known)
            self._lay_over(table, scenario.parent, lambda key: f"{scenario}: {key}")
        given = {key: text for key, text in flags.items() if text not in (None, ())}
        self._lay_over(given, Path(), lambda key: self._known[key].flag)
        for key in [key for key, value in self._values.items() if value is True]:
            self._drop_voided(self._known[key], given)

    def _lay_over(self, layer: Mapping[str, Any], folder: Path, name: Callable[[str], str]) -> None:
        for key, value in layer.items():
            setting = self._known[key]
            # A switch that is off excludes nothing.
            for rival in self._rivals(setting) if value is not False else ():
                if layer.get(rival, False) is not False:
                    raise InputError(f"{name(key)} and {name(rival)} exclude each other")
                self._values.pop(rival, None)
            try:
                self._values[key] = setting.convert(value, folder)
            except (FormatError, InputError) as error:
                raise InputError(f"{name(key)}: {error}") from error
            except (ValueError, TypeError, OverflowError) as error:
                complaint = f"must be {setting.kind.wanted}, not {value!r}"
                raise InputError(f"{name(key)} {complaint}") from error
            self._origins[key] = name(key)

    def _drop_voided(self, switch: Setting, flags: Mapping[str, Any]) -> None:
        """As a flag, the switch overrides the scenario's keys. Anything else is a contradiction."""
        for key in self.given(*switch.voids):
            if key in flags or switch.key not in flags:
                raise InputError(f"{self.name(key)} cannot go with {self.name(switch.key)}")
            del self._values[key]

    def _rivals(self, setting: Setting) -> list[str]:
        others = (other for other in self._known.values() if other is not setting)
        return [other.key for other in others if setting.rivals and other.rivals == setting.rivals]

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            raise InputError(f"{self._known[key].flag} is needed")
        return self._values[key]

    def suggest(self, **values: Any) -> None:
        """Values for keys that were not given."""
        self._values = values | self._values

    def knows(self, key: str) -> bool:
        """Whether the command has such a setting, given or not."""
        return key in self._known

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, default)

    def given(self, *keys: str) -> dict[str, Any]:
        return {key: self._values[key] for key in keys if key in self._values}

    def renamed(self, key_of_field: Mapping[str, str]) -> dict[str, Any]:
        return {field: self[key] for field, key in key_of_field.items() if key in self}

    def name(self, key: str) -> str:
        """What the user calls the setting: its flag, or its file and key."""
        return self._origins.get(key) or (self._known[key].flag if key in self._known else key)

    def require(self, key: str, *needed: str) -> None:
        """Refuse a setting that would be ignored for lack of all of some others."""
        if key in self and not any(other in self for other in needed):
            raise InputError(f"{self.name(key)} needs {' or '.join(map(self.name, needed))}")

    @contextmanager
    def blamed(self, **key_of_field: str) -> Iterator[None]:
        """Report a complaint about a field under the name of the setting that filled it."""
        try:
            yield
        except FieldError as error:
            key = key_of_field.get(error.field, error.field)
            key = "winds" if key == "wind" and "winds" in self else key  # both fill one field
            raise InputError(f"{self.name(key)} {error.complaint}") from error
