"""Settings. Each is a command-line flag, and a key of the same name in a scenario file."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, cast

import click

from arinc_io import FormatError
from fms_planner.cli.help import Flag, Function, Topic, flag
from fms_planner.errors import FieldError, InputError
from fms_planner.tomlfile import check_keys, read_table

_UNREADABLE = (ValueError, TypeError, OverflowError)  # what converting a wrong value raises


@dataclass(frozen=True)
class ValueType:
    """How the value of a setting is written and read.

    Attributes:
        metavar: What stands for the value in --help. It is empty for a switch, which has none.
        wanted: The end of the complaint "must be ...".
        convert: Takes a flag's text or a TOML value, and the folder that paths start from.
    """

    metavar: str
    wanted: str
    convert: Callable[[Any, Path], Any]


@dataclass(frozen=True)
class Setting:
    """A row of the table from which the flags, their help and the scenario keys are all made.

    Attributes:
        key: Its name in a scenario. The flag is the same, with hyphens for underscores.
        topic: The heading that it stands under in --help.
        type: How its value is read.
        help: Whole sentences that make sense without those of any other flag.
        default: What --help gives as the default. The code that reads the setting applies it.
        group: Settings of the same group exclude each other.
        many: Whether the flag may be repeated, and the key takes a list.
        voids: For a switch, the keys that mean nothing while it is on.
        lookalike: The key of a setting that users mistake for this one.
    """

    key: str
    topic: Topic
    type: ValueType
    help: str
    _: KW_ONLY
    default: str | float | None = None
    group: str = ""
    many: bool = False
    voids: Sequence[str] = ()
    lookalike: str = ""

    @property
    def flag(self) -> str:
        return _flag_name(self.key)

    @property
    def full_help(self) -> str:
        text = f"{self.help} Repeatable." if self.many else self.help
        if self.default is None:
            return text
        default = self.default if isinstance(self.default, str) else f"{self.default:g}"
        return f"{text} Default: {default}."


def table(*rows: Setting, without: Iterable[str] = ()) -> tuple[Setting, ...]:
    """A command's settings. A later row replaces an earlier one with its key, to reword it."""
    by_key = {row.key: row for row in rows}
    for key in without:
        del by_key[key]
    return tuple(by_key.values())


def keys_of(settings: Iterable[Setting]) -> tuple[str, ...]:
    return tuple(setting.key for setting in settings)


def with_flags(settings: Sequence[Setting]) -> Callable[[Function], Function]:
    """Gives a command a flag for each setting. A flag that is not given is None or empty."""

    def decorate(command: Function) -> Function:
        for setting in reversed(settings):
            name = setting.flag
            details: dict[str, Any] = {"metavar": setting.type.metavar, "multiple": setting.many}
            if not setting.type.metavar:
                details = {"is_flag": True, "default": None}
                if not name.startswith("--no-"):  # so that a scenario's switch can be turned off
                    name += f"/--no-{name[2:]}"
            details["is_setting"] = True
            command = flag(name, topic=setting.topic, help=setting.full_help, **details)(command)
        return command

    return decorate


class _AnyKey(set[str]):
    def __contains__(self, key: object) -> bool:
        return True


def _read_scenario(path: Path, keys: Collection[str]) -> dict[str, Any]:
    """A key that is real but misplaced is told apart from one that is misspelt."""
    stated = read_table(path, _AnyKey())
    for key in stated:
        if key not in keys and (advice := _where_it_belongs(key)):
            raise InputError(f"{path}: unknown key {key!r}; {advice}")
    check_keys(str(path), stated, keys)
    return stated


def _where_it_belongs(key: str) -> str:
    """This imports every command, so it is only for reporting an error."""
    ctx = click.get_current_context()
    if key in _keys_of_flags(ctx.command, is_setting=False):
        return f"{_flag_name(key)} can only be given as a flag"
    commands = cast(click.Group, ctx.find_root().command).commands.items()
    takers = [
        f"`{name}`" for name, each in commands if key in _keys_of_flags(each, is_setting=True)
    ]
    return f"it is for {' or '.join(takers)}, not `{ctx.command.name}`" if takers else ""


def _keys_of_flags(command: click.Command, *, is_setting: bool) -> list[str]:
    flags = (each for each in command.params if isinstance(each, Flag))
    return [each.opts[-1][2:].replace("-", "_") for each in flags if each.is_setting == is_setting]


