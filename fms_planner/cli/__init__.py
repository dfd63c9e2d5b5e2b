"""The fms-planner command. Exit status 0 is done, 1 is no route or no pass, and 2 is bad input."""

from collections import UserDict
from importlib import import_module
from typing import Any

import click

from arinc_io import FormatError
from fms_planner.cli.help import Command
from fms_planner.errors import InputError

# The module of this package that defines each command, in the order in which --help lists them.
_MODULES = {
    "example": "example",
    "plan": "plan",
    "reroute": "reroute",
    "check": "check",
    "simulate": "simulate",
    "convert": "convert",
    "weather": "weather",
    "limits": "limits",
    "path-map": "pathmap",
    "study": "study",
    "library": "library",
}


class _OnDemand(UserDict[str, Any]):
    """Commands by name. Each is imported when it is asked for, so that none waits for the rest."""

    def __getitem__(self, name: str) -> Any:
        return getattr(import_module(f"{__name__}.{self.data[name]}"), name.replace("-", "_"))


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(Command, click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, FormatError) as error:
            raise _BadInput(str(error)) from error
        except MemoryError as error:
            raise _BadInput(f"not enough memory for this request. {error}") from error
        except KeyboardInterrupt:
            ctx.exit(130)  # click would exit with 1, which here means "no route"

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(ctx, formatter)
        super().format_options(ctx, formatter)


@click.group(
    cls=_Commands,
    commands=_OnDemand(_MODULES),
    context_settings={"max_content_width": 100},
    example=("fms-planner example examples", "fms-planner plan examples/dfw.toml -o route.fms"),
)
@click.version_option(package_name="fms-planner")
def main() -> None:
    """Plan aircraft routes round hazardous weather with few, flyable turns.

    Start with the example above: it writes sample scenarios to a folder, and plans one of them.
    Then use `plan` to generate flight-plan legs, `simulate` to fly an onboard planner, or `check`
    to test the routes of your own FMS. `fms-planner COMMAND --help` gives an example of each.

    The exit status is 0 when done, 1 when there is no route, a check does not pass or a simulated
    flight fails, and 2 for bad input.

    Not certified avionics. Not for navigation.
    """
