"""The fms-planner command. Exit 0: done; 1: no route, or no pass; 2: bad input."""

from typing import Any

import click

from arinc_io import FormatError
from fms_planner.cli.check import check
from fms_planner.cli.convert import convert
from fms_planner.cli.example import example
from fms_planner.cli.library import library
from fms_planner.cli.limits import limits
from fms_planner.cli.pathmap import path_map
from fms_planner.cli.plan import plan
from fms_planner.cli.reroute import reroute
from fms_planner.cli.simulate import simulate
from fms_planner.cli.study import study
from fms_planner.cli.weather import weather
from fms_planner.errors import InputError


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
    cls=_Commands,
    commands=[
        *(plan, reroute, check, convert, weather, limits),
        *(path_map, study, simulate, example, library),
    ],
    context_settings={"max_content_width": 100},
)
@click.version_option(package_name="fms-planner")
def main() -> None:
    """Plan routes around hazardous weather with few, flyable turns.

    Not certified avionics. Not for navigation.
    """
