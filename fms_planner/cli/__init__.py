"""The fms-planner command. Exit 0: done; 1: no route, or no pass; 2: bad input."""

from collections import UserDict
from importlib import import_module
from typing import Any

import click

from arinc_io import FormatError
from fms_planner.errors import InputError

_MODULES = {  # of this package, by the command that each defines
    **{name: name for name in ("plan", "reroute", "check", "convert", "weather", "limits")},
    **{name: name for name in ("study", "simulate", "example", "library")},
    "path-map": "pathmap",
}


class _OnDemand(UserDict[str, Any]):
    """Commands by name. Each is imported when it is asked for, so that none waits for the rest."""

    def __getitem__(self, name: str) -> Any:
        return getattr(import_module(f"{__name__}.{self.data[name]}"), name.replace("-", "_"))


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, FormatError) as error:
            raise _BadInput(str(error)) from error
        except MemoryError as error:
            raise _BadInput(f"not enough memory for this request. {error}") from error
        except KeyboardInterrupt:
            ctx.exit(130)  # click's own 1 would read as "no route"


@click.group(
    cls=_Commands, commands=_OnDemand(_MODULES), context_settings={"max_content_width": 100}
)
@click.version_option(package_name="fms-planner")
def main() -> None:
    """Plan routes around hazardous weather with few, flyable turns.

    Not certified avionics. Not for navigation.
    """
