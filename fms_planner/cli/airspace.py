"""The settings that describe zones and files of areas."""

from fms_planner.airspace import Zone, read_areas
from fms_planner.airspace.classes import of_classes
from fms_planner.cli.kinds import CORRIDOR, FILE, NAME, NUMBER, TIME, ZONE
from fms_planner.cli.output import tell
from fms_planner.cli.settings import Setting, Settings
from fms_planner.errors import InputError

AIRSPACE_SETTINGS = (
    Setting("avoid", FILE, "Areas to stay out of: GeoJSON, OpenAir or ARINC 424.", many=True),
    Setting("avoid_class", NAME, "Only those of this class or type. [default: all]", many=True),
    Setting("ground_ft", NUMBER, "Highest terrain, for ceilings that are given above ground."),
    Setting("depart", TIME, "The time at the start. [default: areas apply at any time]"),
    Setting("zone", ZONE, "A polygon to avoid, or with a weight to pay for.", many=True),
    Setting("corridor", CORRIDOR, "A polygon to stay in, or to pay for leaving.", many=True),
)


def zones_from(settings: Settings) -> tuple[Zone, ...]:
    zones: list[Zone] = []
    for key in ("avoid_class", "ground_ft"):
        settings.require(key, "avoid")
    for path in settings.get("avoid", ()):
        with settings.blamed():
            areas = read_areas(path, **settings.given("ground_ft"))
        tell(areas.warnings, path)
        zones += areas.zones
    if "avoid_class" in settings:
        zones = _of_classes(zones, settings)
    return (*zones, *settings.get("zone", ()), *settings.get("corridor", ()))


def _of_classes(zones: list[Zone], settings: Settings) -> list[Zone]:
    try:
        kept, notes = of_classes(zones, ",".join(settings["avoid_class"]))
    except ValueError as error:
        raise InputError(f"{settings.name('avoid_class')}: {error}") from error
    tell(notes, settings.name("avoid_class"))
    return kept