def _flag_name(key: str) -> str:
    return "--" + key.replace("_", "-")


class Settings:
    """A scenario's values with the flags laid over them. Each remembers where it came from."""

    def __init__(
        self, known: Sequence[Setting], flags: Mapping[str, Any], scenario: Path | None = None
    ) -> None:
        self._known = {setting.key: setting for setting in known}
        self._values: dict[str, Any] = {}
        self._origins: dict[str, str] = {}
        if scenario is not None:
            stated = _read_scenario(scenario, self._known)
            self._lay_over(stated, scenario.parent, lambda key: f"{scenario}: {key}")
        given = {key: text for key, text in flags.items() if text not in (None, ())}
        self._lay_over(given, Path(), lambda key: self._known[key].flag)
        for key in [key for key, value in self._values.items() if value is True]:
            self._drop_voided(self._known[key], given)

    def _lay_over(self, layer: Mapping[str, Any], folder: Path, name: Callable[[str], str]) -> None:
        """A value displaces the others of its group from lower layers. In its own they clash."""
        for key, value in layer.items():
            setting = self._known[key]
            # A switch that is off excludes nothing.
            for other in self._excluded_by(setting) if value is not False else ():
                if layer.get(other, False) is not False:
                    raise InputError(f"{name(key)} and {name(other)} exclude each other")
                self._values.pop(other, None)
            if setting.many:
                items = value if isinstance(value, list | tuple) else [value]
                self._values[key] = [self._read(setting, item, folder, name) for item in items]
            else:
                self._values[key] = self._read(setting, value, folder, name)
            self._origins[key] = name(key)

    def _read(self, setting: Setting, value: Any, folder: Path, name: Callable[[str], str]) -> Any:
        try:
            return setting.type.convert(value, folder)
        except (FormatError, InputError) as error:
            raise InputError(f"{name(setting.key)}: {error}") from error
        except _UNREADABLE as error:
            complaint = f"{name(setting.key)} must be {setting.type.wanted}, not {value!r}"
            if other := self._known.get(setting.lookalike):
                with suppress(*_UNREADABLE):
                    other.type.convert(value, folder)
                    complaint += f"; did you mean {other.flag}?"
            raise InputError(complaint) from error

    def _drop_voided(self, switch: Setting, flags: Mapping[str, Any]) -> None:
        """A switch given as a flag drops the scenario's keys that it voids. Other mixes clash."""
        for key in self.given(*switch.voids):
            if key in flags or switch.key not in flags:
                raise InputError(f"{self.name(key)} cannot go with {self.name(switch.key)}")
            del self._values[key]

    def _excluded_by(self, setting: Setting) -> list[str]:
        others = (other for other in self._known.values() if other is not setting)
        return [other.key for other in others if setting.group and other.group == setting.group]

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            raise InputError(f"{self._known[key].flag} is needed")
        return self._values[key]

    def suggest(self, **values: Any) -> None:
        """Sets those of these keys that the user has not given."""
        self._values = values | self._values

    def knows(self, key: str) -> bool:
        """Whether the command has such a setting, given or not."""
        return key in self._known

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, default)

    def given(self, *keys: str) -> dict[str, Any]:
        """The values of those of the keys that are set, to pass on as keyword arguments."""
        return {key: self._values[key] for key in keys if key in self._values}

    def renamed(self, key_of_field: Mapping[str, str]) -> dict[str, Any]:
        """Like `given`, for arguments whose names differ from the keys."""
        return {field: self[key] for field, key in key_of_field.items() if key in self}

    def name(self, key: str) -> str:
        """What the user calls the setting: its flag, or its file and key."""
        return self._origins.get(key) or (self._known[key].flag if key in self._known else key)

    def require(self, key: str, *needed: str) -> None:
        """Refuses `key` unless one of `needed` is set too, since it would have no effect."""
        if key in self and not any(other in self for other in needed):
            raise InputError(f"{self.name(key)} needs {' or '.join(map(self.name, needed))}")

    @contextmanager
    def blamed(self, **key_of_field: str) -> Iterator[None]:
        """Reports a complaint about a field under the name of the setting that filled it."""
        try:
            yield
        except FieldError as error:
            key = key_of_field.get(error.field, error.field)
            key = "winds" if key == "wind" and "winds" in self else key  # both fill one field
            raise InputError(f"{self.name(key)} {error.complaint}") from error
