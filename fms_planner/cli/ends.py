"""The start and the goal, given as positions or as names in the navigation data."""

from collections.abc import Sequence
from typing import Any

from arinc_io import FormatError, NavData, read_navdata
from arinc_io.navdata.airports import listed_airport
from arinc_io.navdata.ends import Place, places_named
from arinc_io.navdata.points import NavPoint
from arinc_io.navdata.resolve import choice_note, iata_note, shortest_choice
from arinc_io.wgs84 import Position
from fms_planner.cli.help import Topic
from fms_planner.cli.output import tell
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import FILE, NAME, NUMBER, PLACE, SWITCH
from fms_planner.errors import InputError
from fms_planner.flight import Fix

NAVDATA_SETTING = Setting(
    "navdata",
    Topic.ENDS,
    FILE,
    "Navigation data in which to look up names: an ARINC 424 file, X-Plane's files or their "
    "folder, or a CSV file of fixes.",
    many=True,
)
END_SETTINGS = (
    Setting(
        "from",
        Topic.ENDS,
        PLACE,
        "The start: a position such as 33.54,-96.23, or an airport's ICAO or IATA code. With "
        "--navdata it may be a fix (BYP, or BYP/K4 with its region) or a runway (KJFK/RW22L).",
    ),
    Setting(
        "to",
        Topic.ENDS,
        PLACE,
        "The goal: a position, an airport's code, or a name in --navdata. A runway or an approach "
        "(KJFK/H22LZ) stands for its final approach fix.",
    ),
    NAVDATA_SETTING,
    Setting(
        "from_name",
        Topic.ENDS,
        NAME,
        "The identifier of the start in the flight plan.",
        default="its published name, or else START",
    ),
    Setting(
        "to_name",
        Topic.ENDS,
        NAME,
        "The identifier of the goal in the flight plan.",
        default="its published name, or else GOAL",
    ),
    Setting(
        "from_course_deg",
        Topic.ENDS,
        NUMBER,
        "The true course in degrees that the aircraft is flying at the start.",
        default="a runway's, or else any",
    ),
    Setting(
        "to_course_deg",
        Topic.ENDS,
        NUMBER,
        "The true course in degrees that the aircraft turns onto at the goal.",
        default="an approach's, or else any",
    ),
    Setting(
        "from_tolerance_deg",
        Topic.ENDS,
        NUMBER,
        "The most that the first leg may differ from the course at the start, in degrees.",
        default=Fix.tolerance_deg,
    ),
    Setting(
        "to_tolerance_deg",
        Topic.ENDS,
        NUMBER,
        "The most that the last leg may differ from the course at the goal, in degrees.",
        default=Fix.tolerance_deg,
    ),
    Setting(
        "from_gate_m",
        Topic.ENDS,
        NUMBER,
        "Let the route begin anywhere on a line this many metres long, centred on the start and "
        "square to its course.",
        default=Fix.gate_m,
    ),
    Setting(
        "to_gate_m",
        Topic.ENDS,
        NUMBER,
        "Let the route end anywhere on a line this many metres long, centred on the goal and "
        "square to its course.",
        default=Fix.gate_m,
    ),
)
NAMED_FIXES_SETTING = Setting(
    "named_fixes", Topic.LIMITS, SWITCH, "Turn only at the published fixes of --navdata."
)


def navdata_from(settings: Settings) -> NavData | None:
    return read_navdata(*settings["navdata"]) if settings.get("navdata") else None


def named_fixes_from(settings: Settings, navdata: NavData | None) -> NavData | None:
    """The navigation data, if the route may turn only at its fixes."""
    if not settings.get("named_fixes"):
        return None
    settings.require("named_fixes", "navdata")
    return navdata


def ends_from(settings: Settings, navdata: NavData | None) -> tuple[Fix, Fix]:
    """The start and the goal. Where points share a name, the closest pair is taken."""
    options = {}
    for end in ("from", "to"):
        options[end] = _places(settings[end], settings, end, navdata)
        if len(options[end]) == 1:  # told at once, since it may explain an error at the other end
            tell(filter(None, [options[end][0].note]), settings.name(end))
    choices = shortest_choice([[p.point.position for p in places] for places in options.values()])
    fixes = []
    for (end, places), choice in zip(options.items(), choices, strict=True):
        if len(places) > 1:
            _tell_choice(places, choice, settings.name(end))
        fixes.append(_fix(settings, end, places[choice]))
    return fixes[0], fixes[1]


def position_from(
    settings: Settings, navdata: NavData | None, near: Sequence[Position]
) -> Position:
    """The aircraft's position. Where points share a name, the closest to `near` is taken."""
    return _nearest(settings["position"], settings, "position", navdata, near).point.position


def alternates_from(settings: Settings, navdata: NavData | None, goal: Position) -> list[Fix]:
    """The alternates. Where points share a name, the closest to the goal is taken."""
    given = settings.get("alternate", ())
    places = [_nearest(each, settings, "alternate", navdata, [goal]) for each in given]
    return [
        Fix(*x.point.position, x.point.ident.replace(" ", "_") or None, x.course_deg)
        for x in places
    ]


def _nearest(
    given: Any, settings: Settings, key: str, navdata: NavData | None, near: Sequence[Position]
) -> Place:
    places = _places(given, settings, key, navdata)
    choice = shortest_choice([[place.point.position for place in places], near])[0]
    _tell_choice(places, choice, settings.name(key))
    return places[choice]


def _tell_choice(places: Sequence[Place], choice: int, setting_name: str) -> None:
    notes = [*choice_note([place.point for place in places], choice), places[choice].note]
    tell(filter(None, notes), setting_name)


def _places(given: Any, settings: Settings, key: str, navdata: NavData | None) -> list[Place]:
    if not isinstance(given, str):
        return [Place(NavPoint("", Position(*given), ""))]
    try:
        is_goal = key in ("to", "alternate")
        return places_named(navdata, given, is_goal) if navdata else [_listed_airport(given)]
    except FormatError as error:
        raise InputError(f"{settings.name(key)}: {error}") from error


def _listed_airport(name: str) -> Place:
    """Without navigation data, a name can only be an airport's code."""
    code, _, detail = name.partition("/")
    airport = listed_airport(code)
    if airport is None:
        raise FormatError(
            f"{name!r} is not a position such as 33.54,-96.23 or an airport's code, "
            "and any other name needs --navdata"
        )
    if detail:
        raise FormatError(
            f"{name!r} needs --navdata, as does any runway, approach or region; "
            f"without it, give the airport alone: {airport.ident}"
        )
    note = iata_note(code, airport)  # many navaids share their name with a distant airport
    return Place(airport, note=note and f"{note}; a navaid of that name needs --navdata")


def _fix(settings: Settings, end: str, place: Place) -> Fix:
    keys = {
        "ident": f"{end}_name",
        "course_deg": f"{end}_course_deg",
        "tolerance_deg": f"{end}_tolerance_deg",
        "gate_m": f"{end}_gate_m",
    }
    point = place.point
    fields: dict[str, Any] = {"course_deg": place.course_deg}
    # A fix that the user renames is no longer the published one, so it loses its kind and region.
    if point.ident and keys["ident"] not in settings:
        fields |= {
            "ident": point.ident.replace(" ", "_"),
            "kind": point.kind,
            "region": point.region,
        }
    if place.course_deg is None:
        settings.require(keys["tolerance_deg"], keys["course_deg"])
    with settings.blamed(**keys):
        return Fix(*point.position, **fields | settings.renamed(keys))
