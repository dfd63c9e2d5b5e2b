"""fms-planner limits"""

import click

from fms_planner.cli.aircraft import AIRCRAFT_SETTINGS, flying_from
from fms_planner.cli.help import command
from fms_planner.cli.output import json_flag, print_json
from fms_planner.cli.settings import Settings, with_flags
from fms_planner.report.records import limits_record
from fms_planner.report.text import limits_text


@command("limits", "fms-planner limits --aircraft a320 --altitude-ft 24000 --max-turn-deg 45")
@with_flags(AIRCRAFT_SETTINGS)
@json_flag
def limits(as_json: bool, **flags: str | None) -> None:
    """Print the turn radius, largest turn and shortest leg.

    These are the limits that `plan` keeps with the same flags. Give --aircraft, or a speed.
    """
    flying = flying_from(Settings(AIRCRAFT_SETTINGS, flags))
    if as_json:
        print_json(limits_record(flying.performance, flying.limits))
    else:
        click.echo(limits_text(flying.performance, flying.limits, flying.aircraft))
