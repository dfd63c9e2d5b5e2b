"""The table of flight-plan formats."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from arinc_io import table
from arinc_io.coordinates import HUNDREDTHS_OF_SECONDS, MILLIONTHS, MINUTES, TENTHS_OF_MINUTES
from arinc_io.errors import FormatError, shown
from arinc_io.legs import BEGINS_AT_FIX, ENDS_AT_FIX, HAS_NO_FIX, Leg, LegList
from arinc_io.navdata.index import is_arinc424
from arinc_io.plans import (
    arinc424,
    bluesky,
    clearance,
    csv_plan,
    fpn,
    garmin,
    geojson,
    gpx,
    icao,
    kml,
    little_navmap,
    msfs,
    tcp,
    xplane,
)
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.names import is_published
from arinc_io.plans.procedures import Procedures, coded_procedures
from arinc_io.values import is_json

_FIRST_TAG = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_HALF_DIAGONAL_M = 78_500  # of one degree by one, at the equator
_ANY_LEG = ENDS_AT_FIX + BEGINS_AT_FIX + HAS_NO_FIX


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    render: Callable[[LegList, FlightData], str]
    parse: Callable[[str], list[LegList]] | None = None  # None if it is only written
    recognises: Callable[[str], bool] = lambda _: False
    steps: int = MILLIONTHS  # per degree, in which it counts positions
    leg_types: tuple[str, ...] = ("TF",)  # those that it can hold after the initial fix
    # For a format that is only written: the route that following it would give.
    as_flown: Callable[[LegList, FlightData], LegList] = lambda route, _: route
    cautions: Callable[[LegList], list[str]] = lambda _: []  # warnings about writing a route
    is_named: Callable[[Leg], bool] = is_published  # whether a reader looks the point up
    procedures: Callable[[LegList], Procedures] = lambda _: Procedures()  # those it can name
    spelled: Callable[[LegList], LegList] = lambda route: route  # adds points that it needs
    # The indices of the fixes that it leaves to an airway.
    implied_fixes: Callable[[LegList, FlightData], set[int]] = lambda *_: set()

    @property
    def rounding_m(self) -> float:
        """About the most that writing moves a point."""
        return clearance.ROUNDING_M if self.name == "clearance" else _HALF_DIAGONAL_M / self.steps


def _xml_with(root: str) -> Callable[[str], bool]:
    def recognises(text: str) -> bool:
        head = text.lstrip()[:20_000]
        tag = _FIRST_TAG.search(_COMMENT.sub("", head)) if head.startswith("<") else None
        return tag is not None and tag[1] == root

    return recognises


def _is_msfs(text: str) -> bool:
    return _xml_with("SimBase.Document")(text) or msfs.is_old_style(text)


# In the order in which a file's content is tried against them.
FORMATS = (
    Format(
        "fms",
        (".fms",),
        xplane.render,
        xplane.parse,
        xplane.recognises,
        cautions=xplane.runway_notes,
        procedures=coded_procedures,
    ),
    Format("fpl", (".fpl",), garmin.render, garmin.parse, _xml_with("flight-plan")),
    Format("gpx", (".gpx",), gpx.render, gpx.parse, _xml_with("gpx")),
    Format(
        "pln",
        (".pln",),
        msfs.render,
        msfs.parse,
        _is_msfs,
        HUNDREDTHS_OF_SECONDS,
        cautions=msfs.end_notes,
    ),
    Format(
        "lnmpln",
        (".lnmpln",),
        little_navmap.render,
        little_navmap.parse,
        _xml_with("LittleNavmap"),
        procedures=coded_procedures,
    ),
    Format("kml", (".kml",), kml.render, recognises=_xml_with("kml")),
    Format(
        "geojson",
        (".geojson", ".json"),
        geojson.render,
        geojson.parse,
        is_json,
        leg_types=_ANY_LEG,
    ),
    Format(
        "arinc424",
        (".424", ".arinc424", ".arinc", ".a424"),
        arinc424.render,
        arinc424.parse,
        is_arinc424,
        HUNDREDTHS_OF_SECONDS,
        ("IF", "TF", "RF"),
    ),
    Format(
        "gfp",
        (".gfp",),
        fpn.render_gfp,
        fpn.parse_gfp,
        fpn.recognises_gfp,
        TENTHS_OF_MINUTES,
        procedures=fpn.procedures,
        implied_fixes=fpn.implied_fixes,
    ),
    Format(
        "fpn",
        (".fpn",),
        fpn.render,
        fpn.parse,
        fpn.recognises,
        TENTHS_OF_MINUTES,
        procedures=fpn.procedures,
        implied_fixes=fpn.implied_fixes,
    ),
    Format("csv", (".csv",), csv_plan.render, csv_plan.parse, table.has_header, leg_types=_ANY_LEG),
    Format(
        "icao",
        (".icao",),
        icao.render,
        icao.parse,
        icao.recognises,
        MINUTES,
        is_named=icao.is_named,
        procedures=icao.procedures,
        spelled=icao.with_transition_fixes,
        implied_fixes=icao.implied_fixes,
    ),
    Format("bluesky", (".scn",), bluesky.render),
    Format("tcp", (".tcp",), tcp.render),
    Format("clearance", (".clearance", ".clr"), clearance.render, as_flown=clearance.as_flown),
)
NAMES = tuple(each.name for each in FORMATS)


def format_named(name: object) -> Format:
    for candidate in FORMATS:
        if candidate.name == name:
            return candidate
    raise FormatError(f"the format must be one of {', '.join(NAMES)}, not {shown(name)}")


def format_for(path: Path, name: str | None = None) -> Format:
    """The named format, or else the one that the file's suffix stands for."""
    if name is not None:
        return format_named(name)
    for candidate in FORMATS:
        if path.suffix.lower() in candidate.suffixes:
            return candidate
    known = ", ".join(each.suffixes[0] for each in FORMATS)
    raise FormatError(
        f"{path}: the name of a flight plan must end in one of: {known}; "
        f"or name the format, as in icao:{path.name}"
    )
