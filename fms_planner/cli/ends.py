"""The start and the goal, given as positions or as names in the navigation data."""

from collections.abc import Sequence
from typing import Any

from arinc_io import FormatError, NavData, read_navdata
from arinc_io.navdata.airports import listed_airport
from arinc_io.navdata.ends import Place, places_named
from arinc_io.navdata.points import NavPoint
from arinc_io.navdata.resolve import choice_note, iata_note, shortest_choice
from arinc_io.wgs84 import Position
from fms_planner.cli.kinds import FILE, NAME, NUMBER, PLACE
from fms_planner.cli.output import tell
from fms_planner.cli.settings import Setting, Settings
from fms_planner.errors import InputError
from fms_planner.flight import Fix

NAVDATA_SETTING = Setting(
    "navdata", FILE, "ARINC 424, X-Plane's files or their folder, or a CSV of fixes.", many=True
)
END_SETTINGS = (
    NAVDATA_SETTING,
    Setting("from", PLACE, "The start: a position, an airport, IDENT[/REGION] or AIRPORT/RUNWAY."),
    Setting("from_name", NAME, "Its identifier. [default: START]"),
    Setting("from_course_deg", NUMBER, "True course flown at the start. [default: any]"),
    Setting("from_tolerance_deg", NUMBER, "How far the first leg may be from it. [default: 10]"),
    Setting("from_gate_m", NUMBER, "Start anywhere on a gate this wide, square to the course."),
    Setting("to", PLACE, "The goal. A runway or an approach gives its final approach fix."),
    Setting("to_name", NAME, "Its identifier. [default: GOAL]"),
    Setting("to_course_deg", NUMBER, "True course onward from the goal. [default: any]"),
    Setting("to_tolerance_deg", NUMBER, "How far the last leg may be from it. [default: 10]"),
    Setting("to_gate_m", NUMBER, "End anywhere on a gate this wide, square to the course."),
)


def navdata_from(settings: Settings) -> NavData | None:
    return read_navdata(*settings["navdata"]) if settings.get("navdata") else None


def ends_from(settings: Settings, navdata: NavData | None) -> tuple[Fix, Fix]:
    """Of like-named points, the pair nearest to each other."""
    options = {}
    for end in ("from", "to"):
        options[end] = _places(settings[end], settings, end, navdata)
        if len(options[end]) == 1:  # told at once, since it may explain an error at the other end
            tell(filter(None, [options[end][0].note]), settings.name(end))
    choices = shortest_choice([[p.point.position for p in places] for places in options.values()])
    fixes = []
    for (end, places), choice in zip(options.items(), choices, strict=True):
        if len(places) > 1:
            notes = [*choice_note([place.point for place in places], choice), places[choice].note]
            tell(filter(None, notes), settings.name(end))
        fixes.append(_fix(settings, end, places[choice]))
    return fixes[0], fixes[1]


def position_from(
    settings: Settings, navdata: NavData | None, near: Sequence[Position]
) -> Position:
    """Of like-named points, the one nearest to any of some others."""
    return _nearest(settings["position"], settings, "position", navdata, near).point.position


def alternates_from(settings: Settings, navdata: NavData | None, goal: Position) -> list[Fix]:
    """Of like-named points, the one nearest to the goal."""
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
    notes = [*choice_note([place.point for place in places], choice), places[choice].note]
    tell(filter(None, notes), settings.name(key))
    return places[choice]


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
    if point.ident and keys["ident"] not in settings:  # under another name it is not published
        fields |= {
            "ident": point.ident.replace(" ", "_"),
            "kind": point.kind,
            "region": point.region,
        }
    if place.course_deg is None:
        settings.require(keys["tolerance_deg"], keys["course_deg"])
    with settings.blamed(**keys):
        return Fix(*point.position, **fields | settings.renamed(keys))
