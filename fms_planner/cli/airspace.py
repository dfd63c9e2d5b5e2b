"""The settings that describe zones and files of areas."""

from fms_planner.airspace import Zone, read_areas
from fms_planner.airspace.classes import of_classes
from fms_planner.cli.help import Topic
from fms_planner.cli.output import tell
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import CORRIDOR, FILE, NAME, NUMBER, TIME, ZONE
from fms_planner.errors import InputError

AIRSPACE_SETTINGS = (
    Setting(
        "avoid",
        Topic.AIRSPACE,
        FILE,
        "A file of areas to stay out of, such as TFRs or SIGMETs: GeoJSON, OpenAir or ARINC 424.",
        many=True,
    ),
    Setting(
        "avoid_class",
        Topic.AIRSPACE,
        NAME,
        "Of the areas in --avoid, heed only this class, such as tfr, restricted or convective, "
        "and those with no class.",
        default="every class",
        many=True,
    ),
    Setting(
        "ground_ft",
        Topic.AIRSPACE,
        NUMBER,
        "The elevation of the highest terrain in feet, for areas in --avoid whose ceiling is a "
        "height above the ground.",
        default="such areas have no ceiling",
    ),
    Setting(
        "depart",
        Topic.AIRSPACE,
        TIME,
        "The time at the start, such as 2026-07-21T07:00Z. It decides which areas are active, and "
        "which part of a forecast the flight meets.",
        default="every area is active",
    ),
    Setting(
        "zone",
        Topic.AIRSPACE,
        ZONE,
        "A polygon to stay out of, given by its corners: '33,-97;33,-96;34,-96'. With a weight "
        "it may be crossed, and each metre inside costs that many more.",
        many=True,
    ),
    Setting(
        "corridor",
        Topic.AIRSPACE,
        CORRIDOR,
        "A polygon to stay inside, given by its corners as for --zone. With a weight it may be "
        "left, and each metre outside costs that many more.",
        many=True,
    ),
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
